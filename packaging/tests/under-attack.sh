#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# The recipes of Documentation/under-attack.rst, read from that page, do what it says.
# Start this on the host. It unpacks BIRD, whose package would also start the daemon.

if [[ -z ${BIRD_ROOT-} ]]; then
	set -euo pipefail
	# shellcheck source=tools/dev/lib.sh
	source "${0%/*}/../../tools/dev/lib.sh"

	fetch_bird()
	{
		need_package_lists bird2
		unpack_packages . bird2 libssh-gcrypt-4
	}

	cached "$CACHE/bird" fetch_bird
	cp -ru "$CACHE/bird" "$BUILD"
	exec "$TOP/tools/vm/run" --env BUILD="$BUILD" --env BIRD_ROOT="$BUILD/bird" "$0" "$@"
fi

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"
# shellcheck source=selftests/net/lib/recipe.sh
source "${0%/*}/../../selftests/net/lib/recipe.sh"

ALL_TESTS=attack

PAGE=$TOP_DIR/Documentation/under-attack.rst
DEV=eth0
PATH=$TOP_DIR/packaging:$PATH:$BIRD_ROOT/usr/sbin
export LD_LIBRARY_PATH=$BIRD_ROOT/usr/lib/x86_64-linux-gnu

# The first is at a port of the router's own, and the others are for hosts behind it.
vectors()
{
	echo "a: size=600 ip src=0x0a000000..0x0affffff udp sport=123 dport=$port" \
	     "b: size=600 ip6 hopopts tcp flags=2 sport=1..60000" \
	     "c: size=600 ip src=0x0b000000..0x0bffffff dst=198.51.100.9 more=1 esp"
}

flood()
{
	exec ip netns exec provider burst >/dev/null <<-EOF
		watch wire
		send rounds=$1 gap=10000 $(vectors) ${*:2}
	EOF
}

connect_to_provider()
{
	ns_add provider
	add_device $DEV
	must ip -batch - <<-EOF
		link set wire netns provider
		address add 192.0.2.2/24 dev $DEV
	EOF
	must ip -n provider -batch - <<-EOF
		link set wire up
		address add 192.0.2.1/24 dev wire
	EOF
	must write_to /proc/sys/net/ipv6/conf/$DEV/disable_ipv6 0

	# The router has a firewall, and a flow that looks like the first vector.
	defer nft flush ruleset
	must nft "table inet filter { chain out { type filter hook output priority 0; ct state new; }; }"
	exec 5<>/dev/udp/192.0.2.1/123
	port=$((16#$(awk 'END { print substr($2, 10) }' /proc/net/udp)))
}

see_and_name()
{
	spawn flood 100000
	pause 1
	recipe see
	check_match "the status" "$(<"$TMP_DIR/output")" "eth0 in: .*flood: yes, "
	recipe name
	stop_process $!
	check "the vectors are $(<"$TMP_DIR/flood.json")" jq_agrees \
		'.signatures | map(.fields.fragment // .fields.protocol) | unique == [true, 6, 17]' \
		"$TMP_DIR/flood.json"
	check_match "the capture" "$(tcpdump -r - --count <"$TMP_DIR/flood.pcap" 2>&1)" "100 packets"
}

# Without a rate the qdisc drops nothing, so every loss is the firewall's.
block()
{
	local known="known: size=600 ip udp sport=123 dport=$port"

	pause 6
	must tc qdisc change dev ifb-$DEV handle cf0: choke_family unlimited nosignatures
	echo >&5
	recipe block
	count_arrivals $DEV
	(flood 3 "$known")
	pause 0.2
	have_arrived 3
	check_eq "the chains with a rule that has dropped three" \
		"$(nft list table inet flood | grep -o 'chain [a-z]*\|packets 3' | xargs)" \
		"chain fragments packets 3 chain unanswered packets 3 packets 3"
	recipe unblock
	(flood 3)
	pause 0.2
	have_arrived 6
}

provider_has()
{
	output=$(birdc -s "$TMP_DIR/provider.ctl" show route table all all) && [[ $output =~ $1 ]]
}

hand_upstream()
{
	must mkdir -p /etc/bird /run/bird
	must touch /etc/bird/flow{4,6}.conf
	recipe_text bird >/etc/bird/bird.conf
	cat >"$TMP_DIR/provider.conf" <<-EOF
		router id 192.0.2.1;
		flow4 table four; flow6 table six;
		protocol device {}
		protocol bgp {
			local 192.0.2.1 as 64496; neighbor 192.0.2.2 as 64500;
			flow4 { import all; export none; }; flow6 { import all; export none; };
		}
	EOF
	spawn bird -f
	spawn ip netns exec provider bird -f -c "$TMP_DIR/provider.conf" -s "$TMP_DIR/provider.ctl"
	pause 8
	recipe announce
	pause 1
	for rule in "flow4 \{ dst 192.0.2.2/32;.* proto 17; dport $port; sport 123; length 586; \}" \
		    "flow4 \{ dst 198.51.100.9/32;[^}]* fragment " \
		    "flow6 \{ dst 2001:db8::2/128;.* next header 6;.* tcp flags 0x2/0x2 && 0x0/0x15" \
		    "generic, 0x80060000, 0x0"; do
		provider_has "$rule"
		check_match "the provider's routes" "$output" "$rule"
	done
}

# As the unit would.
start_watching()
{
	must mount -t tmpfs none /usr/local/bin
	fake systemctl :
	fake logger "cat >>$TMP_DIR/log"
	recipe hook
	fake systemctl 'echo "Failed: no such unit" >&2; exit 1'
	# shellcheck disable=SC2046 # a list of words
	spawn choke-watch $(sed 's/^OPTIONS=//' /etc/default/choke-watch) >/dev/null
}

attack()
{
	local port rule

	require_command tcpdump nft jq
	connect_to_provider
	protect $DEV rate 1mbit ingress_rate 400kbit
	start_watching
	see_and_name
	block
	check_match "the log" "$(<"$TMP_DIR/log")" \
		$'^flood start on eth0 in: null\nflood end on eth0 in: [^\n]*src port 123[^\n]*$'
	recipe history
	check_match "the history" "$(<"$TMP_DIR/output")" $'^20[-0-9]*T[:0-9]*Z\t1[0-9]{6}\t[0-9]+$'
	hand_upstream
}

run_tests "$@"
