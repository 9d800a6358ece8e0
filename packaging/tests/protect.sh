#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# What choke-protect does to an interface. What it saves, and the unit that
# applies that, need a boot: see machines.sh.

# shellcheck source=selftests/net/lib/base.sh
source "${0%/*}/../../selftests/net/lib/base.sh"

ALL_TESTS="changes_shape refuses_and_keeps spares_other_qdiscs says_what_it_leaves"
PROTECT=${0%/*}/../choke-protect

setup()
{
	require_module sch_htb
	must ip link add br-lan up type dummy
}

tree()
{
	tc -batch - <<<$'qdisc show dev br-lan\nclass show dev br-lan'
}

# protect EXPECTED_TREE ARGUMENT...
protect()
{
	must "$PROTECT" "${@:2}" >/dev/null
	check_match "after '${*:2}' the tree" "$(tree)" "$1"
}

changes_shape()
{
	protect '^qdisc choke_family cf0: root .* mode auto' br-lan
	protect 'parent cf1:1 limit 500p .*mode auto.* rate 1500Kbit' br-lan limit 500 rate 1.5Mbit
	protect 'parent cf1:1 limit 1000p .*mode ward.* rate 40Gbit .* burst (49|50)[0-9]{5}b' \
		br-lan rate 40gbit mode ward
	protect '^qdisc choke_family cf0: root .* mode auto' br-lan
	protect '^qdisc noqueue 0:' --off br-lan
}

# refused MESSAGE ARGUMENT...
refused()
{
	local output

	output=$("$PROTECT" "${@:2}" 2>&1) && fail "'${*:2}' was accepted"
	check_match "the answer to '${*:2}'" "$output" "$1"
}

refuses_and_keeps()
{
	local before

	must tc qdisc add dev br-lan root choke_family limit 77
	defer tc qdisc del dev br-lan root
	before=$(tree)
	refused "min 300 must be below max 250" br-lan rate 1mbit mode choke min 300
	refused "rate '50mbps' must be" br-lan rate 50mbps
	refused "rate '0mbit' must be" br-lan rate 0mbit
	refused "rate '' must be" br-lan rate
	refused "no interface 'eth9'" eth9
	refused "cannot be the name of an interface" --off ../absent
	refused "unknown option '--of'" --of br-lan
	TC_LIB_DIR=/nowhere refused "cannot load q_choke_family.so from TC_LIB_DIR=/nowhere" br-lan
	check_eq "the tree" "$(tree)" "$before"
}

spares_other_qdiscs()
{
	must tc qdisc add dev br-lan root handle 1: htb
	defer tc qdisc del dev br-lan root
	refused "already has the qdisc htb 1:" br-lan
	protect '^qdisc htb 1: root' --off br-lan
}

says_what_it_leaves()
{
	must tc qdisc add dev br-lan root handle 1: choke_family
	defer tc qdisc del dev br-lan root
	check_match "the answer to --off" "$("$PROTECT" --off br-lan 2>&1)" \
		"keeps the qdisc choke_family 1:"
	check_match "the tree" "$(tree)" '^qdisc choke_family 1: root'
}

run_tests "$@"
