#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The command line of choke-experiment, and every scenario in the project.
# shellcheck disable=SC2317 # "check" calls the functions

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

EXAMPLE=tools/experiment/examples/flood.scenario
SMALL='link 1mbit; tcp a; qdisc pfifo'

runs()
{
	"$BUILD/choke-experiment" --check "$@"
}

lists()
{
	runs "${@:2}" | diff <(echo "$1") -
}

check "a file" lists $'flood: fq_codel: 1 x 12s\nflood: auto: 1 x 12s' $EXAMPLE
check "-e adds to a file" lists 'flood: pie: 3 x 12s' $EXAMPLE -e 'qdisc pie' -e 'repeats 3' -Q PIE
check "-e alone" lists 'experiment: pfifo: 1 x 12s' -e "$SMALL"
check "--scenario" lists 'b: pfifo: 1 x 12s' -e "$SMALL; scenario a; scenario b" --scenario B
check "standard input" lists 'experiment: pfifo: 1 x 12s' - <<<"$SMALL"
check "a fault in -e" prints 2 '-e:2: unknown statement "x"' runs $EXAMPLE -e 'seed 2' -e x
check "bytes" prints 0 '-e:1: warning: .* means 760mbit' runs $EXAMPLE -e 'link b 95Mbps'
check "one file twice" prints 2 'is defined twice' runs $EXAMPLE $EXAMPLE
check "no such scenario" prints 2 'no scenario "x"' runs $EXAMPLE --scenario x
check "no such qdisc" prints 2 'no qdisc labelled "x"' runs $EXAMPLE --qdisc x
check "no such file" prints 2 'cannot read missing: No such' runs missing
check "a directory" prints 2 'cannot read tools: Is a directory' runs tools
check "an endless file" prints 2 'larger than 1 MiB' runs /dev/zero
check "no such format" prints 2 'must be table, csv or json' runs $EXAMPLE --format xml
check "no arguments" prints 2 'no scenario' runs
check "the VM is spared a wrong scenario" prints 2 '-e:1: link rate "1x"' \
	tools/experiment/run -e 'link 1x'
check "the VM is spared an empty --output" prints 2 'output needs a directory' \
	tools/experiment/run --output '' --check $EXAMPLE
for file in tools/*/*.scenario tools/*/*/*.scenario; do
	[[ ! -e $file ]] || check "$file" runs "$file"
done
finish
