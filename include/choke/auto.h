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

#include <choke/auto_control.h>
#include <choke/auto_flows.h>
#include <choke/auto_link.h>
#include <choke/config.h>
#include <choke/kernel.h>
#include <choke/queue.h>

#define CHOKE_AUTO_INTERVAL_US	100000

#define CHOKE_AUTO_MIN_TARGET	64U		/* bytes */
#define CHOKE_AUTO_MAX_TARGET	(1U << 25)
#define CHOKE_AUTO_MIN_PACKETS	4		/* in the target queue */
#define CHOKE_AUTO_SKB_OVERHEAD	2048		/* truesize less length, roughly */

/* Loads at which the rules change. */
#define CHOKE_AUTO_DRAW_LOAD	4
#define CHOKE_AUTO_SLACK_LOAD	4
#define CHOKE_AUTO_DEPTH_LOAD	16
#define CHOKE_AUTO_OVERLOAD	32

struct choke_auto {
	struct choke_auto_table *table;
	u32 overload;	/* queued bytes at which nothing is admitted */
	u32 arrivals;	/* in this round */
	struct choke_auto_link link;
	u32 load_scale;	/* load per queued byte, times 2^16 */
	u32 slack;	/* excess that an empty queue allows at any share */
	bool ecn;
	bool policed;	/* a flow met its ceiling in this round */
	bool restraining;	/* the share would not suit a lone flow */
	struct choke_auto_class classes[TC_CHOKE_FAMILY_MAX_CLASSES];
	u32 class_count;
	u32 target;	/* bytes */
	u32 headroom;
	u32 draws;	/* in this round */
	u32 mean_draws;	/* millionths per arrival */
	u32 target_us;
	u32 interval_us;
	u32 limit;
	u32 memory_limit;
	u32 mtu;
};

/* @queued must not exceed a->overload. */
static inline u32 choke_auto_load(const struct choke_auto *a, u32 queued)
{
	return (u64)queued * a->load_scale >> 16;
}

/* The target is a time, but a queue needs a few packets to keep a link busy,
 * and the controller needs room to act before the limits do.
 */
static inline void choke_auto_set_target(struct choke_auto *a)
{
	const struct choke_auto_link *link = &a->link;
	u32 frame = min(link->packet, a->mtu);
	u32 least = link->packet + (CHOKE_AUTO_MIN_PACKETS - 1) * frame;
	u32 fit = a->memory_limit / (link->mean_packet + CHOKE_AUTO_SKB_OVERHEAD);
	u64 room = (u64)min(a->limit, fit) * link->mean_packet;
	u64 target = choke_auto_span(link, a->target_us);

	target = min(target, room / 8);
	target = max(target, min_t(u64, least, room / 2));
	a->target = clamp_t(u64, target, CHOKE_AUTO_MIN_TARGET, CHOKE_AUTO_MAX_TARGET);
	a->overload = CHOKE_AUTO_OVERLOAD * a->target;
	a->load_scale = U32_MAX / a->target;
	a->slack = 2 * least;
}

/* Forget the last congestion. */
static inline void choke_auto_relax(struct choke_auto *a)
{
	u32 i;

	a->headroom = CHOKE_AUTO_MAX_HEADROOM;
	a->mean_draws = 0;
	for (i = 0; i < ARRAY_SIZE(a->classes); i++)
		a->classes[i].base = CHOKE_AUTO_MAX_SHARE;
}

static inline struct choke_auto_feedback
choke_auto_feedback(const struct choke_auto *a, struct choke_auto_round round)
{
	struct choke_auto_feedback feedback = {
		.load = choke_auto_load(a, min(round.queued, a->overload)),
		.interval = choke_auto_span(&a->link, a->interval_us),
		.headroom = a->headroom,
	};

	feedback.beat = max(feedback.interval / CHOKE_AUTO_INTERVAL_BEATS, a->target);
	feedback.beats = min_t(u64, div_u64((u64)round.span * CHOKE_AUTO_ONE, feedback.beat),
			       CHOKE_AUTO_MAX_BEATS * CHOKE_AUTO_ONE);
	return feedback;
}

static inline void choke_auto_count_draws(struct choke_auto *a)
{
	a->mean_draws = a->mean_draws * 7 / 8;
	if (a->draws && a->draws <= a->arrivals)
		a->mean_draws += div_u64((u64)a->draws * (TC_CHOKE_FAMILY_DRAW_ONE / 8),
					 a->arrivals);
	a->draws = 0;
	a->arrivals = 0;
}

