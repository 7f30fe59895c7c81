<?xml version="1.0" encoding="UTF-8"?>
<status version="1">
  <generator name="mrg32k3a">
    <parameter name="m1">4294967087</parameter>
    <parameter name="a12">1403580</parameter>
    <parameter name="a13">-810728</parameter>
    <parameter name="m2">4294944443</parameter>
    <parameter name="a21">527612</parameter>
    <parameter name="a23">-1370589</parameter>
  </generator>
  <origin technique="sequence-splitting">
    <seed>12345,12345,12345,12345,12345,12345</seed>
    <spacing>170141183460469231731687303715884105728</spacing>
    <index>2</index>
  </origin>
  <state>
    1015873554 1310354410 2249465273 994084013 2912484720 3876682925
  </state>
  <checksum algorithm="xxh3-64">0afb3f850ccb686a</checksum>
</status>
