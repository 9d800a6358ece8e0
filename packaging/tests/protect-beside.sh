#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# choke-protect beside what else uses an interface: a firewall, other filters
# and qdiscs, devices on top of it, SQM and systemd-networkd.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"

ALL_TESTS="
	firewall
	shares_the_hook:ingress
	spares_filters
	names_conflicts
"
[[ -z ${PROTECT_LONG-} ]] || ALL_TESTS+="
	shares_the_hook:clsact
	carries_vlans_and_tunnels
	names_what_it_deletes
	spares_other_qdiscs
	reads_networkd_drop_ins
"

# block FAMILY PORT
block()
{
	must nft -f - <<-EOF
		table $1 port$2 {
			chain ingress {
				type filter hook ingress device $DEV priority 0;
				udp dport $2 drop
			}
		}
	EOF
}

# Ports 1, 2 and 3 get 1, 2 and 4 packets, so a sum names those that are open.
probe()
{
	receive 1 ip udp dport=1 b: count=2 ip udp dport=2 c: count=4 ip udp dport=3
}

firewall()
{
	local rules

	add_device $DEV
	count_arrivals $DEV
	block netdev 1
	rules=$(nft list ruleset)
	protect $DEV ingress_rate 20mbit
	check_eq "the ruleset" "$(nft list ruleset)" "$rules"
	block inet 2
	probe
	have_arrived 4
	has_sent ifb-$DEV 7

	context="after a flush"
	must nft flush ruleset
	count_arrivals $DEV
	probe
	have_arrived 7
	has_sent ifb-$DEV 14

	context="after a reload"
	must nft -f - <<<"flush ruleset"$'\n'"$rules"
	probe
	have_arrived 6
	has_sent ifb-$DEV 21
}

# Of another's filters, one drops a packet in two, and one counts each once.
shares_the_hook()
{
	local before pref=49152

	# The kernel puts a filter that names no preference just before the first.
	[[ $1 == ingress ]] || pref=65534
	add_device $DEV
	[[ $1 == clsact ]] || must tc qdisc add dev $DEV ingress
	[[ $1 == ingress ]] || protect $DEV ingress_rate 9mbit
	must tc filter add dev $DEV ingress protocol ip u32 match ip dport 23 0xffff action drop
	must tc filter add dev $DEV ingress pref 10 matchall action continue
	before=$(tc filter show dev $DEV ingress pref $pref)
	protect $DEV ingress_rate 10mbit
	check_match "the answer" "$output" "has other ingress filters"
	receive 5 ip udp dport=23 b: count=5 ip udp
	has_sent ifb-$DEV 5
	check_match "the counter" "$(tc -s filter show dev $DEV ingress pref 10)" " bytes 10 pkt "

	protect --off $DEV
	check_match "the other filter" "$before" "match 00000017"
	check_eq "the filters" "$(tc filter show dev $DEV ingress | grep -c '^filter')" 5
	check_eq "the other filter" "$(tc filter show dev $DEV ingress pref $pref)" "$before"
}

# The tunnel has no link header, and its packets are shaped twice.
carries_vlans_and_tunnels()
{
	require_module 8021q ipip
	add_device $DEV
	must ip -batch - <<-EOF
		link add link $DEV name vlan7 up type vlan id 7
		address add 192.0.2.2/24 dev vlan7
		link add tunnel group 1 up type ipip local 192.0.2.2 remote 192.0.2.1
	EOF
	protect $DEV ingress_rate 20mbit
	protect tunnel ingress_rate 10mbit
	count_arrivals tunnel
	receive 5 vlan id=7 ip ip udp
	have_arrived 5
	has_sent ifb-$DEV 5
	has_sent ifb-tunnel 5
}

spares_filters()
{
	local before

	add_device $DEV
	must tc -batch - <<-EOF
		qdisc add dev $DEV root handle 10: choke_family mode auto weights 1 2
		filter add dev $DEV parent 10: protocol ip u32 match ip dport 22 0xffff classid 10:2
	EOF
	before=$(state; tc filter show dev $DEV)
	refused "filters on the qdisc choke_family 10:.*tc filter del dev wan" $DEV rate 5mbit
	check_eq "the state" "$(state; tc filter show dev $DEV)" "$before"
}

names_what_it_deletes()
{
	add_device $DEV
	must tc qdisc add dev $DEV root handle 10: choke_family
	protect $DEV rate 5mbit
	check_match "the answer" "$output" "replaces the qdisc choke_family 10:"
	must tc filter add dev $DEV parent cf0: matchall classid cf0:1
	protect --start $DEV
	protect --stop $DEV
	check_match "the answer" "$output" "filters on wan's qdisc are deleted"
}

spares_other_qdiscs()
{
	add_device $DEV
	must tc qdisc add dev $DEV root handle 1: htb
	refused "already has the qdisc htb 1:" $DEV
	protect --off $DEV
	has_qdisc $DEV '^qdisc htb 1: root'

	must tc qdisc replace dev $DEV root handle 2: choke_family
	protect --off $DEV
	check_match "the answer to --off" "$output" "keeps the qdisc choke_family 2:"
	has_qdisc $DEV '^qdisc choke_family 2: root'
}

# manage TEXT: as systemd-networkd records that a file of this text matched $DEV.
manage()
{
	must mkdir -p /run/systemd /etc/systemd/network
	must mount -t tmpfs none /run/systemd
	defer umount /run/systemd
	must mkdir -p /run/systemd/netif/links
	echo NETWORK_FILE=/etc/systemd/network/wan.network \
		>"/run/systemd/netif/links/$(</sys/class/net/$DEV/ifindex)"
	printf '[Match]\nName=%s\n%b' $DEV "$1" >/etc/systemd/network/wan.network
}

names_conflicts()
{
	add_device $DEV
	manage '[CAKE]\nBandwidth=19M\n'
	add_flowtable
	must ip link add ifb4$DEV up type ifb
	must tc -batch - <<-EOF
		qdisc add dev $DEV ingress
		filter add dev $DEV ingress protocol all pref 10 u32 match u32 0 0 \
			action mirred egress redirect dev ifb4$DEV
	EOF
	protect $DEV rate 5mbit per_host lan
	check_match "the answer" "$output" "flow offload is on, so nat cannot work going out"
	check_match "the answer" "$output" "to ifb4wan, as SQM does.*filter del dev wan ingress pref 10"
	check_match "the answer" "$output" '\[CAKE\] from /etc/systemd/network/wan.network.*reload'

	# The cures, and nat off in place of the last.
	must tc filter del dev $DEV ingress pref 10
	echo '#[CAKE]' >/etc/systemd/network/wan.network
	protect $DEV nonat
	check_match "the answer" "$output" $'^wan: [^\n]*$'
}

reads_networkd_drop_ins()
{
	add_device $DEV
	manage '[PFIFO]\nParent=1:1\n'
	must mkdir -p /run/systemd/network/wan.network.d
	printf '[TokenBucketFilter] \r\nParent = root\n' >/run/systemd/network/wan.network.d/a.conf
	must tc qdisc add dev $DEV root handle 1: htb
	refused $'^[^\n]*TokenBucketFilter. from /run/[^\n]*a.conf[^\n]*\n[^\n]*already has' $DEV
	save $DEV 'rate 5mbit\n'
	refused "TokenBucketFilter.*saved settings but no qdisc" --status $DEV
}

run_tests "$@"
