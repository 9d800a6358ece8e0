// SPDX-License-Identifier: GPL-2.0
/* WARD (Ho, Chan and Chen, 2007): the fuller the queue, the likelier that an
 * arrival is compared with two queued packets, and those with each other.
 */

#include <choke/ward.h>

void ward_configure(struct ward_params *params, const struct choke_config *config)
{
	params->step_scale = div_u64((u64)WARD_STEPS << 40, config->limit) + 1;
	params->first_step = (config->limit - 1) / WARD_STEPS ?: 1;
}

/* Returns whether the arrival, of flow tag, is among those to be dropped. */
bool ward_match(struct choke_queue *queue, u32 tag)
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
