#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "change" and "replace" on a qdisc that holds packets.

# shellcheck source=selftests/net/lib/tcp.sh
source "${0%/*}/lib/tcp.sh"

ALL_TESTS="
	to_every_mode:${ALL_MODES// / to_every_mode:}
	change_alters_what_it_names
	replace_resets_the_rest
	refusal_changes_nothing
	new_key_applies_to_queued_packets
	higher_limit
	lower_limit
	while_draining
	during_a_transfer
"
MEMORY_TESTS="
	to_every_mode:auto
	new_key_applies_to_queued_packets
	higher_limit
	while_draining
"

KEPT="qlen backlog drops matched victims early pdrop other marked average memory_used"

setup()
{
	link_setup
}

replace()
{
	run_tc qdisc replace dev $DEV parent 1:2 handle 10: choke_family "$@"
}

# keeps_state COMMAND...
keeps_state()
{
	local key before='' after=''

	for key in $KEPT; do
		before+=" $key ${stat[$key]}"
	done
	"$@"
	read_stats
	for key in $KEPT; do
		after+=" $key ${stat[$key]}"
	done
	check_eq "after $*, the state" "$after" "$before"
}

# Leaves counters that are not zero, and holes in the ring.
congest()
{
	send rounds=40 flood: count=3 ip udp light: size=300 ip6 tcp sport=1..40
	read_stats
	expect "stat[qlen] > 0 && stat[drops] > 0"
	check "the average is zero" test "${stat[average]}" != 0
}

to_every_mode()
{
	local mode

	for mode in $ALL_MODES; do
		context="$1 and $mode"
		stalled mode "$1" "${IN_ORDER[$1]-}" limit 100
		congest
		keeps_state change mode "$mode" "${IN_ORDER[$mode]-}"
		check_eq mode "${stat[mode]}" "$mode"
		congest
		keeps_state replace mode "$1" "${IN_ORDER[$1]-}" limit 100
		check_eq mode "${stat[mode]}" "$1"
		drain
		check_accounts
	done
}

read_options()
{
	read_stats
	options=${qdisc_json#*\"options\":}
	options=${options%%,\"bytes\"*}
}

# By host the rest are two flows, which five draws may wipe out by chance.
congest_with_many_options()
{
	stalled mode multidrop limit 400 min 7 probability 0.25 draws 5 ecn key hosts offenders
	send survivor: count=1 ip src=192.0.2.9 udp
	congest
}

change_alters_what_it_names()
{
	local options before

	congest_with_many_options
	read_options
	before=$options
	keeps_state change draws 3
	read_options
	check_eq options "$options" "${before/\"draws\":5/\"draws\":3}"

	# max was never named, so it follows the limit.
	keeps_state change limit 800
	expect "stat[min] == 7" "stat[max] == 200" "stat[draws] == 3"
}

replace_resets_the_rest()
{
	local options fresh

	stalled mode multidrop limit 400
	read_options
	fresh=$options

	congest_with_many_options
	keeps_state replace mode multidrop limit 400
	read_options
	check_eq options "$options" "$fresh"
	drain
	check_accounts
}

refused()
{
	try_tc qdisc change dev $DEV handle 10: choke_family "$@" && fail "'$*' was accepted"
}

# Each of these would drop packets if its first part were applied.
refusal_changes_nothing()
{
	local options before

	stalled mode choke limit 100
	congest
	read_options
	before=$options
	keeps_state refused limit 5 min 4 max 3
	keeps_state refused limit 5 mode ward probability 0.5
	keeps_state refused limit 5 mode choker weights 1 2 default_class 3
	read_options
	check_eq options "$options" "$before"
}

new_key_applies_to_queued_packets()
{
	stalled mode front min 0 probability 0
	send first: count=5 ip udp sport=1..5
	change key srchost
	send second: count=5 ip udp sport=6..10
	drain
	expect "stat[matched] == 5" "stat[victims] == 5" "got[received] == 0"
}

# The ring grows while its packets lie across its end.
higher_limit()
{
	stalled mode ward limit 64
	send passed: count=50 ip udp sport=1..50
	drain
	stall
	send held: count=100 ip udp sport=1..100
	read_stats
	expect "stat[qlen] == 64"
	keeps_state change limit 100000
	send later: count=100 ip udp sport=101..200
	drain
	check_accounts
	expect "got[held.received] == 64" "got[later.received] == 100"
}

# The oldest packets go, and the parent learns of it.
lower_limit()
{
	local mode limit

	for mode in $ALL_MODES; do
		for limit in 20 1; do
			context="$mode, limit $limit"
			stalled mode "$mode" "${IN_ORDER[$mode]-}"
			send all: count=50 ip udp sport=1..50
			change limit $limit
			HANDLE=1: read_stats
			expect "stat[qlen] == limit + 1" "stat[backlog] == 200 * limit + 40"
			drain
			check_accounts
			expect "stat[pdrop] == 50 - limit" \
				"got[first] == 51 - limit" "got[last] == 50"
		done
	done
}

# for_each_mode_change COMMAND...: runs it after every change between two modes.
for_each_mode_change()
{
	local from to mode

	for from in $ALL_MODES; do
		for to in ${ALL_MODES#*"$from"}; do
			for mode in "$from" "$to"; do
				change mode "$mode" "${IN_ORDER[$mode]-}"
				"$@"
			done
		done
		change mode "$from"
	done
}

while_draining()
{
	shaped 2mbit mode choke limit 60
	for_each_mode_change send rounds=10 gap=1000 flood: count=2 ip udp light: ip tcp sport=1..50
	settle
	check_accounts
	expect "stat[victims] > 0" "got[received] > 500"
}

makes_progress()
{
	read_stats
	pause 0.05
	wait_for 60 has_sent $((stat[bytes] + 10000)) || die "TCP stopped in mode ${stat[mode]}"
}

during_a_transfer()
{
	add_tcp_server
	shaped 4mbit mode choke limit 200
	start_tcp --time 3600 --parallel 4
	for_each_mode_change makes_progress
	check "TCP ended: $(<"$TMP_DIR/iperf3")" kill -0 "$tcp_client"
}

run_tests "$@"
