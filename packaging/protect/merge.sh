# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# A request laid over the earlier settings, as 'tc qdisc change' would do it. What
# the qdisc prints is no use for this, as it would pin every default.

is_link_type()
{
	case $1 in
	ethernet | docsis | conservative | *-ptm | *-vcmux | *-llc | *-llcsnap) ;;
	*) return 1 ;;
	esac
}

# follow_option WORD: for each word in turn, sets option to the one that it is
# part of. Values start like numbers, but for a few options.
follow_option()
{
	case $previous in
	mode | key | per_host | dscp | rate | ingress_rate) previous=''; return ;;
	esac
	case $1 in
	[0-9+.-]*)	;;
	overhead | raw | mpu | atm | ptm | noatm | ether-vlan)
			option=framing ;;
	unlimited)	option=rate ;;
	egress)		option=ingress ;;
	*)		option=${1#no}
			! is_link_type "$1" || option=framing ;;
	esac
	previous=$1
}

# pick OPTIONS WORDS: sets picked to the words of those options, rest to the
# other words, and named to the options of all.
pick()
{
	picked='' rest='' named='' previous='' option=''
	for word in $2; do
		follow_option "$word"
		named="$named $option"
		case " $1 " in
		*" $option "*)	picked="$picked $word" ;;
		*)		rest="$rest $word" ;;
		esac
	done
}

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

# merge_request EARLIER_WORDS: sets kept to those that $request leaves alone.
merge_request()
{
	kept=$1
	merge_framing
	pick '' "$request"
	pick "$named" "$kept"
	kept=$rest
	case "$request " in
	*"per_host "[Ll][Aa][Nn]" "*)
		pick nat "$kept"
		[ "${picked##* }" != nonat ] || kept=$rest ;;
	esac
}

# After a refusal. Fails unless it was of a kept option that a new mode lacks.
drop_option_of_other_mode()
{
	pick mode "$request"
	new_mode=$picked lacking=${refusal%% is not an option of mode *}
	[ -n "$new_mode" ] && [ "$lacking" != "$refusal" ] || return
	pick "${lacking##* }" "$kept"
	[ -n "$picked" ] || return
	kept=$rest dropped=$dropped$picked
}
