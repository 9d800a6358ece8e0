/* SPDX-License-Identifier: GPL-2.0 */
/* What mode auto does when a packet leaves, and at the end of a round. */
#ifndef _CHOKE_MODES_AUTO_ROUND_H
#define _CHOKE_MODES_AUTO_ROUND_H

#include <choke/kernel.h>
#include <choke/modes/auto/express.h>
#include <choke/modes/auto/state.h>
#include <choke/modes/auto/watch.h>
#include <choke/queue/queue.h>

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
