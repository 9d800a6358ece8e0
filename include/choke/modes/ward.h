/* SPDX-License-Identifier: GPL-2.0 */
/* WARD (Ho, Chan and Chen, 2007): the fuller the queue, the likelier that an
 * arrival is compared with two queued packets, and those with each other.
 */
#ifndef _CHOKE_MODES_WARD_H
#define _CHOKE_MODES_WARD_H

#include <choke/config/config.h>
#include <choke/modes/choke.h>
#include <choke/queue/queue.h>

#define WARD_STEPS	10

struct ward_params {
	u64 step_scale;	/* steps per packet, 40 fraction bits, rounded up */
	u32 first_step;	/* the shortest queue to be drawn from */
};

static inline void ward_configure(struct ward_params *params,
				  const struct choke_config *config)
{
	params->step_scale = div_u64((u64)WARD_STEPS << 40, config->limit) + 1;
	params->first_step = (config->limit - 1) / WARD_STEPS ?: 1;
}

/* The weight of the place that an arrival would take, in tenths. */
static inline u32 ward_weight(const struct ward_params *params, u32 len)
{
	return min_t(u32, (len + 1) * params->step_scale >> 40, WARD_STEPS);
}

/* Returns whether the arrival, of flow tag, is among those to be dropped. */
static noinline bool ward_match(struct choke_queue *queue, u32 tag)
{
	struct choke_slot *first = choke_draw(queue), *second;
	u32 first_tag = choke_slot_tag(queue, first);

	if (choke_queue_len(queue) == 1)
		return choke_match(queue, tag, first);

	do {
		second = choke_draw(queue);
	} while (second == first);

	if (choke_slot_tag(queue, second) == first_tag) {
		choke_evict_pair(queue, first, second);
		return first_tag == tag;
	}
	return choke_match(queue, tag, first_tag == tag ? first : second);
}

static inline enum choke_verdict
ward_decide(const struct ward_params *params, struct choke_queue *queue,
	    struct choke_arrival *arrival)
{
	if (choke_queue_len(queue) < params->first_step)
		return CHOKE_ADMIT;

	choke_tag_arrival(queue, arrival);
	if (reciprocal_scale(choke_random(&queue->random), WARD_STEPS) <
	    ward_weight(params, choke_queue_len(queue)) &&
	    ward_match(queue, arrival->tag))
		return CHOKE_DROP_MATCH;
	return CHOKE_ADMIT;
}

#endif
