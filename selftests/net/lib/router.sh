# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A masquerading router. Source link.sh first.
#
#	10.0.0.0/24      lan0 --- lan1 [router] wan1 --- wan0      203.0.113.0/24
#	2001:db8:a::/64                          |                 2001:db8:b::/64
#	                                ingress: ifb9

add_router()
{
	local mac=02:00:00:00:00:02 side

	[[ -e /proc/sys/net/ipv4/conf/wan1 ]] && return
	require_command nft
	require ifb ip link add ifb9 up type ifb
	# The router's own packets would come between those that are compared.
	require "nftables with NAT" nft -f - <<-EOF
		table inet router {
			chain output {
				type filter hook output priority 0; policy drop;
			}
			chain prerouting {
				type nat hook prerouting priority -100;
				iifname wan1 dnat ip to udp dport \
					map { 8002 : 10.0.0.2, 8003 : 10.0.0.3 }
			}
			chain postrouting {
				type nat hook postrouting priority 100;
				oifname wan1 masquerade
			}
		}
	EOF
	for side in lan wan; do
		must ip_batch "link add ${side}0 up type veth peer ${side}1 address $mac" \
			"link set ${side}1 up arp off"
		echo 0 >/proc/sys/net/ipv6/conf/${side}1/disable_ipv6
	done
	must ip_batch "address add 10.0.0.1/24 dev lan1" "address add 203.0.113.1/24 dev wan1" \
		"address add 2001:db8:a::1/64 dev lan1 nodad" \
		"address add 2001:db8:b::1/64 dev wan1 nodad"
	echo 1 >/proc/sys/net/ipv4/ip_forward
	echo 1 >/proc/sys/net/ipv6/conf/all/forwarding
	run_tc qdisc add dev wan1 ingress
	run_tc filter add dev wan1 ingress matchall action mirred egress redirect dev ifb9
}
