#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Reconfiguration under a flood, on two CPUs; races.c says what it does. The
# variables below make a longer run, or another one.

# shellcheck source=selftests/net/lib/base.sh
source "${0%/*}/lib/base.sh"

ALL_TESTS="under_flood"

# One round has every kind of step. The later ones repeat them with GSO packets.
[[ -z ${ONLY_MEMORY_TESTS:-} ]] || RACE_RECONFIGURATIONS=1

RACE_SEED=${RACE_SEED:-1}
RACE_RECONFIGURATIONS=${RACE_RECONFIGURATIONS:-250}
RACE_PACKETS=${RACE_PACKETS:-0}
RACE_SECONDS=${RACE_SECONDS:-1200}

setup()
{
	require_command races
	(($(nproc) > 1)) || missing "two CPUs"
	disable_ipv6
}

# Only a module that nobody else uses and that modprobe finds can come back.
can_reload()
{
	local users=/sys/module/sch_choke_family/refcnt

	[[ -e $users && $(<$users) == 0 ]] && modinfo -n sch_choke_family &>/dev/null
}

under_flood()
{
	local unload=(-u)

	can_reload || unload=()
	check "the run failed" races "${unload[@]}" -s "$RACE_SEED" -t "$RACE_SECONDS" \
		-r "$RACE_RECONFIGURATIONS" -p "$RACE_PACKETS"
	((${#unload[@]})) || missing "an installed module with no other user, to unload it"
}

run_tests "$@"
