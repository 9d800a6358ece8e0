/* SPDX-License-Identifier: GPL-2.0 */
/* GSO packets. */
#ifndef _CHOKE_GSO_H
#define _CHOKE_GSO_H

#include <choke/sched.h>

bool choke_may_stay_whole(struct Qdisc *sch, const struct sk_buff *skb);
struct sk_buff *choke_split(struct sk_buff *skb, bool keep_original);
void choke_measure_segment(struct Qdisc *sch, struct sk_buff *segment);
u32 choke_framed_gso_len(const struct choke_framing *framing, const struct sk_buff *skb,
			 u32 link_header);

static inline u32 choke_wire_len(const struct choke_shaper *shaper,
				 const struct sk_buff *skb)
{
	u32 link_header;

	if (!shaper->framed)
		return min(qdisc_pkt_len(skb), CHOKE_SHAPER_MAX_LEN);

	link_header = max(skb_network_offset(skb), 0);
	if (unlikely(skb_is_gso(skb)))
		return choke_framed_gso_len(&shaper->framing, skb, link_header);
	return choke_framed_len(&shaper->framing, qdisc_pkt_len(skb), link_header);
}

#endif
