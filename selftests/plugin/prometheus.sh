#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Run choke-prometheus on real qdiscs in the VM, and promtool on what it wrote.
set -euo pipefail

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../../tools/dev/lib.sh"
# shellcheck source=selftests/lib/check.sh
. "$TOP/selftests/lib/check.sh"

SCRIPT=$TOP/tools/prometheus/choke-prometheus
OUT=$BUILD/prometheus

# 50 packets meet a stalled queue of 10. hfsc is there because tc 6.1 prints
# broken JSON for it, and the other devices for the bytes in their names. On
# wan, thousands of flows offer twice the rate, beside a sparse one. Two queues of
# "nic" share a rate and a flood, which has ended.
in_guest()
{
	"$SCRIPT" "$OUT/none.prom"
	echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6
	printf 'link add %s up type dummy\n' link0 wan 'a"b\c' | ip -batch -
	ip link add nic up numtxqueues 2 type dummy
	tc -batch - <<-'EOF'
		qdisc add dev nic root handle 3: mq
		qdisc add dev nic parent 3:1 choke_family rate 1mbit shared offenders ack_filter
		qdisc add dev nic parent 3:2 choke_family rate 1mbit shared offenders ack_filter
		qdisc add dev link0 root handle 1: ets bands 2
		qdisc add dev link0 parent 1:1 plug
		qdisc add dev link0 parent 1:2 handle 10: choke_family mode ward limit 10 offenders
		qdisc add dev a"b\c root handle 1: hfsc default 1
		class add dev a"b\c parent 1: classid 1:1 hfsc ls rate 1mbit
		qdisc add dev a"b\c parent 1:1 handle 10: choke_family mode auto
		qdisc add dev wan root handle 20: choke_family mode auto rate 2mbit express offenders
	EOF
	for name in $'c\001d' "it's" $'\376' $'\377'; do
		ip link add "$name" up type dummy
		tc qdisc add dev "$name" root handle 1: choke_family mode choke limit 7
	done
	"$BUILD/selftests/net/burst" >/dev/null <<-'EOF'
		watch nic
		send rounds=100 gap=20000 many: count=8 size=1250 ip udp sport=53 dport=1..60000
	EOF
	sleep 6
	tc -json -statistics qdisc show dev nic >"$OUT/nic.json"
	"$BUILD/selftests/net/burst" >/dev/null <<-'EOF'
		watch link0
		send gate: priority=0x10001 ip udp
		send flood: count=50 ip udp dport=53
		watch wan
		send rounds=150 gap=20000 many: count=8 size=1250 ip udp sport=123 dport=1..60000 a: ip tcp
	EOF
	"$SCRIPT" "$OUT/qdiscs.prom"
	cp "$OUT/qdiscs.prom" "$OUT/kept.prom"
	TC_LIB_DIR=/nonexistent "$SCRIPT" "$OUT/kept.prom" 2>"$OUT/error" || echo "status $?" >>"$OUT/error"
}

# The package would also install and start a server.
fetch_promtool()
{
	need_package_lists prometheus
	if [[ $(package_field promtool Version) ]]; then
		unpack_packages package promtool
	else
		unpack_packages package prometheus
	fi
	mv package/usr/bin/promtool .
	rm -r package
}

# total PATTERN [DEVICE]: the sum of that device's samples of these metrics, or link0's
total()
{
	awk -v name="^choke_family_($1).device=.${2:-link0}" \
		'$1 ~ name { sum += $2 } END { printf "%d", sum }' "$OUT/qdiscs.prom"
}

promtool_accepts()
{
	"$CACHE/promtool/promtool" check metrics <"$OUT/qdiscs.prom" &&
		"$CACHE/promtool/promtool" check metrics <"$OUT/none.prom"
}

alerts_fire()
{
	local metric

	"$CACHE/promtool/promtool" check rules "${SCRIPT%/*}/alerts.yml"
	"$CACHE/promtool/promtool" test rules "${SCRIPT%/*}/alerts_test.yml"
	grep -oP 'choke_family_\w+' "${SCRIPT%/*}/alerts.yml" | while read -r metric; do
		grep "^# TYPE $metric " "$OUT/qdiscs.prom"
	done
}

