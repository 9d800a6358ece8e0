// SPDX-License-Identifier: GPL-2.0
/* Configuring, resetting and reporting on the mode in force. */

#include <choke/modes.h>

/* Modes without RED keep the average too, for statistics and mode changes. */
#define CHOKE_PLAIN_WEIGHT_SHIFT	7

static void choke_aqm_reset_mode(struct choke_aqm *aqm)
{
	switch (aqm->mode) {
	case TC_CHOKE_FAMILY_MODE_AUTO:
		choke_auto_reset(&aqm->automatic);
		break;
	case TC_CHOKE_FAMILY_MODE_WARD:
		break;
	case TC_CHOKE_FAMILY_MODE_CHOKER:
	case TC_CHOKE_FAMILY_MODE_CHOKEW:
		aqm->choker.vars.factor = 0;
		break;
	default:
		choke_red_family_reset(&aqm->red);
	}
}

void choke_aqm_reset(struct choke_aqm *aqm)
{
	choke_average_reset(&aqm->average);
	choke_aqm_reset_mode(aqm);
}

/* aqm starts zeroed. A mode that stays keeps its state, and the average always
 * stays. Only auto needs @memory.
 */
void choke_aqm_configure(struct choke_aqm *aqm, const struct choke_config *config,
			 struct choke_auto_memory *memory)
{
	bool entering = !aqm->average.weight_shift || aqm->mode != config->mode;
	u32 weight_shift = CHOKE_PLAIN_WEIGHT_SHIFT;

	if (entering)
		*aqm = (struct choke_aqm) {
			.mode = config->mode,
			.average = aqm->average,
		};

	switch (aqm->mode) {
	case TC_CHOKE_FAMILY_MODE_AUTO:
		choke_auto_configure(&aqm->automatic, config, memory);
		break;
	case TC_CHOKE_FAMILY_MODE_WARD:
		ward_configure(&aqm->ward, config);
		break;
	case TC_CHOKE_FAMILY_MODE_CHOKER:
	case TC_CHOKE_FAMILY_MODE_CHOKEW:
		choker_configure(&aqm->choker.params, &aqm->choker.vars, config);
		break;
	default:
		choke_red_family_configure(&aqm->red, config);
		weight_shift = choke_average_weight_shift(config->min,
							  config->burst);
	}

	choke_average_configure(&aqm->average, weight_shift, config);
	if (entering)
		choke_aqm_reset_mode(aqm);
}

/* Call after choke_aqm_configure(), with NULL unless per_host is on. */
void choke_aqm_set_hosts(struct choke_aqm *aqm, const struct choke_config *config,
			 struct choke_hosts *hosts)
{
	if (aqm->mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_per_host_configure(&aqm->automatic, hosts, config->per_host);
}

/* Call after choke_aqm_configure(), with NULL unless the lane is on. */
void choke_aqm_set_express(struct choke_aqm *aqm, struct choke_queue *queue,
			   struct choke_express *lane, bool new_key)
{
	if (aqm->mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_express_configure(&aqm->automatic, lane, queue, new_key);
}

/* What an arrival would meet now, in millionths of a draw. */
u32 choke_current_draws(const struct choke_aqm *aqm, const struct choke_queue *queue)
{
	const u32 one = TC_CHOKE_FAMILY_DRAW_ONE;
	u32 len = choke_queue_len(queue);

	if (!len)
		return 0;

	switch (aqm->mode) {
	case TC_CHOKE_FAMILY_MODE_AUTO:
		return choke_auto_draws(&aqm->automatic);
	case TC_CHOKE_FAMILY_MODE_WARD:
		return ward_weight(&aqm->ward, len) * (2 * one / WARD_STEPS);
	case TC_CHOKE_FAMILY_MODE_CHOKER:
	case TC_CHOKE_FAMILY_MODE_CHOKEW:
		if (len < aqm->choker.params.min)
			return 0;
		return (aqm->choker.vars.factor * one + BIT_ULL(31)) >> 32;
	default:
		return choke_red_family_draws(aqm->mode, &aqm->red, aqm->average.value) * one;
	}
}
