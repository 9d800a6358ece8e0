# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # variables are shared with choke-protect
#
# What the qdiscs of $dev are doing.

# sample DIRECTION DEV: prints a line for status.awk, and fails without a qdisc.
sample()
{
	read_root "$2" && [ "${root% *}" = choke_family ] || return
	json=$(tc -json -statistics qdisc show dev "$2" root 2>/dev/null) || json=
	case $json in
	*'"mode":'*) printf '%s\n' "$1 $2 $(date +%s.%N) $json" ;;
	*) explain_missing_parts; return 1 ;;
	esac
}

sample_both()
{
	sample out "$dev" || true
	! find_shaper || sample in "$shaper" || true
}

status()
{
	require_device
	first=$(sample_both)
	if [ -z "$first" ] && in_init_namespace && find_settings; then
		advise_on_networkd | warn
		die "$dev has saved settings but no qdisc; apply them with: choke-protect --start $dev"
	fi
	[ -n "$first" ] || die "$dev is not protected; see choke-protect --help"
	sleep 1
	second=$(sample_both)

	case $dev_link in
	*link/ether*)	header=14 ;;
	*)		header=0 ;;
	esac
	printf '%s\n' "$first" "$second" |
		DEV=$dev HEADER=$header PPPOE=$(! carries_pppoe || echo 1) awk -f "$LIB/status.awk"

	options=$(describe "$dev")
	[ -z "$options" ] || advise_on_placement "$options"
	advise_on_conflicts "$options"
	advise_on_drift
}

status_of_all()
{
	names=$({
		! in_init_namespace || saved_devices
		tc qdisc show 2>/dev/null | awk -v ours="$HANDLE" '$3 == ours { print $5 }'
	} | sort -u | while read -r name; do
		read_ifb "$name" || printf '%s\n' "$name"
	done)
	[ -n "$names" ] || die "no interface is protected; see choke-protect --help"
	for_each --status "$names"
}
