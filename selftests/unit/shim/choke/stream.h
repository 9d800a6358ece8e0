/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for the reading of streams: each flow is one. */
#ifndef _CHOKE_STREAM_H
#define _CHOKE_STREAM_H

#include <choke/tag.h>
#include <choke/kernel.h>

struct choke_stream {
	u32 tag;
	u32 datagram;
	u32 hosts;
};

static inline void choke_read_stream(struct choke_flow_key *key, const struct sk_buff *skb,
				     struct choke_stream *stream)
{
	*stream = (struct choke_stream) {
		.tag = skb->is_later_fragment ? 0 : choke_flow_tag(key, skb),
		.datagram = skb->datagram ? shim_tag(key, skb->datagram) : 0,
		.hosts = choke_host_tags(key, skb).src,
	};
}

static inline u32 choke_plain_stream(struct choke_flow_key *key, const struct sk_buff *skb)
{
	return skb->datagram ? 0 : choke_flow_tag(key, skb);
}

static inline u32 choke_plain_ipv4_stream(struct choke_flow_key *key, const struct sk_buff *skb)
{
	return choke_plain_stream(key, skb);
}

#endif
