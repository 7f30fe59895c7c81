#!/bin/sh
# Starts batch {{batch}} of an mrip campaign on {{host}}. Any arguments are more options for ssh.
cd "$(dirname "$0")" || exit 1
{{ssh}} "$@" -- {{host}} {{start}} <{{parcel}}
code=$?
if [ "$code" -eq {{not_installed}} ]; then
  {{ssh}} "$@" -- {{host}} {{copy_worker}} <mrip-worker &&
    {{ssh}} "$@" -- {{host}} {{install}} <inputs.parcel &&
    {{ssh}} "$@" -- {{host}} {{start}} <{{parcel}}
  code=$?
fi
[ "$code" -eq 0 ] || exit "$code"
echo "started on {{host}}"
