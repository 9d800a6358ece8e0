// SPDX-License-Identifier: GPL-2.0
/* CHOKeR (Lu et al., 2014) and its baseline CHOKeW. Neither uses RED: the
 * queue length steers a drawing factor, the mean number of draws per arrival.
 */

#include <choke/choker.h>

static u64 choker_factor_of(u32 millionths)
{
	return div_u64((u64)millionths << 32, TC_CHOKE_FAMILY_DRAW_ONE);
}

void choker_configure(struct choker_params *params, struct choker_vars *vars,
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

/* Round at random, so that the mean is the factor. */
static u32 choker_draw_count(struct choke_queue *queue, u64 factor)
{
	u32 draws = (factor + choke_random(&queue->random)) >> 32;

	return min(draws, choke_queue_len(queue));
}

/* Does the class hold more of the queue than its weight's share among the
 * classes that have packets queued?
 */
static bool choker_class_over_share(const struct choker_params *params,
				    const struct choke_queue *queue, u32 class)
{
	u32 busy_weight = 0, other;

	for (other = 0; other < params->classes; other++)
		if (choke_class_len(queue, other))
			busy_weight += params->weights[other];

	return (u64)choke_class_len(queue, class) * busy_weight >
	       (u64)choke_queue_len(queue) * params->weights[class];
}

static bool choker_match(const struct choker_params *params, struct choke_queue *queue, u32 tag,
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

enum choke_verdict choker_judge(const struct choker_params *params, struct choker_vars *vars,
				struct choke_queue *queue, u32 tag, u32 class)
{
	u32 len = choke_queue_len(queue), draws;

	if (len < params->low)
		choker_lower(params, vars);
	else if (len > params->high)
		choker_raise(params, vars,
			     1 + ((len - params->high - 1) * params->band_inverse >> 40));

	draws = choker_draw_count(queue, vars->factor);
	return choker_match(params, queue, tag, class, draws) ? CHOKE_DROP_MATCH : CHOKE_ADMIT;
}

static bool chokew_match(struct choke_queue *queue, u32 tag, u32 draws)
{
	while (draws--)
		if (choke_match(queue, tag, choke_draw(queue)))
			return true;
	return false;
}

enum choke_verdict chokew_judge(const struct choker_params *params, const struct choker_vars *vars,
				struct choke_queue *queue, u32 tag, u32 class)
{
	u32 draws = choker_draw_count(queue, vars->factor * params->exposure[class] >> 20);

	return chokew_match(queue, tag, draws) ? CHOKE_DROP_MATCH : CHOKE_ADMIT;
}
