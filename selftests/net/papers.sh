#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Each paper's mode does what its paper says, with real TCP on its dumbbell:
#
#	TCP Reno --+                            +--> sinks
#	           +--> qdisc ==1 Mbit/s==> ----+
#	UDP -------+     1000-byte packets, 6 ms round trip
#
# Shares and goodputs are in percent of the link.
# shellcheck disable=SC2034 # "expect" reads variables by name

# shellcheck source=selftests/net/lib/base.sh
source "${0%/*}/lib/base.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "${0%/*}/lib/experiment.sh"

ALL_TESTS="
	unprotected
	choke
	five_floods
	front
	back
	ward:132
	ward:200
	choker
	chokew
"

DUMBBELL="link 1mbit; rtt 6ms; size 1000; probe off; tick 2ms"
ONE_FLOOD="$DUMBBELL; tcp reno flows 32 cc reno; udp flood rate 2mbit"
RED="probability 0.1 avpkt 1000 bandwidth 1mbit"

# The control for the tests below.
unprotected()
{
	experiment -e "$ONE_FLOOD; duration 80s; warmup 20s
		qdisc pfifo: pfifo limit 300
		qdisc red: red limit 300000 min 100000 max 200000 burst 134 $RED"
	within pfifo flood share 95 100.1
	within red flood share 95 100.1
}

choke()
{
	experiment -e "$ONE_FLOOD; duration 80s; warmup 15s
		qdisc choke: choke_family limit 300 min 100 max 200 $RED"
	within choke flood share 20 27.5
	within choke tcp jain 0.95 1
}

five_floods()
{
	local qdisc="choke_family limit 300 min 30 max 60 $RED"

	experiment -e "$DUMBBELL; duration 45s; warmup 15s
		tcp reno flows 32 cc reno
		udp floods flows 5 rate 1mbit
		qdisc choke: $qdisc
		qdisc multidrop: $qdisc mode multidrop draws 4
		qdisc selfadjust: $qdisc mode selfadjust"
	within choke tcp goodput 0 25
	within multidrop tcp goodput 65 100
	within selfadjust tcp goodput 75 100
}

# The paper's model gives this flood 2 / (1 + 2 * 2), and none over a half.
# A random candidate could not leave it more than 26.9%.
front()
{
	local matched victims

	experiment -e "$ONE_FLOOD; duration 50s; warmup 15s
		qdisc front: choke_family mode front limit 300 min 100 max 200 $RED"
	within front flood share 28 50
	figure matched front link matched
	figure victims front link victims
	expect "matched > 0" "victims == matched"
}

# Table III: Poisson flows at 1:1:1:7, of which the last gets 0.3182.
back()
{
	local heavy all

	experiment -e "link 10mbit; size 100; probe off; duration 10s; tick 2ms
		udp light flows 3 rate 200kbit spacing poisson
		udp heavy rate 1400kbit spacing poisson
		qdisc back: choke_family mode back history 2 min 0"
	figure heavy back heavy share
	figure all back all share
	expect "1000 * heavy >= 308 * all" "1000 * heavy <= 328 * all"
	within back link victims 0 0
}

ward()
{
	experiment -e "$ONE_FLOOD; duration 50s; warmup 15s
		qdisc ward: choke_family mode ward limit $1"
	within ward flood share 1 15
	within ward tcp goodput 75 100
}

choker()
{
	local class goodput total

	experiment -e "$DUMBBELL; duration 240s; warmup 40s
		tcp class1 flows 20 cc reno dscp 1
		tcp class2 flows 20 cc reno dscp 2
		tcp class3 flows 20 cc reno dscp 3
		qdisc choker: choke_family mode choker limit 500 weights 1 2 3 dscp 1:1,2:2,3:3"
	within choker tcp goodput 85 100
	figure total choker tcp goodput
	for class in 1 2 3; do
		figure goodput choker class$class goodput
		log "class $class has $((1000 * goodput / total)) thousandths of the goodput"
		expect "600 * goodput >= (100 * class - 18) * total" \
			"600 * goodput <= (100 * class + 18) * total"
	done
}

chokew()
{
	local light heavy

	experiment -e "$DUMBBELL; duration 80s; warmup 30s
		tcp light flows 15 cc reno dscp 1
		tcp heavy flows 15 cc reno dscp 2
		udp flood rate 2mbit dscp 1
		qdisc chokew: choke_family mode chokew limit 500 weights 1 4 dscp 1:1,2:2"
	within chokew flood share 0 10
	figure light chokew light goodput
	figure heavy chokew heavy goodput
	expect "light > 10000" "2 * heavy > 3 * light"
}

run_tests "$@"
