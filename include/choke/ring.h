/* SPDX-License-Identifier: GPL-2.0 */
/* A FIFO from which any packet can be removed in constant time. */
#ifndef _CHOKE_RING_H
#define _CHOKE_RING_H

#include <choke/kernel.h>

/* The most packets in the ring that were pushed at its front. They prolong a
 * sweep, so the ring has as many slots to spare.
 */
#define CHOKE_RING_MAX_FRONT	64

/* Added to the count of holes, so that one test tells whether to sweep. */
#define CHOKE_SWEEPING		((u32)BIT(31))

struct choke_slot {
	struct sk_buff *skb;	/* NULL in a hole */
	union {
		u32 tag;	/* live: the flow, or 0 if not yet computed */
		u32 run;	/* hole: valid at both ends of the run */
	};
	u32 class;
};

/* Positions count up freely and wrap at 2^32. */
struct choke_ring {
	struct choke_slot *slots;
	u32 mask;
	u32 head;
	u32 tail;
	u32 live;
	u32 holes;	/* plus CHOKE_SWEEPING during a sweep */
	u32 sweep;	/* the sweep has yet to pass the slots before this */
	s32 max_holes;
};

u32 choke_ring_size_for(u32 limit);
void choke_ring_sweep(struct choke_ring *ring);
void choke_ring_remove(struct choke_ring *ring, struct choke_slot *slot);
void choke_ring_move(struct choke_ring *ring, struct choke_slot *slots, u32 size);

static inline struct choke_slot *choke_ring_at(const struct choke_ring *ring,
					       u32 position)
{
	return &ring->slots[position & ring->mask];
}

static inline u32 choke_ring_span(const struct choke_ring *ring)
{
	return ring->tail - ring->head;
}

/* The caller keeps ring->live within the limit that the ring was sized for. */
static inline void choke_ring_push(struct choke_ring *ring,
				   struct choke_slot slot)
{
	*choke_ring_at(ring, ring->tail++) = slot;
	ring->live++;
}

static inline void choke_ring_push_front(struct choke_ring *ring,
					 struct choke_slot slot)
{
	*choke_ring_at(ring, --ring->head) = slot;
	ring->live++;
}

/* Take back the last push, which no removal has followed. */
static inline struct choke_slot choke_ring_unpush(struct choke_ring *ring)
{
	ring->live--;
	return *choke_ring_at(ring, --ring->tail);
}

static inline bool choke_ring_needs_sweep(const struct choke_ring *ring)
{
	return ring->holes > ring->live;
}

/* Due once for each removal. It moves packets, so slot pointers go stale. */
static inline void choke_ring_compact(struct choke_ring *ring)
{
	if (unlikely(choke_ring_needs_sweep(ring)))
		choke_ring_sweep(ring);
}

/* Remove the head, which must exist. */
static inline void choke_ring_pop(struct choke_ring *ring)
{
	const struct choke_slot *next;

	if (!--ring->live) {
		/* A short queue then stays in the same few cache lines. */
		ring->head = 0;
		ring->tail = 0;
		ring->holes = 0;
		return;
	}

	next = choke_ring_at(ring, ++ring->head);
	if (unlikely(!next->skb)) {
		ring->head += next->run;
		ring->holes -= next->run;
	}
}

#endif
