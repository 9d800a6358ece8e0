# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The frame of a test program in which each test is one command:
#
#	check "the file parses" parse example
#	expect "a typing error is named" 2 'unknown statement' parse broken
#	finish

# shellcheck source=selftests/lib/ktap.sh
. "${BASH_SOURCE[0]%/*}/ktap.sh"

export LC_ALL=C
BUILD=${BUILD:-build}

# check NAME COMMAND...: the command runs under 'set -e -o pipefail' in a
# subshell, and its output is shown if it fails. The status is left in $outcome.
# Never call this in a condition or before '&&' or '||', which turn 'set -e' off.
check()
{
	local - output

	set +e
	output=$(set -e -o pipefail; "${@:2}" 2>&1)
	outcome=$?
	((outcome == 0)) || ktap_log "$(tail -n 60 <<<"$output")"
	ktap_result $outcome "$1"
}

# expect NAME STATUS REGEX COMMAND...
expect()
{
	check "$1" prints "${@:2}"
}

finish()
{
	ktap_finish
}

# run_checks COMMAND...: a whole program, whose tests are named by their commands.
run_checks()
{
	local command

	for command; do
		# shellcheck disable=SC2086 # a command may have arguments
		check "$command" $command
	done
	finish
}

# The rest are commands for check, or steps of such a command.

# same ACTUAL EXPECTED
same()
{
	[[ $1 == "$2" ]] || { printf 'got: %s\nexpected: %s\n' "$1" "$2"; return 1; }
}

# holds TEXT PART
holds()
{
	[[ $1 == *"$2"* ]] || { printf 'got: %s\nexpected in it: %s\n' "$1" "$2"; return 1; }
}

# prints STATUS REGEX COMMAND...: the extended regex is matched to the whole output.
prints()
{
	local output status=0

	output=$("${@:3}" 2>&1) || status=$?
	((status == $1)) && [[ $output =~ $2 ]] && return
	printf "%s\ngot that and status %d, expected '%s' and %d\n" "$output" "$status" "$2" "$1"
	return 1
}

# refuses MESSAGE COMMAND...
refuses()
{
	local output

	if output=$("${@:2}" 2>&1); then
		echo "not refused: ${*:2}"
		return 1
	fi
	holds "$output" "$1"
}
