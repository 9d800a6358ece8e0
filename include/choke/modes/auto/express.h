/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's express lane: packets of sparse flows pass the queue.
 *
 * The lane is the front of the ring, so dequeue and the accounts know nothing of
 * it. It orders packets that have been admitted, and changes no verdict.
 * Documentation/express.rst gives the reason for each constant.
 *
 * Two kinds of meter decide, both the virtual scheduling form of a leaky bucket
 * on the link's clock: one for each flow, and one for the lane as a whole. Here
 * a flow is a stream of flow/stream.h, whatever the key.
 */
#ifndef _CHOKE_MODES_AUTO_EXPRESS_H
#define _CHOKE_MODES_AUTO_EXPRESS_H

#include <choke/kernel.h>
#include <choke/modes/auto/state.h>
#include <choke/queue/fragments.h>
#include <choke/queue/overtake.h>

#define CHOKE_EXPRESS_FLOW_BITS	12

/* A packet's cost is its length, and as much again for each of these in it. */
#define CHOKE_EXPRESS_SMALL	512	/* bytes */
#define CHOKE_EXPRESS_MAX_LEN	((u32)BIT(14))

/* Spacing is the bytes that the link must send for each unit of cost. */
#define CHOKE_EXPRESS_LANE_SPACING	2
#define CHOKE_EXPRESS_MIN_SPACING	4
#define CHOKE_EXPRESS_MAX_SPACING	64

/* Less than a packet of CHOKE_EXPRESS_MAX_LEN owes, so no longer one passes. */
#define CHOKE_EXPRESS_MAX_LANE_DEBT	((u32)SZ_1M)

/* The bytes that the link must send for each slot that is searched. */
#define CHOKE_EXPRESS_SEARCH_SPACING	512

/* In cost: what a sparse flow may send at once, and what a flow can owe. */
#define CHOKE_EXPRESS_BURST	1500
#define CHOKE_EXPRESS_MEMORY	24000
#define CHOKE_EXPRESS_MEMORY_TARGETS	8

/* Flows that collide share one, which can only keep them out of the lane. */
struct choke_express_flow {
	u32 due;	/* when its meter is empty */
	u32 serial;	/* of its last packet to join the queue's tail */
};

struct choke_express_pace {
	u32 spacing;
	u32 burst;	/* these two are in bytes of the link's clock */
	u32 max_debt;
};

struct choke_express {
	u32 due;		/* when the lane's meter is empty */
	u32 max_debt;		/* the lane's */
	u32 search_due;
	struct choke_express_pace paces[TC_CHOKE_FAMILY_MAX_CLASSES];
	struct choke_order order;
	struct choke_fragments fragments;
	struct choke_express_flow flows[1 << CHOKE_EXPRESS_FLOW_BITS];
};

/* Once a round. */
static noinline void choke_express_set_paces(struct choke_express *lane,
					     const struct choke_auto *a)
{
	u32 i;

	lane->max_debt = min(2 * CHOKE_EXPRESS_LANE_SPACING * a->target,
			     CHOKE_EXPRESS_MAX_LANE_DEBT);
	/* A target that has fallen must not turn the lane's debt into none. */
	if (lane->due - a->link.time <= CHOKE_EXPRESS_MAX_LANE_DEBT)
		lane->due = a->link.time + min(lane->due - a->link.time, lane->max_debt);

	for (i = 0; i < a->class_count; i++) {
		u32 spacing = clamp_t(u32, CHOKE_AUTO_WHOLE_LINK / choke_auto_flow_share(a, i),
				      CHOKE_EXPRESS_MIN_SPACING, CHOKE_EXPRESS_MAX_SPACING);

		lane->paces[i] = (struct choke_express_pace) {
			.spacing = spacing,
			.burst = spacing * CHOKE_EXPRESS_BURST + a->target / 4,
			.max_debt = spacing * CHOKE_EXPRESS_MEMORY +
				    CHOKE_EXPRESS_MEMORY_TARGETS * a->target,
		};
	}
}

static inline struct choke_express_flow *choke_express_flow(struct choke_express *lane, u32 tag)
{
	return &lane->flows[tag >> (32 - CHOKE_EXPRESS_FLOW_BITS)];
}

/* Packets must be noted in the order of the queue. */
static noinline void choke_express_note(struct choke_express *lane, struct choke_queue *queue,
					struct choke_slot *slot)
{
	u32 stream = choke_find_stream(&lane->fragments, queue, slot->skb);

	if (stream != CHOKE_STRAY)
		choke_express_flow(lane, stream)->serial = choke_skb_cb(slot->skb)->serial;
}

static inline void choke_express_adopt_queue(struct choke_express *lane,
					     struct choke_queue *queue)
{
	struct choke_ring *ring = &queue->ring;
	u32 position;

	lane->order.serial |= 1;
	for (position = ring->head; position != ring->tail; position++) {
		struct choke_slot *slot = choke_ring_at(ring, position);

		if (!slot->skb)
			continue;
		choke_order_number(&lane->order, slot->skb);
		choke_express_note(lane, queue, slot);
	}
}

