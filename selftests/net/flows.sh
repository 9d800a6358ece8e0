#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "key flow" tells flows apart in the traffic that routers carry.

# shellcheck source=selftests/net/lib/flows.sh
source "${0%/*}/lib/flows.sh"
# shellcheck source=selftests/net/lib/testnic.sh
source "${0%/*}/lib/testnic.sh"
# shellcheck source=selftests/net/lib/wireguard.sh
source "${0%/*}/lib/wireguard.sh"

ALL_TESTS="
	five_tuple:ip
	five_tuple:ipopts
	five_tuple:ip6
	five_tuple:ip6+dstopts
	five_tuple:ip6+hopopts+routing+dstopts
	five_tuple:vlan+ip
	five_tuple:vlan+ip6
	five_tuple:svlan+vlan+ip
	five_tuple:svlan+vlan+ip6
	five_tuple:pppoe+ip
	five_tuple:vlan+pppoe+ip6
	five_tuple:mpls+ip
	five_tuple:vlan+mpls+ip6
	five_tuple:ip+gre+ip
	five_tuple:ip6+gre+eth+ip6
	five_tuple:ip+ip
	five_tuple:ip+ip6
	five_tuple:ip6+ip
	short_path_agrees_with_dissector
	fields_that_name_no_flow
	encapsulation_ids
	fragments
	echo_identifiers
	label_stacks
	stale_hash
	queued_before_congestion
	through_device:vlan
	through_device:gre
	through_device:ipip
	through_device:vxlan
	on_tun
	on_wireguard
	under_wireguard
	not_ip
	truncated:key+flow
	truncated:key+hosts+nat
"
MEMORY_TESTS="five_tuple:vlan+pppoe+ip6 fragments not_ip truncated"

setup()
{
	link_setup
	add_port
	must ip address add 198.51.100.1/24 dev $DEV
	ROUTE=via=port0
}

# Each field of the innermost five-tuple separates flows by itself.
check_five_tuple()
{
	local outer=$1 ip=$2 extensions=$3 address field

	if [[ $ip == ip6 ]]; then
		# in one /64, and differing in each word of the address
		set -- 2001:db8::3 2001:db8::1:0:1 2001:db8:1::1 2001:db9::1
	else
		set -- 192.0.2.3 193.0.2.1
	fi
	for address; do
		for field in src dst; do
			apart "$outer $ip $extensions udp" \
				"$outer $ip $field=$address $extensions udp"
		done
	done
	set -- "$outer $ip $extensions"
	apart "$1 udp" "$1 udp sport=1001"
	apart "$1 udp" "$1 udp dport=10"
	apart "$1 tcp" "$1 tcp sport=1001"
	apart "$1 udp" "$1 tcp"
}

five_tuple()
{
	local pattern='^(.*\+)?(ip|ipopts|ip6)((\+[a-z]+)*)$'

	[[ $1 =~ $pattern ]] || die "no IP header in $1"
	set -- "${BASH_REMATCH[@]//+/ }"
	comparing
	check_five_tuple "$2" "$3" "$4"
}

# Options and extension headers send a packet down the slow path.
short_path_agrees_with_dissector()
{
	local transport extension

	comparing
	for transport in udp tcp; do
		same "ip $transport" "ipopts $transport"
		apart "ip $transport" "ipopts $transport sport=1001"
		for extension in hopopts dstopts routing "hopopts dstopts"; do
			same "ip6 $transport" "ip6 $extension $transport"
		done
		apart "ip6 $transport" "ip6 dstopts $transport dport=10"
		same "vlan id=7 ip $transport" "vlan id=7 ipopts $transport"
		same "vlan id=7 ip6 $transport" "vlan id=7 ip6 dstopts $transport"
	done
	apart "ip udp sport=1 dport=2" "ip udp sport=2 dport=1"
	apart "ip udp sport=1 dport=2" "ip src=192.0.2.2 dst=192.0.2.1 udp sport=2 dport=1"
}

# A flood must not escape by changing these.
fields_that_name_no_flow()
{
	comparing
	same "ip udp" "ip id=1..5 udp"
	same "ip udp" "ip dscp=46 ecn=1 udp"
	same "ip udp" "size=1500 ip udp"
	same "ip6 udp" "ip6 dscp=46 ecn=1 udp"
	same "ip6 udp" "ip6 label=1..5 udp"
	same "ip6 dstopts udp" "ip6 label=1..5 dstopts udp"
	same "vlan ip udp" "vlan pcp=1..5 ip udp"
	same "svlan vlan ip udp" "svlan vlan pcp=1..5 ip udp"
}

