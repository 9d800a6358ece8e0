// SPDX-License-Identifier: GPL-2.0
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

#include <choke/ring.h>

#define CHOKE_SWEEP_STEPS	4

u32 choke_ring_size_for(u32 limit)
{
	return roundup_pow_of_two(limit + limit / 2 + CHOKE_RING_MAX_FRONT);
}

static void choke_ring_init(struct choke_ring *ring, struct choke_slot *slots, u32 size)
{
	*ring = (struct choke_ring) {
		.slots = slots,
		.mask = size - 1,
		.max_holes = (size - CHOKE_RING_MAX_FRONT) / 6,
	};
}

/* Make [start, end) a run, joined to any run that ends at start. */
static void choke_ring_set_run(struct choke_ring *ring, u32 start, u32 end)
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
static void choke_ring_sweep_step(struct choke_ring *ring)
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

static void choke_ring_start_sweep(struct choke_ring *ring)
{
	ring->holes |= CHOKE_SWEEPING;
	ring->sweep = ring->tail;
}

void choke_ring_sweep(struct choke_ring *ring)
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

/* Remove a live packet. Other slot pointers hold until choke_ring_compact(). */
__flatten void choke_ring_remove(struct choke_ring *ring, struct choke_slot *slot)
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

/* Copy the live packets, which must fit, to new slots. */
void choke_ring_move(struct choke_ring *ring, struct choke_slot *slots, u32 size)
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
