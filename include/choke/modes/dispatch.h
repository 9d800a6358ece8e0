/* SPDX-License-Identifier: GPL-2.0 */
/* Dispatch to the mode in force. Documentation/design.rst says how to add one. */
#ifndef _CHOKE_MODES_DISPATCH_H
#define _CHOKE_MODES_DISPATCH_H

#include <choke/config/config.h>
#include <choke/modes/auto/express.h>
#include <choke/modes/auto/round.h>
#include <choke/modes/auto/verdict.h>
#include <choke/modes/average.h>
#include <choke/modes/choker.h>
#include <choke/modes/red_family.h>
#include <choke/modes/ward.h>
#include <choke/queue/queue.h>

/* Modes without RED keep the average too, for statistics and mode changes. */
#define CHOKE_PLAIN_WEIGHT_SHIFT	7

struct choker_family {
	struct choker_vars vars;
	struct choker_params params;
};

struct choke_aqm {
	u32 mode;
	struct choke_average average;
	union {
		struct choke_red_family red;
		struct choker_family choker;
		struct ward_params ward;
		struct choke_auto automatic;
	};
};

static inline void choke_aqm_reset_mode(struct choke_aqm *aqm)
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

static inline void choke_aqm_reset(struct choke_aqm *aqm)
{
	choke_average_reset(&aqm->average);
	choke_aqm_reset_mode(aqm);
}

/* aqm starts zeroed. A mode that stays keeps its state, and the average always
 * stays. Only auto needs @memory.
 */
static inline void choke_aqm_configure(struct choke_aqm *aqm,
				       const struct choke_config *config,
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
static inline void choke_aqm_set_hosts(struct choke_aqm *aqm, const struct choke_config *config,
				       struct choke_hosts *hosts)
{
	if (aqm->mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_per_host_configure(&aqm->automatic, hosts, config->per_host);
}

/* Call after choke_aqm_configure(), with NULL unless the lane is on. */
static inline void choke_aqm_set_express(struct choke_aqm *aqm, struct choke_queue *queue,
					 struct choke_express *lane, bool new_key)
{
	if (aqm->mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_express_configure(&aqm->automatic, lane, queue, new_key);
}

/* Whatever the verdict, there may be victims. The caller checks for room.
 * @mode is the one in force, which the caller may know at compile time.
 */
static inline enum choke_verdict
choke_decide(struct choke_aqm *aqm, u32 mode, struct choke_queue *queue,
	     struct choke_arrival *arrival)
{
	/* Plain CHOKe, apart from its variants so that it tests the mode once. */
	if (mode == TC_CHOKE_FAMILY_MODE_CHOKE)
		return choke_red_family_decide(mode, &aqm->red, &aqm->average, queue, arrival);
	if (mode == TC_CHOKE_FAMILY_MODE_AUTO)
		return choke_auto_decide(&aqm->automatic, queue, arrival);
	if (mode <= TC_CHOKE_FAMILY_MODE_BACK)
		return choke_red_family_decide(mode, &aqm->red, &aqm->average, queue, arrival);

	choke_average_update(&aqm->average, choke_queue_len(queue));
	switch (mode) {
	case TC_CHOKE_FAMILY_MODE_CHOKER:
		return choker_decide(&aqm->choker.params, &aqm->choker.vars,
				     queue, arrival);
	case TC_CHOKE_FAMILY_MODE_CHOKEW:
		return chokew_decide(&aqm->choker.params, &aqm->choker.vars,
				     queue, arrival);
	default:
		return ward_decide(&aqm->ward, queue, arrival);
	}
}

/* Spares mode choke's other verdicts the look for victims. */
static inline bool choke_may_have_evicted(u32 mode, enum choke_verdict verdict)
{
	return mode != TC_CHOKE_FAMILY_MODE_CHOKE || verdict == CHOKE_DROP_MATCH;
}

/* Call after choke_queue_push(). Returns how many packets took the express lane. */
static inline u32 choke_admitted(struct choke_aqm *aqm, u32 mode, struct choke_queue *queue,
				 const struct choke_arrival *arrival)
{
	if (mode < TC_CHOKE_FAMILY_MODE_BACK)
		return 0;

	if (mode == TC_CHOKE_FAMILY_MODE_AUTO) {
		/* auto only shows the average, so its drops need not pay for it. */
		choke_average_update(&aqm->average, choke_queue_len(queue) - 1);
		if (aqm->automatic.express)
			return choke_express_admitted(&aqm->automatic, queue, arrival);
	} else if (mode == TC_CHOKE_FAMILY_MODE_BACK) {
		choke_back_admitted(&aqm->red.back, arrival->tag);
	}
	return 0;
}

/* Call after every drop: an arrival ends the idle period even if
 * it is dropped.
 */
static inline void choke_check_idle(struct choke_aqm *aqm,
				    const struct choke_queue *queue)
{
	if (!choke_queue_len(queue))
		choke_average_start_idle(&aqm->average);
}

/* Call after __choke_queue_pop() of a packet that is to be sent. */
static inline void choke_departed(struct choke_aqm *aqm, struct choke_queue *queue,
				  const struct choke_slot *slot, u32 max_len)
{
	if (aqm->mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_auto_departed(&aqm->automatic, queue, min(qdisc_pkt_len(slot->skb), max_len),
				    slot->class);
	if (choke_queue_len(queue))
		choke_ring_compact(&queue->ring);
	else
		choke_average_start_idle(&aqm->average);
}

/* What an arrival would meet now, in millionths of a draw. */
static inline u32 choke_current_draws(const struct choke_aqm *aqm,
				      const struct choke_queue *queue)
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

#endif
