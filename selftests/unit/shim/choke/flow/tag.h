/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for the dissector: a packet carries the number of its flow. */
#ifndef _CHOKE_FLOW_TAG_H
#define _CHOKE_FLOW_TAG_H

#include <choke/flow/packet.h>
#include <choke/kernel.h>

struct choke_flow_key {
	u32 secret;
	u64 dissections;
};

/* A bijection on 31 bits: tags look random, yet two flows never share one. */
static inline u32 choke_flow_tag(struct choke_flow_key *key,
				 const struct sk_buff *skb)
{
	u32 mixed = skb->flow + key->secret;
	int round;

	for (round = 0; round < 3; round++) {
		mixed = (mixed * GOLDEN_RATIO_32) & S32_MAX;
		mixed ^= mixed >> 15;
	}
	key->dissections++;
	return mixed << 1 | 1;
}

#endif
