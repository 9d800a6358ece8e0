# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2153,SC2154 # variables are shared with choke-protect
#
# What may keep $dev's qdiscs from working. Each advise function prints a line
# for each doubt.

advise()
{
	printf '%s\n' "$*"
}

# A driver that has BQL raises the limit from 0 with its first packets.
lacks_bql()
(
	set +f
	cd "/sys/class/net/$dev" 2>/dev/null || return
	# /sys may be that of another network namespace.
	[ "$(cat ifindex)" = "$index" ] || return
	set -- queues/tx-*/byte_queue_limits/limit
	[ -e "$1" ] || return 0
	[ "$(cat statistics/tx_packets)" -gt 0 ] && ! grep -qvx 0 "$@"
)

carries_pppoe()
{
	awk '{ print $3 }' /proc/net/pppoe 2>/dev/null | grep -qxF -- "$dev"
}

# advise_on_placement OPTIONS
advise_on_placement()
{
	case " $1 :$dev_link" in
	*" rate "*:*)
		;;
	*" parentbus "*)
		! lacks_bql ||
			advise "$dev's driver shows no byte queue limits (BQL), so most of the" \
			       "queue forms in the driver. Give a rate just under the link's." ;;
	*)
		advise "$dev is a virtual device that passes packets on at once, so no queue" \
		       "forms here. Give a rate just under the line's." ;;
	esac
}

# advise_on_nat OPTIONS
advise_on_nat()
{
	pick nat "$1"
	[ "${picked##* }" = nat ] || return 0
	! carries_pppoe ||
		advise "$dev carries PPPoE, where the hosts behind NAT cannot be told apart." \
		       "Protect the ppp device instead."
	case $(nft list flowtables 2>/dev/null) in
	*"flowtable "*)
		advise "flow offload is on, so nat cannot work going out: offloaded packets have" \
		       "no conntrack entry, and count as one host. Take the flowtable out of the" \
		       "firewall." ;;
	esac
}

advise_on_filters()
{
	read_filters "$dev"
	for pair in $other_targets; do
		[ -n "$(ip link show dev "${pair#*:}" type ifb 2>/dev/null)" ] || continue
		advise "$dev still redirects what it receives to ${pair#*:}, as SQM does, and" \
		       "choke-protect cannot shape that. Use --from-cake, turn SQM off for $dev, or run:" \
		       "tc filter del dev $dev ingress pref ${pair%%:*}"
	done
	[ -n "$redirect" ] && [ -n "$others" ] || return 0
	advise "$dev has other ingress filters, which run first. A packet that one of them" \
	       "accepts or redirects is not shaped."
	# shellcheck disable=SC2086 # a list of numbers
	set -- $others
	[ "$1" -gt "${shortcut:-0}" ] ||
		advise "$dev's ingress filter at preference $1 sees a shaped packet twice. Give" \
		       "it a preference above 1, and run: choke-protect --start $dev"
}

# What has changed since the settings were applied.
advise_on_drift()
{
	read_cake_record
	name_ifbs
	read_filters "$dev"
	[ -n "$redirect" ] || return 0
	if ! is_redirected; then
		advise "what $dev receives does not take the right path through $ifb." \
		       "Run: choke-protect --start $dev"
	elif read_link "$ifb" && [ -n "${link##* mtu "$mtu" *}" ]; then
		advise "$ifb has not followed $dev to an MTU of $mtu. Run: choke-protect --start $dev"
	fi
}

# advise_on_cake: after a takeover. Whatever set cake up knows nothing of it.
advise_on_cake()
{
	for handle in "${cake_out%% *}" "${cake_in%% *}"; do
		case $handle in
		'' | 0: | [89a-f]???:) ;;
		*) advise "a priority of ${handle}N, from a filter or the firewall, chose cake's class N." \
			  "Any such rule must now set ${HANDLE}N." ;;
		esac
	done | sort -u
	in_init_namespace || return 0
	if [ -e "/run/sqm/$dev.state" ]; then
		advise "SQM puts cake back each time that it starts on $dev. Turn it off there," \
		       "which removes the qdiscs, and then run: choke-protect --start $dev"
	elif [ -z "$(advise_on_networkd)" ]; then
		advise "whatever set cake up may do so again at the next boot. Turn that off: if it" \
		       "runs after choke-protect, cake is back until: choke-protect --start $dev"
	fi
}

advise_on_networkd()
(
	state=/run/systemd/netif/links/$index
	[ -r "$state" ] && in_init_namespace || return 0
	file=$(sed -n 's/^NETWORK_FILE="\{0,1\}\([^"]*\).*/\1/p' "$state")
	[ -n "$file" ] || return 0

	set +f
	for part in "$file" /etc/systemd/network/"${file##*/}".d/*.conf \
		    /run/systemd/network/"${file##*/}".d/*.conf \
		    /usr/local/lib/systemd/network/"${file##*/}".d/*.conf \
		    /usr/lib/systemd/network/"${file##*/}".d/*.conf; do
		[ -r "$part" ] || continue
		awk -f "$LIB/networkd.awk" <"$part" | while read -r section; do
			advise "systemd-networkd can put its own qdisc back when $dev comes up." \
			       "Delete the section [$section] from $part, and run: networkctl reload"
		done
	done
)

# advise_on_conflicts OPTIONS: with what else is set up.
advise_on_conflicts()
{
	advise_on_nat "$1"
	advise_on_filters
	advise_on_networkd
}
