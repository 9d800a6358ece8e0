/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for the search for the IP header. */
#ifndef _CHOKE_PACKET_H
#define _CHOKE_PACKET_H

#include <choke/kernel.h>

static inline const u8 *skb_network_header(const struct sk_buff *skb)
{
	return skb->linear ?: skb->ip;
}

static inline u32 choke_linear_ip_len(const struct sk_buff *skb)
{
	return skb->ip_len - skb->paged_len;
}

static inline u32 choke_copy_ip_headers(const struct sk_buff *skb, u8 *copy, int size)
{
	u32 len = min_t(u32, skb->ip_len, size);

	if (len)
		memcpy(copy, skb->ip, len);
	return len;
}

static inline bool choke_packet_is_ect(const struct sk_buff *skb)
{
	return skb->ect;
}

#endif
