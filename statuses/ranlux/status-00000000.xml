<?xml version="1.0" encoding="UTF-8"?>
<status version="1">
  <generator name="ranlux">
    <parameter name="luxury">3</parameter>
    <parameter name="p">223</parameter>
  </generator>
  <origin technique="sequence-splitting" disjoint="by-construction">
    <seed>314159265</seed>
    <spacing>340282366920938463463374607431768211456</spacing>
    <index>0</index>
  </origin>
  <state>
    15399044 1334469 13795663 1179290 12415394 5500877 844095 10152965
    11167381 10421120 3697467 10354238 5178407 5872123 7678474 14111166
    14807319 14533998 777244 6889629 12007997 1105876 9921521 4031599
    0 0 3
  </state>
  <checksum algorithm="xxh3-64">62529bc6b3ad2f5d</checksum>
</status>
