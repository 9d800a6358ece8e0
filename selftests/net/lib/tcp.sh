# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Real TCP across the qdisc, with the offloads that a veth has by default:
#
#	iperf3 -c --> near0 --- far0 --> iperf3 -s
#	198.51.100.1            198.51.100.2, in namespace "far"

# shellcheck source=selftests/net/lib/link.sh
source "${BASH_SOURCE[0]%/*}/link.sh"

is_listening()
{
	# 1451 is iperf3's port, 5201.
	[[ $(<"/proc/$1/net/tcp") == *:1451* ]]
}

# Makes near0 the link, once in a program.
add_tcp_server()
{
	require_command iperf3
	ns_add far
	DEV=near0
	require veth ip link add $DEV up type veth peer far0 netns far
	defer ip link del $DEV
	must ip address add 198.51.100.1/24 dev $DEV
	must ip -n far -batch - <<-EOF
		address add 198.51.100.2/24 dev far0
		link set far0 up
	EOF
	spawn ip netns exec far iperf3 -s -4 &>/dev/null
	wait_for 60 is_listening $! || die "iperf3 does not listen"
}

has_sent()
{
	read_stats
	((stat[bytes] >= $1))
}

# start_tcp IPERF3_OPTION...: returns when data flows, with the client in tcp_client.
start_tcp()
{
	spawn iperf3 -c 198.51.100.2 "$@" &>"$TMP_DIR/iperf3"
	# shellcheck disable=SC2034 # for the test programs
	tcp_client=$!
	wait_for 60 has_sent 100000 || die "TCP did not start: $(<"$TMP_DIR/iperf3")"
}
