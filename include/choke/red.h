/* SPDX-License-Identifier: GPL-2.0 */
/* The modes that put CHOKe's comparison in front of RED. */
#ifndef _CHOKE_RED_H
#define _CHOKE_RED_H

#include <choke/average.h>
#include <choke/options.h>
#include <choke/queue.h>

/* Probabilities have 62 fraction bits: 46 from the slope and 16 from the
 * average's excess over min, whose product is at most 1.
 */
struct choke_red_params {
	u64 min;	/* scaled like the average */
	u64 max;
	u64 slope;	/* probability per packet of excess */
	bool ecn;
	bool ecn_above_max;
};

struct choke_red_vars {
	s64 credit;	/* probability left to spend before the next drop */
};

struct choke_draw_params {
	u32 draws;		/* above max, and everywhere but in selfadjust */
	u64 region_scale;	/* regions per packet, 30 fraction bits, or 0 */
};

struct choke_back {
	u32 history;
	u32 next;
	/* The whole array is a ring, so history can change without a loss. */
	u32 tags[CHOKE_MAX_HISTORY];
};

struct choke_red_family {
	struct choke_red_params params;
	struct choke_red_vars vars;
	struct choke_draw_params draw;
	struct choke_back back;
};

bool choke_back_matches(const struct choke_back *back, u32 tag);
void choke_red_family_configure(struct choke_red_family *red, const struct choke_config *config);
void choke_red_family_reset(struct choke_red_family *red);
bool choke_red_variant_matches(u32 mode, struct choke_red_family *red, u64 average,
			       struct choke_queue *queue, u32 tag);
u32 choke_red_family_draws(u32 mode, const struct choke_red_family *red, u64 average);

/* In packets with 16 fraction bits, for an average above min. */
static inline u64 choke_red_excess(const struct choke_red_params *params,
				   u64 average)
{
	return (average - params->min) >> (CHOKE_AVERAGE_SHIFT - 16);
}

/* For an average above min. Spending a uniform credit spaces drops uniformly,
 * as RED's count does, for one random number per drop.
 */
static inline enum choke_verdict
choke_red_decide(const struct choke_red_params *params,
		 struct choke_red_vars *vars, u64 average,
		 struct choke_queue *queue, struct choke_arrival *arrival)
{
	if (average > params->max) {
		arrival->may_mark = params->ecn_above_max;
		return CHOKE_DROP_EARLY;
	}

	vars->credit -= choke_red_excess(params, average) * params->slope;
	if (likely(vars->credit >= 0))
		return CHOKE_ADMIT;

	vars->credit = (u64)choke_random(&queue->random) << 30;
	arrival->may_mark = params->ecn;
	return CHOKE_DROP_EARLY;
}

static inline void choke_back_admitted(struct choke_back *back, u32 tag)
{
	back->tags[back->next++ % CHOKE_MAX_HISTORY] = tag;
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

#endif
