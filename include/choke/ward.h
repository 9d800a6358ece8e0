/* SPDX-License-Identifier: GPL-2.0 */
/* Mode ward. */
#ifndef _CHOKE_WARD_H
#define _CHOKE_WARD_H

#include <choke/options.h>
#include <choke/queue.h>

#define WARD_STEPS	10

struct ward_params {
	u64 step_scale;	/* steps per packet, 40 fraction bits, rounded up */
	u32 first_step;	/* the shortest queue to be drawn from */
};

void ward_configure(struct ward_params *params, const struct choke_config *config);
bool ward_match(struct choke_queue *queue, u32 tag);

/* The weight of the place that an arrival would take, in tenths. */
static inline u32 ward_weight(const struct ward_params *params, u32 len)
{
	return min_t(u32, (len + 1) * params->step_scale >> 40, WARD_STEPS);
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
