#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The host keys, and "nat", which looks behind a masquerading router.

# shellcheck source=selftests/net/lib/flows.sh
source "${0%/*}/lib/flows.sh"
# shellcheck source=selftests/net/lib/router.sh
source "${0%/*}/lib/router.sh"

ALL_TESTS="
	nat_without_conntrack
	host_key:srchost
	host_key:dsthost
	host_key:hosts
	outermost_header
	carried_hash
	fifty_floods:flow
	fifty_floods:srchost
	fifty_floods:dsthost
	fifty_floods:hosts
	masquerade:ip
	masquerade:ip6
	port_forward
	fragments_at_ingress
"
MEMORY_TESTS="nat_without_conntrack masquerade:ip"

setup()
{
	link_setup
	add_port
	ROUTE=via=port0
}

# First, since conntrack may stay loaded after the tests that use it.
nat_without_conntrack()
{
	local before=absent after=absent

	[[ -d /sys/module/nf_conntrack ]] && before=present
	comparing key srchost nat
	apart "ip udp" "ip src=192.0.2.3 udp"
	same "ip udp" "ip udp sport=1001"
	apart "ip6 udp" "ip6 src=2001:db8::3 udp"

	[[ -d /sys/module/nf_conntrack ]] && after=present
	log "nf_conntrack is $before"
	check_eq "nf_conntrack" $after $before
	check "the module needs nf_conntrack" \
		test ! -e /sys/module/nf_conntrack/holders/sch_choke_family
}

host_key()
{
	local src=apart dst=apart outer

	[[ $1 == dsthost ]] && src=same
	[[ $1 == srchost ]] && dst=same
	comparing key "$1"
	for outer in "" vlan "svlan vlan" pppoe; do
		$src "$outer ip udp" "$outer ip src=192.0.2.3 udp"
		$dst "$outer ip udp" "$outer ip dst=192.0.2.3 udp"
		$src "$outer ip6 udp" "$outer ip6 src=2001:db8::3 udp"
		$dst "$outer ip6 udp" "$outer ip6 dst=2001:db8::3 udp"
		same "$outer ip udp" "$outer ip tcp sport=1..5 dport=80"
		same "$outer ip6 udp" "$outer ip6 dstopts tcp sport=1..5 dport=80"
	done
	same "ip udp" "ipopts icmp"
	same "ip udp" "ip offset=100 udp"
	apart "ip udp" arp
}

# A host cannot pose as many by wrapping its packets in a tunnel.
outermost_header()
{
	comparing key srchost
	same "ip udp" "ip ip src=10.0.0.2 udp"
	same "ip udp" "ip gre key=1..5 ip src=10.0.0.2 udp"
	same "ip6 udp" "ip6 ip6 src=2001:db8::3 udp"
	apart "ip gre ip udp" "ip src=192.0.2.3 gre ip udp"
}

carried_hash()
{
	hash_at_port
	comparing key flow
	apart "ip udp" "ip udp sport=1001"
	apart "ip tcp" "ip tcp sport=1001"
	apart "ip6 udp" "ip6 udp sport=1001"
	same "ip6 tcp" "ip6 tcp"
	apart "ip6 tcp" "ip6 tcp sport=1001"
	comparing key srchost
	same "ip udp" "ip udp sport=1001"
	apart "ip udp" "ip src=192.0.2.3 udp"
}

# Two pairs of hosts each offer the whole link, one of them in 50 flows.
fifty_floods()
{
	local streams=(many: size=1000 ip udp sport=1..50
		       one: size=1000 ip src=192.0.2.3 dst=192.0.2.4 udp) percent options=''

	# As flows, they would come under a signature.
	[[ $1 == flow ]] && options=nosignatures
	shaped 8mbit mode auto key "$1" $options
	send rounds=1000 gap=1000 "${streams[@]}"
	burst watch $DEV
	send rounds=1500 gap=1000 "${streams[@]}"
	burst report
	percent=$((100 * ${got[many.received]} / got[received]))
	log "the host with 50 floods has $percent%"
	if [[ $1 == flow ]]; then
		expect "percent >= 80"
	else
		expect "percent >= 45 && percent <= 55"
	fi
}

# behind_nat DEVICE KEY HOST OTHER_HOST HOST_AGAIN: three flows that bear the
# router's address at DEVICE.
behind_nat()
{
	DEV=$1
	comparing key "$2" nonat
	same "$3" "$4"
	comparing key "$2" nat
	apart "$3" "$4"
	same "$3" "$5"
	link_reset
}

masquerade()
{
	local ip=$1 lan=10.0.0. wan=203.0.113. out back

	[[ $ip == ip6 ]] && lan=2001:db8:a:: wan=2001:db8:b::
	add_router
	out=("$ip src=${lan}2 dst=${wan}9 udp sport=2000"
	     "$ip src=${lan}3 dst=${wan}9 udp sport=3000"
	     "$ip src=${lan}2 dst=${wan}9 udp sport=2001")
	back=("$ip src=${wan}9 dst=${wan}1 udp sport=9 dport="{2000,3000,2001})

	ROUTE=via=lan0
	behind_nat wan1 srchost "${out[@]}"
	behind_nat wan1 hosts "${out[@]}"

	# At ingress a packet has not met conntrack yet.
	# The kernel offers a look-up for IPv4 only.
	ROUTE=via=wan0
	if [[ $ip == ip ]]; then
		behind_nat ifb9 dsthost "${back[@]}"
		behind_nat ifb9 hosts "${back[@]}"
	fi

	# On the inside it is translated already, and must not be translated back.
	DEV=lan1
	comparing key dsthost nat
	apart "${back[0]}" "${back[1]}"
	same "${back[0]}" "${back[2]}"
	link_reset
}

# The connection starts outside, so conntrack's directions are reversed.
port_forward()
{
	local to_router="ip src=203.0.113.9 dst=203.0.113.1 udp"
	local in=("$to_router "{"dport=8002","dport=8003","sport=1001 dport=8002"})

	add_router
	burst watch lan1
	send open: via=wan0 "${in[0]}" open: via=wan0 "${in[1]}" open: via=wan0 "${in[2]}"
	burst report 3

	ROUTE=via=wan0
	behind_nat ifb9 dsthost "${in[@]}"
	ROUTE=via=lan0
	behind_nat wan1 srchost "ip src=10.0.0.2 dst=203.0.113.9 udp sport=8002 dport=1000" \
		"ip src=10.0.0.3 dst=203.0.113.9 udp sport=8003 dport=1000" \
		"ip src=10.0.0.2 dst=203.0.113.9 udp sport=8002 dport=1001"
}

# Conntrack could find the inside host of a first fragment, but of no other.
fragments_at_ingress()
{
	local inward="ip src=203.0.113.9 dst=203.0.113.1" key

	add_router
	burst watch wan1
	send open: via=lan0 ip src=10.0.0.2 dst=203.0.113.9 udp sport=4000
	burst report 1

	DEV=ifb9 ROUTE=via=wan0
	for key in dsthost hosts flow; do
		comparing key $key nat
		apart "$inward udp sport=9 dport=4000" "$inward udp sport=9 dport=4001"
		same "$inward more=1 udp sport=9 dport=4000" "$inward offset=100 udp"
	done
	link_reset
}

run_tests "$@"
