#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The built-in shaper, timed by when packets reach the driver.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/departures.sh
source "${0%/*}/lib/departures.sh"

ALL_TESTS="
	accurate:64
	accurate:10000
	accurate:1000000
	every_mode
	idle_earns_no_burst
	framing_as_cake:link0
	framing_as_cake:vlan0
	framing_as_cake:tun0
	gso_is_framed_by_segment
	beside_stab
	ingress_counts_drops
	ingress_under_a_flood
	change_is_immediate
	change_keeps_the_rest
	auto_knows_the_rate
	auto_on_a_slower_device
	allowed_parents
	refused_parents:drr:ets:hfsc:qfq:red:drr/prio:htb/qfq
	refused_parents:sfb
	refusals
	no_timer_is_left
"
MEMORY_TESTS="change_is_immediate gso_is_framed_by_segment no_timer_is_left"
STOCK_KERNEL_TESTS="accurate:10000 accurate:1000000 framing_as_cake allowed_parents
	refused_parents:sfb"

# RED that never drops.
FIFO="limit 20000 min 19998 max 19999"

setup()
{
	link_setup
	departures_setup
	require "VLAN devices" ip link add vlan0 up link link0 type vlan id 5
	require_module tun
	burst tun tun0
	must ip link set tun0 up
}

# hold: at 1kbit, all that is sent from now on waits for over a minute.
hold()
{
	send first: size=9000 ip udp sport=9
	departures
}

timed()
{
	settle
	departures
}

# took BYTES KBIT PER_MILLE: the packets but the last were BYTES in all.
took()
{
	local wanted=$(($1 * 8000000 / $2))

	expect "1000 * left[span] >= (1000 - $3) * $wanted" "1000 * left[span] <= (1000 + $3) * $wanted"
}

# The emulated CPU takes about 2 us a packet, so small ones are larger at 1 Gbit/s.
accurate()
{
	local kbit=$1 small=$(($1 > 100000 ? 400 : 66)) size segments split count

	while read -r size segments split; do
		context="$segments of $size, $split"
		count=$((kbit * 4 / size / segments + 5))
		at_root rate 1kbit "$FIFO" "$split"
		hold
		burst watch lo
		send data: via="$DEV" count=$count size="$size" segments="$segments" ip tcp
		change rate "${kbit}kbit"
		timed
		[[ $split == split_gso ]] && count=$((count * segments)) segments=1
		expect "left[frames] == count"
		log "$context: $(((count - 1) * segments * size * 8000000000 / left[span])) bit/s"
		took $(((count - 1) * segments * size)) "$kbit" 5
	done <<-EOF
		$small 1 split_gso
		1500 1 split_gso
		1500 4 split_gso
		1500 4 nosplit_gso
	EOF
}

every_mode()
{
	local mode

	for mode in $ALL_MODES; do
		context=$mode
		at_root mode "$mode" "${IN_ORDER[$mode]-}" rate 1mbit
		departures
		send data: count=10 size=500 ip udp sport=1..10
		timed
		check_accounts
		took $(((left[frames] - 1) * 500)) 1000 5
		expect "left[frames] >= 8"
	done
}

idle_earns_no_burst()
{
	at_root rate 10mbit "$FIFO"
	send data: count=20 size=1000 ip udp
	settle
	pause 1
	departures
	send data: count=20 size=1000 ip udp
	timed
	took 19000 10000 5
}

# span_of QDISC OPTION...
span_of()
{
	run_tc qdisc replace dev "$DEV" root handle 10: "$@"
	departures
	send rounds=3 a: size=60 ip udp b: size=99 ip udp c: size=131 ip6 udp \
		d: size=250 vlan ip udp e: size=200 segments=3 ip tcp
	timed
	run_tc qdisc del dev "$DEV" root
}

# as_cake OUR_WORDS CAKE_WORDS
as_cake()
{
	local frames span

	context=$1
	span_of cake bandwidth 200kbit besteffort flowblind rtt 100s "$2"
	frames=${left[frames]} span=${left[span]}
	span_of choke_family rate 200kbit "$FIFO" "$1"
	expect "frames >= 15" "left[frames] == frames" \
		"1000 * left[span] >= 999 * span" "1000 * left[span] <= 1001 * span"
}

# Link types are only short for other words, so one device is enough for them.
framing_as_cake()
{
	local DEV=$1 words cases=(raw "overhead -20" "overhead 7 mpu 120" "raw ptm" pppoe-vcmux)

	require_module sch_cake
	link_reset
	[[ $DEV != link0 ]] ||
		cases+=("overhead 0" "mpu 100" atm ethernet docsis "ethernet ether-vlan" conservative
			{pppoe,bridged}-ptm pppoa-{vcmux,llc} pppoe-llcsnap
			{bridged,ipoa}-{vcmux,llcsnap})
	for words in "${cases[@]}"; do
		as_cake "$words" "$words"
	done
	as_cake "nosplit_gso pppoe-vcmux" "no-split-gso pppoe-vcmux"
}

