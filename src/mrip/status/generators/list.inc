// One line for each file of this folder.
MRIP_GENERATORS(mt19937)
MRIP_GENERATORS(mrg32k3a)
MRIP_GENERATORS(counter_based)
MRIP_GENERATORS(ranlux)
MRIP_GENERATORS(ranmar)
MRIP_GENERATORS(pcg64)
MRIP_GENERATORS(ranecu)
