#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The qdisc on a driver that pushes back (tools/testnic): one that stalls, hands
# packets back, takes them in batches, or has several queues. Each sends on
# through link0, where burst counts a packet once however often it was offered.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/testnic.sh
source "${0%/*}/lib/testnic.sh"

RING=8
QUEUES=4
RATE=10000000

ALL_TESTS="wake_threshold byte_limit"
for mode in $ALL_MODES; do
	ALL_TESTS+=" stalls:$mode requeues:$mode segments:$mode batches:$mode resets:$mode"
	ALL_TESTS+=" queues:$mode"
done
MEMORY_TESTS="stalls:auto segments:auto resets:auto queues:auto stalls:choke resets:choke"
# A slow sender cannot overload the link.
STOCK_KERNEL_TESTS="requeues batches"

# configure DEVICE SETTING=VALUE...
configure()
{
	local pair

	for pair in "${@:2}"; do
		must write_to "$SYSFS/$1/testnic/${pair%=*}" "${pair#*=}"
	done
}

setup()
{
	local device

	link_setup
	run_tc qdisc del dev link0 root
	load_testnic
	require testnic ip_batch "link add "{plain,busy,bql,notso}"0 type testnic" \
		"link add multi0 numtxqueues $QUEUES type testnic"
	mount_sysfs

	for device in {plain,busy,bql,notso,multi}0; do
		configure "$device" peer="$(<"$SYSFS/link0/ifindex")" ring=$RING wake=4
	done
	require ethtool ethtool -K notso0 tso off
	configure busy0 busy=1
	configure bql0 bql=1 ring=256 completion=5000000
	must ip_batch "link set "{plain,busy,bql,notso,multi}"0 up"
}

# use DEVICE RATE QDISC...: a new root qdisc 10: on that device.
use()
{
	DEV=$1
	defer configure "$DEV" rate=$RATE
	configure "$DEV" rate="$2"
	try_tc qdisc del dev "$DEV" root
	run_tc qdisc add dev "$DEV" root handle 10: "${@:3}"
	burst watch link0
}

# Sets qdisc[] to one of this mode that drops early within 100 packets.
choose()
{
	qdisc=(choke_family mode "$1" limit 100 seed 1)
	case $1 in
	choker | chokew) qdisc+=(min 5 low 10 high 15 increment 0.05) ;;
	ward) ;;
	auto) qdisc+=(noexpress) ;;
	*) qdisc+=(min 5 max 90) ;;
	esac
}

read_used()
{
	read -r used <"$SYSFS/$DEV/testnic/used"
}

is_idle()
{
	is_empty && read_used && ((used == 0))
}

# Only the driver's wake-up can restart the qdisc: nothing more is sent.
resume()
{
	configure "$DEV" rate=$RATE
	wait_for 30 is_idle || die "${stat[qlen]} packets never left"
	burst report
}

# About twice the rate for 50 ms, in 640 packets.
overload()
{
	send rounds=20 gap=2500 flood: via="$DEV" count=24 ip udp sport=99 \
		others: via="$DEV" count=8 ip udp sport=1..8
}

wake_threshold()
{
	use plain0 0 pfifo
	send all: via=plain0 count=20 size=1000 ip udp
	read_stats
	expect "stat[qlen] == 20 - RING"

	# A packet a second: the qdisc gets its turn when the fourth has left.
	configure plain0 rate=8000
	burst report 3
	read_stats
	expect "stat[qlen] == 20 - RING"
	burst report 4
	pause 0.1
	read_stats
	expect "stat[qlen] == 20 - RING - 4"
	resume
	expect "got[received] == 20"
}

# 5 ms of the rate are 7 packets, and BQL settles within a few times that.
byte_limit()
{
	use bql0 $RATE pfifo limit 2000
	send all: via=bql0 count=1500 size=1000 ip udp
	burst report 200
	configure bql0 rate=0
	pause 0.1
	read_used
	expect "used >= 6" "used <= 40"
	resume
	expect "got[received] == 1500"
}

