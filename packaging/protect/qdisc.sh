# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# The root qdisc of $dev or of its ifb.

# The handle tells our qdiscs from anyone else's.
HANDLE=cf0:
# An interface keeps what version 1.0.0 put on it until the next boot.
OLD_ROOT="htb cf1:"

# read_root DEV: sets root to the root qdisc's kind and handle.
read_root()
{
	root=$(tc qdisc show dev "$1" root 2>/dev/null) || return
	root=${root#qdisc }
	root=${root%%:*}:
}

# has_filters DEV: on its root qdisc.
has_filters()
{
	[ -n "$(tc filter show dev "$1")" ]
}

# mention_filters DEV: before its root qdisc is deleted on request.
mention_filters()
{
	! has_filters "$1" || say "warning: the filters on $1's qdisc are deleted with it"
}

# A new root takes with it all that hangs on the old one. Sets old_root.
refuse_foreign_root()
{
	read_root "$dev" || die "there is no interface '$dev'"
	old_root=$root
	case $root in
	"choke_family $HANDLE")
		return ;;
	: | *" 0:" | "choke_family "* | "$OLD_ROOT")
		;;
	*)
		advise_on_networkd | warn
		die "$dev already has the qdisc $root. To drop it: tc qdisc del dev $dev root" ;;
	esac
	! has_filters "$dev" ||
		die "$dev has filters on the qdisc $root, which would be deleted with it." \
		    "Remove them with 'tc filter del dev $dev', and add them to $HANDLE afterwards"
}

# put_qdisc DEV OPTION...
put_qdisc()
{
	on=$1
	shift
	step tc qdisc replace dev "$on" root handle $HANDLE choke_family "$@"
}

# describe DEV: prints the options of its root, if that is a choke_family. They
# start at "limit", and can be typed back.
describe()
{
	tc qdisc show dev "$1" root | sed -n 's/^qdisc choke_family .* limit /limit /p'
}

remove_root()
{
	read_root "$dev" || return 0
	case $root in
	"choke_family $HANDLE" | "$OLD_ROOT")
		mention_filters "$dev"
		step tc qdisc del dev "$dev" root ;;
	esac
}

name_replaced_qdisc()
{
	case $old_root in
	"mq 0:")
		say "this replaces mq, so all of $dev's transmit queues now share one qdisc and" \
		    "its lock" ;;
	"choke_family $HANDLE" | "choke_family 0:")
		;;
	"choke_family "*)
		say "this replaces the qdisc $old_root, and takes over none of its options" ;;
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
