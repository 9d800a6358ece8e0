#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Frames with random bytes in their headers, through everything that reads a
# header. FUZZ_SEED and FUZZ_ROUNDS make another run, or a longer one.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="garbled:back garbled:signatures garbled:hosts garbled:express garbled_acks"
MEMORY_TESTS="garbled:hosts garbled:express garbled_acks"

FUZZ_ROUNDS=${FUZZ_ROUNDS:-200}
export BURST_SEED=${FUZZ_SEED:-1}

declare -A OPTIONS=(
	[back]="back min 0 max 1 burst 1 key hosts nat"
	[signatures]="auto noexpress"
	[hosts]="auto noexpress per_host src weights 1 2 dscp EF:2 pppoe-ptm"
	[express]="auto express"
)

# Each has 12 bytes after its headers, so most wrong lengths point past its end.
STREAMS="
	a: garble=2 size=54 ip ecn=1 src=1..3000 udp
	b: garble=2 size=74 ip6 ecn=1 src=1..3000 udp
	c: garble=3 size=74 ipopts ecn=1 tcp sport=1..3000
	d: garble=6 size=118 svlan vlan pppoe ip6 ecn=1 src=1..3000 dstopts fragment tcp
	e: garble=6 size=120 ip ecn=1 gre eth vlan ip6 udp sport=1..3000
	f: garble=4 size=82 mpls bottom=0 mpls ip6 src=1..3000 icmp6
	g: garble=4 size=98 ip6 src=1..3000 hopopts routing dstopts udp
"

setup()
{
	link_setup
}

garbled()
{
	# shellcheck disable=SC2086 # a list of words
	at_root mode ${OPTIONS[$1]} rate 1mbit limit 100 ecn offenders
	# A flood of one kind first, so that the others are matched with its signature.
	[[ $1 == back ]] ||
		send rounds=200 gap=5000 flood: count=12 size=200 ip src=1..3000 udp sport=123
	read_stats
	[[ $1 == back ]] || expect "stat[active_signatures] > 0"

	send rounds="$FUZZ_ROUNDS" gap=2000 "$STREAMS"
	settle
	check_losses
	[[ $1 == express ]] || expect "got[reordered] == 0"
	expect "got[sent] >= 7 * FUZZ_ROUNDS" "stat[drops] > 0" "stat[other] == 0"
}

# Each could supersede the one before it, but for its garbled bytes.
garbled_acks()
{
	local tcp="tcp ack=1..1000000" stream streams='' n=0

	for stream in "ip $tcp doff=8 timestamps" "ip ip6 $tcp doff=8 sack start=2000000 end=2000001" \
		      "vlan pppoe ip6 $tcp doff=15 timestamps sack length=26 block block"; do
		streams+=" s$((++n)): count=3 garble=1 padded=1 size=150 $stream"
	done
	at_root ack_filter aggressive key hosts wash diffserv8 rate 1mbit limit 100 offenders
	send rounds="$FUZZ_ROUNDS" gap=2000 "$streams" \
		short: count=2 cut=60 ip "$tcp" doff=15 timestamps
	settle
	expect "stat[acks_filtered] > 0" "stat[other] == stat[acks_filtered]" "stat[backlog] == 0" \
		"stat[packets] + stat[drops] == 11 * FUZZ_ROUNDS" "stat[memory_used] == 0"
}

run_tests "$@"
