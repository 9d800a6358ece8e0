#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Bad netlink requests, sent by netlink_probe.c to a qdisc that holds packets.
# NETLINK_SEED and NETLINK_ROUNDS set the random part; a round is 250 requests.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="sweep:lengths sweep:ranges sweep:modes sweep:framing sweep:newer sweep:twins random"
MEMORY_TESTS="sweep:lengths sweep:framing sweep:newer"

setup()
{
	require_command netlink_probe
	link_setup
	must ip link add spare0 up type dummy
}

# Queued packets, and offenders of each shape.
fill()
{
	send rounds=20 v4: count=5 ip udp v6: count=5 ip6 tcp sport=1..2 rest: ip udp sport=1..20 \
		arp: count=5 arp
}

probe()
{
	report=$(netlink_probe "$DEV" spare0 "$@") || die "netlink_probe $*: $report"
	read -r _ accepted _ refused <<<"$report"
}

sweep()
{
	stalled mode ward limit 100 offenders
	fill
	probe "$1"
	log "$report"
	drain
	check_accounts
}

random()
{
	local seed=${NETLINK_SEED:-1} round all_accepted=0 all_refused=0

	stalled mode choke
	for ((round = 0; round < ${NETLINK_ROUNDS:-8}; round++)); do
		run_tc qdisc replace dev "$DEV" parent 1:2 handle 10: choke_family \
			mode ward limit 100 offenders
		fill
		probe random $((seed + round)) 250
		all_accepted=$((all_accepted + accepted))
		all_refused=$((all_refused + refused))
	done
	log "seed $seed: accepted $all_accepted refused $all_refused"

	# Both ways through the module must have been taken often.
	expect "all_accepted > all_refused / 4" "all_refused > all_accepted / 4"
	drain
	check_accounts
}

run_tests "$@"
