// SPDX-License-Identifier: GPL-2.0
/* Mode auto's controller. Once a round it sets, for each class, the share of
 * the link that one flow may have.
 *
 * The law is choke_auto_steer(): proportional and integral in the queue's error,
 * and by multiplication. Weights and headroom only move its setpoint.
 */

#include <choke/auto.h>
#include <choke/control.h>

/* A queue twice too long lowers the share by a third at once, and by a
 * further 1/128 with every period. That is near critical damping with floods at the
 * ceiling. Twice the integral gain overshoots before a flow at 200 ms can answer.
 */
#define CHOKE_AUTO_PROPORTIONAL	2
#define CHOKE_AUTO_INTEGRAL	128
#define CHOKE_AUTO_MAX_ERROR	8

/* Senders that heed a warning need a round trip to show it. If the share fell at
 * full speed meanwhile, they would meet the ceiling and back off twice.
 */
#define CHOKE_AUTO_MAX_PATIENT_ERROR	1

/* A burst that takes so long at its flow's share is spared, as under CoDel and a little more. */
#define CHOKE_AUTO_BURST_INTERVALS	2

/* The most fair shares that unknown flows may have between them. */
#define CHOKE_AUTO_UNKNOWN_SHARES	64

/* Classes are compared over an interval. With more gain or a longer memory they
 * take turns to lead, and a lone TCP flow loses by each turn. An idle class has the
 * greatest lag, which must not add much delay when it wakes.
 */
#define CHOKE_AUTO_LAG_GAIN	4
#define CHOKE_AUTO_MAX_LAG	(4 * CHOKE_AUTO_ONE)
#define CHOKE_AUTO_SERVED_PERIODS	CHOKE_AUTO_INTERVAL_PERIODS

/* A device's own buffer lengthens every round trip. Drivers commonly wake the
 * queue when a quarter of their ring is free.
 */
#define CHOKE_AUTO_DEVICE_BATCHES	4

/* The peaks of a lone TCP flow come seconds apart. */
#define CHOKE_AUTO_HEADROOM_PERIODS	200
#define CHOKE_AUTO_IDLE_CREDIT_PERIODS	2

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

/* The law */

/* Multiplying keeps the loop's gain the same at any rate and flow count. */
static u32 choke_auto_scale(u32 share, s32 change)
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
static u32 choke_auto_unknown_share(const struct choke_auto_class *class, u32 share)
{
	u32 most = min_t(u64, class->part / 2, (u64)share * CHOKE_AUTO_UNKNOWN_SHARES);

	return max(most, share);
}

/* The ceiling for a depth of one interval at @share. */
static struct choke_auto_depth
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
static void choke_auto_set_depths(struct choke_auto_class *class,
				  const struct choke_auto_feedback *feedback)
{
	u64 own = (u64)class->base * CHOKE_AUTO_DEPTH_INTERVALS;
	u64 burst = (u64)feedback->interval * class->base * CHOKE_AUTO_BURST_INTERVALS;
	u64 joint = min_t(u64, own * CHOKE_AUTO_UNKNOWN_SHARES, class->part / 2);

	class->depth = choke_auto_depth(feedback, own);
	class->burst = min_t(u64, burst >> CHOKE_AUTO_SHARE_SHIFT, CHOKE_AUTO_MAX_SPAN);
	class->unknown_depth = joint > own ? choke_auto_depth(feedback, joint) : class->depth;
}

