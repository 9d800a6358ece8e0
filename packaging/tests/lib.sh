# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The frame of choke-protect's tests in a guest. Each test gets a new device,
# $DEV, whose peer is "wire", and an /etc that is its own.

# shellcheck source=selftests/net/lib/base.sh
source "${BASH_SOURCE[0]%/*}/../../selftests/net/lib/base.sh"

PROTECT=${BASH_SOURCE[0]%/*}/../choke-protect
SETTINGS=/etc/choke-protect
DEV=wan
# shellcheck disable=SC2034 # what a new request gets
DEFAULTS="diffserv3 per_host both nat express"

setup()
{
	require_module sch_htb sch_ingress sch_prio cls_basic cls_matchall cls_u32 em_meta act_gact \
		act_mirred veth
	[[ -d /sys/module/ifb ]] || must modprobe ifb numifbs=0
	disable_ipv6
	# Without init's namespace to compare with, choke-protect saves its settings.
	must mount -t tmpfs none /proc/1
	must mkdir "$TMP_DIR"/{upper,work,bin}
	must mount -t overlay -o "lowerdir=/etc,upperdir=$TMP_DIR/upper,workdir=$TMP_DIR/work" \
		etc /etc
	must rm -rf $SETTINGS
	must mount -t sysfs sys /sys

	# As from a clone: systemd knows no such unit.
	fake systemctl 'echo "Failed: no such unit" >&2; exit 1'
	PATH=$TMP_DIR/bin:$PATH
}

# fake COMMAND SCRIPT
fake()
{
	printf '#!/bin/sh\n%s\n' "$2" >"$TMP_DIR/bin/$1"
	must chmod +x "$TMP_DIR/bin/$1"
}

remove_devices()
{
	ip link del group 1 2>/dev/null
	for ifb in /sys/class/net/{ifb,ret,tro,tri}*; do
		[[ ! -e $ifb ]] || ip link del "${ifb##*/}"
	done
	rm -rf $SETTINGS
}

# add_device NAME [PEER [LINK_OPTION...]]: NAME has the address to which burst sends.
add_device()
{
	defer remove_devices
	must ip -batch - <<-EOF
		link add $1 group 1 address 02:00:00:00:00:02 ${*:3} up type veth peer ${2:-wire}
		link set ${2:-wire} up
	EOF
}

# Prints all that choke-protect may change, less what differs between two
# qdiscs, filters or devices that were made alike.
state()
{
	{
		tc -details -force -batch - <<-EOF
			qdisc show
			class show dev $DEV
			filter show dev $DEV ingress
			filter show dev $DEV egress
		EOF
		ip -brief link
		[[ ! -d $SETTINGS ]] || grep -r '' $SETTINGS || echo "an empty directory"
	} 2>&1 | sed 's/refcnt [0-9]*\|direct_packets_stat [0-9]*\|index [0-9]* ref.*//
			/^class cake/d; s/^filter \(parent ffff: \|ingress \)/filter /
			s/\(..:\)\{5\}..//' | sort
}

# protect ARGUMENT...: what it printed is left in $output.
protect()
{
	output=$("$PROTECT" "$@" 2>&1) || die "choke-protect $*: $output"
}

# refused REGEX ARGUMENT...
refused()
{
	output=$("$PROTECT" "${@:2}" 2>&1) && fail "'${*:2}' was accepted"
	check_match "the answer to '${*:2}'" "$output" "$1"
}

# has_qdisc DEV REGEX...
has_qdisc()
{
	local qdiscs regex

	qdiscs=$(tc qdisc show dev "$1")
	for regex in "${@:2}"; do
		check_match "$1" "$qdiscs" "$regex"
	done
}

# receive COUNT [HEADER...]: the wire sends that many packets to $DEV.
receive()
{
	local headers=${*:2}

	printf '%s\n' "watch wire" "send in: count=$1 ${headers:-ip udp}" | must burst >/dev/null
	pause 0.1
}

# has_sent DEV PACKETS
has_sent()
{
	check_match "$1" "$(tc -s qdisc show dev "$1" root)" " bytes $2 pkt "
}

# count_arrivals DEV: from now on, of UDP packets that IP takes in from it.
count_arrivals()
{
	require_command nft
	defer nft flush ruleset
	must nft -f - <<-EOF
		table ip arrivals {
			chain prerouting {
				type filter hook prerouting priority 0;
				iifname "$1" ip protocol udp counter drop
			}
		}
	EOF
}

# have_arrived PACKETS
have_arrived()
{
	check_match "the arrivals" "$(nft list table ip arrivals)" "counter packets $1 "
}

# add_flowtable: flow offload is on until the test ends.
add_flowtable()
{
	require_command nft
	defer nft flush ruleset
	must nft "table inet fast { flowtable f { hook ingress priority 0; devices = { $DEV }; }; }"
}

# save NAME TEXT
save()
{
	[[ -d $SETTINGS ]] || must mkdir $SETTINGS
	printf %b "$2" >"$SETTINGS/$1"
}

# set_up_cake UP DOWN [IFB]: as sqm-scripts does, with these options. "-" is for no cake.
set_up_cake()
{
	local ifb=${3:-ifb4$DEV}

	require_module sch_cake
	[[ $1 == - ]] || must tc -batch - <<<"qdisc add dev $DEV root $1"
	[[ $2 != - ]] || return 0
	must ip link add "$ifb" up type ifb
	must tc -batch - <<-EOF
		qdisc add dev $ifb root $2
		qdisc add dev $DEV handle ffff: ingress
		filter add dev $DEV parent ffff: protocol all prio 10 u32 match u32 0 0 flowid 1:1 \
			action mirred egress redirect dev $ifb
	EOF
}

# What the first release made of "rate 95mbit key srchost".
set_up_as_first_release()
{
	must tc -batch - <<-EOF
		qdisc add dev $DEV root handle cf1: htb default 1
		class add dev $DEV parent cf1: classid cf1:1 htb rate 95mbit burst 13475 \
			cburst 13475 quantum 1514
		qdisc add dev $DEV parent cf1:1 handle cf2: choke_family mode auto key srchost
	EOF
	save $DEV 'rate 95mbit mode auto key srchost\n'
}
