<net version="1.9">
  <location netOffset="0,0" convBoundary="0,0,1000,0" origBoundary="0,0,1000,0" projParameter="!"/>
  <edge id="road" from="west" to="east">
    <lane id="road_0" index="0" speed="13.89" length="1000" shape="0,0 1000,0"/>
  </edge>
  <junction id="west" type="dead_end" x="0" y="0" incLanes="" intLanes=""/>
  <junction id="east" type="dead_end" x="1000" y="0" incLanes="road_0" intLanes=""/>
</net>
