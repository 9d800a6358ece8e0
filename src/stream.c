// SPDX-License-Identifier: GPL-2.0
/* Walking the headers on the wire to the one that names a stream.
 *
 * The kernel's dissector cannot do this. It enters a GRE tunnel with sequence
 * numbers, whose far end wants one order, and reports no fragment's id.
 */

#include <net/gre.h>
#include <net/ipv6.h>
#include <net/mpls.h>

#include <choke/fields.h>
#include <choke/packet.h>
#include <choke/stream.h>

/* IP, extension and GRE headers. What lies deeper is one stream. */
#define CHOKE_MAX_STREAM_HEADERS	8

struct choke_stream_reader {
	const struct choke_flow_key *key;
	const struct sk_buff *skb;
	int offset;
	u8 protocol;	/* of the header at that offset */
	bool is_later_fragment;
	u32 datagram;
	u64 hosts;	/* of every IP header so far */
};

/* Each of these four steps over one header, or returns false. */
static bool choke_stream_skip_ipv4(struct choke_stream_reader *reader)
{
	struct iphdr copy, *ip;

	ip = skb_header_pointer(reader->skb, reader->offset, sizeof(copy), &copy);
	if (!ip || ip->ihl < 5)
		return false;

	reader->hosts += choke_hash_hosts(&reader->key->hash, 0, ip->saddr, ip->daddr);
	reader->offset += ip->ihl * 4;
	reader->protocol = ip->protocol;
	if (ip_is_fragment(ip)) {
		reader->is_later_fragment = ip->frag_off & htons(IP_OFFSET);
		reader->datagram = choke_stream_tag(reader->key, reader->hosts,
						    htonl(ntohs(ip->id)), ip->protocol);
	}
	return true;
}

static bool choke_stream_skip_ipv6(struct choke_stream_reader *reader)
{
	struct ipv6hdr copy, *ip;

	ip = skb_header_pointer(reader->skb, reader->offset, sizeof(copy), &copy);
	if (!ip)
		return false;

	reader->hosts += choke_mix_ipv6_hosts(reader->key, ip);
	reader->offset += sizeof(copy);
	reader->protocol = ip->nexthdr;
	return true;
}

static bool choke_stream_skip_extension(struct choke_stream_reader *reader)
{
	union {
		struct ipv6_opt_hdr options;
		struct frag_hdr fragment;
	} copy, *header;

	header = skb_header_pointer(reader->skb, reader->offset, sizeof(copy), &copy);
	if (!header)
		return false;

	if (reader->protocol == NEXTHDR_FRAGMENT) {
		reader->is_later_fragment = header->fragment.frag_off & htons(IP6_OFFSET);
		reader->datagram = choke_stream_tag(reader->key, reader->hosts,
						    header->fragment.identification,
						    NEXTHDR_FRAGMENT);
		reader->offset += sizeof(header->fragment);
	} else {
		reader->offset += ipv6_optlen(&header->options);
	}
	reader->protocol = header->options.nexthdr;
	return true;
}

/* With sequence numbers, the far end drops what comes late. */
static bool choke_stream_skip_gre(struct choke_stream_reader *reader)
{
	struct gre_base_hdr copy, *gre;

	gre = skb_header_pointer(reader->skb, reader->offset, sizeof(copy), &copy);
	if (!gre || gre->flags & ~(GRE_CSUM | GRE_KEY) || !choke_is_ip(gre->protocol))
		return false;

	/* Each of the two flags adds a word. */
	reader->offset += sizeof(copy) + sizeof(__be32) * hweight16(ntohs(gre->flags));
	reader->protocol = gre->protocol == htons(ETH_P_IP) ? IPPROTO_IPIP : IPPROTO_IPV6;
	return true;
}

static bool choke_is_tunnel(u8 protocol)
{
	return protocol == IPPROTO_IPIP || protocol == IPPROTO_IPV6 || protocol == IPPROTO_GRE;
}

static bool choke_stream_skip_header(struct choke_stream_reader *reader)
{
	switch (reader->protocol) {
	case IPPROTO_IPIP:
		return choke_stream_skip_ipv4(reader);
	case IPPROTO_IPV6:
		return choke_stream_skip_ipv6(reader);
	case IPPROTO_GRE:
		return choke_stream_skip_gre(reader);
	case NEXTHDR_HOP:
	case NEXTHDR_ROUTING:
	case NEXTHDR_FRAGMENT:
	case NEXTHDR_DEST:
		return choke_stream_skip_extension(reader);
	default:
		return false;
	}
}

/* The ports, the SPI or the echo identifier, or else 0. */
static __be32 choke_stream_id(const struct sk_buff *skb, int offset, u8 protocol)
{
	__be32 copy, *id;

	if (protocol == IPPROTO_ICMP || protocol == IPPROTO_ICMPV6)
		return htonl(ntohs(choke_echo_id(skb, offset, protocol)));
	if (protocol == IPPROTO_AH)
		offset += offsetof(struct ip_auth_hdr, spi);
	else if (protocol != IPPROTO_ESP && !choke_protocol_has_ports(protocol))
		return 0;

	id = skb_header_pointer(skb, offset, sizeof(copy), &copy);
	return id ? *id : 0;
}

void choke_read_stream(const struct choke_flow_key *key, const struct sk_buff *skb,
		       struct choke_stream *stream)
{
	struct choke_network_header header = choke_find_network_header(skb);
	struct choke_stream_reader reader = { .key = key, .skb = skb };
	u32 depth;

	if (eth_p_mpls(header.protocol))
		choke_skip_mpls(skb, &header, false);

	*stream = (struct choke_stream) {};
	reader.offset = header.offset;
	reader.protocol = header.protocol == htons(ETH_P_IP) ? IPPROTO_IPIP : IPPROTO_IPV6;
	if (!choke_is_ip(header.protocol) || !choke_stream_skip_header(&reader)) {
		stream->tag = choke_stream_tag(key, key->hash.src[0] * header.scope,
					       htonl(ntohs(header.protocol)), IPPROTO_RAW);
		return;
	}
	stream->hosts = choke_stream_tag(key, reader.hosts, 0, IPPROTO_RAW);

	for (depth = 1; ; depth++) {
		/* A tunnel's datagram may hold a part of another: do not follow both. */
		if (reader.is_later_fragment ||
		    (reader.datagram && choke_is_tunnel(reader.protocol)))
			break;
		if (depth == CHOKE_MAX_STREAM_HEADERS || !choke_stream_skip_header(&reader)) {
			__be32 id = choke_stream_id(skb, reader.offset, reader.protocol);

			stream->tag = choke_stream_tag(key, reader.hosts, id, reader.protocol);
			break;
		}
	}
	stream->datagram = reader.datagram;
}

u32 choke_plain_ipv6_stream(const struct choke_flow_key *key, const struct ipv6hdr *ip)
{
	return choke_stream_tag(key, choke_mix_ipv6_hosts(key, ip), *(const __be32 *)(ip + 1),
				ip->nexthdr);
}
