# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# From the words of a request to the options of each direction's qdisc.

OLDER_MODULE="the loaded module is older than the installed one. Reboot, or run:"
OLDER_MODULE="$OLDER_MODULE choke-protect --stop --all; rmmod sch_choke_family;"
OLDER_MODULE="$OLDER_MODULE choke-protect --start --all"

# Over this rate one core may not keep up, so the transmit queues share the work.
ONE_CORE=5000000000

# complete_words WORDS NEW: sets list to a direction's words with the defaults, which
# are spelt out so that saved settings never depend on them. With NEW empty, WORDS
# have been in force in mode auto, and what they leave out is off.
complete_words()
{
	list=$1
	names mode "$list" || list="mode auto $list"
	is_auto "$list" || return 0
	if [ -z "$2" ]; then
		names express "$list" || list="$list noexpress"
		return
	fi

	names "diffserv weights default_class" "$list" || list="$list diffserv3"
	if ! names per_host "$list" && { ! names key "$list" || [ "$last" = flow ]; }; then
		list="$list per_host both"
		names nat "$list" || list="$list nat"
	fi
	names express "$list" || list="$list express"
}

# After complete_words, for a rate that is new.
share_if_fast()
{
	count_queues "$dev_link"
	if [ "$queues" -gt 1 ] && ! names shared "$list" && has_rate "$list" &&
	   is_rate_over "$last" $ONE_CORE; then
		list="$list shared"
	fi
}

# qdisc_options out|in WORDS: sets options to what tc is given.
qdisc_options()
{
	options=$2
	if names per_host "$2" && [ "$last" = lan ]; then
		case $1 in
		out)	options="nat per_host src$rest" ;;
		in)	options="nat per_host dst$rest" ;;
		esac
	fi
	[ "$1" = out ] || names ingress "$options" || options="ingress $options"
}

# resolve_direction out|in EARLIER REQUEST: sets list and options, or refuses what
# the qdisc would.
resolve_direction()
{
	kept=$2 request=$3 new=1
	! names mode "$kept" || ! is_auto "$kept" || new=
	merge_request
	while :; do
		complete_words "$kept $request" "$new"
		if [ -n "$from_cake" ] || names rate "$request"; then
			share_if_fast
		fi
		qdisc_options "$1" "$list"
		# shellcheck disable=SC2086 # a list of words
		! try_options $options || return 0
		drop_option_of_other_mode && continue
		(refuse_options) || [ -z "$kept" ] || [ -z "$request$from_cake" ] ||
			say "the request keeps '${kept# }'${from_cake:+ from cake}$reset_hint"
		exit 1
	done
}

# read_earlier_words WORDS: sets earlier_out and earlier_in.
read_earlier_words()
{
	split_words "$1"
	earlier_out=$for_out earlier_in=$for_in
	names mode "$for_out" || earlier_out="mode auto$for_out"
	names mode "$for_in" || earlier_in="mode auto$for_in"
}

# resolve_request WORDS: lays them over earlier_out and earlier_in. Sets the options
# of each direction in "out" and "in", which is empty without an ingress_rate, and in
# "words" the settings as they are saved.
resolve_request()
{
	dropped='' reset_hint="; --reset leaves that out"
	[ -z "$from_cake" ] || reset_hint=
	split_words "$1" "$earlier_out"
	resolve_direction out "$earlier_out" "$for_out"
	out=$options out_list=$list
	resolve_direction in "$earlier_in" "$for_in"
	in=$options
	has_rate "$list" || in=
	join_words "$out_list" "$list"
}

# try_options OPTION...: in a namespace of its own, where a refusal harms
# nothing. Where none can be made, the real request is the trial.
try_options()
{
	refusal=$(unshare -n tc qdisc add dev lo root choke_family "$@" 2>&1) && return
	case $refusal in
	unshare:* | *"unshare: not found") return 0 ;;
	esac
	return 1
}

explain_missing_parts()
{
	case $(tc qdisc add choke_family help 2>&1) in
	*"mode MODE"*) ;;
	*) die "tc cannot load q_choke_family.so${TC_LIB_DIR:+ from TC_LIB_DIR=$TC_LIB_DIR}." \
		"'make install' puts it where tc looks." ;;
	esac

	[ ! -d /sys/module/sch_choke_family ] || return 0
	error=$(modprobe sch_choke_family 2>&1) && return
	case $error in
	*"Key was rejected"* | *"Required key"*)
		die "the kernel does not trust the module's signature, as under Secure Boot." \
			"Enrol the signing key (DKMS: mokutil --import /var/lib/dkms/mok.pub)" \
			"and reboot." ;;
	*"not found in directory"*)
		die "there is no module for Linux $(uname -r). Install that kernel's headers," \
			"then run 'dkms autoinstall' or 'make install'." ;;
	*)
		die "the module does not load, and dmesg may say why: $error" ;;
	esac
}

# After try_options has failed.
refuse_options()
{
	explain_missing_parts
	refusal=${refusal#Error: }
	case $refusal in
	"Unknown attribute type"*)
		die "$OLDER_MODULE" ;;
	*\"*\"*)
		word=${refusal#*\"}
		word=${word%%\"*}
		[ "$word" = rate ] || refuse_misspelling "$word" ;;
	esac
	case $refusal in
	?*Usage:*) die "${refusal%%?Usage:*} See tc-choke_family(8)." ;;
	*) die "$refusal" ;;
	esac
}
