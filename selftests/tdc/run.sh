#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: [TC=PROGRAM] selftests/tdc/run.sh [TDC OPTION]...
#
# Run choke_family.json with the kernel's tdc.py, and with it the kernel's own
# cases for choke, renamed. Needs root and the module, so as a rule:
#
#   make tools && tools/vm/run selftests/tdc/run.sh
#
# TDC_DIR names a kernel tree's tools/testing/selftests/tc-testing, if not the
# one that "make tools" links to.
set -euo pipefail

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../../tools/dev/lib.sh"
# shellcheck source=selftests/lib/ktap.sh
. "$TOP/selftests/lib/ktap.sh"

[[ ${1-} == --help ]] && { usage; exit; }
((EUID == 0)) || die "needs root; see --help"
[[ ${TDC_ISOLATED-} == "$$" ]] || TDC_ISOLATED=$$ exec unshare --net "$BASH" "$0" "$@"

tdc=$(realpath -m "${TDC_DIR:-$BUILD/selftests/tdc/tc-testing}")
[[ -e $tdc/tdc.py ]] || die "there is no tdc.py in $tdc; run 'make tools' or set TDC_DIR"
tc=$(command -v "${TC:-tc}") || die "cannot find ${TC:-tc}"
tc=$(realpath -s "$tc")
export TC_LIB_DIR=${TC_LIB_DIR:-$TOP/tc}

work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

# One device serves all cases: tdc's namespace for each costs a dozen processes.
ip link add tdc0 up type dummy

# The VM has a time-out of its own, and tdc's is too short for an emulated CPU.
cat >tdc_config_local.py <<'EOF'
import os
ENVIR = dict(os.environ)
EXTRA_NAMES = {'DEV': 'tdc0', 'TIMEOUT': None}
EOF

# shellcheck disable=SC2016 # tdc's variables
jq 'map(del(.plugins) | .name |= "As in-tree: " + . |
	.teardown = [["$TC qdisc del dev $DEV root", 0, 2]] |
	walk(if type == "string" then gsub("\\bchoke\\b"; "choke_family") | gsub("DUMMY"; "DEV")
	     else . end))' "$tdc/tc-tests/qdiscs/choke.json" >in-tree.json

# tdc.py passes over a file that it cannot read, so count the cases here.
files=("$TOP/selftests/tdc/choke_family.json" in-tree.json)
cases=$(jq -s 'add | length' "${files[@]}")

status=0
PYTHONPATH=$work python3 -B "$tdc/tdc.py" --path "$tc" --outfile results \
	--file "${files[@]}" "$@" &>log || status=$?

if [[ ! -s results ]]; then
	cat log
	(($#)) || die "tdc.py left no results"
	exit "$status"
fi
ktap_start
sed -E '/^$/d; /^(1\.\.|ok |not ok )/!s/^/# /' results
(($#)) || [[ $(<results) == "1..$cases"$'\n'* ]] || die "tdc.py did not run all $cases cases"
exit "$status"
