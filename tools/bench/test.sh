#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The report's verdict on made-up measurements.
set -uo pipefail

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../dev/lib.sh"
# shellcheck source=selftests/lib/check.sh
. "$TOP/selftests/lib/check.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# report UNIT LINE...: pfifo costs 50 and the in-tree choke 1,000 more.
report()
{
	printf '%s\n' 'cost pfifo steady 50000' 'cost in-tree-choke steady 1050000' "${@:2}" \
		>"$work/cost.$1"
	(cd "$work" && awk -f "$TOP/tools/bench/report.awk" "./cost.$1")
}

# fails_with TEXT LINE...
fails_with()
{
	local output

	! output=$(report instructions "${@:2}") && grep -F "FAILED: $1" <<<"$output"
}

passes_at_the_ceiling()
{
	local output

	output=$(report instructions 'cost choke steady 300000') && grep -F 0.250 <<<"$output"
}

fails_over_the_ceiling()
{
	fails_with 'choke, steady: 0.251' 'cost choke steady 301000'
}

fails_for_a_dearer_router()
{
	fails_with 'auto-both, shaped 100mbit' 'shaped auto-both 100mbit 9100000' \
		'shaped cake-rate 100mbit 9000000'
}

fails_for_global_data()
{
	fails_with 'the module wrote' 'cost choke steady 100000 0 0 1'
}

nanoseconds_have_no_ceiling()
{
	report ns 'cost choke steady 900000'
}

run_checks passes_at_the_ceiling fails_over_the_ceiling fails_for_a_dearer_router \
	fails_for_global_data nanoseconds_have_no_ceiling
