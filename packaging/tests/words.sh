#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The settings that choke-protect makes of a request. protect.sh has the cases in
# which the kernel has a say.

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../selftests/lib/check.sh"

LIB=${0%/*}/../protect
DEFAULTS="diffserv3 per_host both nat express"

# resolve EARLIER REQUEST: prints the settings, on a device with two queues.
resolve()
{
	# shellcheck disable=SC2016 # for the inner shell
	sh -eufc 'for file in link words directions request merge; do . "$0/$file.sh"; done
		  try_options() { :; }
		  die() { echo "$*"; exit; }
		  dev=wan dev_link=" numtxqueues 2 " from_cake= earlier_out= earlier_in=
		  [ -z "$1" ] || read_earlier_words "$1"
		  resolve_request "$2"
		  echo "$words"' "$LIB" "$@"
}

# The settings must also come back whole from their file.
becomes()
{
	same "$(resolve "$1" "$2")" "$3" && same "$(resolve "$3" '')" "$3"
}

new()
{
	check "$1" becomes '' "$@"
}

later()
{
	check "$2, after $1" becomes "$@"
}

refused()
{
	check "$1 is refused" grep -q "$2" <(resolve '' "$1")
}

new "bandwidth 19Mbit" "rate 19Mbit mode auto $DEFAULTS"
new "weights 1 2" "mode auto weights 1 2 per_host both nat express"
new "key srchost" "mode auto key srchost diffserv3 express"
new "nonat diffserv3 besteffort" "mode auto nonat besteffort per_host both express"
new "mode choke bandwidth 10mbit" "mode choke bandwidth 10mbit"
new "per_host lan lan" "mode auto per_host lan lan diffserv3 express"
HOSTS="mode auto key flow diffserv3 express out: per_host src in: per_host dst"
new "dual-srchost" "$HOSTS"
new "dual-dsthost dual-srchost" "$HOSTS"
new "ingress_rate 9mbit dual-dsthost" "ingress_rate 9mbit $HOSTS"
new "out: bandwidth 1mbit ack-filter in: bandwidth 9mbit wash egress both: docsis" \
	"rate 1mbit ingress_rate 9mbit mode auto docsis $DEFAULTS out: ack-filter in: wash egress"
new "target 3ms out: rtt 9ms target 3ms" \
	"mode auto $DEFAULTS out: rtt 9ms target 3ms in: target 3ms"
new "rate 5gbit" "rate 5gbit mode auto $DEFAULTS"
new "rate 5001mbit" "rate 5001mbit mode auto $DEFAULTS out: shared"
new "rate 9gbit noshared" "rate 9gbit mode auto noshared $DEFAULTS"

later "rate 40gbit mode auto express" "limit 9" "rate 40gbit mode auto express limit 9"
later "rate 1mbit" "bandwidth unlimited" "mode auto unlimited noexpress"
later "mode auto express out: wash in: nat" "nowash" "mode auto express nowash in: nat"
later "mode auto express wash" "in: nowash" "mode auto express out: wash in: nowash"
later "mode auto express ack_filter aggressive memlimit 5mb split-gso" \
	"no-ack-filter memory_limit 6mb nosplit_gso" \
	"mode auto express no-ack-filter memory_limit 6mb nosplit_gso"
later "mode auto express target 1ms interval 9ms" "metro" "mode auto express metro"
later "mode auto express trust fe80::/10 trust ::1" "notrust" "mode auto express notrust"
later "mode auto express weights 1 2 dscp ef:2 default_class 2" "diffserv8" \
	"mode auto express diffserv8"
later "mode choke bandwidth 10mbit" "mode auto" "mode auto $DEFAULTS"

refused "bandwidth 19Mbps" "bandwidth '19Mbps' must be"
refused "rate 1mbit trust" "'trust' needs a value"
refused "ingress 9mbit" "write 'ingress_rate RATE'"
finish
