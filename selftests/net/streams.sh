#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The express lane keeps the order of what a receiver treats as one stream, and
# of no more than that. Unless a test says otherwise, all is between two hosts.

# shellcheck source=selftests/net/lib/link.sh
source "${0%/*}/lib/link.sh"
# shellcheck source=selftests/net/lib/wireguard.sh
source "${0%/*}/lib/wireguard.sh"

ALL_TESTS="
	what_tells_streams_apart:ip
	what_tells_streams_apart:ip6
	short_path_agrees_with_long
	key_plays_no_part
	carried_hash_plays_no_part
	tunnels
	fragments:ip
	fragments:ip6
	fragments_in_and_of_a_tunnel
	fragments_under_load:ip
	fragments_under_load:ip6
	replay_window:esp:4
	replay_window:esp:6
	replay_window:ah:4
	replay_window:ah:6
	under_wireguard
	truncated
"
MEMORY_TESTS="fragments_in_and_of_a_tunnel truncated"
STOCK_KERNEL_TESTS="replay_window"

OPTIONS=

setup()
{
	link_setup
	add_port
}

# behind_bulk BULK STREAM...: 20 packets wait, and then come these.
behind_bulk()
{
	context="$OPTIONS $*"
	stalled mode auto noexpress "$OPTIONS"
	send bulk: count=20 size=1000 "$1"
	change express
	send "${@:2}"
	drain
	expect "got[received] == got[sent]"
}

# stays_behind BULK SMALL
stays_behind()
{
	behind_bulk "$1" small: "$2"
	expect "got[reordered] == 0"
}

# leaves_first SERIAL BULK STREAM...
leaves_first()
{
	behind_bulk "${@:2}"
	expect "got[first] == $1"
}

# passes BULK SMALL
passes()
{
	leaves_first 21 "$1" small: "$2"
}

what_tells_streams_apart()
{
	local other=192.0.2.3 icmp=icmp protocol

	[[ $1 == ip6 ]] && other=2001:db8::3 icmp=icmp6
	passes "$1 udp" "$1 src=$other udp"
	passes "$1 udp" "$1 dst=$other udp"
	passes "$1 udp" "$1 udp sport=1001"
	passes "$1 tcp" "$1 udp"
	passes "$1 $icmp id=1" "$1 $icmp id=2"
	stays_behind "$1 $icmp id=1" "$1 $icmp id=1 seq=2"
	stays_behind "$1 udp" "$1 dscp=46 udp"
	for protocol in esp ah; do
		passes "$1 $protocol spi=1" "$1 $protocol spi=2"
		stays_behind "$1 $protocol spi=1" "$1 $protocol spi=1 seq=2"
	done
	stays_behind "$1 ah tcp" "$1 ah udp"
}

short_path_agrees_with_long()
{
	stays_behind "ip udp" "ipopts udp"
	stays_behind "ip6 tcp" "ip6 hopopts routing dstopts tcp"
	passes "ip6 dstopts tcp" "ip6 dstopts tcp sport=1001"
	passes "vlan pppoe ip udp" "vlan pppoe ip udp sport=1001"
	passes "mpls ip6 udp" "mpls ip6 udp sport=1001"
	passes unknown arp
	stays_behind unknown unknown
}

key_plays_no_part()
{
	for OPTIONS in "key srchost" "key hosts nat"; do
		passes "ip tcp" "ip udp"
		stays_behind "ip udp" "ip udp"
	done
}

# What goes straight to the link has no hash.
carried_hash_plays_no_part()
{
	local packet

	hash_at_port
	for packet in "ip udp" "ip tcp" "ip6 udp" "ip esp"; do
		stays_behind "$packet" "via=port0 $packet"
	done
}

tunnels()
{
	local tunnel

	for tunnel in "ip ip" "ip6 ip" "ip ip6" "ip gre ip" "ip6 dstopts gre ip6"; do
		passes "$tunnel tcp" "$tunnel udp"
		stays_behind "$tunnel udp" "$tunnel udp"
	done
	stays_behind "ip greseq ip tcp" "ip greseq ip udp"
	stays_behind "ip gre eth ip tcp" "ip gre eth ip udp"
}

# Sets first and later to the headers of fragments with this id.
fragment_headers()
{
	local header=$1

	[[ $1 == *ip6 ]] && header+=" fragment"
	first="size=1500 $header id=$2 more=1"
	later="size=1500 $header id=$2 offset=185"
}

# What stands in a later fragment where the ports would be is payload.
fragments()
{
	local socket="udp sport=2" payload="udp sport=77" first later other=192.0.2.3

	[[ $1 == ip6 ]] && other=2001:db8::3
	fragment_headers "$1" 7
	behind_bulk "$1 tcp" first: "$first $socket" later: count=10 "$later $payload" \
		small: "$1 $socket"
	expect "got[last] == 32"
	stays_behind "$1 $socket" "$first $socket"

	# The first fragment has left unread, or is still to come.
	behind_bulk "$1 tcp" later: "$later $payload" small: "$1 $socket"
	expect "got[reordered] == 0"
	leaves_first 22 "$1 tcp" later: "$later $payload" call: "$1 src=$other udp"

	# A download in fragments holds no other socket back.
	leaves_first 24 "$first $socket" later: count=3 "$later $payload" call: "$1 udp sport=3"
}

