# Completes iuprobe, iutce and iugen from their own --help.
# shellcheck shell=bash

_iuprobe_offer() {
	mapfile -t COMPREPLY < <(compgen "${@:2}" -- "$1")
}

# Usage: _iuprobe_value PROGRAM OPTION PLACEHOLDER TYPED
_iuprobe_value() {
	case $2:$3 in
	-i:PORT | --interface:PORT) _iuprobe_offer "$4" -W "$("$1" --list-ports | sed -n '2,/^$/s/ .*//p')" ;;
	--method:*) _iuprobe_offer "$4" -W 'auto af_xdp af_packet' ;;
	--format:*) _iuprobe_offer "$4" -W 'json pcapng xml csv' ;;
	--scenario:*) _iuprobe_offer "$4" -W "all $("$1" --list-scenarios | sed 's/ .*//')" ;;
	*:DIR | *:STORE) compopt -o dirnames 2>/dev/null ;;
	*:FILE | *:PATH) compopt -o default 2>/dev/null ;;
	esac
}

_iuprobe() {
	local program=${1/#\~/$HOME} typed=$2 before=$3 command=() help
	COMPREPLY=()
	if [[ ${program##*/} == iutce ]]; then
		if ((COMP_CWORD == 1)); then
			_iuprobe_offer "$typed" -W "--help --version $("$program" --help | sed -nE '/^Commands:/,/^$/s/^  (\w+).*/\1/p')"
			return
		fi
		command=("${COMP_WORDS[1]}")
	fi
	help=$("$program" "${command[@]}" --help 2>/dev/null | sed '/^Example/,$d')
	# Bash splits --option=value into three words.
	if [[ $before == = ]]; then before=${COMP_WORDS[COMP_CWORD - 2]}; fi

	if [[ $before == -* && $help =~ [[\ ]"$before"(,\ --[a-z-]+)?\ ([A-Z]+) ]]; then
		_iuprobe_value "$program" "$before" "${BASH_REMATCH[2]}" "$typed"
	elif [[ $typed == -* ]]; then
		_iuprobe_offer "$typed" -W "$(grep -oE -- '--[a-z][a-z-]*' <<<"--help $help" | sort -u)"
	else
		compopt -o default 2>/dev/null
	fi
	return 0
}

complete -F _iuprobe iuprobe iutce iugen
