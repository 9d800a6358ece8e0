/* SPDX-License-Identifier: GPL-2.0 */
/* The header fields that a flood's packets may have in common.
 * They are those of the outermost IP header, as a firewall sees them.
 */
#ifndef _CHOKE_FIELDS_H
#define _CHOKE_FIELDS_H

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

bool choke_packet_fields(const struct sk_buff *skb, struct choke_fields *fields);

static inline bool choke_protocol_has_ports(u8 protocol)
{
	return protocol == IPPROTO_TCP || protocol == IPPROTO_UDP ||
	       protocol == IPPROTO_SCTP || protocol == IPPROTO_DCCP ||
	       protocol == IPPROTO_UDPLITE;
}

#endif
