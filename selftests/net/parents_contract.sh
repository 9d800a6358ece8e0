#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What parents expect of a child, each point in the one state that tries it.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	arrival_evicts_all
	arrival_evicts_last
	peeked_packet_is_safe
	segments_evict_older_packets
	segments_evict_each_other
	netem_keeps_a_packet:drr
	netem_keeps_a_packet:qfq
	netem_comes_up_empty
	limit_falls
	change_keeps_class_active
	idle_period_starts
	settings_are_dumped
	classes_take_no_child
"
MEMORY_TESTS="
	arrival_evicts_all
	peeked_packet_is_safe
	segments_evict_each_other
	netem_keeps_a_packet:qfq
"

# These pass packets down at once. hfsc_rt has a real-time curve, and peeks.
PARENTS="htb hfsc hfsc_rt drr qfq ets prio tbf"

# Every arrival is compared with the head, and RED drops nothing.
HEAD_MATCH=(mode front limit 100 min 0 max 100 burst 1 probability 0)

setup()
{
	link_setup
}

# add_parent KIND UNDER MAJOR: its one class is MAJOR:1.
add_parent()
{
	local qdisc=(qdisc add dev "$DEV" parent "$2" handle "$3:" "${1%_rt}")
	local class=(class add dev "$DEV" parent "$3:" classid "$3:1" "${1%_rt}")

	case $1 in
	htb)
		run_tc "${qdisc[@]}" default 1
		run_tc "${class[@]}" rate 100mbit quantum 1514
		;;
	hfsc)
		run_tc "${qdisc[@]}" default 1
		run_tc "${class[@]}" ls rate 100mbit
		;;
	hfsc_rt)
		run_tc "${qdisc[@]}" default 1
		run_tc "${class[@]}" sc rate 100mbit
		;;
	drr | qfq)
		run_tc "${qdisc[@]}"
		run_tc "${class[@]}"
		run_tc filter add dev $DEV parent "$3:" matchall classid "$3:1"
		;;
	ets) run_tc "${qdisc[@]}" bands 1 ;;
	prio) run_tc "${qdisc[@]}" bands 2 priomap 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 ;;
	tbf) run_tc "${qdisc[@]}" rate 100mbit burst 300 limit 1 ;;
	netem) run_tc "${qdisc[@]}" delay 1ms ;;
	esac
}

