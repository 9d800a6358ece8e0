#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The recipes of Documentation/edge.rst and others that use tc alone, read from their
# pages, do what those say. Their eth0 is one end of a veth pair.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/recipe.sh
source "${0%/*}/lib/recipe.sh"

ALL_TESTS="
	uplink
	hosts
	ingress
	multiqueue
	classes
	leaf
	from_choke
	tune
	trace
"

STOCK_KERNEL_TESTS=ingress

setup()
{
	PAGE=${TOP_DIR:-}/Documentation/edge.rst
	[[ -e $PAGE ]] || skip "the manual is not installed with the tests"
	link_setup
	require veth ip_batch "link add eth0 up numtxqueues 4 type veth peer wire0" \
		"link set wire0 up"
	DEV=eth0
}

# measure ROUNDS STREAM...: a round every 5 ms, after a second to settle.
measure()
{
	send rounds=200 gap=5000 "${@:2}"
	burst watch $DEV
	send rounds="$1" gap=5000 "${@:2}"
	burst report
}

# has_share STREAM PERCENT: of the bytes, to within 3 points.
has_share()
{
	local bytes="got[$1.bytes]"

	expect "100 * $bytes / got[bytes] >= $2 - 3 && 100 * $bytes / got[bytes] <= $2 + 3"
}

# protects MBIT PERCENT STREAM_OPTION...: a flood of twice the link beside a light
# flow. PERCENT of the flood passes, to within 5 points.
protects()
{
	local passed="100 * got[flood.received] / got[flood.sent]"

	measure 100 flood: count=$(($1 * 10 / 12)) size=1500 "${@:3}" ip udp light: "${@:3}" ip tcp
	expect "got[light.received] >= 98" "$passed >= $2 - 5 && $passed <= $2 + 5"
}

uplink()
{
	link_reset
	recipe uplink
	protects 19 50
}

hosts()
{
	# Under flood_load, so that per_host alone decides. By flows, "one" would get 37%.
	local streams="many: count=5 size=1500 ip udp sport=1..20"

	streams+=" one: count=8 size=1500 ip src=192.0.2.3 udp"
	link_reset
	recipe uplink
	recipe hosts
	# "many" is little over its share, so its buckets take seconds to fill.
	send rounds=1600 gap=5000 "$streams"
	measure 400 "$streams"
	has_share one 50
}

ingress()
{
	require_command nft
	recipe ingress
	defer nft delete table netdev shaping
	link_reset
	DEV=ifb-eth0
	# The drops count against the rate, down to two thirds of it.
	protects 45 33 via=wire0
}

multiqueue()
{
	link_reset
	recipe multiqueue
	send flows: count=100 ip udp sport=1..100
	HANDLE=1: settle
	expect "got[received] == 100"
	check_match "the tree" "$tc_output" '("kind":"choke_family".*"mode":"auto".*){4}'
}

classes()
{
	link_reset
	recipe classes
	measure 300 bulk: count=3 size=1500 ip tcp dport=873 \
		usual: count=5 size=1500 ip udp sport=1..5 video: count=8 size=1500 ip6 dscp=34 udp
	has_share bulk 14
	has_share usual 29
	has_share video 57
}

leaf()
{
	link_reset
	recipe leaf
	protects 19 50
}

from_choke()
{
	link_reset
	try_tc qdisc add dev $DEV root choke limit 1000 min 30 max 250 bandwidth 10mbit ecn ||
		missing "sch_choke: $tc_output"
	PAGE=${PAGE%/*}/papers.rst recipe from_choke
	check_match "the qdisc" "$(tc qdisc show dev $DEV)" \
		"^qdisc choke_family .* limit 1000p min 30p max 250p ecn "
}

tune()
{
	link_reset
	recipe uplink
	recipe tune
	read_stats
	check_eq mode "${stat[mode]}" multidrop
	expect "stat[draws] == 4"
}

trace()
{
	require_command perf
	at_root mode back min 0
	spawn send_for_ever flood: ip udp
	recipe trace
	check_match "perf's output" "$(<"$TMP_DIR/output")" "dev=eth0 handle=10: verdict=matched "
	check "perf shows admissions" test -z "$(grep admitted "$TMP_DIR/output")"
}

run_tests "$@"