# Each segment counts as its 186 bytes of IP, and the overhead.
gso_is_framed_by_segment()
{
	local ip

	for ip in ip ip6; do
		context=$ip
		at_root rate 1mbit overhead 100 nosplit_gso "$FIFO"
		departures
		send data: count=11 size=200 segments=3 $ip tcp
		timed
		expect "left[frames] == 11"
		took $((10 * 3 * 286)) 1000 5
	done
}

beside_stab()
{
	local words bytes

	while IFS='|' read -r words bytes; do
		context=$words
		link_reset
		run_tc qdisc add dev "$DEV" root handle 10: stab overhead 100 \
			choke_family mode choke rate 1mbit "$words"
		departures
		send data: count=11 size=200 ip udp
		timed
		took $((10 * bytes)) 1000 5
	done <<-EOF
		raw|300
		overhead 50|336
	EOF
}

# drop_some WORD COUNT: 41 packets, then COUNT that a filter drops.
drop_some()
{
	at_root mode ward rate 1mbit limit 1000 "$1"
	run_tc filter add dev "$DEV" parent 10: handle 1 fw action drop
	departures
	send good: count=41 size=250 ip udp sport=1..41 bad: count="$2" mark=1 size=250 ip udp
	timed
	expect "stat[other] == $2" "left[frames] == 41"
}

ingress_counts_drops()
{
	drop_some egress 10
	took $((40 * 250)) 1000 5
	drop_some ingress 10
	took $((50 * 250)) 1000 5
}

ingress_under_a_flood()
{
	drop_some ingress 1000
	expect "2 * left[span] <= 3 * 40 * 2000000" "left[span] > 50 * 2000000"

	# Ten times the rate, beside a flow that asks for a tenth of it.
	at_root mode auto noexpress rate 2mbit ingress
	send rounds=1000 gap=4000 flood: count=10 size=1000 ip udp sport=1 \
		honest: size=100 ip udp sport=2
	settle
	check_accounts
	expect "got[honest.received] >= 950" "got[bytes] < 4 * 250000 * 3 / 4"
}

change_is_immediate()
{
	local rate

	for rate in "rate 10mbit" unlimited; do
		context=$rate
		at_root mode choke rate 1kbit
		hold
		send data: count=50 size=1000 ip udp
		change "$rate"
		pause 0.1
		read_stats
		expect "stat[qlen] == 0" "stat[drops] == 0" "stat[packets] == 51"
	done

	context="slower"
	at_root mode choke rate 1gbit
	send data: count=50 size=1000 ip udp
	change rate 1mbit
	departures
	send data: count=11 size=1000 ip udp
	timed
	took 10000 1000 5
}

change_keeps_the_rest()
{
	at_root mode auto rate 5mbit pppoe-ptm ingress
	change unlimited
	change mode choke rate 6mbit
	read_stats
	expect "stat[rate] == 750000" "stat[overhead] == 30"
	check_eq "atm and ingress" "${stat[atm]} ${stat[ingress]}" "ptm true"

	change ethernet
	read_stats
	check_eq framing "${stat[overhead]} ${stat[mpu]} ${stat[atm]}" "38 84 noatm"

	run_tc qdisc replace dev "$DEV" root handle 10: choke_family
	read_stats
	check_eq "the shaper" "${stat[rate]-}${stat[overhead]-}${stat[ingress]-}" ""
}

auto_knows_the_rate()
{
	at_root mode auto rate 2mbit
	read_stats
	expect "stat[fair_rate] == 250000"
	change rate 800mbit
	read_stats
	expect "stat[fair_rate] == 100000000"
}

auto_on_a_slower_device()
{
	link_reset
	run_tc qdisc add dev "$DEV" root handle 1: tbf rate 5mbit burst 2k limit 1m
	run_tc qdisc add dev "$DEV" parent 1:1 handle 10: choke_family mode auto rate 200mbit
	send rounds=1500 gap=2000 flood: count=3 size=1000 ip udp sport=1 light: size=100 ip udp sport=2
	read_stats
	expect "stat[delay] < 30000" "stat[fair_rate] <= 700000"
	settle
	expect "got[light.received] >= 1450"
}

