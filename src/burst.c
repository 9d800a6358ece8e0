// SPDX-License-Identifier: GPL-2.0
/* Bursts: a link that has had time to spare may queue far more than its target,
 * for a while. Idle time earns grace, and a queue that does not drain uses it up.
 * A flood looks the same at first, but its allowance then shrinks faster than
 * the link can send, and draws take its packets back.
 */

#include <choke/burst.h>

/* Grace earned for each unit of idle time. With the next, bursts that use nine tenths
 * of the link keep their allowance.
 */
#define CHOKE_AUTO_GRACE_GAIN		3

/* A queue drains if it falls by one part in this many of what is sent. It then
 * uses grace so many times slower.
 */
#define CHOKE_AUTO_DRAINING		8

void choke_auto_follow_grace(struct choke_auto_burst *burst, const struct choke_auto_round *round,
			     u32 queued, bool policed, u32 interval_us)
{
	u32 cost = round->us;

	/* While a flow is policed, an empty queue shows no time to spare: a radio
	 * empties it with each aggregate.
	 */
	if (round->idled && !policed) {
		burst->grace_us += CHOKE_AUTO_GRACE_GAIN *
				   div_u64((u64)round->us * round->unused, round->span ?: 1);
	} else {
		if (!policed && (u64)queued + round->span / CHOKE_AUTO_DRAINING < burst->queued)
			cost /= CHOKE_AUTO_DRAINING;
		burst->grace_us -= min(burst->grace_us, cost);
	}
	burst->grace_us = min(burst->grace_us, interval_us);
	burst->queued = queued;
}

/* Two and a half times the grace, if there is @room: that holds a video's key frame. */
void choke_auto_set_allowance(struct choke_auto_burst *burst, const struct choke_auto_link *link,
			      u64 room)
{
	u32 grace = choke_auto_span(link, burst->grace_us);

	burst->allowance = min_t(u64, min(2 * grace + grace / 2, CHOKE_AUTO_MAX_SPAN), room);
}
