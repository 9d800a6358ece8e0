#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The count and the history of floods, as the statistics show them.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="one_record pulses_and_vectors survives fullest_dump"
MEMORY_TESTS="survives"

REFLECTED="ip src=1..3000 udp sport=123"

setup()
{
	require_command jq first_dump
	link_setup
}

# flood ROUNDS STREAM: 517,500 bytes a second, in 50 rounds a second.
flood()
{
	send rounds="$1" gap=20000 flood: count=25 size=414 "$2"
}

# shows FILTER: jq finds it true of the qdisc.
shows()
{
	run_tc qdisc show dev $DEV
	check "$1: $tc_output" jq_agrees ".[0] | $1" <<<"$tc_output"
}

one_record()
{
	local before=${EPOCHREALTIME/./}

	at_root mode auto rate 1mbit offenders
	shows '.floods == 0 and .past_floods == [] and .last_flood == null'
	flood 25 "$REFLECTED"
	shows '.floods == 1 and .last_flood.ongoing and .past_floods == []'
	flood 75 "$REFLECTED"
	read_stats
	expect "stat[start] > $before" "stat[start] < ${EPOCHREALTIME/./} - 1500000"
	pause 5.5
	shows '.floods == 1 and (.last_flood | has("ongoing") or has("sport") | not)
	       and (.past_floods | length == 1) and .past_floods[0].drops <= .matched
	       and (.past_floods[0] | .number == 1 and .sport == 123 and .drops > 1500
		    and .duration > 1500000 and .duration < 2800000
		    and .peak_rate > 450000 and .peak_rate < 600000)'
}

pulses_and_vectors()
{
	at_root mode auto rate 1mbit offenders
	flood 30 "$REFLECTED"
	pause 3
	send rounds=50 gap=20000 flood: count=50 size=414 ip src=1..3000 udp sport=53
	pause 3
	flood 30 "$REFLECTED"
	pause 6
	shows '.floods == 1 and (.past_floods[0] | .sport == 53 and .duration > 7000000)'
}

survives()
{
	at_root mode auto rate 1mbit
	flood 30 "$REFLECTED"
	pause 6
	shows '.floods == 1 and (has("past_floods") | not)'
	change nosignatures offenders
	must ip_batch "link set $DEV down" "link set $DEV up"
	change signatures
	shows '.floods == 1 and .past_floods[0].sport == 123'
}

# Eight IPv6 signatures, past floods and offenders, and every prefix that trust takes.
fullest_dump()
{
	local list=10.0.0.0/16 vectors i

	for i in {1..127}; do
		list+=,10.$i.0.0/16
	done
	at_root mode auto rate 1mbit offenders trust "$list"
	for i in {1..9}; do
		flood 15 "ip6 udp sport=$i dport=1..3000"
		pause 5.5
	done
	for i in {1..8}; do
		vectors+=" v$i: count=4 size=$((400 + i)) ip6 udp sport=10$i dport=1..3000"
	done
	send rounds=50 gap=20000 "$vectors"
	shows '.floods == 10 and .last_flood.number == 10 and (.options.trust | length == 128)
	       and [.past_floods[] | .number, .sport] == [range(9; 1; -1) | ., .]
	       and (.signatures | length == 8) and (.offenders | length == 8)'
	check_match "a dump in the smallest buffer" "$(first_dump $DEV)" '^10( |$)'
	change notrust
	check_match "the same with no prefixes" "$(first_dump $DEV)" '^10 signatures.* offenders$'
}

run_tests "$@"
