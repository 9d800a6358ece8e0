/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's state, and the steering of its shares. */
#ifndef _CHOKE_MODES_AUTO_STATE_H
#define _CHOKE_MODES_AUTO_STATE_H

#include <choke/config/config.h>
#include <choke/floods.h>
#include <choke/kernel.h>
#include <choke/modes/auto/burst.h>
#include <choke/modes/auto/control.h>
#include <choke/modes/auto/flows.h>
#include <choke/modes/auto/headroom.h>
#include <choke/modes/auto/hosts.h>
#include <choke/modes/auto/link.h>
#include <choke/queue/queue.h>

#define CHOKE_AUTO_MIN_TARGET	64U		/* bytes */
#define CHOKE_AUTO_MAX_TARGET	((u32)BIT(25))
#define CHOKE_AUTO_MIN_PACKETS	3		/* in the target queue */
#define CHOKE_AUTO_SLACK_PACKETS	8
#define CHOKE_AUTO_SKB_OVERHEAD	2048		/* truesize less length, roughly */

/* A device's own buffer lengthens every round trip. Drivers commonly wake the
 * queue when a quarter of their ring is free.
 */
#define CHOKE_AUTO_DEVICE_BATCHES	4

/* Arrivals that are judged in each round of a quiet link, for signatures' sake. */
#define CHOKE_AUTO_QUIET_SAMPLES	8

#define CHOKE_AUTO_OVERLOAD	32		/* the load at which all is dropped */

/* The last flow to meet its ceiling in this round. Its bucket stays full while
 * the queue is no shorter and the fair time has not come, so most of a flood is
 * dropped without a lookup in the table.
 */
struct choke_auto_drop_cache {
	u32 tag;	/* 0 for none, and for unknown flows */
	u32 queued;
	u32 fair_time;
};

/* What is too large to be a part of the qdisc itself. */
struct choke_auto_memory {
	struct choke_auto_table table;
	struct choke_floods floods;
};

struct choke_auto {
	struct choke_auto_table *table;
	struct choke_floods *floods;	/* NULL with nosignatures */
	struct choke_hosts *hosts;	/* NULL without per_host */
	struct choke_express *express;	/* NULL without express */
	/* Five lengths of the queue, in bytes. */
	u64 uncongested;	/* below this, the table is not used */
	u64 next_uncongested;
	u64 overload;
	u32 slack_end;
	u32 depth_end;
	u64 slack_slope;
	struct choke_auto_burst burst;
	struct choke_auto_link link;
	struct choke_auto_drop_cache drop_cache;
	u32 samples_left;	/* counts the round's arrivals down, and on past 0 */
	bool ecn;
	u8 marking;	/* rounds left since the last mark */
	bool policed;	/* a flow met its ceiling in this round */
	bool enforced;	/* so did the floods that are held */
	bool screening;	/* arrivals are measured, and matched with signatures */
	bool holding;
	bool ingress;
	bool limiting;	/* the share is under half of the link */
	struct choke_auto_class classes[TC_CHOKE_FAMILY_MAX_CLASSES];
	u32 class_count;
	/* Three stages of the target, in bytes. */
	u32 time_target;	/* from target_us alone */
	u32 even_target;	/* at least a few packets */
	u32 target;		/* and with room for the device's batches */
	u32 slack;	/* bytes */
	u32 interval;	/* bytes */
	struct choke_auto_headroom headroom;
	u32 draws;	/* in this round */
	u32 mean_draws;	/* millionths per arrival */
	u32 target_us;
	u32 interval_us;
	u32 limit;
	u32 memory_limit;
	u32 mtu;
};

/* The target is a time, but a queue needs a few packets to keep a link busy,
 * and must outlast a batch. The controller needs room to act before the limits do.
 */
