// SPDX-License-Identifier: GPL-2.0
/* Finding the IP header behind VLAN tags, PPPoE and MPLS, and its DS field. */

#include <linux/icmp.h>
#include <linux/icmpv6.h>
#include <linux/if_arp.h>
#include <linux/if_pppox.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/mpls.h>
#include <linux/ppp_defs.h>
#include <net/dsfield.h>
#include <net/mpls.h>

#include <choke/packet.h>

#define CHOKE_MAX_VLAN_TAGS	4

static void choke_skip_vlan_tags(const struct sk_buff *skb, struct choke_network_header *header)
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

static void choke_skip_pppoe(const struct sk_buff *skb, struct choke_network_header *header)
{
	__be16 copy[PPPOE_SES_HLEN / sizeof(__be16)], protocol;
	const struct pppoe_hdr *pppoe;

	pppoe = skb_header_pointer(skb, header->offset, sizeof(copy), copy);
	if (!pppoe)
		return;

	header->scope = choke_scope_add(header->scope, ntohs(pppoe->sid));
	header->offset += sizeof(copy);
	protocol = *(const __be16 *)(pppoe + 1);
	if (protocol == htons(PPP_IP))
		header->protocol = htons(ETH_P_IP);
	else if (protocol == htons(PPP_IPV6))
		header->protocol = htons(ETH_P_IPV6);
}

struct choke_network_header choke_find_network_header(const struct sk_buff *skb)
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

/* Copy up to @size bytes from the start of the IP header, and return how many. */
u32 choke_copy_ip_headers(const struct sk_buff *skb, u8 *copy, int size)
{
	struct choke_network_header header = choke_find_network_header(skb);
	int len = min_t(int, size, skb->len - header.offset);

	if (!choke_is_ip(header.protocol) || len <= 0 ||
	    skb_copy_bits(skb, header.offset, copy, len))
		return 0;
	return len;
}

static int choke_read_dsfield(const u8 *start, __be16 protocol)
{
	if (protocol == htons(ETH_P_IP))
		return start[1];
	return protocol == htons(ETH_P_IPV6) ? (u8)(start[0] << 4 | start[1] >> 4) : -1;
}

/* The DS field, or a negative value if the packet is not IP. */
int choke_packet_dsfield(const struct sk_buff *skb)
{
	struct choke_network_header header;
	u8 copy[2], *start;

	if (likely(choke_linear_ip_len(skb) >= sizeof(copy)))
		return choke_read_dsfield(skb_network_header(skb), skb->protocol);

	header = choke_find_network_header(skb);
	start = skb_header_pointer(skb, header.offset, sizeof(copy), copy);
	return start ? choke_read_dsfield(start, header.protocol) : -1;
}

/* Clear the DSCP and keep the ECN field. This may move the packet's data. */
void choke_packet_wash(struct sk_buff *skb)
{
	struct choke_network_header header;
	bool ipv4;
	__be32 old;
	void *ip;

	if (choke_packet_dsfield(skb) <= INET_ECN_MASK)
		return;

	header = choke_find_network_header(skb);
	ipv4 = header.protocol == htons(ETH_P_IP);
	if (!choke_is_ip(header.protocol) ||
	    skb_ensure_writable(skb, header.offset +
				     (ipv4 ? sizeof(struct iphdr) : sizeof(struct ipv6hdr))))
		return;

	ip = skb->data + header.offset;
	if (ipv4) {
		ipv4_change_dsfield(ip, INET_ECN_MASK, 0);
		return;
	}
	/* No header checksum makes up for this, so the device's sum of the packet must. */
	old = get_unaligned((__be32 *)ip);
	ipv6_change_dsfield(ip, INET_ECN_MASK, 0);
	if (skb->ip_summed == CHECKSUM_COMPLETE)
		skb->csum = csum_add(csum_sub(skb->csum, (__force __wsum)old),
				     (__force __wsum)get_unaligned((__be32 *)ip));
}

/* Like INET_ECN_set_ce(), which cannot see into PPPoE or a bridge's tags. */
bool choke_packet_set_ce(struct sk_buff *skb)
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

/* Labels become part of the scope, as VLAN ids do. Nothing names what lies
 * behind them, so its first four bits must say that it is IP. An entropy label
 * stands for a flow, and counts only if @flows do.
 */
void choke_skip_mpls(const struct sk_buff *skb, struct choke_network_header *header, bool flows)
{
	u32 depth, entry = 0, label = 0;
	u8 copy, *version;

	for (depth = 0; !(entry & MPLS_LS_S_MASK); depth++) {
		bool is_entropy = label == MPLS_LABEL_ENTROPY;
		__be32 wire;

		if (depth == FLOW_DIS_MPLS_MAX ||
		    skb_copy_bits(skb, header->offset, &wire, sizeof(wire)))
			return;
		entry = ntohl(wire);
		label = (entry & MPLS_LS_LABEL_MASK) >> MPLS_LS_LABEL_SHIFT;
		if (flows || !is_entropy)
			header->scope = choke_scope_add(header->scope, label);
		header->offset += sizeof(wire);
	}

	version = skb_header_pointer(skb, header->offset, sizeof(copy), &copy);
	if (version && *version >> 4 == 4)
		header->protocol = htons(ETH_P_IP);
	else if (version && *version >> 4 == 6)
		header->protocol = htons(ETH_P_IPV6);
}

/* The identifier of an echo request or reply, or 0. Both versions of ICMP have
 * it in the same place.
 */
__be16 choke_echo_id(const struct sk_buff *skb, int offset, u8 protocol)
{
	struct icmphdr copy, *icmp;
	bool is_echo;

	icmp = skb_header_pointer(skb, offset, sizeof(copy), &copy);
	if (!icmp)
		return 0;
	if (protocol == IPPROTO_ICMP)
		is_echo = icmp->type == ICMP_ECHO || icmp->type == ICMP_ECHOREPLY;
	else
		is_echo = icmp->type == ICMPV6_ECHO_REQUEST || icmp->type == ICMPV6_ECHO_REPLY;
	return is_echo ? icmp->un.echo.id : 0;
}
