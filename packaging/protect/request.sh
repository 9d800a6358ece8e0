# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# From the words of a request to the options of each direction's qdisc.

OLDER_MODULE="the loaded module is older than the installed one. Reboot, or run:"
OLDER_MODULE="$OLDER_MODULE choke-protect --stop --all; rmmod sch_choke_family;"
OLDER_MODULE="$OLDER_MODULE choke-protect --start --all"

# check_rate WORD RATE. tc takes more units, but reads "95Mbps" as bytes.
check_rate()
{
	awk 'BEGIN {
		text = tolower(ARGV[1])
		bits = text * (text ~ /k/ ? 1e3 : text ~ /m/ ? 1e6 : 1e9)
		exit (text !~ /^[0-9]+(\.[0-9]+)?[kmg]bit$/ || bits < 1e3 || bits > 1e12)
	}' "$2" || die "$1 '$2' must be from 1kbit to 1000gbit, as in 800kbit, 9.5mbit or 1gbit"
}

# The plugin has hints for the qdisc's words. These are for our own.
refuse_misspelling()
{
	case $(printf %s "${1%%=*}" | tr -d _- | tr '[:upper:]' '[:lower:]') in
	ingressrate | inrate | download | downlink | down)
		die "there is no option '$1'; write 'ingress_rate RATE' for what $dev receives" ;;
	rate | egressrate | outrate | upload | uplink | up)
		die "there is no option '$1'; write 'rate RATE' for what $dev sends" ;;
	esac
}

# parse_request WORDS EXPRESS: sets the options of each direction in "out" and
# "in", which is empty without an ingress_rate, and in "words" the request as it
# is saved. EXPRESS is the word for mode auto if WORDS have neither. The mode and
# that word are always spelt out, so that the qdisc's defaults do not matter.
parse_request()
{
	rate='' ingress_rate='' out='' in='' words='' mode='' express=$2 lan=''
	# shellcheck disable=SC2086 # a list of words
	set -- $1
	while [ $# -gt 0 ]; do
		case $1:${2-} in
		rate:*)		check_rate "$1" "${2-}"; rate=$2; shift 2; continue ;;
		ingress_rate:unlimited)
				ingress_rate=''; shift 2; continue ;;
		ingress_rate:*)	check_rate "$1" "${2-}"; ingress_rate=$2; shift 2; continue ;;
		per_host:[Ll][Aa][Nn])
				words="$words per_host lan" lan=" nat"
				out="$out per_host src" in="$in per_host dst"
				shift 2; continue ;;
		ingress:[0-9]*)	refuse_misspelling ingress-rate ;;
		ingress:* | egress:* | unlimited:*)
				words="$words $1" out="$out $1"; shift; continue ;;
		mode:*)		mode=${2-} ;;
		express:* | noexpress:*)
				express= ;;
		esac
		words="$words $1" out="$out $1" in="$in $1"
		shift
	done

	defaults=
	[ -n "$mode" ] || defaults=" mode auto"
	is_auto "$mode" || express=
	express=${express:+ $express}
	out=${rate:+ rate $rate}$defaults$lan$out$express
	in=${ingress_rate:+rate $ingress_rate ingress$defaults$lan$in$express}
	words=${rate:+ rate $rate}${ingress_rate:+ ingress_rate $ingress_rate}$defaults$words$express
	words=${words# }
}

# is_auto MODE: which may be empty.
is_auto()
{
	case $1 in
	'' | [Aa][Uu][Tt][Oo]) ;;
	*) return 1 ;;
	esac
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

# shellcheck disable=SC2086 # lists of words
try_request()
{
	try_options $out && { [ -z "$in" ] || try_options $in; }
}
