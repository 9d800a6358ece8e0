/* SPDX-License-Identifier: GPL-2.0 */
/* Who has which address. A group has the networks with its own number N,
 * unless it shares another's:
 *
 *	sources		10.N.0.0/16	2001:db8:1:N::/64
 *	sinks		198.18.N.0/24	2001:db8:2:N::/64
 */
#ifndef EXPERIMENT_ADDRESS_H
#define EXPERIMENT_ADDRESS_H

#include <arpa/inet.h>
#include <stdbool.h>

/* Added to N for the addresses inside a tunnel. */
#define INNER_NETWORK	128

struct address {
	int family;
	int prefix;		/* the length of its network's */
	uint32_t words[4];	/* in network order */
};

static inline size_t address_size(const struct address *address)
{
	return address->family == AF_INET6 ? sizeof(struct in6_addr) : sizeof(struct in_addr);
}

static inline struct address ipv4_address(uint32_t address, int prefix)
{
	return (struct address){ AF_INET, prefix, { htonl(address) } };
}

static inline struct address ipv6_address(uint32_t top, uint32_t subnet, uint32_t host)
{
	return (struct address){ AF_INET6, 64, { htonl(top), htonl(subnet), 0, htonl(host) } };
}

/* Hosts count from 1, and 0 gives the network. */
static inline struct address source_address(bool ipv6, int network, int host)
{
	return ipv6 ? ipv6_address(0x20010db8, 1 << 16 | network, host) :
		      ipv4_address(10U << 24 | network << 16 | host, 16);
}

static inline struct address sink_address(bool ipv6, int network, int host)
{
	return ipv6 ? ipv6_address(0x20010db8, 2 << 16 | network, host) :
		      ipv4_address(198U << 24 | 18 << 16 | network << 8 | host, 24);
}

static inline bool is_sink(bool ipv6, const uint32_t *words)
{
	return ipv6 ? ntohl(words[1]) >> 16 == 2 : ntohl(words[0]) >> 24 == 198;
}

/* A flood's hosts lie all over 64.0.0.0/3 or 2400::/6, so that no longer prefix
 * gives them away. An odd factor maps no two of the first 2^29 to one address.
 */
static inline struct address scattered_address(bool ipv6, uint32_t host)
{
	uint32_t bits = host * 0x9e3779b1;

	return ipv6 ? ipv6_address(0x24000000 | bits >> 6, bits * 0x85ebca6b, bits) :
		      ipv4_address(64U << 24 | (bits & 0x1fffffff), 32);
}

#endif
