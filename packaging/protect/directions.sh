# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# From the words of a request to a list for each direction, and back.

# cake's rtt sets the other two, so their order matters.
TIMES="rtt interval target"

# is_rate_over RATE BITS. tc takes more units, but reads "95Mbps" as bytes. The
# status is 2 if RATE is none that we take.
is_rate_over()
{
	awk 'BEGIN {
		text = tolower(ARGV[1])
		bits = text * (text ~ /k/ ? 1e3 : text ~ /m/ ? 1e6 : text ~ /g/ ? 1e9 : 1)
		if (text !~ /^[0-9]+(\.[0-9]+)?[kmg]?bit$/ || bits < 1e3 || bits > 1e12)
			exit 2
		exit bits <= ARGV[2] + 0
	}' "$1" "$2"
}

# The plugin has hints for the qdisc's words. These are for our own.
refuse_misspelling()
{
	case $(printf %s "${1%%=*}" | tr -d _- | tr '[:upper:]' '[:lower:]') in
	ingressrate | inrate | download | downlink | down)
		die "there is no option '$1'; write 'ingress_rate RATE' for what $dev receives" ;;
	rate | egressrate | outrate | upload | uplink | up)
		die "there is no option '$1'; write 'rate RATE' for what $dev sends" ;;
	in | out | both | in: | out: | both:)
		die "there is no option '$1'; write 'out:', 'in:' or 'both:' before the options" \
		    "for that direction" ;;
	esac
}

# add_words out|in|both WORDS: in place of those of the same options.
add_words()
{
	pick '' "$2"
	case $named in
	" framing" | " dscp" | " trust")	replaced='' ;;	# these add up
	" rtt")					replaced=$TIMES ;;
	*)					replaced=$named ;;
	esac
	[ "$1" = in ] || { pick "$replaced" "$for_out"; for_out="$rest $2"; }
	[ "$1" = out ] || { pick "$replaced" "$for_in"; for_in="$rest $2"; }
}

# add_rate out|in WORD [ RATE ]
add_rate()
{
	if [ "${3-}" = unlimited ]; then
		add_words "$1" unlimited
	else
		is_rate_over "${3-}" 0 ||
			die "$2 '${3-}' must be from 1kbit to 1000gbit, as in 800kbit, 9.5mbit or 1gbit"
		add_words "$1" "rate $3"
	fi
}

# add_flow_mode WORD: one of cake's. A host that is the source in one direction is
# the destination in the other. The word speaks of what $dev sends, unless only the
# other direction has a rate, or there is a word for each.
add_flow_mode()
{
	case $1 in
	flowblind)	isolation="key none per_host off" ;;
	flows)		isolation="key flow per_host off" ;;
	triple-isolate)	isolation="key flow per_host both" ;;
	dual-srchost)	isolation="key flow per_host src" ;;
	dual-dsthost)	isolation="key flow per_host dst" ;;
	*)		isolation="key $1 per_host off" ;;
	esac
	if [ "$side" != both ]; then
		add_words "$side" "$isolation"
		return
	fi

	this=out other=in
	if names "dual-srchost srchost" "$text" && names "dual-dsthost dsthost" "$text"; then
		[ "${1#dual-}" != dsthost ] || this=in other=out
	elif names ingress_rate "$text" && ! names "rate bandwidth" "$text"; then
		this=in other=out
	fi
	mirror "$isolation"
	add_words $this "$isolation"
	add_words $other "${mirrored# }"
}

# add_option WORD [ VALUE ]...
add_option()
{
	one_side=${side#both}
	case $* in
	out: | in: | both:)
		side=${1%:} ;;
	rate | "rate "*)
		add_rate "${one_side:-out}" "$1" "${2-}" ;;
	ingress_rate | "ingress_rate "*)
		add_rate in "$1" "${2-}" ;;
	"bandwidth "*)
		if is_auto "$earlier_mode $text"; then
			add_rate "${one_side:-out}" "$1" "$2"
		else
			add_words "$side" "$*"
		fi ;;
	"ingress "[0-9]*)
		refuse_misspelling ingress-rate ;;
	ingress | egress | unlimited)
		add_words "${one_side:-out}" "$1" ;;
	"per_host "[Ll][Aa][Nn])
		add_words "$side" "per_host lan" ;;
	flowblind | flows | triple-isolate | dual-srchost | dual-dsthost | srchost | dsthost | hosts)
		add_flow_mode "$1" ;;
	*)
		[ $# -gt 1 ] || ! takes_any_value "$1" || die "'$1' needs a value"
		add_words "$side" "$*" ;;
	esac
}

# split_words WORDS [ EARLIER_WORDS ]: sets for_out and for_in.
# shellcheck disable=SC2086 # lists of words
split_words()
{
	for_out='' for_in='' side=both text=$1
	pick mode "${2-}"
	earlier_mode=$picked
	set -- $1
	while [ $# -gt 0 ]; do
		clause=$1 previous=$1
		shift
		# A rate has one value, and whatever follows it is for tc to judge.
		while [ $# -gt 0 ] && is_value "$1"; do
			clause="$clause $1"
			shift
			! takes_any_value "$previous" || break
		done
		add_option $clause
	done
}

# join_words OUT IN: sets words to the request that gives these lists.
join_words()
{
	words='' only_out=$1
	! has_rate "$1" || words=$picked only_out=$rest
	! has_rate "$2" || words="$words ingress_rate $last"
	only_in=$rest common=

	pick '' "$only_out"
	for group in $named; do
		case " $TIMES " in
		*" $group "*) group=$TIMES ;;
		esac
		pick "$group" "$only_out"
		sent=$picked
		pick "$group" "$only_in"
		[ "$sent" != "$picked" ] || [ "$group" = ingress ] || common="$common $group"
	done

	pick "$common" "$only_in"
	only_in=$rest
	pick "$common rate ingress" "$only_out"
	words=$words$picked${rest:+ out:$rest}${only_in:+ in:$only_in}
	words=${words# }
}
