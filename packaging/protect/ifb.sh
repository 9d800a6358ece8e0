# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# The devices that we make. An alias ties each to the index of the interface
# that it serves, as a name can pass to another interface. choke-watch reads it too.

ALIAS="choke-protect, for ifindex"
# A device cannot be created with its alias. Until it has one, this name marks it.
UNFINISHED_IFB=ifb.unfinished

# Sets ifb, relay and the suffix of both. A name has 15 bytes at most, and long ones
# often differ only at the end. The ifb of a cake that we took over keeps its name.
name_ifbs()
{
	suffix=$dev
	if [ ${#dev} -gt 11 ] || [ "ifb-$dev" = "$cake_ifb" ]; then
		suffix=$(printf %s "$dev" | cksum)
		suffix=$(printf '%.3s%08x' "$dev" "${suffix%% *}")
	fi
	ifb=ifb-$suffix relay=ret-$suffix
}

# read_ifb NAME: fails unless we made it. Sets served to the index of its interface.
read_ifb()
{
	read_link "$1" || return
	served=${link##*" alias choke-protect, "*"for ifindex "}
	[ "$served" != "$link" ] && served=${served%%[!0-9]*}
}

# refuse_taken_names NAME...
refuse_taken_names()
{
	for name; do
		read_ifb "$name" || [ -z "$link" ] ||
			die "there is a device $name already, which choke-protect did not make." \
			    "Remove it, and the filter that leads to it"
	done
}

# find_ifbs INDEX: sets found_ifb and found_relay to those that serve it, or to
# nothing, and found_alias to the first one's alias.
find_ifbs()
{
	found_ifb='' found_relay='' found_alias=''
	while read -r _ found_name found_rest; do
		case "$found_name $found_rest," in
		ifb-*" alias $ALIAS $1,"*)
			found_ifb=${found_name%:} found_alias=${found_rest##* alias } ;;
		ret-*" alias $ALIAS $1,"*)
			found_relay=${found_name%:} ;;
		esac
	done <<-EOF
		$(ip -oneline link show type ifb)
	EOF
}

# choose_queues OPTIONS: sets wanted_queues for a device of ours with that qdisc.
choose_queues()
{
	wanted_queues=1
	is_shared "$1" || return 0
	wanted_queues=$(nproc --all)
	wanted_queues=$((wanted_queues < 2 ? 2 : wanted_queues))
}

# has_wanted_queues NAME
has_wanted_queues()
{
	read_link "$1" && count_queues "$link" && [ "$queues" = "$wanted_queues" ]
}

# load_driver ifb|dummy: loading either by itself would add devices.
load_driver()
{
	case $1 in
	ifb)	[ -d /sys/module/ifb ] || modprobe -q ifb numifbs=0 ;;
	dummy)	[ -d /sys/module/dummy ] || modprobe -q dummy numdummies=0 ;;
	esac || true
}

# make_device ifb|dummy NAME ALIAS: after choose_queues.
make_device()
{
	load_driver "$1"
	step ip link add name $UNFINISHED_IFB numtxqueues "$wanted_queues" type "$1"
	# It has no use for an address, nor for soliciting routers.
	ip link set dev $UNFINISHED_IFB addrgenmode none 2>/dev/null || true
	step ip link set dev $UNFINISHED_IFB name "$2" alias "$3"
}

remove_unfinished_ifb()
{
	! read_link $UNFINISHED_IFB || step ip link del dev $UNFINISHED_IFB
}
