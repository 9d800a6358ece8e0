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

shows_what_is_out_of_reach()
{
	report instructions 'cost pfifo swarm 50000' 'cost fq_codel swarm 150000' \
		'cost auto swarm 140000' | grep -E '0.900 .*\(0.50\)'
}

fails_for_a_slow_call()
{
	fails_with 'auto-full, flood: a call' 'worst auto-full flood 900 10001 10240'
}

fails_for_unfair_flows()
{
	fails_with 'auto, 600mbit: Jain' 'offloads auto 600mbit 15 95.6 0.94 0.4'
}

rewrites_only_the_tables()
{
	local title='Slowest single call, in instructions:'

	report instructions 'worst auto flood 900 1234 50' >"$work/report"
	printf '%s\n' before "$title" '' === a === old === '' after >"$work/page"
	awk -f "$TOP/tools/bench/page.awk" "$work/report" "$work/page" |
		diff - <(echo before; grep -A 7 -F "$title" "$work/report"; echo after)
}

nanoseconds_have_no_ceiling()
{
	report ns 'cost choke steady 900000'
}

run_checks passes_at_the_ceiling fails_over_the_ceiling fails_for_a_dearer_router \
	fails_for_global_data fails_for_a_slow_call fails_for_unfair_flows rewrites_only_the_tables \
	shows_what_is_out_of_reach nanoseconds_have_no_ceiling
