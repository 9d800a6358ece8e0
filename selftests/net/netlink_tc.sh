#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# tc, the plugin and the module together: what is printed can be typed back,
# what people type works or is refused by name, and the JSON parses.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"

ALL_TESTS="type_back typed_values longest_trust refusals same_as_choke json_parses"

COMMON="limit 777 memory_limit 1234567 key hosts nat nosplit_gso offenders seed 0 wash shared"
RED="min 0 max 700 probability 0.123456789 burst 333 avpkt 1514 bandwidth 1234568 ecn harddrop"
CLASSES="weights 65535 1 3 dscp ef:3,5:2,cs0:1 default_class 2"
STEPS="min 1 low 2 high 777 increment 1.000001 decrement 0.000001 max_draws 1024"
AUTO="fwmark 0xff00 ack_filter aggressive observe trust 192.0.2.0/25,2001:db8::1"

# Every option of each mode, away from its default.
declare -A FULL=(
	[choke]=$RED [front]=$RED
	[multidrop]="$RED draws 256" [selfadjust]="$RED regions 128" [back]="$RED history 64"
	[choker]="$STEPS $CLASSES" [chokew]="$STEPS $CLASSES"
	[ward]="raw overhead -3"
	[auto]="$CLASSES target 1001us interval 9999999us noecn express per_host dst $AUTO"
)

setup()
{
	require_command jq
	link_setup
	must ip link add copy0 up mtu 9000 type dummy
}

