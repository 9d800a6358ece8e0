/* SPDX-License-Identifier: GPL-2.0 */
/* Dispatch to the mode in force. Documentation/design.rst says how to add one. */
#ifndef _CHOKE_MODES_H
#define _CHOKE_MODES_H

#include <choke/auto.h>
#include <choke/average.h>
#include <choke/back.h>
#include <choke/choke.h>
#include <choke/choker.h>
#include <choke/config.h>
#include <choke/queue.h>
#include <choke/red.h>
#include <choke/ward.h>

/* Modes without RED keep the average too, for statistics and mode changes. */
#define CHOKE_PLAIN_WEIGHT_SHIFT	7

struct choke_red_family {
	struct choke_red_params params;
	struct choke_red_vars vars;
	struct choke_draw_params draw;
	struct choke_back back;
};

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
		choke_red_reset(&aqm->red.vars);
		choke_back_reset(&aqm->red.back);
	}
}

static inline void choke_aqm_reset(struct choke_aqm *aqm)
{
	choke_average_reset(&aqm->average);
	choke_aqm_reset_mode(aqm);
}

/* aqm starts zeroed. A mode that stays keeps its state, and the average always
 * stays. Only auto needs the table.
 */
static inline void choke_aqm_configure(struct choke_aqm *aqm,
				       const struct choke_config *config,
				       struct choke_auto_table *table)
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
		choke_auto_configure(&aqm->automatic, config, table);
		break;
	case TC_CHOKE_FAMILY_MODE_WARD:
		ward_configure(&aqm->ward, config);
		break;
	case TC_CHOKE_FAMILY_MODE_CHOKER:
	case TC_CHOKE_FAMILY_MODE_CHOKEW:
		choker_configure(&aqm->choker.params, &aqm->choker.vars, config);
		break;
	default:
		choke_red_configure(&aqm->red.params, config);
		choke_draw_configure(&aqm->red.draw, config);
		choke_back_configure(&aqm->red.back, config);
		weight_shift = choke_average_weight_shift(config->min,
							  config->burst);
	}

	choke_average_configure(&aqm->average, weight_shift, config);
	if (entering)
		choke_aqm_reset_mode(aqm);
}

static __always_inline enum choke_verdict
choke_red_family_decide(u32 mode, struct choke_aqm *aqm,
			struct choke_queue *queue, struct choke_arrival *arrival)
{
	struct choke_red_family *red = &aqm->red;
	const u64 *average = &aqm->average.value;
	bool matched;

	/* Start early, so that the history is ready when it is needed. */
	if (mode == TC_CHOKE_FAMILY_MODE_BACK && *average >= red->params.min / 2) {
		choke_tag_arrival(queue, arrival);
		if ((*average > red->params.min || !red->params.min) &&
		    choke_back_matches(&red->back, arrival->tag))
			return CHOKE_MATCHED;
	}
	if (*average <= red->params.min)
		return CHOKE_ADMIT;

	choke_tag_arrival(queue, arrival);
	if (!choke_queue_len(queue) || mode == TC_CHOKE_FAMILY_MODE_BACK)
		matched = false;
	else if (mode == TC_CHOKE_FAMILY_MODE_CHOKE)
		matched = choke_match(queue, arrival->tag, choke_draw(queue));
	else if (mode == TC_CHOKE_FAMILY_MODE_FRONT)
		matched = choke_match(queue, arrival->tag, choke_head(queue));
	else
		matched = choke_match_many(queue, arrival->tag,
					   choke_draw_count(&red->draw,
							    &red->params, *average));
	if (matched)
		return CHOKE_MATCHED;

	return choke_red_decide(&red->params, &red->vars, *average, queue,
				arrival);
}

/* Whatever the verdict, there may be victims. The caller checks for room.
 * mode is aqm->mode, given apart so that a caller can make it a constant.
 */
static __always_inline enum choke_verdict
choke_decide(u32 mode, struct choke_aqm *aqm, struct choke_queue *queue,
	     struct choke_arrival *arrival)
{
	/* auto only shows the average, so its drops need not pay for it. */
	if (mode != TC_CHOKE_FAMILY_MODE_AUTO)
		choke_average_update(&aqm->average, choke_queue_len(queue));

	switch (mode) {
	case TC_CHOKE_FAMILY_MODE_AUTO:
		return choke_auto_decide(&aqm->automatic, queue, arrival);
	case TC_CHOKE_FAMILY_MODE_WARD:
		return ward_decide(&aqm->ward, queue, arrival);
	case TC_CHOKE_FAMILY_MODE_CHOKER:
		return choker_decide(&aqm->choker.params, &aqm->choker.vars,
				     queue, arrival);
	case TC_CHOKE_FAMILY_MODE_CHOKEW:
		return chokew_decide(&aqm->choker.params, &aqm->choker.vars,
				     queue, arrival);
	default:
		return choke_red_family_decide(mode, aqm, queue, arrival);
	}
}

static __always_inline void
choke_admit(u32 mode, struct choke_aqm *aqm, struct choke_queue *queue,
	    const struct choke_arrival *arrival)
{
	if (mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_average_update(&aqm->average, choke_queue_len(queue));
	choke_queue_push(queue, arrival);
	if (mode == TC_CHOKE_FAMILY_MODE_BACK)
		choke_back_admitted(&aqm->red.back, arrival->tag);
}

/* Due whenever a packet has left or been refused: an arrival ends the idle
 * period even if it is dropped.
 */
static inline void choke_note_if_idle(struct choke_aqm *aqm,
				      const struct choke_queue *queue)
{
	if (!choke_queue_len(queue))
		choke_average_start_idle(&aqm->average);
}

/* Due after __choke_queue_pop() of a packet that is to be sent. */
static __always_inline void choke_departed(u32 mode, struct choke_aqm *aqm,
					   struct choke_queue *queue,
					   u32 len, u32 class)
{
	if (mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_auto_departed(&aqm->automatic, queue, len, class);
	choke_note_if_idle(aqm, queue);
	choke_ring_tidy(&queue->ring);
}

/* Outside mode auto, would choke_departed() do anything? */
static inline bool choke_departure_matters(const struct choke_aqm *aqm,
					   const struct choke_queue *queue)
{
	if (!choke_queue_len(queue))
		return choke_average_is_worth_decay(&aqm->average);
	return choke_ring_is_untidy(&queue->ring);
}

/* What an arrival would meet now, in millionths of a draw. */
static inline u32 choke_current_draws(const struct choke_aqm *aqm,
				      const struct choke_queue *queue)
{
	const struct choke_red_family *red = &aqm->red;
	const u32 one = TC_CHOKE_FAMILY_DRAW_ONE;
	u32 len = choke_queue_len(queue);
	u64 average;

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
		average = aqm->average.value;
		if (average <= red->params.min)
			return 0;
		if (aqm->mode == TC_CHOKE_FAMILY_MODE_BACK)
			return red->back.history * one;
		return choke_draw_count(&red->draw, &red->params, average) * one;
	}
}

#endif
