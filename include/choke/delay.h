/* SPDX-License-Identifier: GPL-2.0 */
/* Queueing delay, for statistics. */
#ifndef _CHOKE_DELAY_H
#define _CHOKE_DELAY_H

#include <choke/kernel.h>

struct choke_delay {
	const struct sk_buff *probe;	/* only ever compared */
	unsigned long jiffy;		/* of the last arrival */
	u64 probe_start;
	u64 last;
};

void choke_delay_start(struct choke_delay *delay, const struct sk_buff *skb);
void choke_delay_stop(struct choke_delay *delay);
u64 choke_delay_now(const struct choke_delay *delay);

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

#endif