static inline void choke_auto_set_target(struct choke_auto *a)
{
	const struct choke_auto_link *link = &a->link;
	u32 frame = min(link->packet, a->mtu);
	u32 least = link->packet + (CHOKE_AUTO_MIN_PACKETS - 1) * frame;
	u32 fit = a->memory_limit / (link->mean_packet + CHOKE_AUTO_SKB_OVERHEAD);
	u64 room = (u64)min(a->limit, fit) * link->mean_packet;
	u64 target = choke_auto_span(link, a->target_us);

	a->interval = choke_auto_span(link, a->interval_us);
	a->time_target = clamp_t(u64, min(target, room / 8),
				 CHOKE_AUTO_MIN_TARGET, CHOKE_AUTO_MAX_TARGET);
	a->even_target = max_t(u32, a->time_target, min_t(u64, least, room / 2));
	target = a->even_target + min_t(u64, link->batch - link->batch / 4, room / 8);
	a->target = min_t(u64, target, CHOKE_AUTO_MAX_TARGET);
	a->slack = 2 * link->packet + (CHOKE_AUTO_SLACK_PACKETS - 2) * frame;
	/* Any steeper, and the bursts of TCP would meet the ceiling. */
	a->depth_end = clamp_t(u64, max_t(u64, room - room / 4, 3 * a->slack), 6 * a->target,
			       CHOKE_AUTO_DEPTH_LOAD * a->target);
	a->slack_end = CHOKE_AUTO_SLACK_LOAD * a->target;
	a->slack_slope = div_u64((u64)a->slack << CHOKE_AUTO_SHIFT, a->slack_end);
	choke_auto_set_allowance(&a->burst, link, room - min_t(u64, room, a->depth_end));
	a->overload = CHOKE_AUTO_OVERLOAD * a->target + a->burst.allowance;
}

static inline bool choke_auto_was_policed(const struct choke_auto *a)
{
	return a->policed || a->enforced;
}

static inline void choke_auto_forget_congestion(struct choke_auto *a)
{
	u32 i;

	a->headroom = (struct choke_auto_headroom) { CHOKE_AUTO_TCP_HEADROOM };
	a->mean_draws = 0;
	for (i = 0; i < ARRAY_SIZE(a->classes); i++)
		a->classes[i].base = CHOKE_AUTO_MAX_SHARE;
}

static inline u32 choke_auto_periods(u32 bytes, u32 period)
{
	return min_t(u64, div_u64((u64)bytes << CHOKE_AUTO_SHIFT, period),
		     CHOKE_AUTO_MAX_PERIODS * CHOKE_AUTO_ONE);
}

static inline struct choke_auto_feedback
choke_auto_feedback(const struct choke_auto *a, struct choke_auto_round round)
{
	u64 queued = min(round.queued, CHOKE_AUTO_OVERLOAD * a->target);
	struct choke_auto_feedback feedback = {
		.load = div_u64(queued << CHOKE_AUTO_SHIFT, a->target),
		.target = a->target,
		.slack = a->slack,
		.urgent = round.grew || choke_auto_was_policed(a),
		.depth_end = a->depth_end,
		.interval = a->interval + CHOKE_AUTO_DEVICE_BATCHES * a->link.batch,
		.headroom = choke_auto_headroom_load(&a->headroom, a->time_target,
						     a->even_target, a->target),
	};

	feedback.period = max(feedback.interval / CHOKE_AUTO_INTERVAL_PERIODS,
			      max(a->time_target, a->target / CHOKE_AUTO_TARGET_PERIODS));
	feedback.periods = choke_auto_periods(round.span, feedback.period);
	feedback.idle_periods = choke_auto_periods(round.unused, feedback.period);
	return feedback;
}

static inline void choke_auto_count_draws(struct choke_auto *a, u32 arrivals)
{
	a->mean_draws = a->mean_draws * 7 / 8;
	if (a->draws && a->draws <= arrivals)
		a->mean_draws += div_u64((u64)a->draws * (TC_CHOKE_FAMILY_DRAW_ONE / 8), arrivals);
	a->draws = 0;
}

/* The share of one flow, but at most an eighth of the link until the other flows
 * have stopped growing into theirs. It then rises steeply, to take what they leave.
 */
static inline u32 choke_aggregate_share(const struct choke_auto_class *class)
{
	u32 spare = class->base - min(class->base, CHOKE_AUTO_WHOLE_LINK / 16 * 13);
	u64 steep = div_u64(6ULL * spare * class->share, class->base);

	return max_t(u32, steep, min(class->share, CHOKE_AUTO_WHOLE_LINK / 8));
}

/* While floods are watched for, every packet is judged. */
static inline void choke_auto_share_with_floods(struct choke_auto *a)
{
	struct choke_floods *floods = a->floods;
	bool one_host;
	u32 i;

	a->next_uncongested = 0;
	floods->depth = a->slack + a->target;
	/* Under per_host src, a flood from one address has that host's share. */
	one_host = a->hosts && a->hosts->key == TC_CHOKE_FAMILY_KEY_SRCHOST &&
		   choke_floods_name_their_sources(floods);
	for (i = 0; i < a->class_count; i++)
		floods->aggregates[i].share = one_host ? a->classes[i].share :
					      choke_aggregate_share(&a->classes[i]);
}

static inline void choke_auto_set_host_steps(struct choke_auto *a)
{
	u32 i;

	for (i = 0; i < a->class_count; i++)
		choke_hosts_set_step(a->hosts, i, a->classes[i].base, a->interval, a->link.packet);
}

