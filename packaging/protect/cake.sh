# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# The cake that shapes $dev, and what its settings are in our words.

# read_cake DEV: sets cake to its root as cake.awk prints it, or fails if it has no cake.
read_cake()
{
	read_root "$1" || return
	if [ "${root% *}" != cake ]; then
		! tc qdisc show dev "$1" | grep -q '^qdisc cake' ||
			die "only a cake that is the root can be taken over, and $1's root is $root"
		return 1
	fi
	! has_filters "$1" ||
		die "$1 has filters on its cake, which would be lost. Remove them with" \
		    "'tc filter del dev $1', and add them to $HANDLE afterwards"
	cake=$(tc -details -json qdisc show dev "$1" root | awk -f "$LIB/cake.awk")
	[ -n "$cake" ] || die "tc does not give the settings of $1's cake as JSON"
}

# The cake on an ifb that others use too has one rate for them all.
refuse_busy_ifb()
{
	for name in $(tc qdisc show | awk '$2 == "ingress" || $2 == "clsact" { print $5 }'); do
		filters=$(tc filter show dev "$name" egress; tc filter show dev "$name" ingress)
		case $name:$filters in
		"$1":?*)
			die "$1 has filters, which what $dev receives would no longer pass" ;;
		"$dev":*)
			;;
		*"Redirect to device $1)"*)
			die "$name redirects to $1 too, so that cake's rate is not for $dev alone" ;;
		esac
	done
}

# add_cake_redirect PREFERENCE IFB
add_cake_redirect()
{
	[ -n "$cake_preferences" ] || cake_ifb=$2 cake_redirects=''
	[ "$2" = "$cake_ifb" ] || die "$dev redirects to two cakes, on $cake_ifb and $2"
	filter=$(tc filter show dev "$dev" ingress pref "$1" | awk -f "$LIB/redirect.awk") ||
		die "$dev's ingress filter at preference $1 does more than redirect everything to" \
		    "$2, and that would be lost. Give the rest a filter of its own, ahead of this one"
	cake_preferences="$cake_preferences $1"
	cake_redirects="$cake_redirects$1 $filter$NEWLINE"
}

find_ingress_cake()
{
	read_filters "$dev"
	for pair in $other_targets; do
		[ -n "$(ip link show dev "${pair#*:}" type ifb 2>/dev/null)" ] || continue
		read_cake "${pair#*:}" || continue
		cake_in=$cake
		add_cake_redirect "${pair%%:*}" "${pair#*:}"
	done
	[ -n "$cake_preferences" ] || return 0

	case $others in
	*"$cake_preferences") ;;
	*) die "$dev has an ingress filter behind the redirect to $cake_ifb, which would begin to" \
	       "see its packets. Remove it, or put it ahead of the redirect" ;;
	esac
	refuse_busy_ifb "$cake_ifb"
	read_hook "$dev"
	cake_hook=$hook
}

# Lays the cakes that are at work over those of the record. Sets cake_preferences to
# those of the filters that lead to one.
find_cake()
{
	! read_cake "$dev" || cake_out=$cake
	find_ingress_cake
	[ -n "$cake_out$cake_in" ] ||
		die "$dev has no cake, and no ingress filter that redirects to an ifb with one"
}

# translate_size_table DEV WORD...: sets framing to what counts the same bytes.
translate_size_table()
{
	! names framing "$cake" ||
		die "the cake on $1 has both a size table and an overhead of its own, which count" \
		    "twice. Take one of them out first"
	framing=raw
	shift
	while [ $# -gt 1 ]; do
		case $1:$2 in
		overhead:* | mpu:*)	framing="$framing $1 $2" ;;
		linklayer:atm)		framing="$framing atm" ;;
		esac
		shift
	done
}

# translate_cake out|in DEV CAKE REQUEST: sets cake to that direction's list of words.
translate_cake()
{
	cake=${3#* cake } framing='' rate_word=rate
	[ "$1" = out ] || rate_word=ingress_rate
	case $3 in
	*" stab "*)
		# shellcheck disable=SC2086 # a list of words
		translate_size_table "$2" ${3%% cake *} ;;
	esac

	if ! names rate "$4"; then
		! names autorate-ingress "$cake" ||
			die "the cake on $2 has autorate-ingress, which choke_family lacks. To shape at" \
			    "a fixed rate, add: $rate_word RATE"
		[ "$1" = out ] || names bandwidth "$cake" ||
			die "the cake on $2 has no bandwidth. Add: $rate_word RATE"
	fi
	[ "$1" = out ] || names ingress "$cake" || cake="$cake egress"
	pick autorate-ingress "$cake"
	split_words "$1: mode auto$rest $framing express"
	cake=$for_out$for_in
}

# inherit_from_cake REQUEST: sets earlier_out and earlier_in.
inherit_from_cake()
{
	split_words "$1"
	request_out=$for_out request_in=$for_in
	if [ -n "$cake_out" ]; then
		translate_cake out "$dev" "$cake_out" "$request_out"
		earlier_out=$cake
		# For an ingress_rate that is named now or later.
		pick "rate ingress" "$cake"
		mirror "$rest"
		earlier_in=${earlier_in:-$mirrored}
	fi
	if [ -n "$cake_in" ]; then
		translate_cake in "$cake_ifb" "$cake_in" "$request_in"
		earlier_in=$cake
	fi
}
