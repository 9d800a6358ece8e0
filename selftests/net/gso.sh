#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Super-packets, from a local sender (GSO) or merged on reception (GRO).

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "${0%/*}/lib/experiment.sh"
# shellcheck source=selftests/net/lib/testnic.sh
source "${0%/*}/lib/testnic.sh"

ALL_TESTS="
	split:ip
	split:ip6
	split_in_part
	split_keeps_the_class
	whole
	whole_on_a_fast_link
	a_warning_costs_one_segment
	whole_at_a_measured_rate
	merged_on_reception:split_gso
	merged_on_reception:nosplit_gso
	no_larger_share:choke
	no_larger_share:ward
	no_larger_share:auto
	no_larger_share:auto+nosplit_gso
	no_head_start_on_a_fast_link
	why_split_is_the_default
"
MEMORY_TESTS="split:ip split_in_part whole a_warning_costs_one_segment"
STOCK_KERNEL_TESTS="whole_at_a_measured_rate no_head_start_on_a_fast_link"

setup()
{
	link_setup
}

# parent_holds PACKETS BYTES: besides the 40 bytes in the gate.
parent_holds()
{
	HANDLE=1: read_stats
	expect "stat[qlen] == $1 + 1" "stat[backlog] == $2 + 40"
}

split()
{
	local mode

	for mode in $ALL_MODES; do
		context=$mode
		stalled mode "$mode" "${IN_ORDER[$mode]-}" split_gso
		send before: "$1" udp big: segments=43 size=1500 "$1" tcp after: "$1" udp
		read_stats
		expect "stat[qlen] == 45" "stat[backlog] == 43 * 1500 + 400"
		parent_holds 45 "43 * 1500 + 400"
		drain
		check_accounts
		expect "got[skbs] == 45" "stat[packets] == 45" "stat[bytes] == got[bytes]"
	done
}

# Each segment meets its own verdict.
split_in_part()
{
	local mode

	for mode in $ALL_MODES; do
		context=$mode
		stalled mode "$mode" "${IN_ORDER[$mode]-}" limit 30 split_gso
		send big: count=4 segments=43 size=1500 ip tcp
		read_stats
		expect "stat[qlen] <= 30" "stat[qlen] + stat[drops] == 4 * 43"
		parent_holds "${stat[qlen]}" "${stat[backlog]}"
		drain
		check_accounts
		parent_holds -1 -40
	done
}

split_keeps_the_class()
{
	stalled mode choker weights 1 1 dscp EF:2 split_gso
	send big: segments=10 size=1000 ip dscp=46 tcp
	check_match "class 10:2" "$(tc -s class show dev $DEV classid 10:2)" "backlog 10000b 10p"
}

# It takes one place, and counts with a header for each segment.
whole()
{
	stalled nosplit_gso limit 2 max 2 min 1
	send big: count=3 segments=43 size=1500 ip tcp sport=1..3
	read_stats
	expect "stat[qlen] == 2" "stat[backlog] == 2 * 43 * 1500" "stat[pdrop] == stat[drops]" \
		"stat[drops] == 1"
	parent_holds 2 "2 * 43 * 1500"
	drain
	expect "got[skbs] == 2" "got[received] == 86" "stat[bytes] == got[bytes]"
}

# Each line is a change to the same qdisc.
whole_on_a_fast_link()
{
	local segments skbs options

	at_root mode auto
	while read -r segments skbs options; do
		context="$segments segments after $options"
		change "$options"
		burst watch $DEV
		send big: segments="$segments" size=1500 ip tcp
		settle
		expect "got[received] == $segments" "got[skbs] == $skbs"
	done <<-EOF
		43 43 target 100ms
		43 1 target 5ms rate 600mbit
		43 43 rate 300mbit
		20 1 rate 300mbit
		2 2 rate 100mbit
		43 1 target 50ms
		43 43 mode choke rate 10gbit
	EOF
}

# A flow sends a little more than the link carries, until it is warned.
a_warning_costs_one_segment()
{
	local tries

	at_root mode auto nosignatures rate 2mbit target 500ms interval 2s
	for ((tries = 0; tries < 100; tries++)); do
		send rounds=10 gap=25000 big: segments=10 size=1000 ip tcp
		read_stats
		((stat[drops] == 0)) || break
	done
	settle
	check_accounts
	expect "stat[drops] >= 1" "got[skbs] < got[received] / 2"
}

# Whole packets in the ring of a driver without BQL would wait for over 30 ms.
whole_at_a_measured_rate()
{
	local traffic="gso on; duration 1s; warmup 500ms; rtt 5ms; tcp bulk flows 2"

	load_testnic
	experiment -e "link 160mbit driver ring 128; $traffic; qdisc ring: choke_family target 20ms"
	within ring probe delay_p99 0 12

	shaped 40mbit mode auto target 50ms
	send small: count=600 size=1500 ip udp sport=1..100
	settle
	burst watch $DEV
	send big: segments=20 size=1500 ip tcp
	settle
	expect "got[skbs] == 1"
}

# port0 cuts the packet up and port1 merges the pieces, as a NIC's driver would.
merged_on_reception()
{
	local port=${1%_gso}

	require_command ethtool
	require veth ip_batch "link add ${port}0 up type veth peer ${port}1" "link set ${port}1 up"
	must ethtool -K "${port}0" tso off >/dev/null
	must ethtool -K "${port}1" gro on
	run_tc qdisc add dev "${port}1" ingress
	run_tc filter add dev "${port}1" ingress matchall action mirred egress redirect dev $DEV

	stalled mode choke "$1"
	send big: via="${port}0" segments=20 size=1500 ip tcp
	release
	burst report 20
	settle
	expect "got[received] == 20" "got[reordered] == 0" "stat[packets] == 20" \
		"stat[bytes] == 20 * 1500" "stat[memory_used] == 0"
	if [[ $1 == split_gso ]]; then
		expect "got[skbs] == 20"
	else
		expect "got[skbs] < 20"
	fi
}

# compete MBIT ROUNDS: two senders offer the whole link each, in the same bursts,
# but one of them as single 64 KB packets. Sets percent, to that one's part.
compete()
{
	local big="big: segments=43 size=1500 ip tcp sport=1"
	local small="small: count=43 size=1500 ip tcp sport=2"

	burst watch $DEV
	send rounds="$2" gap=$((1000000 / $1)) "$big $small $small $big"
	burst report
	percent=$((100 * ${got[big.bytes]} / got[bytes]))
}

# share_of_big MBIT OPTION...: once it has settled. One packet is 0.3% of what is measured.
share_of_big()
{
	shaped "$1mbit" "${@:2}"
	compete "$1" 40
	compete "$1" 160
	log "${*:2}: the sender of super-packets has $percent%"
}

no_larger_share()
{
	share_of_big 100 mode "${1//+/ }"
	expect "percent <= 55" "percent >= 25"
}

# Here the defaults keep packets whole, and draws take back the queue of both senders.
no_head_start_on_a_fast_link()
{
	shaped 1gbit mode auto
	compete 1000 400
	log "the sender of super-packets has $percent%"
	expect "got[skbs] < got[received]" "percent <= 55" "percent >= 45"
}

# Unsplit, a draw seldom finds the few big packets that fill the queue.
why_split_is_the_default()
{
	share_of_big 10 mode choke
	expect "percent <= 55"
	share_of_big 10 mode choke nosplit_gso
	expect "percent >= 75"
}

run_tests "$@"
