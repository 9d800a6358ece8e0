/* SPDX-License-Identifier: GPL-2.0 */
/* The queue as an algorithm sees it: it can measure it, draw from it, compare
 * flows and evict. The qdisc frees evicted packets and accounts for them.
 */
#ifndef _CHOKE_QUEUE_H
#define _CHOKE_QUEUE_H

#include <choke/random.h>
#include <choke/ring.h>
#include <choke/tag.h>
#include <choke/verdict.h>

struct choke_arrival {
	struct sk_buff *skb;
	u32 tag;	/* odd, or 0 before choke_tag_arrival() */
	u32 class;	/* from 0 */
	bool may_mark;	/* with a drop verdict: an ECN mark would do instead */
};

struct choke_backlog {
	u32 packets;
	u32 bytes;
};

struct choke_queue {
	struct choke_ring ring;
	struct choke_random random;
	u64 bytes;
	u64 memory;			/* the sum of truesize */
	struct sk_buff *victims;	/* evicted, chained by skb->next */
	bool limit_evictions;		/* see choke_tbf_evict_budget() */
	u32 evict_budget;		/* evictions left to this arrival */
	struct choke_flow_key key;
	/* Class 0 is the rest, so that a single class needs no counting. */
	struct choke_backlog classes[TC_CHOKE_FAMILY_MAX_CLASSES];
};

struct choke_skb_cb {
	u32 truesize;	/* as charged: it can change while the skb waits */
	u32 tag;	/* these two are set only where they are needed */
	u32 class;
	u32 serial;	/* these two only with the express lane */
	u32 stream;	/* 0 until it has been read */
};

static_assert(3 * TC_CHOKE_FAMILY_MAX_LIMIT <= 1 << CHOKE_RANDOM_BOUND_BITS,
	      "a draw must reach across a ring, which spans up to three limits");

u32 choke_tag_slot(struct choke_queue *queue, struct choke_slot *slot);
void choke_queue_forget_tags(struct choke_queue *queue);
void choke_evict(struct choke_queue *queue, struct choke_slot *slot);
void choke_evict_pair(struct choke_queue *queue, struct choke_slot *first,
		      struct choke_slot *second);

static inline struct choke_skb_cb *choke_skb_cb(const struct sk_buff *skb)
{
	qdisc_cb_private_validate(skb, sizeof(struct choke_skb_cb));
	return (struct choke_skb_cb *)qdisc_skb_cb(skb)->data;
}

static inline u32 choke_queue_len(const struct choke_queue *queue)
{
	return queue->ring.live;
}

static inline struct choke_backlog
choke_class_backlog(const struct choke_queue *queue, u32 class)
{
	struct choke_backlog rest = { choke_queue_len(queue), queue->bytes };

	if (class)
		return queue->classes[class];

	for (class = 1; class < ARRAY_SIZE(queue->classes); class++) {
		rest.packets -= queue->classes[class].packets;
		rest.bytes -= queue->classes[class].bytes;
	}
	return rest;
}

static inline u32 choke_class_len(const struct choke_queue *queue, u32 class)
{
	return choke_class_backlog(queue, class).packets;
}

static inline void choke_queue_count(struct choke_queue *queue, struct sk_buff *skb, u32 class)
{
	u32 len = qdisc_pkt_len(skb), truesize = skb->truesize;

	queue->memory += truesize;
	choke_skb_cb(skb)->truesize = truesize;
	queue->bytes += len;
	if (unlikely(class)) {
		queue->classes[class].packets++;
		queue->classes[class].bytes += len;
	}
}

static inline void choke_queue_push(struct choke_queue *queue,
				    const struct choke_arrival *arrival)
{
	choke_queue_count(queue, arrival->skb, arrival->class);
	choke_ring_push(&queue->ring, (struct choke_slot) {
		.skb = arrival->skb,
		.tag = arrival->tag,
		.class = arrival->class,
	});
}

static inline void choke_queue_uncount(struct choke_queue *queue,
				       const struct choke_slot *slot)
{
	u64 len = qdisc_pkt_len(slot->skb);

	queue->bytes -= len;
	queue->memory -= choke_skb_cb(slot->skb)->truesize;
	if (unlikely(slot->class)) {
		queue->classes[slot->class].packets--;
		queue->classes[slot->class].bytes -= len;
	}
}

/* The slot that has just been pushed. */
static inline struct choke_slot *choke_tail(const struct choke_queue *queue)
{
	return choke_ring_at(&queue->ring, queue->ring.tail - 1);
}

/* The queue must not be empty, here and in the next three. */
static inline struct choke_slot *choke_head(const struct choke_queue *queue)
{
	return choke_ring_at(&queue->ring, queue->ring.head);
}

/* Leaves choke_ring_compact() to the caller. */
static inline struct choke_slot __choke_queue_pop(struct choke_queue *queue)
{
	struct choke_slot slot = *choke_head(queue);

	choke_ring_pop(&queue->ring);
	choke_queue_uncount(queue, &slot);
	return slot;
}

static inline struct choke_slot choke_queue_pop(struct choke_queue *queue)
{
	struct choke_slot slot = __choke_queue_pop(queue);

	choke_ring_compact(&queue->ring);
	return slot;
}

static inline struct choke_slot *choke_random_slot(struct choke_queue *queue)
{
	const struct choke_ring *ring = &queue->ring;
	u32 offset = choke_random_below(&queue->random, choke_ring_span(ring));

	return choke_ring_at(ring, ring->head + offset);
}

/* Trying again after a hole keeps the draw uniform. */
static inline struct choke_slot *choke_draw(struct choke_queue *queue)
{
	struct choke_slot *slot = choke_random_slot(queue);

	while (unlikely(!slot->skb))
		slot = choke_random_slot(queue);
	return slot;
}

/* Modes call this as soon as draws are likely, while the headers are still in
 * the cache. An uncongested queue never dissects a packet.
 */
static inline void choke_tag_arrival(struct choke_queue *queue,
				     struct choke_arrival *arrival)
{
	if (likely(!arrival->tag))
		arrival->tag = choke_flow_tag(&queue->key, arrival->skb);
}

/* Only a packet that arrived before the congestion still lacks its tag. */
static inline u32 choke_slot_tag(struct choke_queue *queue,
				 struct choke_slot *slot)
{
	return likely(slot->tag) ? slot->tag : choke_tag_slot(queue, slot);
}

/* Evict the candidate if it is of the tag's flow. */
static inline bool choke_match(struct choke_queue *queue, u32 tag,
			       struct choke_slot *candidate)
{
	if (likely(choke_slot_tag(queue, candidate) != tag))
		return false;

	choke_evict(queue, candidate);
	return true;
}

#endif
