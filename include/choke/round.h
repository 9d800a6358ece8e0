/* SPDX-License-Identifier: GPL-2.0 */
/* What mode auto does when a packet leaves, and when it is configured. */
#ifndef _CHOKE_ROUND_H
#define _CHOKE_ROUND_H

#include <choke/auto.h>
#include <choke/options.h>

/* Arrivals that are judged in each round of a quiet link, for signatures' sake. */
#define CHOKE_AUTO_QUIET_SAMPLES	8

void choke_auto_configure(struct choke_auto *a, const struct choke_config *config,
			  struct choke_auto_memory *memory);
void choke_auto_reset(struct choke_auto *a);
u64 choke_auto_fair_rate(const struct choke_auto *a);
void choke_auto_end_round(struct choke_auto *a, const struct sk_buff *skb, u64 queued);
void choke_per_host_configure(struct choke_auto *a, struct choke_hosts *hosts, u32 per_host);

/* Judge the next arrival, however short the queue. */
static inline void choke_auto_judge_next(struct choke_auto *a)
{
	a->uncongested = 0;
}

static inline u32 choke_auto_draws(const struct choke_auto *a)
{
	return a->mean_draws;
}

static inline void choke_auto_departed(struct choke_auto *a, struct choke_queue *queue,
				       const struct sk_buff *skb, u32 len, u32 class)
{
	a->classes[class].sent += len;
	if (unlikely(choke_auto_link_sent(&a->link, len, queue->bytes)))
		choke_auto_end_round(a, skb, queue->bytes);
	if (likely(queue->bytes))
		return;

	/* End the round at the next departure, in case the link idles for long.
	 * The first burst after a flood would otherwise meet that flood's share.
	 */
	a->link.idled = true;
	if (a->limiting || a->burst.grace_us < a->interval_us)
		a->link.round_end = a->link.time;
}

#endif
