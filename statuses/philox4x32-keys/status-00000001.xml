<?xml version="1.0" encoding="UTF-8"?>
<status version="1">
  <generator name="philox4x32">
    <parameter name="rounds">10</parameter>
  </generator>
  <origin technique="parameterisation" disjoint="by-construction">
    <seed>0</seed>
    <index>1</index>
  </origin>
  <state>
    0 1 0 0 0 0 0
  </state>
  <checksum algorithm="xxh3-64">c3836806cef24ed2</checksum>
</status>
