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
    <index>1</index>
  </origin>
  <state>
    3692455944 1366884236 2968912127 335948734 4161675175 475798818
  </state>
  <checksum algorithm="xxh3-64">a806c6b43f7aa61f</checksum>
  <verdict battery="quick" test="equidistribution" p="0.09570566673191765" passed="true"/>
  <verdict battery="quick" test="interleaving" p="0.8590022037813518" passed="true"/>
  <verdict battery="quick" test="linear-complexity" p="0.8072674259809935" passed="true"/>
  <verdict battery="quick" test="low-bit-flips" p="0.7889363025902492" passed="true"/>
  <verdict battery="quick" test="neighbour-correlation" p="0.7493614369379575" passed="true"/>
  <verdict battery="quick" test="serial" p="0.5968396030992703" passed="true"/>
  <verdict battery="quick" test="shared-outputs" p="1" passed="true"/>
</status>
