# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The frame for tests of the development tools.

number=0 failures=0

# expect NAME STATUS REGEX COMMAND...: check the exit status and the output.
expect()
{
	local output status=0

	output=$("${@:4}" 2>&1) || status=$?
	number=$((number + 1))
	if ((status == $2)) && [[ $output =~ $3 ]]; then
		echo "ok $number $1"
		return
	fi
	echo "# expected status $2 and '$3', got status $status and:"
	echo "# ${output//$'\n'/$'\n'# }"
	echo "not ok $number $1"
	failures=$((failures + 1))
}

finish()
{
	echo "1..$number"
	((failures == 0))
}

echo "TAP version 13"
