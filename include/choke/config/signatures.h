/* SPDX-License-Identifier: GPL-2.0 */
/* Signatures as netlink attributes. */
#ifndef _CHOKE_CONFIG_SIGNATURES_H
#define _CHOKE_CONFIG_SIGNATURES_H

#include <net/netlink.h>

#include <choke/pattern.h>

/* What the statistics show of a signature. */
struct choke_signature_stats {
	struct choke_pattern pattern;
	u64 drops;
	u64 rate;
	u64 age_us;
};

static bool choke_put_prefix(struct sk_buff *skb, int type, int len_type,
			     const u8 *address, const u8 *mask, u32 size)
{
	u32 len = strnlen(mask, size);

	return len && (nla_put(skb, type, size, address) ||
		       (len < size && nla_put_u8(skb, len_type, len * BITS_PER_BYTE)));
}

static bool choke_put_pattern(struct sk_buff *skb, const struct choke_pattern *pattern)
{
	const struct choke_fields *value = &pattern->value, *mask = &pattern->mask;
	bool ipv6 = value->flags & CHOKE_IS_IPV6, ports = value->flags & CHOKE_HAS_PORTS;
	u32 size = ipv6 ? sizeof(struct in6_addr) : sizeof(struct in_addr);

	return nla_put_be16(skb, TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE,
			    htons(ipv6 ? ETH_P_IPV6 : ETH_P_IP)) ||
	       choke_put_prefix(skb, TCA_CHOKE_FAMILY_OFFENDER_SRC,
				TCA_CHOKE_FAMILY_OFFENDER_SRC_LEN, value->src, mask->src, size) ||
	       choke_put_prefix(skb, TCA_CHOKE_FAMILY_OFFENDER_DST,
				TCA_CHOKE_FAMILY_OFFENDER_DST_LEN, value->dst, mask->dst, size) ||
	       (mask->protocol &&
		nla_put_u8(skb, TCA_CHOKE_FAMILY_OFFENDER_PROTOCOL, value->protocol)) ||
	       (ports && mask->ports[0] &&
		nla_put(skb, TCA_CHOKE_FAMILY_OFFENDER_SPORT, sizeof(__be16), value->ports)) ||
	       (ports && mask->ports[2] &&
		nla_put(skb, TCA_CHOKE_FAMILY_OFFENDER_DPORT, sizeof(__be16), value->ports + 2)) ||
	       (mask->length[0] && nla_put_u32(skb, TCA_CHOKE_FAMILY_OFFENDER_LENGTH,
					       get_unaligned_be16(value->length))) ||
	       (value->flags & CHOKE_HAS_TCP_FLAGS &&
		nla_put_u8(skb, TCA_CHOKE_FAMILY_OFFENDER_TCP_FLAGS,
			   value->flags & CHOKE_TCP_FLAGS)) ||
	       (value->flags & CHOKE_IS_FRAGMENT &&
		nla_put_flag(skb, TCA_CHOKE_FAMILY_OFFENDER_FRAGMENT));
}

static int choke_put_figure(struct sk_buff *skb, int type, u64 value)
{
	return nla_put_u64_64bit(skb, type, value, TCA_CHOKE_FAMILY_OFFENDER_PAD);
}

static bool choke_put_signatures(struct sk_buff *skb,
				 const struct choke_signature_stats *signatures, u32 count)
{
	struct nlattr *list = nla_nest_start(skb, TCA_CHOKE_FAMILY_STATS_SIGNATURES);
	u32 i;

	if (!list)
		return true;

	for (i = 0; i < count; i++) {
		struct nlattr *entry = nla_nest_start(skb, i + 1);

		if (!entry || choke_put_pattern(skb, &signatures[i].pattern) ||
		    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_RATE, signatures[i].rate) ||
		    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_AGE, signatures[i].age_us) ||
		    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_DROPS, signatures[i].drops))
			return true;
		nla_nest_end(skb, entry);
	}
	nla_nest_end(skb, list);
	return false;
}

#endif
