# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2016,SC2034,SC2153,SC2154 # see undo, in choke-protect
#
# A trial: copies of $dev's packets go to a dummy device for each direction, whose
# qdisc judges them. A device is made first and removed last, so it also marks what
# a killed run has left.

TRIAL_ALIAS="choke-protect, trial"

# find_trial [ INDEX ]: sets trial_out and trial_in to the devices that serve it or
# $dev, and trial_clsact if we made the clsact. Fails if there is no trial.
find_trial()
{
	trial_out='' trial_in='' trial_clsact=''
	while read -r _ found_name found_rest; do
		case $found_rest, in
		*" alias $TRIAL_ALIAS out for ifindex ${1-$index},"*)	trial_out=${found_name%:} ;;
		*" alias $TRIAL_ALIAS in for ifindex ${1-$index},"*)	trial_in=${found_name%:} ;;
		*) continue ;;
		esac
		[ "${found_rest##* }" != clsact ] || trial_clsact=1
	done <<-EOF
		$(ip -oneline link show type dummy)
	EOF
	[ -n "$trial_out$trial_in" ]
}

# Prints the interfaces that have a trial.
trial_devices()
{
	ip -oneline link show type dummy |
		sed -n "s/.* alias $TRIAL_ALIAS [a-z]* for ifindex \([0-9]*\).*/\1/p" | sort -u |
		while read -r number; do
			name=$(name_of_index "$number")
			[ -z "$name" ] || printf '%s\n' "$name"
		done
}

# dismantle_trial INDEX [ DEV ]: DEV is the interface with that index, if it still exists.
dismantle_trial()
{
	find_trial "$1" || return 0
	if [ -n "${2-}" ]; then
		unused=$trial_clsact
		read_hook "$2"
		for direction in ingress egress; do
			read_filters "$2" $direction
			[ -z "$copier" ] || step tc filter del dev "$2" $direction pref "$copier"
			[ -z "$others$other_chains$redirect" ] || unused=
		done
		[ -z "$unused" ] || [ "$hook" != clsact ] || step tc qdisc del dev "$2" clsact
	fi
	! nft list table netdev "choke_trial_$1" >/dev/null 2>&1 ||
		step nft delete table netdev "choke_trial_$1"
	for name in $trial_out $trial_in; do
		step ip link del dev "$name"
	done
}

# The devices that are named after $dev may serve an earlier bearer of that name.
free_trial_names()
{
	remove_unfinished_ifb
	name_ifbs
	for name in "tro-$suffix" "tri-$suffix"; do
		! read_ifb "$name" || [ "$served" = "$index" ] ||
			dismantle_trial "$served" "$(name_of_index "$served")"
	done
}

remove_trial()
{
	free_trial_names
	[ -z "$index" ] || dismantle_trial "$index" "$dev"
}

# put_judge out|in NAME OPTIONS. A copy shares its bytes with the real packet, so
# the qdisc must not write to it.
put_judge()
{
	choose_queues "$3"
	read_link "$2" || make_device dummy "$2" "$TRIAL_ALIAS $1 for ifindex $index"
	step ip link set dev "$2" mtu "$mtu" up
	no_marks=
	! { is_auto "$3" || names ecn "$3"; } || no_marks=noecn
	pick "ecn wash" "$3"
	# shellcheck disable=SC2086 # lists of words
	put_qdisc "$2" $rest $no_marks
}

# nftables copies what is sent where tc cannot: an ingress qdisc leaves no room for a clsact.
copy_with_nftables()
{
	command -v nft >/dev/null ||
		die "tc cannot copy what $dev sends, as its hook is taken, and there is no nft." \
		    "Install nftables, or leave rate out"
	case $dev in
	*\"*) die "nftables cannot name the interface $dev; leave rate out" ;;
	esac
	step nft "table netdev choke_trial_$index; flush table netdev choke_trial_$index;" \
		"table netdev choke_trial_$index { chain out {" \
		"type filter hook egress device \"$dev\" priority 2147483647; dup to \"$1\"; }; }"
}

# copy ingress|egress out|in NAME
copy()
{
	read_hook "$dev"
	if [ -z "$hook" ]; then
		step ip link set dev "$3" alias "$TRIAL_ALIAS $2 for ifindex $index, with its clsact"
		step tc qdisc add dev "$dev" clsact
	fi
	read_filters "$dev" "$1"
	case $1:$hook:" $shortcut$others " in
	egress:ingress:* | egress:*" 1 "*)
		copy_with_nftables "$3" ;;
	*" 1 "*)
		die "$dev has an ingress filter at preference 1, so none can copy packets ahead of" \
		    "it. Give it a later preference, or leave ingress_rate out" ;;
	*)
		# What we have shaped arrives a second time.
		[ -n "$copier" ] ||
			step tc filter add dev "$dev" "$1" protocol all pref 1 handle "$COPIER" \
				basic match "not meta(tc_index eq $SHAPED)" \
				action mirred egress mirror dev "$3" continue ;;
	esac
}

# suits NAME OPTIONS: the device, or the lack of one, need not be made anew.
suits()
{
	choose_queues "$2"
	[ "${1:+1}" = "${2:+1}" ] && { [ -z "$1" ] || has_wanted_queues "$1"; }
}

# set_trial OUT_OPTIONS IN_OPTIONS: a direction with none is not copied.
set_trial()
{
	free_trial_names
	find_trial || true
	if ! suits "$trial_out" "$1" || ! suits "$trial_in" "$2"; then
		dismantle_trial "$index" "$dev"
		trial_out='' trial_in=''
	fi
	if [ -n "$1" ]; then
		judge=${trial_out:-tro-$suffix}
		refuse_taken_names "$judge"
		put_judge out "$judge" "$1"
		copy egress out "$judge"
	fi
	if [ -n "$2" ]; then
		judge=${trial_in:-tri-$suffix}
		refuse_taken_names "$judge"
		put_judge in "$judge" "$2"
		copy ingress in "$judge"
	fi
}

# change_trial OUT_OPTIONS IN_OPTIONS
change_trial()
{
	find_trial || true
	old_trial_out=${trial_out:+$(describe "$trial_out")}
	old_trial_in=${trial_in:+$(describe "$trial_in")}
	undo 'set_trial "$old_trial_out" "$old_trial_in"'
	set_trial "$1" "$2"
}
