# Completion of mrip for bash. To use it: source <(mrip completion)
# shellcheck shell=bash
_mrip() {
  # What may follow "/command" or "/command/--option". Nothing means a file.
  local -A after=(
    # @table@
  )
  local word=${COMP_WORDS[COMP_CWORD]} command=/ i
  for ((i = 1; i < COMP_CWORD; i++)); do
    [[ ${after[$command]:-} == -* ]] && break
    command=${command%/}/${COMP_WORDS[i]}
  done
  local choices=${after[$command/${COMP_WORDS[COMP_CWORD - 1]}]:-}
  if [[ -z $choices && ($word == -* || ${after[$command]:-} != -*) ]]; then
    choices=${after[$command]:-}
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _mrip mrip