/* Call after choke_auto_configure(), with NULL unless the lane is on. */
static inline void choke_express_configure(struct choke_auto *a, struct choke_express *lane,
					   struct choke_queue *queue, bool new_key)
{
	if (lane && (new_key || lane != a->express))
		choke_express_adopt_queue(lane, queue);
	a->express = lane;
	if (lane)
		choke_express_set_paces(lane, a);
}

/* A long packet delays the rest of the lane, and is seldom urgent itself. */
static inline u32 choke_express_cost(const struct sk_buff *skb)
{
	u32 len = min(qdisc_pkt_len(skb), CHOKE_EXPRESS_MAX_LEN);

	return len + len * len / CHOKE_EXPRESS_SMALL;
}

/* The clock wraps, so a time further ahead than the @most that can be owed lies
 * in the past.
 */
static inline u32 choke_express_debt(u32 due, u32 now, u32 most)
{
	return due - now <= most ? due - now : 0;
}

/* What the lane would owe with a packet of this @cost more. */
static inline u32 choke_express_lane_debt(const struct choke_express *lane, u32 now, u32 cost)
{
	return choke_express_debt(lane->due, now, lane->max_debt) +
	       CHOKE_EXPRESS_LANE_SPACING * cost;
}

/* Move the newest packet to the lane, with those of its flow that still wait.
 * Returns their number, or 0 if the lane cannot take them all.
 */
static noinline u32 choke_express_search(struct choke_express *lane, struct choke_queue *queue,
					 u32 now)
{
	u32 cost = 0, count, debt, i;

	if (choke_express_debt(lane->search_due, now,
			       CHOKE_MAX_SEARCH * CHOKE_EXPRESS_SEARCH_SPACING) ||
	    choke_ring_span(&queue->ring) > CHOKE_MAX_SEARCH)
		return 0;
	lane->search_due = now + choke_ring_span(&queue->ring) * CHOKE_EXPRESS_SEARCH_SPACING;

	count = choke_find_passing(&lane->order, queue);
	for (i = 0; i < count; i++)
		cost += choke_express_cost(lane->order.passing[i]->skb);
	debt = choke_express_lane_debt(lane, now, cost);
	if (!count || debt > lane->max_debt || !choke_overtake(&lane->order, queue, count - 1))
		return 0;
	lane->due = now + debt;
	return count;
}

/* For the newest packet, if its flow is sparse. Returns how many took the lane. */
static inline u32 choke_express_enter(struct choke_express *lane, struct choke_queue *queue,
				      u32 now, u32 cost, u32 last_serial)
{
	u32 debt = choke_express_lane_debt(lane, now, cost), first, oldest;
	struct choke_ring *ring = &queue->ring;

	if (debt > lane->max_debt)
		return 0;

	first = choke_serial_at(ring, ring->head);
	oldest = likely(first != CHOKE_IN_LANE) ? first :
						  choke_serial_at(ring, choke_lane_end(ring));
	if (choke_stray_may_wait(&lane->fragments, &lane->order, queue, oldest))
		return 0;
	if (choke_order_may_wait(&lane->order, oldest, last_serial))
		return cost <= 2 * CHOKE_EXPRESS_SMALL ? choke_express_search(lane, queue, now) : 0;

	if (likely(first != CHOKE_IN_LANE))
		choke_push_to_lane(ring, choke_ring_unpush(ring));
	else if (!choke_overtake(&lane->order, queue, 0))
		return 0;
	lane->due = now + debt;
	return 1;
}

/* For each packet, once it is at the tail. Returns how many took the lane. */
static inline u32 choke_express_admitted(const struct choke_auto *a, struct choke_queue *queue,
					 const struct choke_arrival *arrival)
{
	struct choke_express *lane = a->express;
	const struct choke_express_pace *pace = &lane->paces[arrival->class];
	u32 serial = choke_order_number(&lane->order, arrival->skb);
	u32 stream, now, debt, cost, count;
	struct choke_express_flow *flow;

	/* A lone packet's headers are left unread until another joins it. */
	if (choke_queue_len(queue) <= 2) {
		if (choke_queue_len(queue) == 1) {
			choke_leave_unread(&lane->fragments, arrival->skb);
			return 0;
		}
		if (!choke_skb_cb(choke_head(queue)->skb)->stream)
			choke_express_note(lane, queue, choke_head(queue));
	}

	stream = choke_find_stream(&lane->fragments, queue, arrival->skb);
	if (unlikely(stream == CHOKE_STRAY))
		return 0;

	flow = choke_express_flow(lane, stream);
	now = a->link.time;
	cost = choke_express_cost(arrival->skb);
	debt = choke_express_debt(flow->due, now, 2 * pace->max_debt);
	flow->due = now + min(debt + pace->spacing * cost, pace->max_debt);
	if (debt <= pace->burst && !arrival->suspect) {
		count = choke_express_enter(lane, queue, now, cost, flow->serial);
		if (count)
			return count;
	}
	flow->serial = serial;
	return 0;
}

#endif
