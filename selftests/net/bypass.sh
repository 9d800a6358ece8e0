#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The core's bypass. It shows in a GSO packet that leaves whole, and in one over
# memory_limit that leaves at all.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "${0%/*}/lib/experiment.sh"
# shellcheck source=selftests/net/lib/testnic.sh
source "${0%/*}/lib/testnic.sh"

ALL_TESTS="
	opens_after_a_quiet_second
	stays_shut
	a_change_closes_it
	a_filter_closes_it
	a_queue_closes_it
	only_signatures_take_samples
	samples_stay_whole
	whole_samples_delay_no_signature
	calls_are_known_through_it
"
MEMORY_TESTS="a_filter_closes_it"
STOCK_KERNEL_TESTS="a_queue_closes_it only_signatures_take_samples
	whole_samples_delay_no_signature calls_are_known_through_it"

setup()
{
	link_setup
}

quiet_second()
{
	pause 1.1
	send opener: ip udp
}

# leaves_as COUNT: so many skbs come of a GSO packet.
leaves_as()
{
	burst watch "$DEV"
	send gso: segments=4 ip tcp
	settle
	expect "got[received] == 4" "got[skbs] == $1"
}

open_bypass()
{
	at_root mode auto nosignatures noexpress
	quiet_second
	leaves_as 1
}

opens_after_a_quiet_second()
{
	at_root mode auto nosignatures express
	leaves_as 4
	quiet_second
	leaves_as 1
	expect "stat[bytes] == 1800"
}

stays_shut()
{
	local options

	for options in "mode choke" "mode auto nosignatures rate 100mbit" \
		"mode auto nosignatures weights 1 2" "mode auto nosignatures target 1ms"; do
		context=$options
		at_root "$options"
		quiet_second
		leaves_as 4
	done
}

a_change_closes_it()
{
	open_bypass
	change rate 100mbit
	leaves_as 4
}

a_filter_closes_it()
{
	open_bypass
	run_tc filter add dev "$DEV" parent 10: handle 1 fw action drop
	send bad: mark=1 ip udp
	quiet_second
	send bad: mark=1 ip udp
	read_stats
	expect "stat[other] == 2"
}

# add_nic NAME: a driver with a ring of two packets. The caller makes DEV and nic local.
add_nic()
{
	DEV=$1
	load_testnic
	require testnic ip link add "$DEV" type testnic
	defer ip link del "$DEV"
	mount_sysfs
	nic=$SYSFS/$DEV/testnic
	must write_to "$nic/wake" 1
	must write_to "$nic/ring" 2
	must ip link set "$DEV" up
}

a_queue_closes_it()
{
	local DEV nic

	add_nic nic0
	at_root mode auto
	quiet_second
	leaves_as 1

	# More than its ring holds, at once, on a wire that stands still.
	must write_to "$nic/rate" 0
	pause 0.1
	send data: count=6 ip udp
	must write_to "$nic/rate" 1000000000
	settle
	leaves_as 4
}

# judges OPTION LEAST MOST: of 1000 large packets.
judges()
{
	at_root mode auto nosplit_gso memory_limit 4096 "$1"
	quiet_second
	send rounds=1000 small: ip udp large: size=5000 ip udp
	read_stats
	log "${stat[pdrop]} of 1000 were judged with $1"
	expect "stat[pdrop] >= $2" "stat[pdrop] <= $3"
}

only_signatures_take_samples()
{
	judges nosignatures 0 0
	judges signatures 8 200
}

samples_stay_whole()
{
	at_root mode auto
	quiet_second
	burst watch "$DEV"
	send gso: count=1000 segments=2 ip tcp
	settle
	expect "got[received] == 2000" "got[skbs] == 1000"
}

whole_samples_delay_no_signature()
{
	local DEV nic

	add_nic nic1
	at_root mode auto
	quiet_second
	burst watch "$DEV"
	send rounds=50 gap=4000 gso: size=1500 segments=44 ip tcp
	settle
	expect "got[skbs] == 50"

	must write_to "$nic/rate" 1000000
	send rounds=75 gap=20000 flood: count=25 size=414 ip src=1..3000 udp sport=123
	read_stats
	expect "stat[active_signatures] == 1"
}

# The calls start on a link that has long been quiet, and look like the flood.
calls_are_known_through_it()
{
	load_testnic
	experiment -e "link 20mbit driver ring 64; rtt 30ms; duration 7s; warmup 5s; dst server
		       udp data rate 4mbit size 200; udp call flows 8 rate 64kbit size 200 start 2s
		       flood random rate 50mbit vary source,port,dport,size start 5s
		       qdisc auto: choke_family mode auto"
	within auto link signatures_max 1 1
	within auto call loss 0 1
}

run_tests "$@"
