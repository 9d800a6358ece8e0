#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Beside a real cake: the same lines mean the same, and the same packets find the
# same classes.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="
	every_word
	scripts
	changes
	dscp:diffserv3 dscp:diffserv4 dscp:diffserv8 dscp:precedence
	mark_and_priority:diffserv4 mark_and_priority:diffserv8
	arp_storm
"

# The two defaults that differ.
CAKES_DEFAULTS="diffserv3 triple-isolate"

# From {"cake": ..., "ours": ...}, lists the settings that differ, in cake's terms.
# Times end at 10 s. Without a memlimit, each has a default of its own.
# shellcheck disable=SC2016 # jq's variables
DIFFERENCES='
	def hex: ltrimstr("0x") | explode | reduce .[] as $c (0; 16 * . + $c % 39 - 9);
	(.cake[0].options | {atm: "noatm", mpu: 0, memlimit: 33554432} + . |
	 .fwmark |= hex | .rtt |= ([., 10000000] | min)) as $cake |
	(.ours[0].options | {
		diffserv, nat, wash, split_gso, fwmark, rtt: .interval,
		bandwidth: (.rate // "unlimited"), ingress: (.ingress // false),
		raw: (.raw // .overhead == null), overhead: (.overhead // 0),
		mpu: (.mpu // 0), atm: (.atm // "noatm"),
		memlimit: (if .memory_limit == $usual then 33554432 else .memory_limit end),
		"ack-filter": {false: "disabled", true: "enabled", aggressive: "aggressive"}
			[.ack_filter | tostring],
		flowmode: {"none off": "flowblind", "srchost off": "srchost",
			"dsthost off": "dsthost", "hosts off": "hosts", "flow off": "flows",
			"flow src": "dual-srchost", "flow dst": "dual-dsthost",
			"flow both": "triple-isolate"}["\(.key) \(.per_host)"]
	}) as $ours |
	select($ours != $cake) | "\(.line): cake has \($cake), we have \($ours)"'

setup()
{
	require_command jq
	require_module sch_cake
	link_setup
	add_port
	must ip link add cake0 up mtu 9000 type dummy
}

# both LINE: a new cake on cake0, and ours on the link.
both()
{
	try_tc qdisc del dev cake0 root
	run_tc qdisc add dev cake0 root handle 10: cake "$1"
	at_root "$CAKES_DEFAULTS" "$1"
}

# note LINE: keeps both qdiscs' settings for compare.
note()
{
	local cake

	run_tc qdisc show dev cake0
	cake=$tc_output
	run_tc qdisc show dev $DEV
	notes+=("{\"line\":\"$1\",\"cake\":$cake,\"ours\":$tc_output}")
}

compare()
{
	local differences

	at_root
	read_stats
	differences=$(jq -r --argjson usual "${stat[memory_limit]}" "$DIFFERENCES" \
		<<<"${notes[*]}") || die "jq failed"
	check "$differences" test -z "$differences"
	expect "${#notes[@]} > 0"
}

# Each word follows its opposite, or else it might be the default.
every_word()
{
	local notes=() line

	for line in "" "bandwidth "{10mbit,1500kbit,2.5gbit,1MBps,0} "bandwidth 1mbit unlimited" \
		"unlimited bandwidth 1mbit" "rtt "{50ms,0.2s,250us} "rtt 1ms internet" \
		datacentre lan metro regional oceanic satellite interplanetary \
		besteffort diffserv diffserv4 diffserv8 precedence "besteffort diffserv3" \
		flowblind srchost dsthost hosts flows dual-srchost dual-dsthost \
		"hosts triple-isolate" nat "nat nonat" wash "wash nowash" no-split-gso \
		"no-split-gso split-gso" ack-filter ack-filter-aggressive \
		"ack-filter no-ack-filter" "ack-filter-aggressive ack-filter" \
		"memlimit "{4m,300kb,1000000,1g,0} "fwmark "{0xff,0xf0000000,12,0} \
		ingress "ingress egress" atm ptm "atm noatm" "atm ptm" "overhead "{-64,0,256} \
		"mpu "{0,64,256} ethernet docsis {pppoe,bridged}-ptm pppoa-{vcmux,llc} \
		{pppoe,bridged,ipoa}-{vcmux,llcsnap} conservative via-ethernet \
		"ethernet ether-vlan ether-vlan" "docsis mpu 0" "atm ethernet" "docsis ethernet" \
		"pppoe-ptm raw" "raw overhead 18" "raw docsis" "raw atm" "overhead 8 conservative" \
		"overhead 8 pppoe-vcmux" "ethernet overhead 4"; do
		both "$line"
		note "$line"
	done
	compare

	try_tc qdisc change dev $DEV root choke_family autorate-ingress && fail accepted
	check_match "the refusal" "$tc_output" "give a rate"
}

# First as sqm-scripts builds them, then with a word for each key of systemd-networkd's
# [CAKE] section. What tc shows of each cake is typed in too.
scripts()
{
	local notes=() line shown

	while read -r line; do
		both "$line"
		note "$line"
		shown=$(tc qdisc show dev cake0)
		shown=bandwidth${shown#* bandwidth}
		at_root "$shown"
		note "$shown"
	done <<-'EOF'
		bandwidth 10000kbit besteffort
		bandwidth 85000kbit overhead 44 mpu 0 besteffort wash
		bandwidth 900kbit atm overhead 40 mpu 96 diffserv3 diffserv4 nat dual-srchost ack-filter
		bandwidth 85000kbit overhead 42 mpu 84 diffserv3 nat besteffort ingress wash dual-dsthost
		bandwidth 20000kbit overhead 34 mpu 0 diffserv3 pppoe-ptm ether-vlan memlimit 8m regional
		bandwidth 500mbit overhead 38 mpu 84 ptm hosts nat diffserv8 fwmark 0xf0 wash no-split-gso rtt 30ms ack-filter-aggressive
		bandwidth 1gbit raw overhead -4 atm flowblind nonat precedence nowash split-gso rtt 1s no-ack-filter
		unlimited interplanetary
	EOF
	compare
}

# The first ones are as cake-autorate sends them.
changes()
{
	local notes=() line

	both "bandwidth 20mbit diffserv4 dual-dsthost nat wash ingress ack-filter docsis metro"
	for line in "bandwidth "{18000,2500,900000}Kbit unlimited "bandwidth 5mbit" "overhead 22" \
		    besteffort flows "rtt 80ms" "mpu 84" ptm raw "overhead 4" "fwmark 3" egress; do
		run_tc qdisc change root dev cake0 cake "$line"
		run_tc qdisc change root dev $DEV choke_family "$line"
		note "$line"
	done
	compare
}

# mirrored LINE: cake gets a copy of all that is sent into the link.
mirrored()
{
	both "$1"
	run_tc qdisc add dev $DEV clsact
	defer run_tc qdisc del dev $DEV clsact
	run_tc filter add dev $DEV egress matchall action mirred egress mirror dev cake0
}

# same_classes PACKET...: each packet's length has a bit of its own, so a class's
# packets and bytes tell which of them it got.
same_classes()
{
	local streams='' bit=1 packet cake='' ours='' counted=0
	local tin='"sent_bytes":([0-9]+)[^}]*"sent_packets":([0-9]+)(.*)'
	local class='(Sent |"bytes":)([0-9]+)( bytes |,"packets":)([0-9]+)(.*)'

	for packet; do
		streams+=" s$bit: size=$((100 + bit)) $packet"
		bit=$((2 * bit))
	done
	send "$streams"

	run_tc qdisc show dev cake0
	while [[ $tc_output =~ $tin ]]; do
		cake+=" ${BASH_REMATCH[1]}/${BASH_REMATCH[2]}"
		counted=$((counted + BASH_REMATCH[2]))
		tc_output=${BASH_REMATCH[3]}
	done
	run_tc class show dev $DEV
	while [[ $tc_output =~ $class ]]; do
		ours+=" ${BASH_REMATCH[2]}/${BASH_REMATCH[4]}"
		tc_output=${BASH_REMATCH[5]}
	done
	context=$*
	check_eq "bytes and packets by class" "$ours" "$cake"
	sent=$((${sent:-0} + $#))
	expect "sent == counted"
}

dscp()
{
	local ip first code packets

	mirrored "$1"
	for ip in ip ip6; do
		for ((first = 0; first < 64; first += 8)); do
			packets=()
			for ((code = first; code < first + 8; code++)); do
				packets+=("$ip dscp=$code ecn=$((code % 4)) udp")
			done
			same_classes "${packets[@]}"
		done
	done
	same_classes arp unknown "via=port0 vlan "{arp,"ip dscp=46 udp","ip6 dscp=8 udp"}
}

# A mark or a priority that names no class is passed over.
mark_and_priority()
{
	mirrored "$1 fwmark 0xf00"
	same_classes mark=0x{0,1,2,3,4,5,8,9}00" ip dscp=8 udp"
	same_classes mark={0xff,0xfffff0ff,0xfffff3ff,0xf00}" ip6 dscp=46 udp" "mark=0x100 arp"
	same_classes priority=0x10000{0,1,2,3,4,5,8,9}" ip dscp=8 udp"
	same_classes priority={3,0x110003}" ip udp" mark=0x{1,f}00" priority=0x100004 ip udp"
}

# storm ROUTE: one host sends four times the link's rate, and twenty others a tenth.
storm()
{
	send rounds=100 gap=24000 storm: count=40 size=60 "$1" eth src=1 arp \
		others: size=60 "$1" eth src=2..21 arp
	settle
}

arp_storm()
{
	local route line

	link_reset
	run_tc qdisc add dev $DEV root handle 10: cake bandwidth 200kbit
	storm ""
	log "cake passes ${got[others.received]} of the others' 100 frames," \
		"and ${got[storm.received]} of the storm's 4000"

	for route in "" via=port0; do
		[[ ! $route ]] || hash_at_port
		for line in flows dual-srchost "$CAKES_DEFAULTS"; do
			context="$line $route"
			at_root bandwidth 200kbit "$line"
			storm "$route"
			expect "got[others.received] == 100" "got[storm.received] < 2000"
		done
	done
}

run_tests "$@"
