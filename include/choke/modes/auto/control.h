/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's controller. Once a round it sets, for each class, the share of
 * the link that one flow may have. Documentation/auto.rst gives the reason for
 * each constant.
 */
#ifndef _CHOKE_MODES_AUTO_CONTROL_H
#define _CHOKE_MODES_AUTO_CONTROL_H

#include <choke/kernel.h>
#include <choke/modes/auto/flows.h>
#include <choke/modes/auto/link.h>

/* Loads, errors and spans of time are fixed-point numbers with this unit.
 * A load is the length of the queue over its target. Time is in periods, each a
 * twentieth of the interval, but no less than the target time, nor than a
 * quarter of a target that packets or batches have raised.
 */
#define CHOKE_AUTO_SHIFT	16
#define CHOKE_AUTO_ONE		((u32)BIT(CHOKE_AUTO_SHIFT))
#define CHOKE_AUTO_INTERVAL_PERIODS	20
#define CHOKE_AUTO_TARGET_PERIODS	4
#define CHOKE_AUTO_MAX_PERIODS	128	/* that one round can count for */

/* A share is a fraction of the link. A lone flow needs more than the whole,
 * or its bucket would never drain.
 */
#define CHOKE_AUTO_SHARE_SHIFT	30
#define CHOKE_AUTO_WHOLE_LINK	((u32)BIT(CHOKE_AUTO_SHARE_SHIFT))
#define CHOKE_AUTO_MAX_SHARE	(CHOKE_AUTO_WHOLE_LINK / 8 * 9)
#define CHOKE_AUTO_MIN_SHARE	(CHOKE_AUTO_WHOLE_LINK >> 16)

/* A queue twice too long lowers the share by a third at once, and by a
 * further 1/128 with every period.
 */
#define CHOKE_AUTO_PROPORTIONAL	2
#define CHOKE_AUTO_INTEGRAL	128
#define CHOKE_AUTO_MAX_ERROR	8

/* Senders that heed a warning need a round trip to show it. If the share fell at
 * full speed meanwhile, they would meet the ceiling and back off twice.
 */
#define CHOKE_AUTO_MAX_PATIENT_ERROR	1

/* The ceiling of a bucket has two parts, which fall evenly with the load and
 * vanish at these, or before the queue is full. The depth is a time at the fair
 * rate. The slack is a few packets, and matters when that rate is tiny.
 */
#define CHOKE_AUTO_DEPTH_LOAD	16
#define CHOKE_AUTO_SLACK_LOAD	4
#define CHOKE_AUTO_DEPTH_INTERVALS	8

/* The most fair shares that unknown flows may have between them. */
#define CHOKE_AUTO_UNKNOWN_SHARES	64

/* Classes are compared over an interval. With more gain or a longer memory they
 * take turns to lead, and a lone TCP flow loses by each turn.
 */
#define CHOKE_AUTO_LAG_GAIN	4
#define CHOKE_AUTO_MAX_LAG	(2 * CHOKE_AUTO_ONE)
#define CHOKE_AUTO_SERVED_PERIODS	CHOKE_AUTO_INTERVAL_PERIODS

struct choke_auto_depth {
	u64 slope;	/* ceiling lost for each byte queued */
	u32 max_level;
};

struct choke_auto_class {
	/* Bytes that a flow was entitled to before this round, scaled like a
	 * share; wraps.
	 */
	u64 fair_clock;
	u32 share;
	u32 salt;	/* even; one key in two classes is two flows */
	struct choke_auto_depth depth;
	u32 pressure_scale;	/* 2^32 over the queue that it steers for */
	u32 sent;	/* bytes, in this round */
	u32 idle_admitted;	/* bytes of this round admitted only to fill the link */
	u32 unknown_share;
	struct choke_auto_depth unknown_depth;
	struct choke_auto_bucket unknown;	/* all flows without a cell */
	u32 part;	/* the class's own share of the link, lately */
	u32 base;	/* the integral part of share */
	u32 calm_base;	/* before new flows began to fill the queue */
	u32 weight;
	u32 lag;	/* added to the setpoint while behind its weight */
	u64 served;	/* decaying sum of sent */
};

/* What a round tells every class. */
struct choke_auto_feedback {
	u32 load;
	u32 periods;	/* the round's length */
	u32 idle_periods;
	u32 period;	/* bytes */
	u32 interval;	/* bytes */
	u32 target;	/* bytes */
	u32 slack;	/* bytes */
	u32 depth_end;	/* bytes */
	u32 headroom;	/* added to the setpoint */
	bool urgent;	/* the queue grew, or a flow met its ceiling */
};

static inline u32 choke_auto_fair_time(const struct choke_auto_class *class,
				       const struct choke_auto_link *link)
{
	u64 since = (u64)(link->time - link->round_start) * class->share;

	return (class->fair_clock + since) >> CHOKE_AUTO_SHARE_SHIFT;
}

static inline u32 choke_auto_part(u32 amount, u32 fraction)
{
	return (u64)amount * fraction >> CHOKE_AUTO_SHIFT;
}