# options_of DEV: the JSON of its only qdisc's options goes to $options.
options_of()
{
	run_tc qdisc show dev "$1"
	options=${tc_output#*\"options\":}
	options=${options%%,\"bytes\"*}
}

type_back()
{
	local mode line lines forms=() originals i

	# All under one root, so that one run of tc prints the text of them all.
	for mode in $ALL_MODES; do
		forms+=("mode $mode" "mode $mode limit 1" "mode $mode $COMMON ${FULL[$mode]}")
	done
	forms+=("diffserv4 dscp EF:1 key none per_host both ack_filter bandwidth 1mbit raw overhead 4")
	link_reset
	run_tc qdisc add dev "$DEV" root handle 1: htb
	for i in "${!forms[@]}"; do
		run_tc class add dev "$DEV" parent 1: classid 1:$((i + 10)) htb rate 1mbit
		run_tc qdisc add dev "$DEV" parent 1:$((i + 10)) handle $((i + 10)): \
			choke_family "${forms[i]}"
	done
	run_tc qdisc show dev "$DEV"
	originals=$tc_output
	mapfile -t lines < <(tc qdisc show dev "$DEV")

	for line in "${lines[@]}"; do
		[[ $line =~ ^qdisc\ choke_family\ ([0-9]+):\ parent\ [0-9:]+\ (.*) ]] || continue
		i=${BASH_REMATCH[1]}
		context=${forms[i - 10]}
		run_tc qdisc add dev copy0 root choke_family "${BASH_REMATCH[2]}"
		options_of copy0
		check "typed back as $options" holds "$originals" \
			"\"parent\":\"1:$i\",\"options\":$options,"
		run_tc qdisc del dev copy0 root
	done
	context=
	check_eq "the number of qdiscs typed back" "$checks" "${#forms[@]}"
}

holds()
{
	[[ $1 == *"$2"* ]]
}

typed_values()
{
	local typed shown

	while IFS='|' read -r typed shown; do
		context=$typed
		at_root "$typed"
		options_of "$DEV"
		check "no $shown in $options" holds "${options%\}}," "$shown,"
	done <<-'EOF'
		probability 1.0|"probability":1
		probability 0|"probability":0
		min 249 max 250|"min":249,"max":250
		min 0|"min":0,"max":250
		max 0 burst 0|"min":83,"max":250
		limit 10 max 10|"limit":10,"min":3,"max":10
		mode choke bandwidth 400gbit|"bandwidth":50000000000
		limit 9 bandwidth 64kbit|"bandwidth":8000
		mode choke limit 130000|"limit":130000,"min":10833,"max":32500
		limit 262144|"limit":262144
		limit 1000p min 30p max 60p|"limit":1000,"min":30,"max":60
		limit 5 limit 2000|"limit":2000
		ecn noecn|"ecn":false
		draws 3 mode multidrop|"draws":3
		mode auto|"limit":10240
		mode auto|"ecn":true
		mode choker limit 500|"limit":500,"min":100,"mode":"choker","low":125,"high":175
		mode auto weights 1 2 dscp Ef:2|"dscp":[{"code":46,"class":2}]
		mode auto dscp none|"weights":[1],"default_class":1
		bandwidth 8mbit|"rate":1000000
		trust 192.0.2.9/24,::1|"trust":["192.0.2.0/24","::1"]
		diffserv8 dscp EF:8|"dscp":[{"code":46,"class":8}]
		mode ward raw overhead 4|"raw":true,"overhead":4
	EOF
}

# A change replaces the list if it names one.
longest_trust()
{
	local list

	printf -v list '2001:db8:%x::/48,' {1..128}
	at_root offenders trust "${list%,}"
	change limit 100
	options_of "$DEV"
	check "a prefix is missing from $options" holds "${options//\"/}" "trust:[${list%,}]"
	change trust 192.0.2.1
	options_of "$DEV"
	check "not the new list: $options" holds "$options" '"trust":["192.0.2.1"]'
	change notrust
	options_of "$DEV"
	check "still a list: $options" test "${options/trust/}" = "$options"
}

refusals()
{
	local typed message before

	at_root limit 400 min 20
	options_of "$DEV"
	before=$options
	while IFS='|' read -r typed message; do
		context=$typed
		try_tc qdisc change dev "$DEV" root choke_family seed 1 "$typed" && fail accepted
		check "the message is: $tc_output" holds "$tc_output" "$message"
		options_of "$DEV"
		check_eq "the qdisc" "$options" "$before"
	done <<-'EOF'
		limit 1000 min 300|min 300 must be below max 250
		min 100|min 100 must be below max 100
		max 401|max 401 must be at most limit 400
		limit 40|min 20 must be below max 10
		burst 19|min 20 must be at most burst 19
		limit 0|limit 0 must be from 1 to 262144
		limit 262145|limit 262145 must be from 1 to 262144
		limit 4294967296|"limit" value "4294967296": expected 1 to 262144
		limit -1|"limit" value "-1"
		limit|"limit" needs a value
		probability nan|"probability" value "nan"
		probability 1.5|"probability" value "1.5": expected a number from 0 to 1
		bandwidth 0|bandwidth 0
		bandwidth 50%|"bandwidth" value "50%"
		avpkt 0|avpkt 0
		memory_limit 1000|memory_limit 1000
		draws 2|draws is not an option of mode choke
		mode ward ecn|ecn is not an option of mode ward
		mode multidrop draws 257|draws 257 must be from 1 to 256
		mode auto target 11s|target 11s
		mode auto weights 1 0|weights 0 must be from 1 to 65535
		mode auto weights 1 2 dscp EF:3|dscp 46:3
		mode auto dscp 0xb8:1|looks like a TOS byte
		mode auto default_class 2|default_class 2
		mode choker low 200|low 200 must be below high 140
		mode choker increment 0|increment 0
		diffserv3|diffserv is not an option of mode choke
		ack-filter|ack_filter is not an option of mode choke
		trust ::1|trust is not an option of mode choke
		raw overhead 257|overhead 257 must be from -64 to 256
		mode auto diffserv3 weights 1 2|weights needs besteffort
		mode auto diffserv4 default_class 1|default_class needs besteffort
		mode auto diffserv3 dscp EF:4|dscp 46:4 must name a class up to 3
		mode auto bandwidth 1mbit rate 2mbit|bandwidth is the rate in mode auto
		mode auto bandwidth 800bit|bandwidth 800bit must be from 1kbit
		mode codel|"mode" value "codel"
		quanta 1514|What is "quanta"?
	EOF
}

# The same arguments, given to in-tree choke and to us.
same_as_choke()
{
	local typed ours key

	require_module sch_choke
	while read -r typed; do
		context=$typed
		at_root "$typed"
		options_of "$DEV"
		ours=$options
		run_tc qdisc add dev copy0 root choke "$typed"
		options_of copy0
		for key in limit min max ecn; do
			[[ $options =~ \"$key\":[a-z0-9]+ ]] || die "no $key in $options"
			check "choke has $options, we have $ours" holds "$ours" "${BASH_REMATCH[0]},"
		done
		run_tc qdisc del dev copy0 root
	done <<-'EOF'
		limit 100 bandwidth 1mbit
		limit 5500 bandwidth 10mbit max 4000 min 1000 avpkt 1000 burst 2000 probability 0.5
		bandwidth 64kbit limit 0x400 min 010 ecn
		limit 131000 bandwidth 30gbit avpkt 1.5k
		limit 300 bandwidth 1MBps min 199 max 200 probability 1.0
		limit 77 bandwidth 100000 max 0 burst 0 probability 1e-2
		limit 10 limit 40 bandwidth 1mibit max 40
	EOF
}

json_parses()
{
	local mode flags handle=10

	gate
	run_tc qdisc add dev "$DEV" parent 1:2 handle 3: ets bands 9
	stall
	for mode in $ALL_MODES; do
		run_tc qdisc add dev "$DEV" parent 3:$((handle - 9)) handle $handle: choke_family \
			mode "$mode" "$COMMON" "${FULL[$mode]}" limit 777 memory_limit 20k
		send rounds=20 v4: priority=$((0x30000 + handle - 9)) ip udp \
			v6: priority=$((0x30000 + handle - 9)) ip6 tcp
		handle=$((handle + 1))
	done

	# First from the tc that is running, before the offenders age out.
	run_tc qdisc show dev "$DEV"
	echo "$tc_output" >"$TMP_DIR/json"
	for flags in "" -d -p "-s -d -p -r -iec -o"; do
		# shellcheck disable=SC2086 # several flags
		tc -j $flags qdisc show dev "$DEV"
	done >>"$TMP_DIR/json"
	check "unexpected JSON: $(<"$TMP_DIR/json")" jq_agrees --slurp '
		map(map(select(.kind == "choke_family"))) |
		length == 5 and all(length == 9) and (map(map(.options) | sort) | unique | length) == 1 and
		(.[0] | all(.drops > 0 and .drops == .matched + .victims + .early + .pdrop + .other and
			    (.offenders | map(.ethertype) | sort) == [2048, 34525] and
			    ([.marked, .average, .current_draws, .delay, .memory_used] |
			     all(type == "number")) and
			    has("fair_rate") == (.options.mode == "auto")))' "$TMP_DIR/json"

	# Older versions of tc print classes as text, even with -j.
	run_tc class show dev "$DEV" parent 18:
	if [[ $tc_output == \[* ]]; then
		check "unexpected JSON: $tc_output" jq_agrees \
			'map(.weight // .stats.weight) == [65535, 1, 3]' <<<"$tc_output"
	else
		check_match classes "$tc_output" "marked 0 weight 65535.*weight 1.*weight 3"
	fi
}

run_tests "$@"
