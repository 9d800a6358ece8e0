# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# A request laid over the earlier settings, as 'tc qdisc change' would do it. What
# the qdisc prints is no use for this, as it would pin every default.

# Framing words overlap: 'overhead 34' changes a third of 'pppoe-ptm'. So let a
# qdisc work out what the request makes of the earlier ones.
merge_framing()
{
	pick framing "$kept"
	old_framing=$picked
	pick framing "$request"
	[ -n "$old_framing" ] && [ -n "$picked" ] || return 0
	for word in $picked; do
		! is_link_type "$word" || return 0
	done

	request=$rest
	# shellcheck disable=SC2016 # for the inner shell
	shown=$(unshare -n sh -efc 'tc qdisc add dev lo root choke_family mode auto rate 1mbit $1
				    tc qdisc change dev lo root choke_family $2
				    tc qdisc show dev lo' sh "$old_framing" "$picked" 2>&1) || {
		refusal=$shown
		refuse_options
	}
	pick framing "$shown"
	request=$request$picked
}

# drop OPTIONS: from $kept, as the request leaves no room for them. Fails if it has none.
drop()
{
	names "$1" "$kept" || return
	kept=$rest
	case "$dropped " in
	*"$picked "*) ;;
	*) dropped=$dropped$picked ;;
	esac
}

# Takes out of $kept what $request changes.
merge_request()
{
	merge_framing
	# To mode auto, the bandwidth of a RED mode would be a rate.
	! is_auto "$kept $request" || drop bandwidth || true
	! names rtt "$request" || { pick "$TIMES" "$kept"; kept=$rest; }
	pick '' "$request"
	pick "$named" "$kept"
	kept=$rest

	if names per_host "$request" && [ "$last" = lan ] && names nat "$kept"; then
		[ "$last" = nat ] || kept=$rest
	fi
	# Classes come from weights or from one of cake's sets, never both.
	if names diffserv "$request" && [ "$last" != besteffort ]; then
		! names weights "$kept" || drop "weights dscp"
		drop default_class || true
	elif names "weights default_class" "$request" && names diffserv "$kept"; then
		[ "$last" = besteffort ] || drop diffserv
	fi
}

# After a refusal. Fails unless it was of a kept option that a new mode lacks.
drop_option_of_other_mode()
{
	lacking=${refusal%% is not an option of mode *}
	names mode "$request" && [ "$lacking" != "$refusal" ] || return
	case ${lacking##* } in
	interval | target)	drop "$TIMES" ;;
	*)			drop "${lacking##* }" ;;
	esac
}
