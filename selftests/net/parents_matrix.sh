#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Every parent, one and two levels deep; parents.c says what a case is. Each
# chain runs PARENT_CASES of its 108 cases, and PARENT_SEED picks which.

# shellcheck source=selftests/net/lib/base.sh
source "${0%/*}/lib/base.sh"

INNER_PARENTS="htb hfsc drr qfq ets prio tbf netem"
PARENT_CASES=${PARENT_CASES:-3}
PARENT_SEED=${PARENT_SEED:-1}

for parent in $INNER_PARENTS mq; do
	ALL_TESTS+=" under:$parent"
done
ALL_TESTS+=" shapers_under_qfq express_lane"

setup()
{
	require_command parents
	disable_ipv6
}

run_chains()
{
	check "a case failed" parents -n "$PARENT_CASES" -s "$PARENT_SEED" "$@"
}

under()
{
	local chains=("$1") inner

	for inner in $INNER_PARENTS; do
		[[ $1/$inner == qfq/@(htb|hfsc|tbf|netem) ]] || chains+=("$1/$inner")
	done
	run_chains "${chains[@]}"
}

shapers_under_qfq()
{
	require_quiet_qfq
	run_chains qfq/{htb,hfsc,tbf,netem}
}

express_lane()
{
	# shellcheck disable=SC2086 # a list
	PARENT_CASES=$(((PARENT_CASES + 2) / 3)) run_chains -e $INNER_PARENTS mq/htb hfsc/tbf drr/netem
}

run_tests "$@"
