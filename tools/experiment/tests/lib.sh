# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# KTAP for the tests of tools that run on the host.

set -o pipefail
export LC_ALL=C
BUILD=${BUILD:-build}
count=0 failed=0

echo "KTAP version 1"

# check NAME COMMAND...: the command's output is shown only if it fails.
check()
{
	local output

	if output=$("${@:2}" 2>&1); then
		echo "ok $((++count)) $1"
	else
		echo "# ${output//$'\n'/$'\n'# }"
		echo "not ok $((++count)) $1"
		failed=1
	fi
}

# prints STATUS PATTERN COMMAND...
prints()
{
	local output status=0

	output=$("${@:3}" 2>&1) || status=$?
	echo "status $status: $output"
	((status == $1)) && grep -q -- "$2" <<<"$output"
}

finish()
{
	echo "1..$count"
	exit $failed
}
