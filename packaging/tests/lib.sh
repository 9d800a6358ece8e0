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

setup()
{
	require_module sch_htb sch_ingress cls_matchall act_mirred veth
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
	for ifb in /sys/class/net/ifb-*; do
		[[ ! -e $ifb ]] || ip link del "${ifb##*/}"
	done
	rm -rf $SETTINGS
}

# add_device NAME [PEER]
add_device()
{
	defer remove_devices
	must ip -batch - <<-EOF
		link add $1 group 1 up type veth peer ${2:-wire}
		link set ${2:-wire} up
	EOF
}

# Prints all that choke-protect may change, less what differs between two
# qdiscs or filters that were made alike.
state()
{
	{
		tc -force -batch - <<-EOF
			qdisc show
			class show dev $DEV
			filter show dev $DEV ingress
		EOF
		ip -brief link
		[[ ! -d $SETTINGS ]] || grep -r '' $SETTINGS || echo "an empty directory"
	} 2>&1 | sed 's/refcnt [0-9]*\|direct_packets_stat [0-9]*\|index [0-9]* ref.*//'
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

# save NAME TEXT
save()
{
	[[ -d $SETTINGS ]] || must mkdir $SETTINGS
	printf %b "$2" >"$SETTINGS/$1"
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
