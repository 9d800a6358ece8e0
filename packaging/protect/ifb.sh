# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# Our ifb devices. An alias ties each to the index of the interface that it
# serves, as a name can pass to another interface.

ALIAS="choke-protect, for ifindex"
# A device cannot be created with its alias. Until it has one, this name marks it.
UNFINISHED_IFB=ifb.unfinished

# Sets ifb and relay. A name has 15 bytes at most, and long ones often differ
# only at the end.
name_ifbs()
{
	suffix=$dev
	if [ ${#dev} -gt 11 ]; then
		suffix=$(printf %s "$dev" | cksum)
		suffix=$(printf '%.3s%08x' "$dev" "${suffix%% *}")
	fi
	ifb=ifb-$suffix relay=ret-$suffix
}

# read_ifb NAME: fails unless we made it. Sets served to the index of its interface.
read_ifb()
{
	read_link "$1" || return
	served=${link##*" alias $ALIAS "}
	[ "$served" != "$link" ] && served=${served%%[!0-9]*}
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

# make_ifb NAME: for $dev.
make_ifb()
{
	# Loading the module by itself would add ifb0 and ifb1.
	[ -d /sys/module/ifb ] || modprobe -q ifb numifbs=0 || true
	step ip link add name $UNFINISHED_IFB type ifb
	# It has no use for an address, nor for soliciting routers.
	ip link set dev $UNFINISHED_IFB addrgenmode none 2>/dev/null || true
	step ip link set dev $UNFINISHED_IFB name "$1" alias "$ALIAS $index"
}

remove_unfinished_ifb()
{
	! read_link $UNFINISHED_IFB || step ip link del dev $UNFINISHED_IFB
}
