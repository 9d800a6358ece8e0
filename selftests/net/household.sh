#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Mode auto with cake's defaults, beside cake. These are short forms of
# tools/compare/household.scenario.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "${0%/*}/lib/experiment.sh"

ALL_TESTS="classes_have_cakes_shares a_video_waits_as_little fragments_arrive_whole
	fragments_from_a_lan_arrive_whole frames_from_a_lan_arrive_whole"

setup()
{
	link_setup
}

# beside_cake CLASSES STATEMENTS
beside_cake()
{
	experiment -e "$2; qdisc auto: choke_family bandwidth {rate} $1 triple-isolate
		       qdisc cake: cake bandwidth {rate} $1"
}

# near_cake SUBJECT METRIC BELOW ABOVE: the two are in thousandths.
near_cake()
{
	local ours cakes

	figure ours auto "$1" "$2"
	figure cakes cake "$1" "$2"
	log "$1 $2: $ours, and $cakes under cake"
	expect "ours >= cakes - $3" "ours <= cakes + $4"
}

classes_have_cakes_shares()
{
	local class

	beside_cake diffserv4 "link 4mbit; duration 7s; warmup 3s; probe off
		udp bulk rate 4mbit dscp cs1; tcp plain flows 2; tcp video flows 2 dscp af41
		udp voice rate 4mbit dscp ef"
	for class in bulk plain video voice; do
		near_cake $class share 5000 5000
	done
}

a_video_waits_as_little()
{
	beside_cake diffserv3 "link 10mbit; duration 5s; warmup 2s; probe off
		tcp bulk flows 3; udp video rate 1.5mbit size 1200"
	near_cake video delay_p50 1000 1000
	near_cake video delay_p99 10000 2000
	within auto video loss 0 0
}

fill_link()
{
	exec burst >/dev/null <<-EOF
		watch $DEV
		send rounds=1000000000 gap=1000 bulk: count=3 size=1500 ip udp sport=1..2
	EOF
}

# The kernel cuts each datagram into 44 fragments, which bear no label.
fragments_arrive_whole()
{
	local count

	ip link set $DEV mtu 1500
	ip address add 198.51.100.1/24 dev $DEV
	at_root bandwidth 20mbit diffserv3 triple-isolate
	# Only the labels of a stream that it knows mean anything to burst.
	send bulk: ip udp
	spawn fill_link
	for ((count = 0; count < 6; count++)); do
		sleep 0.5
		dd if=/dev/zero bs=65000 count=1 status=none >/dev/udp/198.51.100.2/9
	done
	sleep 0.3
	burst report
	read_stats
	expect "got[foreign] == 6 * 44" "stat[drops] > 1000"
}

# At 200 Mbit/s, they take long enough for the link to send a packet between two of them.
fragments_from_a_lan_arrive_whole()
{
	local count

	at_root bandwidth 20mbit diffserv3 triple-isolate
	send bulk: ip udp
	spawn fill_link
	for ((count = 0; count < 20; count++)); do
		pause 0.3
		send rounds=44 gap=60 piece: size=1500 \
			ip src=198.51.100.1 dst=198.51.100.2 more=1 offset=5 udp
	done
	pause 0.3
	burst report
	read_stats
	expect "got[piece.received] == 20 * 44" "stat[drops] > 1000"
}

frames_from_a_lan_arrive_whole()
{
	beside_cake diffserv3 "link 10mbit; duration 8s; warmup 3s; probe off
		tcp bulk; udp video rate 60mbit size 1200 on 4ms off 96ms spacing even"
	near_cake video loss 0 0
}

run_tests "$@"
