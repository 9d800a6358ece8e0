/* SPDX-License-Identifier: GPL-2.0 */
/* Flow tags: 31 keyed bits and a set low bit, which tells a tag from none. */
#ifndef _CHOKE_FLOW_TAG_H
#define _CHOKE_FLOW_TAG_H

#include <linux/random.h>
#include <linux/siphash.h>

#include <choke/flow/dissect.h>
#include <choke/flow/packet.h>

struct choke_flow_key {
	/* A secret and 1, or both 0 if the key is not the whole flow. */
	u64 carried_multiplier;
	u32 carried_low_bit;
	u8 kind;		/* enum tc_choke_family_key */
	bool nat;
	hsiphash_key_t secret;
};

/* Tags made before this mean nothing afterwards. */
static inline void choke_flow_key_init(struct choke_flow_key *key, u32 kind,
				       bool nat)
{
	*key = (struct choke_flow_key) { .kind = kind, .nat = nat };
	if (kind == TC_CHOKE_FAMILY_KEY_FLOW) {
		key->carried_multiplier = get_random_u64() | 1;
		key->carried_low_bit = 1;
	}
	get_random_bytes(&key->secret, sizeof(key->secret));
}

/* The tag that costs nothing, or 0. A hash from the socket, the NIC's layer 4
 * or the dissector is trusted, and only it can tell apart the flows inside an
 * encrypted tunnel.
 */
static inline u32 choke_carried_tag(const struct choke_flow_key *key,
				    const struct sk_buff *skb)
{
	if (!skb->l4_hash && !skb->sw_hash)
		return 0;
	return (skb->hash * key->carried_multiplier) >> 32 | key->carried_low_bit;
}

static inline u32 choke_ipv4_tag(const struct choke_flow_key *key, __be32 src,
				 __be32 dst, __be32 ports, u32 scope,
				 u8 protocol)
{
	return hsiphash_4u32((__force u32)src, (__force u32)dst,
			     (__force u32)ports, scope + protocol,
			     &key->secret) | 1;
}

static inline u32 choke_whole_tag(const struct choke_flow_key *key,
				  const struct choke_flow *flow)
{
	return hsiphash(flow, sizeof(*flow), &key->secret) | 1;
}

static noinline u32 choke_dissected_tag(const struct choke_flow_key *key,
					const struct sk_buff *skb)
{
	struct choke_flow flow;

	choke_dissect(skb, key->kind, key->nat, &flow);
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

/* Plain TCP and UDP skip the dissector, and get the tag that it would give. */
static noinline u32 choke_flow_tag(const struct choke_flow_key *key,
				   const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);
	u32 tag = choke_carried_tag(key, skb);

	if (tag)
		return tag;
	if (key->kind != TC_CHOKE_FAMILY_KEY_FLOW || key->nat)
		return choke_dissected_tag(key, skb);

	if (skb->protocol == htons(ETH_P_IP) &&
	    choke_has_room_for_ports(skb, sizeof(*ip)) && ip->ihl == 5 &&
	    !ip_is_fragment(ip) && choke_is_tcp_or_udp(ip->protocol))
		return choke_ipv4_tag(key, ip->saddr, ip->daddr,
				      *(const __be32 *)(ip + 1),
				      choke_offloaded_vlan_scope(skb),
				      ip->protocol);

	if (skb->protocol == htons(ETH_P_IPV6) &&
	    choke_has_room_for_ports(skb, sizeof(struct ipv6hdr)) &&
	    choke_is_tcp_or_udp(ipv6_hdr(skb)->nexthdr))
		return choke_plain_ipv6_tag(key, skb);

	return choke_dissected_tag(key, skb);
}

#endif
