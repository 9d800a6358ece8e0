// SPDX-License-Identifier: GPL-2.0
/* Tags of hosts, and of all packets but the commonest kind. */

#include <linux/random.h>

#include <choke/dissect.h>
#include <choke/tag.h>

/* Tags made before this mean nothing afterwards. */
void choke_flow_key_init(struct choke_flow_key *key, u32 kind, bool nat)
{
	*key = (struct choke_flow_key) { .mixed_ethertype = U32_MAX, .kind = kind, .nat = nat };
	if (kind == TC_CHOKE_FAMILY_KEY_FLOW)
		key->mixed_ethertype = (__force u16)htons(ETH_P_IP);
	get_random_bytes(&key->hash, sizeof(key->hash));
	get_random_bytes(&key->siphash, sizeof(key->siphash));
}

/* From the socket, the NIC's layer 4 or the dissector. Host keys ignore it. */
static bool choke_has_carried_hash(const struct choke_flow_key *key, const struct sk_buff *skb)
{
	return (skb->l4_hash || skb->sw_hash) && key->kind == TC_CHOKE_FAMILY_KEY_FLOW;
}

static u32 choke_ipv4_tag(const struct choke_flow_key *key, __be32 src, __be32 dst, __be32 ports,
			  u32 scope, u8 protocol)
{
	return hsiphash_4u32((__force u32)src, (__force u32)dst,
			     (__force u32)ports, scope + protocol,
			     &key->siphash) | 1;
}

static u32 choke_whole_tag(const struct choke_flow_key *key, const struct choke_flow *flow)
{
	return hsiphash(flow, sizeof(*flow), &key->siphash) | 1;
}

static noinline u32 choke_dissected_tag(const struct choke_flow_key *key, const struct sk_buff *skb)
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

static noinline u32 choke_mixed_ipv6_tag(const struct choke_flow_key *key,
					 const struct sk_buff *skb)
{
	const struct ipv6hdr *ip = ipv6_hdr(skb);
	u32 rest = ip->nexthdr == IPPROTO_TCP ? choke_offloaded_vlan_scope(skb) : skb->hash;

	return choke_hash_flow(&key->hash, choke_mix_ipv6_hosts(key, ip), *(const __be32 *)(ip + 1),
			       rest);
}

static struct choke_host_tags choke_hash_ends(const struct choke_flow_key *key, const __be32 *src,
					      const __be32 *dst, u32 words, u32 scope)
{
	return (struct choke_host_tags) {
		.src = choke_hash_host(&key->hash, src, words, scope),
		.dst = choke_hash_host(&key->hash, dst, words, scope),
	};
}

static noinline struct choke_host_tags choke_dissected_host_tags(const struct choke_flow_key *key,
								 const struct sk_buff *skb)
{
	struct choke_flow flow;

	choke_dissect(skb, TC_CHOKE_FAMILY_KEY_HOSTS, key->nat, &flow);
	return choke_hash_ends(key, flow.src.ip6, flow.dst.ip6,
			       flow.ethertype == htons(ETH_P_IP) ? 1 : 4, flow.scope);
}

/* The tags of the two ends, whatever tells flows apart. */
struct choke_host_tags choke_host_tags(const struct choke_flow_key *key, const struct sk_buff *skb)
{
	u32 scope = choke_offloaded_vlan_scope(skb);
	const struct ipv6hdr *ip6 = ipv6_hdr(skb);
	const struct iphdr *ip = ip_hdr(skb);

	if (key->nat)
		return choke_dissected_host_tags(key, skb);
	if (skb->protocol == htons(ETH_P_IP) && choke_has_plain_ipv4_header(skb))
		return choke_hash_ends(key, &ip->saddr, &ip->daddr, 1, scope);
	if (choke_is_plain_ipv6(skb))
		return choke_hash_ends(key, ip6->saddr.s6_addr32, ip6->daddr.s6_addr32, 4, scope);
	return choke_dissected_host_tags(key, skb);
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
 * that it would give, for about 500 instructions less.
 */
u32 choke_slow_tag(const struct choke_flow_key *key, const struct sk_buff *skb)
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
