<?xml version="1.0" encoding="UTF-8"?>
<status version="1">
  <generator name="philox4x64">
    <parameter name="rounds">10</parameter>
  </generator>
  <origin technique="sequence-splitting" disjoint="by-construction">
    <seed>0</seed>
    <spacing>1361129467683753853853498429727072845824</spacing>
    <index>0</index>
  </origin>
  <state>
    0 0 0 0 0 0 0 0
    0 0 0 0 0
  </state>
  <checksum algorithm="xxh3-64">1930f26181f36fc4</checksum>
</status>
