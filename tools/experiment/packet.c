// SPDX-License-Identifier: GPL-2.0
/* No forged packet is meant for a socket, so only IPv4's header has a checksum. */
#include <netinet/icmp6.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/ip_icmp.h>
#include <netinet/tcp.h>
#include <netinet/udp.h>
#include <string.h>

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
	union {
		struct udphdr udp;
		struct icmphdr icmp;
	};
	struct stamp stamp;
};

struct tunnelled {
	struct udphdr udp;
	uint32_t flags, vni;
};

static int protocol_of(const struct packet *packet)
{
	if (packet->type == TYPE_ICMP)
		return packet->sink.family == AF_INET6 ? IPPROTO_ICMPV6 : IPPROTO_ICMP;
	return type_is_tcp(packet->type) ? IPPROTO_TCP : IPPROTO_UDP;
}

static uint16_t checksum(const struct iphdr *ip)
{
	uint16_t words[sizeof(*ip) / 2];
	uint32_t sum = 0;

	memcpy(words, ip, sizeof(words));
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		sum += words[i];
	sum = (sum & 0xffff) + (sum >> 16);
	return ~(sum + (sum >> 16));
}

/* This and the next return where the payload starts. */
static void *write_ipv4(struct iphdr *ip, const struct packet *packet)
{
	*ip = (struct iphdr){
		.version = IPVERSION,
		.ihl = sizeof(*ip) / 4,
		.tos = packet->tos,
		.tot_len = htons(packet->size),
		.frag_off = htons(IP_DF),
		.ttl = IPDEFTTL,
		.protocol = protocol_of(packet),
		.saddr = packet->source.words[0],
		.daddr = packet->sink.words[0],
	};
	if (packet->type == TYPE_FRAGMENTS) {
		ip->id = htons(packet->sequence);
		ip->frag_off = htons(packet->fragment * (packet->size - sizeof(*ip)) / 8 |
				     (packet->fragment < FRAGMENTS - 1 ? IP_MF : 0));
	}
	ip->check = checksum(ip);
	return ip + 1;
}

static void *write_ipv6(struct ip6_hdr *ip, const struct packet *packet)
{
	struct ip6_frag *fragment = (void *)(ip + 1);

	ip->ip6_flow = htonl(6 << 28 | packet->tos << 20);
	ip->ip6_plen = htons(packet->size - sizeof(*ip));
	ip->ip6_nxt = protocol_of(packet);
	ip->ip6_hlim = IPDEFTTL;
	memcpy(&ip->ip6_src, packet->source.words, sizeof(ip->ip6_src));
	memcpy(&ip->ip6_dst, packet->sink.words, sizeof(ip->ip6_dst));
	if (packet->type != TYPE_FRAGMENTS)
		return ip + 1;

	*fragment = (struct ip6_frag){
		.ip6f_nxt = ip->ip6_nxt,
		.ip6f_offlg = htons(packet->fragment *
				    (packet->size - sizeof(*ip) - sizeof(*fragment)) |
				    (packet->fragment < FRAGMENTS - 1)),
		.ip6f_ident = htonl(packet->sequence),
	};
	ip->ip6_nxt = IPPROTO_FRAGMENT;
	return fragment + 1;
}

static struct stamp *write_tcp(struct forged_tcp *tcp, const struct packet *packet)
{
	tcp->header = (struct tcphdr){
		.th_sport = htons(packet->source_port),
		.th_dport = htons(packet->sink_port),
		.th_seq = htonl(packet->sequence),
		.th_ack = packet->type == TYPE_ACK ? htonl(~packet->sequence) : 0,
		.th_off = sizeof(*tcp) / 4,
		.th_flags = packet->type == TYPE_ACK ? TH_ACK : TH_SYN,
		.th_win = htons(UINT16_MAX),
	};
	tcp->kind = TCP_EXPERIMENT;
	tcp->length = sizeof(*tcp) - sizeof(tcp->header);
	return &tcp->stamp;
}

static struct stamp *write_datagram(struct forged_datagram *datagram, const struct packet *packet,
				    int length)
{
	if (packet->type == TYPE_ICMP)
		datagram->icmp = (struct icmphdr){
			.type = packet->sink.family == AF_INET6 ? ICMP6_ECHO_REQUEST : ICMP_ECHO,
			.un.echo = { htons(packet->source_port), htons(packet->sequence) },
		};
	else if (packet->fragment)
		datagram->udp = (struct udphdr){};
	else
		datagram->udp = (struct udphdr){
			.source = htons(packet->source_port),
			.dest = htons(packet->sink_port),
			.len = htons(packet->type == TYPE_FRAGMENTS ? FRAGMENTS * length : length),
		};
	return &datagram->stamp;
}

void packet_write(void *ip, const struct packet *packet)
{
	void *payload = packet->sink.family == AF_INET6 ? write_ipv6(ip, packet) :
							  write_ipv4(ip, packet);
	int length = packet->size - ((char *)payload - (char *)ip);
	struct stamp *stamp = protocol_of(packet) == IPPROTO_TCP ?
			      write_tcp(payload, packet) : write_datagram(payload, packet, length);

	*stamp = packet->stamp;
	stamp->marker = STAMP_MARKER;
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