fragments_in_and_of_a_tunnel()
{
	local first later

	fragment_headers "ip6 ip" 7
	behind_bulk "ip6 ip tcp" first: "$first udp" later: count=10 "$later udp sport=77" \
		small: ip6 ip udp
	expect "got[last] == 32"

	fragment_headers ip 7
	behind_bulk "ip tcp" first: "$first ip6 udp" later: "$later ip6 tcp" small: ip ip6 udp
	expect "got[reordered] == 0"
}

# Every other datagram of a socket is fragmented. The download bears no labels.
fragments_under_load()
{
	local first later

	fragment_headers "$1" 1..1000
	at_root mode auto express rate 10mbit
	send rounds=80 gap=12000 download: count=6 size=1500 cut=1500 "$1 tcp" \
		first: "$first udp" later: "$later udp sport=77" small: "$1 udp"
	settle
	expect "got[reordered] == 0" "got[received] == 240"
}

# has_passed COUNT: so many packets wait or have left.
has_passed()
{
	read_stats
	((stat[qlen] + stat[packets] >= $1))
}

# write_datagrams HOST PORT COUNT BYTES: a connected socket has a hash of its own.
write_datagrams()
{
	local i

	for ((i = 0; i < $3; i++)); do
		printf '%*s' "$4" ''
	done >"/dev/udp/$1/$2"
}

sa_has_judged()
{
	local pattern='([0-9]+)\(packets\).*stats:.*replay-window ([0-9]+)'

	[[ $(ip -n far -s xfrm state) =~ "lifetime current:"[^\(]*"(bytes), "$pattern ]] ||
		die "cannot read the counters of the SA"
	accepted=${BASH_REMATCH[1]} late=${BASH_REMATCH[2]}
	((accepted + late >= $1))
}

# replay_window PROTOCOL VERSION: the kernel's own IPsec at both ends.
replay_window()
{
	local near=198.51.100.1 far=198.51.100.2 prefix=24 mac=02:00:00:00:00:02
	local key=0x0123456789abcdef0123456789abcdef flags='' sa accepted late

	[[ $2 == 6 ]] && near=2001:db8:5::1 far=2001:db8:5::2 prefix=64 flags=nodad
	sa="src $near dst $far proto $1 spi 7 replay-window 32 auth sha256 $key"
	[[ $1 == esp ]] && sa+=" enc aes $key"

	DEV=$1$2
	ns_add far
	must ip link add "$DEV" up type veth peer far0 address $mac netns far
	defer ip link del "$DEV"
	must write_to "/proc/sys/net/ipv6/conf/$DEV/disable_ipv6" 0
	defer ip_batch "xfrm state flush" "xfrm policy flush"
	require IPsec ip_batch "address add $near/$prefix dev $DEV $flags" \
		"neighbour add $far lladdr $mac dev $DEV" "xfrm state add $sa" \
		"xfrm policy add dst $far proto udp dir out tmpl proto $1"
	must ip -n far -batch - <<-EOF
		link set far0 up
		address add $far/$prefix dev far0 $flags
		xfrm state add $sa
		xfrm policy add dir out action block
	EOF

	stalled mode auto express
	write_datagrams $far 5001 50 400
	write_datagrams $far 5002 1 20
	drain
	wait_for 5 sa_has_judged 51
	expect "accepted == 51" "late == 0"
}

# Outside, the packets of two inner flows differ only in the skb's hash.
under_wireguard()
{
	add_wireguard wg0 wg1
	DEV=lo
	defer try_tc qdisc del dev $DEV root
	stalled mode auto noexpress
	send bulk: count=20 size=1000 via=wg0 ip udp
	wait_for 30 has_passed 20 || die "the tunnel carried too little"
	change express
	send small: via=wg0 ip udp sport=1001
	wait_for 30 has_passed 21 || die "the tunnel carried too little"
	expect "stat[express_packets] == 0"

	send call: ip src=127.0.0.1 dst=127.0.0.1 udp
	read_stats
	expect "stat[express_packets] == 1"
}

# Every prefix of deep frames, and lengths that point past their ends.
truncated()
{
	local packet length streams

	for packet in "ipopts gre ip6 dstopts fragment ah" "vlan pppoe ip6 ip more=1 esp" \
		      "ip ip ip ip ip ip ip ip ip icmp"; do
		context=$packet streams=
		stalled mode auto express
		for ((length = 18; length < 210; length++)); do
			streams+=" cut: size=300 cut=$length $packet"
			(((length - 17) % 32)) && continue
			send "$streams"
			streams=
		done
		send cut: count=16 cut=40 ip ihl=0..15 udp \
			cut: count=16 cut=70 ip6 dstopts length=240..255 udp
		drain
		expect "stat[packets] + stat[drops] == 192 + 32" "stat[backlog] == 0"
	done
}

run_tests "$@"
