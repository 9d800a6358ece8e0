# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# Which option each word of a list belongs to.

is_link_type()
{
	case $1 in
	ethernet | docsis | conservative | *-ptm | *-vcmux | *-llc | *-llcsnap) ;;
	*) return 1 ;;
	esac
}

# takes_any_value WORD: the values of all other options start like numbers.
takes_any_value()
{
	case $1 in
	mode | key | per_host | dscp | trust | rate | ingress_rate | bandwidth) ;;
	*) return 1 ;;
	esac
}

# is_value WORD: after $previous.
is_value()
{
	case $1 in
	[0-9+.-]* | [Aa][Gg][Gg][Rr][Ee][Ss][Ss][Ii][Vv][Ee]) ;;
	*) takes_any_value "$previous" ;;
	esac
}

# follow_option WORD: for each word in turn, sets option to the one that it is part of.
follow_option()
{
	if is_value "$1"; then
		previous=
		return
	fi
	previous=$1
	case $1 in
	overhead | raw | mpu | atm | ptm | noatm | ether-vlan | via-ethernet)
				option=framing ;;
	besteffort | diffserv | diffserv[348] | precedence)
				option=diffserv ;;
	datacentre | lan | metro | regional | internet | oceanic | satellite | interplanetary)
				option=rtt ;;
	unlimited)		option=rate ;;
	egress)			option=ingress ;;
	memlimit)		option=memory_limit ;;
	*ack-filter*)		option=ack_filter ;;
	*split-gso)		option=split_gso ;;
	*)			option=${1#no}
				! is_link_type "$1" || option=framing ;;
	esac
}

# pick OPTIONS WORDS: sets picked to the words of those options, rest to the
# other words, and named to the options of all.
pick()
{
	picked='' rest='' named='' previous='' option=''
	for word in $2; do
		follow_option "$word"
		named="${named% "$option"} $option"
		case " $1 " in
		*" $option "*)	picked="$picked $word" ;;
		*)		rest="$rest $word" ;;
		esac
	done
}

# names OPTIONS WORDS: any of them. Sets last to the last of their words.
names()
{
	pick "$1" "$2"
	last=${picked##* }
	[ -n "$picked" ]
}

# is_auto WORDS: so it is if they name no mode.
is_auto()
{
	names mode "$1" || return 0
	case $last in
	[Aa][Uu][Tt][Oo]) ;;
	*) return 1 ;;
	esac
}

# has_rate WORDS
has_rate()
{
	names rate "$1" && [ "$last" != unlimited ]
}

# is_shared WORDS
is_shared()
{
	names shared "$1" && [ "$last" = shared ]
}

# mirror WORDS: sets mirrored to what tells the same hosts apart in the other direction.
mirror()
{
	mirrored=
	for word in $1; do
		case $word in
		src | srchost) word=dst${word#src} ;;
		dst | dsthost) word=src${word#dst} ;;
		esac
		mirrored="$mirrored $word"
	done
}
