/* SPDX-License-Identifier: GPL-2.0 */
/* Headroom: how far over its target mode auto lets the queue rise, so that the
 * link does not stand idle between peaks. It is measured in units of the
 * target time.
 */
#ifndef _CHOKE_MODES_AUTO_HEADROOM_H
#define _CHOKE_MODES_AUTO_HEADROOM_H

#include <choke/kernel.h>
#include <choke/modes/auto/control.h>

#define CHOKE_AUTO_TCP_HEADROOM		(3 * CHOKE_AUTO_ONE)
#define CHOKE_AUTO_BURST_HEADROOM	(8 * CHOKE_AUTO_ONE)
#define CHOKE_AUTO_HEADROOM_PERIODS	200
#define CHOKE_AUTO_IDLE_CREDIT_PERIODS		2

struct choke_auto_headroom {
	u32 amount;
	u32 idle_credit;	/* idle periods that may yet raise amount */
};

/* The headroom as a load. A target that was raised to @even_target, to hold a
 * few packets, has that much of it already.
 */
static inline u32 choke_auto_headroom_load(const struct choke_auto_headroom *headroom,
					   u32 time_target, u32 even_target, u32 target)
{
	u64 peak = (u64)time_target * (CHOKE_AUTO_ONE + headroom->amount);

	return div_u64(peak - min(peak, (u64)even_target << CHOKE_AUTO_SHIFT), target);
}

/* A few TCP flows on a long path empty the queue whenever one backs off. Their
 * peaks may pass the target, for as long as the mean stays under it.
 */
static inline void choke_auto_follow_mean(struct choke_auto_headroom *headroom,
					  const struct choke_auto_feedback *feedback)
{
	s64 area = (s64)(s32)(CHOKE_AUTO_ONE - feedback->load) * feedback->periods;
	s32 change = (s32)(area >> CHOKE_AUTO_SHIFT) / CHOKE_AUTO_HEADROOM_PERIODS;

	headroom->amount = clamp_t(s32, headroom->amount + change, 0,
				   max(headroom->amount, CHOKE_AUTO_TCP_HEADROOM));
}

/* A steady flood keeps the link busy with no headroom. If the link idles after a
 * long queue was policed, that was a burst, and more should have been kept.
 */
static inline void choke_auto_follow_policing(struct choke_auto_headroom *headroom,
					      const struct choke_auto_feedback *feedback,
					      bool policed)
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

#endif
