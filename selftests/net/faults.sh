#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Fails each allocation that the module makes or causes. It needs a kernel with
# FAILSLAB, FAIL_PAGE_ALLOC and FAULT_INJECTION_STACKTRACE_FILTER. kmemleak, if
# there, shows afterwards that nothing leaked.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	each_in_init
	each_in_largest_init
	each_in_change
	each_in_split
	each_in_split_under_netem
	no_memory_at_all
	refusal_allocates_nothing
	packets_allocate_nothing
"

INJECTORS=(/sys/kernel/debug/fail{slab,_page_alloc})
MIN_ORDER=/sys/kernel/debug/fail_page_alloc/min-order

# set_injectors NAME=VALUE...: until the test, or from setup the program, ends.
set_injectors()
{
	local setting file

	for setting; do
		for file in "${INJECTORS[@]/%//${setting%=*}}"; do
			defer write_to "$file" "$(<"$file")"
			must write_to "$file" "${setting#*=}"
		done
	done
}

setup()
{
	local injector text end

	for injector in "${INJECTORS[@]}"; do
		[[ -e $injector/require-start ]] || missing "$injector with a stack trace filter"
	done
	link_setup

	# Only allocations with the module on their stack are counted, or fail.
	text=$(</sys/module/sch_choke_family/sections/.text)
	printf -v end 0x%x $((text + $(</sys/module/sch_choke_family/coresize)))
	set_injectors verbose=0 ignore-gfp-wait=N require-start="$text" require-end="$end"

	# Slabs grow at odd times, which would shift the count from try to try.
	defer write_to $MIN_ORDER "$(<$MIN_ORDER)"
	must write_to $MIN_ORDER 99
}

# find_process NAME: the one in this network namespace goes to $process.
find_process()
{
	for process in /proc/[0-9]*; do
		[[ $process/ns/net -ef /proc/self/ns/net && $(<"$process/comm") == "$1" ]] && return
	done
	die "no $1 is running"
}

# failing N COMMAND...: the Nth allocation in $process fails. Sets status to the
# command's, and succeeds if it made that many.
failing()
{
	local left

	context="allocation $1"
	write_to "$process/fail-nth" "$1"
	"${@:2}"
	status=$?
	left=$(<"$process/fail-nth")
	write_to "$process/fail-nth" 0
	((left == 0))
}

