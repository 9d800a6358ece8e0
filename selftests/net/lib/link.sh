# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A link to test a qdisc on, with one tc and one burst (helpers/burst.c) that
# serve the whole program. Source this instead of base.sh, and call link_setup
# from setup().
#
#	             1: ets --+-- 1:1 plug       the gate
#	burst --> link0       +-- 1:2 --> 10:    the qdisc under test
#
# While the gate holds a packet, ets serves no other band. So the link stalls
# without a clock, and without a peek that would take a packet off the queue.

# shellcheck source=selftests/net/lib/base.sh
source "${BASH_SOURCE[0]%/*}/base.sh"

# The device and qdisc that the helpers work on. A test may name others.
DEV=link0
HANDLE=10:

# stat: from read_stats. delta: the same, less its value at mark_stats.
# got: burst's report.
declare -A stat=() delta=() got=() marked_stat=()

# Some bad arguments make tc exit, even in a batch.
serve_tc()
{
	while kill -0 $$ 2>/dev/null; do
		tc -force -json -statistics -batch -
		echo "tc exited"
	done
}

link_setup()
{
	require_command burst
	disable_ipv6
	require "dummy devices" ip link add $DEV up mtu 9000 type dummy

	serve_tc <"$TMP_DIR/tc.in" &>"$TMP_DIR/tc.out" &
	defer stop_process $!
	exec {tc_in}>"$TMP_DIR/tc.in" {tc_out}<"$TMP_DIR/tc.out"
	command burst <"$TMP_DIR/burst.in" &>"$TMP_DIR/burst.out" {tc_in}>&- &
	# shellcheck disable=SC2034 # for the test programs
	burst_pid=$!
	exec {burst_in}>"$TMP_DIR/burst.in" {burst_out}<"$TMP_DIR/burst.out"

	# Closing sockets can keep the namespace, and the module busy, for minutes.
	defer try_tc qdisc del dev $DEV root
	try_tc qdisc add dev $DEV root handle 1: ets bands 2 || missing "sch_ets: $tc_output"
	try_tc qdisc add dev $DEV parent 1:1 plug || missing "sch_plug: $tc_output"
	try_tc qdisc add dev $DEV parent 1:2 choke_family limit 10 ||
		missing "the tc plugin, in TC_LIB_DIR or installed: $tc_output"
}

# try_tc ARGUMENT...: as "tc -j -s", with all it printed in tc_output. This tc
# remembers device names, so do not give a second device the name of a first.
try_tc()
{
	# tc has no "echo", but names an object that it does not know.
	local end="end$BASHPID.$((++tc_requests))" line status=0

	tc_output=
	printf '%s\n' "$*" "$end" >&"$tc_in"
	while IFS= read -r -u "$tc_out" line; do
		case $line in
		*"Object \"$end\""*)
			read -r -u "$tc_out" line
			return $status
			;;
		"tc exited")
			status=1
			end=$end.again
			echo "$end" >&"$tc_in"
			;;
		"Command failed"*) status=1 ;;
		'Object "end'*) ;;
		*) tc_output+=${tc_output:+$'\n'}$line ;;
		esac
	done
	die "tc is gone"
}

# run_tc ARGUMENT...: the same, and the test ends if tc refuses.
run_tc()
{
	try_tc "$@" || die "tc $*: $tc_output"
}

