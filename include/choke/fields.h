/* SPDX-License-Identifier: GPL-2.0 */
/* The header fields that a flood's packets may have in common.
 * They are those of the outermost IP header, as a firewall sees them.
 */
#ifndef _CHOKE_FIELDS_H
#define _CHOKE_FIELDS_H

#include <choke/kernel.h>
#include <choke/packet.h>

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

#define CHOKE_TCP_FLAGS_END	14	/* in its header */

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

bool choke_packet_fields(const struct sk_buff *skb, struct choke_fields *fields);

/* The same, and inlined for plain TCP and UDP over IPv4. */
static inline bool choke_packet_fields_inline(const struct sk_buff *skb,
					      struct choke_fields *fields)
{
	const u8 *ip = skb_network_header(skb);
	u8 flags = CHOKE_HAS_PORTS;

	if (unlikely(choke_linear_ip_len(skb) < 20 + CHOKE_TCP_FLAGS_END || ip[0] != 0x45 ||
		     get_unaligned_be16(ip + 6) & 0x3fff))
		return choke_packet_fields(skb, fields);
	if (ip[9] != IPPROTO_UDP) {
		if (ip[9] != IPPROTO_TCP)
			return choke_packet_fields(skb, fields);
		flags |= CHOKE_HAS_TCP_FLAGS | (ip[20 + 13] & CHOKE_TCP_FLAGS);
	}

	memset(fields->src, 0, sizeof(fields->src));
	memset(fields->dst, 0, sizeof(fields->dst));
	memcpy(fields->ports, ip + 20, 4);
	memcpy(fields->length, ip + 2, 2);
	fields->protocol = ip[9];
	fields->flags = flags;
	memcpy(fields->src, ip + 12, 4);
	memcpy(fields->dst, ip + 16, 4);
	return true;
}

static inline bool choke_protocol_has_ports(u8 protocol)
{
	return protocol == IPPROTO_TCP || protocol == IPPROTO_UDP ||
	       protocol == IPPROTO_SCTP || protocol == IPPROTO_DCCP ||
	       protocol == IPPROTO_UDPLITE;
}

#endif
