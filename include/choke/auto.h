/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto: fair shares from one FIFO, with nothing to tune.
 *
 * An admitted packet adds to its flow's excess, which drains at the fair rate.
 * A flow whose excess keeps rising is warned by a single mark or drop, which
 * is all that TCP needs. One that carries on reaches a ceiling, and from then
 * on gets the fair rate and no more. The ceiling falls as the queue grows, and
 * a controller moves the fair rate so as to hold the queue at its target.
 *
 * The rare paths take scalars, so that the arrival can stay in registers.
 */
#ifndef _CHOKE_AUTO_H
#define _CHOKE_AUTO_H

#include <choke/auto_state.h>
#include <choke/kernel.h>
#include <choke/queue.h>

/* Pressure is the queue over the length that a class steers for, in 256ths. */
#define CHOKE_AUTO_MAX_PRESSURE	(3 * 256)

/* Reading a header costs as much as all the rest, so the ECN field is left
 * unread at the ceiling unless some flow has lately taken a mark.
 */
#define CHOKE_AUTO_MARKING_ROUNDS	255

enum choke_auto_action {
	CHOKE_AUTO_PASS,
	CHOKE_AUTO_MARK,
	CHOKE_AUTO_DROP,	/* as a warning */
	CHOKE_AUTO_REFUSE,	/* at the ceiling */
};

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

static inline void choke_auto_evict(struct choke_auto *a, struct choke_queue *queue,
				    struct choke_slot *slot)
{
	choke_evict(queue, slot);
	if (!queue->bytes)
		a->link.idled = true;
}

static noinline void choke_auto_match(struct choke_auto *a, struct choke_queue *queue,
				      struct choke_slot *slot, u32 tag, u32 class)
{
	if (choke_slot_tag(queue, slot) == tag && slot->class == class)
		choke_auto_evict(a, queue, slot);
}

/* As in CHOKe: a packet drawn from the arrival's own flow is dropped too. */
static __always_inline void choke_auto_draw(struct choke_auto *a, struct choke_queue *queue,
					    const struct choke_arrival *arrival)
{
	struct choke_slot *slot = choke_draw(queue);

	a->draws++;
	if (unlikely(slot->tag == arrival->tag || !slot->tag))
		choke_auto_match(a, queue, slot, arrival->tag, arrival->class);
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
	choke_auto_evict(a, queue, choke_draw(queue));
}

static inline bool choke_auto_is_barred(const struct choke_auto_bar *bar, u32 tag,
					u32 queued, u32 fair_time)
{
	return tag == bar->tag && queued >= bar->queued &&
	       (s32)(bar->fair_time - fair_time) > 0;
}

static inline void choke_auto_record(struct choke_auto_flow *flow, u32 link_time,
				     u32 fair_time, u32 excess, s32 rise)
{
	flow->link_time = link_time;
	flow->fair_time = fair_time;
	flow->excess = excess;
	flow->rise = rise;
}

/* Judge a packet of @flow, which has earned @drained bytes since its last, and
 * charge the flow unless the packet is to be dropped.
 */
