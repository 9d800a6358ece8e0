/* SPDX-License-Identifier: GPL-2.0 */
/* Queueing delay for statistics. One packet at a time is timed, and at most
 * one a jiffy, so that the others cost no clock read.
 */
#ifndef _CHOKE_QDISC_DELAY_H
#define _CHOKE_QDISC_DELAY_H

#include <choke/kernel.h>

struct choke_delay {
	const struct sk_buff *probe;	/* only ever compared */
	unsigned long jiffy;		/* of the last arrival */
	u64 probe_start;
	u64 last;
};

static noinline void choke_delay_start(struct choke_delay *delay,
				       const struct sk_buff *skb)
{
	delay->jiffy = jiffies;
	if (delay->probe)
		return;

	delay->probe = skb;
	delay->probe_start = ktime_get_ns();
}

static noinline void choke_delay_stop(struct choke_delay *delay)
{
	delay->probe = NULL;
	delay->last = ktime_get_ns() - delay->probe_start;
}

/* Returns true for the first packet of a jiffy. */
static inline bool choke_delay_enqueued(struct choke_delay *delay,
					const struct sk_buff *skb)
{
	unsigned long now = jiffies;

	if (likely(now == delay->jiffy))
		return false;

	choke_delay_start(delay, skb);
	return true;
}

static inline void choke_delay_dequeued(struct choke_delay *delay,
					const struct sk_buff *skb)
{
	if (unlikely(skb == delay->probe))
		choke_delay_stop(delay);
}

static inline void choke_delay_dropped(struct choke_delay *delay,
				       const struct sk_buff *skb)
{
	if (likely(skb != delay->probe))
		return;

	delay->probe = NULL;
	delay->jiffy--;
}

/* In ns, for a queue that is not empty: the last sample, or what the head has
 * waited at least if that is more, so that a stalled link shows.
 */
static inline u64 choke_delay_now(const struct choke_delay *delay)
{
	s64 waited = ktime_get_ns() - delay->probe_start;

	/* Whatever came a jiffy after it left would have become the probe. */
	if (!delay->probe)
		waited -= delay->last + TICK_NSEC;
	return max_t(s64, waited, delay->last);
}

#endif
