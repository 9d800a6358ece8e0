#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The express lane of mode auto. Each flow has a source port of its own.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/departures.sh
source "${0%/*}/lib/departures.sh"

ALL_TESTS="
	sparse_flow_passes
	off_keeps_the_order
	only_in_auto
	limits_hold
	peeked_packet_stays_first
	order_holds_across_changes
	order_holds_under_load:split_gso
	order_holds_under_load:nosplit_gso
	new_flows_gain_nothing
"
MEMORY_TESTS="limits_hold order_holds_across_changes"

BULK="size=1000 ip udp sport=1"

setup()
{
	link_setup
	departures_setup
}

# Leaves 20 packets of bulk in a stalled queue, and none in the lane.
congested()
{
	stalled mode auto noexpress "$@"
	send bulk: count=20 "$BULK"
	change express
}

sparse_flow_passes()
{
	congested
	send call: ip udp sport=2 dns: ip6 udp sport=3 bulk: count=5 "$BULK"
	read_stats
	expect "stat[qlen] == 27" "stat[backlog] == 25400" "stat[express_packets] == 2"
	drain
	expect "got[first] == 21" "got[last] == 27" "got[received] == 27" \
		"stat[memory_used] == 0" "stat[backlog] == 0"
}

off_keeps_the_order()
{
	congested
	change noexpress
	send call: ip udp sport=2
	drain
	check_accounts
	expect "got[first] == 1" "got[last] == 21"
	check_eq express_packets "${stat[express_packets]-absent}" absent
}

only_in_auto()
{
	congested
	try_tc qdisc change dev $DEV handle 10: choke_family mode ward express && fail accepted
	check_match "the message" "$tc_output" "express is not an option of mode ward"

	change mode chokew
	send call: ip udp sport=2
	drain
	check_accounts
	expect "got[last] == 21"
}

limits_hold()
{
	congested limit 1000
	send calls: count=3 ip udp sport=2..4
	change limit 23
	send late: ip udp sport=5
	read_stats
	expect "stat[qlen] == 23" "stat[drops] == 1" "stat[express_packets] == 3"

	change limit 21
	drain
	expect "got[received] == 21" "stat[drops] == 3" "stat[memory_used] == 0"
	HANDLE=1: read_stats
	expect "stat[qlen] == 0" "stat[backlog] == 0"
}

# tbf has peeked at packet 2, and waits for the tokens to send it.
peeked_packet_stays_first()
{
	link_reset
	run_tc qdisc add dev $DEV root handle 1: tbf rate 8bit burst 1100 limit 1m
	run_tc qdisc add dev $DEV parent 1:1 handle 10: choke_family mode auto
	send bulk: count=20 "$BULK"
	mark_stats
	send call: ip udp sport=2
	read_stats
	expect "delta[express_packets] == 1"

	run_tc qdisc change dev $DEV root handle 1: tbf rate 10mbit burst 1100 limit 1m
	send bulk: "$BULK"
	settle
	expect "got[received] == 22" "got[reordered] == 18"
}

# The call has packets in the queue that the lane has not seen, or knows by
# another key.
order_holds_across_changes()
{
	local step

	for step in "noexpress,express" "key hosts" nat "mode ward,mode auto" "limit 500"; do
		context=$step
		congested
		departures
		send call: count=8 size=1000 ip udp sport=2
		change "${step%,*}"
		change "${step#*,}"
		send call: count=2 ip udp sport=2 other: ip6 udp sport=3
		drain
		departures
		expect "got[received] == 31" "left[reordered] == 0" "stat[express_packets] > 0"
	done
}

# Flows that hover about the line between sparse and bulk, while the lane goes
# off and on.
order_holds_under_load()
{
	local step

	at_root mode auto express rate 5mbit "$1"
	departures
	for step in express noexpress express "rate 2mbit" "rate 9mbit"; do
		change "$step"
		send rounds=60 gap=8000 bulk: count=4 "$BULK" small: count=3 ip udp sport=10..14 \
			gso: size=300 segments=3 ip tcp sport=20..26 long: size=900 ip udp sport=30..36
	done
	settle
	departures
	log "${stat[express_packets]} of ${stat[packets]} took the lane"
	expect "left[reordered] == 0" "got[reordered] > 100" "stat[express_packets] > 100" \
		"stat[backlog] == 0" "stat[memory_used] == 0"
}

# flood_beside_bulk WORD: each offers the link's rate.
flood_beside_bulk()
{
	at_root mode auto rate 2mbit "$1"
	send rounds=1200 gap=4000 bulk: "$BULK" flood: count=4 size=250 ip udp sport=100..60000
	settle
	log "$1: bulk ${got[bulk.bytes]} bytes, flood ${got[flood.bytes]}"
}

# A signature would keep the flood out of the lane, and leave nothing to test.
new_flows_gain_nothing()
{
	local without all

	flood_beside_bulk "noexpress nosignatures"
	# shellcheck disable=SC2034 # for expect
	without=${got[flood.bytes]} all=${got[bytes]}
	flood_beside_bulk "express nosignatures"
	expect "100 * got[flood.bytes] / got[bytes] <= 100 * without / all + 2"
}

run_tests "$@"
