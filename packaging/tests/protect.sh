#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# What choke-protect does to an interface and its settings. The unit that
# applies them needs a boot: see machines.sh.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"

ALL_TESTS="
	both_directions
	changes_what_it_names
	applies_old_settings
	spares_a_renamed_device
"
# Each request takes seconds in an emulated guest, so these are left to 'make soak'.
[[ -z ${PROTECT_LONG-} ]] || ALL_TESTS+="
	merges_every_kind_of_option
	changes_what_it_names_in_a_namespace
	takes_over_a_plain_redirect
	follows_a_device
	refuses_and_keeps
	reads_names_as_ip_prints_them
	warns
"

# becomes SETTINGS ARGUMENT...
becomes()
{
	protect "${@:2}"
	check_match "the answer to '${*:2}'" "$output" "^$DEV: $1;"
	check_eq "the settings after '${*:2}'" "$(<$SETTINGS/$DEV)" "$1"
}

changes_what_it_names()
{
	add_device $DEV
	save $DEV 'rate 19mbit ingress_rate 95mbit mode auto pppoe-ptm per_host lan express\n'
	becomes "rate 10mbit ingress_rate 95mbit mode auto pppoe-ptm per_host lan express" \
		$DEV rate 10mbit
	has_qdisc $DEV 'rate 10Mbit' ' ptm' 'overhead 30'
	has_qdisc ifb-$DEV 'rate 95Mbit' ' ptm' 'overhead 30'

	becomes "rate 40gbit mode ward" --reset $DEV rate 40gbit mode ward
	has_qdisc $DEV 'limit 1000p .*mode ward' 'rate 40Gbit raw'
	check "the ifb is left" test ! -e /sys/class/net/ifb-$DEV
	becomes "rate 40gbit mode ward" $DEV
}

merges_every_kind_of_option()
{
	add_device $DEV
	# Without the word, these have no express.
	save $DEV 'rate 5mbit ingress_rate 6mbit weights 1 2 dscp ef:2 nonat key hosts docsis\n'
	becomes "rate 5mbit mode auto dscp ef:2 docsis weights 3 4 key flow per_host lan noexpress" \
		$DEV weights 3 4 key flow ingress_rate unlimited per_host lan
	check "the ifb is left" test ! -e /sys/class/net/ifb-$DEV
	becomes "docsis key flow mode ward unlimited" $DEV key flow mode ward unlimited
	check_match "the answer" "$output" "no use for '[^']*weights 3 4"
	becomes "rate 1mbit key flow pppoe-ptm mode auto express" $DEV pppoe-ptm mode auto rate 1mbit

	save $DEV 'rate 1mbit mode auto pppoe-ptm express\n'
	becomes "rate 1mbit mode auto express overhead 34 mpu 0 ptm" $DEV overhead 34
	becomes "rate 1mbit mode auto noexpress raw mpu 0 noatm" $DEV raw noexpress
	refused "overhead 999 must be" $DEV overhead 999
	refused "draws is not an option of mode auto.*keeps 'rate 1mbit.*--reset" $DEV draws 2
	refused "target is not an option of mode ward" $DEV mode ward target 1ms
	refused "takes an interface" --reset
	check_eq "the settings" "$(<$SETTINGS/$DEV)" "rate 1mbit mode auto noexpress raw mpu 0 noatm"
	becomes "mode auto express" --reset $DEV
	has_qdisc $DEV 'mode auto' ' express'
}

changes_what_it_names_in_a_namespace()
{
	add_device $DEV
	must mkdir /proc/1/ns
	must touch /proc/1/ns/net
	defer rm -r /proc/1/ns
	protect $DEV rate 1mbit docsis
	protect $DEV limit 50
	check_match "the answer" "$output" "rate 1mbit mode auto docsis express limit 50; not saved"
	must tc qdisc del dev $DEV root
	protect $DEV rate 2mbit
	check_match "the answer" "$output" "rate 2mbit mode auto express; not saved"
	check "settings were saved" test ! -e $SETTINGS
}