static noinline void choke_auto_end_round(struct choke_auto *a)
{
	struct choke_auto_round round = choke_auto_next_round(&a->link, a->target);
	struct choke_auto_feedback feedback;
	u32 i;

	choke_auto_count_draws(a);
	choke_auto_set_target(a);
	if (round.rested)
		choke_auto_relax(a);
	feedback = choke_auto_feedback(a, round);

	/* A flood keeps the link busy without any headroom. */
	a->headroom = choke_auto_headroom(a->headroom, &feedback);
	if (a->policed)
		a->headroom -= a->headroom / 8;
	a->policed = false;

	if (a->class_count > 1)
		choke_auto_weigh(a->classes, a->class_count, feedback.beats);
	a->restraining = false;
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		class->fair_clock += (u64)round.span * class->share;
		choke_auto_steer(class, &feedback);
		a->restraining |= class->base < CHOKE_AUTO_WHOLE_LINK / 2;
	}
}

static inline void choke_auto_departed(struct choke_auto *a,
				       struct choke_queue *queue, u32 len,
				       u32 class)
{
	len = min(len, CHOKE_AUTO_MAX_LEN);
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

/* A flow at its ceiling. In a long queue it also pays as in CHOKe. */
static inline void choke_auto_police(struct choke_auto *a, struct choke_queue *queue,
				     const struct choke_arrival *arrival, u32 load)
{
	struct choke_slot *slot;

	a->policed = true;
	if (likely(load < CHOKE_AUTO_DRAW_LOAD * CHOKE_AUTO_ONE))
		return;

	a->draws++;
	slot = choke_draw(queue);
	if (slot->tag == arrival->tag && slot->class == arrival->class)
		choke_evict(queue, slot);
}

/* More flows than packets fit: no share is small enough. Far beyond that the
 * link has slowed under a full queue, which would take too long to drain.
 */
static noinline void choke_auto_shed(struct choke_auto *a, struct choke_queue *queue)
{
	a->policed = true;
	if (queue->bytes < a->overload + a->slack)
		return;

	a->draws++;
	choke_evict(queue, choke_draw(queue));
}

/* What is left of @amount at @load, if it falls evenly to nothing at @end. */
static inline u32 choke_auto_taper(u32 amount, u32 load, u32 end)
{
	u32 left = CHOKE_AUTO_ONE - min(load / end, CHOKE_AUTO_ONE);

	return (u64)amount * left >> CHOKE_AUTO_SHIFT;
}

/* A flow may use up a fifth of its room before each warning: less while the
 * queue is long, and far more while it is short. The haste has a bound, or the
 * queue of a new flood would bring warnings on small bursts of TCP.
 */
static inline bool choke_auto_warning_due(const struct choke_auto_class *class,
					  s32 rise, u32 room, u32 load)
{
	u32 setpoint = class->setpoint >> 8;

	load = min(load >> 8, 3 * setpoint);
	return rise > 0 &&
	       (u64)rise * (4 * load * load) > (u64)room * (setpoint * setpoint);
}

static inline bool choke_auto_can_mark(const struct choke_auto *a,
				       const struct choke_arrival *arrival)
{
	return a->ecn && choke_packet_is_ect(arrival->skb);
}

enum choke_auto_action {
	CHOKE_AUTO_PASS,
	CHOKE_AUTO_MARK,
	CHOKE_AUTO_DROP,
};

/* Judge a flow that is ahead of its share. @now is what its cell will hold if
 * the packet is admitted; on a drop, @flow keeps all else.
 */
static inline enum choke_auto_action
choke_auto_judge(struct choke_auto *a, struct choke_queue *queue,
		 const struct choke_arrival *arrival,
		 struct choke_auto_flow *flow, struct choke_auto_flow *now)
{
	struct choke_auto_class *class = &a->classes[arrival->class];
	u32 load = choke_auto_load(a, queue->bytes);
	u32 slack = choke_auto_taper(a->slack, load, CHOKE_AUTO_SLACK_LOAD);
	u32 ceiling = slack + choke_auto_taper(class->depth, load, CHOKE_AUTO_DEPTH_LOAD);
	u32 room;

	if (now->excess > ceiling) {
		u32 most = 2 * (class->depth + a->slack);

		if (unlikely(!queue->bytes)) {
			class->spared += min(arrival->len, a->mtu);
			now->excess = ceiling;
			return CHOKE_AUTO_PASS;
		}
		/* A debt run up at a far larger share would lock the flow out. */
		if (unlikely(now->excess > most)) {
			now->excess = most;
			*flow = *now;
		}
		choke_auto_police(a, queue, arrival, load);
		return CHOKE_AUTO_DROP;
	}

	now->rise = flow->rise;
	if (now->rise > 0)
		now->rise -= min_t(u32, now->rise, flow->excess - now->excess);
	room = ceiling - now->excess;
	if (now->excess <= slack)
		return CHOKE_AUTO_PASS;
	if (choke_auto_warning_due(class, now->rise, room, load)) {
		/* The sender needs a round trip to answer. */
		now->rise = -(s32)(room - room / 4);
		flow->rise = now->rise;
		return choke_auto_can_mark(a, arrival) ? CHOKE_AUTO_MARK : CHOKE_AUTO_DROP;
	}

	/* Marks are free, so spend them to keep a flow clear of the ceiling. */
	if (room < ceiling / 4 && choke_auto_can_mark(a, arrival))
		return CHOKE_AUTO_MARK;
	return CHOKE_AUTO_PASS;
}

static inline enum choke_verdict
choke_auto_decide(struct choke_auto *a, struct choke_queue *queue,
		  struct choke_arrival *arrival)
{
	struct choke_auto_class *class = &a->classes[arrival->class];
	u32 len = min(arrival->len, CHOKE_AUTO_MAX_LEN);
	enum choke_auto_action action = CHOKE_AUTO_PASS;
	struct choke_auto_flow *cell, *flow;
	struct choke_auto_flow now = {
		.tag = arrival->tag + class->salt,
		.link_time = a->link.time,
		.fair_time = choke_auto_fair_time(class, &a->link),
	};
	u32 drained;

	a->arrivals++;
	if (unlikely(queue->bytes >= a->overload)) {
		choke_auto_shed(a, queue);
		return CHOKE_MATCHED;
	}

	/* Flows without a cell answer together, or a flood could escape by
	 * changing its key. Together they may have half of their class.
	 */
	cell = choke_auto_lookup(a->table, now.tag, now.link_time);
	flow = likely(cell->tag == now.tag) ? cell : &class->strangers;
	drained = now.fair_time - flow->fair_time;
	if (flow != cell)
		drained = max_t(u32, drained,
				(u64)(now.link_time - flow->link_time) *
				class->stranger_share >> CHOKE_AUTO_SHARE_SHIFT);

	if (flow->excess > drained) {
		now.excess = flow->excess - drained;
		action = choke_auto_judge(a, queue, arrival, flow, &now);
		if (action == CHOKE_AUTO_DROP)
			return CHOKE_MATCHED;
	}

	now.excess += len;
	now.rise += len;
	*flow = now;
	if (flow != cell) {
		now.excess = len;
		now.rise = 0;
		*cell = now;
	}
	if (likely(action == CHOKE_AUTO_PASS))
		return CHOKE_ADMIT;

	arrival->may_mark = true;
	return CHOKE_MATCHED;
}

static inline void choke_auto_configure(struct choke_auto *a,
					const struct choke_config *config,
					struct choke_auto_table *table)
{
	u32 i;

	a->table = table;
	a->target_us = config->target;
	a->interval_us = config->interval;
	a->limit = config->limit;
	a->memory_limit = config->memory_limit;
	a->mtu = config->mtu;
	a->ecn = config->ecn;
	a->class_count = config->classes;
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		class->weight = config->weights[i];
		class->stranger_share = CHOKE_AUTO_WHOLE_LINK / 2 / a->class_count;
		class->sent = 0;
		class->served = 0;
		class->lag = 0;
	}
	choke_auto_set_target(a);
}

