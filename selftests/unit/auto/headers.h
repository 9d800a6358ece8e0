/* SPDX-License-Identifier: GPL-2.0 */
/* The IP headers of a simulated packet. */
#ifndef _AUTO_HEADERS_H
#define _AUTO_HEADERS_H

#include <choke/kernel.h>

#define SIM_HEADERS_LEN	64

#define SIM_SYN		0x02
#define SIM_ACK		0x10

/* Without a protocol, packets are not IP. All go to one address by default. */
struct sim_headers {
	u8 protocol;
	u8 tcp_flags;
	u16 sport, dport;	/* each flow has its own by default */
	u32 hosts;		/* that the flows come from; one each by default */
	u32 targets;		/* up to 256 addresses of one prefix */
	u32 as_group;		/* from 1: it has the sources of that group */
	bool fragment;
};

static void put_be32(u32 value, u8 *bytes)
{
	put_unaligned_be16(value >> 16, bytes);
	put_unaligned_be16(value, bytes + 2);
}

static u32 sim_source(u32 group, u32 host)
{
	return (group << 28 ^ host) * GOLDEN_RATIO_32 + 1;
}

static void write_headers(const struct sim_headers *headers, bool ipv6, u32 group, u32 flow,
			  u32 len, u8 *ip)
{
	u32 host = headers->hosts ? flow % headers->hosts : flow;
	u32 src = sim_source(headers->as_group ? headers->as_group - 1 : group, host);
	u32 dst = 0xc6336400 + flow % (headers->targets ?: 1);
	u8 *transport = ip + (ipv6 ? 40 : 20);

	memset(ip, 0, SIM_HEADERS_LEN);
	if (ipv6) {
		ip[0] = 0x60;
		put_unaligned_be16(len - 40, ip + 4);
		ip[6] = headers->fragment ? IPPROTO_FRAGMENT : headers->protocol;
		put_be32(src, ip + 8);
		put_be32(0x20010db8, ip + 24);
		put_be32(dst, ip + 36);
	} else {
		ip[0] = 0x45;
		put_unaligned_be16(len, ip + 2);
		ip[7] = headers->fragment;
		ip[9] = headers->protocol;
		put_be32(src, ip + 12);
		put_be32(dst, ip + 16);
	}
	put_unaligned_be16(headers->sport ?: 1024 + flow * 7919 % 64007, transport);
	put_unaligned_be16(headers->dport ?: 1024 + flow * 104729 % 64007, transport + 2);
	transport[13] = headers->tcp_flags;
	if (ipv6 && headers->fragment)
		transport[0] = headers->protocol;
}

#endif
