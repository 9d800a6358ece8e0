/* SPDX-License-Identifier: GPL-2.0 */
/* CHOKeR (Lu et al., 2014) and its baseline CHOKeW. Neither uses RED: the
 * queue length steers a drawing factor, the mean number of draws per arrival.
 */
#ifndef _CHOKE_MODES_CHOKER_H
#define _CHOKE_MODES_CHOKER_H

#include <choke/config/config.h>
#include <choke/modes/choke.h>
#include <choke/queue/queue.h>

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

static inline u64 choker_factor_of(u32 millionths)
{
	return div_u64((u64)millionths << 32, TC_CHOKE_FAMILY_DRAW_ONE);
}

static inline void choker_configure(struct choker_params *params,
				    struct choker_vars *vars,
				    const struct choke_config *config)
{
	u32 lightest = U32_MAX, class;

	params->min = config->min;
	params->low = config->low;
	params->high = config->high;
	params->classes = config->classes;
	params->increment = choker_factor_of(config->increment);
	params->decrement = choker_factor_of(config->decrement);
	params->max_factor = (u64)config->max_draws << 32;
	params->band_inverse = div_u64(BIT_ULL(40), config->high - config->low) + 1;

	for (class = 0; class < config->classes; class++)
		lightest = min(lightest, config->weights[class]);
	for (class = 0; class < config->classes; class++) {
		params->weights[class] = config->weights[class];
		params->exposure[class] = div_u64((u64)lightest << 20,
						  config->weights[class]);
	}

	vars->factor = min(vars->factor, params->max_factor);
}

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

/* Round at random, so that the mean is the factor. */
static inline u32 choker_draw_count(struct choke_queue *queue, u64 factor)
{
	u32 draws = (factor + choke_random(&queue->random)) >> 32;

	return min(draws, choke_queue_len(queue));
}

/* Does the class hold more of the queue than its weight's share among the
 * classes that have packets queued?
 */
static inline bool choker_class_over_share(const struct choker_params *params,
					   const struct choke_queue *queue,
					   u32 class)
{
	u32 busy_weight = 0, other;

	for (other = 0; other < params->classes; other++)
		if (choke_class_len(queue, other))
			busy_weight += params->weights[other];

	return (u64)choke_class_len(queue, class) * busy_weight >
	       (u64)choke_queue_len(queue) * params->weights[class];
}

static noinline bool choker_match(const struct choker_params *params,
				  struct choke_queue *queue, u32 tag,
				  u32 class, u32 draws)
{
	while (draws--) {
		struct choke_slot *candidate = choke_draw(queue);

		if (choke_match(queue, tag, candidate))
			return true;
		if (params->classes > 1 && candidate->class == class &&
		    choker_class_over_share(params, queue, class))
			choke_evict(queue, candidate);
	}
	return false;
}

static inline enum choke_verdict
choker_decide(const struct choker_params *params, struct choker_vars *vars,
	      struct choke_queue *queue, struct choke_arrival *arrival)
{
	u32 len = choke_queue_len(queue), draws;

	if (len < params->min) {
		vars->factor = 0;
		return CHOKE_ADMIT;
	}
	if (len < params->low)
		choker_lower(params, vars);
	else if (len > params->high)
		choker_raise(params, vars, 1 +
			     ((len - params->high - 1) * params->band_inverse >> 40));

	choke_tag_arrival(queue, arrival);
	draws = choker_draw_count(queue, vars->factor);
	if (draws && choker_match(params, queue, arrival->tag, arrival->class, draws))
		return CHOKE_DROP_MATCH;
	return CHOKE_ADMIT;
}

static noinline bool chokew_match(struct choke_queue *queue, u32 tag, u32 draws)
{
	while (draws--)
		if (choke_match(queue, tag, choke_draw(queue)))
			return true;
	return false;
}

static inline enum choke_verdict
chokew_decide(const struct choker_params *params, struct choker_vars *vars,
	      struct choke_queue *queue, struct choke_arrival *arrival)
{
	u32 len = choke_queue_len(queue), draws;
	u64 factor;

	if (len < params->low)
		choker_lower(params, vars);
	else if (len > params->high)
		choker_raise(params, vars, 1);
	if (len <= params->min)
		return CHOKE_ADMIT;

	choke_tag_arrival(queue, arrival);
	factor = vars->factor * params->exposure[arrival->class] >> 20;
	draws = choker_draw_count(queue, factor);
	if (draws && chokew_match(queue, arrival->tag, draws))
		return CHOKE_DROP_MATCH;
	return CHOKE_ADMIT;
}

#endif
