/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for the dissector: a packet carries the number of its flow. */
#ifndef _CHOKE_FLOW_TAG_H
#define _CHOKE_FLOW_TAG_H

#include <choke/flow/packet.h>
#include <choke/kernel.h>

struct choke_flow_key {
	u8 kind;
	u32 secret;
	u64 dissections;
};

/* A bijection on 31 bits: tags look random, yet two flows never share one. */
static inline u32 shim_tag(struct choke_flow_key *key, u32 number)
{
	u32 mixed = number + key->secret;
	int round;

	for (round = 0; round < 3; round++) {
		mixed = (mixed * GOLDEN_RATIO_32) & S32_MAX;
		mixed ^= mixed >> 15;
	}
	key->dissections++;
	return mixed << 1 | 1;
}

static inline u32 choke_flow_tag(struct choke_flow_key *key, const struct sk_buff *skb)
{
	return shim_tag(key, skb->flow);
}

static inline u32 choke_host_tag(struct choke_flow_key *key, const struct sk_buff *skb, u32 kind)
{
	return shim_tag(key, ~(kind == TC_CHOKE_FAMILY_KEY_SRCHOST ? skb->src : skb->dst));
}

#endif