# Customers behind these may well use the same private addresses.
encapsulation_ids()
{
	local ip

	comparing
	for ip in ip ip6; do
		apart "vlan id=1 $ip udp" "vlan id=2 $ip udp"
		apart "vlan id=1 $ip udp" "$ip udp"
		apart "svlan id=1 vlan $ip udp" "svlan id=2 vlan $ip udp"
		apart "svlan vlan id=1 $ip udp" "svlan vlan id=2 $ip udp"
		apart "pppoe session=1 $ip udp" "pppoe session=2 $ip udp"
		apart "ip gre key=1 $ip udp" "ip gre key=2 $ip udp"
		# The sender of VXLAN puts the inner flow's hash in the source port.
		apart "ip udp sport=50001 dport=4789 vxlan eth $ip udp" \
			"ip udp sport=50002 dport=4789 vxlan eth $ip udp sport=1001"
	done
}

# Only a first fragment has ports, so no fragment's ports count.
fragments()
{
	comparing
	same "ip more=1 udp" "ip offset=100 udp sport=1..5"
	same "ip more=1 udp" "ip id=1..5 more=1 udp sport=1001"
	apart "ip offset=100 udp" "ip offset=100 src=192.0.2.3 udp"
	apart "ip offset=100 udp" "ip offset=100 tcp"
	apart "ip more=1 udp" "ip udp"

	same "ip6 fragment more=1 udp" "ip6 fragment offset=100 udp sport=1..5"
	same "ip6 fragment more=1 udp" "ip6 fragment id=1..5 more=1 udp sport=1001"
	apart "ip6 fragment offset=100 udp" "ip6 src=2001:db8::3 fragment offset=100 udp"
	apart "ip6 fragment offset=100 udp" "ip6 fragment offset=100 tcp"
	apart "ip6 fragment more=1 udp" "ip6 udp"
}

echo_identifiers()
{
	local echo

	comparing
	for echo in "ip icmp" "ip icmp type=0" "ip6 icmp6" "ip6 dstopts icmp6 type=129" \
		    "ip gre ip icmp"; do
		apart "$echo id=1" "$echo id=2"
		same "$echo id=1" "$echo id=1 seq=1..5"
	done
	# Other messages, and later fragments, have something else in that place.
	same "ip icmp type=3" "ip icmp type=3 id=1..5"
	same "ip6 icmp6 type=2" "ip6 icmp6 type=2 id=1..5"
	same "ip more=1 icmp id=9" "ip offset=100 icmp id=1..5"
}

label_stacks()
{
	local outer="mpls bottom=0" entropy="mpls label=7 bottom=0 mpls" six

	six="$outer $outer $outer $outer $outer $outer"
	comparing
	apart "mpls label=16 ip udp" "mpls label=17 ip udp"
	apart "$outer label=16 mpls ip udp" "$outer label=17 mpls ip udp"
	apart "mpls label=16 arp" "mpls label=17 arp"
	apart "$entropy label=16 arp" "$entropy label=17 arp"
	same "mpls ip udp" "mpls tc=1..5 ttl=9 ip udp"
	apart "$six mpls ip udp" "$six mpls ip udp sport=1001"
	same "$six $outer mpls ip udp" "$six $outer mpls ip udp sport=1..5"

	comparing key srchost
	apart "mpls ip udp" "mpls ip src=192.0.2.3 udp"
	same "$entropy label=16 ip udp" "$entropy label=17..21 ip udp sport=1001"
}

# Every packet carries the same hash, as after IPsec with RPS.
stale_hash()
{
	local outer ip

	load_testnic
	require testnic ip_batch "link add stale0 up type testnic"
	defer ip link del stale0
	mount_sysfs
	must write_to "$SYSFS/stale0/testnic/peer" "$(<"$SYSFS/$DEV/ifindex")"
	must write_to "$SYSFS/stale0/testnic/hash" 2

	ROUTE=via=stale0
	comparing
	for ip in ip ip6; do
		for outer in "" pppoe; do
			check_five_tuple "$outer" $ip ""
		done
		same "$ip udp" "size=1500 $ip dscp=46 udp"
	done
	apart "ip icmp id=1" "ip icmp id=2"
}

# Such a packet is first dissected when it is drawn.
queued_before_congestion()
{
	local packet

	for packet in "ip udp" "svlan vlan ip6 dstopts tcp" "pppoe ip udp" "ip gre ip udp"; do
		context=$packet
		stalled mode front
		send flood: count=3 $ROUTE "$packet"
		change min 0 probability 0
		send neighbour: count=2 $ROUTE "$packet" sport=1001 flood: count=3 $ROUTE "$packet"
		drain
		expect "stat[matched] == 3" "stat[victims] == 3" "got[flood.received] == 0" \
			"got[neighbour.received] == 2"
	done
}

