/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto: fair shares from one FIFO, with nothing to tune.
 *
 * An admitted packet adds to its flow's excess, which drains at the fair rate.
 * A flow whose excess keeps rising is warned by a single mark or drop, which
 * is all that TCP needs. One that carries on reaches a ceiling, and from then
 * on gets the fair rate and no more. The ceiling falls as the queue grows, and
 * a controller moves the fair rate so as to hold the queue at its target.
 */
#ifndef _CHOKE_AUTO_H
#define _CHOKE_AUTO_H

#include <choke/auto_state.h>
#include <choke/kernel.h>
#include <choke/queue.h>

/* Pressure is the queue over the length that a class steers for, in 256ths. */
#define CHOKE_AUTO_MAX_PRESSURE	(3 * 256)

/* One part of the ceiling, scaled by CHOKE_AUTO_ONE. */
static inline u64 choke_auto_taper(u64 slope, u32 end, u32 queued)
{
	return queued < end ? slope * (end - queued) : 0;
}

/* A flow may use up a fifth of its room before each warning: less while the
 * queue is long, and far more while it is short. The haste has a bound, or the
 * queue of a new flood would bring warnings on small bursts of TCP.
 */
static inline bool choke_auto_warning_due(const struct choke_auto_class *class,
					  s32 rise, u32 room, u32 queued)
{
	u32 pressure = min_t(u64, (u64)queued * class->pressure_scale >> 24,
			     CHOKE_AUTO_MAX_PRESSURE);

	return (s64)rise * (pressure * pressure) > (s64)room * (256 * 256 / 4);
}

/* Many like flows fall due together, and would all back off together. Chance
 * spreads their warnings over part of the room: the more flows, the more of it.
 */
static inline bool choke_auto_warn_now(const struct choke_auto_class *class,
				       struct choke_queue *queue, u32 len, u32 room)
{
	u32 haste = 3 + class->base / (CHOKE_AUTO_WHOLE_LINK / 64);

	return reciprocal_scale(choke_random(&queue->random), room) < (u64)len * haste;
}

static inline bool choke_auto_may_mark(const struct choke_auto *a,
				       struct choke_arrival *arrival)
{
	arrival->may_mark = a->ecn && choke_packet_is_ect(arrival->skb);
	return arrival->may_mark;
}

/* As in CHOKe: a packet drawn from the arrival's own flow is dropped too. */
static noinline void choke_auto_draw(struct choke_auto *a, struct choke_queue *queue,
				     u32 tag, u32 class)
{
	struct choke_slot *slot = choke_draw(queue);

	a->draws++;
	if (choke_slot_tag(queue, slot) == tag && slot->class == class)
		choke_evict(queue, slot);
}

/* With more flows than packets fit, no share is small enough. A queue that is
 * longer still means that the link has slowed, and would take long to drain.
 */
static noinline void choke_auto_shed(struct choke_auto *a, struct choke_queue *queue)
{
	a->policed = true;
	if (queue->bytes < a->overload + a->slack)
		return;

	a->draws++;
	choke_evict(queue, choke_draw(queue));
}

static inline void choke_auto_record(struct choke_auto_flow *flow, u32 link_time,
				     u32 fair_time, u32 excess, s32 rise)
{
	flow->link_time = link_time;
	flow->fair_time = fair_time;
	flow->excess = excess;
	flow->rise = rise;
}

/* Judge a packet of @flow, which has earned @drained bytes since its last.
 * Charges the flow and returns true if the packet is to be queued.
 */
static __always_inline bool
choke_auto_judge(struct choke_auto *a, struct choke_queue *queue,
		 struct choke_arrival *arrival, struct choke_auto_class *class,
		 struct choke_auto_flow *flow, u32 fair_time, u32 drained)
{
	u32 queued = queue->bytes, excess = 0, slack, ceiling, room, len;
	s32 rise = 0;

	if (flow->excess <= drained)
		goto charge;

	excess = flow->excess - drained;
	slack = choke_auto_taper(a->slack_slope, a->slack_end, queued) >> CHOKE_AUTO_SHIFT;
	ceiling = choke_auto_taper(class->depth_slope, a->depth_end, queued) >> CHOKE_AUTO_SHIFT;
	ceiling += slack;

