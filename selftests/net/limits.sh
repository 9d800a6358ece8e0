#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The edges: memory, the largest values, counters that wrap, and secrets.
# With LIMITS_LONG set, it also fills the longest queue.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	ring_is_charged
	small_cgroup_refuses
	values_past_limits
	extremes_together
	backlog_wraps
	link_clock_wraps
	dumps_hold_no_secret
	seed_leaves_key_alone
	${LIMITS_LONG:+longest_queue}
"
MEMORY_TESTS="small_cgroup_refuses extremes_together dumps_hold_no_secret"

MIB=$((1 << 20))
# A size table makes every packet this long, so 4,300 of them pass 2^32 bytes.
HUGE=(stab overhead 999800)

setup()
{
	link_setup
}

# new_cgroup BYTES: its directory goes to $cgroup.
new_cgroup()
{
	local root=$TMP_DIR/cgroup

	require cgroup2 mount -n -o X-mount.mkdir -t cgroup2 none "$root"
	defer umount -n "$root"
	require "the memory controller" write_to "$root/cgroup.subtree_control" +memory
	cgroup=$root/choke_family.$BASHPID
	must mkdir "$cgroup"
	defer rmdir "$cgroup"
	must write_to "$cgroup/memory.max" "$1"
}

# confined_tc REQUEST...: a batch in that cgroup.
confined_tc()
{
	tc_output=$(write_to "$cgroup/cgroup.procs" "$BASHPID" &&
		    exec tc -force -batch - 2>&1 < <(printf '%s\n' "$@"))
}

ring_is_charged()
{
	local held freed

	new_cgroup $((64 * MIB))
	link_reset
	must confined_tc "qdisc add dev $DEV root handle 10: choke_family mode choke limit 262144"
	held=$(<"$cgroup/memory.current")
	run_tc qdisc change dev $DEV handle 10: choke_family mode choke limit 10
	freed=$((held - $(<"$cgroup/memory.current")))
	log "the largest ring takes $((freed / 1024)) KiB"
	expect "freed >= 262144 * 8" "freed <= 9 * MIB"
}

small_cgroup_refuses()
{
	local cap=$((4 * MIB)) requests=() band used

	new_cgroup $cap
	stalled mode choke limit 100
	send five: count=5 ip udp sport=1..5
	confined_tc "qdisc change dev $DEV handle 10: choke_family mode choke limit 262144" &&
		fail "a ring larger than the cgroup was granted"
	check_match "the refusal" "$tc_output" "no memory for limit 262144"
	drain
	expect "stat[limit] == 100" "got[five.received] == 5"

	# Nor do many that fit one by one get past it.
	link_reset
	run_tc qdisc add dev $DEV root handle 1: ets bands 16
	for band in {1..9} {a..f}; do
		requests+=("qdisc add dev $DEV parent 1:$band choke_family mode choke limit 40000")
	done
	confined_tc "${requests[@]}" && fail "15 rings were granted"
	check_match "the refusals" "$tc_output" "no memory for limit 40000"
	# shellcheck disable=SC2034 # for expect
	used=$(<"$cgroup/memory.current")
	expect "used <= cap"
	check_match "the cgroup's events" "$(<"$cgroup/memory.events")" "oom_kill 0"
}

# Each line: a mode, an option, its last legal value and the one past that.
values_past_limits()
{
	local mode option legal past before

	while read -r mode option legal past; do
		context="$option $past"
		at_root mode "$mode" "$option" "$legal"
		read_stats
		before=$qdisc_json
		try_tc qdisc change dev $DEV handle 10: choke_family "$option" "$past" &&
			fail "it was accepted"
		check_match "the refusal" "$tc_output" "$option"
		read_stats
		check_eq "the qdisc" "$qdisc_json" "$before"
	done <<-EOF
		choke limit 262144 262145
		choke limit 1 0
		choke memory_limit 4096 4095
		choke avpkt 1048576 1048577
		choke probability 1 1.000000001
		multidrop draws 256 257
		selfadjust regions 128 129
		back history 64 65
		choker max_draws 1024 1025
		choker increment 1024 1024.000001
		chokew decrement 1024 1024.000001
		choker weights 65535 65536
		auto target 10s 10000001us
		auto interval 10s 10000001us
	EOF
}

