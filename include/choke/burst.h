/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's allowance for bursts. */
#ifndef _CHOKE_BURST_H
#define _CHOKE_BURST_H

#include <choke/link.h>

struct choke_auto_burst {
	u32 allowance;	/* bytes of the queue that count against no flow */
	u32 grace_us;	/* at most one interval */
	u32 queued;	/* bytes, when the last round ended */
};

void choke_auto_follow_grace(struct choke_auto_burst *burst, const struct choke_auto_round *round,
			     u32 queued, bool policed, u32 interval_us);
void choke_auto_set_allowance(struct choke_auto_burst *burst, const struct choke_auto_link *link,
			      u64 room);

#endif
