# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2016,SC2034,SC2154 # see undo, in choke-protect
#
# Taking a cake's place, and giving it back. Its ifb stays as it is, without traffic.
# A record outlasts a boot, and has these lines:
#
#	out HANDLE [ stab ... ] cake OPTION...		cake_out
#	in HANDLE [ stab ... ] cake OPTION...		cake_in
#	ifb NAME					cake_ifb
#	hook ingress|clsact				cake_hook
#	redirect PREFERENCE [ PARENT ] protocol ...	cake_redirects, one a line

NEWLINE='
'
cake_out='' cake_in='' cake_ifb='' cake_hook='' cake_redirects='' cake_preferences=''

read_cake_record()
{
	cake_record='' cake_redirects=''
	if in_init_namespace; then
		cake_file=$SETTINGS/.cake.$dev
		[ -r "$cake_file" ] || return 0
	else
		cake_file=$(note_file).cake
		# Without our qdisc or ifb, it is of a device or a namespace that has gone.
		[ -r "$cake_file" ] && read_device && find_ifbs "$index" && read_root "$dev" &&
			{ is_ours "$root" || [ -n "$found_ifb" ]; } || return 0
	fi
	while read -r key value; do
		cake_record="$cake_record$key $value$NEWLINE"
		case $key in
		out)		cake_out=$value ;;
		in)		cake_in=$value ;;
		ifb)		cake_ifb=$value ;;
		hook)		cake_hook=$value ;;
		redirect)	cake_redirects=$cake_redirects$value$NEWLINE ;;
		esac
	done <"$cake_file"
}

# write_cake_record TEXT: with none, there is no record.
write_cake_record()
{
	if [ -z "$1" ]; then
		[ ! -e "$cake_file" ] || step rm "$cake_file"
		return
	fi
	new_record=${cake_file%/*}/${NEW_FILE##*/}
	error=$({ printf %s "$1" >"$new_record"; } 2>&1) ||
		die "cannot write $cake_file: ${error##*: }"
	step mv -f "$new_record" "$cake_file"
}

save_cake_record()
{
	record=${cake_out:+out $cake_out$NEWLINE}
	if [ -n "$cake_in" ]; then
		record=$record$(printf '%s\n' "in $cake_in" "ifb $cake_ifb" "hook $cake_hook"
				printf %s "$cake_redirects" | sed 's/^/redirect /')$NEWLINE
	fi
	[ "$record" != "$cake_record" ] || [ -z "$record" ] || return 0
	undo 'write_cake_record "$cake_record"'
	write_cake_record "$record"
}

# Ours is in place behind them by now, so no packet passes unshaped.
remove_cake_redirects()
{
	[ -n "$cake_preferences" ] || return 0
	undo restore_cake_redirects
	for preference in $cake_preferences; do
		step tc filter del dev "$dev" ingress pref "$preference"
	done
}

# put_cake DEV HANDLE WORD...
put_cake()
{
	on=$1 handle=${2#0:}
	shift 2
	# Since a boot, the kernel may have given that handle to a child of our mq.
	! tc qdisc show dev "$on" | grep -q "^qdisc [^ ]* $handle " || handle=
	error=$(tc qdisc replace dev "$on" root ${handle:+handle "$handle"} "$@" 2>&1) ||
		die "cannot put cake back on $on: ${error#Error: } To do without it, delete $cake_file"
}

# Whatever someone else has put there since then stays.
restore_cake_root()
{
	read_root "$dev" || return 0
	is_ours "$root" || [ "${root#* }" = 0: ] || [ "$root" = : ] || return 0
	mention_filters "$dev"
	# shellcheck disable=SC2086 # a list of words
	put_cake "$dev" $cake_out
}

# After a boot, the ifb may have to be made again.
restore_cake_qdiscs()
{
	if [ -n "$cake_in" ]; then
		load_driver ifb
		read_link "$cake_ifb" || step ip link add name "$cake_ifb" type ifb
		read_root "$cake_ifb"
		# shellcheck disable=SC2086 # a list of words
		[ "${root% *}" = cake ] || put_cake "$cake_ifb" $cake_in
		step ip link set dev "$cake_ifb" up
	fi
	[ -z "$cake_out" ] || restore_cake_root
}

restore_cake_redirects()
{
	[ -n "$cake_in" ] || return 0
	[ -n "$(tc qdisc show dev "$dev" ingress)" ] || step tc qdisc add dev "$dev" "$cake_hook"
	read_hook "$dev"
	read_filters "$dev"
	# Scripts name an ingress qdisc by its handle, which a clsact does not take.
	parent=ingress
	[ "$hook" != ingress ] || parent="parent ffff:"
	while read -r preference filter; do
		case "$other_targets " in
		*" $preference:$cake_ifb "*) continue ;;
		esac
		[ -n "$filter" ] || continue
		# shellcheck disable=SC2086 # a list of words
		step tc filter add dev "$dev" pref "$preference" $parent protocol ${filter#*protocol } \
			action mirred egress redirect dev "$cake_ifb"
	done <<-EOF
		$cake_redirects
	EOF
}
