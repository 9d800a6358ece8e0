// SPDX-License-Identifier: GPL-2.0
/* Reading a packet's flow with the kernel's dissector, and undoing NAT. */

#include <linux/if_arp.h>
#include <linux/jhash.h>
#include <net/flow_dissector.h>
#include <net/ip.h>
#include <net/mpls.h>
#include <net/netfilter/nf_conntrack.h>

#include <choke/dissect.h>
#include <choke/fields.h>
#include <choke/packet.h>

static void choke_read_hosts(const struct sk_buff *skb, const struct choke_network_header *header,
			     struct choke_flow *flow)
{
	union {
		struct iphdr v4;
		struct ipv6hdr v6;
	} copy, *ip;

	if (header->protocol == htons(ETH_P_IP)) {
		ip = skb_header_pointer(skb, header->offset, sizeof(copy.v4), &copy);
		if (!ip)
			return;
		flow->src.ip = ip->v4.saddr;
		flow->dst.ip = ip->v4.daddr;
	} else if (header->protocol == htons(ETH_P_IPV6)) {
		ip = skb_header_pointer(skb, header->offset, sizeof(copy.v6), &copy);
		if (!ip)
			return;
		flow->src.in6 = ip->v6.saddr;
		flow->dst.in6 = ip->v6.daddr;
	}
}

static void choke_read_macs(const struct sk_buff *skb, struct choke_flow *flow)
{
	struct ethhdr copy, *eth;

	if (!skb->dev || skb->dev->type != ARPHRD_ETHER)
		return;
	eth = skb_header_pointer(skb, 0, sizeof(copy), &copy);
	if (!eth)
		return;
	memcpy(&flow->src, eth->h_source, ETH_ALEN);
	memcpy(&flow->dst, eth->h_dest, ETH_ALEN);
}

/* The tunnel becomes part of the scope: two may carry the same private nets. */
static void choke_enter_tunnel(struct choke_flow *flow, const struct flow_keys *keys)
{
	flow->scope = jhash2(flow->src.all, ARRAY_SIZE(flow->src.all),
			     flow->scope + ntohl(keys->keyid.keyid));
	flow->scope = jhash2(flow->dst.all, ARRAY_SIZE(flow->dst.all),
			     flow->scope + keys->vlan.vlan_id);

	if (keys->control.addr_type == FLOW_DISSECTOR_KEY_IPV4_ADDRS) {
		flow->ethertype = htons(ETH_P_IP);
		memset(&flow->src, 0, sizeof(flow->src));
		memset(&flow->dst, 0, sizeof(flow->dst));
		flow->src.ip = keys->addrs.v4addrs.src;
		flow->dst.ip = keys->addrs.v4addrs.dst;
	} else if (keys->control.addr_type == FLOW_DISSECTOR_KEY_IPV6_ADDRS) {
		flow->ethertype = htons(ETH_P_IPV6);
		flow->src.in6 = keys->addrs.v6addrs.src;
		flow->dst.in6 = keys->addrs.v6addrs.dst;
	}
}

/* No fragment gives ports, the first included, so that a datagram stays one
 * flow. The IPv6 flow label is left out: a sender can change it freely.
 * Returns whether the flow is one inside a tunnel.
 */
static bool choke_read_transport(const struct sk_buff *skb,
				 const struct choke_network_header *header, struct choke_flow *flow)
{
	struct flow_keys keys = {};

	__skb_flow_dissect(NULL, skb, &flow_keys_dissector, &keys, skb->data,
			   header->protocol, header->offset, skb_headlen(skb), 0);

	flow->protocol = keys.basic.ip_proto;
	if (!(keys.control.flags & FLOW_DIS_IS_FRAGMENT)) {
		flow->ports.both = keys.ports.ports;
		flow->has_ports = choke_protocol_has_ports(flow->protocol);
		if (flow->protocol == IPPROTO_ICMP || flow->protocol == IPPROTO_ICMPV6)
			flow->ports.src = choke_echo_id(skb, keys.control.thoff, flow->protocol);
	}
	if (!(keys.control.flags & FLOW_DIS_ENCAPSULATION))
		return false;

	choke_enter_tunnel(flow, &keys);
	return true;
}

