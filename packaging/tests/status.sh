#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# What 'choke-protect --status' says, and that its tcpdump filters match.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"

ALL_TESTS="idle floods filters"

idle()
{
	add_device $DEV
	refused "wan is not protected" --status $DEV
	save $DEV 'mode auto\n'
	refused "saved settings but no qdisc" --status
	must tc qdisc add dev $DEV root handle cf0: choke_family mode auto rate 95mbit
	protect --status
	check_match "the status" "$output" \
		'^wan out: rate 95 Mbit/s, of which 0 bit/s \(0%\).*lower rate.*wan in: not shaped'
}

# flood DEV STREAM...: 100 rounds a second, until the test ends.
flood()
{
	exec burst >/dev/null <<-EOF
		watch $1
		send rounds=100000 gap=10000 ${*:2}
	EOF
}

# count FILTER: of the packets in $TMP_DIR/pcap.
count()
{
	count=$(tcpdump -n -r "$TMP_DIR/pcap" --count "$1" 2>&1) || fail "tcpdump '$1': $count"
	count=${count##*$'\n'}
	count=${count% packet*}
}

# capture DIRECTION PACKETS
capture()
{
	tcpdump -Z root -n -i $DEV -Q "$1" -c "$2" -w "$TMP_DIR/pcap" 2>/dev/null
}

# One flow floods on the way out, and thousands on the way in.
floods()
{
	local count filter line=$'[^\n]*'

	require_command tcpdump
	add_device $DEV
	protect $DEV rate 1mbit ingress_rate 2mbit
	spawn flood $DEV one: count=2 size=1250 ip udp dport=7777
	spawn flood wire many: count=4 size=1250 ip udp sport=123 dport=1..60000 light: ip tcp
	pause 2
	protect --status $DEV
	check_match "the status" "$output" "^wan out: rate 1 Mbit/s, of which $line\((99|10[01])%\)"
	check_match "the status" "$output" "flood: likely.*wan in: rate 2 Mbit/s.*flood: yes"

	must eval "$(grep 'tc qdisc change' <<<"$output")"
	pause 1
	protect --status $DEV
	log "$output"
	check_match "the status" "$output" "flood: one flow.*-Q out '${line}dst port 7777'"
	check_match "the status" "$output" "flood: [34][.0-9]* Mbit/s offered.*-Q in '($line)'" || return
	filter=${BASH_REMATCH[1]}
	# A capture would see a second time whatever gets through the qdisc.
	must tc qdisc del dev $DEV clsact
	capture in 100
	count "$filter"
	expect "count == 80"
}

# matches FIELDS STREAM [ TABLE [ NAT ] ]: of all that "filters" sent, the filter
# for a signature or an offender with these fields picks that stream.
matches()
{
	local json='[{"options":{"nat":'${4:-false}'},"'${3:-signatures}'":[{'$1',"drops":' filter count

	context=$1
	filter=$(awk -f "${0%/*}/../protect/status.awk" <<-EOF
		in ifb 1 ${json}1}]}]
		in ifb 2 ${json}99}]}]
	EOF
	)
	filter=${filter#*\'}
	count "${filter%%\'*}"
	expect "count == $2"
}

# The streams' counts are powers of two, so a sum names them.
filters()
{
	require_command tcpdump
	add_device $DEV
	spawn capture in 255
	pause 1
	must burst >/dev/null <<-EOF
		watch wire
		send a: count=1 size=114 ip src=203.0.113.5 udp sport=123
		send b: count=2 size=214 ip src=203.0.113.77 tcp dport=443
		send c: count=4 size=114 ip6 udp sport=123
		send d: count=8 size=214 ip6 tcp dport=443
		send e: count=16 size=314 ip icmp
		send f: count=32 size=314 ip more=1 gre ip udp
		send g: count=64 size=314 ip6 fragment more=1 udp
		send h: count=128 size=314 mpls ip udp
	EOF
	wait $!
	matches '"protocol":17,"sport":123' "1 + 4"
	matches '"ethertype":34525,"protocol":"udp","sport":123' 4
	matches '"src":"203.0.113.0/24"' "1 + 2"
	matches '"dst":"2001:db8::2","protocol":6,"dport":443' 8
	matches '"length":200' "2 + 8"
	matches '"protocol":6,"tcp_flags":16' "2 + 8"
	matches '"protocol":6,"tcp_flags":2' 0
	matches '"ethertype":2048,"protocol":1' 16
	matches '"protocol":47' 32
	matches '"fragment":true' "32 + 64"
	matches '"ethertype":34887' 128
	matches '"src":"203.0.113.77"' 2 offenders
	matches '"src":"192.0.2.1","protocol":"icmp"' 16 offenders
	matches '"src":"203.0.113.5","dst":"192.168.1.2","sport":123,"dport":9' 1 offenders true
	matches '"src":"203.0.113.5","dst":"192.168.1.2"' 0 offenders
}

run_tests "$@"
