/* SPDX-License-Identifier: GPL-2.0 */
/* Flow tags: 31 keyed bits and a set low bit, which tells a tag from none.
 *
 * The hash that a packet carries cannot name its flow alone. IPsec leaves the
 * tunnel's hash on what it decrypts, some NICs ignore UDP's ports, and a TCP
 * socket picks a new hash at each time-out. Yet only that hash tells apart the
 * flows inside an encrypted tunnel. So the headers always count, and the hash
 * counts as well for all but TCP.
 */
#ifndef _CHOKE_TAG_H
#define _CHOKE_TAG_H

#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/siphash.h>
#include <net/ip.h>

#include <choke/hash.h>
#include <choke/packet.h>

struct choke_flow_key {
	/* ETH_P_IP, or no ethertype at all for a host key: two tests in one. */
	u32 mixed_ethertype;
	u8 kind;		/* enum tc_choke_family_key */
	bool nat;
	struct choke_hash_key hash;
	hsiphash_key_t siphash;
};

void choke_flow_key_init(struct choke_flow_key *key, u32 kind, bool nat);
struct choke_host_tags choke_host_tags(const struct choke_flow_key *key, const struct sk_buff *skb);
u32 choke_slow_tag(const struct choke_flow_key *key, const struct sk_buff *skb);

/* Do the ports follow the IP header directly, in the linear data? */
static inline bool choke_has_room_for_ports(const struct sk_buff *skb,
					    size_t header_size)
{
	return skb->network_header + header_size + sizeof(__be32) <=
	       (size_t)(skb_tail_pointer(skb) - skb->head);
}

static inline bool choke_is_tcp_or_udp(u8 protocol)
{
	return protocol == IPPROTO_UDP || protocol == IPPROTO_TCP;
}

/* Is it of @protocol, and no fragment? The two fields lie in one word. */
static inline bool choke_is_whole(const struct iphdr *ip, u8 protocol)
{
	__be32 word = get_unaligned((const __be32 *)&ip->frag_off);

	return (word & htonl((IP_MF | IP_OFFSET) << 16 | 0xff)) == htonl(protocol);
}

static inline bool choke_has_plain_ipv4_header(const struct sk_buff *skb)
{
	/* version 4, five words long */
	return likely(choke_has_room_for_ports(skb, sizeof(struct iphdr))) &&
	       likely(*skb_network_header(skb) == 0x45);
}

static inline bool choke_is_plain_ipv4(const struct sk_buff *skb)
{
	return likely(skb->protocol == htons(ETH_P_IP)) && choke_has_plain_ipv4_header(skb) &&
	       (choke_is_whole(ip_hdr(skb), IPPROTO_UDP) ||
		choke_is_whole(ip_hdr(skb), IPPROTO_TCP));
}

static inline bool choke_is_plain_ipv6(const struct sk_buff *skb)
{
	return skb->protocol == htons(ETH_P_IPV6) &&
	       choke_has_room_for_ports(skb, sizeof(struct ipv6hdr)) &&
	       choke_is_tcp_or_udp(ipv6_hdr(skb)->nexthdr);
}

static inline u32 choke_mixed_ipv4_tag(const struct choke_flow_key *key,
				       const struct iphdr *ip, u32 rest)
{
	return choke_hash_flow(&key->hash, choke_hash_hosts(&key->hash, 0, ip->saddr, ip->daddr),
			       *(const __be32 *)(ip + 1), rest);
}

static inline u64 choke_mix_ipv6_hosts(const struct choke_flow_key *key, const struct ipv6hdr *ip)
{
	u64 hosts = 0;
	u32 i;

	for (i = 0; i < ARRAY_SIZE(ip->saddr.s6_addr32); i++)
		hosts += choke_hash_hosts(&key->hash, i, ip->saddr.s6_addr32[i],
					  ip->daddr.s6_addr32[i]);
	return hosts;
}

static inline u32 choke_flow_tag(const struct choke_flow_key *key,
				 const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);

	if (likely(skb->l4_hash || skb->sw_hash) &&
	    likely((__force u16)skb->protocol == key->mixed_ethertype) &&
	    likely(choke_has_plain_ipv4_header(skb))) {
		if (choke_is_whole(ip, IPPROTO_UDP))
			return choke_mixed_ipv4_tag(key, ip, skb->hash);
		if (likely(choke_is_whole(ip, IPPROTO_TCP)))
			return choke_mixed_ipv4_tag(key, ip, choke_offloaded_vlan_scope(skb));
	}
	return choke_slow_tag(key, skb);
}

#endif
