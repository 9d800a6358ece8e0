# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# KTAP for the packaging tests, which need no module and no namespace.

tests=0
failed=0

# check DESCRIPTION COMMAND...: the command runs under 'set -e' in a subshell,
# and its output is shown if it fails. The status is left in $outcome. Never
# call this in a condition or before '&&' or '||', which turn 'set -e' off.
check()
{
	local output

	output=$(set -e; "${@:2}" 2>&1)
	outcome=$?
	((outcome == 0)) || tail -n 40 <<<"$output" | sed 's/^/# /'
	report $outcome "$1"
}

# report STATUS DESCRIPTION
report()
{
	if (($1)); then
		echo "not ok $((++tests)) $2"
		failed=1
	else
		echo "ok $((++tests)) $2"
	fi
}

finish()
{
	echo "1..$tests"
	return $failed
}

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
