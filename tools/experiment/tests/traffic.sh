#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# choke-experiment sends what a scenario asks for, and measures it right.

# shellcheck source=selftests/net/lib/base.sh
source "${0%/*}/../../../selftests/net/lib/base.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "$TEST_DIR/lib/experiment.sh"
# shellcheck source=selftests/net/lib/testnic.sh
source "$TEST_DIR/lib/testnic.sh"

ALL_TESTS="underload overload cascade rtt marks spray dscp refusals"
ALL_TESTS+=" shapes:4 shapes:6 fields trains two_way own_shaper driver queues hashes formulas"
ALL_TESTS+=" ramp adapt vectors rotate opened"

setup()
{
	load_testnic
}

scenario()
{
	experiment "${0%/*}/traffic.scenario" --scenario "$@"
}

underload()
{
	scenario underload
	within pfifo even share 9.8 10.2
	within pfifo even goodput 9.4 9.8
	within pfifo many share 9.5 10.5
	within pfifo many jain 0.99 1
	within pfifo poisson share 14 26
	within pfifo pulse share 5.5 7.5
	within pfifo brief share 2 3
	within pfifo capped share 9 11
	within pfifo udp loss 0 0
	within pfifo link drops 0 0
}

# Ten packets of 1000 bytes take 80 ms, then 160 ms.
overload()
{
	local dir=$TMP_DIR/output-files

	scenario overload --output "$dir"
	within pfifo flood offered 260 273
	within pfifo flood share 99 100.5
	within pfifo flood loss 60 65
	within pfifo flood delay_p50 70 85
	within pfifo flood delay_p99 145 165
	within pfifo link queue 9 10
	within pfifo link drops 590 660
	check "the JSON is wrong" jq_agrees '.[0] | (.metrics.flood.share.values | length == 2) and
		(.runs[1].flows.flood[0] > 94) and
		(.runs[1].series.flood.share.values | length == 5 and min > 97 and max < 103)' \
		"$dir/results.json"
	check_match "series.csv" "$(<"$dir/series.csv")" 'overload,pfifo,2,flood,delay,4,1[45]'
	check_match "flows.csv" "$(<"$dir/flows.csv")" 'overload,pfifo,2,flood,1,9[56]'
}

cascade()
{
	scenario cascade
	within bfifo wide utilisation 99 100.5
	within bfifo narrow utilisation 99 100.5
	within bfifo through@wide share 30 52
	within bfifo early share 48 70
	within bfifo through@narrow share 80 100.5
}

# The handshake takes a round trip, and the first window arrives at once.
rtt()
{
	scenario rtt
	within pfifo near completion_p50 10 11
	within pfifo far completion_p50 198 203
	within pfifo shy completion_p50 198 203
	within pfifo near transfers 20 60
	within pfifo near unfinished 0 0
}

marks()
{
	scenario marks
	within fq_codel with marked 1 100
	within fq_codel with loss 0 0
	within fq_codel without marked 0 0
	within fq_codel flood marked 10 100
	within fq_codel link utilisation 97 103
}

# To a flow queue, each varied packet is a new flow, which goes first.
spray()
{
	scenario spray
	within sfq ports share 36 44
	within sfq sources share 36 44
}

dscp()
{
	scenario dscp
	within cake voice loss 0 0
	within cake bulk share 3 12
}

shapes()
{
	scenario shapes -e "ip $1"
	within pfifo capped share 9.5 10.5
	within pfifo inside share 14.3 15.7
	within pfifo call share 4.9 5.1
	within pfifo ntp share 5.9 6.1
	within pfifo echo share 11 13
	within pfifo pieces share 7.9 8.1
	within pfifo syn share 1.95 2.05
	within pfifo ack share 2.95 3.05
	within pfifo floods share 30 32
	within pfifo all loss 0 0
	within pfifo link utilisation 59 63
}

# Four sources, of which the first two floods have one; then three destinations.
fields()
{
	scenario fields
	within sources many share 72 78
	within sinks many share 64 70
}

trains()
{
	scenario trains
	within cake short share 47 53
	within cake long share 22 28
	within cake fixed share 22 28
}

# The reverse link has its own qdisc, which holds 160 ms in the last second.
two_way()
{
	scenario two-way
	within pfifo download share 45 52
	within pfifo upload share 14 21
	within pfifo late share 18 25
	within pfifo late delay_p50 140 165
	within pfifo probe delay_p50 0 4
	within pfifo up backlog_max 9000 10000
	within pfifo down drops 0 0
}

