#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Fuzz the scenario parser: a fixed number of seeded inputs or, given a number
# of seconds, new ones for that long.

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

work=$BUILD/experiment-fuzz
limits=(-seed=1 -runs=5000)
[[ -z ${1-} ]] || limits=(-max_total_time="$1")

rm -rf "$work/corpus"
mkdir -p "$work/corpus"
cp tools/experiment/{examples,tests}/*.scenario "$work/corpus"
# The parser's own string constants make the dictionary.
grep -oh '"[a-z0-9]\+"' tools/experiment/{parse,options,units}.c | sort -u >"$work/words"

check "fuzzed scenarios" "$BUILD/experiment-fuzzer" "${limits[@]}" -max_len=2048 -verbosity=0 \
	-dict="$work/words" -artifact_prefix="$work/" "$work/corpus"
finish
