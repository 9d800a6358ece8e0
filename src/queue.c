// SPDX-License-Identifier: GPL-2.0
/* Evictions, and what else only some packets need of the queue. */

#include <choke/queue.h>

u32 choke_tag_slot(struct choke_queue *queue, struct choke_slot *slot)
{
	slot->tag = choke_flow_tag(&queue->key, slot->skb);
	return slot->tag;
}

void choke_queue_forget_tags(struct choke_queue *queue)
{
	struct choke_ring *ring = &queue->ring;
	u32 position;

	for (position = ring->head; position != ring->tail; position++) {
		struct choke_slot *slot = choke_ring_at(ring, position);

		if (slot->skb)
			slot->tag = 0;
	}
}

static void __choke_evict(struct choke_queue *queue, struct choke_slot *slot)
{
	const struct choke_slot victim = *slot;

	if (unlikely(queue->limit_evictions)) {
		if (!queue->evict_budget)
			return;
		queue->evict_budget--;
	}

	choke_queue_uncount(queue, &victim);
	choke_skb_cb(victim.skb)->tag = victim.tag;
	choke_skb_cb(victim.skb)->class = victim.class;
	victim.skb->next = queue->victims;
	queue->victims = victim.skb;
	choke_ring_remove(&queue->ring, slot);
}

/* Every slot pointer is stale afterwards. */
__flatten void choke_evict(struct choke_queue *queue, struct choke_slot *slot)
{
	__choke_evict(queue, slot);
	choke_ring_compact(&queue->ring);
}

void choke_evict_pair(struct choke_queue *queue, struct choke_slot *first,
		      struct choke_slot *second)
{
	__choke_evict(queue, first);
	choke_evict(queue, second);
	choke_ring_compact(&queue->ring);
}
