# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# run_checks COMMAND...: each is one TAP test, and its output a comment.
run_checks()
{
	local check number=0 status=0

	echo "TAP version 13"
	echo "1..$#"
	for check; do
		if ! (set -o pipefail; $check 2>&1 | sed 's/^/# /'); then
			printf 'not '
			status=1
		fi
		echo "ok $((++number)) $check"
	done
	return "$status"
}
