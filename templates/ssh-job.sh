#!{{shell}}
# Runs batch {{batch}} of an mrip campaign on an SSH host.
bundle=$PWD
{{setup}}
exec {{run}}
