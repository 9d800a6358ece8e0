#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# How a packet finds its class, and what "tc -s class show" says of it.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	dscp:choker
	dscp:chokew
	dscp:auto
	priority
	filter:u32
	filter:flower
	filter:fw
	filter:bpf
	precedence
	no_such_class
	filter_verdicts:choker
	filter_verdicts:auto
	statistics:choker
	statistics:chokew
	statistics:auto
	fewer_classes
"
MEMORY_TESTS="filter:u32 filter_verdicts:auto fewer_classes"

# class[2.qlen] and so on
declare -A class

setup()
{
	link_setup
	add_port
}

# Older versions of tc have no JSON for classes.
read_classes()
{
	local word second rest number
	local sent='^bytes ([0-9]+) pkt \(dropped ([0-9]+)'

	class=([count]=0)
	while read -r word second rest; do
		case $word in
		class)
			number=
			[[ $second == choke_family ]] || continue
			number=${rest#10:}
			number=${number%% *}
			class[count]=$((class[count] + 1))
			;;
		Sent)
			[[ $number && $rest =~ $sent ]] || continue
			class[$number.bytes]=$second
			class[$number.packets]=${BASH_REMATCH[1]}
			class[$number.drops]=${BASH_REMATCH[2]}
			;;
		backlog)
			class[$number.qlen]=${rest%%p*}
			;;
		matched)
			# shellcheck disable=SC2086 # pairs of words
			set -- $word $second $rest
			while (($#)); do
				class[$number.$1]=$2
				shift 2
			done
			;;
		esac
	done < <(tc -s class show dev $DEV)
}

# queued N...: how many packets each class holds.
queued()
{
	local number=0 length

	read_classes
	expect "class[count] == $#"
	for length; do
		expect "class[$((++number)).qlen] == $length"
	done
}

add_filter()
{
	try_tc filter add dev $DEV parent 10: "$@" && return
	[[ $tc_output == *"not found"* ]] && missing "$tc_output"
	die "tc filter add $*: $tc_output"
}

dscp()
{
	local outer ip streams=

	stalled mode "$1" weights 1 1 1 1 dscp EF:2,af41:3,0:1 default_class 4
	for outer in "" vlan "svlan vlan" pppoe; do
		for ip in ip ip6; do
			streams+=" ef: via=port0 $outer $ip dscp=46 ecn=1 udp"
			streams+=" af41: count=2 via=port0 $outer $ip dscp=34 tcp"
			streams+=" unmapped: count=3 via=port0 $outer $ip dscp=47 udp"
		done
	done
	# A frame with no DSCP is not one with DSCP 0.
	send "$streams" zero: ip udp arp: arp
	queued 1 8 16 25
}

priority()
{
	stalled mode choker weights 1 1 1
	send second: count=2 priority=0x100002 ip udp third: count=3 priority=0x100003 ip udp \
		other_qdisc: priority=0x200002 ip udp no_major: priority=2 ip udp
	queued 2 2 3
}

filter()
{
	# Classic BPF: the byte at 23, IPv4's protocol, is 6.
	local is_tcp="4,48 0 0 23,21 0 1 6,6 0 0 4294967295,6 0 0 0"

	stalled mode choker weights 1 1
	case $1 in
	u32) add_filter protocol ip u32 match ip protocol 6 0xff classid 10:2 ;;
	flower) add_filter protocol ip flower ip_proto tcp classid 10:2 ;;
	fw) add_filter handle 7 fw classid 10:2 ;;
	bpf) add_filter bpf bytecode "'$is_tcp'" classid 10:2 ;;
	esac
	send chosen: count=3 mark=7 ip tcp other: count=2 mark=8 ip udp
	queued 2 3

	run_tc filter del dev $DEV parent 10:
	send chosen: mark=7 ip tcp
	queued 3 3
}

precedence()
{
	stalled mode auto weights 1 1 1 1 dscp EF:3 default_class 4
	add_filter handle 7 fw classid 10:1
	send filter: mark=7 priority=0x100002 ip dscp=46 udp \
		priority: count=2 priority=0x100002 ip dscp=46 udp \
		dscp: count=3 ip dscp=46 udp default: count=4 ip udp
	queued 1 2 3 4
}

# The next rule decides then.
no_such_class()
{
	stalled mode choker weights 1 1 1 dscp EF:2 default_class 3
	add_filter handle 7 fw classid 10:9
	send filter: mark=7 ip dscp=46 udp priority: priority=0x100004 ip dscp=46 udp \
		zero: priority=0x100000 ip udp
	queued 0 2 1
}

filter_verdicts()
{
	stalled mode "$1" weights 1 1
	add_filter handle 1 fw action drop
	add_filter handle 2 fw action mirred egress redirect dev port1
	add_filter handle 3 fw classid 10:2 action pass
	send dropped: count=3 mark=1 ip udp passed: count=2 mark=3 ip udp
	read_stats
	expect "stat[other] == 3" "stat[drops] == 3"
	queued 0 2

	# A packet that an action takes away is not lost.
	send stolen: count=4 mark=2 ip udp
	drain
	expect "stat[other] == 3" "stat[drops] == 3" "got[received] == 2" \
		"got[passed.received] == 2"
}

statistics()
{
	local key number

	stalled mode "$1" limit 100 weights 1 2 5 dscp EF:2
	send rounds=200 1: size=300 ip udp 2: size=500 ip dscp=46 udp sport=1..4
	read_stats
	read_classes
	expect "class[1.qlen] + class[2.qlen] == stat[qlen]" \
		"class[1.weight] == 1 && class[2.weight] == 2 && class[3.weight] == 5"

	drain
	read_classes
	for number in 1 2; do
		expect "class[$number.packets] == got[$number.received]" \
			"class[$number.bytes] == got[$number.bytes]" \
			"class[$number.drops] == 200 - got[$number.received]" \
			"class[$number.drops] > 0" "class[$number.qlen] == 0"
	done
	for key in matched victims early pdrop other marked packets drops; do
		expect "class[1.$key] + class[2.$key] == stat[$key]" "class[3.$key] == 0"
	done
}

# Packets outlive their class.
fewer_classes()
{
	stalled mode choker weights 1 1 1
	send rounds=5 first: ip udp third: priority=0x100003 ip udp
	change weights 1 1
	read_classes
	read_stats
	expect "class[count] == 2" "class[1.qlen] == 5" "stat[qlen] == 10"
	drain
	check_accounts
	expect "got[received] == 10"
	queued 0 0
}

run_tests "$@"
