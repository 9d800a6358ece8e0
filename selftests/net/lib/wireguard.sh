# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# WireGuard tunnels. Source link.sh first.

has_left()
{
	burst report
	# shellcheck disable=SC2154 # from link.sh
	((got[foreign] >= $1))
}

# A tunnel from $1 to $2, over the loopback device.
add_wireguard()
{
	local near far

	require_command wg
	require WireGuard ip_batch "link add $1 type wireguard" "link add $2 type wireguard"
	defer ip_batch "link del $1" "link del $2"
	near=$(wg genkey)
	far=$(wg genkey)
	must wg set "$1" listen-port 7001 private-key <(echo "$near") \
		peer "$(wg pubkey <<<"$far")" endpoint 127.0.0.1:7002 allowed-ips 0.0.0.0/0,::/0
	must wg set "$2" listen-port 7002 private-key <(echo "$far") \
		peer "$(wg pubkey <<<"$near")"
	must ip_batch "link set lo up" "link set $1 up" "link set $2 up"

	burst watch lo
	send first: via="$1" ip udp
	wait_for 30 has_left 3 || die "no handshake"
}
