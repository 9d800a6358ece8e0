/* SPDX-License-Identifier: GPL-2.0 */
/* A FIFO from which any packet can be removed in constant time.
 *
 * Removal leaves a hole. Neighbouring holes form a run, whose first and last
 * slot hold its length, so a run is skipped or joined in one step. The head is
 * never a hole.
 *
 * Once holes outnumber live slots, or a quarter of the largest limit that the
 * ring is good for, a sweep starts at the tail and carries every run it meets to
 * the head, where the run vanishes. Each removal moves the sweep past
 * CHOKE_SWEEP_STEPS packets, so a sweep over n packets ends within n / 4
 * removals. Hence 1.5 slots for each packet are enough, and about 3 slots in 8
 * are live at worst.
 */
#ifndef _CHOKE_QUEUE_RING_H
#define _CHOKE_QUEUE_RING_H

#include <choke/kernel.h>

#define CHOKE_SWEEP_STEPS	4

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

static inline u32 choke_ring_size_for(u32 limit)
{
	return roundup_pow_of_two(limit + limit / 2 + CHOKE_RING_MAX_FRONT);
}

static inline void choke_ring_init(struct choke_ring *ring,
				   struct choke_slot *slots, u32 size)
{
	*ring = (struct choke_ring) {
		.slots = slots,
		.mask = size - 1,
		.max_holes = (size - CHOKE_RING_MAX_FRONT) / 6,
	};
}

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

/* Make [start, end) a run, joined to any run that ends at start. */
static inline void choke_ring_set_run(struct choke_ring *ring,
				      u32 start, u32 end)
{
	struct choke_slot *first, *last = choke_ring_at(ring, end - 1);
	const struct choke_slot *before = choke_ring_at(ring, start - 1);

	if (unlikely(start == ring->head)) {
		ring->head = end;
		ring->holes -= end - start;
		return;
	}
	if (!before->skb)
		start -= before->run;

	first = choke_ring_at(ring, start);
	first->run = end - start;
	last->run = end - start;
}

/* Move the sweep past one live packet. */
static inline void choke_ring_sweep_step(struct choke_ring *ring)
{
	struct choke_slot *last = choke_ring_at(ring, --ring->sweep);
	struct choke_slot *packet;
	u32 start;

	if (last->skb)
		return;

	start = ring->sweep - last->run;
	packet = choke_ring_at(ring, start);
	*last = *packet;
	packet->skb = NULL;
	choke_ring_set_run(ring, start, ring->sweep);
}

static inline void choke_ring_start_sweep(struct choke_ring *ring)
{
	ring->holes |= CHOKE_SWEEPING;
	ring->sweep = ring->tail;
}

static noinline void choke_ring_sweep(struct choke_ring *ring)
{
	int steps = CHOKE_SWEEP_STEPS;

	if (!(ring->holes & CHOKE_SWEEPING))
		choke_ring_start_sweep(ring);
	while ((s32)(ring->sweep - ring->head) > 0) {
		if (!steps--)
			return;
		choke_ring_sweep_step(ring);
	}
	ring->holes &= ~CHOKE_SWEEPING;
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

/* Remove a live packet. Other slot pointers hold until choke_ring_compact(). */
static inline void choke_ring_remove(struct choke_ring *ring,
				     struct choke_slot *slot)
{
	u32 index = slot - ring->slots;
	u32 start = ring->head + ((index - ring->head) & ring->mask);
	const struct choke_slot *after = choke_ring_at(ring, start + 1);
	u32 end = start + 1;

	if (end != ring->tail && !after->skb)
		end += after->run;

	ring->live--;
	ring->holes++;
	slot->skb = NULL;
	choke_ring_set_run(ring, start, end);

	/* The sweep must not be left inside a run. */
	if (ring->sweep - start < end - start)
		ring->sweep = end;

	/* During a sweep the count reads as negative. */
	if (unlikely((s32)ring->holes > ring->max_holes))
		choke_ring_start_sweep(ring);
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

/* Copy the live packets, which must fit, to new slots. */
static inline void choke_ring_move(struct choke_ring *ring,
				   struct choke_slot *slots, u32 size)
{
	struct choke_ring old = *ring;
	u32 position;

	choke_ring_init(ring, slots, size);
	for (position = old.head; position != old.tail; position++) {
		const struct choke_slot *slot = choke_ring_at(&old, position);

		if (slot->skb)
			choke_ring_push(ring, *slot);
	}
}

#endif
