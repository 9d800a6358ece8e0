/* SPDX-License-Identifier: GPL-2.0 */
/* The fields that tell one flow from another. */
#ifndef _CHOKE_DISSECT_H
#define _CHOKE_DISSECT_H

#include <linux/netfilter.h>
#include <linux/siphash.h>

#include <choke/kernel.h>

union choke_ports {
	__be32 both;
	struct {
		__be16 src;
		__be16 dst;
	};
};

/* Hashed as bytes, so it has no padding and what is unused is zero. */
struct choke_flow {
	union nf_inet_addr src;
	union nf_inet_addr dst;
	union choke_ports ports;
	u32 scope;
	u32 protocol;
	__be16 ethertype;
	u16 has_ports;
} __aligned(SIPHASH_ALIGNMENT);

void choke_dissect(const struct sk_buff *skb, u32 key, bool nat, struct choke_flow *flow);

#endif
