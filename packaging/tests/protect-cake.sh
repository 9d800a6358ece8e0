#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# choke-protect --from-cake and --trial, with the kernel's own cake.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"

ALL_TESTS="
	takes_over_from_sqm
	tries_beside_cake
"
[[ -z ${PROTECT_LONG-} ]] || ALL_TESTS+="
	takes_over_one_direction
	takes_over_by_hand
	takes_over_a_size_table
	record_may_name_the_parent
	after_a_boot
	refuses_what_would_be_lost
	tries_on_a_bare_device
	tries_beside_protection
"

UP="cake bandwidth 19123456bit diffserv4 dual-srchost nat ack-filter rtt 33333us pppoe-ptm"
DOWN="cake bandwidth 1234567kbit besteffort dual-dsthost nat wash ingress pppoe-ptm memlimit 9000001"

# state, with what its text rounds.
exact_state()
{
	state
	tc -json qdisc show | jq -c '.[] | select(.kind == "cake") | [.dev, .options]' | sort
}

# has_options DEV JQ_CONDITION
has_options()
{
	check "$1 lacks $2" jq_agrees ".[0].options | $2" < <(tc -json qdisc show dev "$1" root)
}

# send COUNT [HEADER...]: $DEV sends that many packets.
send()
{
	printf '%s\n' "watch $DEV" "send out: count=$1 ${*:2}" | must burst >/dev/null
	pause 0.1
}

takes_over_from_sqm()
{
	local before

	require_command jq
	add_device $DEV
	set_up_cake "$UP" "$DOWN"
	count_arrivals $DEV
	before=$(exact_state)
	refused "choke-protect --from-cake $DEV" $DEV rate 5mbit
	protect --from-cake $DEV offenders
	check_match "the answer" "$output" \
		"^wan: rate 19123456bit ingress_rate 1234567kbit .* out: .*ack-filter.* in: .*wash"
	has_options $DEV '.rate == 2390432 and .interval == 33333 and .target == 1666'
	has_qdisc $DEV diffserv4 'per_host src' ' nat' ' ack_filter' nowash 'overhead 30 mpu 0 ptm egress'
	has_options ifb-$DEV '.rate == 154320875 and .memory_limit == 9000001 and .offenders'
	has_qdisc ifb-$DEV besteffort 'per_host dst' ' nat' noack_filter ' wash' 'ptm ingress'
	receive 5
	have_arrived 5
	has_sent ifb-$DEV 5
	has_sent ifb4$DEV 0

	protect --off $DEV
	check_eq "the state" "$(exact_state)" "$before"
	receive 3
	has_sent ifb4$DEV 3
}

takes_over_one_direction()
{
	local before

	add_device $DEV
	# As systemd-networkd's [CAKE] does.
	set_up_cake "handle 2: cake bandwidth 5mbit dual-srchost raw overhead 4 fwmark 0xf0" -
	before=$(exact_state)
	protect --from-cake $DEV
	check_match "the answer" "$output" "priority of 2:N.*cf0:N"
	has_qdisc $DEV diffserv3 'per_host src' nonat 'raw overhead 4' 'fwmark 0xf0'
	check "there is an ifb" test ! -e /sys/class/net/ifb-$DEV
	protect $DEV ingress_rate 9mbit
	has_qdisc ifb-$DEV 'per_host dst' 'raw overhead 4 .* ingress'
	protect --off $DEV
	check_eq "the state" "$(exact_state)" "$before"

	must tc qdisc del dev $DEV root
	set_up_cake - "cake bandwidth 9mbit autorate-ingress wash flowblind no-split-gso"
	before=$(exact_state)
	refused "autorate-ingress.*add: ingress_rate RATE" --from-cake $DEV
	protect --from-cake $DEV ingress_rate 8mbit
	has_qdisc ifb-$DEV 'rate 8Mbit.* egress' 'key none' ' wash' nosplit_gso
	has_qdisc $DEV nowash
	protect --off $DEV
	check_eq "the state" "$(exact_state)" "$before"
}

