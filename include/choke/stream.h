/* SPDX-License-Identifier: GPL-2.0 */
/* Streams: packets that a receiver expects in order.
 *
 * A flow tag says who shares the link, and so goes by the key, by conntrack and
 * by the hash that a packet carries. The receiver sees none of these. To it an
 * IPsec SA or a WireGuard peer is one sequence, whatever is inside. So a stream
 * goes by the headers on the wire alone.
 */
#ifndef _CHOKE_STREAM_H
#define _CHOKE_STREAM_H

#include <choke/tag.h>

/* All three are tags, or 0. */
struct choke_stream {
	u32 tag;	/* 0 for a fragment that does not tell */
	u32 datagram;	/* the same for all of its fragments; 0 if it is whole */
	u32 hosts;	/* the two outermost addresses */
};

void choke_read_stream(const struct choke_flow_key *key, const struct sk_buff *skb,
		       struct choke_stream *stream);
u32 choke_plain_ipv6_stream(const struct choke_flow_key *key, const struct ipv6hdr *ip);

static inline u32 choke_stream_tag(const struct choke_flow_key *key, u64 hosts, __be32 id,
				   u8 protocol)
{
	return choke_hash_flow(&key->hash, hosts, id, protocol * GOLDEN_RATIO_32);
}

/* For whole TCP and UDP, these two give the tag that choke_read_stream() would. Else 0. */
static inline u32 choke_plain_ipv4_stream(const struct choke_flow_key *key,
					  const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);

	if (unlikely(!choke_is_plain_ipv4(skb)))
		return 0;
	return choke_stream_tag(key, choke_hash_hosts(&key->hash, 0, ip->saddr, ip->daddr),
				*(const __be32 *)(ip + 1), ip->protocol);
}

static inline u32 choke_plain_stream(const struct choke_flow_key *key, const struct sk_buff *skb)
{
	if (choke_is_plain_ipv6(skb))
		return choke_plain_ipv6_stream(key, ipv6_hdr(skb));
	return choke_plain_ipv4_stream(key, skb);
}

#endif
