#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The core's bypass. It shows in a GSO packet that leaves whole.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	opens_after_a_quiet_second
	stays_shut
	a_change_closes_it
	a_filter_closes_it
	a_queue_closes_it
"
MEMORY_TESTS="a_filter_closes_it"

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
	at_root mode auto nosignatures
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

	for options in "mode choke" "mode auto" "mode auto nosignatures rate 1gbit" \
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
	change rate 1gbit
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

a_queue_closes_it()
{
	local DEV=nic0

	[[ -z ${TOP_DIR:-} ]] || require "tools/testnic/build" "$TOP_DIR/tools/testnic/load"
	require testnic ip link add $DEV up type testnic
	must mount -n --mkdir -t sysfs none "$TMP_DIR/sys"
	open_bypass

	# More than its ring holds, on a wire that stands still.
	must write_to "$TMP_DIR/sys/class/net/$DEV/testnic/rate" 0
	send data: count=300 ip udp
	must write_to "$TMP_DIR/sys/class/net/$DEV/testnic/rate" 1000000000
	settle
	leaves_as 4
}

run_tests "$@"
