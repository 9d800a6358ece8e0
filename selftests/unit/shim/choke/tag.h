/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for the dissector: a packet carries the numbers of its flow and hosts.
 * They go into the shipped hash as consecutive ports and addresses.
 */
#ifndef _CHOKE_TAG_H
#define _CHOKE_TAG_H

#include <choke/hash.h>
#include <choke/packet.h>
#include <choke/kernel.h>
#include <choke/random.h>

struct choke_flow_key {
	u8 kind;
	struct choke_hash_key hash;
	u64 dissections;
};

static inline void shim_seed_key(struct choke_flow_key *key, u64 seed)
{
	u64 *word = (u64 *)&key->hash;
	struct choke_random random;

	choke_random_seed(&random, ~seed);
	for (; word < (u64 *)(&key->hash + 1); word++) {
		*word = choke_random(&random);
		*word = *word << 32 | choke_random(&random);
	}
}

static inline u32 shim_tag(struct choke_flow_key *key, u32 number)
{
	key->dissections++;
	return choke_hash_flow(&key->hash,
			       choke_hash_hosts(&key->hash, 0, htobe32(number >> 16), 0),
			       htobe32(number << 16), 0);
}

static inline u32 choke_flow_tag(struct choke_flow_key *key, const struct sk_buff *skb)
{
	return shim_tag(key, skb->flow);
}

static inline struct choke_host_tags choke_host_tags(struct choke_flow_key *key,
						     const struct sk_buff *skb)
{
	__be32 src = htobe32(skb->src), dst = htobe32(skb->dst);

	key->dissections++;
	return (struct choke_host_tags) {
		choke_hash_host(&key->hash, &src, 1, 0), choke_hash_host(&key->hash, &dst, 1, 0)
	};
}

#endif
