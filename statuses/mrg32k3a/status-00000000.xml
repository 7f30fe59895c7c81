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
  <origin technique="sequence-splitting" disjoint="by-construction">
    <seed>12345,12345,12345,12345,12345,12345</seed>
    <spacing>170141183460469231731687303715884105728</spacing>
    <index>0</index>
  </origin>
  <state>
    12345 12345 12345 12345 12345 12345
  </state>
  <checksum algorithm="xxh3-64">9289be51b55cb412</checksum>
</status>
