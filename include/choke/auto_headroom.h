/* SPDX-License-Identifier: GPL-2.0 */
/* Headroom: how far over its target mode auto lets the queue rise, so that the
 * link does not stand idle between peaks. It is measured in targets.
 */
#ifndef _CHOKE_AUTO_HEADROOM_H
#define _CHOKE_AUTO_HEADROOM_H

#include <choke/auto_control.h>
#include <choke/kernel.h>

#define CHOKE_AUTO_TCP_HEADROOM		(3 * CHOKE_AUTO_ONE)
#define CHOKE_AUTO_BURST_HEADROOM	(8 * CHOKE_AUTO_ONE)
#define CHOKE_AUTO_HEADROOM_BEATS	200
#define CHOKE_AUTO_REGRET_BEATS		2

struct choke_auto_headroom {
	u32 amount;
	u32 regret;	/* idle beats that the last policing may answer for */
};

/* A few TCP flows on a long path empty the queue whenever one backs off. Their
 * peaks may pass the target, for as long as the mean stays under it.
 */
static inline void choke_auto_follow_mean(struct choke_auto_headroom *headroom,
					  const struct choke_auto_feedback *feedback)
{
	s64 area = (s64)(s32)(CHOKE_AUTO_ONE - feedback->load) * feedback->beats;
	s32 change = (s32)(area >> CHOKE_AUTO_SHIFT) / CHOKE_AUTO_HEADROOM_BEATS;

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
	u32 wasted = min(headroom->regret, feedback->idle_beats);

	headroom->amount = min(headroom->amount + wasted, CHOKE_AUTO_BURST_HEADROOM);
	headroom->regret -= wasted;
	if (policed) {
		headroom->amount -= headroom->amount / 8;
		if (feedback->load > CHOKE_AUTO_ONE + headroom->amount)
			headroom->regret = CHOKE_AUTO_REGRET_BEATS * CHOKE_AUTO_ONE;
	}
}

#endif
