/* SPDX-License-Identifier: GPL-2.0 */
/* CHOKe and the variants that differ only in their candidates: multi-drop,
 * self-adjusting and Front CHOKe (Pan, Prabhakar and Psounis, 2000).
 */
#ifndef _CHOKE_MODES_CHOKE_H
#define _CHOKE_MODES_CHOKE_H

#include <choke/config/config.h>
#include <choke/modes/red.h>
#include <choke/queue/queue.h>

struct choke_draw_params {
	u32 draws;		/* above max, and everywhere but in selfadjust */
	u64 region_scale;	/* regions per packet, 30 fraction bits, or 0 */
};

static inline void choke_draw_configure(struct choke_draw_params *params,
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
static inline u32 choke_draw_count(const struct choke_draw_params *params,
				   const struct choke_red_params *red,
				   u64 average)
{
	u32 region;

	if (!params->region_scale || average >= red->max)
		return params->draws;

	region = choke_red_excess(red, average) * params->region_scale >> 46;
	return 2 * (region + 1);
}

/* Evict the candidate if it is of the tag's flow. */
static inline bool choke_match(struct choke_queue *queue, u32 tag,
			       struct choke_slot *candidate)
{
	if (likely(choke_slot_tag(queue, candidate) != tag))
		return false;

	choke_evict(queue, candidate);
	return true;
}

static inline bool choke_match_many(struct choke_queue *queue, u32 tag,
				    u32 draws)
{
	bool matched = false;

	/* No more draws than packets, so the queue cannot run out. */
	for (draws = min(draws, choke_queue_len(queue)); draws; draws--)
		matched |= choke_match(queue, tag, choke_draw(queue));
	return matched;
}

#endif
