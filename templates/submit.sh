#!/bin/sh
# Submits this bundle of mrip ({{backend}}). It needs no mrip, and works wherever the folder is.
# A batch is submitted once; with --again it goes once more, and repeats no finished replication
# that its jobs can see.
cd "$(dirname "$0")" || exit 1
mkdir -p logs
chmod +x mrip-* batch-*.sh 2>/dev/null
again=${1:-}
failed=0

# submit N COMMAND: runs the command, and keeps the id that it prints for mrip.
submit() {
  if [ -s "batches/$1.id" ] && [ "$again" != --again ]; then
    echo "Batch $1 is already submitted; to repeat it, use: $0 --again" >&2
  elif answer=$(eval "$2"); then
    if [ -n "$answer" ]; then printf '%s\n' "$answer" | tee "batches/$1.id"; fi
  else
    printf '%s\nBatch %s failed.\n' "$answer" "$1" >&2
    failed=1
  fi
}

{{#batches}}
submit {{.}}
{{/batches}}
exit "$failed"
