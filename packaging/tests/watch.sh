#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016,SC2317 # the dollars are jq's; run_tests calls the tests by name
#
# choke-watch prints one start and one end for each flood, and its hook gets them all.

# shellcheck source=selftests/net/lib/base.sh
source "${0%/*}/../../selftests/net/lib/base.sh"

ALL_TESTS="one_flood shared suspended vanishing hooks names misuse"

QDISC="choke_family rate 500kbit"
# In each round of 10 ms: 1 Mbit/s.
NTP="count=2 size=625 ip udp sport=123 dport=1..60000"

setup()
{
	require_command jq
	require_module dummy sch_htb
	disable_ipv6
	EVENTS=$TMP_DIR/events
}

# add_device NAME [OPTION]...
add_device()
{
	[[ ${deferred[*]} == *group* ]] || defer ip link del group 1
	must ip link add name "$1" group 1 up "${@:2}" type dummy
}

start_watching()
{
	spawn "$@" >"$EVENTS" 2>"$TMP_DIR/errors"
	watcher=$!
	pause 0.5
}

# flood DEV SECONDS STREAM...: at 500 kbit/s, recognising one takes most of a second.
flood()
{
	burst >/dev/null <<<"watch $1"$'\n'"send rounds=${2}00 gap=10000 ${*:3}"
}

# events_are JQ [ARGUMENT]...: of the array of all events so far.
events_are()
{
	check "not $1: $(<"$EVENTS") $(<"$TMP_DIR/errors")" jq_agrees --slurp "$@" "$EVENTS"
}

# Of two vectors, under htb, on a device that comes late, and seen by an ordinary user.
one_flood()
{
	local dns="count=8 size=1250 ip6 udp sport=53 dport=1..60000" began ended

	start_watching setpriv --reuid 65534 --regid 65534 --clear-groups /proc/self/fd/3 wan \
		3<"$BUILD_DIR/choke-watch"
	add_device wan
	add_device other
	must tc -batch - <<-EOF
		qdisc add dev wan root handle 1: htb default 1
		class add dev wan parent 1: classid 1:1 htb rate 5mbit
		qdisc add dev wan parent 1:1 handle 10: choke_family offenders
		qdisc add dev other root $QDISC
	EOF
	began=$EPOCHREALTIME
	flood wan 2 a: "${NTP/2 size=625/8 size=1250}" b: "$dns" c: via=other "$NTP"
	ended=$EPOCHREALTIME
	pause 7
	events_are 'map([.event, .device, .handle, .parent, .direction, .number, .held]) ==
		    [["start", "end"][] | [., "wan", "10:", "1:1", "out", 1, true]]'
	events_are 'map(.time | (.[:19] + "Z" | fromdate) + (.[19:23] | "0" + . | tonumber)) |
		    .[0] - $began < 1 and .[1] - $ended < 10' --argjson began "$began" \
		--argjson ended "$ended"
	events_are '(.[0].fields.sport | IN(53, 123)) and (.[1] |
		    (.signatures | map(.fields.sport) | unique) == [53, 123] and
		    (.filter | test("port 53") and test("port 123")) and
		    .rate > 1.6e6 and .rate < 3.2e6 and .drops > 1600 and .drops < 3200)'
}

# The second queue is flooded later and longer than the first, and the third not at all.
shared()
{
	local class

	add_device wan numtxqueues 3
	must tc -batch - <<-EOF
		qdisc add dev wan root handle 1: mq
		$(for class in 1 2 3; do echo "qdisc add dev wan parent 1:$class $QDISC shared offenders"; done)
		qdisc add dev wan clsact
		filter add dev wan egress handle 1 fw action skbedit queue_mapping 0
		filter add dev wan egress pref 49152 handle 2 fw action skbedit queue_mapping 1
	EOF
	start_watching choke-watch
	flood wan 2 a: mark=1 "$NTP"
	flood wan 2 a: mark=1 "$NTP" b: mark=2 "$NTP"
	spawn flood wan 6 b: mark=2 "$NTP"
	check_match "the status" "$(choke-watch --status)" \
		$'^wan out: rate 500 kbit/s[^\n]*by 3 queues\n  drops[^\n]*\n  flood: [^\n]*\n    tcp'
	wait $!
	pause 6
	events_are 'map([.event, .handle, .parent]) == [["start", "end"][] | [., "1:", "root"]]'
	events_are '[$qdiscs[].last_flood | values] as $parts | ($parts | length) == 2 and (.[1] |
		    .start == ($parts | map(.start) | min) and .duration > 8.5e6 and
		    .drops == ($parts | map(.drops) | add) and
		    .peak_rate == ($parts | map(.peak_rate) | add))' \
		--argjson qdiscs "$(tc -j -s qdisc show dev wan)"
	events_are '($status | map([.instances, .floods, (.past_floods[] | .start, .drops)])) ==
		    [[3, 1, .[1].start, .[1].drops]]' --argjson status "$(choke-watch --status --json)"
}