# The names have 15 characters, and differ only in the last.
both_directions()
{
	local DEV=enx001122334455 before ifbs

	add_device $DEV
	add_device enx001122334456 wire2
	must ip link set $DEV mtu 9000
	before=$(state)
	protect $DEV rate 19mbit ingress_rate 95mbit pppoe-ptm per_host lan
	check_eq "the settings" "$(<$SETTINGS/$DEV)" \
		"rate 19mbit ingress_rate 95mbit mode auto pppoe-ptm per_host lan express"
	ifbs=(/sys/class/net/ifb*)
	has_qdisc $DEV 'rate 19Mbit' ' egress' ' ptm' 'overhead 30' 'per_host src' ' nat' ' express'
	has_qdisc "${ifbs##*/}" 'rate 95Mbit' ' ingress' ' ptm' 'overhead 30' 'per_host dst' ' nat' \
		' express'

	check_eq "the ifb's MTU" "$(<"${ifbs[0]}/mtu")" 9000
	protect enx001122334456 ingress_rate 5mbit docsis
	receive 7
	has_sent "${ifbs##*/}" 7
	ifbs=(/sys/class/net/ifb*)
	expect "${#ifbs[@]} == 2"

	protect --off --all
	check_eq "the answer to --off" "$output" ""
	check_eq "the state" "$(state)" "$before"
}

# Both files are as those versions saved them.
applies_old_settings()
{
	add_device $DEV
	add_device dsl wire2
	set_up_as_first_release
	save dsl 'rate 19mbit ingress_rate 95mbit mode auto pppoe-ptm per_host lan express\n'
	protect --start --all
	has_qdisc $DEV '^qdisc choke_family cf0: root' 'mode auto' 'rate 95Mbit raw' 'key srchost' \
		noexpress
	has_qdisc dsl ' express' ' nat .*per_host src rate 19Mbit overhead 30 mpu 0 ptm egress'
	has_qdisc ifb-dsl ' express' ' nat .*per_host dst rate 95Mbit overhead 30 mpu 0 ptm ingress'
}

# What version 1.1.2 made of "ingress_rate 9mbit" stays until it is applied again.
takes_over_a_plain_redirect()
{
	local before

	add_device $DEV
	before=$(state)
	save $DEV 'ingress_rate 9mbit mode auto express\n'
	must ip link add ifb-$DEV up type ifb
	must ip link set ifb-$DEV alias "choke-protect, for ifindex $(</sys/class/net/$DEV/ifindex)"
	must tc -batch - <<-EOF
		qdisc add dev ifb-$DEV root handle cf0: choke_family rate 9mbit ingress mode auto
		qdisc add dev $DEV clsact
		filter add dev $DEV ingress protocol all pref 65535 handle 0xcf0 matchall \
			action mirred egress redirect dev ifb-$DEV
	EOF
	receive 2
	protect --status $DEV
	check_match "the status" "$output" "wan in: rate 9 Mbit/s.*does not take the right path"
	protect --start $DEV
	check_match "the filters" "$(tc filter show dev $DEV ingress)" "device ret-$DEV"
	receive 3
	has_sent ifb-$DEV 5
	protect --off $DEV
	check_eq "the state" "$(state)" "$before"
}

rename()
{
	must ip -batch - <<-EOF
		link set $1 down
		link set $1 name $2 up
	EOF
}

spares_a_renamed_device()
{
	add_device $DEV
	protect $DEV rate 5mbit ingress_rate 9mbit
	rename $DEV dsl
	add_device $DEV wire2
	count_arrivals dsl
	protect --start $DEV
	check_match "the answer" "$output" "dsl was called wan"
	receive 3
	have_arrived 3
	has_sent ifb-$DEV 0
	protect --off $DEV
	receive 4
	have_arrived 7
	check_eq "the filters" "$(tc filter show dev dsl ingress)" ""
}

