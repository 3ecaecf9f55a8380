# shellcheck shell=bash
trap 'echo "Failed at line $LINENO of $0: $BASH_COMMAND" >&2' ERR

# Repeats a command until it succeeds, for about two minutes.
eventually() {
	for _ in {1..240}; do
		"$@" && return
		sleep 0.5
	done
	echo "Gave up waiting for: $*" >&2
	return 1
}

# Usage: says PATTERN COMMAND...
says() {
	grep -qE -- "$1" <<<"$("${@:2}" 2>&1 || true)"
}
