#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "rate RATE shared": one rate for the instances under mq.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/departures.sh
source "${0%/*}/lib/departures.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "${0%/*}/lib/experiment.sh"
# shellcheck source=selftests/net/lib/testnic.sh
source "${0%/*}/lib/testnic.sh"

ALL_TESTS="
	total:1:1
	total:1:64
	total:100:64
	whole_gso_packets
	the_last_rate_holds
	only_members_share
	a_window_cannot_overflow
	a_moved_device_starts_afresh
	lone_flow
	equal_flows
	spread_flood
	confined_flood
"
MEMORY_TESTS="the_last_rate_holds a_moved_device_starts_afresh"
STOCK_KERNEL_TESTS="a_window_cannot_overflow
	total:100:64 lone_flow equal_flows spread_flood confined_flood"

# RED that never drops.
FIFO="mode choke limit 20000 min 19998 max 19999"

setup()
{
	link_setup
	departures_setup
	DEV=multi0
	must ip link add $DEV up numtxqueues 4 type dummy
}

# members OPTION...: qdiscs 11: to 14: on the four queues.
members()
{
	local queue

	link_reset
	run_tc qdisc add dev "$DEV" root handle 1: mq
	for queue in 1 2 3 4; do
		run_tc qdisc add dev "$DEV" parent 1:$queue handle 1$queue: choke_family "$@"
	done
}

# sends_at KBIT COUNT BYTES: so many packets of that size left at this rate, within 2%.
sends_at()
{
	local kbit

	HANDLE=1: settle
	departures
	kbit=$((($2 - 1) * $3 * 8000000 / left[span]))
	log "$kbit kbit/s"
	expect "left[frames] == $2" "100 * $kbit >= 98 * $1" "100 * $kbit <= 102 * $1"
}

# A size table makes each packet 1 MiB, and 2^18 of them come before the next update.
a_window_cannot_overflow()
{
	link_reset
	run_tc qdisc add dev "$DEV" root handle 10: stab overhead 1048512 choke_family "$FIFO" \
		memory_limit 64kb rate 1kbit shared
	send a: count=2 size=64 ip udp sport=1 b: count=$(((1 << 18) - 1)) size=64 ip udp sport=2
	pause 0.1
	run_tc qdisc change dev "$DEV" handle 10: choke_family rate 1gbit
	settle
	expect "stat[packets] + stat[drops] == (1 << 18) + 1"
}

# total MBIT FLOWS: the queues run empty one after the other.
total()
{
	local count=$(($1 > 1 ? 2000 : 800))

	members "$FIFO" rate "$1mbit" shared
	departures
	send data: count=$count size=1500 ip udp sport=1.."$2"
	sends_at $(($1 * 1000)) $count 1500
}

# Each takes far longer than the time between two updates.
whole_gso_packets()
{
	members "$FIFO" nosplit_gso rate 20mbit shared
	departures
	send data: count=300 segments=40 size=1500 ip tcp sport=1..32
	sends_at 20000 300 60000
}

# rates_are BYTES...: of each queue, per second.
rates_are()
{
	local queue=0 rate

	for rate; do
		HANDLE=1$((++queue)): read_stats
		check_match "the rate of queue $queue" "${stat[rate]-unlimited}" "^$rate$"
	done
}

the_last_rate_holds()
{
	members rate 8mbit shared
	HANDLE=12: change rate 16mbit
	rates_are 2000000 2000000 2000000 2000000
	HANDLE=13: change limit 500
	HANDLE=14: change noshared rate 24mbit
	rates_are 2000000 2000000 2000000 3000000
	HANDLE=11: change unlimited
	rates_are unlimited 2000000 2000000 3000000
	HANDLE=14: change shared
	rates_are unlimited 3000000 3000000 3000000
	try_tc qdisc change dev $DEV handle 12: choke_family rate 40mbit limit 0 &&
		die "limit 0 was accepted"
	rates_are unlimited 3000000 3000000 3000000
}

# Another device has a rate of its own, and a waiting queue follows its group's.
only_members_share()
{
	members "$FIFO" rate 1kbit shared
	run_tc qdisc replace dev link0 root handle 10: choke_family rate 8mbit shared
	rates_are 125 125 125 125

	send first: count=64 size=1500 ip udp sport=1..64
	departures
	HANDLE=1: read_stats
	send data: count=$((500 - stat[qlen])) size=1500 ip udp sport=1..64
	HANDLE=11: change rate 2mbit
	sends_at 2000 500 1500
	DEV=link0 read_stats
	expect "stat[rate] == 1000000"
}

a_moved_device_starts_afresh()
{
	local DEV=moved0 away=away$$

	must ip link add $DEV up numtxqueues 4 type dummy
	members rate 1kbit shared
	send data: count=64 ip udp sport=1..64
	must ip netns add $away
	defer ip netns del $away
	must ip link set $DEV netns $away
	check_match "the qdiscs" "$(tc -n $away -batch - <<-END
		qdisc add dev $DEV root handle 1: mq
		qdisc add dev $DEV parent 1:1 handle 11: choke_family rate 5mbit shared
		qdisc add dev $DEV parent 1:2 handle 12: choke_family rate 7mbit shared
		qdisc show dev $DEV parent 1:1
	END
	)" "rate 7Mbit"
}

# shares LINK_OPTIONS TRAFFIC: 10 Mbit/s of a link of 100, so all of it is a share of 10.
# The total may run ahead of the rate by 97 ms, which is under 2% of what is measured.
shares()
{
	load_testnic
	experiment -e "link 100mbit driver queues 4 $1; duration 7s; warmup 2s; dst server; $2
		       probe every 20ms; qdisc auto: choke_family rate 10mbit shared"
	within auto link utilisation 9.8 10.2
}

lone_flow()
{
	shares "" "tcp bulk; udp trickle flows 16 rate 16kbit size 200"
	within auto bulk share 9 10
	within auto trickle loss 0 0
	within auto trickle delay_p99 0 3
}

# No four queues can have the same number of seven flows. Their shares take three seconds
# to settle.
equal_flows()
{
	shares "" "duration 9s; warmup 4s; udp steady flows 7 rate 1.8mbit"
	within auto steady jain 0.97 1
}

# No queue's part of it is over the rate.
spread_flood()
{
	shares "" "tcp bulk flows 4; udp call rate 64kbit size 200
		   flood ntp rate 30mbit hosts 3000 sport 123 vary dport size 1000 start 1s"
	within auto link signatures_max 4 32
	within auto bulk share 5.5 10
	within auto call loss 0 1
}

confined_flood()
{
	shares "hash addresses" "tcp bulk flows 8 hosts 8
				 flood ports rate 30mbit vary port size 1000 start 1s"
	within auto bulk share 7.5 10
}

run_tests "$@"
