#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Signatures against real TCP, and as the statistics show them. These are short
# forms of tools/compare/floods.scenario, moving.scenario and honest.scenario.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "${0%/*}/lib/experiment.sh"

ALL_TESTS="reflected forged_ipv6 ramp opened_vectors series_of_ports full_room videos crowd
	calls_beside_a_flood reported_with_ingress flood_load_is_live shows_the_fields
	hides_addresses can_be_turned_off can_be_turned_back_on ends_on_an_idle_link
	spares_the_rest_of_a_host"
MEMORY_TESTS="shows_the_fields can_be_turned_off"
STOCK_KERNEL_TESTS="opened_vectors crowd"

REFLECTED="ip src=1..3000 udp sport=123"

setup()
{
	link_setup
}

run_beside()
{
	experiment -e "link 5mbit; rtt 30ms; duration 6s; warmup 2s; dst server
		       tcp bulk flows 4; udp call rate 64kbit size 200; $1
		       qdisc auto: choke_family mode auto"
}

holds()
{
	run_beside "tcp web transfer 7500 every 100ms stop 5s; $1 start 1.5s"
	within auto bulk goodput 60 100
	within auto floods share 5 20
	within auto call loss 0 1
	within auto web unfinished 0 0
	within auto link signatures_max 1 1
}

reflected()
{
	holds "flood ntp rate 15mbit hosts 3000 sport 123 size 468"
}

forged_ipv6()
{
	holds "ip 6; flood random rate 12mbit vary source,port,size"
}

# One sender at three times the link, which takes a new port every 100 ms.
series_of_ports()
{
	experiment -e "link 5mbit; rtt 30ms; duration 7s; warmup 4500ms; dst server
		       tcp bulk flows 4; flood ports rate 15mbit vary port train 125 start 1s
		       qdisc auto: choke_family mode auto"
	within auto bulk goodput 60 100
	within auto link signatures_max 1 1
}

# No flow is new by the time that the load is a flood's.
ramp()
{
	experiment -e "link 3mbit; rtt 30ms; duration 12s; warmup 7s; dst server; ip 6
		       tcp bulk flows 4; udp call rate 64kbit size 200
		       flood ramp rate 9mbit hosts 200 size 1200 start 1s ramp 6s
		       qdisc auto: choke_family mode auto"
	within auto bulk goodput 60 100
	within auto call loss 0 1
}

# It starts once the downloads are no longer new, or they could pass for one of its vectors.
opened_vectors()
{
	run_beside "warmup 2500ms
		    flood opened rate 12mbit type opened hosts 240 vectors 24 start 1.5s"
	within auto bulk goodput 60 100
	within auto call loss 0 1
}

# Beside one download, their fair share is 97%.
full_room()
{
	experiment -e "link 3mbit; rtt 30ms; duration 6s; warmup 2s; dst server; tcp bulk
		       udp calls flows 30 hosts 30 rate 97kbit size 400 sport 3478 start 500ms
		       qdisc auto: choke_family mode auto"
	within auto calls share 90 100
}

# Their fair share is 75%.
videos()
{
	experiment -e "link 3mbit; rtt 30ms; duration 10s; warmup 4s; dst server; tcp bulk flows 4
		       udp videos flows 12 rate 300kbit size 1000 adapt 1s start 500ms
		       qdisc auto: choke_family mode auto"
	within auto videos share 67.5 100
}

# They offer twice the link, and start with no handshake to be seen. Their share is 95%.
crowd()
{
	experiment -e "link 6mbit; rtt 30ms; duration 12s; warmup 4s; dst server
		       tcp bulk flows 4; tcp crowd flows 80 tunnel vxlan start 1s
		       qdisc auto: choke_family mode auto"
	within auto crowd share 86 100
	within auto crowd jain 0.95 1
}

calls_beside_a_flood()
{
	run_beside "flood ntp rate 15mbit hosts 500 sport 123 size 1200 start 1s
		    udp calls flows 14 rate 140kbit size 400 start 3s"
	within auto calls loss 0 1
	within auto floods share 0 20
}

