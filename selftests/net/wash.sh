#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "wash" clears the DSCP, and nothing else.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="washes:auto washes:ward off_by_default after_classifying gso clones quiet_link"
MEMORY_TESTS="gso clones"

setup()
{
	link_setup
	add_port
}

washes()
{
	local route link ip ecn streams

	at_root mode "$1" wash
	for route in "" via=port0; do
		for link in "" vlan "svlan vlan" pppoe "vlan pppoe"; do
			context="$route $link"
			streams=
			for ip in ip ipopts ip6; do
				for ecn in 0 1 2 3; do
					streams+=" $ip$ecn: $route $link $ip dscp=63 ecn=$ecn udp"
				done
			done
			burst watch $DEV
			send "$streams"
			burst report 12
			expect "got[received] == 12" "got[bad_sums] == 0"
			for ecn in 0 1 2 3; do
				expect "got[ip$ecn.dsfield] == $ecn" "got[ipopts$ecn.dsfield] == $ecn" \
					"got[ip6$ecn.dsfield] == $ecn"
			done
		done
	done
}

off_by_default()
{
	at_root diffserv4
	send v4: ip dscp=46 udp v6: ip6 dscp=46 udp
	burst report 2
	expect "got[v4.dsfield] == 46 << 2" "got[v6.dsfield] == 46 << 2"
}

after_classifying()
{
	at_root wash weights 1 1 dscp EF:2
	send call: count=3 ip dscp=46 udp
	burst report 3
	expect "got[call.dsfield] == 0"
	check_match "class 2" "$(tc -s class show dev $DEV classid 10:2)" "Sent 600 bytes"
}

gso()
{
	local split

	for split in split_gso nosplit_gso; do
		context=$split
		at_root wash $split
		send v4: segments=4 ip dscp=10 ecn=2 tcp v6: segments=4 ip6 dscp=10 ecn=1 tcp
		burst report 8
		expect "got[received] == 8" "got[bad_sums] == 0" \
			"got[v4.dsfield] == 2" "got[v6.dsfield] == 1"
	done
}

# A mirror gives the qdisc a clone, before the original leaves by another device.
clones()
{
	local device dscp

	must ip link add owner0 up mtu 9000 type dummy
	defer ip link del owner0
	run_tc qdisc add dev owner0 clsact
	run_tc filter add dev owner0 egress matchall action mirred egress mirror dev $DEV
	at_root wash
	for device in owner0 $DEV; do
		context=$device
		[[ $device == owner0 ]] && dscp=46 || dscp=0
		burst watch "$device"
		send v4: via=owner0 ip dscp=46 udp v6: via=owner0 vlan ip6 dscp=46 udp \
			gso: via=owner0 segments=2 ip dscp=46 tcp
		burst report 4
		expect "got[received] == 4" "got[bad_sums] == 0" "got[v4.dsfield] == $dscp << 2" \
			"got[v6.dsfield] == $dscp << 2" "got[gso.dsfield] == $dscp << 2"
	done
}

# By then, packets would bypass a qdisc that did not wash.
quiet_link()
{
	local i

	at_root nosignatures nosplit_gso
	send rounds=150 gap=10000 call: ip dscp=46 udp
	change wash
	for i in 1 2 3; do
		send rounds=50 gap=10000 call: ip dscp=46 udp
		burst report $((150 + 50 * i))
		expect "got[call.dsfield] == 0"
	done
}

run_tests "$@"