	if (excess > ceiling) {
		if (unlikely(!queued)) {
			class->spared += min(arrival->len, a->mtu);
			excess = ceiling;
			goto charge;
		}
		/* A debt run up at a far larger share would lock the flow out. */
		if (unlikely(excess > class->max_excess))
			choke_auto_record(flow, a->link.time, fair_time, class->max_excess, 0);
		if (unlikely(queued >= a->slack_end))
			choke_auto_draw(a, queue, arrival->tag, arrival->class);
		a->policed = true;
		return false;
	}

	rise = flow->rise;
	if (rise > 0)
		rise = max_t(s32, rise - drained, 0);
	if (excess <= slack)
		goto charge;

	room = ceiling - excess;
	if (unlikely(choke_auto_warning_due(class, rise, room, queued)) &&
	    choke_auto_warn_now(class, queue, arrival->len, room)) {
		/* The sender needs a round trip to answer. */
		rise = -(s32)(room - room / 4);
		flow->rise = rise;
		if (!choke_auto_may_mark(a, arrival))
			return false;
	} else if (room < ceiling / 4) {
		/* Marks are free, so spend them to keep a flow off the ceiling. */
		choke_auto_may_mark(a, arrival);
	}

charge:
	len = min(arrival->len, CHOKE_AUTO_MAX_LEN);
	choke_auto_record(flow, a->link.time, fair_time, excess + len, rise + len);
	return true;
}

/* Flows without a cell answer together, or a flood could escape by changing
 * its key. Together they may have half of what their class sends.
 */
static inline u32 choke_auto_strangers_drained(const struct choke_auto_class *class,
					       u32 link_time, u32 fair_time)
{
	const struct choke_auto_flow *strangers = &class->strangers;
	u64 half = (u64)(link_time - strangers->link_time) * class->stranger_share;

	return max_t(u32, fair_time - strangers->fair_time, half >> CHOKE_AUTO_SHARE_SHIFT);
}

static __always_inline enum choke_verdict
choke_auto_decide(struct choke_auto *a, struct choke_queue *queue,
		  struct choke_arrival *arrival)
{
	struct choke_auto_class *class;
	struct choke_auto_flow *cell;
	u32 fair_time, tag;

	if (queue->bytes < a->calm)
		return CHOKE_ADMIT;

	a->arrivals++;
	if (unlikely(queue->bytes >= a->overload)) {
		choke_auto_shed(a, queue);
		return CHOKE_MATCHED;
	}

	choke_tag_arrival(queue, arrival);
	class = &a->classes[arrival->class];
	tag = arrival->tag + class->salt;
	cell = choke_auto_lookup(a->table, tag, a->link.time);
	fair_time = choke_auto_fair_time(class, &a->link);

	if (likely(cell->tag == tag)) {
		if (!choke_auto_judge(a, queue, arrival, class, cell, fair_time,
				      fair_time - cell->fair_time))
			return CHOKE_MATCHED;
	} else {
		if (!choke_auto_judge(a, queue, arrival, class, &class->strangers, fair_time,
				      choke_auto_strangers_drained(class, a->link.time, fair_time)))
			return CHOKE_MATCHED;
		cell->tag = tag;
		choke_auto_record(cell, a->link.time, fair_time,
				  min(arrival->len, CHOKE_AUTO_MAX_LEN), 0);
	}
	return arrival->may_mark ? CHOKE_MATCHED : CHOKE_ADMIT;
}

static inline void choke_auto_departed(struct choke_auto *a,
				       struct choke_queue *queue, u32 len,
				       u32 class)
{
	a->classes[class].sent += len;
	if (unlikely(choke_auto_link_sent(&a->link, len, queue->bytes)))
		choke_auto_end_round(a);
	if (queue->bytes)
		return;

	/* The next packet may come minutes later, and must not find old news. */
	a->link.idled = true;
	if (a->restraining)
		a->link.round_end = a->link.time;
}

#endif