static void choke_auto_steer(struct choke_auto_class *class,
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

/* Weights */

/* With diffserv and a rate, a class's weight is the part of the link that it is due.
 *
 * A class that has been served less for its weight than another steers for a
 * longer queue. There is one queue, so the controllers can only come to rest
 * where all busy classes are level. An idle class lags, and takes nothing.
 */
static noinline void choke_auto_weigh(struct choke_auto *a, u32 periods)
{
	u32 fade = clamp_t(u32, periods / CHOKE_AUTO_SERVED_PERIODS, 1, CHOKE_AUTO_ONE);
	u32 used[TC_CHOKE_FAMILY_MAX_CLASSES], weights[TC_CHOKE_FAMILY_MAX_CLASSES], i;
	u64 progress[TC_CHOKE_FAMILY_MAX_CLASSES], lead = 1, total = 1;
	struct choke_auto_class *classes = a->classes;

	for (i = 0; i < a->class_count; i++) {
		classes[i].served -= classes[i].served * fade >> CHOKE_AUTO_SHIFT;
		classes[i].served += classes[i].sent;
		classes[i].sent = 0;
		total += classes[i].served;
	}
	for (i = 0; i < a->class_count; i++) {
		u32 part = div64_u64(classes[i].served << CHOKE_AUTO_SHIFT, total);

		classes[i].part = part * (CHOKE_AUTO_WHOLE_LINK / CHOKE_AUTO_ONE);
		/* A class whose flows are near their share would use more. */
		used[i] = classes[i].base / 2 < classes[i].part ? CHOKE_THRESHOLD_ONE :
			  part / (CHOKE_AUTO_ONE / CHOKE_THRESHOLD_ONE);
		weights[i] = classes[i].weight;
	}
	if (a->diffserv)
		choke_diffserv_divide(a->diffserv, used, weights);

	for (i = 0; i < a->class_count; i++) {
		progress[i] = div_u64(classes[i].served << 12, weights[i]);
		lead = max(lead, progress[i]);
	}
	for (i = 0; i < a->class_count; i++) {
		u64 lag = div64_u64((lead - progress[i]) << CHOKE_AUTO_SHIFT, progress[i] + 1);

		classes[i].lag = min_t(u64, lag * CHOKE_AUTO_LAG_GAIN, CHOKE_AUTO_MAX_LAG);
	}
}

/* Headroom: how far over its target the queue may rise, so that the link does not
 * stand idle between peaks.
 */

/* The headroom as a load. A target that was raised to @even_target, to hold a
 * few packets, has that much of it already.
 */
static u32 choke_auto_headroom_load(const struct choke_auto_headroom *headroom, u32 time_target,
				    u32 even_target, u32 target)
{
	u64 peak = (u64)time_target * (CHOKE_AUTO_ONE + headroom->amount);

	return div_u64(peak - min(peak, (u64)even_target << CHOKE_AUTO_SHIFT), target);
}

/* A few TCP flows on a long path empty the queue whenever one backs off. Their
 * peaks may pass the target, for as long as the mean stays under it.
 */
static void choke_auto_follow_mean(struct choke_auto_headroom *headroom,
				   const struct choke_auto_feedback *feedback)
{
	s64 area = (s64)(s32)(CHOKE_AUTO_ONE - feedback->load) * feedback->periods;
	s32 change = (s32)(area >> CHOKE_AUTO_SHIFT) / CHOKE_AUTO_HEADROOM_PERIODS;

	headroom->amount = clamp_t(s32, headroom->amount + change, 0,
				   max(headroom->amount, CHOKE_AUTO_TCP_HEADROOM));
}

/* A steady flood keeps the link busy with no headroom. If the link idles after a
 * long queue was policed, that was a burst, such as a video frame, and more should
 * have been kept.
 */
static void choke_auto_follow_policing(struct choke_auto_headroom *headroom,
				       const struct choke_auto_feedback *feedback, bool policed)
{
	u32 wasted = min(headroom->idle_credit, feedback->idle_periods);

	headroom->amount = min(headroom->amount + wasted, CHOKE_AUTO_BURST_HEADROOM);
	headroom->idle_credit -= wasted;
	if (policed) {
		headroom->amount -= headroom->amount / 8;
		if (feedback->load > CHOKE_AUTO_ONE + headroom->amount)
			headroom->idle_credit = CHOKE_AUTO_IDLE_CREDIT_PERIODS * CHOKE_AUTO_ONE;
	}
}

/* Once a round */

static u32 choke_auto_periods(u32 bytes, u32 period)
{
	return min_t(u64, div_u64((u64)bytes << CHOKE_AUTO_SHIFT, period),
		     CHOKE_AUTO_MAX_PERIODS * CHOKE_AUTO_ONE);
}

static struct choke_auto_feedback
choke_auto_feedback(const struct choke_auto *a, const struct choke_auto_round *round)
{
	u64 queued = min(round->queued, CHOKE_AUTO_OVERLOAD * a->target);
	struct choke_auto_feedback feedback = {
		.load = div_u64(queued << CHOKE_AUTO_SHIFT, a->target),
		.target = a->target,
		.slack = a->slack,
		.urgent = round->grew || choke_auto_was_policed(a),
		.depth_end = a->depth_end,
		.interval = a->interval + CHOKE_AUTO_DEVICE_BATCHES * a->link.batch,
		.headroom = choke_auto_headroom_load(&a->headroom, a->time_target,
						     a->even_target, a->target),
	};

	/* On a link of 64 kbit/s, shorter periods would steer faster than TCP answers. */
	feedback.period = max(feedback.interval / CHOKE_AUTO_INTERVAL_PERIODS,
			      max(a->time_target, a->target / CHOKE_AUTO_TARGET_PERIODS));
	feedback.periods = choke_auto_periods(round->span, feedback.period);
	feedback.idle_periods = choke_auto_periods(round->unused, feedback.period);
	return feedback;
}

/* Steer every class by a finished round. Returns the least share of any. */
__flatten u32 choke_auto_control(struct choke_auto *a, const struct choke_auto_round *round)
{
	struct choke_auto_feedback feedback = choke_auto_feedback(a, round);
	u64 elapsed = a->link.time - a->link.round_start;
	u32 least = CHOKE_AUTO_MAX_SHARE, i;

	/* Such a queue counts as policed even if no bucket is full yet. A few TCP flows
	 * that overshoot on a long path would otherwise get no headroom afterwards.
	 */
	if (round->queued > a->depth_end - a->depth_end / 4)
		a->policed = true;
	choke_auto_follow_mean(&a->headroom, &feedback);
	/* Floods under signatures would take whatever TCP left for want of headroom. */
	choke_auto_follow_policing(&a->headroom, &feedback, a->policed);

	if (a->class_count > 1)
		choke_auto_weigh(a, feedback.periods);
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		/* A change steers in mid-round, and must not move the clock. */
		class->fair_clock += (round->span + elapsed) * class->share;
		choke_auto_steer(class, &feedback);
		class->fair_clock -= elapsed * class->share;
		least = min(least, min(class->base, class->share));
	}
	return least;
}

void choke_auto_forget_congestion(struct choke_auto *a)
{
	u32 i;

	a->headroom = (struct choke_auto_headroom) { CHOKE_AUTO_TCP_HEADROOM };
	a->mean_draws = 0;
	for (i = 0; i < ARRAY_SIZE(a->classes); i++) {
		a->classes[i].base = CHOKE_AUTO_MAX_SHARE;
		a->classes[i].held_fraction = CHOKE_AUTO_ONE;
	}
}
