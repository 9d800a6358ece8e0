#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The verdict tracepoint, and the reasons that drops carry.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	every_verdict
	fields
	drop_reasons
	reason_of_a_failed_split
"

setup()
{
	link_setup
	must mkdir "$TMP_DIR/tracing"
	require tracefs mount -n -t tracefs none "$TMP_DIR/tracing"
	# A buffer of its own leaves the machine's other tracing alone.
	TRACE=$TMP_DIR/tracing/instances/choke_family.$$
	must mkdir "$TRACE"
	defer rmdir "$TRACE"
	# Events of other namespaces are told by the device's name.
	must ip link add traced$$ up type dummy
	DEV=traced$$
}

stop_tracing()
{
	echo 0 >"$TRACE/events/enable"
}

# start_tracing SYSTEM/EVENT FILTER
start_tracing()
{
	: >"$TRACE/trace"
	echo "$2" >"$TRACE/events/$1/filter" || die "no event $1 that takes '$2'"
	echo 1 >"$TRACE/events/$1/enable"
	defer stop_tracing
}

# count_events REGEX: seen[VALUE] counts the values of the regex's group.
count_events()
{
	local line lines

	seen=()
	mapfile -t lines <<<"$(<"$TRACE/trace")"
	for line in "${lines[@]}"; do
		[[ $line =~ $1 ]] || continue
		seen[${BASH_REMATCH[1]}]=$((${seen[${BASH_REMATCH[1]}]:-0} + 1))
	done
}

# 20 admitted, 2 pdrop, 3 matched with 3 victims, 4 early, 5 marked, 1 other
cause_every_verdict()
{
	stalled mode front limit 20 min 19 max 20 burst 100
	send fill: count=22 ip udp
	change limit 100 min 0 max 1 burst 1 ecn
	send flood: count=3 ip udp plain: count=4 ip tcp ect: count=5 ip ecn=1 tcp
	run_tc filter add dev $DEV parent 10: matchall action drop
	send filtered: ip udp
}

every_verdict()
{
	local -A seen

	start_tracing choke_family/choke_family_verdict "dev == '$DEV'"
	cause_every_verdict
	count_events 'verdict=([a-z]+)'
	expect "seen[admitted] == 20" "seen[pdrop] == 2" "seen[matched] == 3" "seen[victim] == 3" \
		"seen[early] == 4" "seen[marked] == 5" "seen[other] == 1" "${#seen[@]} == 7"
}

fields()
{
	local -A seen

	start_tracing choke_family/choke_family_verdict "dev == '$DEV'"
	stalled mode auto weights 1 1 dscp EF:2
	send first: count=2 ip udp second: size=777 ip dscp=46 tcp
	check_match "the trace" "$(<"$TRACE/trace")" \
		"dev=$DEV handle=10: verdict=admitted tag=[0-9a-f]{8} class=2 len=777 qlen=3 "

	# Unlike the other modes, this one needs the flow of every packet.
	change mode back min 0
	: >"$TRACE/trace"
	send first: count=2 ip udp second: count=2 ip tcp
	count_events 'tag=([0-9a-f]+)'
	check_eq "the number of events for each tag" "${seen[*]}" "2 2"
}

# The reasons have grown finer from kernel to kernel.
drop_reasons()
{
	local event=skb/kfree_skb known
	local -A seen

	[[ -d $TRACE/events/qdisc/qdisc_drop ]] && event=qdisc/qdisc_drop
	known=$(<"$TRACE/events/$event/format")
	start_tracing $event "common_pid == $burst_pid"
	cause_every_verdict
	count_events 'reason[:=] ?([A-Z_]+)'
	log "$(declare -p seen)"

	case $known in
	*FLOOD_PROTECTION*)
		expect "seen[FLOOD_PROTECTION] == 6" "seen[CONGESTED] == 4" "seen[OVERLIMIT] == 2"
		;;
	*QDISC_CONGESTED*)
		expect "seen[QDISC_CONGESTED] == 10" "seen[QDISC_OVERLIMIT] == 2"
		;;
	*)
		expect "seen[QDISC_DROP] >= 12" "seen[QDISC_DROP] <= 13"
		;;
	esac
}

# A TCP header of four words cannot be split. Any other reason would be what GSO
# left in the skb's control block.
reason_of_a_failed_split()
{
	local event=skb/kfree_skb reason=QDISC_DROP
	local -A seen

	[[ -d $TRACE/events/qdisc/qdisc_drop ]] && event=qdisc/qdisc_drop reason=GENERIC
	stalled split_gso
	try_tc filter add dev $DEV parent 10: matchall action pedit munge offset 32 u8 set 0x40 ||
		missing "act_pedit: $tc_output"
	start_tracing $event "common_pid == $burst_pid"
	send bad: count=3 segments=4 ip tcp
	read_stats
	count_events 'reason[:=] ?([^ ]+)'
	log "$(declare -p seen)"
	expect "stat[other] == 3" "seen[$reason] == 3" "${#seen[@]} == 1"
}

run_tests "$@"