#if IS_ENABLED(CONFIG_NF_CONNTRACK)
static bool choke_is_whole_ipv4(const struct sk_buff *skb, int offset)
{
	struct iphdr copy, *ip = skb_header_pointer(skb, offset, sizeof(copy), &copy);

	return ip && !ip_is_fragment(ip);
}

/* Each end's own address is the source of the direction in which it sends.
 * Conntrack is reached through hooks, so its module need not be loaded.
 */
static void choke_undo_nat(const struct sk_buff *skb,
			   const struct choke_network_header *header,
			   struct choke_flow *flow)
{
	u16 family = flow->ethertype == htons(ETH_P_IP) ? NFPROTO_IPV4 : NFPROTO_IPV6;
	struct nf_conntrack_tuple back = {};
	struct nf_conntrack_man src, dst;
	enum ip_conntrack_info info;
	const struct nf_conn *ct;

	ct = nf_ct_get(skb, &info);
	if (ct) {
		if (nf_ct_is_template(ct) || !(ct->status & IPS_NAT_MASK))
			return;
		src = ct->tuplehash[CTINFO2DIR(info)].tuple.src;
		dst = ct->tuplehash[!CTINFO2DIR(info)].tuple.src;
	} else {
		/* On ingress, before netfilter: the lookup is for IPv4 only,
		 * and gives the tuple of the opposite direction. It goes by the
		 * ports, and so would part a first fragment from the rest.
		 */
		if (family != NFPROTO_IPV4 ||
		    header->offset != skb_network_offset(skb) ||
		    !choke_is_whole_ipv4(skb, header->offset) ||
		    !nf_ct_get_tuple_skb(&back, skb))
			return;
		src.u3 = back.dst.u3;
		src.u = (union nf_conntrack_man_proto) { .all = back.dst.u.all };
		dst = back.src;
	}

	/* A tunnel may have kept the entry of what it carries. */
	if (dst.l3num != family)
		return;

	flow->src = src.u3;
	flow->dst = dst.u3;
	if (flow->has_ports) {
		flow->ports.src = src.u.all;
		flow->ports.dst = dst.u.all;
	}
}
#else
static void choke_undo_nat(const struct sk_buff *skb,
			   const struct choke_network_header *header,
			   struct choke_flow *flow)
{
}
#endif

/* The hosts of a frame that is not IP are its MAC addresses. Host keys
 * stop at the outermost header, or a host could pose as many in a tunnel.
 */
void choke_dissect(const struct sk_buff *skb, u32 key, bool nat, struct choke_flow *flow)
{
	struct choke_network_header header = choke_find_network_header(skb);

	memset(flow, 0, sizeof(*flow));
	if (key == TC_CHOKE_FAMILY_KEY_NONE)
		return;
	if (eth_p_mpls(header.protocol))
		choke_skip_mpls(skb, &header, key == TC_CHOKE_FAMILY_KEY_FLOW);

	flow->ethertype = header.protocol;
	flow->scope = header.scope;
	if (choke_is_ip(header.protocol)) {
		choke_read_hosts(skb, &header, flow);
		if (key == TC_CHOKE_FAMILY_KEY_FLOW && choke_read_transport(skb, &header, flow))
			return;
		if (nat)
			choke_undo_nat(skb, &header, flow);
	} else {
		choke_read_macs(skb, flow);
	}

	if (key == TC_CHOKE_FAMILY_KEY_SRCHOST)
		memset(&flow->dst, 0, sizeof(flow->dst));
	if (key == TC_CHOKE_FAMILY_KEY_DSTHOST)
		memset(&flow->src, 0, sizeof(flow->src));
}
