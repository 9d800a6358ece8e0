#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# The SQM script's mapping of settings. Debian has no sqm-scripts, so
# sqm-stand-in takes its place.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"

ALL_TESTS="defaults every_setting cakes_settings one_class size_table flow_offload refuses_and_cleans_up"

# start SETTING=VALUE...: what it printed is left in $output.
start()
{
	output=$(env IFACE=$DEV UPLINK=19000 DOWNLINK=950000 "$@" "${0%/*}/sqm-stand-in" 2>&1)
}

defaults()
{
	add_device $DEV
	must start
	has_qdisc $DEV 'mode auto' 'rate 19Mbit' ' raw' ' egress' ' express' ' nat' ' ecn' \
		'target 5ms' 'memory_limit 4Mb' diffserv3 'per_host both' nowash
	check "it warns of flow offload" test "${output#*flow offload}" = "$output"
	has_qdisc ifb-$DEV 'mode auto' 'rate 950Mbit' ' ingress' ' express' 'memory_limit 23750Kb' \
		besteffort 'per_host both' ' wash' ' nat'
	receive 5
	has_sent ifb-$DEV 5
}

every_setting()
{
	add_device $DEV
	must start LINKLAYER=atm OVERHEAD=44 STAB_MPU=96 EECN=NOECN ETARGET="12 ms" ITARGET=auto \
		TARGET=7ms ELIMIT=300 ILIMIT=400 EQDISC_OPTS=nonat IQDISC_OPTS="interval 300ms"
	has_qdisc $DEV ' atm' 'overhead 44' 'mpu 96' noecn 'target 12ms' 'limit 300p' nonat
	has_qdisc ifb-$DEV ' atm' 'overhead 44' 'mpu 96' ' ecn' 'target 5ms' 'limit 400p' \
		'interval 300ms'
}

cakes_settings()
{
	add_device $DEV
	must start QDISC=cake ZERO_DSCP_INGRESS=0 IGNORE_DSCP_INGRESS=0 EGRESS_CAKE_OPTS=oceanic \
		EQDISC_OPTS="diffserv4 dual-srchost ack-filter bandwidth 18mbit memlimit 8mb" \
		IQDISC_OPTS="dual-dsthost egress docsis"
	has_qdisc $DEV diffserv4 'per_host src' ' ack_filter' nonat 'target 15ms interval 300ms' \
		'rate 18Mbit' 'memory_limit 8Mb'
	has_qdisc ifb-$DEV diffserv3 'per_host dst' nowash ' egress' ' nat' 'overhead 18 mpu 64'
}

one_class()
{
	add_device $DEV
	must start SCRIPT=choke_family_besteffort.qos IGNORE_DSCP_INGRESS=0
	has_qdisc $DEV besteffort ' nat'
	has_qdisc ifb-$DEV besteffort ' wash'
	must ip link del ifb-$DEV
	must start EQDISC_OPTS="weights 1 3 dscp ef:2 rate 5mbit"
	has_qdisc $DEV 'weights 1 3' 'rate 5Mbit'
}

size_table()
{
	add_device $DEV
	must start LINKLAYER=ethernet OVERHEAD=20 LLAM=tc_stab
	check_match "the qdisc" "$(tc -d qdisc show dev $DEV)" ' raw.*overhead 20'
}

flow_offload()
{
	add_device $DEV
	add_flowtable
	must start
	check_match "the answer" "$output" "flow offload is on"
}

# refused_setting SETTING=VALUE REGEX
refused_setting()
{
	start "$1" && fail "$1 was accepted"
	check_match "the answer to $1" "$output" "$2"
}

refuses_and_cleans_up()
{
	local before

	add_device $DEV
	before=$(state)
	refused_setting IQDISC_OPTS=autorate-ingress autorate-ingress
	refused_setting ITARGET=5 "the target '5' is not"
	refused_setting EECN=yes "the ECN setting 'yes' is not"
	refused_setting UPLINK=19mbit "must be whole kbit/s"
	refused_setting LINKLAYER=dsl "the link layer 'dsl' is not"
	refused_setting TC_LIB_DIR=/nowhere "tc-tiny loads no plugins"
	check_eq "the state" "$(state)" "$before"
}

run_tests "$@"
