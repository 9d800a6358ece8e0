# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # variables are shared with choke-protect
#
# What the qdiscs of $dev are doing, and whether they are where they can work.

# A driver that has BQL raises the limit from 0 with its first packets.
lacks_bql()
(
	set +f
	cd "/sys/class/net/$dev" 2>/dev/null || return
	# /sys may be that of another network namespace.
	[ "$(cat ifindex)" = "${link%%:*}" ] || return
	set -- queues/tx-*/byte_queue_limits/limit
	[ -e "$1" ] || return 0
	[ "$(cat statistics/tx_packets)" -gt 0 ] && ! grep -qvx 0 "$@"
)

carries_pppoe()
{
	awk '{ print $3 }' /proc/net/pppoe 2>/dev/null | grep -qxF -- "$dev"
}

# advise_on_placement RATE OPTIONS: prints a line for each doubt.
advise_on_placement()
{
	read_link "$dev"
	case $1:$link in
	:*" parentbus "*)
		! lacks_bql ||
			printf '%s %s\n' "$dev's driver shows no byte queue limits (BQL), so most" \
				"of the queue forms in the driver. Give a rate just under the link's." ;;
	:*)	printf '%s %s\n' "$dev is a virtual device that passes packets on at once, so no" \
			"queue forms here. Give a rate just under the line's." ;;
	esac
	case " $2 " in
	*" nat "* | *" per_host lan "*)
		! carries_pppoe ||
			printf '%s %s\n' "$dev carries PPPoE, where the hosts behind NAT cannot be" \
				"told apart. Protect the ppp device instead." ;;
	esac
	if read_filter "$dev" && has_other_filters "$dev"; then
		printf '%s %s\n' "$dev has other ingress filters, which run first. A packet that" \
			"one of them accepts or redirects is not shaped."
	fi
}

# sample DIRECTION DEV: prints a line for status.awk, and fails without a qdisc.
sample()
{
	read_root "$2" || return
	case $root in
	"choke_family "*)	place=root htb_rate=0 ;;
	"htb $HTB")		place="parent ${HTB}1"
				htb_rate=$(describe "$2" | sed -n 's/^htb //p')
				htb_rate=$(rate_in_bits "$htb_rate" || echo 0) ;;
	*)			return 1 ;;
	esac
	# shellcheck disable=SC2086 # one word or two
	json=$(tc -json -statistics qdisc show dev "$2" $place 2>/dev/null) || json=
	case $json in
	*'"mode":'*) printf '%s\n' "$1 $2 $(date +%s.%N) $htb_rate $json" ;;
	*) explain_missing_parts; return 1 ;;
	esac
}

sample_both()
{
	sample out "$dev" || true
	! read_filter "$dev" || sample in "$target" || true
}

status()
{
	read_link "$dev" || die "there is no interface '$dev'"
	first=$(sample_both)
	if [ -z "$first" ] && in_init_namespace && find_settings; then
		die "$dev has saved settings but no qdisc; apply them with: choke-protect --start $dev"
	fi
	[ -n "$first" ] || die "$dev is not protected; see choke-protect --help"
	sleep 1
	second=$(sample_both)

	case $link in
	*link/ether*)	header=14 ;;
	*)		header=0 ;;
	esac
	printf '%s\n' "$first" "$second" |
		DEV=$dev HEADER=$header PPPOE=$(! carries_pppoe || echo 1) awk -f "$LIB/status.awk"

	options=$(describe "$dev" | tr '\n' ' ')
	case " $options" in
	*" rate "* | " htb "*)	advise_on_placement given "$options" ;;
	*)			advise_on_placement "" "$options" ;;
	esac
}

status_of_all()
{
	names=$({
		! in_init_namespace || saved_devices
		tc qdisc show 2>/dev/null |
			awk -v plain="$HANDLE" -v htb="$HTB" '$3 == plain || $3 == htb { print $5 }'
	} | sort -u | while read -r name; do
		read_ifb "$name" || printf '%s\n' "$name"
	done)
	[ -n "$names" ] || die "no interface is protected; see choke-protect --help"
	for_each --status "$names"
}
