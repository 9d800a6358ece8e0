# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2016,SC2034,SC2154 # see undo, in choke-protect
#
# The ifb device that queues what $dev receives, and the filter that leads there.

# A packet that comes back from an ifb passes no more filters, so ours is last.
PREFERENCE=65535
# The filter's handle says whether we made the clsact qdisc that holds it.
FILTER_IN_OURS=0xcf0
FILTER_IN_THEIRS=0xcf1

# Sets ifb. A name has 15 bytes at most, and long ones often differ only at the end.
name_ifb()
{
	ifb=ifb-$dev
	[ ${#ifb} -le 15 ] && return
	ifb=$(printf %s "$dev" | cksum)
	ifb=$(printf 'ifb-%.3s%08x' "$dev" "${ifb%% *}")
}

# read_ifb NAME: fails unless we made it. Sets served to the index of its device.
read_ifb()
{
	read_link "$1" || return
	served=${link##* alias choke-protect, for ifindex }
	[ "$served" != "$link" ] && served=${served%%[!0-9]*}
}

# read_filter DEV: sets filter to the handle of ours, or fails, and target to
# the device that it leads to.
read_filter()
{
	filter=$(tc filter show dev "$1" ingress pref $PREFERENCE 2>/dev/null) || return
	target=${filter#*Redirect to device }
	target=${target%%) stolen*}
	case $filter in
	*"matchall "*"handle $FILTER_IN_OURS "*)	filter=$FILTER_IN_OURS ;;
	*"matchall "*"handle $FILTER_IN_THEIRS "*)	filter=$FILTER_IN_THEIRS ;;
	*)						return 1 ;;
	esac
}

# add_filter DEV HANDLE IFB
add_filter()
{
	tc filter add dev "$1" ingress protocol all pref $PREFERENCE handle "$2" matchall \
		action mirred egress redirect dev "$3"
}

has_other_filters()
{
	tc filter show dev "$1" ingress | grep '^filter' | grep -qv " pref $PREFERENCE "
}

make_ifb()
{
	read_link "$dev"
	alias="choke-protect, for ifindex ${link%%:*}"
	if read_ifb "$ifb"; then
		old_ingress=$(describe "$ifb")
		undo 'restore "$ifb" $old_ingress'
	elif read_link "$ifb"; then
		die "there is a device $ifb already, which choke-protect did not make." \
		    "Remove it, and the filter that leads to it"
	else
		undo 'ip link del dev "$ifb"'
		# Loading the module by itself would add ifb0 and ifb1.
		[ -d /sys/module/ifb ] || modprobe -q ifb numifbs=0 || true
		step ip link add name "$ifb" type ifb
		# It has no use for an address, nor for soliciting routers.
		ip link set dev "$ifb" addrgenmode none 2>/dev/null || true
	fi
	step ip link set dev "$ifb" alias "$alias"
	put_qdisc "$ifb" "$ingress_rate" ingress "$in"
	step ip link set dev "$ifb" up
}

redirect()
{
	if read_filter "$dev"; then
		[ "$target" != "$ifb" ] || return 0
		# The device has been renamed, or its ifb deleted.
		handle=$filter former_ifb=$target
		undo 'add_filter "$dev" $handle "$former_ifb"'
		step tc filter del dev "$dev" ingress pref $PREFERENCE
	elif [ -n "$filter" ]; then
		die "$dev has an ingress filter at preference $PREFERENCE, which the redirect needs"
	elif [ -n "$(tc qdisc show dev "$dev" ingress)" ]; then
		handle=$FILTER_IN_THEIRS
	else
		handle=$FILTER_IN_OURS
		undo 'tc qdisc del dev "$dev" clsact'
		step tc qdisc add dev "$dev" clsact
	fi
	undo 'tc filter del dev "$dev" ingress pref $PREFERENCE'
	error=$(add_filter "$dev" "$handle" "$ifb" 2>&1) ||
		die "cannot redirect what $dev receives to $ifb: ${error#Error: }"
}

add_ingress()
{
	name_ifb
	make_ifb
	redirect
}

# remove_filter DEV: after read_filter. Others may have come to use our clsact.
remove_filter()
{
	stripped=$1 old_filter=$filter old_target=$target
	undo 'add_filter "$stripped" $old_filter "$old_target"'
	step tc filter del dev "$1" ingress pref $PREFERENCE
	if [ "$filter" = $FILTER_IN_OURS ] &&
	   [ -z "$(tc filter show dev "$1" ingress; tc filter show dev "$1" egress)" ]; then
		undo 'tc qdisc add dev "$stripped" clsact'
		step tc qdisc del dev "$1" clsact
	fi
}

# remove_ifb NAME. A filter that led to a deleted ifb would drop every packet,
# so look for it on the device that this one serves, whatever its name is now.
remove_ifb()
{
	read_ifb "$1" || return 0
	served=$(ip -oneline link show | sed -n "s/^$served: \([^:]*\):.*/\1/p")
	read_link "$served" || served=${served%@*}
	if [ -n "$served" ] && read_filter "$served" && [ "$target" = "$1" ]; then
		remove_filter "$served"
	fi
	step ip link del dev "$1"
}

remove_ingress()
{
	if read_filter "$dev"; then
		remove_filter "$dev"
		remove_ifb "$target"
	fi
	name_ifb
	remove_ifb "$ifb"
}