static inline void choke_auto_reset(struct choke_auto *a, struct choke_queue *queue)
{
	u32 salt = a->classes[ARRAY_SIZE(a->classes) - 1].salt, i;
	struct choke_auto_feedback feedback;

	choke_auto_link_init(&a->link);
	choke_auto_set_target(a);
	choke_auto_relax(a);
	feedback = choke_auto_feedback(a, (struct choke_auto_round) {});

	/* New salts disown every cell, without a walk over the table. */
	for (i = 0; i < ARRAY_SIZE(a->classes); i++) {
		struct choke_auto_class *class = &a->classes[i];

		salt += 2U * GOLDEN_RATIO_32;
		class->salt = salt;
		class->strangers = (struct choke_auto_flow) {};
		class->served = 0;
		choke_auto_steer(class, &feedback);
	}
}

/* In bytes per second. With several classes, the lowest. */
static inline u64 choke_auto_fair_rate(const struct choke_auto *a)
{
	u32 share = CHOKE_AUTO_WHOLE_LINK, i;

	for (i = 0; i < a->class_count; i++)
		share = min(share, a->classes[i].base);
	return mul_u64_u32_shr(a->link.rate, share, CHOKE_AUTO_SHARE_SHIFT);
}

static inline u32 choke_auto_draws(const struct choke_auto *a)
{
	return a->mean_draws;
}

#endif
