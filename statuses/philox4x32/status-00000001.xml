<?xml version="1.0" encoding="UTF-8"?>
<status version="1">
  <generator name="philox4x32">
    <parameter name="rounds">10</parameter>
  </generator>
  <origin technique="sequence-splitting" disjoint="by-construction">
    <seed>0</seed>
    <spacing>316912650057057350374175801344</spacing>
    <index>1</index>
  </origin>
  <state>
    0 0 0 0 0 1 0
  </state>
  <checksum algorithm="xxh3-64">4dab155b25c57adb</checksum>
</status>