# stalled_under CHAIN OPTION...: a new qdisc 10: under parents such as hfsc/tbf.
stalled_under()
{
	local kind major=3 under=1:2

	context=$1
	gate
	for kind in ${1//\// }; do
		add_parent "$kind" $under $major
		under=$((major++)):1
	done
	run_tc qdisc add dev $DEV parent $under handle 10: choke_family "${@:2}"
	stall
}

check_tree_is_empty()
{
	local counted='"(qlen|backlog)":[1-9]'

	run_tc qdisc show dev $DEV
	[[ ! $tc_output =~ $counted ]] || fail "a level still counts packets: $tc_output"
}

check_drains_and_forwards()
{
	drain
	check_tree_is_empty
	send probe: ip udp sport=999
	burst report $((got[received] + 1))
	settle
	check_accounts
	check_tree_is_empty
	expect "got[probe.received] == 1"
}

# WARD drops two queued packets of one flow and admits a third of another.
arrival_evicts_all()
{
	local chain

	for chain in htb hfsc drr ets prio hfsc/{htb,hfsc,drr,ets,prio} hfsc/prio/prio; do
		stalled_under "$chain" mode choke
		send pair: count=2 ip udp sport=1
		change mode ward limit 3
		send third: size=100 ip udp sport=2
		read_stats
		expect "stat[victims] == 2" "stat[qlen] == 1"
		HANDLE=3: read_stats
		expect "stat[qlen] == 1" "stat[backlog] == 100"
		change mode choke limit 1000
		check_drains_and_forwards
		expect "got[third.received] == 1"
	done
}

# The class must go idle, and come back with the next packet.
arrival_evicts_last()
{
	local chain

	for chain in htb hfsc drr qfq ets prio {hfsc,drr,qfq}/{htb,hfsc,prio}; do
		stalled_under "$chain" "${HEAD_MATCH[@]}"
		send pair: count=2 ip udp sport=1
		read_stats
		expect "stat[victims] == 1" "stat[matched] == 1"
		HANDLE=3: read_stats
		expect "stat[qlen] == 0" "stat[backlog] == 0"
		send next: ip udp sport=2
		check_drains_and_forwards
		expect "got[next.received] == 1"
	done
}

# hfsc peeks at the first packet, and sets a deadline by its length.
peeked_packet_is_safe()
{
	local chain

	for chain in hfsc_rt hfsc_rt/prio hfsc/hfsc_rt; do
		stalled_under "$chain" "${HEAD_MATCH[@]}"
		send head: ip udp sport=1 rest: count=20 size=100 ip udp sport=1
		read_stats
		expect "stat[victims] == 10" "stat[qlen] == 1" "stat[backlog] == 200"
		check_drains_and_forwards
		expect "got[head.received] == 1"
	done
}

# tbf counts the segments of a GSO packet only after it has enqueued them all.
# Victims that it hears of meanwhile must not make it look empty...
segments_evict_older_packets()
{
	local chain older

	for chain in {hfsc,htb,drr,qfq,ets}/tbf hfsc/tbf/prio hfsc/prio/tbf; do
		for older in 1 2; do
			stalled_under "$chain" mode choke
			send older: count=$older ip tcp sport=1
			change "${HEAD_MATCH[@]}"
			send gso: segments=$((older + 1)) ip tcp sport=1
			check_drains_and_forwards
			expect "stat[matched] > 0"
		done
	done
}

# ...nor leave it empty when it is about to report a success. Its class would
# then be served with nothing to send, and hold up the neighbour.
segments_evict_each_other()
{
	local chain

	for chain in drr/{tbf,tbf/prio,prio/tbf}; do
		stalled_under "$chain" "${HEAD_MATCH[@]}"
		run_tc class add dev $DEV parent 3: classid 3:2 drr
		send gso: segments=2 ip tcp sport=1  neighbour: priority=0x30002 ip udp
		drain
		expect "stat[matched] == 1" "got[neighbour.received] == 1"
		check_drains_and_forwards
	done
}

# netem hands packets down only when it is asked for one. If that leaves it
# empty, a qfq that has another weight to serve follows a NULL pointer.
netem_keeps_a_packet()
{
	local chain neighbour=("$1")

	if [[ $1 == qfq ]]; then
		require_quiet_qfq
		neighbour+=(weight 2)
	fi
	for chain in "$1"/{netem,netem/prio,prio/netem}; do
		stalled_under "$chain" "${HEAD_MATCH[@]}" nosplit_gso
		run_tc class add dev $DEV parent 3: classid 3:2 "${neighbour[@]}"
		send pair: count=2 ip udp  neighbour: priority=0x30002 ip udp
		pause 0.01
		drain
		expect "stat[victims] == 1" "stat[matched] == 0" \
			"got[pair.received] == 1" "got[neighbour.received] == 1"
		change memory_limit 4096
		send large: segments=8 size=1000 ip tcp
		pause 0.01
		check_drains_and_forwards
		expect "stat[pdrop] == 0"
	done
}

# A filter's drops can still empty it. Its parent then gives up on the
# neighbour too, until the qdisc is run again.
netem_comes_up_empty()
{
	local chain

	for chain in drr/netem drr/netem/prio drr/prio/netem; do
		stalled_under "$chain" mode choke
		run_tc class add dev $DEV parent 3: classid 3:2 drr
		run_tc filter add dev $DEV parent 10: matchall action drop
		send pair: count=2 ip udp  neighbour: priority=0x30002 ip udp
		pause 0.01
		release
		burst report 1
		expect "got[neighbour.received] == 1"
		run_tc filter del dev $DEV parent 10:
		check_drains_and_forwards
	done
}

limit_falls()
{
	local chain

	for chain in $PARENTS hfsc/tbf hfsc_rt/prio; do
		stalled_under "$chain" mode choke
		send many: count=20 ip udp sport=1..20
		change limit 1
		HANDLE=3: read_stats
		expect "stat[qlen] == 1" "stat[backlog] == 200"
		change limit 1000
		check_drains_and_forwards
		expect "stat[pdrop] == 19"
	done
}

# A change that drops nothing has nothing to tell the parents.
change_keeps_class_active()
{
	local chain

	for chain in $PARENTS netem; do
		stalled_under "$chain" mode choke
		change limit 500
		send few: count=3 ip udp sport=1..3
		change mode auto noexpress
		run_tc qdisc replace dev $DEV handle 10: choke_family mode choke limit 100
		check_drains_and_forwards
		expect "stat[drops] == 0"
	done
}

# Most parents never ask an empty child for a packet, so RED cannot wait for
# that to learn that the link is idle.
idle_period_starts()
{
	local chain

	for chain in $PARENTS; do
		stalled_under "$chain" limit 100 min 10 max 20 burst 10 bandwidth 100mbit
		send many: count=60 ip udp sport=1..60
		drain
		expect "stat[early] > 0"
		mark_stats
		pause 0.2
		send few: count=5 ip udp sport=61..65
		settle
		expect "delta[drops] == 0" "got[few.received] == 5"
	done
}

settings_are_dumped()
{
	local options=(mode choker limit 77 key hosts weights 3 4 dscp ef:2 seed 5) chain wanted

	at_root "${options[@]}"
	read_stats
	wanted=${qdisc_json#*\"options\":}
	wanted=${wanted%%\"bytes\"*}
	check_match "the dump at the root" "$wanted" '"limit":77.*"weights":\[3,4\]'

	for chain in $PARENTS netem hfsc/tbf; do
		stalled_under "$chain" "${options[@]}"
		read_stats
		check "the dump differs: $qdisc_json" \
			test "${qdisc_json#*\"options\":"$wanted"}" != "$qdisc_json"
		run_tc class show dev $DEV parent 10:
		check_match "the classes" "$tc_output" '10:1.*10:2'
	done
}

classes_take_no_child()
{
	local request

	stalled_under htb mode choker weights 1 2
	send few: count=3 ip udp sport=1..3

	for request in "qdisc "{add,replace}" dev $DEV parent 10:"{0,1,2,3}" handle 20: pfifo" \
		"qdisc add dev $DEV parent 10:1 choke_family" \
		"qdisc del dev $DEV parent 10:"{1,3} \
		"class del dev $DEV classid 10:"{1,3} \
		"class "{add,change}" dev $DEV parent 10: classid 10:"{1,3} \
		"filter add dev $DEV parent 10:1 matchall classid 10:2"; do
		context=$request
		check "it was accepted" fails try_tc "$request"
		read_stats
		expect "stat[qlen] == 3"
	done

	context=
	run_tc class show dev $DEV parent 10:
	check_match "the classes" "$tc_output" '10:1.*10:2'
	check_drains_and_forwards
}

fails()
{
	! "$@"
}

run_tests "$@"
