#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What signatures do not hold: anything under observe, trusted sources, and the new
# flows of known hosts.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "${0%/*}/lib/experiment.sh"

ALL_TESTS="observe trust_raises_no_flood trust_is_live:ip trust_is_live:ip6 standing:4 standing:6
	standing_outlasts_forged_sources standing_is_no_way_in"
MEMORY_TESTS="trust_is_live:ip6"
STOCK_KERNEL_TESTS=standing_is_no_way_in

setup()
{
	link_setup
}

# run ROUNDS STREAM...: 50 rounds a second, counted afresh.
run()
{
	burst watch "$DEV"
	send rounds="$1" gap=20000 "${@:2}"
	settle
}

observe()
{
	local flood="flood: count=25 size=414 ip src=1..250 udp sport=123"
	local other="other: size=414 ip tcp"

	at_root mode auto rate 1mbit observe offenders
	run 100 "$flood" "$other"
	expect "stat[active_signatures] == 1" "stat[floods] == 1" "got[other.received] < 50"
	check_match signature "$qdisc_json" '"age":[0-9]+,"drops":0\}'

	change noobserve
	run 25 "$flood" "$other"
	expect "stat[floods] == 1" "got[other.received] >= 20"
	check_match signature "$qdisc_json" '"age":[0-9]+,"drops":[1-9]'
}

# Eight flows at twice the rate, as from iperf3 -u -P 8, share with a ninth as equals.
trust_raises_no_flood()
{
	at_root mode auto rate 1mbit trust 192.0.2.0/28
	run 150 own: count=12 size=414 ip udp sport=1..8 \
		other: count=3 size=414 ip src=198.51.100.1 tcp
	expect "stat[floods] == 0" "got[own.received] > 6 * got[other.received]" \
		"got[own.received] < 10 * got[other.received]"
}

# queries NAME SOURCE FIRST_PORT [COUNT]: a stream with a new port for each packet.
queries()
{
	local ip=ip

	[[ $2 != *:* ]] || ip=ip6
	echo "$1: count=${4:-1} size=100 $ip src=$2 udp sport=$3..60000 dport=53"
}

# query_flood SOURCE: like queries, at three times the link. Its sources are of the
# same version of IP, and have no prefix in common.
query_flood()
{
	local i

	for i in 1 2 3; do
		if [[ $1 == *:* ]]; then
			queries "flood$i" "2001:db8:f$i::1" 1 25
		else
			queries "flood$i" "100.64.$i.1" 1 25
		fi
	done
}

trust_is_live()
{
	local source=192.0.2.1 list=192.0.2.1,2001:db8::1 i

	[[ $1 == ip ]] || source=2001:db8::1
	for i in {1..63}; do
		list+=,10.$i.0.0/16,2001:db8:$i::/48
	done
	at_root mode auto rate 1mbit
	run 50 "$(query_flood $source)" "$(queries own $source 1)"
	expect "got[own.received] < 25"
	change trust "$list"
	run 50 "$(query_flood $source)" "$(queries own $source 1000)"
	expect "got[own.received] == 50" "stat[active_signatures] == 1"
	change notrust
	run 50 "$(query_flood $source)" "$(queries own $source 2000)"
	expect "got[own.received] < 25"
}

standing()
{
	experiment -e "link 2mbit; rtt 30ms; duration 5s; warmup 2s; dst server; ip $1
		       tcp bulk flows 2
		       udp known rate 40kbit size 100 dport 53 vary port
		       udp stranger rate 40kbit size 100 dport 53 vary port start 3s
		       flood forged rate 6mbit size 100 dport 53 vary source,port start 2s
		       qdisc auto: choke_family mode auto"
	within auto known loss 0 5
	within auto stranger loss 50 100
	within auto bulk goodput 60 100
}

# The forged sources are too light to be a flood, but twice what the table holds.
standing_outlasts_forged_sources()
{
	at_root mode auto rate 1mbit
	run 50 "$(queries known 192.0.2.1 1)"
	run 500 forged: count=16 size=100 ip src=1..4000 udp
	expect "stat[floods] == 0"
	run 100 "$(query_flood 192.0.2.1)" "$(queries known 192.0.2.1 1000)" \
		"$(queries stranger 198.51.100.1 1)"
	expect "got[known.received] > 95" "got[stranger.received] < 50"
}

# The other flow asks for two thirds of the link.
standing_is_no_way_in()
{
	local other="other: count=4 size=414 ip src=198.51.100.1 tcp"

	at_root mode auto rate 1mbit
	run 75 "$(queries known 192.0.2.1 1)" "$other"
	run 50 "$(queries known 192.0.2.1 1000 75)" "$other"
	run 100 "$(queries known 192.0.2.1 10000 75)" "$other"
	expect "stat[active_signatures] == 1" "got[other.received] >= 380"
}

run_tests "$@"
