#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# The shaper and mode auto, for a guest that has little more than bash and tc.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/../../selftests/net/lib/link.sh"

ALL_TESTS="holds_a_flood_down keeps_a_rate_beyond_32_bits"

setup()
{
	link_setup
}

# measure ROUNDS STREAM...: a round every 5 ms, after a second to settle.
# Sets elapsed, in microseconds.
measure()
{
	send rounds=200 gap=5000 "${@:2}"
	burst watch $DEV
	elapsed=${EPOCHREALTIME/./}
	send rounds="$1" gap=5000 "${@:2}"
	burst report
	elapsed=$((${EPOCHREALTIME/./} - elapsed))
}

# Four flows offer 2 Mbit/s each, and the flood 24, of which 4 are left for it.
holds_a_flood_down()
{
	local kbit

	at_root mode auto rate 12mbit
	measure 600 flood: count=12 size=1250 ip udp light: count=4 size=1250 ip tcp sport=1..4
	kbit=$((got[bytes] * 8000 / elapsed))
	log "$kbit kbit/s left; the flood had $((100 * ${got[flood.bytes]} / got[bytes]))% of it," \
	    "and ${got[light.received]} of the others' ${got[light.sent]} packets passed"
	expect "kbit >= 11880 && kbit <= 12120" "100 * got[flood.bytes] <= 36 * got[bytes]" \
		"100 * got[light.received] >= 98 * got[light.sent]"
}

keeps_a_rate_beyond_32_bits()
{
	at_root mode auto rate 400gbit
	send flows: count=100 ip udp sport=1..100
	settle
	expect "stat[rate] == 50000000000" "got[received] == 100"
}

run_tests "$@"
