// One line for each format: its name, its files' extension, and its generators (none for all).
// Where the contents must tell the format, the first that recognises them wins.
MRIP_STATUS_FORMAT(xml, "xml")
MRIP_STATUS_FORMAT(json, "json")
MRIP_STATUS_FORMAT(cpp, "txt")
MRIP_STATUS_FORMAT(clhep, "conf", "mt19937", "ranmar", "ranlux", "ranlux0", "ranlux1", "ranlux2", "ranlux4", "ranecu")
MRIP_STATUS_FORMAT(gsl, "bin", "mt19937", "ranmar", "ranlux", "ranlux0", "ranlux1", "ranlux2", "ranlux4")
MRIP_STATUS_FORMAT(r, "txt", "mt19937", "mrg32k3a")
MRIP_STATUS_FORMAT(numpy, "json", "mt19937", "philox4x64", "pcg64", "pcg64dxsm")
MRIP_STATUS_FORMAT(python, "json", "mt19937")
MRIP_STATUS_FORMAT(rngstreams, "txt", "mrg32k3a")
MRIP_STATUS_FORMAT(octave, "txt", "mt19937")
