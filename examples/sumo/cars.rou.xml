<routes>
  <flow id="cars" from="road" to="road" begin="0" end="600" probability="0.2" departSpeed="max"/>
</routes>
