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
  <origin technique="random-spacing" disjoint="with-high-probability">
    <seed>2632642644,2012563772,314527918,1463989208,4242219304,1404726526</seed>
    <index>1</index>
  </origin>
  <state>
    2621128098 3382977569 3784459489 1516278730 1849794251 374978399
  </state>
  <checksum algorithm="xxh3-64">39f21178418c3af7</checksum>
</status>
