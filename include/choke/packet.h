/* SPDX-License-Identifier: GPL-2.0 */
/* The outermost IP header of a packet, and its DS field. */
#ifndef _CHOKE_PACKET_H
#define _CHOKE_PACKET_H

#include <linux/hash.h>
#include <linux/if_vlan.h>
#include <net/inet_ecn.h>

#include <choke/kernel.h>

struct choke_network_header {
	int offset;
	__be16 protocol;
	u32 scope;	/* the VLANs and the session that it lies in */
};

struct choke_network_header choke_find_network_header(const struct sk_buff *skb);
u32 choke_copy_ip_headers(const struct sk_buff *skb, u8 *copy, int size);
int choke_packet_dsfield(const struct sk_buff *skb);
bool choke_packet_set_ce(struct sk_buff *skb);
void choke_packet_wash(struct sk_buff *skb);
void choke_skip_mpls(const struct sk_buff *skb, struct choke_network_header *header, bool flows);
__be16 choke_echo_id(const struct sk_buff *skb, int offset, u8 protocol);

static inline bool choke_is_ip(__be16 protocol)
{
	return protocol == htons(ETH_P_IP) || protocol == htons(ETH_P_IPV6);
}

static inline u32 choke_scope_add(u32 scope, u32 id)
{
	return (scope + id) * GOLDEN_RATIO_32;
}

static inline u32 choke_offloaded_vlan_scope(const struct sk_buff *skb)
{
	if (!skb_vlan_tag_present(skb))
		return 0;
	return choke_scope_add(0, skb_vlan_tag_get_id(skb));
}

/* The linear data from the IP header on, or 0 if that has to be searched for. */
static inline u32 choke_linear_ip_len(const struct sk_buff *skb)
{
	int len = skb_tail_pointer(skb) - skb_network_header(skb);

	return likely(len > 0 && choke_is_ip(skb->protocol)) ? len : 0;
}

static inline bool choke_packet_is_ect(const struct sk_buff *skb)
{
	int dsfield = choke_packet_dsfield(skb);

	return dsfield >= 0 && !INET_ECN_is_not_ect(dsfield);
}

#endif
