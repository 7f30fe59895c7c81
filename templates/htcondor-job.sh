#!{{shell}}
# Runs one task of batch {{batch}} of an mrip campaign, under HTCondor with a shared folder.
export PATH="${PATH:-/usr/local/bin:/usr/bin:/bin}"
task=$1
{{find_bundle}}
exec >>{{log}} 2>&1
{{setup}}
exec {{run}}