# The line upstream clips the flood to a twentieth over the rate.
reported_with_ingress()
{
	experiment -e "link line 5mbit qdisc pfifo limit 50; link router 4750kbit
		       rtt 30ms; duration 6s; warmup 4s; dst server; tcp bulk flows 2
		       flood ntp rate 15mbit hosts 500 sport 123 size 1200 start 1s
		       qdisc auto: choke_family mode auto rate {rate} ingress"
	within auto router signatures_max 1 1
}

flood_load_is_live()
{
	at_root mode auto rate 1mbit flood_load 10
	flood "$REFLECTED"
	expect "stat[active_signatures] == 0"
	change flood_load 2
	flood "$REFLECTED"
	expect "stat[active_signatures] == 1"
}

# flood STREAM: about four times the link, for two seconds. Sets signatures to their JSON.
flood()
{
	send rounds=100 gap=20000 flood: count=25 size=414 "$1"
	read_stats
	signatures=${qdisc_json#*\"signatures\":\[}
	signatures=${signatures%%]*}
	signatures=${signatures//\"/}
}

# shows STREAM FIELDS
shows()
{
	context=$1
	at_root mode auto rate 1mbit offenders
	flood "$1"
	check_match signature "$signatures" "^\{$2,rate:[0-9]{6},age:[0-9]+,drops:[1-9][0-9]*\}$"
	expect "stat[active_signatures] == 1"
	expect "stat[drops] == stat[matched] + stat[victims] + stat[pdrop]"
}

shows_the_fields()
{
	local v4=ethertype:2048 v6=ethertype:34525 hosts=src:192.0.2.1,dst:192.0.2.2

	shows "$REFLECTED" "$v4,dst:192.0.2.2,protocol:17,sport:123,dport:9,length:400"
	shows "ip dst=0xc6336401..0xc63364fe icmp" \
		"$v4,src:192.0.2.1,dst:198.51.100.0/24,protocol:1,length:400"
	shows "vlan ipopts tcp sport=1..999" "$v4,$hosts,protocol:6,dport:9,length:396,tcp_flags:16"
	shows "pppoe ip6 src=1..999 hopopts fragment offset=9 udp" \
		"$v6,src:::/48,dst:2001:db8::2,protocol:17,length:392,fragment:true"
}

hides_addresses()
{
	at_root mode auto rate 1mbit
	flood "$REFLECTED"
	expect "stat[active_signatures] == 1"
	check "addresses are shown" test "${qdisc_json/192.0.2/}" = "$qdisc_json"
}

can_be_turned_off()
{
	at_root mode auto rate 1mbit
	flood "$REFLECTED"
	change target 6ms
	read_stats
	expect "stat[active_signatures] == 1"
	change nosignatures
	flood "$REFLECTED"
	expect "stat[active_signatures] == 0"
	change signatures
	flood "$REFLECTED"
	expect "stat[active_signatures] == 1"
}

# The flows take their cells while no ages are kept.
can_be_turned_back_on()
{
	local flows="ip src=1..250 udp sport=123"

	at_root mode auto rate 1mbit
	flood "$REFLECTED"
	change nosignatures
	flood "$flows"
	change signatures
	flood "$flows"
	settle
	burst watch "$DEV"
	send rounds=100 gap=20000 flood: count=25 size=414 "$flows" other: size=414 ip tcp
	settle
	expect "stat[active_signatures] == 1" "got[other.received] >= 90"
}

ends_on_an_idle_link()
{
	at_root mode auto rate 1mbit
	flood "$REFLECTED"
	pause 3
	read_stats
	expect "stat[active_signatures] == 1"
	pause 4
	read_stats
	expect "stat[active_signatures] == 0"
}

# Under a host key, packets of every kind have the tag of the flood's.
spares_the_rest_of_a_host()
{
	local hosts=dst=0xc6336401..0xc6336428

	at_root mode auto rate 1mbit key dsthost
	flood "ip $hosts udp sport=123"
	burst watch "$DEV"
	send rounds=100 gap=20000 flood: count=25 size=414 ip $hosts udp sport=123 \
		other: size=414 ip $hosts tcp
	settle
	expect "stat[active_signatures] == 1" "got[other.received] >= 90"
}

run_tests "$@"