/* Multiplying keeps the loop's gain the same at any rate and flow count. */
static inline u32 choke_auto_scale(u32 share, s32 change)
{
	u64 scaled;

	if (change >= 0)
		scaled = share + ((u64)share * change >> CHOKE_AUTO_SHIFT);
	else
		scaled = div_u64((u64)share << CHOKE_AUTO_SHIFT,
				 CHOKE_AUTO_ONE - change);
	return clamp_t(u64, scaled, CHOKE_AUTO_MIN_SHARE, CHOKE_AUTO_MAX_SHARE);
}

/* Unknown flows may have half of what their class sends, but less when a flow's
 * @share collapses: each one admitted gets a bucket, and so a few more packets.
 */
static inline u32 choke_auto_unknown_share(const struct choke_auto_class *class, u32 share)
{
	u32 most = min_t(u64, class->part / 2, (u64)share * CHOKE_AUTO_UNKNOWN_SHARES);

	return max(most, share);
}

/* The ceiling for a depth of one interval at @share. */
static inline struct choke_auto_depth
choke_auto_depth(const struct choke_auto_feedback *feedback, u64 share)
{
	u64 depth = min_t(u64, feedback->interval * share >> CHOKE_AUTO_SHARE_SHIFT,
			  CHOKE_AUTO_MAX_SPAN);

	return (struct choke_auto_depth) {
		.slope = div_u64(depth << CHOKE_AUTO_SHIFT, feedback->depth_end),
		.max_level = 2 * (depth + feedback->slack),
	};
}

/* In a crowd one flow's depth is a few packets. Unknown flows need more, as
 * senders that timed out together retry together, and each drop doubles their wait.
 * Half an interval of the link bounds what a flood of new keys gains by it.
 */
static inline void choke_auto_set_depths(struct choke_auto_class *class,
					 const struct choke_auto_feedback *feedback)
{
	u64 own = (u64)class->base * CHOKE_AUTO_DEPTH_INTERVALS;
	u64 joint = min_t(u64, own * CHOKE_AUTO_UNKNOWN_SHARES, class->part / 2);

	class->depth = choke_auto_depth(feedback, own);
	class->unknown_depth = joint > own ? choke_auto_depth(feedback, joint) : class->depth;
}

static inline void choke_auto_steer(struct choke_auto_class *class,
				    const struct choke_auto_feedback *feedback)
{
	u32 setpoint = CHOKE_AUTO_ONE + feedback->headroom + class->lag;
	s32 error, change;

	error = CHOKE_AUTO_ONE - (feedback->load << 8) / (setpoint >> 8);
	error = max_t(s32, error, -CHOKE_AUTO_MAX_ERROR * CHOKE_AUTO_ONE);
	change = feedback->urgent ? error :
		 max_t(s32, error, -CHOKE_AUTO_MAX_PATIENT_ERROR * CHOKE_AUTO_ONE);
	change = (s32)((s64)change * feedback->periods >> CHOKE_AUTO_SHIFT) /
		 CHOKE_AUTO_INTEGRAL;

	/* An empty queue is a small error however low the share has fallen.
	 * The bytes that were admitted only to fill the link tell how low.
	 */
	if (class->idle_admitted) {
		u32 most = max(feedback->period, feedback->target);

		change += div_u64((u64)min(class->idle_admitted, most) * CHOKE_AUTO_ONE, most);
		class->idle_admitted = 0;
	}

	class->base = choke_auto_scale(class->base, change);
	class->share = choke_auto_scale(class->base, error / CHOKE_AUTO_PROPORTIONAL);
	class->unknown_share = choke_auto_unknown_share(class, class->share);
	class->pressure_scale = U32_MAX / (u32)((u64)feedback->target * setpoint >>
						CHOKE_AUTO_SHIFT);
	choke_auto_set_depths(class, feedback);
}

/* A class that has been served less for its weight than another steers for a
 * longer queue. There is one queue, so the controllers can only come to rest
 * where all busy classes are level. An idle class lags, and takes nothing.
 */
static inline void choke_auto_weigh(struct choke_auto_class *classes, u32 count,
				    u32 periods)
{
	u32 fade = clamp_t(u32, periods / CHOKE_AUTO_SERVED_PERIODS, 1, CHOKE_AUTO_ONE);
	u64 progress[TC_CHOKE_FAMILY_MAX_CLASSES], lead = 1, total = 1;
	u32 i;

	for (i = 0; i < count; i++) {
		struct choke_auto_class *class = &classes[i];

		class->served -= class->served * fade >> CHOKE_AUTO_SHIFT;
		class->served += class->sent;
		class->sent = 0;
		progress[i] = div_u64(class->served << 12, class->weight);
		lead = max(lead, progress[i]);
		total += class->served;
	}

	for (i = 0; i < count; i++) {
		struct choke_auto_class *class = &classes[i];
		u32 lag = div64_u64((lead - progress[i]) << CHOKE_AUTO_SHIFT, lead);
		u32 part = div64_u64(class->served << CHOKE_AUTO_SHIFT, total);

		class->lag = min(lag * CHOKE_AUTO_LAG_GAIN, CHOKE_AUTO_MAX_LAG);
		class->part = part * (CHOKE_AUTO_WHOLE_LINK / CHOKE_AUTO_ONE);
	}
}

#endif
