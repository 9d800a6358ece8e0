#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A link stalls under a flood, and resumes. Each victim leaves a marked slot
# behind that no departure clears, so the flood turns the ring over many times.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

for mode in $ALL_MODES; do
	ALL_TESTS+=" slow_shaper:$mode"
done

setup()
{
	link_setup
}

slow_shaper()
{
	local options=(mode "$1" limit 100)

	case $1 in
	choker | chokew) options+=(min 5 low 10 high 15 increment 0.05) ;;
	ward) ;;
	auto) options+=(noexpress) ;;
	*) options+=(min 5 max 90) ;;
	esac

	link_reset
	run_tc qdisc add dev $DEV root handle 1: tbf rate 8bit burst 256 limit 1
	run_tc qdisc add dev $DEV parent 1:1 handle 10: choke_family "${options[@]}" seed 1

	send others: count=20 ip udp sport=1..20
	send rounds=200 flood: count=10 ip udp sport=99
	read_stats
	expect "stat[qlen] >= 19" "stat[qlen] <= 100" "stat[drops] >= 1900"
	[[ $1 == back || $1 == front || $1 == auto ]] || expect "stat[victims] > 500"

	# tbf notices its new rate when the next packet comes.
	run_tc qdisc change dev $DEV root handle 1: tbf rate 10mbit burst 256 limit 1
	send last: ip udp sport=100
	settle
	check_accounts
	expect "got[sent] == 2021" "got[others.received] == 20"

	HANDLE=1: read_stats
	expect "stat[qlen] == 0" "stat[backlog] == 0"
}

run_tests "$@"