# A flood is over before it starts, one is running, and two more pass while it is stopped.
suspended()
{
	local number

	add_device wan
	add_device plain
	must tc -batch - <<-EOF
		qdisc add dev wan root $QDISC offenders
		qdisc add dev plain root $QDISC observe
	EOF
	for number in 1 2 3 4; do
		flood wan 2 a: "${NTP/123/$number}" b: via=plain "${NTP/123/$number}"
		if ((number == 2)); then
			start_watching choke-watch
			kill -STOP "$watcher"
		fi
		pause 6
	done
	kill -CONT "$watcher"
	pause 1
	events_are 'group_by(.device) | map(map([.number, .event])) ==
		    [range(2) | [range(2; 5) | [., "start"], [., "end"]]]'
	events_are 'all(if .device == "wan" then .held and .fields.sport == .number and .start
			else .observe and (.held | not) and .filter == null and
			     (.start == null) == (.number == 3) end)'
}

vanishing()
{
	local name

	for name in deleted replaced removed; do
		add_device $name
		must tc qdisc add dev $name root handle 1: choke_family rate 500kbit
	done
	start_watching choke-watch
	flood deleted 2 a: "$NTP" b: via=replaced "$NTP" c: via=removed "$NTP"
	kill -STOP "$watcher"
	must ip link del removed
	must tc -batch - <<-EOF
		qdisc del dev deleted root
		qdisc del dev replaced root
		qdisc add dev replaced root handle 1: $QDISC
	EOF
	flood replaced 2 a: "$NTP"
	kill -CONT "$watcher"
	pause 7
	events_are 'group_by(.device) | map(map(.device + " " + .event + " \(.cut_short)")) == [
		    ["deleted start false", "deleted end true"],
		    ["removed start false", "removed end true"],
		    ["replaced start false", "replaced end true", "replaced start false",
		     "replaced end false"]]'
}

# The hook hangs on a start and fails on an end.
hooks()
{
	local hook="$TMP_DIR/a hook;" name

	cat >"$hook" <<-EOF
		#!/bin/sh
		read -r line
		printf '%s\n' "\$line" | tee -a $TMP_DIR/seen
		case \$line in *'"event":"start"'*) exec sleep 1000 ;; esac
		exit 7
	EOF
	must chmod +x "$hook"
	for name in one two three; do
		add_device $name
		must tc qdisc add dev $name root choke_family rate 500kbit
	done
	start_watching choke-watch --exec "$hook"
	flood one 2 a: "$NTP" b: via=two "$NTP" c: via=three "$NTP"
	events_are 'map(.event) == ["start", "start", "start"]'
	pause 8
	events_are 'length == 6'
	check "the hook got other events: $(<"$TMP_DIR/seen")" cmp "$EVENTS" "$TMP_DIR/seen"
	pause 60
	check_eq "the failures" "$(grep -c 'failed with status 7' "$TMP_DIR/errors")" 3
	check_eq "the killings" "$(grep -c 'killed after 60 s' "$TMP_DIR/errors")" 3
}

names()
{
	local names=($'e\e[2J"\\\377' "it's;\$(x)" $'\303\274\302\233\360\237\214\212') status i

	start_watching choke-watch
	for i in 0 1 2; do
		add_device d$i
		must tc qdisc add dev d$i root choke_family rate 500kbit
	done
	kill -STOP "$watcher"
	flood d0 2 a: "$NTP" b: via=d1 "$NTP" c: via=d2 "$NTP"
	for i in 0 1 2; do
		must ip link set dev d$i down
		must ip link set dev d$i name "${names[i]}"
	done
	kill -CONT "$watcher"
	status=$(choke-watch --status -- "${names[@]}")
	events_are 'map(select(.event == "start") | .device) ==
		    ["e\u001b[2J\"\\\ufffd", "it\u0027s;$(x)", "\u00fc\u009b\ud83c\udf0a"]'
	check "control bytes are printed" test -z "$(tr -d ' -~\n' <<<"$status$(<"$EVENTS")")"
	must eval "$(grep 'tc qdisc change' <<<"$status")"
	check_eq "the qdiscs that its commands reach" "$(tc qdisc show | grep -ac ' offenders')" 3
}

# refused STATUS REGEX ARGUMENT...
refused()
{
	local output

	output=$(choke-watch "${@:3}" 2>&1)
	check_match "the answer to '${*:3}'" "$? $output" "^$1 .*$2"
}

misuse()
{
	refused 2 "unknown option --all" --all
	refused 2 "--exec needs a program" --exec
	refused 2 "takes no --exec" --status --exec true
	refused 2 "cannot be the name of an interface" a/b
	refused 1 "cannot run /etc/passwd: Permission denied" --exec /etc/passwd
	refused 1 "put the command in a script" --exec "logger -t flood"
	refused 3 "there is no choke_family qdisc" --status
	refused 3 "lo has no choke_family qdisc.*there is no interface wan" --status lo: wan
}

run_tests "$@"
