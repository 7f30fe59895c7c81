#!{{shell}}
# Runs batch {{batch}} of an mrip campaign on this machine.
{{find_bundle}}
{{setup}}
exec {{run}}
