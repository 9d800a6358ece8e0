# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# The filters that lead what $dev receives through $ifb, and back.
#
# An ifb returns a packet to the device that it came from, at a point behind tc
# and netfilter's ingress hook. So packets must not come to it from $dev, or they
# would pass the firewall by. A relay stands in between, and hands them to $dev anew:
#
#	$dev -> $relay -> $ifb -> $relay -> $dev -> firewall
#
# An nftables rule could lead to $ifb directly. But a reload would flush it, and
# a ruleset that was saved with it would not load at boot.

# skb->tc_index of a packet that has been shaped. Nothing else reads it at ingress.
SHAPED=0xcf0
RELAY_HANDLE=cf3:

# The redirect is last, so that other filters can classify for the qdisc. Its
# handle says whether we made the clsact qdisc that holds it.
REDIRECT_PREFERENCE=65535
REDIRECT_IN_OURS=0xcf0
REDIRECT_IN_THEIRS=0xcf1
# The shortcut takes a shaped packet past the filters that have seen it already.
SHORTCUT=0xcf2
# A trial's filter copies packets before any other can take them.
COPIER=0xcf5
# The kernel numbers filters that name no preference from above this.
LATEST_SHORTCUT=32767

# read_hook DEV: sets hook to ingress, clsact or nothing.
read_hook()
{
	hook=$(tc qdisc show dev "$1" ingress)
	hook=${hook#qdisc }
	hook=${hook%% *}
}

# read_filters DEV [ egress ]: of its ingress filters, or the others, sets
#	redirect, target	the handle of our redirect, and where it leads
#	shortcut		the preference of our shortcut
#	copier			the preference of a trial's filter
#	others			the preferences of the rest, in order
#	other_targets		where those redirect, as PREFERENCE:DEVICE
#	other_chains		if there are more, in chains other than the first
read_filters()
{
	redirect='' target='' shortcut='' others='' other_targets='' other_chains=''
	copier='' preference='' seen=''
	while read -r line; do
		case $line in
		filter*" pref "*" chain 0"*)
			preference=${line#* pref }
			preference=${preference%% *}
			seen="${seen% "$preference"} $preference" ;;
		filter*)
			preference='' other_chains=1 ;;
		esac
		case $preference:"$line " in
		$REDIRECT_PREFERENCE:filter*" handle $REDIRECT_IN_OURS "*)
			redirect=$REDIRECT_IN_OURS ;;
		$REDIRECT_PREFERENCE:filter*" handle $REDIRECT_IN_THEIRS "*)
			redirect=$REDIRECT_IN_THEIRS ;;
		?*:filter*" basic "*" handle $SHORTCUT "*)
			shortcut=$preference ;;
		?*:filter*" basic "*" handle $COPIER "*)
			copier=$preference ;;
		?*:*"Egress Redirect to device "*)
			line=${line#*Redirect to device }
			if [ -n "$redirect" ]; then
				target=${line%)*}
			else
				other_targets="$other_targets $preference:${line%)*}"
			fi ;;
		esac
	done <<-EOF
		$(tc filter show dev "$1" "${2-ingress}" 2>/dev/null)
	EOF
	for preference in $seen; do
		case $preference in
		"$shortcut" | "$copier" | "${redirect:+$REDIRECT_PREFERENCE}") ;;
		*) others="$others $preference" ;;
		esac
	done
}

# After read_filters, sets place to the preference that the shortcut should have.
# A fixed one, such as 1, would be denied to whoever asks for it later.
place_shortcut()
{
	set --
	for preference in $others $((LATEST_SHORTCUT + 1)); do
		case "$cake_preferences " in
		*" $preference "*) ;;	# about to go
		*) set -- "$@" "$preference" ;;
		esac
	done
	place=$(($1 > LATEST_SHORTCUT ? LATEST_SHORTCUT : $1 > 1 ? $1 - 1 : 1))
	for preference; do
		[ "$preference" != "$place" ] || place=$((place + 1))
	done
}

# After read_filters. The redirect is made last and removed first, so the rest
# can be missing only if someone has deleted it.
is_redirected()
{
	place_shortcut
	[ "$target" = "$relay" ] && [ "$shortcut" = "$place" ] || return
	case $(tc filter show dev "$relay" egress; tc filter show dev "$relay" parent $RELAY_HANDLE) in
	*"Redirect to device $ifb)"*"Redirect to device $dev)"*) ;;
	*) return 1 ;;
	esac
}

# add_return PARENT HANDLE: hands to $dev what that part of the relay would send.
add_return()
{
	# shellcheck disable=SC2086 # one or two words
	step tc qdisc add dev "$relay" $1 handle "$2" prio
	step tc filter add dev "$relay" parent "$2" protocol all matchall \
		action mirred ingress redirect dev "$dev"
}

# A packet that comes back from an ifb skips the first action that it meets.
# That is the drop, whose filter then marks it with the class.
add_relay()
{
	make_device ifb "$relay" "$ALIAS $index"
	step tc qdisc add dev "$relay" clsact
	step tc filter add dev "$relay" egress protocol all pref 1 u32 match u32 0 0 indev "$dev" \
		action mirred egress redirect dev "$ifb"
	step tc filter add dev "$relay" egress protocol all pref 2 matchall classid :${SHAPED#0x} \
		action drop
	if [ "$wanted_queues" = 1 ]; then
		add_return root $RELAY_HANDLE
	else
		# One lock here would undo the sharing.
		step tc qdisc add dev "$relay" root handle "$MQ_HANDLE" mq
		add_return "parent ${MQ_HANDLE}1" $RELAY_HANDLE
		for queue in $(seq 2 "$wanted_queues"); do
			add_return "parent $MQ_HANDLE$(printf %x "$queue")" "$(printf %x: $((0x1000 + queue)))"
		done
	fi
	step ip link set dev "$relay" up
}

# After read_filters.
add_redirect()
{
	handle=$REDIRECT_IN_THEIRS
	if [ -z "$(tc qdisc show dev "$dev" ingress)" ]; then
		handle=$REDIRECT_IN_OURS
		# Until the redirect is there, only this tells the next run whose clsact it is.
		step ip link set dev "$ifb" alias "$ALIAS $index, with its clsact"
		step tc qdisc add dev "$dev" clsact
	fi
	place_shortcut
	# Class 0 takes the mark off.
	step tc filter add dev "$dev" ingress protocol all pref "$place" handle $SHORTCUT \
		basic match "meta(tc_index eq $SHAPED)" classid 0:0
	step tc filter add dev "$dev" ingress protocol all pref $REDIRECT_PREFERENCE handle $handle \
		basic match "not meta(tc_index eq $SHAPED)" action mirred egress redirect dev "$relay"
}

# has_own_clsact DEV: after find_ifbs and read_filters. Others may have come to
# use the one that we made.
has_own_clsact()
{
	[ "$redirect" = $REDIRECT_IN_OURS ] || [ "${found_alias##* }" = clsact ] || return
	read_hook "$1"
	[ "$hook" = clsact ] && [ -z "$others$other_chains$(tc filter show dev "$1" egress)" ]
}

# remove_redirect DEV: after find_ifbs.
remove_redirect()
{
	read_filters "$1"
	if has_own_clsact "$1"; then
		step tc qdisc del dev "$1" clsact
	else
		[ -z "$redirect" ] || step tc filter del dev "$1" ingress pref $REDIRECT_PREFERENCE
		[ -z "$shortcut" ] || step tc filter del dev "$1" ingress pref "$shortcut"
	fi
}