# selftests/unit/extremes_test.c tries far more of these, without the kernel.
extremes_together()
{
	local largest="limit 262144 memory_limit 4294967295 seed 4294967295 offenders"
	local eager="min 0 max 262144 burst 1 probability 1 avpkt 1048576 bandwidth 8bit"
	local inert="min 262143 max 262144 burst 4294967295 avpkt 1 bandwidth 1000tbit"
	local steep="min 0 low 0 high 1 increment 1024 decrement 0.000001 max_draws 1024"
	local weights="weights 65535 1 1 65535 1 1 1 65535 dscp 1:2,2:3,3:8 default_class 4"
	local options

	for options in "mode "{choke,front,"multidrop draws 256"}" $largest $eager" \
		"mode "{"selfadjust regions 128","back history 64"}" $largest "{"$eager","$inert"} \
		"mode choke"{r,w}" $largest $steep $weights" \
		"mode auto noexpress $largest $weights target "{1us,10s}" interval "{1us,10s} \
		"mode "{ward,auto,choker}" limit 1 memory_limit 4096"; do
		context=$options
		stalled "$options"
		send rounds=20 flood: count=4 size=64 ip udp  classes: count=2 ip dscp=0..3 udp \
			jumbo: size=9000 ip6 udp sport=1..20
		release
		send rounds=10 flood: count=2 ip udp
		settle
		check_accounts
		expect "got[received] > 0"
	done
}

backlog_wraps()
{
	link_reset
	run_tc qdisc add dev $DEV root handle 1: "${HUGE[@]}" ets bands 2
	run_tc qdisc add dev $DEV parent 1:1 handle 2: plug limit 10000000
	run_tc qdisc add dev $DEV parent 1:2 handle 10: choke_family mode choker weights 1 1 \
		dscp 1:2 limit 10000 min 4400 low 4400 high 4401 increment 1 split_gso
	stall
	send rounds=90 gso: segments=50 ip dscp=1 tcp sport=1..9
	read_stats
	expect "stat[qlen] > 4300" "stat[victims] > 0" \
		"stat[backlog] == stat[qlen] * 1000000 % (1 << 32)"
	drain
	check_accounts
	expect "stat[bytes] == got[received] * 1000000"
	HANDLE=1: read_stats
	expect "stat[qlen] == 0" "stat[backlog] == 0"
}

# Mode auto tells time by the bytes sent, in 32 bits. The link takes 1,000
# packets a second, of which a light flow offers 100 and a flood 1,500.
link_clock_wraps()
{
	link_reset
	run_tc qdisc add dev $DEV root handle 1: "${HUGE[@]}" htb default 1
	run_tc class add dev $DEV parent 1: classid 1:1 htb rate 8gbit burst 1mb cburst 1mb \
		quantum 100000
	run_tc qdisc add dev $DEV parent 1:1 handle 10: choke_family mode auto
	send rounds=550 gap=10000 light: ip udp sport=1  flood: count=15 ip udp sport=2
	settle
	check_accounts
	expect "stat[bytes] > 1 << 32" "got[light.received] * 100 >= got[light.sent] * 99"
}

dumps_hold_no_secret()
{
	require_command limits_dump
	link_reset
	check "the dumps of two qdiscs differ" limits_dump
}

# Only root can trace, and only the trace shows a flow's tag. An honest key
# repeats one by chance once in 2^31 tries.
seed_leaves_key_alone()
{
	local tracing=$TMP_DIR/tracing instance key line tags=() tag
	local -A seen=()

	require tracefs mount -n -o X-mount.mkdir -t tracefs none "$tracing"
	defer umount -n "$tracing"
	instance=$tracing/instances/choke_family.$BASHPID
	must mkdir "$instance"
	defer rmdir "$instance"
	must write_to "$instance/events/choke_family/enable" 1

	# Picking one of several transmit queues leaves a hash in the packet.
	must ip link add hashed0 up numtxqueues 2 type dummy
	for DEV in link0 link0 hashed0 hashed0; do
		for key in flow srchost; do
			at_root mode back min 0 seed 1 key $key
			send same: count=2 ip udp
		done
	done

	while read -r line; do
		[[ $line =~ dev=(link0|hashed0).*tag=([0-9a-f]+) ]] && tags+=("${BASH_REMATCH[2]}")
	done <"$instance/trace"
	for tag in "${tags[@]}"; do
		seen[$tag]=$((${seen[$tag]:-0} + 1))
	done
	check_eq "how often each tag of eight qdiscs came" "${seen[*]}" "2 2 2 2 2 2 2 2"
}

longest_queue()
{
	stalled limit 262144 min 262143 max 262144 memory_limit 4294967295 split_gso
	send rounds=4400 gso: segments=60 size=100 ip tcp sport=1..999
	read_stats
	expect "stat[qlen] == 262144"
	run_tc qdisc change dev $DEV handle 10: choke_family mode ward key srchost
	send rounds=1000 gso: segments=60 size=100 ip tcp
	run_tc qdisc replace dev $DEV handle 10: choke_family mode choke limit 100
	drain
	check_accounts
	expect "got[received] == 100" "stat[victims] > 10000"
}

run_tests "$@"
