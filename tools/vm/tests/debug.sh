#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Do the debug kernel's checkers fail a run?

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

# commit FAULT [PREFIX]...: with a qdisc left behind, as a user may leave one.
commit()
{
	tools/vm/run --kernel debug --module tools/vm/tests/faulty "${@:2}" \
		sh -c "tc qdisc add dev lo root choke_family && modprobe faulty fault=$1"
}

expect "a sound module passes" 0 '' commit none
expect "a leak fails" 123 'unreferenced object' commit leak
expect "a module that stays in use fails" 123 'cannot be unloaded; references: 1' \
	commit pin-namespace unshare --net
expect "a use after free fails" 123 'KASAN: slab-use-after-free' commit use-after-free
expect "sleeping under a lock fails" 123 'sleeping function called' commit atomic-sleep
finish
