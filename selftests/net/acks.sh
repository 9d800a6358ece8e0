#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The ACK filter drops an ACK only if a later one says all that it does.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	superseded
	news_is_kept
	two_are_kept
	other_connections:flow
	other_connections:none
	order_with_express
	parents:htb parents:hfsc parents:tbf parents:drr
"
MEMORY_TESTS="superseded order_with_express parents:hfsc"

ACK="padded=1 size=160"
SACK="doff=8 sack"
SACKS="doff=10 sack length=18"
STAMP="doff=8 timestamps"

declare -A QDISC=(
	[htb]="default 1" [hfsc]="default 1" [tbf]="rate 1mbit burst 5000 limit 50000" [drr]=""
)
declare -A CLASS=([htb]="rate 1mbit quantum 1514" [hfsc]="sc rate 1mbit" [drr]="")
declare -A PEEKS=([hfsc]=2)

setup()
{
	link_setup
}

# pairs COUNT: for each line "OLD|NEW" of the input, COUNT of the old ACK leave, and
# the new one. A side that starts with a field is of plain IPv4 and TCP.
pairs()
{
	local old new

	stalled ack_filter aggressive noexpress
	while IFS='|' read -r old new; do
		context="'$old' before '$new'"
		[[ ${old%% *} != *=* ]] || old="ip tcp $old"
		[[ ${new%% *} != *=* ]] || new="ip tcp $new"
		send old: "$ACK $old" new: "$ACK $new"
		release
		burst report $(($1 + 1))
		expect "got[old.received] == $1" "got[new.received] == 1" "got[reordered] == 0"
		burst watch $DEV
		stall
	done
	context=
	drain
	expect "stat[drops] == stat[acks_filtered]" "stat[other] == stat[acks_filtered]" \
		"stat[backlog] == 0" "stat[memory_used] == 0"
}

superseded()
{
	pairs 0 <<-EOF
		ack=1|ack=2
		ack=0xffffffff|ack=5
		ack=0x7fffffff|ack=0x80000000
		ack=1 window=100|ack=2 window=99
		ack=1 flags=0x50|ack=2 flags=0x50
		ack=1|ack=2 doff=6 option
		ack=1 $STAMP value=7 echo=3|ack=2 $STAMP value=7 echo=3
		ack=1 $STAMP value=0xffffffff echo=0xffffffff|ack=2 $STAMP value=1 echo=1
		ack=1|ack=1 $SACK start=10 end=20
		ack=1 $SACK start=10 end=20|ack=1 $SACK start=10 end=30
		ack=1 $SACK start=10 end=20|ack=20
		ack=1 $SACK start=10 end=20|ack=1 $SACKS start=30 end=40 block start=10 end=20
		ack=0xffffff00 $SACK start=0xfffffff0 end=8|ack=0xffffff00 $SACK start=0xfffffff0 end=9
		ip ecn=2 tcp ack=1|ip ecn=2 tcp ack=2
		ip6 tcp ack=1|ip6 tcp ack=2
		ip ip6 tcp ack=1|ip ip6 tcp ack=2
		svlan vlan pppoe ip6 tcp ack=1|svlan vlan pppoe ip6 tcp ack=2
	EOF
}

news_is_kept()
{
	pairs 1 <<-EOF
		ack=1|ack=1
		ack=2|ack=1
		ack=5|ack=0xffffffff
		ack=1 seq=1|ack=2 seq=2
		ack=1 window=100|ack=1 window=200
		ack=1 window=200|ack=1 window=100 $SACK start=10 end=20
		ack=1 window=0|ack=2
		ack=1|ack=2 window=0
		ack=1 flags=0x50|ack=2
		ack=1|ack=2 flags=0x50
		ack=1 flags=0x90|ack=2
		ack=1 ae=1|ack=2
		ack=1 flags=0x11|ack=2 flags=0x11
		ack=1 flags=0x12|ack=2 flags=0x12
		ack=1 flags=0x14|ack=2 flags=0x14
		ack=1 flags=0x30|ack=2 flags=0x30
		ack=1 flags=0|ack=2 flags=0
		ip ecn=1 tcp ack=1|ip ecn=2 tcp ack=2
		ip ecn=3 tcp ack=1|ip ecn=3 tcp ack=2
		ip6 ecn=3 tcp ack=1|ip6 ecn=3 tcp ack=2
		ip ecn=3 ip6 tcp ack=1|ip ecn=3 ip6 tcp ack=2
		ack=1 $SACK start=10 end=20|ack=2
		ack=1 $SACK start=10 end=20|ack=15
		ack=1 $SACK start=10 end=20|ack=1 $SACK start=10 end=20
		ack=1 $SACK start=10 end=20|ack=2 $SACK start=11 end=30
		ack=1 $SACKS start=30 end=40 block start=10 end=20|ack=2 $SACK start=30 end=50
		ack=0xffffff00 $SACK start=0xfffffff0 end=8|ack=0xfffffff8
		ack=30 $SACK start=10 end=20|ack=40
		ack=5 $SACK start=0xfffffff0 end=2|ack=40
		ack=1 $SACKS start=12 end=14 block start=10 end=20|ack=40
		ack=1 $STAMP value=7|ack=2
		ack=1 $STAMP value=7|ack=2 $STAMP value=6
		ack=1 $STAMP echo=1|ack=2 $STAMP echo=0xffffffff
		ack=1 doff=6 option|ack=2 doff=6 option
		ack=1 doff=6 option kind=8|ack=2 $STAMP
		ack=1 doff=6 option length=0|ack=2
		ack=1 doff=6 option length=3|ack=2
		ack=1|ack=2 doff=6 option length=1
		ack=1 $SACK length=9|ack=2
		ack=1 doff=4|ack=2
		ack=1 doff=15|ack=2
		ack=1|ack=2 doff=15
		ack=1 option|ack=2
		ack=1|ack=2 option
		ip6 tcp ack=1 option|ip6 tcp ack=2
		ip more=1 tcp ack=1|ip more=1 tcp ack=2
		ipopts tcp ack=1|ipopts tcp ack=2
		ip6 dstopts tcp ack=1|ip6 dstopts tcp ack=2
	EOF
}