static __always_inline enum choke_auto_action
choke_auto_judge(struct choke_auto *a, struct choke_queue *queue,
		 const struct choke_arrival *arrival, struct choke_auto_flow *flow,
		 const struct choke_auto_depth *depth, u32 fair_time, u32 drained)
{
	struct choke_auto_class *class = &a->classes[arrival->class];
	u32 queued = queue->bytes, excess = 0, slack = 0, ceiling = 0, room, len;
	bool warned = false, brink = false;
	s32 rise = 0;

	if (flow->excess <= drained)
		goto charge;

	excess = flow->excess - drained;
	if (likely(queued < a->slack_end))
		slack = a->slack_slope * (a->slack_end - queued) >> CHOKE_AUTO_SHIFT;
	if (likely(queued < a->depth_end))
		ceiling = depth->slope * (a->depth_end - queued) >> CHOKE_AUTO_SHIFT;
	ceiling += slack;

	if (excess > ceiling) {
		if (unlikely(!queued)) {
			class->spared += min(arrival->len, a->mtu);
			excess = ceiling;
			a->bar.tag = 0;
			goto charge;
		}
		/* A debt run up at a far larger share would lock the flow out. */
		if (unlikely(excess > depth->max_excess)) {
			excess = depth->max_excess;
			choke_auto_record(flow, a->link.time, fair_time, excess, 0);
		}
		a->bar = (struct choke_auto_bar) {
			.tag = flow->tag,
			.queued = queued,
			.fair_time = fair_time + excess - ceiling,
		};
		a->policed = true;
		return CHOKE_AUTO_REFUSE;
	}

	rise = flow->rise;
	if (rise > 0)
		rise = max_t(s32, rise - drained, 0);
	if (excess <= slack)
		goto charge;

	/* Marks are free, so spend them to keep a flow off the ceiling. */
	room = ceiling - excess;
	brink = room < ceiling / 4;
	warned = rise > 0 && choke_auto_warning_due(class, rise, room, queued) &&
		 choke_auto_warn_now(class, queue, arrival->len, room);
	if (unlikely(warned)) {
		/* The sender needs a round trip to answer. */
		rise = -(s32)(room - room / 4);
		flow->rise = rise;
		if (!a->ecn || !choke_packet_is_ect(arrival->skb))
			return CHOKE_AUTO_DROP;
	}

charge:
	len = min(arrival->len, CHOKE_AUTO_MAX_LEN);
	choke_auto_record(flow, a->link.time, fair_time, excess + len, rise + len);
	if (!warned && !(brink && a->marking && choke_packet_is_ect(arrival->skb)))
		return CHOKE_AUTO_PASS;

	a->marking = CHOKE_AUTO_MARKING_ROUNDS;
	return CHOKE_AUTO_MARK;
}

/* Flows without a cell answer together, or a flood could escape by changing
 * its key. Their present share counts for all the time since their last packet.
 * One that gets a packet through takes @cell.
 */
static __always_inline enum choke_auto_action
choke_auto_judge_stranger(struct choke_auto *a, struct choke_queue *queue,
			  const struct choke_arrival *arrival,
			  struct choke_auto_flow *cell, u32 fair_time)
{
	struct choke_auto_class *class = &a->classes[arrival->class];
	struct choke_auto_flow *strangers = &class->strangers;
	u64 earned = (u64)(a->link.time - strangers->link_time) * class->stranger_share;
	enum choke_auto_action action;

	action = choke_auto_judge(a, queue, arrival, strangers, &class->stranger_depth,
				  fair_time, earned >> CHOKE_AUTO_SHARE_SHIFT);
	if (action == CHOKE_AUTO_PASS || action == CHOKE_AUTO_MARK) {
		cell->tag = arrival->tag + class->salt;
		choke_auto_record(cell, a->link.time, fair_time,
				  min(arrival->len, CHOKE_AUTO_MAX_LEN), 0);
	}
	return action;
}

static __always_inline enum choke_verdict
choke_auto_decide(struct choke_auto *a, struct choke_queue *queue,
		  struct choke_arrival *arrival)
{
	const struct choke_auto_class *class = &a->classes[arrival->class];
	enum choke_auto_action action;
	struct choke_auto_flow *cell;
	u32 queued, fair_time, tag;

	if (queue->bytes < a->calm)
		return CHOKE_ADMIT;

	a->arrivals++;
	if (unlikely(queue->bytes >= a->overload)) {
		choke_auto_shed(a, queue);
		return CHOKE_MATCHED;
	}

	choke_tag_arrival(queue, arrival);
	tag = arrival->tag + class->salt;
	queued = queue->bytes;
	fair_time = choke_auto_fair_time(class, &a->link);
	if (choke_auto_is_barred(&a->bar, tag, queued, fair_time)) {
		action = CHOKE_AUTO_REFUSE;
	} else if (choke_auto_find(a->table, tag, a->link.time, &cell)) {
		action = choke_auto_judge(a, queue, arrival, cell, &class->depth,
					  fair_time, fair_time - cell->fair_time);
	} else {
		action = choke_auto_judge_stranger(a, queue, arrival, cell, fair_time);
	}

	if (action == CHOKE_AUTO_PASS)
		return CHOKE_ADMIT;
	if (action == CHOKE_AUTO_REFUSE && unlikely(queued >= a->slack_end))
		choke_auto_draw(a, queue, arrival);
	arrival->may_mark = action == CHOKE_AUTO_MARK;
	return CHOKE_MATCHED;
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
