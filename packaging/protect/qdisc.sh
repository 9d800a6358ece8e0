# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# The root qdisc of $dev or of its ifb.

# The handle tells our qdiscs from anyone else's.
HANDLE=cf0:
# The kernel puts no qdisc in the place of another kind with the same handle.
MQ_HANDLE=cf4:
# An interface keeps what version 1.0.0 put on it until the next boot.
OLD_ROOT="htb cf1:"

# read_root DEV: sets root to the root qdisc's kind and handle.
read_root()
{
	root=$(tc qdisc show dev "$1" root 2>/dev/null) || return
	root=${root#qdisc }
	root=${root%%:*}:
}

# is_ours ROOT
is_ours()
{
	[ "$1" = "choke_family $HANDLE" ] || [ "$1" = "mq $MQ_HANDLE" ]
}

# has_filters DEV: on its root qdisc, or on the children of our mq.
has_filters()
{
	[ -z "$(tc filter show dev "$1")" ] || return 0
	for child in $(tc qdisc show dev "$1" | sed -n "s/^qdisc [^ ]* \([^ ]*\) parent $MQ_HANDLE.*/\1/p")
	do
		[ -z "$(tc filter show dev "$1" parent "$child")" ] || return 0
	done
	return 1
}

# spare_filters DEV: before our qdisc there is made anew.
spare_filters()
{
	! has_filters "$1" ||
		die "a change of 'shared' would delete the filters on $1's qdisc. Remove them" \
		    "first, and add them again afterwards"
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
	"choke_family $HANDLE" | "mq $MQ_HANDLE")
		return ;;
	: | *" 0:" | "choke_family "* | "$OLD_ROOT")
		;;
	"cake "*)
		[ -z "$cake_out" ] || return 0
		die "$dev already has the qdisc $root. To take its settings over:" \
		    "choke-protect --from-cake $dev. To drop it: tc qdisc del dev $dev root" ;;
	*)
		advise_on_networkd | warn
		die "$dev already has the qdisc $root. To drop it: tc qdisc del dev $dev root" ;;
	esac
	! has_filters "$dev" ||
		die "$dev has filters on the qdisc $root, which would be deleted with it." \
		    "Remove them with 'tc filter del dev $dev', and add them to $HANDLE afterwards"
}

# put_qdisc DEV OPTION...: with "shared", one for each transmit queue. Those that the
# driver does not use yet get one too, or they would later send past the rate.
put_qdisc()
{
	on=$1 queues=1
	shift
	! is_shared "$*" || { read_link "$on" && count_queues "$link"; } || true
	new_root="choke_family $HANDLE"
	[ "$queues" = 1 ] || new_root="mq $MQ_HANDLE"
	! read_root "$on" || ! is_ours "$root" || [ "$root" = "$new_root" ] || spare_filters "$on"

	if [ "$queues" = 1 ]; then
		step tc qdisc replace dev "$on" root handle $HANDLE choke_family "$@"
		return
	fi
	[ "$root" = "$new_root" ] || step tc qdisc replace dev "$on" root handle $MQ_HANDLE mq
	for queue in $(seq "$queues"); do
		step tc qdisc replace dev "$on" parent "$MQ_HANDLE$(printf %x "$queue")" choke_family "$@"
	done
}

# describe DEV: prints the options of its root, if that is a choke_family, or of a
# child of our mq. They start at "limit", and can be typed back.
describe()
{
	tc qdisc show dev "$1" |
		sed -En "/^qdisc choke_family [^ ]* (root |parent $MQ_HANDLE)/ { s/.* limit /limit /p; q; }"
}

# A lone qdisc goes on in one step, but an mq can be left half filled.
# shellcheck disable=SC2086 # a list of words
restore_root()
{
	read_root "$dev" && [ "$root" = "mq $MQ_HANDLE" ] || return 0
	case $old_root in
	"choke_family $HANDLE" | "mq $MQ_HANDLE")
		put_qdisc "$dev" $old_options ;;
	"cake "*)
		restore_cake_root ;;
	: | *" 0:")
		step tc qdisc del dev "$dev" root ;;
	"choke_family "*)
		step tc qdisc replace dev "$dev" root handle "${old_root#* }" choke_family $old_options ;;
	*)
		return 1 ;;
	esac
}

# change_root OPTION...: after refuse_foreign_root.
change_root()
{
	old_options=$(describe "$dev")
	undo restore_root
	put_qdisc "$dev" "$@"
}

remove_root()
{
	read_root "$dev" || return 0
	is_ours "$root" || [ "$root" = "$OLD_ROOT" ] || return 0
	mention_filters "$dev"
	step tc qdisc del dev "$dev" root
}

name_replaced_qdisc()
{
	case $old_root in
	"mq 0:")
		is_shared "$out" ||
			say "this replaces mq, so all of $dev's transmit queues now share one qdisc" \
			    "and its lock; 'shared' gives each its own" ;;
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