stalls()
{
	choose "$1"
	use plain0 0 "${qdisc[@]}"
	send others: via=plain0 count=20 ip udp sport=1..20
	send rounds=100 flood: via=plain0 count=10 ip udp sport=99
	read_stats
	read_used
	expect "used == RING" "stat[qlen] >= 20 - RING" "stat[qlen] <= 100" \
		"stat[drops] == 1020 - RING - stat[qlen]"
	resume
	check_accounts
	expect "got[sent] == 1020" "got[others.received] == 20"
}

# The core keeps a refused packet, and counts it in the qdisc's length.
requeues()
{
	choose "$1"
	use busy0 0 "${qdisc[@]}"
	send others: via=busy0 count=20 ip udp sport=1..20
	read_stats
	expect "stat[requeues] == 1" "stat[qlen] == 20 - RING" "stat[backlog] == 200 * stat[qlen]"

	change limit 99
	configure busy0 rate=$RATE
	overload
	resume
	check_accounts
	expect "got[sent] == 660" "stat[requeues] > 10" "stat[drops] > 0"
}

# The core splits a GSO packet after the qdisc, and the ring fills halfway through.
# It requeues the other segments, and counts each.
segments()
{
	choose "$1"
	use notso0 0 "${qdisc[@]}" nosplit_gso
	send large: via=notso0 count=4 segments=11 size=1000 ip tcp sport=1..4
	read_stats
	expect "stat[requeues] == 11 - RING" "stat[qlen] == 3 + stat[requeues]"
	resume
	check_accounts
	expect "got[received] == 44" "got[skbs] == 44" "stat[requeues] > 11 - RING"
}

# With BQL the core dequeues as many packets at once as the limit has room for.
batches()
{
	choose "$1"
	use bql0 $RATE "${qdisc[@]}"
	overload
	resume
	check_accounts
	expect "got[sent] == 640" "stat[drops] > 0"
}

# Going down discards the queue and a requeued packet, and leaves no count behind.
resets()
{
	choose "$1"
	use busy0 0 "${qdisc[@]}"
	send lost: via=busy0 count=20 ip udp sport=1..20
	must ip_batch "link set busy0 down" "link set busy0 up"
	read_stats
	expect "stat[requeues] == 1" "stat[qlen] == 0" "stat[backlog] == 0" "stat[memory_used] == 0"

	send later: via=busy0 count=20 ip udp sport=1..20
	resume
	expect "got[lost.received] == 0" "got[later.received] == 20" "stat[backlog] == 0"
}

# The queues overtake each other, so this cannot ask for the order of arrival.
queues()
{
	local queue drops=0 held=0 dropping=0

	choose "$1"
	use multi0 0 mq
	for ((queue = 1; queue <= QUEUES; queue++)); do
		run_tc qdisc add dev multi0 parent 10:$queue handle 2$queue: "${qdisc[@]}"
	done
	send others: via=multi0 count=160 ip udp sport=100..259
	send rounds=50 flood: via=multi0 count=10 ip udp sport=99
	for ((queue = 1; queue <= QUEUES; queue++)); do
		HANDLE=2$queue: read_stats
		expect "stat[qlen] > 0" "stat[qlen] <= 100"
		held=$((held + stat[qlen])) drops=$((drops + stat[drops]))
		dropping=$((dropping + (stat[drops] > 300)))
	done
	read_stats
	expect "dropping == 1" "stat[qlen] == held" "stat[drops] == drops" \
		"held + drops == 660 - QUEUES * RING"

	resume
	expect "got[received] == 660 - drops" "stat[backlog] == 0"
	for ((queue = 1; queue <= QUEUES; queue++)); do
		HANDLE=2$queue: read_stats
		expect "stat[memory_used] == 0"
	done
}

run_tests "$@"
