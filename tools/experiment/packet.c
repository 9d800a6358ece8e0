// SPDX-License-Identifier: GPL-2.0
/* No forged packet is meant for a socket, so only IPv4's header has a checksum. */
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>
#include <netinet/udp.h>

#include "packet.h"

#define STAMP_MARKER	0xff
#define TCP_EXPERIMENT	253	/* an option's kind, from RFC 4727 */

struct forged_tcp {
	struct tcphdr header;
	uint8_t kind, length;
	uint16_t experiment;
	struct stamp stamp;
};

/* Later fragments keep the stamp in the same place as the first. */
struct forged_datagram {
	struct udphdr udp;	/* or an echo request, which is as long */
	struct stamp stamp;
};

struct tunnelled {
	struct udphdr udp;
	uint32_t flags, vni;
};

static unsigned int add_layer(struct frame *frame, const char *name)
{
	frame_add_layer(frame, name);
	return frame->depth - 1;
}

static void add_ip(struct mould *mould, const struct group *group)
{
	struct frame *frame = &mould->frame;
	unsigned int layer = add_layer(frame, group->ipv6 ? "ip6" : "ip");

	frame_put(frame, layer, "dscp", group->dscp);
	frame_put(frame, layer, "ecn", group->ecn ? IPTOS_ECN_ECT0 : 0);
	mould->source = frame_locate(frame, layer, "src");
	mould->sink = frame_locate(frame, layer, "dst");
	if (group->type == TYPE_FRAGMENTS) {
		if (group->ipv6)
			layer = add_layer(frame, "fragment");
		mould->sequence = frame_locate(frame, layer, "id");
		mould->more = frame_locate(frame, layer, "more");
		mould->offset = frame_locate(frame, layer, "offset");
	} else if (!group->ipv6) {
		frame_put(frame, layer, "df", 1);
	}
}

static void add_tcp(struct mould *mould)
{
	struct frame *frame = &mould->frame;
	struct forged_tcp *tcp = (void *)(frame->data + frame->header_size);
	unsigned int layer = add_layer(frame, "tcp");

	frame_put(frame, layer, "doff", sizeof(*tcp) / 4);
	tcp->kind = TCP_EXPERIMENT;
	tcp->length = sizeof(*tcp) - sizeof(tcp->header);
	mould->source_port = frame_locate(frame, layer, "sport");
	mould->sink_port = frame_locate(frame, layer, "dport");
	mould->sequence = frame_locate(frame, layer, "seq");
	mould->ack = frame_locate(frame, layer, "ack");
	mould->flags = frame_locate(frame, layer, "flags");
	mould->stamp = &tcp->stamp;
}

static void add_datagram(struct mould *mould, enum packet_type type)
{
	struct frame *frame = &mould->frame;
	unsigned int layer;

	if (type == TYPE_ICMP) {
		layer = add_layer(frame, mould->ipv6 ? "icmp6" : "icmp");
		mould->source_port = frame_locate(frame, layer, "id");
		mould->sequence = frame_locate(frame, layer, "seq");
	} else {
		layer = add_layer(frame, "udp");
		mould->source_port = frame_locate(frame, layer, "sport");
		mould->sink_port = frame_locate(frame, layer, "dport");
		mould->length = frame_locate(frame, layer, "length");
	}
	mould->stamp = (void *)(frame->data + frame->header_size);
}

/* The mould starts as zeros. @from and @to are Ethernet addresses. */
void mould_init(struct mould *mould, const struct group *group, const void *from, const void *to)
{
	struct frame *frame = &mould->frame;
	unsigned int layer = add_layer(frame, "eth");

	mould->ipv6 = group->ipv6;
	frame_write_bytes(frame, frame_locate(frame, layer, "src"), from, ETH_ALEN);
	frame_write_bytes(frame, frame_locate(frame, layer, "dst"), to, ETH_ALEN);
	add_ip(mould, group);
	mould->transport = frame->header_size;
	if (type_is_tcp(group->type))
		add_tcp(mould);
	else
		add_datagram(mould, group->type);
}

