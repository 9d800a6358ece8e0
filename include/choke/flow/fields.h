/* SPDX-License-Identifier: GPL-2.0 */
/* The header fields that a flood's packets may have in common.
 * They are those of the outermost IP header, as a firewall sees them.
 */
#ifndef _CHOKE_FLOW_FIELDS_H
#define _CHOKE_FLOW_FIELDS_H

#include <choke/flow/packet.h>
#include <choke/kernel.h>

/* As much of a packet as is read. */
#define CHOKE_HEADERS_LEN	128

/* The flags of struct choke_fields. TCP's keep their places in its header. */
#define CHOKE_TCP_SYN		0x02
#define CHOKE_TCP_ACK		0x10
#define CHOKE_TCP_FLAGS		0x17	/* FIN, SYN, RST and ACK */
#define CHOKE_HAS_TCP_FLAGS	0x08
#define CHOKE_HAS_PORTS		0x20
#define CHOKE_IS_FRAGMENT	0x40
#define CHOKE_IS_IPV6		0x80

#define CHOKE_ADDRESS_LEN	16	/* these three in bytes */
#define CHOKE_IPV4_PREFIX	3
#define CHOKE_IPV6_PREFIX	6

/* Compared as words, so it has no padding and what is unused is zero. */
struct choke_fields {
	union {
		struct {
			u8 ports[4];	/* these three in network order */
			u8 length[2];	/* with the IP header */
			u8 protocol;
			u8 flags;
			u8 src[CHOKE_ADDRESS_LEN];
			u8 dst[CHOKE_ADDRESS_LEN];
		};
		u64 words[5];
	};
};

static inline bool choke_protocol_has_ports(u8 protocol)
{
	return protocol == IPPROTO_TCP || protocol == IPPROTO_UDP ||
	       protocol == IPPROTO_SCTP || protocol == IPPROTO_DCCP ||
	       protocol == IPPROTO_UDPLITE;
}

/* The parsers return the offset of the transport header, which may be over @len. */
static inline u32 choke_parse_ipv4(const u8 *ip, struct choke_fields *fields)
{
	memcpy(fields->length, ip + 2, 2);
	if (unlikely(get_unaligned_be16(ip + 6) & 0x3fff))
		fields->flags = CHOKE_IS_FRAGMENT;
	fields->protocol = ip[9];
	memcpy(fields->src, ip + 12, 4);
	memcpy(fields->dst, ip + 16, 4);
	return max((ip[0] & 0xf) * 4, 20);
}

static inline u32 choke_parse_ipv6(const u8 *ip, u32 len, struct choke_fields *fields)
{
	u8 next = ip[6];
	u32 offset;

	put_unaligned_be16(min(get_unaligned_be16(ip + 4) + 40, 0xffff), fields->length);
	fields->flags = CHOKE_IS_IPV6;
	memcpy(fields->src, ip + 8, 16);
	memcpy(fields->dst, ip + 24, 16);

	for (offset = 40; offset + 2 <= len; offset += (ip[offset + 1] + 1) * 8) {
		if (next == IPPROTO_FRAGMENT) {
			fields->flags |= CHOKE_IS_FRAGMENT;
			next = ip[offset];
			break;
		}
		if (next != IPPROTO_HOPOPTS && next != IPPROTO_ROUTING && next != IPPROTO_DSTOPTS)
			break;
		next = ip[offset];
	}
	fields->protocol = next;
	return offset;
}

/* Returns false unless the @len bytes start with a whole IP header. */
static inline bool choke_parse_fields(const u8 *ip, u32 len, struct choke_fields *fields)
{
	u32 offset;

	memset(fields, 0, sizeof(*fields));
	if (len >= 20 && ip[0] >> 4 == 4)
		offset = choke_parse_ipv4(ip, fields);
	else if (len >= 40 && ip[0] >> 4 == 6)
		offset = choke_parse_ipv6(ip, len, fields);
	else
		return false;

	if (fields->flags & CHOKE_IS_FRAGMENT || !choke_protocol_has_ports(fields->protocol) ||
	    offset + 4 > len)
		return true;

	memcpy(fields->ports, ip + offset, 4);
	fields->flags |= CHOKE_HAS_PORTS;
	if (fields->protocol == IPPROTO_TCP && offset + 14 <= len)
		fields->flags |= CHOKE_HAS_TCP_FLAGS | (ip[offset + 13] & CHOKE_TCP_FLAGS);
	return true;
}

static noinline bool choke_copy_fields(const struct sk_buff *skb, struct choke_fields *fields)
{
	u8 copy[CHOKE_HEADERS_LEN];

	return choke_parse_fields(copy, choke_copy_ip_headers(skb, copy, sizeof(copy)), fields);
}

/* The usual case, with the result that choke_parse_fields() would give. */
static inline bool choke_parse_plain(const u8 *ip, u32 len, struct choke_fields *fields)
{
	const u8 *transport;

	memset(fields, 0, sizeof(*fields));
	if (len >= 20 + 14 && ip[0] == 0x45)
		transport = ip + choke_parse_ipv4(ip, fields);
	else if (len >= 40 + 4 && ip[0] >> 4 == 6 &&
		 (ip[6] == IPPROTO_UDP || (ip[6] == IPPROTO_TCP && len >= 40 + 14)))
		transport = ip + choke_parse_ipv6(ip, 40, fields);
	else
		return false;

	if (unlikely(fields->flags & CHOKE_IS_FRAGMENT))
		return true;
	if (fields->protocol == IPPROTO_TCP)
		fields->flags |= CHOKE_HAS_TCP_FLAGS | (transport[13] & CHOKE_TCP_FLAGS);
	else if (fields->protocol != IPPROTO_UDP)
		return !choke_protocol_has_ports(fields->protocol);
	memcpy(fields->ports, transport, 4);
	fields->flags |= CHOKE_HAS_PORTS;
	return true;
}

/* Returns false if the packet is not IP. */
static inline bool choke_packet_fields(const struct sk_buff *skb, struct choke_fields *fields)
{
	if (likely(choke_parse_plain(skb_network_header(skb), choke_linear_ip_len(skb), fields)))
		return true;
	return choke_copy_fields(skb, fields);
}

#endif
