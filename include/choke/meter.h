/* SPDX-License-Identifier: GPL-2.0 */
/* Loads, and the part of a load that is held. */
#ifndef _CHOKE_METER_H
#define _CHOKE_METER_H

#include <choke/kernel.h>

#define CHOKE_LOAD_ONE	TC_CHOKE_FAMILY_LOAD_ONE

/* Loads are thousandths of the link's rate. */
struct choke_meter {
	u64 bytes;	/* in this window */
	u32 fast, slow;	/* moving averages */
	u32 peak;
	u32 hold;	/* the part of its packets that is held, in thousandths */
};

/* Move @average towards @value, by @span parts in @period. */
static inline u32 choke_follow(u32 average, u32 value, u64 span, u64 period)
{
	period = max(period, span);
	return div64_u64(average * (period - span) + value * span, period);
}

/* Close a window in which the link could have sent @span bytes. The slow average is
 * over so many @periods.
 */
static inline void choke_meter_update(struct choke_meter *meter, u64 span, u64 period, u32 periods,
				      u32 knee)
{
	u32 load = min_t(u64, div64_u64(meter->bytes * CHOKE_LOAD_ONE, span), 16 * knee);

	/* The bounds let a large flood be felt sooner, and end no later than a small one. */
	meter->fast = min(choke_follow(meter->fast, load, span, period / 4), 4 * knee);
	meter->slow = min(choke_follow(meter->slow, load, span, period * periods), 4 * knee);
	meter->bytes = 0;
}

/* The load now. The fast average is noisy, so it gets a margin. */
static inline u32 choke_meter_load(const struct choke_meter *meter)
{
	return max(meter->slow, meter->fast + meter->fast / 8);
}

/* The curve starts flat, so that a wrong guess near the knee costs little. */
static inline u32 choke_hold_at(u32 knee, u32 load)
{
	u32 band = knee / 4;
	u32 excess = min(load - min(load, knee), band) * CHOKE_LOAD_ONE / band;

	return excess * excess / CHOKE_LOAD_ONE;
}

/* Established flows are watched from a little under the @threshold. */
static inline u32 choke_early(u32 threshold)
{
	return threshold - threshold / 8;
}

#endif
