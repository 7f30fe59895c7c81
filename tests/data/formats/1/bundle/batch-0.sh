#!/bin/sh
# Runs batch 0 of an mrip campaign on this machine.
# A scheduler runs a copy of this script, so the bundle is where it was submitted from.
for bundle in "$(dirname "$0")" "${PBS_O_WORKDIR:-.}" "${SLURM_SUBMIT_DIR:-.}" .; do
  [ -f "$bundle/plan.json" ] && break
done
cd "$bundle" || exit 1
bundle=$PWD

exec "$bundle/mrip-worker" run --bundle "$bundle" --batch 0