# A queue of five packets, whose dump goes to $before.
five_queued()
{
	stalled limit 100 min 50 max 60
	send five: count=5 ip udp sport=1..5
	read_stats
	before=${qdisc_json%%\"average\"*}
}

check_unchanged()
{
	read_stats
	check_eq "the qdisc" "${qdisc_json%%\"average\"*}" "$before"
}

check_five_leave()
{
	drain
	check_accounts
	expect "got[five.received] == 5"
}

check_message()
{
	check_match "the refusal" "$tc_output" "$1"
}

# sweep_init REFUSALS OPTION...: kvmalloc() survives the failure of its first try.
sweep_init()
{
	local n=0 refusals=0 wanted=$1

	find_process tc
	while gate && failing $((++n)) \
		try_tc qdisc add dev $DEV parent 1:2 handle 10: choke_family "${@:2}"; do
		if ((status)); then
			refusals=$((refusals + 1))
			# The last two are the kernel's words, for the filter block.
			check_message "no memory for|Memory allocation .* failed|Cannot allocate memory"
			run_tc qdisc show dev $DEV
			check "a qdisc was left: $tc_output" test "${tc_output/choke_family/}" = "$tc_output"
		fi
		send one: ip udp
		burst report 1
		expect "got[received] == 1"
	done
	log "$((n - 1)) allocations, $refusals refusals"
	expect "status == 0" "refusals >= wanted"
}

# The ring and the offenders. A tail call may hide the filter block from the
# stack filter.
each_in_init()
{
	sweep_init 2 mode auto limit 10 express per_host src offenders
}

# This ring comes from vmalloc().
each_in_largest_init()
{
	sweep_init 2 mode choke limit 262144
}

each_in_change()
{
	local n=0 refusals=0

	find_process tc
	while five_queued && failing $((++n)) \
		try_tc qdisc change dev $DEV handle 10: choke_family mode auto limit 3 express offenders; do
		if ((status)); then
			refusals=$((refusals + 1))
			check_message "no memory for"
			check_unchanged
			check_five_leave
		else
			drain
			check_accounts
			expect "stat[limit] == 3" "got[five.received] == 3"
		fi
	done
	log "$((n - 1)) allocations, $refusals refusals"
	expect "status == 0" "refusals >= 2"
}

# The packet is lost as one, and the segments made so far are freed.
each_in_split()
{
	local n=0 lost=0

	find_process burst
	while five_queued && run_tc qdisc change dev $DEV handle 10: choke_family split_gso &&
	      failing $((++n)) send gso: segments=4 ip tcp; do
		drain
		expect "got[five.received] == 5" "stat[backlog] == 0" "stat[memory_used] == 0" \
			"stat[drops] == stat[other]" "got[gso.received] == 4 - 4 * stat[other]"
		lost=$((lost + stat[other]))
		HANDLE=1: read_stats
		expect "stat[qlen] == 0" "stat[backlog] == 0"
	done
	log "$((n - 1)) allocations, $lost packets lost"
	expect "lost >= 4"
}

# Here the packet leaves whole instead: a qfq crashes if its netem comes up
# empty. Nothing delays it, so it is split while burst is sending.
each_in_split_under_netem()
{
	local n=0

	find_process burst
	link_reset
	run_tc qdisc add dev $DEV root handle 1: drr
	run_tc class add dev $DEV parent 1: classid 1:1 drr
	run_tc filter add dev $DEV parent 1: matchall classid 1:1
	run_tc qdisc add dev $DEV parent 1:1 handle 2: netem
	run_tc qdisc add dev $DEV parent 2:1 handle 10: choke_family limit 100 min 50 max 60
	while failing $((++n)) send gso: segments=4 ip tcp; do
		settle
		expect "stat[drops] == 0" "stat[memory_used] == 0" "got[gso.received] == 4 * n"
		HANDLE=1: read_stats
		expect "stat[qlen] == 0" "stat[backlog] == 0"
	done
	log "$((n - 1)) allocations"
	expect "n > 4"
}

# refused_for WORDS OPTION...
refused_for()
{
	context=${*:2}
	try_tc qdisc change dev $DEV handle 10: choke_family "${@:2}" && fail "it was accepted"
	check_message "$1"
	check_unchanged
}

no_memory_at_all()
{
	five_queued
	defer write_to $MIN_ORDER 99
	must write_to $MIN_ORDER 1
	set_injectors times=-1 probability=100
	refused_for "no memory for limit 5000" limit 5000
	refused_for "no memory for .* auto" mode auto
	refused_for "no memory for .* offenders" offenders

	# What needs no memory still works.
	run_tc qdisc change dev $DEV handle 10: choke_family mode ward
	check_five_leave
}

refusal_allocates_nothing()
{
	local options

	five_queued
	find_process tc
	for options in "limit 262145" "limit 4294967295" "limit 262144 min 300 max 200 offenders" \
		"mode multidrop limit 9999 draws 257" "mode auto limit 9999 target 11s"; do
		failing 1 refused_for "must be" "$options" && fail "$options made an allocation"
	done
	check_five_leave
}

packets_allocate_nothing()
{
	local mode

	find_process burst
	for mode in $ALL_MODES; do
		stalled mode "$mode" "${IN_ORDER[$mode]-}" limit 20 offenders
		failing 1 send rounds=30 flood: count=3 ip udp others: ip6 tcp sport=1..9 &&
			fail "mode $mode made an allocation"
		drain
		check_accounts
		expect "stat[drops] >= 100"
	done
}

run_tests "$@"