every_metric_appears()
{
	diff <(grep -oP '^metric\("\K\w+' "$SCRIPT") \
		<(grep -oP '^# TYPE choke_family_\K\w+' "$OUT/qdiscs.prom")
}

every_packet_is_counted()
{
	[[ $(total 'dropped_packets_total|backlog_packets') == 50 ]]
}

the_flood_is_named()
{
	grep -q '^choke_family_offender_dropped_packets{.*dport="53"' "$OUT/qdiscs.prom" &&
		[[ $(total offender_dropped_packets) == "$(total dropped_packets_total)" ]]
}

the_signature_is_named()
{
	local offered

	grep '^choke_family_signature_dropped_packets{.*protocol="17",sport="123"' "$OUT/qdiscs.prom"
	same "$(total active_signatures wan) $(total rate_bytes_per_second wan)" "1 250000"
	offered=$(total signature_offered_bytes_per_second wan)
	((offered > 350000 && offered < 650000))
	(($(total signature_age_seconds wan) == 1 || $(total signature_age_seconds wan) == 2))
	(($(total express_packets_total wan) > 100))
}

floods_are_counted()
{
	same "$(total floods_total wan) $(total flood_ongoing wan) $(total observing wan)" "1 1 0"
	(($(total flood_offered_bytes_per_second wan) > 350000))
}

# of_queues KEY: the sum for those of "nic"
of_queues()
{
	jq "map($1 | values) | if length == 2 then add else error end" "$OUT/nic.json"
}

a_shared_rate_is_one_series()
{
	grep -x 'choke_family_instances{device="nic",handle="3:",parent="root"} 2' "$OUT/qdiscs.prom"
	same "$(total rate_bytes_per_second nic) $(total floods_total nic)" "125000 1"
	same "$(total flood_ongoing nic)" 0
	same "$(total last_flood_dropped_packets nic)" "$(of_queues .last_flood.drops)"
	same "$(total past_flood_peak_bytes_per_second nic)" "$(of_queues .last_flood.peak_rate)"
	same "$(grep -c '^choke_family_past_flood_dropped.*"nic".*sport="53"' "$OUT/qdiscs.prom")" 1
}

labels_are_escaped()
{
	grep -qxF 'choke_family_limit_packets{device="a\"b\\c",handle="10:",parent="1:1"} 10240' \
		"$OUT/qdiscs.prom"
}

odd_names_are_printed()
{
	same "$(sed -n 's/^choke_family_limit_packets{device="\(.*\)",handle="1:".* 7$/\1/p' \
		"$OUT/qdiscs.prom")" $'c\001d\nit\'s\n\357\277\275'
}

a_missing_plugin_keeps_the_file()
{
	grep -q q_choke_family.so "$OUT/error" && grep -qx 'status 1' "$OUT/error" &&
		cmp "$OUT/qdiscs.prom" "$OUT/kept.prom"
}

only_a_regular_file_is_replaced()
{
	mkfifo "$OUT/fifo" && ln -s fifo "$OUT/link" &&
		! TC=true "$SCRIPT" "$OUT/fifo" && ! TC=true "$SCRIPT" "$OUT/link" &&
		[[ -p $OUT/fifo && -L $OUT/link ]]
}

if [[ ${1-} == --in-guest ]]; then
	in_guest
	exit
fi

cached "$CACHE/promtool" fetch_promtool
rm -rf "$OUT"
mkdir -p "$OUT"
"$TOP/tools/vm/run" --env BUILD="$BUILD" "$0" --in-guest >&2

run_checks promtool_accepts every_metric_appears every_packet_is_counted the_flood_is_named \
	the_signature_is_named floods_are_counted a_shared_rate_is_one_series alerts_fire \
	labels_are_escaped odd_names_are_printed \
	a_missing_plugin_keeps_the_file only_a_regular_file_is_replaced
