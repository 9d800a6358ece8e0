#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: selftests/plugin/fuzz.sh [SECONDS]
#
# Run the plugin's two libFuzzer targets: a fixed number of seeded inputs, or
# for SECONDS each from a random seed. A failing input is kept beside them.
set -u

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../lib/check.sh"

dir=${BUILD:-build}/selftests/plugin
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

if (($#)); then
	length=(-max_total_time="$1")
else
	length=(-seed=1 -runs=40000)
fi

# attribute TYPE [BYTE]...: little-endian, as are the hosts that have libFuzzer
attribute()
{
	local type=$1 pad

	shift
	printf '%d ' $((($# + 4) % 256)) $((($# + 4) / 256)) "$type" 0 "$@"
	for ((pad = $#; pad % 4; pad++)); do
		printf '0 '
	done
}

binary()
{
	printf %b "$(printf '\\%03o' "$@")"
}

seed_arguments()
{
	echo -n "mode choke limit 1000p min 0x10 max 250 ecn probability 2e-2 burst 9" \
		"avpkt 1.5k bandwidth 10mbit noharddrop seed 1" >red
	echo -n "mode choker low 5 high 9 increment 0.002 decrement .001 max_draws 4" \
		"weights 1 2 3 dscp ef:2,10:3 default_class 1" >classes
	echo -n "mode auto target 5ms interval 0.1s memory_limit 32mb key hosts nat" \
		"split_gso offenders express per_host src dscp none" >auto
	echo -n "draws 2 regions 4 history 1 bandwidth 50%" >rest
	echo -n "rate 95mbps ingress overhead -4 docsis ether-vlan mpu 1 noatm" >shaper
	echo -n "unlimited raw ptm egress" >raw
	echo -n "raw overhead 18 shared observe trust 192.0.2.0/24,2001:db8::1 notrust" >trust
	echo -n "bandwidth unlimited diffserv4 triple-isolate wash ack-filter-aggressive" \
		"rtt 1e+03s metro conservative memlimit 4Mb fwmark 0xff ack_filter aggressive" >cake
}

# shellcheck disable=SC2046 # lists of bytes are meant to be split
seed_replies()
{
	local type

	for type in {2..49}; do
		binary $(attribute "$type" 1 0 0 0) >"u32-$type"
		binary $(attribute "$type" {248..255}) >"u64-$type"
	done
	binary $(attribute 29 {0..63}) >dscp
	binary $(attribute 48 4 24 {1..16} 6 128 {1..16}) >trust
	binary $(attribute 20 $(
		attribute 16 {1..6}
		attribute 19 {1..8}
		attribute 22
	)) >flood
	binary $(attribute 14 $(attribute 1 $(
		attribute 2 {1..8}
		attribute 3 8 0
		attribute 4 {1..4}
		attribute 5 {1..16}
		attribute 6 17
		attribute 7 0 53
		attribute 8 0 53
	))) >offender
}

fuzz()
{
	mkdir "$work/$1" && (cd "$work/$1" && "seed_$1") || return
	if ! "$dir/fuzz_$1" "${length[@]}" -max_len=512 -artifact_prefix="$dir/" \
		"$work/$1" &>"$work/log"; then
		tail -n 60 "$work/log"
		return 1
	fi
	grep -E '^(INFO: Seed|#[0-9]+.DONE|Done)' "$work/log" >&3
}

run_checks "fuzz arguments" "fuzz replies" 3>&2
