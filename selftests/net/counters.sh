#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Every counter and live value of "tc -s", against a known cause.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	each_counter
	no_room_for_a_mark
	average
	average_decays_after_an_idle_drop
	current_draws
	delay_of_a_stalled_link
	delay_of_a_busy_link
	fair_rate
"

setup()
{
	link_setup
}

# counted MATCHED VICTIMS EARLY PDROP OTHER MARKED
counted()
{
	read_stats
	expect "stat[matched] == $1 && stat[victims] == $2 && stat[early] == $3" \
		"stat[pdrop] == $4 && stat[other] == $5 && stat[marked] == $6" \
		"stat[drops] == $1 + $2 + $3 + $4 + $5"
}

# Each ends with a value of its own, so that no two can be mistaken.
each_counter()
{
	stalled mode front limit 20 min 19 max 20 burst 100
	send fill: count=22 ip udp
	counted 0 0 0 2 0 0

	change limit 100 min 0 max 100 burst 1 probability 0
	send flood: count=3 ip udp
	counted 3 3 0 2 0 0

	change max 1 ecn
	send plain: count=4 ip tcp ect: count=5 ip ecn=1 tcp
	counted 3 3 4 2 0 5

	change mode back
	send flood: count=5 ip ecn=1 tcp
	counted 7 3 4 2 0 6

	run_tc filter add dev $DEV parent 10: matchall action drop
	send filtered: ip udp
	counted 7 3 4 2 1 6

	check_match "the text" "$(tc -s qdisc show dev $DEV)" \
		"matched 7 victims 3 early 4 pdrop 2 other 1 marked 6"
	drain
	check_accounts
}

# RED would have marked these, so it is the limit that drops them.
no_room_for_a_mark()
{
	stalled limit 20 min 19 max 20 burst 100 ecn
	send fill: count=20 ip udp sport=1..20
	change min 0 max 1 burst 1
	send ect: count=5 ip ecn=1 tcp
	counted 0 0 0 5 0 0
}

# It lags the queue, reaches it, and decays while the link is idle.
average()
{
	stalled limit 50 min 40 max 50 burst 60 probability 0 bandwidth 1mbit
	send fill: count=30 ip udp sport=1..30
	read_stats
	expect "${stat[average]%.*} > 0 && ${stat[average]%.*} < 20"

	send fill: count=1000 ip udp sport=31..1030
	read_stats
	expect "${stat[average]%.*} >= 49 && ${stat[average]%.*} <= 50"

	drain
	pause 5
	read_stats
	expect "${stat[average]%.*} == 0"
}

# An arrival that is dropped leaves the link idle. At this bandwidth the average
# takes seconds to halve.
average_decays_after_an_idle_drop()
{
	stalled limit 50 min 40 max 50 burst 60 probability 0 bandwidth 64kbit
	send fill: count=300 ip udp sport=1..300
	change min 2 max 4 burst 20
	drain
	mark_stats
	send dropped: ip tcp
	read_stats
	expect "delta[early] == 1"

	change bandwidth 1gbit
	pause 0.5
	send later: count=5 ip tcp sport=1..5
	settle
	expect "got[later.received] == 5"
}

current_draws()
{
	local options
	local -A draws=(
		["choke"]=1 ["front"]=1 ["multidrop draws 5"]=5 ["selfadjust regions 3"]=6
		["back history 7"]=7 ["ward"]=2
		["choker increment 1 max_draws 9"]=9 ["chokew increment 1 max_draws 9"]=9
	)

	for options in "${!draws[@]}"; do
		context=$options
		stalled mode "$options" limit 40
		read_stats
		check_eq "before congestion, current_draws" "${stat[current_draws]}" 0
		send fill: count=200 ip udp sport=1..200
		read_stats
		check_eq current_draws "${stat[current_draws]}" "${draws[$options]}"
	done
}

delay_of_a_stalled_link()
{
	local start waited

	stalled mode choke
	start=${EPOCHREALTIME/./}
	send one: ip udp
	pause 0.5
	read_stats
	waited=$((${EPOCHREALTIME/./} - start))
	expect "stat[delay] >= 500000" "stat[delay] <= $waited"
}

# A full queue of 50 packets, at 8 ms each.
delay_of_a_busy_link()
{
	shaped 1mbit mode ward limit 50
	send rounds=500 gap=4000 all: size=1000 ip udp sport=1..500
	read_stats
	expect "stat[delay] >= 360000 && stat[delay] <= 440000"
}

# Four floods share 1000000 bytes a second.
fair_rate()
{
	shaped 8mbit mode auto
	send rounds=3000 gap=1000 floods: count=2 size=1000 ip udp sport=1..4
	read_stats
	expect "stat[fair_rate] >= 200000 && stat[fair_rate] <= 300000"

	change mode choke
	read_stats
	check_eq "outside auto, fair_rate" "${stat[fair_rate]:-absent}" absent
}

run_tests "$@"
