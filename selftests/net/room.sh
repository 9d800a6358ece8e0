#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "limit" and "memory_limit" hold in every mode.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	tiny_limit:1
	tiny_limit:2
	memory_limit
	memory_limit_with_gso:split_gso
	memory_limit_with_gso:nosplit_gso
	lower_memory_limit
"

setup()
{
	link_setup
}

tiny_limit()
{
	local mode

	for mode in $ALL_MODES; do
		context=$mode
		stalled mode "$mode" "${IN_ORDER[$mode]-}" limit "$1"
		send distinct: count=10 ip udp sport=1..10
		read_stats
		expect "stat[qlen] == $1"
		send flood: count=30 ip udp sport=1
		read_stats
		expect "stat[qlen] <= $1"
		drain
		check_accounts

		# The link is of use afterwards.
		send rounds=10 gap=20000 after: ip udp sport=11..20
		settle
		expect "got[after.received] == 10"
	done
}

# It is never exceeded, and less than one packet of it goes unused.
memory_limit()
{
	local mode truesize warnings

	for mode in $ALL_MODES; do
		context=$mode
		stalled mode "$mode" "${IN_ORDER[$mode]-}" memory_limit 50000
		send all: size=1500 ip udp
		read_stats
		truesize=${stat[memory_used]}
		send all: count=59 size=1500 ip udp sport=1..59
		read_stats
		expect "$truesize > 1500" "stat[qlen] == 50000 / truesize" \
			"stat[memory_used] == stat[qlen] * truesize" \
			"stat[pdrop] + stat[matched] == 60 - stat[qlen]"
		# So many new flows at once may earn one warning from auto.
		[[ $mode == auto ]] && warnings=1 || warnings=0
		expect "stat[matched] <= $warnings"
		drain
		check_accounts
	done
}

# One 64 KB packet is too much for the first limit, and two for the second.
memory_limit_with_gso()
{
	local mode limit

	# With signatures auto judges the first packet, and drops the next by itself.
	for mode in choke "auto nosignatures"; do
		for limit in 30000 100000; do
			context="$mode, $limit"
			stalled mode "$mode" memory_limit $limit "$1"
			send all: count=3 segments=44 size=1500 ip tcp sport=1..3
			read_stats
			expect "stat[memory_used] <= limit" "stat[backlog] <= limit" \
				"stat[pdrop] > 0"
			drain
			expect "stat[memory_used] == 0" "got[bytes] <= limit"
			[[ $1 == nosplit_gso && $limit == 30000 ]] || expect "got[received] > 0"
		done
	done
}

# Queued packets stay, and none joins them.
lower_memory_limit()
{
	stalled mode choke
	send all: count=50 size=1500 ip udp sport=1..50
	change memory_limit 20000
	read_stats
	expect "stat[qlen] == 50"
	send late: count=5 ip udp sport=51..55
	drain
	check_accounts
	expect "got[all.received] == 50" "stat[pdrop] == 5"
}

run_tests "$@"
