/* SPDX-License-Identifier: GPL-2.0 */
/* The benchmark's packets. They are made ready outside the timed code. */
#ifndef _BENCH_TRAFFIC_H
#define _BENCH_TRAFFIC_H

#include <linux/etherdevice.h>
#include <linux/jhash.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/prandom.h>
#include <linux/udp.h>
#include <net/ip.h>
#include <net/ipv6.h>
#include <net/sch_generic.h>

#define TRAFFIC_HEADERS	64

struct traffic {
	struct net_device *dev;
	u32 flows;
	u32 flooded;	/* arrivals in three that come from one more flow */
	u32 forged;	/* or from so many, at random */
	u32 hosts;	/* at each end, over which IPv4 flows are dealt */
	u32 size;
	u32 priority_classes;
	bool ipv6;
	bool hashed;

	struct rnd_state random;
	struct sk_buff *spare;
	struct page *payload;
	u32 made;
};

static struct sk_buff *traffic_alloc(struct traffic *traffic)
{
	struct sk_buff *skb = alloc_skb(NET_SKB_PAD + TRAFFIC_HEADERS, GFP_KERNEL);
	u32 rest = traffic->size - TRAFFIC_HEADERS;

	if (!skb)
		return NULL;

	skb_reserve(skb, NET_SKB_PAD);
	skb_put_zero(skb, TRAFFIC_HEADERS);
	skb_reset_mac_header(skb);
	skb_set_network_header(skb, ETH_HLEN);
	if (rest) {
		get_page(traffic->payload);
		skb_add_rx_frag(skb, 0, traffic->payload, 0, rest, rest);
	}
	return skb;
}

static struct udphdr *traffic_write_ipv4(struct sk_buff *skb, u32 flow, u32 hosts)
{
	struct iphdr *ip = ip_hdr(skb);

	*ip = (struct iphdr) {
		.version = 4,
		.ihl = 5,
		.tot_len = htons(skb->len - ETH_HLEN),
		.ttl = 64,
		.protocol = IPPROTO_UDP,
		.saddr = htonl(0x0a010100 + flow / 1000 + flow % hosts),
		.daddr = htonl(0x0a020002 + flow % hosts),
	};
	ip_send_check(ip);
	skb->protocol = htons(ETH_P_IP);
	return (struct udphdr *)(ip + 1);
}

static struct udphdr *traffic_write_ipv6(struct sk_buff *skb, u32 flow)
{
	struct ipv6hdr *ip = ipv6_hdr(skb);

	*ip = (struct ipv6hdr) {
		.version = 6,
		.payload_len = htons(skb->len - ETH_HLEN - sizeof(*ip)),
		.nexthdr = IPPROTO_UDP,
		.hop_limit = 64,
	};
	ipv6_addr_set(&ip->saddr, htonl(0x20010db8), 0, 0, htonl(flow / 1000));
	ipv6_addr_set(&ip->daddr, htonl(0x20010db8), htonl(1), 0, htonl(2));
	skb->protocol = htons(ETH_P_IPV6);
	return (struct udphdr *)(ip + 1);
}

static u32 traffic_below(struct traffic *traffic, u32 bound)
{
	return reciprocal_scale(prandom_u32_state(&traffic->random), bound);
}

/* The most recently used skb comes back first, as from the slab allocator. */
static struct sk_buff *traffic_next(struct traffic *traffic)
{
	struct sk_buff *skb = traffic->spare ?: traffic_alloc(traffic);
	struct udphdr *udp;
	u32 flow = 0;

	if (!skb)
		return NULL;
	traffic->spare = skb->next;

	if (traffic->made++ % 3 >= traffic->flooded)
		flow = 1 + traffic_below(traffic, traffic->flows);
	else if (traffic->forged)
		flow = SZ_1K + traffic_below(traffic, traffic->forged);
	udp = traffic->ipv6 ? traffic_write_ipv6(skb, flow) :
			      traffic_write_ipv4(skb, flow, traffic->hosts);
	udp->source = htons(10000 + flow % 1000);
	udp->dest = htons(9);
	eth_hdr(skb)->h_proto = skb->protocol;

	skb->next = NULL;
	skb->prev = NULL;
	skb->dev = traffic->dev;
	if (traffic->priority_classes > 1)
		skb->priority = TC_H_MAKE(1 << 16, 1 + flow % traffic->priority_classes);
	memset(skb->cb, 0, sizeof(skb->cb));
	qdisc_skb_cb(skb)->pkt_len = skb->len;
	skb_clear_hash(skb);
	if (traffic->hashed)
		skb_set_hash(skb, jhash_1word(flow, 0), PKT_HASH_TYPE_L4);
	return skb;
}

static void traffic_recycle(struct traffic *traffic, struct sk_buff *list)
{
	struct sk_buff *skb, *next;

	skb_list_walk_safe(list, skb, next) {
		skb->next = traffic->spare;
		traffic->spare = skb;
	}
}

/* Scatter count spare skbs, so that no prefetcher can guess the next one. */
static void traffic_scatter(struct traffic *traffic, struct sk_buff **room,
			    u32 count)
{
	u32 i, made;

	for (made = 0; made < count; made++) {
		room[made] = traffic_alloc(traffic);
		if (!room[made])
			break;
		i = traffic_below(traffic, made + 1);
		swap(room[made], room[i]);
	}
	for (i = 0; i < made; i++) {
		traffic_recycle(traffic, room[i]);
		room[i] = NULL;
	}
}

#endif
