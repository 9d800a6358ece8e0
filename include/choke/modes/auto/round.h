/* SPDX-License-Identifier: GPL-2.0 */
/* What mode auto does when a packet leaves, and at the end of a round. */
#ifndef _CHOKE_MODES_AUTO_ROUND_H
#define _CHOKE_MODES_AUTO_ROUND_H

#include <choke/kernel.h>
#include <choke/modes/auto/express.h>
#include <choke/modes/auto/state.h>
#include <choke/queue/queue.h>

/* Floods are watched for from a queue of this many times the target. */
#define CHOKE_AUTO_SCREEN_LOAD	2

static inline void choke_auto_follow_floods(struct choke_auto *a, struct choke_auto_round round,
					    u64 queued)
{
	struct choke_floods_round report = {
		.now_ns = a->link.round_start_ns,
		.rate = a->link.rate,
		.span = round.span,
		.interval = a->interval,
		.packet = a->link.packet,
		.interval_us = a->interval_us,
		.congested = choke_auto_was_policed(a) ||
			     queued > CHOKE_AUTO_SCREEN_LOAD * a->target,
	};
	u32 i;

	/* With ingress, drops use up a part of the rate, and the link sends less. */
	if (a->ingress && a->link.known_rate)
		report.span = min_t(u64, div_u64(a->link.known_rate * round.us, USEC_PER_SEC),
				    CHOKE_AUTO_MAX_SPAN);
	a->screening = choke_floods_end_round(a->floods, &report);
	a->holding = a->screening && choke_floods_hold_any(a->floods);

	/* A flood drives every share down until it is held. The others need not pay for that. */
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		if (!a->floods->onset)
			class->calm_base = class->base;
		else if (a->holding)
			class->base = max(class->base, class->calm_base);
	}
}

/* When the link slows, the times in the cells are still those of its faster clock. */
static inline void choke_auto_set_absence(struct choke_auto *a, u32 span)
{
	u32 absence = min_t(u64, (u64)a->interval * CHOKE_AUTO_ABSENT_INTERVALS,
			    CHOKE_AUTO_MAX_SPAN);

	a->table->absence = max(absence, a->table->absence - min(a->table->absence, span / 2));
}

static noinline void choke_auto_end_round(struct choke_auto *a, u64 queued)
{
	struct choke_auto_round round;
	u64 now_ns = ktime_get_ns();

	if (choke_auto_prolong_round(&a->link, now_ns))
		return;

	round = choke_auto_next_round(&a->link, a->even_target, a->mtu, now_ns);
	round.arrivals = CHOKE_AUTO_QUIET_SAMPLES - a->samples_left;
	a->samples_left = CHOKE_AUTO_QUIET_SAMPLES;
	round.grew = queued > a->burst.queued;
	round.queued -= min(round.queued, a->burst.allowance);
	choke_auto_follow_grace(&a->burst, round, min_t(u64, queued, U32_MAX),
				choke_auto_was_policed(a), a->interval_us);
	a->drop_cache.tag = 0;
	if (a->marking)
		a->marking--;
	choke_auto_count_draws(a, round.arrivals);
	choke_auto_set_target(a);
	choke_auto_set_absence(a, round.span);
	if (round.long_idle)
		choke_auto_forget_congestion(a);
	if (a->floods)
		choke_auto_follow_floods(a, round, queued);
	choke_auto_steer_classes(a, round);
	if (a->hosts)
		choke_auto_set_host_steps(a);
	if (a->express)
		choke_express_set_paces(a->express, a);
}

static inline void choke_auto_departed(struct choke_auto *a, struct choke_queue *queue,
				       u32 len, u32 class)
{
	a->classes[class].sent += len;
	if (unlikely(choke_auto_link_sent(&a->link, len, queue->bytes)))
		choke_auto_end_round(a, queue->bytes);
	if (queue->bytes)
		return;

	/* End the round at the next departure, in case the link idles for long. */
	a->link.idled = true;
	if (a->limiting || a->burst.grace_us < a->interval_us)
		a->link.round_end = a->link.time;
}

#endif