# burst COMMAND...: see helpers/burst.c. A report goes to got[].
burst()
{
	local request="$*" reply pair

	echo "${request//$'\n'/ }" >&"$burst_in"
	read -r -u "$burst_out" reply
	[[ $reply == ok || $reply == *" ok" ]] || die "burst $request: ${reply:-it is gone}"
	[[ $1 == report ]] || return 0

	got=()
	for pair in ${reply% ok}; do
		# shellcheck disable=SC2034 # for the test programs
		got[${pair%=*}]=${pair#*=}
	done
}

send()
{
	burst send "$@"
}

# spawn send_for_ever STREAM...: 20 rounds a second, from a burst of its own.
send_for_ever()
{
	exec burst >/dev/null <<-EOF
		watch $DEV
		send rounds=1000000000 gap=50000 $*
	EOF
}

# read_stats: the numbers, words and flags that "tc -j -s" shows for the
# qdisc go to stat[], as in stat[qlen], stat[limit] and
# stat[mode]. Its JSON goes to qdisc_json. Of two equal keys the first counts.
read_stats()
{
	local pair key value IFS=$' \t\n'

	run_tc qdisc show dev $DEV
	[[ $tc_output == *"\"handle\":\"$HANDLE\""* ]] || die "no qdisc $HANDLE in $tc_output"
	qdisc_json=${tc_output#*\"handle\":\""$HANDLE"\",}
	qdisc_json=${qdisc_json%%,\{\"kind\"*}

	stat=()
	delta=()
	IFS=',{}[]'
	for pair in ${qdisc_json//\"/}; do
		key=${pair%%:*}
		value=${pair#*:}
		[[ $pair == ?*:?* && -z ${stat[$key]:-} ]] || continue
		stat[$key]=$value
		# shellcheck disable=SC2034 # for the test programs
		[[ $value == *[^0-9]* ]] || delta[$key]=$((value - ${marked_stat[$key]:-0}))
	done
}

# mark_stats: delta[] counts from now.
mark_stats()
{
	local key

	read_stats
	marked_stat=()
	for key in "${!delta[@]}"; do
		marked_stat[$key]=${stat[$key]}
	done
}

# Removes every qdisc, and forgets all counts.
link_reset()
{
	try_tc qdisc del dev $DEV root
	burst watch $DEV
	marked_stat=()
}

# gate: an empty link with a gate. The qdisc or tree to test goes under 1:2.
gate()
{
	link_reset
	run_tc qdisc add dev $DEV root handle 1: ets bands 2
	run_tc qdisc add dev $DEV parent 1:1 handle 2: plug limit 100000
}

stall()
{
	run_tc qdisc change dev $DEV handle 2: plug block
	send gate: priority=0x10001 cut=40 ip udp
}

release()
{
	run_tc qdisc change dev $DEV handle 2: plug release_indefinite
}

# stalled OPTION...: a new qdisc 10: on a stalled link.
stalled()
{
	gate
	run_tc qdisc add dev $DEV parent 1:2 handle 10: choke_family "$@"
	stall
}

# shaped RATE OPTION...: a new qdisc 10: under htb.
shaped()
{
	link_reset
	run_tc qdisc add dev $DEV root handle 1: htb default 1
	run_tc class add dev $DEV parent 1: classid 1:1 htb rate "$1" quantum 1514
	run_tc qdisc add dev $DEV parent 1:1 handle 10: choke_family "${@:2}"
}

# change OPTION...
change()
{
	run_tc qdisc change dev $DEV handle $HANDLE choke_family "$@"
}

is_empty()
{
	read_stats
	((stat[qlen] == 0))
}

# settle: waits for the queue to empty, then fills stat[] and got[].
settle()
{
	wait_for 30 is_empty || die "${stat[qlen]} packets never left"
	burst report
}

# drain: the same for a stalled link.
drain()
{
	release
	settle
}

# After settle or drain: every packet left or has one cause of loss.
# A GSO packet that is dropped whole counts as one drop, so this is not for it.
check_losses()
{
	local causes="stat[matched] + stat[victims] + stat[early] + stat[pdrop] + stat[other]"

	expect "stat[backlog] == 0" "stat[memory_used] == 0" \
		"got[sent] == got[received] + stat[drops]" "stat[drops] == $causes"
}

# The same, and they left in the order they came.
check_accounts()
{
	expect "got[reordered] == 0"
	check_losses
}

# at_root OPTION...: a new qdisc 10: on a link that never queues.
at_root()
{
	link_reset
	run_tc qdisc add dev $DEV root handle 10: choke_family "$@"
}

# add_port: what is sent "via=port0" reaches the link as if it were bridged:
# received first, and so with its outer VLAN tag moved out of the frame.
add_port()
{
	require veth ip link add port0 up mtu 9000 type veth peer port1 mtu 9000
	must ip link set port1 up
	try_tc qdisc add dev port1 ingress || missing "sch_ingress: $tc_output"
	try_tc filter add dev port1 ingress matchall action mirred egress redirect dev $DEV ||
		missing "cls_matchall and act_mirred: $tc_output"
}

# hash_at_port: until the test ends, fq_codel leaves a hash in what is sent
# "via=port0", as a NIC or RPS would. As the root, it would be bypassed.
hash_at_port()
{
	run_tc qdisc add dev port0 root handle 1: ets bands 1
	defer run_tc qdisc del dev port0 root
	run_tc qdisc add dev port0 parent 1:1 fq_codel
}

# ip_batch COMMAND...: one ip for all, as in ip_batch "link set a up" "link set b up".
ip_batch()
{
	local IFS=$'\n'

	ip -batch - <<<"$*"
}
