#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Every parent, one and two levels deep; parents.c says what a case is. Each
# chain runs PARENT_CASES of its 108 cases, and PARENT_SEED picks which.

# shellcheck source=selftests/net/lib.sh
source "${0%/*}/lib.sh"

INNER_PARENTS="htb hfsc drr qfq ets prio tbf netem"
PARENT_CASES=${PARENT_CASES:-3}
PARENT_SEED=${PARENT_SEED:-1}

for parent in $INNER_PARENTS mq; do
	ALL_TESTS+=" under:$parent"
done

setup()
{
	local conf=/proc/sys/net/ipv6/conf/default/disable_ipv6

	require_command parents
	[[ ! -e $conf ]] || echo 1 >$conf
}

under()
{
	local chains=("$1") inner

	for inner in $INNER_PARENTS; do
		chains+=("$1/$inner")
	done
	check "a case failed" parents -n "$PARENT_CASES" -s "$PARENT_SEED" "${chains[@]}"
}

run_tests "$@"
