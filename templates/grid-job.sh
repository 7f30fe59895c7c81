#!{{shell}}
# Runs one task of batch {{batch}} of an mrip campaign, in a folder that holds only the input sandbox.
export PATH="${PATH:-/usr/local/bin:/usr/bin:/bin}"
sandbox=$PWD
bundle=$PWD/bundle
task=$1
records=$sandbox/{{records_prefix}}$task.records
: >"$records"
chmod +x mrip-worker
./mrip-worker unpack --bundle "$bundle" <inputs.parcel || exit 1
./mrip-worker unpack --bundle "$bundle" <{{parcel}} || exit 1
{{setup}}
# The job succeeds even if a replication fails, so that the grid returns the records that say why.
{{run}} --records "$records" &
trap 'kill "$!"; wait' TERM INT HUP XCPU
wait
