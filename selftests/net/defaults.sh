#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The mode of a line that names none, and the express lane's default.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	new_qdisc:add
	new_qdisc:replace
	change_keeps_the_mode
	change_keeps_noexpress
	refusals_name_the_mode
	a_rate_is_enough
"

setup()
{
	link_setup
}

# is MODE [EXPRESS]
is()
{
	read_stats
	check_eq "the mode" "${stat[mode]}" "$1"
	check_eq express "${stat[express]-}" "${2-}"
}

# A replace owes nothing to the qdisc that was there.
new_qdisc()
{
	local typed mode express before

	while IFS='|' read -r typed mode express; do
		for before in "mode choke" "mode auto noexpress"; do
			context="'$typed'"
			link_reset
			[[ $1 == replace ]] && at_root "$before"
			run_tc qdisc "$1" dev $DEV root handle 10: choke_family "$typed"
			is "$mode" "$express"
		done
	done <<-EOF
		|auto|true
		rate 2mbit|auto|true
		bandwidth 10mbit|auto|true
		bandwidth 10mbit memlimit 4m|auto|true
		limit 1000 ecn|auto|true
		key srchost nat seed 1|auto|true
		weights 1 2 target 10ms|auto|true
		noexpress|auto|false
		mode auto|auto|true
		mode choke|choke
		limit 1000 bandwidth 10mbit|choke
		limit 1000 bandwidth 10mbit ecn rate 2mbit|choke
		min 10|choke
		max 0|choke
		probability 0.1|choke
		burst 200|choke
		avpkt 500|choke
		noharddrop|choke
		mode front limit 1000 bandwidth 10mbit|front
	EOF
}

# refused VERB OPTIONS MESSAGE
refused()
{
	context="$1 $2"
	try_tc qdisc "$1" dev $DEV root handle 10: choke_family "$2" && fail accepted
	check_match "the message" "$tc_output" "$3"
}

change_keeps_the_mode()
{
	at_root limit 1000 bandwidth 10mbit
	change rate 2mbit
	is choke

	at_root
	refused change "min 10" "min is not an option of mode auto"
	change limit 1000 bandwidth 10mbit
	is auto true
	expect "stat[rate] == 1250000"

	# Without the plugin, tc sends no options at all.
	link_reset
	TC_LIB_DIR=/nonexistent must tc qdisc add dev $DEV root handle 10: choke_family
	refused change "min 10" "min is not an option of mode auto"
	is auto true
}

change_keeps_noexpress()
{
	at_root mode choke
	change mode auto
	is auto true
	change noexpress
	change mode choke
	change mode auto
	is auto false
}

refusals_name_the_mode()
{
	link_reset
	refused add "mode ward bandwidth 10mbit" \
		"bandwidth is not an option of mode ward; to shape, use rate"
	refused add "burst 200 express" "express is not an option of mode choke, which burst implies"
	refused add "draws 3" "draws is not an option of mode choke\.?$"

	at_root rate 2mbit
	refused replace "min 10 target 1ms" "target is not an option of mode choke, which min implies"
	is auto true
	expect "stat[rate] == 250000"
}

# A download offers twice the rate. One of its packets takes 4 ms.
a_rate_is_enough()
{
	local streams=(download: count=10 size=1000 ip tcp call: ip udp)

	at_root rate 2mbit
	send rounds=100 gap=20000 "${streams[@]}"
	mark_stats
	send rounds=100 gap=20000 "${streams[@]}"
	read_stats
	log "${stat[qlen]} packets wait"
	expect "stat[qlen] <= 20" "delta[express_packets] == 100"
}

run_tests "$@"