static void write_fragment(struct mould *mould, const struct packet *packet)
{
	struct frame *frame = &mould->frame;
	int length = LINK_HEADER + packet->size - mould->transport;
	bool first = !packet->fragment;

	if (mould->ipv6)
		frame_write32(frame, mould->sequence, packet->sequence);
	else
		frame_write16(frame, mould->sequence, packet->sequence);
	frame_write(frame, mould->more, packet->fragment < FRAGMENTS - 1);
	frame_write(frame, mould->offset, packet->fragment * length / 8);
	frame_write16(frame, mould->source_port, first ? packet->source_port : 0);
	frame_write16(frame, mould->sink_port, first ? packet->sink_port : 0);
	frame_write16(frame, mould->length, first ? FRAGMENTS * length : 0);
}

static void write_transport(struct mould *mould, const struct packet *packet)
{
	struct frame *frame = &mould->frame;
	bool ack = packet->type == TYPE_ACK;

	if (packet->type == TYPE_FRAGMENTS) {
		write_fragment(mould, packet);
		return;
	}
	frame_write16(frame, mould->source_port, packet->source_port);
	if (packet->type == TYPE_ICMP) {
		frame_write16(frame, mould->sequence, packet->sequence);
		return;
	}
	frame_write16(frame, mould->sink_port, packet->sink_port);
	if (packet->type == TYPE_UDP)
		return;
	frame_write32(frame, mould->sequence, packet->sequence);
	frame_write32(frame, mould->ack, ack ? ~packet->sequence : 0);
	frame_write_bytes(frame, mould->flags, &(uint8_t){ ack ? TH_ACK : TH_SYN }, 1);
}

static void write_addresses(struct mould *mould, const struct packet *packet, size_t size)
{
	frame_write_bytes(&mould->frame, mould->source, packet->source.words, size);
	frame_write_bytes(&mould->frame, mould->sink, packet->sink.words, size);
}

/* This runs for every packet, and in an emulator. */
void packet_write(struct mould *mould, const struct packet *packet)
{
	frame_set_lengths(&mould->frame, LINK_HEADER + packet->size);
	*mould->stamp = packet->stamp;
	mould->stamp->marker = STAMP_MARKER;
	write_transport(mould, packet);
	if (mould->ipv6) {
		write_addresses(mould, packet, sizeof(struct in6_addr));
	} else {
		write_addresses(mould, packet, sizeof(struct in_addr));
		frame_sum_ipv4(&mould->frame, LINK_HEADER, sizeof(struct iphdr));
	}
}

static void read_payload(struct origin *origin, int protocol, const void *payload)
{
	const struct forged_datagram *datagram = payload;
	const struct tunnelled *tunnelled = payload;
	const struct forged_tcp *tcp = payload;

	switch (protocol) {
	case IPPROTO_TCP:
		if (tcp->header.th_off == sizeof(*tcp) / 4 && tcp->kind == TCP_EXPERIMENT)
			origin->stamp = &tcp->stamp;
		else
			origin->port = ntohs(origin->to_sink ? tcp->header.th_dport :
							       tcp->header.th_sport);
		break;
	case IPPROTO_UDP:
	case IPPROTO_ICMP:
	case IPPROTO_ICMPV6:
		if (datagram->stamp.marker == STAMP_MARKER)
			origin->stamp = &datagram->stamp;
		else if (protocol == IPPROTO_UDP)
			origin->tunnel = ntohl(tunnelled->vni) >> 8;
	}
}

struct origin packet_origin(const void *ip)
{
	const struct ip6_hdr *ipv6 = ip;
	const struct ip6_frag *fragment = (const void *)(ipv6 + 1);
	const struct iphdr *ipv4 = ip;
	struct origin origin = {};

	if (ipv4->version == IPVERSION) {
		origin.to_sink = is_sink(false, &ipv4->daddr);
		origin.marked = IPTOS_ECN(ipv4->tos) == IPTOS_ECN_CE;
		read_payload(&origin, ipv4->protocol, ipv4 + 1);
		return origin;
	}
	origin.to_sink = is_sink(true, ipv6->ip6_dst.s6_addr32);
	origin.marked = IPTOS_ECN(ntohl(ipv6->ip6_flow) >> 20) == IPTOS_ECN_CE;
	if (ipv6->ip6_nxt == IPPROTO_FRAGMENT)
		read_payload(&origin, fragment->ip6f_nxt, fragment + 1);
	else
		read_payload(&origin, ipv6->ip6_nxt, ipv6 + 1);
	return origin;
}
