/* SPDX-License-Identifier: GPL-2.0 */
/* Flow tags: 31 keyed bits and a set low bit, which tells a tag from none.
 *
 * The hash that a packet carries cannot name its flow alone. IPsec leaves the
 * tunnel's hash on what it decrypts, some NICs ignore UDP's ports, and a TCP
 * socket picks a new hash at each time-out. Yet only that hash tells apart the
 * flows inside an encrypted tunnel. So the headers always count, and the hash
 * counts as well for all but TCP.
 */
#ifndef _CHOKE_FLOW_TAG_H
#define _CHOKE_FLOW_TAG_H

#include <linux/random.h>
#include <linux/siphash.h>

#include <choke/flow/dissect.h>
#include <choke/flow/packet.h>

/* Of 32 bits: two IPv6 addresses, the ports, and one for the rest. */
#define CHOKE_TAG_WORDS	10

struct choke_flow_key {
	u8 kind;		/* enum tc_choke_family_key */
	bool nat;
	struct {
		u64 addends[CHOKE_TAG_WORDS];
		hsiphash_key_t siphash;
	} secret;
};

/* Tags made before this mean nothing afterwards. */
static inline void choke_flow_key_init(struct choke_flow_key *key, u32 kind,
				       bool nat)
{
	*key = (struct choke_flow_key) { .kind = kind, .nat = nat };
	get_random_bytes(&key->secret, sizeof(key->secret));
}

/* From the socket, the NIC's layer 4 or the dissector. Host keys ignore it. */
static inline bool choke_has_carried_hash(const struct choke_flow_key *key,
					  const struct sk_buff *skb)
{
	return (skb->l4_hash || skb->sw_hash) && key->kind == TC_CHOKE_FAMILY_KEY_FLOW;
}

static inline u32 choke_ipv4_tag(const struct choke_flow_key *key, __be32 src,
				 __be32 dst, __be32 ports, u32 scope,
				 u8 protocol)
{
	return hsiphash_4u32((__force u32)src, (__force u32)dst,
			     (__force u32)ports, scope + protocol,
			     &key->secret.siphash) | 1;
}

static inline u32 choke_whole_tag(const struct choke_flow_key *key,
				  const struct choke_flow *flow)
{
	return hsiphash(flow, sizeof(*flow), &key->secret.siphash) | 1;
}

static noinline u32 choke_dissected_tag(const struct choke_flow_key *key,
					const struct sk_buff *skb)
{
	struct choke_flow flow;

	choke_dissect(skb, key->kind, key->nat, &flow);
	if (choke_has_carried_hash(key, skb) && flow.protocol != IPPROTO_TCP)
		flow.scope += skb->hash;
	if (flow.ethertype != htons(ETH_P_IP))
		return choke_whole_tag(key, &flow);
	return choke_ipv4_tag(key, flow.src.ip, flow.dst.ip, flow.ports.both,
			      flow.scope, flow.protocol);
}

/* Do the ports follow the IP header directly, in the linear data? */
static inline bool choke_has_room_for_ports(const struct sk_buff *skb,
					    size_t header_size)
{
	return skb_network_header(skb) + header_size + sizeof(__be32) <=
	       skb_tail_pointer(skb);
}

static inline bool choke_is_tcp_or_udp(u8 protocol)
{
	return protocol == IPPROTO_UDP || protocol == IPPROTO_TCP;
}

static inline bool choke_is_plain_ipv4(const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);

	return skb->protocol == htons(ETH_P_IP) &&
	       choke_has_room_for_ports(skb, sizeof(*ip)) && ip->ihl == 5 &&
	       !ip_is_fragment(ip) && choke_is_tcp_or_udp(ip->protocol);
}

static inline bool choke_is_plain_ipv6(const struct sk_buff *skb)
{
	return skb->protocol == htons(ETH_P_IPV6) &&
	       choke_has_room_for_ports(skb, sizeof(struct ipv6hdr)) &&
	       choke_is_tcp_or_udp(ipv6_hdr(skb)->nexthdr);
}

