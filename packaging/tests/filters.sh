#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# Each filter that choke-watch prints for a flood picks that flood's packet from a capture,
# and none of the others. They have the same size, and mostly the same addresses.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/../../selftests/net/lib/link.sh"
# shellcheck source=selftests/net/lib/router.sh
source "${0%/*}/../../selftests/net/lib/router.sh"

ALL_TESTS="signatures single_flows nat"

MANY=1..60000

setup()
{
	require_command tcpdump jq
	link_setup
}

# capture DEV DIRECTION STREAM...: one packet of each. Fills number_of, by their times.
capture()
{
	local time number=0

	spawn tcpdump -Z root -ni "$1" -Q "$2" -c $(($# - 2)) -w "$TMP_DIR/pcap" 2>/dev/null
	pause 1
	printf '%s\n' "watch $1" "${@:3}" | sed '1!s/^/send gap=1000 rounds=1 s: /' |
		must command burst >/dev/null
	wait $!
	declare -gA number_of=()
	while read -r time _; do
		[[ $time != [0-9]*.* ]] || number_of[$time]=$((number++))
	done < <(tcpdump -nq -tt -r "$TMP_DIR/pcap" 2>/dev/null)
	expect "${#number_of[@]} == $# - 2"
}

# picks FILTER NUMBER
picks()
{
	local time picked=()

	while read -r time _; do
		[[ $time != [0-9]*.* ]] || picked+=("${number_of[$time]}")
	done < <(tcpdump -nq -tt -r "$TMP_DIR/pcap" "$1" 2>"$TMP_DIR/output")
	check_eq "what '$1' picks ($(tail -n +2 "$TMP_DIR/output"))" "${picked[*]}" "$2"
}

flood()
{
	exec burst >/dev/null <<<"watch $1"$'\n'"send rounds=100000 gap=10000 ${*:2}"
}

# each_picks_its_own JQ STREAM...: every stream floods a device of its own.
each_picks_its_own()
{
	local streams=("${@:2}") links=() qdiscs=() floods=() filters i

	for i in "${!streams[@]}"; do
		links+=("link add f$((10 + i)) group 1 up type dummy")
		qdiscs+=("qdisc add dev f$((10 + i)) root choke_family rate 300kbit offenders")
		floods+=("s$i: via=f$((10 + i)) count=2 size=400 ${streams[i]}")
		[[ ${streams[i]} != vlan* ]] || links+=("link add link f$((10 + i)) type vlan id 7")
	done
	defer ip link del group 1
	must ip_batch "${links[@]}" "link add tap group 1 up type dummy"
	printf '%s\n' "${qdiscs[@]}" | must command tc -batch -
	capture tap out "${streams[@]/#/size=400 }"
	spawn flood tap "${floods[@]}"
	pause 1
	choke-watch --status --json >"$TMP_DIR/status"
	stop_process $!

	mapfile -t filters < <(jq -r ".[] | select(.device != \"$DEV\") | $1" "$TMP_DIR/status")
	expect "${#filters[@]} == ${#streams[@]}"
	for i in "${!streams[@]}"; do
		context=${streams[i]}
		picks "${filters[i]}" "$i"
	done
}

signatures()
{
	each_picks_its_own .flood.filter \
		"ip udp sport=123 dport=$MANY" "ipopts udp sport=53 dport=$MANY" \
		"ip dst=192.168.1.2 udp sport=123 dport=$MANY" \
		"ip src=0xcb007100..0xcb0071ff udp sport=123" \
		"ip tcp flags=2 sport=$MANY" "ip tcp flags=4 sport=$MANY" \
		"ip dccp sport=123 dport=$MANY" "ipopts dccp sport=53 dport=$MANY" \
		"ip udplite sport=$MANY dport=5" "ip udplite sport=$MANY dport=6" \
		"ip gre ip udp sport=123 dport=$MANY" "ip ip udp sport=123 dport=$MANY" \
		"ip icmp id=$MANY" "ip more=1 offset=5 src=0x0a000000..0x0affffff udp" \
		"ip6 udp sport=123 dport=$MANY" "ip6 hopopts udp sport=53 dport=$MANY" \
		"ip6 routing udp sport=19 dport=$MANY" "ip6 udplite sport=123 dport=$MANY" \
		"ip6 tcp flags=2 sport=$MANY" "ip6 dstopts tcp flags=4 sport=$MANY" \
		"ip6 dst=2001:db8::7 hopopts dstopts udp sport=123 dport=$MANY" \
		"ip6 src=$MANY dstopts fragment more=1 udp" "ip6 hopopts icmp6 id=$MANY" \
		"vlan id=7 ip udp sport=161 dport=$MANY"
}

single_flows()
{
	each_picks_its_own '.heavy_flows[0].filter' \
		"ip udp" "ip udp sport=7" "ip dst=192.168.1.2 udp" "ip dccp" "ip udplite" \
		"ip udplite sport=7" "ip gre ip udp" "ip gre ip udp sport=7" \
		"ip greseq ip src=10.0.0.1 udp" "ipopts gre ip6 udp" "ip gre eth ip udp sport=8" \
		"ip ip udp" "ip ip udp sport=7" "ip ip6 tcp" "ip6 ip udp" \
		"ip6 dstopts ip udp sport=7" "ip6 gre ip udp" "ip6 hopopts udp" "ip6 udp sport=7" \
		"arp" "unknown"
}

# The qdisc knows a flow by its inside address, and the wire carries the router's.
nat()
{
	local flow="ip src=10.0.0.2 dst=203.0.113.9 udp sport=7" status

	add_router
	run_tc qdisc add dev wan1 root handle 1: choke_family rate 300kbit nat offenders
	capture wan1 out "via=lan0 $flow" "via=lan0 ${flow/.2/.3}" "via=lan0 ${flow/=7/=8}"
	spawn flood lan0 one: count=2 size=400 "$flow"
	pause 1
	status=$(choke-watch --status wan1)
	check_match "the status" "$status" "from 10.0.0.2, behind NAT.*-ni wan1 -Q out '([^']*)'" &&
		picks "${BASH_REMATCH[1]}" 0

	run_tc qdisc change dev wan1 handle 1: choke_family key srchost
	pause 1
	check_match "the status" "$(choke-watch --status wan1)" "-ni any 'ip and src host 10.0.0.2'"
}

run_tests "$@"
