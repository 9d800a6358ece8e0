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
	shares_a_rate
"
# Each request takes seconds in an emulated guest, so these are left to 'make soak'.
[[ -z ${PROTECT_LONG-} ]] || ALL_TESTS+="
	merges_every_kind_of_option
	gives_way_to_other_classes_and_modes
	changes_trust_live
	spares_filters_on_shared_queues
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

	becomes "rate 4gbit mode ward" --reset $DEV rate 4gbit mode ward
	has_qdisc $DEV 'limit 1000p .*mode ward' 'rate 4Gbit raw'
	check "the ifb is left" test ! -e /sys/class/net/ifb-$DEV
	becomes "rate 4gbit mode ward" $DEV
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
	becomes "rate 1mbit key flow pppoe-ptm mode auto $DEFAULTS" $DEV pppoe-ptm mode auto rate 1mbit

	save $DEV 'rate 1mbit mode auto pppoe-ptm express\n'
	becomes "rate 1mbit mode auto express overhead 34 mpu 0 ptm" $DEV overhead 34
	becomes "rate 1mbit mode auto noexpress raw mpu 0 noatm" $DEV raw noexpress
	refused "overhead 999 must be" $DEV overhead 999
	refused "draws is not an option of mode auto.*keeps 'rate 1mbit.*--reset" $DEV draws 2
	refused "target is not an option of mode ward" $DEV mode ward target 1ms
	refused "takes an interface" --reset
	check_eq "the settings" "$(<$SETTINGS/$DEV)" "rate 1mbit mode auto noexpress raw mpu 0 noatm"
	becomes "mode auto $DEFAULTS" --reset $DEV
	has_qdisc $DEV 'mode auto' ' express'
}

gives_way_to_other_classes_and_modes()
{
	add_device $DEV
	becomes "rate 9mbit mode auto rtt 30ms $DEFAULTS" $DEV bandwidth 9mbit rtt 30ms
	becomes "rate 9mbit mode auto rtt 30ms per_host both nat express weights 1 2 dscp ef:2" \
		$DEV weights 1 2 dscp ef:2
	check_match "the answer" "$output" "no use for 'diffserv3'"
	protect $DEV diffserv4 ack-filter-aggressive observe trust 2001:db8::/32 fwmark 0xff
	has_qdisc $DEV diffserv4 'ack_filter aggressive' ' observe' 'target 1500us'
	becomes "rate 9mbit nat mode choke bandwidth 5mbit" $DEV mode choke bandwidth 5mbit
	protect $DEV mode auto
	has_qdisc $DEV 'rate 9Mbit' diffserv3 'per_host both'
}

changes_trust_live()
{
	add_device $DEV
	protect $DEV ingress_rate 9mbit trust 192.0.2.0/24,fe80::/10
	has_qdisc $DEV 'trust 192.0.2.0/24,fe80::/10 '
	receive 3
	protect $DEV out: notrust in: trust fd00::/8
	has_sent ifb-$DEV 3
	protect --stop $DEV
	protect --start $DEV
	has_qdisc ifb-$DEV 'trust fd00::/8 '
	check "$DEV still trusts" test -z "$(tc qdisc show dev $DEV | grep ' trust ')"
}

# has_children DEV COUNT REGEX: under our mq.
has_children()
{
	check_eq "the children on $1" "$(tc qdisc show dev "$1" | grep -c "parent cf4:.*$3")" "$2"
}

shares_a_rate()
{
	local before queues

	queues=$(($(nproc --all) < 2 ? 2 : $(nproc --all)))
	add_device $DEV wire numtxqueues 3
	count_arrivals $DEV
	before=$(state)
	protect $DEV rate 9gbit ingress_rate 8gbit
	has_children $DEV 3 'rate 9Gbit .* shared'
	has_children ifb-$DEV $queues 'rate 8Gbit .* ingress shared'
	receive 40 ip udp sport=1..40
	have_arrived 40

	protect $DEV ingress_rate 7gbit out: noshared
	has_qdisc $DEV '^qdisc choke_family cf0: root .*rate 9Gbit'
	has_children ifb-$DEV $queues 'rate 7Gbit .* ingress shared'
	has_sent ifb-$DEV 40
	check "one queue took all" test "$(tc -s qdisc show dev ifb-$DEV | grep -c 'Sent [1-9]')" -gt 2
	protect --off $DEV
	check_eq "the state" "$(state)" "$before"
}

spares_filters_on_shared_queues()
{
	local before child

	add_device $DEV wire numtxqueues 2
	before=$(state)
	protect $DEV rate 9mbit ingress_rate 8mbit
	protect $DEV shared
	has_children $DEV 2 'rate 9Mbit .* shared'
	receive 5
	has_sent ifb-$DEV 5
	child=$(tc qdisc show dev $DEV | awk '/parent cf4:2/ { print $3 }')
	must tc filter add dev $DEV parent "$child" matchall classid "${child}1"
	refused "would delete the filters on $DEV.*left as it was" $DEV noshared
	has_qdisc ifb-$DEV '^qdisc mq cf4: root'
	protect --off $DEV
	check_match "the answer" "$output" "filters on wan's qdisc are deleted"
	check_eq "the state" "$(state)" "$before"
}

changes_what_it_names_in_a_namespace()
{
	add_device $DEV
	must mkdir /proc/1/ns
	must touch /proc/1/ns/net
	defer rm -r /proc/1/ns
	protect $DEV rate 1mbit docsis
	protect $DEV limit 50
	check_match "the answer" "$output" "rate 1mbit mode auto docsis $DEFAULTS limit 50; not saved"
	must tc qdisc del dev $DEV root
	protect $DEV rate 2mbit
	check_match "the answer" "$output" "rate 2mbit mode auto $DEFAULTS; not saved"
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
		"rate 19mbit ingress_rate 95mbit mode auto pppoe-ptm per_host lan diffserv3 express"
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

# The files are as 1.0.0, 1.1 and 1.2 saved them. None gets the defaults of a new request.
applies_old_settings()
{
	add_device $DEV
	add_device dsl wire2
	set_up_as_first_release
	save dsl 'rate 19mbit ingress_rate 95mbit mode auto pppoe-ptm per_host lan express\n'
	add_device fast wire3 numtxqueues 4
	save fast 'rate 40gbit mode auto flood_load 0.8 express\n'
	add_device red wire4
	save red 'mode choke limit 500 bandwidth 10mbit\n'
	protect --start --all
	has_qdisc $DEV '^qdisc choke_family cf0: root' 'mode auto' 'rate 95Mbit raw' 'key srchost' \
		noexpress besteffort 'per_host off' nonat
	has_qdisc fast '^qdisc choke_family cf0: root' ' express' besteffort 'per_host off' nonat
	has_qdisc red 'mode choke .*bandwidth 10Mbit'
	check "a RED mode's bandwidth shapes" test -z "$(tc qdisc show dev red | grep ' rate ')"
	has_qdisc dsl ' express' ' nat .*per_host src besteffort .*rate 19Mbit overhead 30 mpu 0 ptm egress'
	has_qdisc ifb-dsl ' express' ' nat .*per_host dst besteffort .*rate 95Mbit overhead 30 mpu 0 ptm ingress'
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
	refused "${line}autorate-ingress$end" $DEV autorate-ingress
	refused "${line}write 'rate RATE'$end" $DEV RATE 19mbit
	refused "${line}write 'out:', 'in:'$end" $DEV in wash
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
		$'a@b mode auto limit 77 '"$DEFAULTS"$'\nwan mode auto limit 66 noexpress'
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
