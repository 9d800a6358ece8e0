// SPDX-License-Identifier: GPL-2.0
/* Queueing delay for statistics. One packet at a time is timed, and at most
 * one a jiffy, so that the others cost no clock read.
 */

#include <choke/delay.h>

void choke_delay_start(struct choke_delay *delay, const struct sk_buff *skb)
{
	delay->jiffy = jiffies;
	if (delay->probe)
		return;

	delay->probe = skb;
	delay->probe_start = ktime_get_ns();
}

void choke_delay_stop(struct choke_delay *delay)
{
	delay->probe = NULL;
	delay->last = ktime_get_ns() - delay->probe_start;
}

/* In ns, for a queue that is not empty: the last sample, or what the head has
 * waited at least if that is more, so that a stalled link shows.
 */
u64 choke_delay_now(const struct choke_delay *delay)
{
	s64 waited = ktime_get_ns() - delay->probe_start;

	/* Whatever came a jiffy after it left would have become the probe. */
	if (!delay->probe)
		waited -= delay->last + TICK_NSEC;
	return max_t(s64, waited, delay->last);
}
