#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# One scenario twice: by choke-experiment, and by iperf3 on a dumbbell built
# with ip and tc. The two share no code, and must agree within 3 points.
#
#	sender --> router ==1 Mbit/s==> receiver --netem--> router --> sender

# shellcheck source=selftests/net/lib/base.sh
source "${0%/*}/../../../selftests/net/lib/base.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "$TEST_DIR/lib/experiment.sh"

ALL_TESTS="agrees_with_iperf3"

QDISC="choke_family limit 300 min 100 max 200 probability 0.1"
WARMUP=20
SECONDS_MEASURED=80

build_dumbbell()
{
	ns_add sender router receiver
	must ip -n router -batch - <<-EOF
		link add in type veth peer out netns sender
		link add out type veth peer in netns receiver
		address add 10.0.1.2/24 dev in
		address add 10.0.2.2/24 dev out
		link set in up
		link set out up
	EOF
	must ip -n sender -batch - <<-EOF
		address add 10.0.1.1/24 dev out
		link set out up mtu 1000 gso_max_segs 1
		route add default via 10.0.1.2
	EOF
	must ip -n receiver -batch - <<-EOF
		address add 10.0.2.1/24 dev in
		link set in up
		route add default via 10.0.2.2
	EOF
	must ip netns exec router sysctl -qw net.ipv4.ip_forward=1
	must tc -n receiver qdisc add dev in root netem delay 6ms
	must tc -n router -batch - <<-EOF
		qdisc add dev out root handle 1: htb default 1
		class add dev out parent 1: classid 1:1 htb rate 1mbit
		qdisc add dev out parent 1:1 $QDISC
	EOF
}

listening()
{
	[[ $(ss -N receiver -Hltn "sport = $1") ]]
}

# client PORT OPTION...
client()
{
	ip netns exec sender iperf3 --client 10.0.2.1 --port "$1" --json "${@:2}" \
		--time $((WARMUP + SECONDS_MEASURED + 10)) >/dev/null
}

# compare GROUP PORT: iperf3's goodput is what its server read after the warm-up.
compare()
{
	local goodput ours

	goodput=$(jq "[.intervals[$WARMUP:$((WARMUP + SECONDS_MEASURED))][].sum] |
		(map(.bytes) | add) * 800 / (map(.seconds) | add) / 1e6 * 1000 | round" \
		"$TMP_DIR/$2.json") || die "iperf3 gave no result"
	figure ours choke "$1" goodput
	log "$1 goodput in thousandths of a percent: iperf3 $goodput, choke-experiment $ours"
	expect "ours - goodput <= 3000" "goodput - ours <= 3000"
}

agrees_with_iperf3()
{
	local port

	require_command iperf3 jq ss
	experiment -e "link 1mbit; rtt 6ms; size 1000; probe off
		warmup ${WARMUP}s; duration $((WARMUP + SECONDS_MEASURED))s
		tcp bulk flows 32 cc reno; udp flood rate 2mbit; qdisc choke: $QDISC"

	build_dumbbell
	for port in 5201 5202; do
		ip netns exec receiver iperf3 --server --one-off --port $port --json \
			>"$TMP_DIR/$port.json" &
		must wait_for 60 listening $port
	done
	client 5201 --parallel 32 --congestion reno --length 8K &
	# iperf3 counts payload: 972 of the 1014 bytes on the link.
	client 5202 --udp --length 972 --bitrate $((2000000 * 972 / 1014)) &
	wait
	compare bulk 5201
	compare flood 5202
}

run_tests "$@"
