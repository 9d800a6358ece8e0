/* SPDX-License-Identifier: GPL-2.0 */
/* RED's moving average of the queue length. */
#ifndef _CHOKE_AVERAGE_H
#define _CHOKE_AVERAGE_H

#include <choke/options.h>

/* Lengths stay under 2^19, so the average stays under 2^51. */
#define CHOKE_AVERAGE_SHIFT	32
#define CHOKE_AVERAGE_ONE	BIT_ULL(CHOKE_AVERAGE_SHIFT)
#define CHOKE_MAX_WEIGHT_SHIFT	31

struct choke_average {
	u64 value;
	u64 idle_since;		/* ns, or 0 when no idle period is timed */
	u32 weight_shift;	/* a sample weighs 2^-weight_shift */
	u32 time_shift;		/* brings the half-life under 2^24 */
	u64 half_life;		/* while idle, in 2^time_shift ns */
	u64 half_life_inverse;	/* 2^48 / half_life */
};

u32 choke_average_weight_shift(u32 min, u32 burst);
void choke_average_configure(struct choke_average *average, u32 weight_shift,
			     const struct choke_config *config);
u64 choke_average_decayed(const struct choke_average *average);
u64 choke_average_now(const struct choke_average *average, u32 len);

static inline u64 choke_average_of(u32 packets)
{
	return (u64)packets << CHOKE_AVERAGE_SHIFT;
}

static inline void choke_average_reset(struct choke_average *average)
{
	average->value = 0;
	average->idle_since = 0;
}

/* Less than one packet is not worth two clock reads to decay. */
static inline bool choke_average_is_worth_decay(const struct choke_average *average)
{
	return average->value >= CHOKE_AVERAGE_ONE;
}

static inline void choke_average_start_idle(struct choke_average *average)
{
	if (choke_average_is_worth_decay(average) && !average->idle_since)
		average->idle_since = ktime_get_ns();
}

static inline u64 choke_average_update(struct choke_average *average, u32 len)
{
	if (unlikely(!len) && average->idle_since) {
		average->value = choke_average_decayed(average);
		average->idle_since = 0;
	}
	average->value += (s64)(choke_average_of(len) - average->value) >>
			  average->weight_shift;
	return average->value;
}

#endif
