# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2016,SC2034,SC2154 # see undo, in choke-protect
#
# The root qdisc of $dev or of its ifb.

# The handles tell our qdiscs from anyone else's. The last two are for a module
# without a shaper, and for interfaces that the first release set up.
HANDLE=cf0:
HTB=cf1:
HTB_LEAF=cf2:

# read_link DEV: sets link to ip's line on it. Fails if there is no such device.
read_link()
{
	link=$(ip -details -oneline link show dev "$1" 2>/dev/null)
}

# read_root DEV: sets root to the root qdisc's kind and handle.
read_root()
{
	root=$(tc qdisc show dev "$1" root 2>/dev/null) || return
	root=${root#qdisc }
	root=${root%%:*}:
}

refuse_foreign_root()
{
	read_root "$dev" || die "there is no interface '$dev'"
	case $root in
	: | *" 0:" | "choke_family "* | "htb $HTB") old_root=$root ;;
	*) die "$dev already has the qdisc $root. To drop it: tc qdisc del dev $dev root" ;;
	esac
}

# put_under_htb DEV RATE OPTION...
# The burst is a millisecond's worth. With tc's default, a late timer keeps a
# fast link below its rate.
put_under_htb()
{
	on=$1 burst=$(($(rate_in_bits "$2" || echo 0) / 8000 + 1600))
	read_root "$on"
	[ "$root" = "htb $HTB" ] || step tc qdisc replace dev "$on" root handle $HTB htb default 1
	step tc class replace dev "$on" parent $HTB classid ${HTB}1 htb rate "$2" \
		burst $burst cburst $burst quantum 1514
	shift 2
	step tc qdisc replace dev "$on" parent ${HTB}1 handle $HTB_LEAF choke_family "$@"
}

# put_qdisc DEV RATE DIRECTION OPTIONS: RATE and DIRECTION may be empty.
# shellcheck disable=SC2086 # lists of words
put_qdisc()
{
	if [ -n "$use_htb" ] && [ -n "$2" ]; then
		put_under_htb "$1" "$2" $4
	else
		step tc qdisc replace dev "$1" root handle $HANDLE choke_family ${2:+rate $2} $3 $4
	fi
}

# describe DEV: prints its root as restore takes it. The options that tc shows
# for the qdisc start at "limit", and can be typed back.
describe()
{
	read_root "$1"
	case $root in
	: | *" 0:")	return ;;
	"htb $HTB")	echo htb "$(tc class show dev "$1" | sed -n 's/.* rate \([^ ]*\).*/\1/p')"
			tc qdisc show dev "$1" parent ${HTB}1 ;;
	*)		echo "${root#* }"
			tc qdisc show dev "$1" root ;;
	esac | sed 's/^qdisc .* limit / limit /'
}

# restore DEV [ htb RATE OPTION... | HANDLE OPTION... ]
restore()
(
	on=$1
	case ${2-} in
	'')	tc qdisc del dev "$on" root ;;
	htb)	shift 2; put_under_htb "$on" "$@" ;;
	*)	handle=$2; shift 2; tc qdisc replace dev "$on" root handle "$handle" choke_family "$@" ;;
	esac
)

set_root()
{
	old_egress=$(describe "$dev")
	undo '[ "$(describe "$dev")" = "$old_egress" ] || restore "$dev" $old_egress'
	put_qdisc "$dev" "$rate" "" "$out"
}

remove_root()
{
	read_root "$dev" || return 0
	case $root in
	"choke_family $HANDLE" | "htb $HTB") step tc qdisc del dev "$dev" root ;;
	esac
}

name_remaining_qdisc()
{
	read_root "$dev" || return 0
	case $root in
	"choke_family 0:")
		say "$dev still has choke_family, from net.core.default_qdisc" ;;
	"choke_family "*)
		say "$dev keeps the qdisc $root, which choke-protect did not add." \
		    "To drop it: tc qdisc del dev $dev root" ;;
	esac
}
