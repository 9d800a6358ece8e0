// SPDX-License-Identifier: GPL-2.0
/* Reading the fields that signatures compare.
 *
 * Every packet of a flood comes here. The kernel's dissector would take some 500
 * instructions for it, which is nearly as much as all that the qdisc does.
 */

#include <choke/fields.h>

/* The parsers return the offset of the transport header, which may be over @len. */
static u32 choke_parse_ipv4(const u8 *ip, struct choke_fields *fields)
{
	memcpy(fields->length, ip + 2, 2);
	if (unlikely(get_unaligned_be16(ip + 6) & 0x3fff))
		fields->flags = CHOKE_IS_FRAGMENT;
	fields->protocol = ip[9];
	memcpy(fields->src, ip + 12, 4);
	memcpy(fields->dst, ip + 16, 4);
	return max((ip[0] & 0xf) * 4, 20);
}

static u32 choke_parse_ipv6(const u8 *ip, u32 len, struct choke_fields *fields)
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

/* As above, but 0 unless the @len bytes start with a whole IP header. */
static u32 choke_parse_fields(const u8 *ip, u32 len, struct choke_fields *fields)
{
	u32 offset;

	memset(fields, 0, sizeof(*fields));
	if (likely(len >= 20 && ip[0] >> 4 == 4))
		offset = choke_parse_ipv4(ip, fields);
	else if (len >= 40 && ip[0] >> 4 == 6)
		offset = choke_parse_ipv6(ip, len, fields);
	else
		return 0;

	if (fields->flags & CHOKE_IS_FRAGMENT || !choke_protocol_has_ports(fields->protocol) ||
	    offset + 4 > len)
		return offset;

	memcpy(fields->ports, ip + offset, 4);
	fields->flags |= CHOKE_HAS_PORTS;
	if (fields->protocol == IPPROTO_TCP && offset + CHOKE_TCP_FLAGS_END <= len)
		fields->flags |= CHOKE_HAS_TCP_FLAGS | (ip[offset + 13] & CHOKE_TCP_FLAGS);
	return offset;
}

static noinline bool choke_copy_fields(const struct sk_buff *skb, struct choke_fields *fields)
{
	u8 copy[CHOKE_HEADERS_LEN];

	return choke_parse_fields(copy, choke_copy_ip_headers(skb, copy, sizeof(copy)), fields);
}

/* Returns false if the packet is not IP. The linear data mostly hold all the fields. */
__flatten bool choke_packet_fields(const struct sk_buff *skb, struct choke_fields *fields)
{
	u32 len = min_t(u32, choke_linear_ip_len(skb), CHOKE_HEADERS_LEN);
	u32 offset = choke_parse_fields(skb_network_header(skb), len, fields);

	if (likely(offset && offset + CHOKE_TCP_FLAGS_END <= len) ||
	    (fields->flags & CHOKE_HAS_PORTS && fields->protocol != IPPROTO_TCP))
		return true;
	return choke_copy_fields(skb, fields);
}
