/* SPDX-License-Identifier: GPL-2.0 */
/* The modes that put CHOKe's comparison in front of RED: choke, multidrop,
 * selfadjust, front and back.
 */
#ifndef _CHOKE_MODES_RED_FAMILY_H
#define _CHOKE_MODES_RED_FAMILY_H

#include <choke/modes/back.h>
#include <choke/modes/choke.h>
#include <choke/modes/red.h>

struct choke_red_family {
	struct choke_red_params params;
	struct choke_red_vars vars;
	struct choke_draw_params draw;
	struct choke_back back;
};

static inline void choke_red_family_configure(struct choke_red_family *red,
					      const struct choke_config *config)
{
	choke_red_configure(&red->params, config);
	choke_draw_configure(&red->draw, config);
	choke_back_configure(&red->back, config);
}

static inline void choke_red_family_reset(struct choke_red_family *red)
{
	choke_red_reset(&red->vars);
	choke_back_reset(&red->back);
}

static noinline bool choke_red_variant_matches(u32 mode, struct choke_red_family *red,
					       u64 average, struct choke_queue *queue, u32 tag)
{
	if (mode == TC_CHOKE_FAMILY_MODE_BACK)
		return choke_back_matches(&red->back, tag);
	if (mode == TC_CHOKE_FAMILY_MODE_FRONT)
		return choke_queue_len(queue) && choke_match(queue, tag, choke_head(queue));
	return choke_match_many(queue, tag, choke_draw_count(&red->draw, &red->params, average));
}

static inline enum choke_verdict
choke_red_family_decide(u32 mode, struct choke_red_family *red, struct choke_average *avg,
			struct choke_queue *queue, struct choke_arrival *arrival)
{
	u32 len = choke_queue_len(queue);
	u64 average = choke_average_update(avg, len);
	bool matched;

	if (unlikely(average <= red->params.min)) {
		/* Tag early, so that the history is ready when it is needed. */
		if (likely(mode != TC_CHOKE_FAMILY_MODE_BACK) || average < red->params.min / 2)
			return CHOKE_ADMIT;
		choke_tag_arrival(queue, arrival);
		matched = !red->params.min && choke_back_matches(&red->back, arrival->tag);
		return matched ? CHOKE_DROP_MATCH : CHOKE_ADMIT;
	}

	choke_tag_arrival(queue, arrival);
	if (mode == TC_CHOKE_FAMILY_MODE_CHOKE)
		matched = likely(len) && choke_match(queue, arrival->tag, choke_draw(queue));
	else
		matched = choke_red_variant_matches(mode, red, avg->value, queue, arrival->tag);
	if (matched)
		return CHOKE_DROP_MATCH;

	return choke_red_decide(&red->params, &red->vars, avg->value, queue, arrival);
}

/* The comparisons that an arrival would meet. */
static inline u32 choke_red_family_draws(u32 mode, const struct choke_red_family *red,
					 u64 average)
{
	if (average <= red->params.min)
		return 0;
	if (mode == TC_CHOKE_FAMILY_MODE_BACK)
		return red->back.history;
	return choke_draw_count(&red->draw, &red->params, average);
}

#endif
