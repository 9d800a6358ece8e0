#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Mode auto against real TCP. These are short forms of the scenarios in
# tools/compare; selftests/unit/auto_sim_test.c covers many more in simulation.

# shellcheck source=selftests/net/lib/base.sh
source "${0%/*}/lib/base.sh"
# shellcheck source=selftests/net/lib/experiment.sh
source "${0%/*}/lib/experiment.sh"
# shellcheck source=selftests/net/lib/testnic.sh
source "${0%/*}/lib/testnic.sh"

ALL_TESTS="flood swarm slow_link lone_flow rivals ecn weights capacity_falls changing_port
	batches slow_upload both_ways key_frames rehashing_crowd"

# run_auto STATEMENTS [OPTION]...: in the lane, the probe would not measure the queue.
run_auto()
{
	experiment -e "$1; qdisc auto: choke_family mode auto noexpress ${*:2}"
}

short_queue()
{
	within auto probe delay_p50 0 7
	within auto probe delay_p99 0 20
}

# A fair share is 18.5%.
flood()
{
	run_auto "link 20mbit; duration 6s; warmup 2s; tcp bulk flows 4
		  udp flood rate 40mbit; udp light rate 1500kbit"
	within auto flood share 15 23
	within auto bulk goodput 66 100
	within auto light loss 0 1
	short_queue
}

# A share for each flow. floods.sh has such a flood under its signature.
swarm()
{
	run_auto "link 20mbit; duration 6s; warmup 3s; tcp bulk flows 16
		  udp flood flows 8 rate 5mbit" nosignatures
	within auto flood share 27 41
	within auto bulk goodput 58 100
	within auto bulk jain 0.97 1
	short_queue
}

slow_link()
{
	run_auto "link 1mbit; rtt 6ms; size 1000; duration 40s; warmup 15s
		  tcp bulk flows 32 cc reno; udp flood rate 2mbit"
	within auto flood share 1 4.5
	within auto bulk goodput 88 100
	within auto probe delay_p50 0 180
}

lone_flow()
{
	run_auto "link 10mbit; rtt 100ms; duration 20s; warmup 5s; tcp bulk flows 1"
	within auto bulk goodput 90 100
}

rivals()
{
	run_auto "link 10mbit; duration 8s; warmup 2s
		  tcp cubic flows 2 cc cubic; tcp bbr flows 2 cc bbr"
	within auto cubic goodput 42 100
	within auto bbr goodput 42 100
}

# A fair share is 25%.
ecn()
{
	run_auto "link 20mbit; duration 6s; warmup 3s; tcp bulk flows 2 ecn
		  udp plain rate 10mbit; udp ect rate 10mbit ecn"
	within auto bulk marked 0.01 100
	within auto bulk loss 0 0.1
	within auto plain share 23 27
	within auto ect share 23 27
}

weights()
{
	run_auto "link 10mbit; duration 9s; warmup 4s; udp first flows 5 rate 2mbit
		  tcp second flows 8 dscp af21; tcp third flows 1 dscp af41" \
		weights 1 2 3 dscp af21:2,af41:3
	within auto first share 13.7 19.7
	within auto second share 30.3 36.3
	within auto third share 47 53
}

# At 5 Mbit/s the target is three packets, 7.3 ms.
capacity_falls()
{
	run_auto "link 50mbit at 1500ms 5mbit; duration 5s; warmup 3500ms; probe every 20ms
		  tcp bulk flows 4; udp flood rate 15mbit"
	within auto probe delay_p50 0 15
	within auto link utilisation 97 101
}

# Half the link, and the few packets whose port recurs while it has a cell.
changing_port()
{
	run_auto "link 10mbit; duration 6s; warmup 3s; tcp bulk flows 4
		  udp flood rate 15mbit vary port"
	within auto flood share 0 60
	within auto link queue_max 0 20
	short_queue
}

# The driver wakes its queue when 32 packets, 39 ms, have left. A fair share is 20%.
batches()
{
	load_testnic
	run_auto "link 10mbit driver ring 64 wake 32; duration 7s; warmup 3s; tcp bulk flows 4
		  udp flood rate 15mbit"
	within auto bulk goodput 68 100
}

# The target is three packets, 73 ms.
slow_upload()
{
	run_auto "link 500kbit; rtt 40ms; duration 8s; warmup 2s; probe every 50ms; tcp upload"
	within auto probe delay_p50 0 94
	within auto link utilisation 93 101
}

# 85% of what cake gives, which fills the downlink.
both_ways()
{
	run_auto "link down 10mbit; link up 1mbit reverse; duration 20s; warmup 3s
		  tcp download flows 4; tcp upload flows 4 from up"
	within auto download goodput 81 100
	within auto up utilisation 93 101
}

key_frames()
{
	run_auto "link 5mbit; duration 3s; warmup 0s
		  udp video rate 100mbit size 1200 on 8ms off 992ms offrate 1500kbit spacing even"
	within auto video loss 0 0
}

# These flows live on time-outs, and each time-out changes the socket's hash.
rehashing_crowd()
{
	run_auto "link 2mbit; rtt 30ms; duration 10s; warmup 3s; rehash on; tcp bulk flows 30"
	within auto bulk jain 0.95 1
}

run_tests "$@"
