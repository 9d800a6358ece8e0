#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "offenders" names the flows that lose most.

# shellcheck source=selftests/net/lib/tcp.sh
source "${0%/*}/lib/tcp.sh"

ALL_TESTS="
	off_by_default
	names_the_flow
	names_the_host
	as_text
	worst_first
	survives_a_change
	ages_out
	five_floods_among_tcp
"

# All but the first packet of a run are dropped.
DROPPING="mode back min 0 probability 0"

setup()
{
	link_setup
	add_port
}

# Fills offenders[], the worst first, with "KEY:VALUE,KEY:VALUE...".
read_offenders()
{
	local list

	read_stats
	[[ $qdisc_json == *'"offenders":['* ]] || die "no offenders in $qdisc_json"
	list=${qdisc_json#*\"offenders\":[}
	list=${list%%]*}
	list=${list//\},/ }
	read -ra offenders <<<"${list//[\"\{\}]/}"
}

# Anyone may read a qdisc's statistics.
off_by_default()
{
	at_root "$DROPPING"
	send flood: count=10 ip udp
	read_stats
	expect "stat[drops] == 9"
	check "addresses are shown" test "${qdisc_json/192.0.2/}" = "$qdisc_json"
}

# reports OPTIONS PACKET OFFENDER
reports()
{
	context=$2
	at_root "$DROPPING" offenders "$1"
	send flood: count=10 via=port0 "$2"
	read_offenders
	check_eq offenders "${offenders[*]}" "$3,drops:9"
}

names_the_flow()
{
	local v4=ethertype:2048,src:192.0.2.1,dst:192.0.2.2
	local v6=ethertype:34525,src:2001:db8::1,dst:2001:db8::2

	reports "" "ip udp sport=1234 dport=53" $v4,protocol:17,sport:1234,dport:53
	reports "" "vlan ip6 dstopts tcp sport=443 dport=7" $v6,protocol:6,sport:443,dport:7
	reports "" "pppoe ip icmp" $v4,protocol:1
	reports "" "ip offset=100 udp" $v4,protocol:17
	reports "" "ip gre ip6 udp" $v6,protocol:17,sport:1000,dport:9
	reports "" arp ethertype:2054,src_mac:02:00:00:00:00:01,dst_mac:02:00:00:00:00:02
	reports "key srchost" arp ethertype:2054,src_mac:02:00:00:00:00:01
}

names_the_host()
{
	reports "key srchost" "ip udp sport=1..10" ethertype:2048,src:192.0.2.1
	reports "key dsthost" "ip6 udp sport=1..10" ethertype:34525,dst:2001:db8::2
	reports "key hosts" "ip udp sport=1..10" ethertype:2048,src:192.0.2.1,dst:192.0.2.2
}

has_drops()
{
	read_stats
	((stat[drops]))
}

# The flood goes on, since it could age out while a new tc starts.
as_text()
{
	at_root "$DROPPING" offenders
	spawn send_for_ever flood: ip udp sport=1234 dport=53
	wait_for 60 has_drops || die "no drops"
	check_match "the text" "$(tc -s qdisc show dev $DEV)" \
		"offender src 192.0.2.1 dst 192.0.2.2 protocol udp sport 1234 dport 53 drops [1-9]"
}

# Victims and losses for want of room count as well.
worst_first()
{
	stalled mode front limit 30 min 29 max 30 burst 1000 offenders
	send head: count=30 ip udp sport=1 full: count=25 ip udp sport=2 \
		full: count=5 ip udp sport=3
	change min 0 probability 0
	send head: count=10 ip udp sport=1
	read_offenders
	check_match offenders "${offenders[*]}" \
		"^[^ ]*sport:2,[^ ]*drops:25 [^ ]*sport:1,[^ ]*drops:20 [^ ]*sport:3,[^ ]*drops:5$"
}

survives_a_change()
{
	at_root "$DROPPING" offenders
	send flood: count=10 ip udp
	change mode auto limit 50
	read_offenders
	check_match offenders "${offenders[*]}" "drops:9$"

	change nooffenders
	read_stats
	check "addresses are still shown" test "${qdisc_json/192.0.2/}" = "$qdisc_json"
}

# A big flood that stopped gives way to a small one that goes on, and then
# that one vanishes with no further packet.
ages_out()
{
	at_root "$DROPPING" offenders
	send big: count=2000 ip udp sport=1
	send rounds=5 gap=100000 small: ip udp sport=2
	read_offenders
	check_match "at first, offenders" "${offenders[*]}" "^[^ ]*sport:1,[^ ]* [^ ]*sport:2,"

	send rounds=150 gap=100000 small: ip udp sport=2
	read_offenders
	check_match "later, offenders" "${offenders[*]}" "^[^ ]*sport:2,[^ ]*$"

	pause 15
	read_offenders
	check_eq "at last, offenders" "${offenders[*]}" ""
}

five_floods_among_tcp()
{
	local mode rank

	add_tcp_server
	shaped 5mbit mode choke
	start_tcp --time 3600 --parallel 100
	for mode in choke auto; do
		context=$mode
		change nooffenders
		change mode $mode limit 300 offenders
		send rounds=1500 gap=2000 floods: size=1500 ip udp sport=1..5
		read_offenders
		for rank in 0 1 2 3 4; do
			check_match "offender $rank" "${offenders[rank]}" "protocol:17,sport:[1-5],"
		done
		# TCP lost packets too, and so competed for the table.
		check_match "offender 5" "${offenders[5]}" "protocol:6,"
	done
}

run_tests "$@"
