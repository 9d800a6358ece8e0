/* SPDX-License-Identifier: GPL-2.0 */
/* The header fields of a signature or a flow. */
#ifndef _CHOKE_WATCH_FIELDS_H
#define _CHOKE_WATCH_FIELDS_H

#include <arpa/inet.h>
#include <linux/if_ether.h>

#include "qdiscs.h"

/* For a number that is not part of the match. */
#define ANY		(-1)

#define TCP_FLAGS_MASK	0x17	/* FIN, SYN, RST and ACK */
#define IPV6_HEADER_LEN	40

#define ADDRESS_SIZE	(INET6_ADDRSTRLEN + sizeof("/128"))

enum end {
	SRC,
	DST,
	ENDS
};

/* Compared as bytes, so it has no padding and what is unused is zero. */
struct fields {
	int ethertype;
	int protocol;
	int length;	/* with the IP header */
	int tcp_flags;
	int fragment;
	int port[ENDS];
	int prefix_len[ENDS];	/* 0 without an address */
	__u8 address[ENDS][16];	/* a MAC address, if the frame is not IP */
};

extern const char *const end_names[ENDS];

bool fields_read(const struct nlattr *nest, struct fields *fields);
bool fields_equal(const struct fields *a, const struct fields *b);
bool fields_have_host(const struct fields *fields, enum end end);
const char *fields_address(const struct fields *fields, enum end end, char text[ADDRESS_SIZE]);

static inline bool fields_are_ipv6(const struct fields *fields)
{
	return fields->ethertype == ETH_P_IPV6;
}

static inline bool fields_are_ip(const struct fields *fields)
{
	return fields->ethertype == ETH_P_IP || fields_are_ipv6(fields);
}

#endif