# The kernel's own encapsulation, with whatever state it leaves in the skb.
through_device()
{
	local ends="local 198.51.100.1 remote 198.51.100.2"
	local -A kind=(
		[vlan]="link $DEV type vlan id 7"
		[gre]="type gre $ends key 7"
		[ipip]="type ipip $ends"
		[vxlan]="type vxlan id 7 $ends dstport 4789"
	)

	require "$1 devices" ip_batch "link add upper up ${kind[$1]}"
	defer ip link del upper
	ROUTE=via=upper
	comparing
	check_five_tuple "" ip ""
}

# These devices have no link header.
on_tun()
{
	require_module tun
	DEV=tun0 ROUTE=
	burst tun $DEV
	must ip link set $DEV up
	comparing
	check_five_tuple "" ip ""
	check_five_tuple "" ip6 ""
}

on_wireguard()
{
	add_wireguard wg0 wg1
	DEV=wg0 ROUTE=
	comparing
	check_five_tuple "" ip ""
	check_five_tuple "" ip6 ""
}

has_judged()
{
	read_stats
	((stat[packets] + stat[drops] >= $1))
}

# Outside, the tunnel is one UDP flow. Only the skb's hash knows better.
under_wireguard()
{
	local key

	add_wireguard wg2 wg3
	DEV=lo
	defer try_tc qdisc del dev $DEV root
	for key in flow hosts; do
		comparing key $key
		send rounds=5 flood: count=9 via=wg2 ip udp neighbour: via=wg2 ip udp sport=1001
		wait_for 30 has_judged 50 || die "the tunnel carried too little"
		if [[ $key == flow ]]; then
			expect "stat[packets] == 10" "stat[matched] == 40"
		else
			expect "stat[packets] == 1" "stat[matched] == 49"
		fi
	done
}

not_ip()
{
	local streams="arp: $ROUTE arp tagged: $ROUTE vlan arp unknown: $ROUTE unknown
		mpls: $ROUTE mpls ip udp"
	local mode queued

	comparing
	apart "ip udp" arp
	apart unknown arp
	apart unknown "ip udp"
	apart "mpls ip udp" "ip udp"
	apart "ip icmp" "ip src=192.0.2.3 icmp"
	apart "ip unknown" "ip icmp"
	apart arp "eth src=3 arp"
	apart "vlan unknown" "eth dst=3 vlan unknown"
	same "eth src=3 arp" "eth src=3 arp"
	comparing key srchost
	same "eth dst=3 arp" "eth dst=4 arp"
	apart "eth src=3 arp" "eth src=4 arp"
	comparing key dsthost
	same "eth src=3 arp" "eth src=4 arp"
	apart "eth dst=3 arp" "eth dst=4 arp"
	comparing key none
	send a: arp b: ip udp c: ip6 tcp
	read_stats
	expect "stat[matched] == 2"

	for mode in $ALL_MODES; do
		context=$mode
		stalled mode "$mode" "${IN_ORDER[$mode]-}" limit 40 offenders
		send "$streams"
		drain
		expect "got[received] == 4"

		# Among so few flows, matches may leave nothing in the queue.
		stall
		send rounds=30 "$streams"
		read_stats
		queued=${stat[qlen]}
		drain
		check_accounts
		expect "got[received] == 4 + $queued" "stat[drops] >= 120 - 40"
	done
}

# Every prefix of a deep frame, and lengths that point past its end, through
# everything that reads a header: flow key, DSCP, ECN marking and offenders.
truncated()
{
	local mode packet length streams count

	for mode in "back min 0 max 1 burst 1" "auto weights 1 2 dscp EF:2"; do
		stalled mode "$mode" "${1//+/ }" limit 2000 ecn offenders
		count=0
		for packet in "ipopts ecn=1 tcp" "svlan vlan pppoe ip6 ecn=1 dstopts fragment tcp" \
			      "ip ecn=1 gre eth vlan ip6 udp" "mpls bottom=0 mpls ip6 icmp6"; do
			streams=
			for ((length = 18; length < 114; length++)); do
				streams+=" cut: count=2 cut=$length $ROUTE $packet"
				count=$((count + 2))
				((count % 64)) && continue
				send "$streams"
				streams=
			done
		done
		send cut: count=16 cut=40 $ROUTE ip ihl=0..15 ecn=1 udp \
			cut: count=16 cut=70 $ROUTE ip6 ecn=1 dstopts length=240..255 udp \
			cut: count=2 cut=14 ip udp cut: count=2 cut=14 ip6 udp \
			cut: count=2 cut=18 vlan ip udp
		drain
		context=$mode
		# The receive path itself frees a frame that ends right after its tag.
		expect "stat[packets] + stat[drops] >= count + 38 - 4" "stat[backlog] == 0" \
			"got[foreign] == stat[packets] + 1" "stat[other] == 0"
	done
}

run_tests "$@"