# The ifb has the name that ours would have, and there is a filter for each protocol.
takes_over_by_hand()
{
	local before

	add_device $DEV
	set_up_cake "cake unlimited" -
	must ip link add ifb-$DEV up type ifb
	must tc -batch - <<-EOF
		qdisc add dev ifb-$DEV root cake bandwidth 9mbit
		qdisc add dev $DEV clsact
		filter add dev $DEV ingress pref 5 protocol ip u32 match ip dport 23 0xffff action drop
		filter add dev $DEV ingress protocol ip matchall action mirred egress redirect dev ifb-$DEV
		filter add dev $DEV ingress protocol ipv6 basic action mirred egress redirect dev ifb-$DEV
	EOF
	count_arrivals $DEV
	before=$(exact_state)
	protect --from-cake $DEV
	receive 2 ip udp dport=23 b: count=5 ip udp
	have_arrived 5
	has_sent ifb-$DEV 0
	protect --status $DEV
	check_match "the status" "$output" "wan in: rate 9 Mbit/s"
	check "it advises --start" test "${output#*right path}" = "$output"
	protect --off $DEV
	check_eq "the state" "$(exact_state)" "$before"
}

takes_over_a_size_table()
{
	local before

	add_device $DEV
	set_up_cake "stab mtu 2047 tsize 512 mpu 64 overhead 20 linklayer atm cake bandwidth 5mbit" \
		"stab overhead 8 cake bandwidth 9mbit"
	before=$(exact_state)
	protect --from-cake $DEV
	has_qdisc $DEV 'raw overhead 20 mpu 64 atm'
	has_qdisc ifb-$DEV 'raw overhead 8 mpu 0 noatm'
	protect --off $DEV
	check_eq "the state" "$(exact_state)" "$before"
}

record_may_name_the_parent()
{
	local before parent

	add_device $DEV
	set_up_cake - "cake bandwidth 9mbit"
	before=$(state; tc filter show dev $DEV ingress | head -1)
	for parent in '' 'parent ffff: ' 'ingress '; do
		context="parent '$parent'"
		protect --from-cake $DEV
		must grep -q '^redirect 10 protocol all ' $SETTINGS/.cake.$DEV
		must sed -i "s/^redirect 10 /&$parent/" $SETTINGS/.cake.$DEV
		protect --off $DEV
		check_eq "the state" "$(state; tc filter show dev $DEV ingress | head -1)" "$before"
	done
}

# boot: of all that was set up, only the files stay.
boot()
{
	local name

	for name in {ifb4,ifb-,ret-,}$DEV; do
		ip link del "$name" 2>/dev/null
	done
	add_device $DEV
}

# Less the handles that the kernel chooses.
after_a_boot()
{
	local before handles='s/cake 8...:/cake/'

	add_device $DEV
	set_up_cake "$UP" "$DOWN"
	before=$(exact_state | sed "$handles" | sort)
	protect --from-cake $DEV rate 7mbit
	check_match "the answer" "$output" "may do so again at the next boot"
	protect --stop $DEV
	has_qdisc $DEV '^qdisc cake'

	context="cake came first"
	boot
	set_up_cake "$UP" "$DOWN"
	protect --start $DEV
	has_qdisc $DEV 'rate 7Mbit' ' ack_filter' 'per_host src' 'interval 33333us'
	receive 3
	has_sent ifb-$DEV 3
	has_sent ifb4$DEV 0

	context="cake did not come"
	boot
	protect --start $DEV
	has_qdisc ifb-$DEV ' wash' 'per_host dst'
	protect --off $DEV
	check_eq "the state" "$(exact_state | sed "$handles" | sort)" "$before"
}

# refused_with REGEX TC_COMMAND UNDO_COMMAND
refused_with()
{
	local before

	must tc -batch - <<<"$2"
	before=$(state)
	refused "$1" --from-cake $DEV
	check_eq "the state" "$(state)" "$before"
	must tc -batch - <<<"$3"
}