own_shaper()
{
	scenario own-shaper
	within tbf link utilisation 99 101
	within tbf flood delay_p99 145 180
}

# The ring and the queue hold 30 packets of 8 ms, and later of 4 ms.
driver()
{
	scenario driver
	within pfifo link utilisation 99.5 100.5
	within pfifo flood delay_p50 115 122
	within pfifo flood delay_max 232 242
	within pfifo link queue 9 10
}

queues()
{
	scenario queues
	within pfifo link utilisation 99 100.5
	within pfifo link queue 36 40
}

# With one hash for all, a flow queue is a FIFO, and loses 70% of each flow.
hashes()
{
	scenario hash
	within fq_codel light loss 0 0
	within fq_codel light2 loss 55 85
}

ramp()
{
	scenario ramp
	within pfifo rising share 35 40
}

adapt()
{
	scenario adapt
	within pfifo roomy share 48 52
	within pfifo cramped offered 85 130
}

# capture SCENARIO COUNT: packets[] gets tcpdump's line for each of the first ones.
# Only tc is started in the link's namespace, so a stand-in for it starts tcpdump.
capture()
{
	local dir=$TMP_DIR/$1 lines

	require_command tcpdump
	must mkdir "$dir"
	must mkfifo "$dir"/{packets,messages}
	cat >"$dir/tc" <<-EOF
		#!/bin/sh
		timeout 60 tcpdump -i any -Q out -Z root -nt -c $2 ip <&- \\
			>"$dir/packets" 2>"$dir/messages" &
		grep -q listening "$dir/messages" && exec $(type -P tc) "\$@"
	EOF
	must chmod +x "$dir/tc"
	exec {lines}< <(cat "$dir/packets")
	PATH=$dir:$PATH scenario "$1"
	mapfile -t -u "$lines" packets
	check_eq "the number of packets" ${#packets[@]} "$2"
}

# changes REGEX: seen lists what its groups match in packets[], whenever that changes.
changes()
{
	local packet last=

	seen=
	for packet in "${packets[@]}"; do
		[[ $packet =~ $1 ]] || die "an unexpected packet: $packet"
		[[ ${BASH_REMATCH[*]:1} == "$last" ]] || seen+="${BASH_REMATCH[*]:1}, "
		last=${BASH_REMATCH[*]:1}
	done
}

SOURCE_PORT_AND_PAYLOAD='\.([0-9]+) > .* length ([0-9]+)'

# The four hosts take turns, and so do their two vectors.
vectors()
{
	capture vectors 4
	changes "$SOURCE_PORT_AND_PAYLOAD"
	check_eq "the vectors" "$seen" "100 215, 101 165, 100 215, 101 165, "
	within pfifo mixed share 17 23
}

# A turn has nine to thirteen packets.
rotate()
{
	capture rotate 28
	changes "$SOURCE_PORT_AND_PAYLOAD"
	check_eq "the vectors" "$seen" "100 215, 101 165, 100 215, "
}

opened()
{
	capture opened 6
	changes '\.([0-9]+) > .* Flags \[(.)\]'
	check_eq "the segments" "$seen" "10000 S, 10001 S, 10002 S, 10000 ., 10001 ., 10002 ., "
}

formulas()
{
	local output

	output=$(choke-experiment -qf csv -e 'link 1mbit; duration 100ms; udp a rate 1mbit
		qdisc =1+1: pfifo; qdisc @a,b: pfifo')
	check_match "the CSV" "$output" $'\nexperiment,\'=1[+]1,a,share,'
	check_match "the CSV" "$output" $'\nexperiment,"\'@a,b",a,share,'
}

refusals()
{
	local output

	output=$(choke-experiment -qe 'link 1mbit; duration 1s; tcp a; qdisc nothing; qdisc pfifo
		scenario good; scenario bad; tcp b cc nothing' 2>&1)
	check_eq "the status" $? 1
	check_match "the output" "$output" '-e:1: tc refused "nothing"'
	check_match "the output" "$output" '-e:2: this kernel has no congestion control "nothing"'
	check_match "the output" "$output" $'\npfifo +[0-9]'
}

run_tests "$@"
