#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# per_host: a host with 40 flows against a host with one. The router is that of
# lib/router.sh, and tools/compare/hosts.scenario has the longer cases.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/router.sh
source "${0%/*}/lib/router.sh"

ALL_TESTS="follows_changes ipv6 nat_going_out nat_coming_in"
MEMORY_TESTS="follows_changes"

setup()
{
	link_setup
}

# many_get LEAST MOST MANY ONE: each stream offers the whole link, and the first
# gets so many percent of it once the shares have settled.
many_get()
{
	local streams=(many: size=1000 "$3" one: size=1000 "$4") percent

	burst watch "$DEV"
	send rounds=4000 gap=1000 "${streams[@]}"
	burst watch "$DEV"
	send rounds=1500 gap=1000 "${streams[@]}"
	burst report
	percent=$((100 * ${got[many.received]} / got[received]))
	log "the host with 40 flows has $percent%"
	expect "percent >= $1 && percent <= $2"
}

# Signatures would take the 40 for one flood, and hide what is tested here.
queue_at()
{
	DEV=$1
	at_root mode auto rate 4mbit nosignatures noexpress "${@:2}"
}

follows_changes()
{
	local streams=("ip udp sport=1..40" "ip src=192.0.2.3 udp")

	queue_at "$DEV" per_host dst
	many_get 90 100 "${streams[@]}"
	change per_host src
	many_get 47 53 "${streams[@]}"
	change per_host off
	many_get 90 100 "${streams[@]}"
}

ipv6()
{
	queue_at "$DEV" per_host dst express
	many_get 47 53 "ip6 udp sport=1..40" "ip6 dst=2001:db8::3 udp"
}

OUT=("via=lan0 ip src=10.0.0.2 dst=203.0.113.9 udp sport=2001..2040"
     "via=lan0 ip src=10.0.0.3 dst=203.0.113.9 udp sport=3000")

nat_going_out()
{
	add_router
	queue_at wan1 per_host src nat
	many_get 47 53 "${OUT[@]}"
	link_reset
}

nat_coming_in()
{
	local back="via=wan0 ip src=203.0.113.9 dst=203.0.113.1 udp sport=9"

	add_router
	burst watch wan1
	send many: count=40 "${OUT[0]}" one: "${OUT[1]}"
	burst report 41
	queue_at ifb9 per_host dst nat
	many_get 47 53 "$back dport=2001..2040" "$back dport=3000"
	link_reset
}

run_tests "$@"
