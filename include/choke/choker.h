/* SPDX-License-Identifier: GPL-2.0 */
/* Modes choker and chokew. */
#ifndef _CHOKE_CHOKER_H
#define _CHOKE_CHOKER_H

#include <choke/options.h>
#include <choke/queue.h>

/* The factor and its steps have 32 fraction bits and stay under 2^43, so a
 * step times a queue length fits.
 */
struct choker_params {
	u32 min;
	u32 low;
	u32 high;
	u32 classes;
	u64 increment;
	u64 decrement;
	u64 max_factor;
	u64 band_inverse;	/* 2^40 / (high - low), exact up to any limit */
	u32 weights[TC_CHOKE_FAMILY_MAX_CLASSES];
	/* CHOKeW: the smallest weight over the class's, 20 fraction bits */
	u32 exposure[TC_CHOKE_FAMILY_MAX_CLASSES];
};

struct choker_vars {
	u64 factor;
};

void choker_configure(struct choker_params *params, struct choker_vars *vars,
		      const struct choke_config *config);
enum choke_verdict choker_judge(const struct choker_params *params, struct choker_vars *vars,
				struct choke_queue *queue, u32 tag, u32 class);
enum choke_verdict chokew_judge(const struct choker_params *params, const struct choker_vars *vars,
				struct choke_queue *queue, u32 tag, u32 class);

static inline void choker_lower(const struct choker_params *params,
				struct choker_vars *vars)
{
	if (vars->factor)
		vars->factor -= min(vars->factor, params->decrement);
}

static inline void choker_raise(const struct choker_params *params,
				struct choker_vars *vars, u32 steps)
{
	vars->factor = min(vars->factor + steps * params->increment,
			   params->max_factor);
}

static inline enum choke_verdict
choker_decide(const struct choker_params *params, struct choker_vars *vars,
	      struct choke_queue *queue, struct choke_arrival *arrival)
{
	u32 len = choke_queue_len(queue);

	if (len < params->min) {
		vars->factor = 0;
		return CHOKE_ADMIT;
	}

	choke_tag_arrival(queue, arrival);
	return choker_judge(params, vars, queue, arrival->tag, arrival->class);
}

static inline enum choke_verdict
chokew_decide(const struct choker_params *params, struct choker_vars *vars,
	      struct choke_queue *queue, struct choke_arrival *arrival)
{
	u32 len = choke_queue_len(queue);

	if (len < params->low)
		choker_lower(params, vars);
	else if (len > params->high)
		choker_raise(params, vars, 1);
	if (len <= params->min)
		return CHOKE_ADMIT;

	choke_tag_arrival(queue, arrival);
	return chokew_judge(params, vars, queue, arrival->tag, arrival->class);
}

#endif
