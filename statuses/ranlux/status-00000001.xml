<?xml version="1.0" encoding="UTF-8"?>
<status version="1">
  <generator name="ranlux">
    <parameter name="luxury">3</parameter>
    <parameter name="p">223</parameter>
  </generator>
  <origin technique="sequence-splitting" disjoint="by-construction">
    <seed>314159265</seed>
    <spacing>340282366920938463463374607431768211456</spacing>
    <index>1</index>
  </origin>
  <state>
    13166966 7093256 5494973 13798610 3856013 11456709 14148672 1181015
    13917614 2976122 13267769 15294965 3380186 14534445 11513425 8013541
    504586 13646362 4819444 10812943 11483134 5913100 11597542 2887062
    0 16 3
  </state>
  <checksum algorithm="xxh3-64">1359f5957e78e666</checksum>
</status>
