/* SPDX-License-Identifier: GPL-2.0 */
/* The outermost IP header of a packet, and its DS field. */
#ifndef _CHOKE_FLOW_PACKET_H
#define _CHOKE_FLOW_PACKET_H

#include <linux/hash.h>
#include <linux/if_arp.h>
#include <linux/if_vlan.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/ppp_defs.h>
#include <net/dsfield.h>
#include <net/inet_ecn.h>

#define CHOKE_MAX_VLAN_TAGS	4

struct choke_network_header {
	int offset;
	__be16 protocol;
	u32 scope;	/* the VLANs and the session that it lies in */
};

struct choke_pppoe_header {
	__be16 version_and_code;
	__be16 session;
	__be16 length;
	__be16 protocol;
};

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

static void choke_skip_vlan_tags(const struct sk_buff *skb,
				 struct choke_network_header *header)
{
	int tags;

	/* Bridges leave the network header before the tags, and VLAN devices
	 * after them, so only the frame's start can be trusted.
	 */
	if (skb->dev && skb->dev->type == ARPHRD_ETHER)
		header->offset = ETH_HLEN;

	for (tags = 0; tags < CHOKE_MAX_VLAN_TAGS; tags++) {
		struct vlan_hdr copy, *vlan;

		vlan = skb_header_pointer(skb, header->offset, sizeof(copy), &copy);
		if (!vlan)
			return;

		header->scope = choke_scope_add(header->scope,
						ntohs(vlan->h_vlan_TCI) & VLAN_VID_MASK);
		header->protocol = vlan->h_vlan_encapsulated_proto;
		header->offset += sizeof(copy);
		if (!eth_type_vlan(header->protocol))
			return;
	}
}

static void choke_skip_pppoe(const struct sk_buff *skb,
			     struct choke_network_header *header)
{
	struct choke_pppoe_header copy, *pppoe;

	pppoe = skb_header_pointer(skb, header->offset, sizeof(copy), &copy);
	if (!pppoe)
		return;

	header->scope = choke_scope_add(header->scope, ntohs(pppoe->session));
	header->offset += sizeof(copy);
	if (pppoe->protocol == htons(PPP_IP))
		header->protocol = htons(ETH_P_IP);
	else if (pppoe->protocol == htons(PPP_IPV6))
		header->protocol = htons(ETH_P_IPV6);
}

static struct choke_network_header
choke_find_network_header(const struct sk_buff *skb)
{
	struct choke_network_header header = {
		.offset = skb_network_offset(skb),
		.protocol = skb->protocol,
		.scope = choke_offloaded_vlan_scope(skb),
	};

	if (header.offset < 0)
		return (struct choke_network_header) {};

	if (eth_type_vlan(header.protocol))
		choke_skip_vlan_tags(skb, &header);
	if (header.protocol == htons(ETH_P_PPP_SES))
		choke_skip_pppoe(skb, &header);
	return header;
}

/* The linear data from the IP header on, or 0 if that has to be searched for. */
static inline u32 choke_linear_ip_len(const struct sk_buff *skb)
{
	int len = skb_tail_pointer(skb) - skb_network_header(skb);

	return choke_is_ip(skb->protocol) && len > 0 ? len : 0;
}

/* Copy up to @size bytes from the start of the IP header, and return how many. */
static inline u32 choke_copy_ip_headers(const struct sk_buff *skb, u8 *copy, int size)
{
	struct choke_network_header header = choke_find_network_header(skb);
	int len = min_t(int, size, skb->len - header.offset);

	if (!choke_is_ip(header.protocol) || len <= 0 ||
	    skb_copy_bits(skb, header.offset, copy, len))
		return 0;
	return len;
}

/* The DS field, or a negative value if the packet is not IP. */
static noinline int choke_packet_dsfield(const struct sk_buff *skb)
{
	struct choke_network_header header = choke_find_network_header(skb);
	u8 copy[2], *start;

	start = skb_header_pointer(skb, header.offset, sizeof(copy), copy);
	if (start && header.protocol == htons(ETH_P_IP))
		return start[1];
	if (start && header.protocol == htons(ETH_P_IPV6))
		return (u8)(start[0] << 4 | start[1] >> 4);
	return -1;
}

static inline bool choke_packet_is_ect(const struct sk_buff *skb)
{
	int dsfield = choke_packet_dsfield(skb);

	return dsfield >= 0 && !INET_ECN_is_not_ect(dsfield);
}

/* Like INET_ECN_set_ce(), which cannot see into PPPoE or a bridge's tags. */
static inline bool choke_packet_set_ce(struct sk_buff *skb)
{
	struct choke_network_header header = choke_find_network_header(skb);
	int linear = skb_headlen(skb) - header.offset;
	void *start = skb->data + header.offset;

	if (header.protocol == htons(ETH_P_IP) &&
	    linear >= (int)sizeof(struct iphdr))
		return IP_ECN_set_ce(start);
	if (header.protocol == htons(ETH_P_IPV6) &&
	    linear >= (int)sizeof(struct ipv6hdr))
		return IP6_ECN_set_ce(skb, start);
	return false;
}

#endif
