# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Asks the qdisc whether two packets are of one flow. "mode back min 0" drops
# an arrival if and only if the packet admitted before it was of its flow, so
# the answer needs neither a queue nor chance.

# shellcheck source=selftests/net/lib/link.sh
source "${BASH_SOURCE[0]%/*}/link.sh"

# Stream options, such as "via=port0", for every packet of apart and same.
ROUTE=

# comparing OPTION...
comparing()
{
	at_root mode back min 0 probability 0 "$@"
}

# A new qdisc would do, but this is much cheaper.
forget_last_flow()
{
	burst watch $DEV
	send separator: ip src=203.0.113.254 dst=203.0.113.253 unknown
	burst report 1
	burst watch $DEV
}

# apart FLOOD NEIGHBOUR: the flood is held down, and its neighbour left alone.
apart()
{
	context="'$1' beside '$2'"
	forget_last_flow
	send rounds=5 flood: count=9 "$ROUTE $1" neighbour: "$ROUTE $2"
	burst report 10
	expect "got[flood.received] == 5" "got[neighbour.received] == 5"
}

# same ONE OTHER: after one packet, neither gets another through.
same()
{
	context="'$1' with '$2'"
	forget_last_flow
	send rounds=5 one: "$ROUTE $1" other: "$ROUTE $2"
	burst report 1
	expect "got[one.received] == 1" "got[other.received] == 0"
}
