{{#prologue}}
# Batch shells often lack the 'module' command.
for modules in /etc/profile.d/modules.sh /etc/profile.d/lmod.sh /etc/profile.d/z00_lmod.sh; do
  # shellcheck disable=SC1090
  if ! command -v module >/dev/null && [ -r "$modules" ]; then . "$modules"; fi
done
set -e
{{prologue}}
set +e
{{/prologue}}
