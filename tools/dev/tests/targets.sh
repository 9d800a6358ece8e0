#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Do the arguments of make's targets reach the right commands? Nothing is built.

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

plan()
{
	env -u MAKEFLAGS -u MAKELEVEL -u PARTS -u TESTS make -n "$@"
}

# A phony target that has no rule would succeed, and do nothing.
each_has_a_rule()
{
	local names name commands

	names=$(env -u MAKEFLAGS make help | sed -n "s/^$2 for $1: //p")
	[[ $names ]]
	for name in $names; do
		commands=$(plan "$1" "$2=$name")
		[[ $commands != *"Nothing to be done for '"@(suite|soak)-* ]]
	done
}

expect "make test runs both halves" 0 'run-tests.* --vm .* --host ' plan test
expect "SUITE picks another check" 0 'tools/dev/lint$' plan test SUITE=lint
expect "PARTS reaches the matrix" 0 'tools/matrix/run boot$' plan test SUITE=matrix PARTS=boot
expect "PARTS picks from the soak" 0 'limits.sh longest_queue$' plan soak PARTS=limits
expect "an unknown suite is named" 2 "Unknown SUITE 'lnit'; choose from: all " plan test SUITE=lnit
expect "an empty one is refused" 2 "Unknown SUITE ''" plan test SUITE=
expect "an unknown part is named" 2 "Unknown PARTS 'x'; choose from:" plan soak PARTS='races x'
check "each suite has a rule" each_has_a_rule test SUITE
check "each part has a rule" each_has_a_rule soak PARTS
finish
