#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The qdisc works wherever qdiscs go.

# shellcheck source=selftests/net/lib/flows.sh
source "${0%/*}/lib/flows.sh"

ALL_TESTS="
	as_root
	under:htb
	under:hfsc
	under:tbf
	under:prio
	on_ifb
	on_each_queue
	stab_on_itself
	stab_on_the_root
	default_qdisc
	autoload
"

DEFAULT_QDISC=/proc/sys/net/core/default_qdisc
# RED drops nothing, so only a match can cost a packet.
OPTIONS="limit 200 min 30 max 150 probability 0"

setup()
{
	link_setup
}

as_root()
{
	local mode

	for mode in $ALL_MODES; do
		context=$mode
		at_root mode "$mode"
		send rounds=50 a: ip udp b: ip6 tcp
		settle
		check_accounts
		expect "got[received] == 100"
	done
}

# On a link of 500 packets a second: a flood of 1000, and 50 of light flows.
protects()
{
	send rounds=75 gap=20000 flood: count=20 size=1000 "$ROUTE" ip udp \
		light: size=1000 "$ROUTE" ip tcp sport=1..75
	settle
	check_accounts
	expect "stat[victims] > 200" "stat[pdrop] == 0" "got[light.received] == 75" \
		"got[flood.received] > 450"
	HANDLE=1: read_stats
	expect "stat[qlen] == 0 && stat[backlog] == 0" "stat[packets] == got[received]"
}

under()
{
	local add="add dev $DEV" parent=1:1

	link_reset
	case $1 in
	htb)
		run_tc qdisc "$add" root handle 1: htb default 1
		run_tc class "$add" parent 1: classid 1:1 htb rate 4mbit
		;;
	hfsc)
		run_tc qdisc "$add" root handle 1: hfsc default 1
		run_tc class "$add" parent 1: classid 1:1 hfsc ls rate 4mbit ul rate 4mbit
		;;
	tbf | prio)
		run_tc qdisc "$add" root handle 1: tbf rate 4mbit burst 10000 limit 100000
		;;&
	prio)
		run_tc qdisc "$add" parent 1:1 handle 2: prio
		parent=2:2
		;;
	esac
	run_tc qdisc "$add" parent $parent handle 10: choke_family "$OPTIONS"
	protects
}

on_ifb()
{
	DEV=ifb9 ROUTE=via=port0
	require ifb ip link add $DEV up type ifb
	add_port
	shaped 4mbit "$OPTIONS"
	protects
}

# Each instance knows only its own flows.
on_each_queue()
{
	local queue

	DEV=multi0
	must ip link add $DEV up numtxqueues 4 type dummy
	burst watch $DEV
	run_tc qdisc add dev $DEV root handle 1: mq
	for queue in 1 2 3 4; do
		run_tc qdisc add dev $DEV parent 1:$queue handle 1$queue: choke_family \
			mode back min 0 history 64 probability 0
	done
	send rounds=10 flows: count=60 ip udp sport=1..60
	burst report 60
	expect "got[received] == 60"

	for queue in 1 2 3 4; do
		HANDLE=1$queue: read_stats
		expect "stat[matched] == 9 * stat[packets]"
	done
	HANDLE=1: read_stats
	expect "stat[packets] == 60" "stat[drops] == 540"
}

stab_on_itself()
{
	link_reset
	run_tc qdisc add dev $DEV root handle 10: stab overhead 30 choke_family split_gso
	send plain: count=3 ip udp big: segments=10 size=1000 ip tcp
	settle
	expect "got[received] == 13" "stat[bytes] == got[bytes] + 13 * 30"
}

# The usual place: on the shaper. Every segment of a split packet is charged.
stab_on_the_root()
{
	link_reset
	run_tc qdisc add dev $DEV root handle 1: stab overhead 30 ets bands 2
	run_tc qdisc add dev $DEV parent 1:1 handle 2: plug
	run_tc qdisc add dev $DEV parent 1:2 handle 10: choke_family split_gso
	stall
	send plain: count=3 ip udp big: segments=10 size=1000 ip tcp
	read_stats
	expect "stat[backlog] == 3 * 230 + 10 * 1030"
	drain
	expect "stat[bytes] == got[bytes] + 13 * 30"
	HANDLE=1: read_stats
	expect "stat[qlen] == 0 && stat[backlog] == 0"
}

# The setting is global, and only the first network namespace has the file.
set_default_qdisc()
{
	nsenter --target $PPID --net tee $DEFAULT_QDISC <<<"$1" >/dev/null
}

default_qdisc()
{
	local old

	old=$(nsenter --target $PPID --net cat $DEFAULT_QDISC) || missing $DEFAULT_QDISC
	require_module tun
	defer set_default_qdisc "$old"
	must set_default_qdisc choke_family

	DEV=tap0 HANDLE=0:
	burst tap $DEV
	defer ip_batch "link del $DEV" "link del multi1"
	must ip_batch "link set $DEV up" "link add multi1 up numtxqueues 2 type ifb"
	burst watch $DEV
	send all: count=10 ip udp
	settle
	check_match $DEV "$tc_output" '"kind":"choke_family"'
	check_eq mode "${stat[mode]}" auto
	check_eq express "${stat[express]}" true
	expect "stat[limit] == 10240" "stat[packets] == 10"

	run_tc qdisc show dev multi1
	check_match multi1 "$tc_output" '"kind":"mq".*"kind":"choke_family".*"kind":"choke_family"'
}

unload()
{
	rmmod sch_choke_family 2>/dev/null
}

autoload()
{
	local device

	require "the module to be installed" modinfo sch_choke_family
	for device in $DEV ifb9 multi0; do
		try_tc qdisc del dev "$device" root
	done
	wait_for 1 unload || missing "a module that nothing else uses"
	defer modprobe sch_choke_family

	at_root mode auto
	check "the module is not loaded" test -d /sys/module/sch_choke_family
	send all: count=10 ip udp
	settle
	expect "got[received] == 10"
}

run_tests "$@"
