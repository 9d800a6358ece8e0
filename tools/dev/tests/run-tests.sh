#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Does run-tests fail what it should, and count right?

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
unset CI

# run SHELL_CODE [OPTION]...: run a test program that consists of SHELL_CODE.
run()
{
	printf '#!/bin/sh\n%s\n' "$1" >"$work/program"
	chmod +x "$work/program"
	BUILD=$work tools/dev/run-tests "${@:2}" --host "$work/program"
}

totals()
{
	echo "(^|"$'\n'")$1 passed, $2 failed, $3 skipped\$"
}

skip='echo 1..2; echo ok 1; echo "ok 2 # SKIP why"'
printf '#!/bin/sh\necho 1..1; echo not ok 1\n' >"$work/other"
chmod +x "$work/other"

expect "passes are counted" 0 "$(totals 2 0 0)" run 'echo 1..2; echo ok 1; echo ok 2'
expect "the plan may come last" 0 "$(totals 1 0 0)" run 'echo ok 1; echo 1..1'
expect "subtests count once" 0 "$(totals 1 0 0)" \
	run 'echo 1..1; echo "  1..1"; echo "  ok 1"; echo ok 1'
expect "not ok fails despite status 0" 1 "$(totals 1 1 0)" run 'echo 1..2; echo ok 1; echo not ok 2'
expect "a bad status fails" 1 "exit status 3" run 'echo 1..1; echo ok 1; exit 3'
expect "a crash fails" 1 "$(totals 1 1 0)" run 'echo 1..1; echo ok 1; kill -KILL $$'
expect "too few results fail" 1 "planned 2 tests but ran 1" run 'echo 1..2; echo ok 1'
expect "too many results fail" 1 "but ran 2" run 'echo 1..1; echo ok 1; echo ok 2'
expect "a missing plan fails" 1 "no plan" run 'echo ok 1'
expect "an empty plan fails" 1 "no test ran" run 'echo 1..0'
expect "bailing out fails" 1 "$(totals 1 1 0)" run 'echo 1..1; echo ok 1; echo "Bail out!"'
expect "a hang fails" 1 "timed out" run 'echo 1..1; exec sleep 600' --timeout 1
expect "a missing program fails" 1 "$(totals 1 1 0)" run 'echo 1..1; echo ok' --host "$work/none"
expect "skips are counted" 0 "$(totals 1 0 1)" run "$skip"
expect "a program may skip whole" 0 "$(totals 0 0 1)" run 'echo "1..0 # SKIP why"; exit 4'
CI=true expect "a skip fails in CI" 1 "$(totals 1 1 0)" run "$skip"
CI=true expect "unless allowed" 0 "$(totals 1 0 1)" run "$skip" --allow-skips
expect "programs add up" 1 "$(totals 1 1 1)" run "$skip" --host "$work/other"
expect "--only picks" 0 "$(totals 1 0 1)" run "$skip" --host "$work/other" --only program
expect "--only must match" 1 "no test has 'typo'" run "$skip" --only typo
finish