two_are_kept()
{
	stalled ack_filter noexpress
	send old: count=8 "$ACK" ip tcp ack=1..8 new: count=2 "$ACK" ip tcp ack=9..10
	drain
	check_accounts
	expect "got[old.received] == 0" "got[new.received] == 2" "stat[acks_filtered] == 8"

	context="with news between"
	stalled ack_filter noexpress
	send a: "$ACK" ip tcp ack=1 news: "$ACK" ip tcp ack=2 doff=6 option \
		a: count=2 "$ACK" ip tcp ack=3..4
	drain
	expect "got[received] == 4"

	context="in two classes"
	stalled ack_filter aggressive noexpress diffserv3
	send a: "$ACK" ip dscp=46 tcp ack=1 a: "$ACK" ip tcp ack=2
	drain
	expect "got[received] == 2"

	context="by default"
	stalled noexpress
	send a: count=10 "$ACK" ip tcp ack=1..10
	drain
	expect "got[received] == 10"
}

# Whatever the key, each connection keeps its own last ACK.
other_connections()
{
	local headers streams='' n=0

	for headers in "ip tcp" "ip tcp sport=7" "ip tcp dport=7" "ip "{src,dst}"=192.0.2.7 tcp" \
		       "ip6 tcp" "ip6 "{src,dst}"=2001:db8::7 tcp" "vlan id=7 ip tcp"; do
		streams+=" s$((++n)): $ACK $headers ack=${n}1..${n}4"
	done
	stalled ack_filter aggressive noexpress key "$1"
	send rounds=4 "$streams" data: ip tcp sport=8 call: ip udp
	drain
	check_losses
	for ((; n; n--)); do
		expect "got[s$n.received] == 1"
	done
	expect "got[data.received] == 4" "got[call.received] == 4"
}

# The mixed stream is one connection, whose data no ACK may pass.
order_with_express()
{
	local form

	for form in "" aggressive; do
		context=$form
		at_root rate 500kbit ack_filter "$form"
		send rounds=300 gap=10000 upload: size=1000 ip tcp sport=1..4 \
			acks: count=8 "$ACK" ip tcp sport=5 ack=1..1000000 \
			mixed: count=3 "$ACK" ip6 tcp ack=1..1000000 mixed: size=100 ip6 tcp \
			sparse: "$ACK" ip tcp sport=6 ack=1..1000000
		settle
		check_losses
		expect "got[acks.reordered] + got[mixed.reordered] + got[sparse.reordered] == 0" \
			"stat[acks_filtered] > 0" "stat[express_packets] > 0"
	done
}

# Two levels of the parent must agree with a queue of one ACK, whose length changes.
parents()
{
	local level classid len

	require_module "sch_$1"
	gate
	for level in 3 4; do
		run_tc qdisc add dev $DEV parent "${classid:-1:2}" handle $level: "$1" "${QDISC[$1]}"
		classid=$level:1
		[[ $1 == tbf ]] ||
			run_tc class add dev $DEV parent $level: classid $classid "$1" "${CLASS[$1]}"
		[[ $1 != drr ]] || run_tc filter add dev $DEV parent $level: matchall classid $classid
	done
	run_tc qdisc add dev $DEV parent 4:1 handle 10: choke_family ack_filter aggressive

	for len in 80 160; do
		stall
		send old: count=5 padded=1 size=120 ip tcp ack=1..5 new: padded=1 size=$len ip tcp ack=6
		for HANDLE in 3: 4: 10:; do
			context="$HANDLE with $len bytes"
			read_stats
			# Each hfsc peeks at one, which is then out of reach.
			expect "stat[qlen] <= 1 + ${PEEKS[$1]:-0}" "stat[backlog] == len + 120 * (stat[qlen] - 1)"
		done
		drain
		check_accounts
		for HANDLE in 3: 4: 10:; do
			read_stats
			expect "stat[qlen] == 0" "stat[backlog] == 0"
		done
	done
	expect "got[new.received] == 2"
}

run_tests "$@"
