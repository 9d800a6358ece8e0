// SPDX-License-Identifier: GPL-2.0
/* CHOKe and its variants (Pan, Prabhakar and Psounis, 2000): multi-drop,
 * self-adjusting, Front and Back CHOKe. They differ only in their candidates. Back
 * CHOKe's are the flows of the last few packets admitted, queued or not.
 */

#include <choke/red.h>

static void choke_red_configure(struct choke_red_params *params, const struct choke_config *config)
{
	u64 probability = div_u64((u64)config->probability << 32,
				  TC_CHOKE_FAMILY_PROBABILITY_ONE);

	params->min = choke_average_of(config->min);
	params->max = choke_average_of(config->max);
	params->slope = div_u64(probability << 14, config->max - config->min);
	params->ecn = config->ecn;
	params->ecn_above_max = config->ecn && !config->harddrop;
}

static void choke_red_reset(struct choke_red_vars *vars)
{
	vars->credit = BIT_ULL(61);
}

static void choke_draw_configure(struct choke_draw_params *params,
				 const struct choke_config *config)
{
	*params = (struct choke_draw_params) { .draws = 1 };

	if (config->mode == TC_CHOKE_FAMILY_MODE_MULTIDROP)
		params->draws = config->draws;
	if (config->mode == TC_CHOKE_FAMILY_MODE_SELFADJUST) {
		params->draws = 2 * config->regions;
		params->region_scale = div_u64((u64)config->regions << 30,
					       config->max - config->min);
	}
}

/* For an average above min. */
static u32 choke_draw_count(const struct choke_draw_params *params,
			    const struct choke_red_params *red, u64 average)
{
	u32 region;

	if (!params->region_scale || average >= red->max)
		return params->draws;

	region = choke_red_excess(red, average) * params->region_scale >> 46;
	return 2 * (region + 1);
}

static bool choke_match_many(struct choke_queue *queue, u32 tag, u32 draws)
{
	bool matched = false;

	/* No more draws than packets, so the queue cannot run out. */
	for (draws = min(draws, choke_queue_len(queue)); draws; draws--)
		matched |= choke_match(queue, tag, choke_draw(queue));
	return matched;
}

static void choke_back_configure(struct choke_back *back, const struct choke_config *config)
{
	back->history = config->history;
}

static void choke_back_reset(struct choke_back *back)
{
	memset(back->tags, 0, sizeof(back->tags));
}

bool choke_back_matches(const struct choke_back *back, u32 tag)
{
	u32 age;

	for (age = 1; age <= back->history; age++)
		if (back->tags[(back->next - age) % CHOKE_MAX_HISTORY] == tag)
			return true;
	return false;
}

void choke_red_family_configure(struct choke_red_family *red, const struct choke_config *config)
{
	choke_red_configure(&red->params, config);
	choke_draw_configure(&red->draw, config);
	choke_back_configure(&red->back, config);
}

void choke_red_family_reset(struct choke_red_family *red)
{
	choke_red_reset(&red->vars);
	choke_back_reset(&red->back);
}

bool choke_red_variant_matches(u32 mode, struct choke_red_family *red, u64 average,
			       struct choke_queue *queue, u32 tag)
{
	if (mode == TC_CHOKE_FAMILY_MODE_BACK)
		return choke_back_matches(&red->back, tag);
	if (mode == TC_CHOKE_FAMILY_MODE_FRONT)
		return choke_queue_len(queue) && choke_match(queue, tag, choke_head(queue));
	return choke_match_many(queue, tag, choke_draw_count(&red->draw, &red->params, average));
}

/* The comparisons that an arrival would meet. */
u32 choke_red_family_draws(u32 mode, const struct choke_red_family *red, u64 average)
{
	if (average <= red->params.min)
		return 0;
	if (mode == TC_CHOKE_FAMILY_MODE_BACK)
		return red->back.history;
	return choke_draw_count(&red->draw, &red->params, average);
}