# parent KIND HANDLE PLACE...: sets $place to where a child goes.
parent()
{
	local add=(qdisc add dev "$DEV" "${@:3}" handle "$2:" "$1")
	local class=(class add dev "$DEV" parent "$2:" classid "$2:1" "$1")

	place=(parent "$2:1")
	case $1 in
	prio)	run_tc "${add[@]}" bands 2 priomap 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 ;;
	ets)	run_tc "${add[@]}" bands 1 ;;
	tbf)	run_tc "${add[@]}" rate 100mbit burst 10k limit 1m ;;
	netem)	run_tc "${add[@]}" delay 1ms ;;
	red)	run_tc "${add[@]}" limit 1m avpkt 1000 bandwidth 10mbit ;;
	mqprio)	run_tc "${add[@]}" num_tc 1 map 0 queues 1@0 hw 0 ;;
	htb)
		run_tc "${add[@]}" default 1
		run_tc "${class[@]}" rate 100mbit quantum 1514
		;;
	hfsc)
		run_tc "${add[@]}" default 1
		run_tc "${class[@]}" sc rate 100mbit
		;;
	drr | qfq)
		run_tc "${add[@]}"
		run_tc "${class[@]}"
		;;
	*)	run_tc "${add[@]}" ;;
	esac
}

# tree KIND[/KIND]
tree()
{
	context=$1
	link_reset
	parent "${1%/*}" 1 root
	[[ $1 != */* ]] || parent "${1#*/}" 2 "${place[@]}"
}

allowed_parents()
{
	local kinds place DEV=queues0

	must ip link add $DEV up numtxqueues 2 type dummy
	for kinds in mq mqprio multiq prio htb tbf netem {prio,htb,tbf,netem}/{htb,tbf,netem}; do
		tree "$kinds"
		run_tc qdisc add dev $DEV "${place[@]}" handle 10: choke_family rate 1mbit
		[[ $kinds != mq && $kinds != multiq ]] ||
			run_tc qdisc add dev $DEV parent 1:2 handle 11: choke_family rate 1mbit
		departures
		send data: count=21 size=1000 ip udp
		burst report 21
		departures
		expect "left[frames] == 21" "got[reordered] == 0"
		took 20000 1000 5
		HANDLE=1: read_stats
		expect "stat[qlen] == 0" "stat[backlog] == 0"
	done
}

refused_parents()
{
	local kinds place culprit

	for kinds; do
		tree "$kinds"
		culprit=${kinds#htb/}
		try_tc qdisc add dev "$DEV" "${place[@]}" handle 10: choke_family rate 1mbit && fail added
		check_match "the message" "$tc_output" "rate cannot be used under ${culprit%/*},"
		run_tc qdisc add dev "$DEV" "${place[@]}" handle 10: choke_family
		try_tc qdisc change dev "$DEV" handle 10: choke_family rate 1mbit && fail changed
		check_match "the message" "$tc_output" "rate cannot be used under ${culprit%/*},"
	done
}

refusals()
{
	local typed message before

	at_root mode auto rate 5mbit docsis
	read_stats
	before=$qdisc_json
	while IFS='|' read -r typed message; do
		context=$typed
		try_tc qdisc change dev "$DEV" root choke_family limit 9 "$typed" && fail accepted
		check_match "the message" "$tc_output" "$message"
		read_stats
		check_eq "the qdisc" "$qdisc_json" "$before"
	done <<-'EOF'
		rate 0|rate 0bit must be from 1kbit to 1tbit
		rate 95|rate 88bit must be from 1kbit to 1tbit
		rate 1001gbit|must be from 1kbit to 1tbit
		overhead 257|overhead 257 must be from -64 to 256
		overhead -65|overhead -65 must be from -64 to 256
		mpu 257|mpu 257 must be from 0 to 256
		rate 1mbit bandwidth 19mbit|bandwidth is the rate in mode auto: give one of them
		rate 1mbit unlimited|"unlimited" contradicts "rate"
	EOF
}

# timers COUNT: the list changes, so it is read in one go.
timers()
{
	local line found=0

	while read -r line; do
		[[ $line == *qdisc_watchdog* ]] && found=$((found + 1))
	done <<<"$(</proc/timer_list)"
	expect "found == $1"
}

no_timer_is_left()
{
	local end

	for end in "link set $DEV down" "qdisc del dev $DEV root" \
		"qdisc replace dev $DEV root handle 2: pfifo"; do
		context=$end
		at_root mode choke rate 1kbit
		hold
		send data: count=5 ip udp
		timers 1
		if [[ $end == link* ]]; then
			must ip_batch "$end"
			timers 0
			must ip link set "$DEV" up
			# The packet before the reset is forgotten.
			send data: ip udp
			read_stats
			expect "stat[packets] == 2"
		else
			run_tc "$end"
		fi
		timers 0
	done
}

run_tests "$@"
