# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # variables are shared with choke-protect
#
# What the qdiscs of $dev are doing, as choke-watch reports it, with our advice.

# 'make install' rewrites this line.
WATCH=$(cd "$LIB/../.." && readlink -m "${BUILD:-build}/choke-watch")
WATCH_FOUND_NO_QDISC=3

# show_qdiscs NAME...: fails if one of them has no qdisc.
show_qdiscs()
{
	[ -x "$WATCH" ] || die "$WATCH is missing; build it with: make watch"
	{ error=$("$WATCH" --status ${json:+--json} -- "$@" 2>&1 >&3) && return; } 3>&1
	[ $? = $WATCH_FOUND_NO_QDISC ] || die "${error#choke-watch: }"
	return 1
}

explain_missing_qdisc()
{
	if in_init_namespace && find_settings; then
		advise_on_networkd | warn
		die "$dev has saved settings but no qdisc; apply them with: choke-protect --start $dev"
	fi
	die "$dev is not protected; see choke-protect --help"
}

advise_on_all()
{
	options=$(describe "$dev")
	[ -z "$options" ] || advise_on_placement "$options"
	advise_on_conflicts "$options"
	advise_on_drift
}

status()
{
	require_device
	show_qdiscs "$dev" || explain_missing_qdisc
	if [ -n "${json-}" ]; then
		advise_on_all | warn
	else
		advise_on_all
	fi
}

# Prints those that are protected or on trial, or have saved settings.
our_devices()
{
	{
		! in_init_namespace || saved_devices
		tc qdisc show 2>/dev/null |
			awk -v own="$HANDLE" -v mq="$MQ_HANDLE" '$3 == own || $3 == mq { print $5 }'
	} | while IFS= read -r name; do
		! read_ifb "$name" || name=$(name_of_index "$served")
		[ -z "$name" ] || printf '%s\n' "$name"
	done | sort -u
}

# JSON is one array for all devices.
status_of_all()
{
	names=$(our_devices)
	[ -n "$names" ] || die "no interface is protected; see choke-protect --help"
	if [ -z "${json-}" ]; then
		for_each --status "$names"
		return
	fi

	missing=
	# shellcheck disable=SC2086 # a list of names
	show_qdiscs $names || missing=$error
	for dev in $names; do
		! read_device || advise_on_all | warn
	done
	[ -n "$missing" ] || return 0
	printf '%s\n' "$missing" | sed 's/^choke-watch:/choke-protect:/' >&2
	return 1
}
