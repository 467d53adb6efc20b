# bash completion for pewter(1), which works out the words and quotes them itself.
# shellcheck shell=bash

_pewter() {
	local program=${1/#\~/$HOME} found
	COMPREPLY=()
	if ! found=$("$program" --complete "${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null); then
		compopt -o default
	elif [[ $found ]]; then
		mapfile -t COMPREPLY <<<"$found"
		[[ $found != *= ]] || compopt -o nospace
	fi
}

complete -F _pewter pewter
