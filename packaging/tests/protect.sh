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
	shares_the_hook:ingress
	takes_back_a_half_done_request
	carries_over
"
# Each request takes seconds in an emulated guest, so these are left to 'make soak'.
[[ -z ${PROTECT_LONG-} ]] || ALL_TESTS+="
	changes_shape
	shares_the_hook:clsact
	follows_a_device
	refuses_and_keeps
	spares_other_qdiscs
	shapes_with_an_older_module
	reads_names_as_ip_prints_them
	warns
"

changes_shape()
{
	add_device $DEV
	protect $DEV limit 500 rate 1.5Mbit noexpress
	has_qdisc $DEV '^qdisc choke_family cf0: root .*limit 500p .*mode auto' 'rate 1500Kbit' \
		noexpress
	protect $DEV rate 40gbit mode ward
	has_qdisc $DEV 'limit 1000p .*mode ward' 'rate 40Gbit'
	check_eq "the settings" "$(<$SETTINGS/$DEV)" "rate 40gbit mode ward"
	protect $DEV
	has_qdisc $DEV 'mode auto' ' express'
	check "the rate stays" test -z "$(tc qdisc show dev $DEV | grep ' rate ')"
	check_eq "the settings" "$(<$SETTINGS/$DEV)" "mode auto express"
}

# receive COUNT: the wire sends that many packets to $DEV.
receive()
{
	printf '%s\n' "watch wire" "send in: count=$1 ip udp" | must burst >/dev/null
}

# has_sent DEV PACKETS
has_sent()
{
	check_match "$1" "$(tc -s qdisc show dev "$1" root)" " bytes $2 pkt "
}

# The names have 15 characters, and differ only in the last.
both_directions()
{
	local DEV=enx001122334455 before ifbs

	add_device $DEV
	add_device enx001122334456 wire2
	before=$(state)
	protect $DEV rate 19mbit ingress_rate 95mbit pppoe-ptm per_host lan
	check_eq "the settings" "$(<$SETTINGS/$DEV)" \
		"rate 19mbit ingress_rate 95mbit mode auto pppoe-ptm per_host lan express"
	ifbs=(/sys/class/net/ifb*)
	has_qdisc $DEV 'rate 19Mbit' ' egress' ' ptm' 'overhead 30' 'per_host src' ' nat' ' express'
	has_qdisc "${ifbs##*/}" 'rate 95Mbit' ' ingress' ' ptm' 'overhead 30' 'per_host dst' ' nat' \
		' express'

	protect enx001122334456 ingress_rate 5mbit docsis
	receive 7
	has_sent "${ifbs##*/}" 7
	ifbs=(/sys/class/net/ifb*)
	expect "${#ifbs[@]} == 2"

	protect enx001122334456 rate 5mbit
	ifbs=(/sys/class/net/ifb*)
	expect "${#ifbs[@]} == 1"
	protect --off --all
	check_eq "the answer to --off" "$output" ""
	check_eq "the state" "$(state)" "$before"
}

# Another's filter drops one packet in two, from before ours or after.
shares_the_hook()
{
	local before pref=49152

	# The kernel puts a filter that names no preference just before the first.
	[[ $1 == ingress ]] || pref=65534
	add_device $DEV
	[[ $1 == clsact ]] || must tc qdisc add dev $DEV ingress
	[[ $1 == ingress ]] || protect $DEV ingress_rate 9mbit
	must tc filter add dev $DEV ingress protocol ip u32 match ip dport 23 0xffff action drop
	before=$(tc filter show dev $DEV ingress pref $pref)
	protect $DEV ingress_rate 10mbit
	check_match "the answer" "$output" "has other ingress filters"
	printf '%s\n' "watch wire" "send rounds=5 a: ip udp dport=23 b: ip udp" | must burst >/dev/null
	has_sent ifb-$DEV 5

	protect --off $DEV
	check_match "the other filter" "$before" "match 00000017"
	check_eq "the filters" "$(tc filter show dev $DEV ingress | grep -c '^filter')" 3
	check_eq "the other filter" "$(tc filter show dev $DEV ingress pref $pref)" "$before"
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

	must ip -batch - <<<"link set $DEV down"$'\n'"link set $DEV name dsl"
	protect --stop $DEV
	check_eq "the filters" "$(tc filter show dev dsl ingress)" ""

	protect dsl ingress_rate 9mbit
	must ip link del dsl
	protect --stop dsl
	check "an ifb is left" test -z "$(compgen -G '/sys/class/net/ifb*')"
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
	refused "no interface 'eth9'" eth9
	refused "cannot be the name of an interface" --off ../absent
	refused "unknown option '--of'" --of $DEV
	TC_LIB_DIR=/nowhere refused "cannot load q_choke_family.so from TC_LIB_DIR=/nowhere" $DEV
	check_eq "the state" "$(state)" "$before"
}

# The last step fails. protect-faults.sh makes each step fail in turn.
takes_back_a_half_done_request()
{
	local before

	add_device $DEV
	set_up_as_first_release
	before=$(state)
	defer rm "$TMP_DIR/bin/tc"
	fake tc "case \$* in *'replace dev $DEV '*) echo no memory; exit 1 ;; esac
		 exec $(command -v tc) \"\$@\""
	refused "failed: no memory.*left as it was" $DEV rate 5mbit ingress_rate 9mbit
	check_eq "the state" "$(state)" "$before"
}

spares_other_qdiscs()
{
	add_device $DEV
	must tc qdisc add dev $DEV root handle 1: htb
	refused "already has the qdisc htb 1:" $DEV
	protect --off $DEV
	has_qdisc $DEV '^qdisc htb 1: root'

	must tc qdisc replace dev $DEV root handle 2: choke_family
	protect --off $DEV
	check_match "the answer to --off" "$output" "keeps the qdisc choke_family 2:"
	has_qdisc $DEV '^qdisc choke_family 2: root'
}

carries_over()
{
	local before

	add_device $DEV
	before=$(state)
	set_up_as_first_release
	protect --off $DEV
	check_eq "the state" "$(state)" "$before"

	set_up_as_first_release
	protect --start $DEV
	has_qdisc $DEV '^qdisc choke_family cf0: root' 'rate 95Mbit' ' raw' 'key srchost' noexpress

	must tc qdisc del dev $DEV root
	set_up_as_first_release
	protect $DEV rate 19mbit
	has_qdisc $DEV '^qdisc choke_family cf0: root' 'rate 19Mbit' 'key flow' ' express'
}

# This tc answers as the first release's module does. machines.sh loads the real one.
shapes_with_an_older_module()
{
	add_device $DEV
	defer rm "$TMP_DIR/bin/tc"
	fake tc "case \$* in *choke_family*' rate '* | *choke_family*express* | *docsis*)
			echo 'Error: this module lacks it: it is older than the plugin.'; exit 2 ;;
		 esac
		 exec $(command -v tc) \"\$@\""
	protect $DEV rate 5mbit
	check_match "the answer" "$output" "htb shapes and express is off.*rmmod"
	has_qdisc $DEV '^qdisc htb cf1: root' 'choke_family cf2: .*mode auto'
	check_match "the class" "$(tc class show dev $DEV)" 'rate 5Mbit'
	check_eq "the settings" "$(<$SETTINGS/$DEV)" "rate 5mbit mode auto express"
	refused "lacks it: the loaded module is older" $DEV rate 5mbit docsis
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
		$'a@b mode auto limit 77 express\nwan mode auto limit 66 express'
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