# A redirect to an ifb that is gone would drop all that arrives.
follows_a_device()
{
	add_device $DEV
	protect $DEV ingress_rate 9mbit
	must ip link del ifb-$DEV
	protect --start $DEV
	receive 3
	has_sent ifb-$DEV 3

	must ip link set $DEV mtu 9000
	protect --status $DEV
	check_match "the status" "$output" "has not followed wan to an MTU of 9000"
	protect --start $DEV
	check_eq "the ifb's MTU" "$(</sys/class/net/ifb-$DEV/mtu)" 9000
	has_sent ifb-$DEV 3

	rename $DEV dsl
	protect --stop $DEV
	check_eq "the filters" "$(tc filter show dev dsl ingress)" ""

	protect dsl ingress_rate 9mbit
	rename dsl fibre
	protect fibre ingress_rate 9mbit
	check_eq "the ifbs" "$(cd /sys/class/net && echo ifb* ret*)" "ifb-fibre ret-fibre"
	must ip link del fibre
	protect --stop fibre
	check_eq "the ifbs" "$(ip link show type ifb)" ""
}

refuses_and_keeps()
{
	local before line=$'^[^\n]*' end=$'[^\n]*$'

	add_device $DEV
	must tc qdisc add dev $DEV root choke_family limit 77
	must ip link add ifb-$DEV type dummy
	before=$(state)
	refused "min 300 must be below max 250" $DEV rate 1mbit mode choke min 300
	refused "rate '50mbps' must be" $DEV rate 50mbps
	refused "ingress_rate '0mbit' must be" $DEV ingress_rate 0mbit
	refused "rate '' must be" $DEV rate
	refused "${line}bandwidth.*rate$end" $DEV bandwidth 19mbit
	refused "${line}write 'rate RATE'$end" $DEV RATE 19mbit
	refused "${line}split_gso$end" $DEV split-gso
	refused "${line}write 'ingress_rate RATE'$end" $DEV ingress-rate 19mbit
	refused "${line}\"frob\"$end" $DEV frob
	refused "ifb-$DEV already, which choke-protect did not make" $DEV ingress_rate 5mbit
	refused "Leave ingress_rate out" lo ingress_rate 5mbit
	refused "no interface 'eth9'" eth9
	refused "cannot be the name of an interface" --off ../absent
	refused "unknown option '--of'" --of $DEV
	TC_LIB_DIR=/nowhere refused "cannot load q_choke_family.so from TC_LIB_DIR=/nowhere" $DEV
	check_eq "the state" "$(state)" "$before"
}

reads_names_as_ip_prints_them()
{
	add_device $DEV
	add_device a@b wire2
	# As the first release saved it.
	save $DEV: 'mode auto limit 55\n'
	save $DEV~ 'mode none\n'
	protect --start --all
	has_qdisc $DEV 'limit 55p'
	protect $DEV@wire: limit 66
	protect a@b@wire2: limit 77
	protect --list
	check_eq "the list" "$output" \
		$'a@b mode auto limit 77 express\nwan mode auto limit 66 noexpress'
	check "the stray file is left" test ! -e $SETTINGS/$DEV:
}

warns()
{
	add_device $DEV
	protect $DEV
	check_match "the answer" "$output" "warning: wan is a virtual device"
	protect $DEV rate 5mbit
	check_match "the answer" "$output" $'^wan: [^\n]*$'
	save $DEV ''
	protect --start $DEV
	check_match "the answer" "$output" "settings are empty"

	# The guest has no card, so ip says that a tap device is on a bus.
	require_module tun
	must ip tuntap add card mode tap multi_queue
	defer ip link del card
	must ip link set card up
	defer rm "$TMP_DIR/bin/ip"
	fake ip "case \$* in *'show dev card') echo \"\$($(command -v ip) \"\$@\") parentbus pci \" ;;
		 *) exec $(command -v ip) \"\$@\" ;; esac"
	protect card
	check_match "the answer" "$output" "replaces mq.*warning: card's driver shows no byte queue"
}

run_tests "$@"
