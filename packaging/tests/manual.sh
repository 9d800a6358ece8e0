#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# The recipes of Documentation/line.rst, and those of edge.rst that use choke-protect,
# read from their pages, do what those say.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"
# shellcheck source=selftests/net/lib/recipe.sh
source "${0%/*}/../../selftests/net/lib/recipe.sh"

ALL_TESTS="a_line from_cake a_trial"

PATH=$TOP_DIR/packaging:$PATH

a_line()
{
	local DEV=ppp0 PAGE=$TOP_DIR/Documentation/line.rst

	add_device $DEV
	recipe line
	check_match "the status" "$(<"$TMP_DIR/output")" "ppp0 in: rate 95 Mbit/s"
	recipe change
	has_qdisc $DEV diffserv3 'per_host both' ' nat' ' ack_filter' 'rate 18Mbit overhead 30'
	has_qdisc ifb-$DEV noack_filter 'rate 95Mbit overhead 30'
}

from_cake()
{
	local DEV=eth0 PAGE=$TOP_DIR/Documentation/line.rst

	add_device $DEV
	must tc qdisc add dev $DEV root cake bandwidth 7mbit diffserv4
	recipe from_cake
	has_qdisc $DEV '^qdisc choke_family' diffserv4 'rate 7Mbit'
	protect --off $DEV
	recipe cake_words
	has_qdisc $DEV '^qdisc choke_family' diffserv3 'per_host both' 'rate 19Mbit overhead 18'
}

a_trial()
{
	local DEV=eth0 PAGE=$TOP_DIR/Documentation/edge.rst

	add_device $DEV
	recipe trial
	recipe trust
	check_match "the copy" "$(tc qdisc show)" 'trust 192.0.2.0/24,2001:db8::/32 rate 950Mbit'
	has_qdisc $DEV '^qdisc noqueue'
	recipe for_real
	has_qdisc $DEV ' offenders' 'noobserve rate 950Mbit'
	has_qdisc ifb-$DEV ' offenders' 'noobserve rate 950Mbit'
}

run_tests "$@"
