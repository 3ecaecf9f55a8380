# shellcheck shell=bash
trap 'echo "Failed at line $LINENO of $0: $BASH_COMMAND" >&2' ERR

# Repeats a command until it succeeds, for about two minutes.
eventually() {
	for _ in {1..240}; do
		"$@" 2>/dev/null && return
		sleep 0.5
	done
	"$@"
}

# Usage: says PATTERN COMMAND...
says() {
	local answer
	answer=$("${@:2}" 2>&1 || true)
	grep -qE -- "$1" <<<"$answer" && return
	echo "'${*:2}' did not say '$1', but: $answer" >&2
	return 1
}