refuses_what_would_be_lost()
{
	local to_ifb="action mirred egress redirect dev ifb4$DEV" filter="filter add dev $DEV ingress"
	local remove="filter del dev $DEV ingress pref"

	add_device $DEV
	refused "has no cake" --from-cake $DEV
	set_up_cake "handle 1: cake bandwidth 5mbit" "cake bandwidth 9mbit"
	refused "\"frob\"" --from-cake $DEV frob
	refused_with "filters on its cake" "filter add dev $DEV matchall action skbedit priority 1:1" \
		"filter del dev $DEV"
	refused_with "preference 5 does more" "$filter pref 5 matchall action skbedit mark 1 $to_ifb" \
		"$remove 5"
	refused_with "preference 5 does more" \
		"$filter pref 5 protocol ip u32 match ip dport 80 0xffff $to_ifb" "$remove 5"
	refused_with "filter behind the redirect" "$filter pref 20 matchall action drop" "$remove 20"
	refused_with "wire redirects to ifb4wan too" \
		"qdisc add dev wire ingress"$'\n'"filter add dev wire ingress matchall $to_ifb" \
		"qdisc del dev wire ingress"
	refused_with "ifb4wan has filters" \
		"qdisc add dev ifb4$DEV clsact"$'\n'"filter add dev ifb4$DEV egress matchall action pass" \
		"qdisc del dev ifb4$DEV clsact"
	refused_with "has no bandwidth" "qdisc change dev ifb4$DEV root cake unlimited" \
		"qdisc change dev ifb4$DEV root cake bandwidth 9mbit"
	refused_with "count twice" "qdisc change dev $DEV root stab overhead 4 cake docsis" \
		"qdisc del dev $DEV root"
	refused_with "root is prio 3:" \
		"qdisc add dev $DEV root handle 3: prio"$'\n'"qdisc add dev $DEV parent 3:1 cake" \
		"qdisc del dev $DEV root"
}

# has_dropped DEV
has_dropped()
{
	check_match "$1" "$(tc -s qdisc show dev "$1" root)" "dropped [1-9]"
}

# The trial's qdiscs drop most of what they get, and all of it arrives.
tries_beside_cake()
{
	local before

	require_module dummy
	add_device $DEV
	set_up_cake "cake bandwidth 100mbit" "cake bandwidth 100mbit"
	count_arrivals $DEV
	before=$(state; nft list tables)
	protect --trial $DEV rate 100kbit ingress_rate 100kbit limit 5
	receive 50
	have_arrived 50
	has_sent ifb4$DEV 50
	has_dropped tri-$DEV
	send 40 ip udp
	has_sent $DEV 40
	has_dropped tro-$DEV
	protect --off $DEV
	check_eq "the state" "$(state; nft list tables)" "$before"
}

tries_on_a_bare_device()
{
	local before

	add_device $DEV
	before=$(state)
	refused "needs a rate" --trial $DEV
	protect --trial $DEV rate 9mbit ingress_rate 8mbit ecn wash
	has_qdisc tro-$DEV noecn nowash diffserv3
	send 4 ip udp
	receive 3
	protect --trial $DEV trust 192.0.2.1
	has_qdisc tri-$DEV 'rate 8Mbit' 'trust 192.0.2.1'
	has_sent tro-$DEV 4
	has_sent tri-$DEV 3
	protect --trial $DEV unlimited
	check "the way out is still copied" test ! -e /sys/class/net/tro-$DEV
	protect --off --all
	check_eq "the state" "$(state)" "$before"

	protect --trial $DEV rate 9mbit
	protect $DEV ingress_rate 9mbit
	check_match "the answer" "$output" "ends the trial"
	protect --off $DEV
	check_eq "the state" "$(state)" "$before"

	must tc qdisc add dev $DEV clsact
	must tc filter add dev $DEV ingress pref 1 matchall action pass
	before=$(state)
	refused "preference 1.*left as it was" --trial $DEV rate 9mbit ingress_rate 8mbit
	check_eq "the state" "$(state)" "$before"
}

tries_beside_protection()
{
	local before

	add_device $DEV
	protect $DEV rate 5mbit ingress_rate 9mbit
	before=$(state)
	protect --trial $DEV ingress_rate 8mbit
	receive 3
	has_sent tri-$DEV 3
	has_sent ifb-$DEV 3
	protect --off $DEV
	check_match "the answer" "$output" "still protected"
	check_eq "the state" "$(state)" "$before"
}

run_tests "$@"
