# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2016,SC2034,SC2154 # see undo, in choke-protect
#
# The shaping of what $dev receives. Each function starts from whatever it
# finds, so it also finishes or removes what a killed run has left.

refuse_unfit_ingress()
{
	case $dev_link in
	*" link/loopback "* | *" external "*)
		die "what $dev receives carries its route, which a redirect would lose." \
		    "Leave ingress_rate out" ;;
	esac
	name_ifbs
	refuse_taken_names "$ifb" "$relay"
	read_filters "$dev"
	[ "${others##* }" != "$REDIRECT_PREFERENCE" ] ||
		die "$dev has an ingress filter at preference $REDIRECT_PREFERENCE, which the" \
		    "redirect needs"
}

# dismantle INDEX [ DEV ]: DEV is the interface with that index, if it still
# exists. Its redirect goes first, as one that leads nowhere drops every packet.
dismantle()
{
	find_ifbs "$1"
	[ -z "${2-}" ] || remove_redirect "$2"
	[ -z "$found_relay" ] || step ip link del dev "$found_relay"
	[ -n "$found_ifb" ] || return 0
	mention_filters "$found_ifb"
	step ip link del dev "$found_ifb"
}

# The ifbs that are named after $dev may serve an earlier bearer of that name.
free_ifb_names()
{
	name_ifbs
	for name in "$ifb" "$relay"; do
		read_ifb "$name" || continue
		[ "$served" != "$index" ] || continue
		renamed=$(name_of_index "$served")
		dismantle "$served" "$renamed"
		[ -z "$renamed" ] ||
			say "$renamed was called $dev; what it receives is no longer shaped"
	done
}

remove_ingress()
{
	remove_unfinished_ifb
	free_ifb_names
	[ -z "$index" ] || dismantle "$index" "$dev"
}

# shape_ingress OPTION...
shape_ingress()
{
	remove_unfinished_ifb
	free_ifb_names
	find_ifbs "$index"
	if [ "${found_ifb:-$ifb} ${found_relay:-$relay}" != "$ifb $relay" ]; then
		# They were named after $dev before it was renamed.
		dismantle "$index" "$dev"
		find_ifbs "$index"
	fi
	choose_queues "$*"
	if [ -n "$found_ifb" ] && ! has_wanted_queues "$ifb"; then
		spare_filters "$ifb"
		dismantle "$index" "$dev"
		find_ifbs "$index"
	fi

	read_filters "$dev"
	if ! is_redirected; then
		remove_redirect "$dev"
		[ -z "$found_relay" ] || step ip link del dev "$relay"
		found_relay=
	fi

	[ -n "$found_ifb" ] || make_device ifb "$ifb" "$ALIAS $index"
	# The qdisc reads the MTU when it is given its options.
	step ip link set dev "$ifb" mtu "$mtu" up
	put_qdisc "$ifb" "$@"
	if [ -n "$found_relay" ]; then
		step ip link set dev "$relay" up
	else
		add_relay
		add_redirect
	fi
}

# set_ingress [ OPTION... ]: with none, what $dev receives is not shaped.
set_ingress()
{
	if [ $# = 0 ]; then
		remove_ingress
	else
		shape_ingress "$@"
	fi
}

# Sets shaper to the ifb that queues what $dev receives, or fails.
find_shaper()
{
	read_filters "$dev"
	[ -n "$redirect" ] || return
	find_ifbs "$index"
	shaper=$found_ifb
	[ -n "$shaper" ]
}

# change_ingress [ OPTION... ]
change_ingress()
{
	old_ingress=
	! find_shaper || old_ingress=$(describe "$shaper")
	undo 'set_ingress $old_ingress'
	set_ingress "$@"
}
