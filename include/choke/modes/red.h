/* SPDX-License-Identifier: GPL-2.0 */
/* RED's verdict on an arrival that matched nothing. */
#ifndef _CHOKE_MODES_RED_H
#define _CHOKE_MODES_RED_H

#include <choke/config/config.h>
#include <choke/modes/average.h>
#include <choke/queue/queue.h>

/* Probabilities have 62 fraction bits: 46 from the slope and 16 from the
 * average's excess over min, whose product is at most 1.
 */
struct choke_red_params {
	u64 min;	/* scaled like the average */
	u64 max;
	u64 slope;	/* probability per packet of excess */
	bool ecn;
	bool ecn_above_max;
};

struct choke_red_vars {
	s64 credit;	/* probability left to spend before the next drop */
};

static inline void choke_red_configure(struct choke_red_params *params,
				       const struct choke_config *config)
{
	u64 probability = div_u64((u64)config->probability << 32,
				  TC_CHOKE_FAMILY_PROBABILITY_ONE);

	params->min = choke_average_of(config->min);
	params->max = choke_average_of(config->max);
	params->slope = div_u64(probability << 14, config->max - config->min);
	params->ecn = config->ecn;
	params->ecn_above_max = config->ecn && !config->harddrop;
}

static inline void choke_red_reset(struct choke_red_vars *vars)
{
	vars->credit = BIT_ULL(61);
}

/* In packets with 16 fraction bits, for an average above min. */
static inline u64 choke_red_excess(const struct choke_red_params *params,
				   u64 average)
{
	return (average - params->min) >> (CHOKE_AVERAGE_SHIFT - 16);
}

/* For an average above min. Spending a uniform credit spaces drops uniformly,
 * as RED's count does, for one random number per drop.
 */
static inline enum choke_verdict
choke_red_decide(const struct choke_red_params *params,
		 struct choke_red_vars *vars, u64 average,
		 struct choke_queue *queue, struct choke_arrival *arrival)
{
	if (average > params->max) {
		arrival->may_mark = params->ecn_above_max;
		return CHOKE_DROP_EARLY;
	}

	vars->credit -= choke_red_excess(params, average) * params->slope;
	if (likely(vars->credit >= 0))
		return CHOKE_ADMIT;

	vars->credit = (u64)choke_random(&queue->random) << 30;
	arrival->may_mark = params->ecn;
	return CHOKE_DROP_EARLY;
}

#endif
