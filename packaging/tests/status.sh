#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# What 'choke-protect --status' says.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"

ALL_TESTS="idle floods json_and_history observing trial"

idle()
{
	add_device $DEV
	refused "wan is not protected" --status $DEV
	save $DEV 'mode auto\n'
	refused "saved settings but no qdisc" --status
	must tc qdisc add dev $DEV root handle cf0: choke_family mode auto rate 95mbit
	protect --status
	check_match "the status" "$output" \
		'^wan out: rate 95 Mbit/s, of which 0 bit/s \(0%\).*lower rate.*wan in: not shaped'
}

# flood DEV STREAM...: 100 rounds a second, until the test ends.
flood()
{
	exec burst >/dev/null <<-EOF
		watch $1
		send rounds=100000 gap=10000 ${*:2}
	EOF
}

# count FILTER: of the packets in $TMP_DIR/pcap.
count()
{
	count=$(tcpdump -n -r "$TMP_DIR/pcap" --count "$1" 2>&1) || fail "tcpdump '$1': $count"
	count=${count##*$'\n'}
	count=${count% packet*}
}

# capture DIRECTION PACKETS
capture()
{
	tcpdump -Z root -n -i $DEV -Q "$1" -c "$2" -w "$TMP_DIR/pcap" 2>/dev/null
}

# One flow floods on the way out, and thousands on the way in.
floods()
{
	local count filter line=$'[^\n]*'

	require_command tcpdump
	add_device $DEV
	protect $DEV rate 1mbit ingress_rate 2mbit
	spawn flood $DEV one: count=2 size=1250 ip udp dport=7777
	spawn flood wire many: count=4 size=1250 ip udp sport=123 dport=1..60000 light: ip tcp
	pause 2
	protect --status $DEV
	check_match "the status" "$output" "^wan out: rate 1 Mbit/s, of which $line\((99|10[01])%\)"
	check_match "the status" "$output" "flood: likely.*wan in: rate 2 Mbit/s.*flood: yes"

	must eval "$(grep 'tc qdisc change' <<<"$output")"
	pause 1
	protect --status $DEV
	log "$output"
	check_match "the status" "$output" "flood: one flow.*-Q out '${line}dst port 7777'"
	check_match "the status" "$output" "flood: [34][.0-9]* Mbit/s offered.*-Q in '($line)'" || return
	filter=${BASH_REMATCH[1]}
	capture in 100
	count udp
	expect "count > 0 && count < 100"
	count "(($filter) and not udp) or (udp and not ($filter))"
	expect "count == 0"
}

# Two vectors come in, and stop.
json_and_history()
{
	local sender

	add_device $DEV
	protect $DEV rate 1mbit ingress_rate 1mbit offenders
	spawn flood wire a: count=2 size=1250 ip udp sport=123 dport=1..60000 \
		b: count=2 size=1250 ip6 udp sport=53 dport=1..60000
	sender=$!
	pause 2
	protect --status --json
	check "the status is $output" jq_agrees <<<"$output" '
		map([.device, .direction, .qdisc_device, .rate, .floods, .past_floods]) ==
		[["wan", "out", "wan", 125000, 0, []], ["wan", "in", "ifb-wan", 125000, 1, []]] and
		(.[0] | keys) == (.[1] | keys) and .[0].flood == null and
		(.[1].flood | (.signatures | map(.fields.sport) | unique) == [53, 123] and
			      .rate > 350000 and .rate < 650000 and .drops > 500)'
	stop_process $sender
	pause 6
	protect --status $DEV
	check_match "the status" "$output" \
		'floods so far: 1.    20[-0-9]*T[:0-9]*Z, for [345] s: up to [4-6][.0-9]* Mbit/s.*port (53|123)'
	check "the flood is over in $output" test "${output/ flood: /}" = "$output"
}

observing()
{
	add_device $DEV
	protect $DEV rate 1mbit observe
	spawn flood $DEV many: count=2 size=1250 ip udp sport=123 dport=1..60000
	pause 1
	protect --status $DEV
	check_match "the status" "$output" "flood: yes.*would have been held, but for 'observe'"
}

trial()
{
	require_module dummy
	add_device $DEV
	protect --trial $DEV rate 1mbit ingress_rate 1mbit
	spawn choke-watch $DEV >"$TMP_DIR/events"
	spawn flood wire many: count=2 size=1250 ip udp sport=123 dport=1..60000
	pause 1
	protect --status
	check_match "the status" "$output" \
		'^wan out \(trial\): .*wan in \(trial\): .*flood: .*would have been held, with [1-9]'
	check "the event is $(<"$TMP_DIR/events")" jq_agrees \
		'[.device, .direction, .trial, .held] == ["wan", "in", true, false]' "$TMP_DIR/events"
	protect --off $DEV
}

run_tests "$@"
