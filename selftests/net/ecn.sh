#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# ECN and harddrop in the RED modes.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	marks_instead_of_drops
	marks_behind_tags
	off_by_default
	harddrop
	ect_flood_gains_nothing
"

RED_MODES="choke multidrop selfadjust front back"
# The average follows the queue closely, and passes max after some 25 packets.
CONGESTED="limit 400 min 5 max 20 burst 6 probability 0.5 seed 1"

setup()
{
	link_setup
	add_port
}

# Every packet is a flow of its own, so that only RED acts.
marks_instead_of_drops()
{
	local mode

	for mode in $RED_MODES; do
		context=$mode
		stalled mode "$mode" "$CONGESTED" ecn
		send rounds=50 ect0: ip ecn=2 udp sport=1..50 ect1: ip6 ecn=1 udp sport=1..50 \
			plain: ip tcp sport=1..50
		drain
		check_accounts
		expect "got[ect0.received] == 50 && got[ect1.received] == 50" \
			"got[ect0.marked] >= 35 && got[ect1.marked] >= 35" \
			"got[ect0.marked] < 50" "got[plain.marked] == 0" \
			"stat[marked] == got[marked]" "stat[early] >= 35" \
			"stat[early] == 50 - got[plain.received]"
	done
}

marks_behind_tags()
{
	local packet

	for packet in "vlan ip" "vlan ip6" "svlan vlan ip" "svlan vlan ip6"; do
		context=$packet
		stalled "$CONGESTED" ecn
		send rounds=100 ect: via=port0 "$packet" ecn=2 udp sport=1..100
		drain
		expect "got[received] == 100" "got[marked] >= 70" "stat[marked] == got[marked]"
	done
}

off_by_default()
{
	stalled "$CONGESTED"
	send rounds=100 ect: ip ecn=2 udp sport=1..100
	drain
	check_accounts
	expect "got[marked] == 0" "stat[marked] == 0" "stat[early] >= 70"
}

# Marks up to max, drops above it.
harddrop()
{
	local mode

	for mode in $RED_MODES; do
		context=$mode
		stalled mode "$mode" "$CONGESTED" ecn harddrop
		send rounds=100 ect: ip ecn=2 udp sport=1..100
		drain
		check_accounts
		expect "got[marked] > 0" "stat[marked] == got[marked]" \
			"got[received] > 20 && got[received] <= 30" "stat[early] == stat[drops]"
	done
}

# With RED silent, the same seed must give an ECT flood the very same fate.
ect_flood_gains_nothing()
{
	local mode ecn passed

	for mode in $RED_MODES; do
		context=$mode
		passed=()
		for ecn in 0 2; do
			stalled mode "$mode" "$CONGESTED" max 300 probability 0 ecn
			send rounds=50 flood: count=5 ip ecn=$ecn udp \
				light: ip ecn=2 tcp sport=1..50
			drain
			check_accounts
			passed[ecn]=${got[flood.received]}
			expect "stat[matched] > 0" "got[light.received] == 50" "got[marked] == 0"
		done
		expect "${passed[2]} == ${passed[0]}"

		# Above max too, where RED marks whatever does not match.
		stalled mode "$mode" "$CONGESTED" ecn
		send flood: ip ecn=2 udp light: count=30 ip ecn=2 tcp sport=1..30
		send flood: count=300 ip ecn=2 udp
		drain
		check_accounts
		expect "stat[matched] > 0" "stat[early] == 0" "stat[marked] >= got[marked]"
	done
}

run_tests "$@"