/* The top half of a sum of these is a universal hash of the words, at one
 * multiplication for each pair.
 */
static inline u64 choke_mix_pair(const struct choke_flow_key *key, u32 pair,
				 __be32 first, u32 second)
{
	const u64 *addends = &key->secret.addends[2 * pair];

	return (addends[0] + (__force u32)first) * (addends[1] + second);
}

static inline u64 choke_mix_hosts(const struct choke_flow_key *key, u32 pair,
				  __be32 src, __be32 dst)
{
	return choke_mix_pair(key, pair, src, (__force u32)dst);
}

static inline u32 choke_mixed_tag(const struct choke_flow_key *key,
				  const struct sk_buff *skb, u64 hosts,
				  u8 protocol, const __be32 *ports)
{
	u32 rest = protocol == IPPROTO_TCP ? choke_offloaded_vlan_scope(skb) : skb->hash;

	return (hosts + choke_mix_pair(key, 0, *ports, rest)) >> 32 | 1;
}

static inline u32 choke_mixed_ipv4_tag(const struct choke_flow_key *key,
				       const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);

	return choke_mixed_tag(key, skb, choke_mix_hosts(key, 1, ip->saddr, ip->daddr),
			       ip->protocol, (const __be32 *)(ip + 1));
}

static noinline u32 choke_mixed_ipv6_tag(const struct choke_flow_key *key,
					 const struct sk_buff *skb)
{
	const struct ipv6hdr *ip = ipv6_hdr(skb);
	u64 hosts = 0;
	u32 i;

	for (i = 0; i < ARRAY_SIZE(ip->saddr.s6_addr32); i++)
		hosts += choke_mix_hosts(key, 1 + i, ip->saddr.s6_addr32[i],
					 ip->daddr.s6_addr32[i]);
	return choke_mixed_tag(key, skb, hosts, ip->nexthdr, (const __be32 *)(ip + 1));
}

static noinline u32 choke_plain_ipv6_tag(const struct choke_flow_key *key,
					 const struct sk_buff *skb)
{
	const struct ipv6hdr *ip = ipv6_hdr(skb);
	struct choke_flow flow = {
		.src.in6 = ip->saddr,
		.dst.in6 = ip->daddr,
		.ports.both = *(const __be32 *)(ip + 1),
		.scope = choke_offloaded_vlan_scope(skb),
		.protocol = ip->nexthdr,
		.ethertype = htons(ETH_P_IPV6),
		.has_ports = true,
	};

	return choke_whole_tag(key, &flow);
}

/* Plain TCP and UDP skip the dissector. Without a carried hash, they get the tag
 * that it would give.
 */
static noinline u32 choke_slow_tag(const struct choke_flow_key *key,
				   const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);

	if (choke_has_carried_hash(key, skb))
		return choke_is_plain_ipv6(skb) ? choke_mixed_ipv6_tag(key, skb) :
						  choke_dissected_tag(key, skb);
	if (key->kind != TC_CHOKE_FAMILY_KEY_FLOW || key->nat)
		return choke_dissected_tag(key, skb);

	if (choke_is_plain_ipv4(skb))
		return choke_ipv4_tag(key, ip->saddr, ip->daddr,
				      *(const __be32 *)(ip + 1),
				      choke_offloaded_vlan_scope(skb),
				      ip->protocol);
	if (choke_is_plain_ipv6(skb))
		return choke_plain_ipv6_tag(key, skb);
	return choke_dissected_tag(key, skb);
}

static inline u32 choke_flow_tag(const struct choke_flow_key *key,
				 const struct sk_buff *skb)
{
	if (likely(choke_has_carried_hash(key, skb) && choke_is_plain_ipv4(skb)))
		return choke_mixed_ipv4_tag(key, skb);
	return choke_slow_tag(key, skb);
}

#endif