/* The steady share of a flow of @class. With per_host, that of the most crowded host. */
static inline u32 choke_auto_flow_share(const struct choke_auto *a, u32 class)
{
	u32 base = a->classes[class].base;

	return a->hosts ? choke_least_flow_share(a->hosts, class, base, a->link.time) : base;
}

static inline void choke_auto_steer_classes(struct choke_auto *a,
					    struct choke_auto_round round)
{
	struct choke_auto_feedback feedback = choke_auto_feedback(a, round);
	u64 elapsed = a->link.time - a->link.round_start;
	u32 least = CHOKE_AUTO_MAX_SHARE, i;

	/* Only a flood makes so long a queue, even if no bucket is full yet. */
	if (round.queued > a->depth_end - a->depth_end / 4)
		a->policed = true;
	choke_auto_follow_mean(&a->headroom, &feedback);
	/* Floods under signatures would take whatever TCP left for want of headroom. */
	choke_auto_follow_policing(&a->headroom, &feedback, a->policed);
	a->policed = false;
	a->enforced = false;

	if (a->class_count > 1)
		choke_auto_weigh(a->classes, a->class_count, feedback.periods);
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		/* A change steers in mid-round, and must not move the clock. */
		class->fair_clock += (round.span + elapsed) * class->share;
		choke_auto_steer(class, &feedback);
		class->fair_clock -= elapsed * class->share;
		least = min(least, min(class->base, class->share));
	}

	/* While every flow may have the whole link, none can run far ahead. */
	a->next_uncongested = least >= CHOKE_AUTO_WHOLE_LINK ? a->target : 0;
	if (a->screening)
		choke_auto_share_with_floods(a);
	/* A flood must find the running calls established, even on a quiet link. */
	a->uncongested = a->floods ? 0 : a->next_uncongested;
	a->limiting = least < CHOKE_AUTO_WHOLE_LINK / 2;
}

/* Judge the next arrival, however short the queue. */
static inline void choke_auto_judge_next(struct choke_auto *a)
{
	a->uncongested = 0;
}

static inline void choke_auto_forget_floods(struct choke_auto *a)
{
	a->screening = false;
	a->drop_cache.tag = 0;
	a->holding = false;
	if (a->floods)
		choke_floods_reset(a->floods);
}

static inline void choke_auto_configure(struct choke_auto *a,
					const struct choke_config *config,
					struct choke_auto_memory *memory)
{
	u32 i;

	a->table = &memory->table;
	a->table->absence = a->table->absence ?: CHOKE_AUTO_FIRST_RATE;
	if (!a->floods != !config->signatures) {
		choke_floods_init(&memory->floods, a->table);
		a->floods = config->signatures ? &memory->floods : NULL;
		choke_auto_forget_floods(a);
	}
	choke_floods_configure(&memory->floods, config->flood_load, config->ingress);
	a->ingress = config->ingress;
	a->drop_cache.tag = 0;
	a->target_us = config->target;
	a->interval_us = config->interval;
	a->burst.grace_us = min(a->burst.grace_us, a->interval_us);
	a->limit = config->limit;
	a->memory_limit = config->memory_limit;
	a->mtu = config->mtu;
	a->ecn = config->ecn;
	choke_auto_link_set_rate(&a->link, config->rate);
	a->marking = 0;
	a->class_count = config->classes;
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		class->weight = config->weights[i];
		class->part = CHOKE_AUTO_WHOLE_LINK;
		class->sent = 0;
		class->served = 0;
		class->lag = 0;
	}
	choke_auto_set_target(a);
	choke_auto_steer_classes(a, (struct choke_auto_round) { .queued = a->target });
}

static inline void choke_auto_reset(struct choke_auto *a)
{
	u32 salt = a->classes[ARRAY_SIZE(a->classes) - 1].salt, i;

	choke_auto_link_init(&a->link);
	a->samples_left = CHOKE_AUTO_QUIET_SAMPLES;
	a->burst = (struct choke_auto_burst) { .grace_us = a->interval_us };
	choke_auto_set_target(a);
	choke_auto_forget_congestion(a);
	choke_auto_forget_floods(a);

	/* New salts invalidate every cell, without a walk over the table. */
	for (i = 0; i < ARRAY_SIZE(a->classes); i++) {
		struct choke_auto_class *class = &a->classes[i];

		salt += 2U * GOLDEN_RATIO_32;
		class->salt = salt;
		class->unknown = (struct choke_auto_bucket) {};
		class->served = 0;
	}
	choke_auto_steer_classes(a, (struct choke_auto_round) {});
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
