/* SPDX-License-Identifier: GPL-2.0 */
/* Screening an arrival: what load it counts towards, and whether it is held.
 * Every packet of a flood comes here, so all of it is inlined.
 */
#ifndef _CHOKE_SCREEN_H
#define _CHOKE_SCREEN_H

#include <choke/floods.h>
#include <choke/link.h>

#define CHOKE_MAX_PAUSE_INTERVALS	5
#define CHOKE_MAX_PAUSES		1024

/* A drop makes so many of its flow's packets count: all of them from a loss of a
 * quarter, and few of those of a sender that adapts.
 */
#define CHOKE_COUNTED_PER_DROP		4

/* The gaps are uneven, so as not to fall into step with a flood. */
static inline u32 choke_floods_draw_gap(const struct choke_floods *floods,
					struct choke_random *random)
{
	return floods->stride == 1 ? 1 : 1 + choke_random_below(random, 2 * floods->stride - 1);
}

/* True of most packets, even on a congested link. */
static inline bool choke_needs_no_screening(const struct choke_floods *floods,
					    const struct choke_auto_bucket *cell,
					    const struct choke_flow_history *history, u32 link_time)
{
	return !history->losing && choke_age(history) > floods->oldest &&
	       link_time - cell->link_time < floods->period;
}

static inline void choke_floods_note_drop(struct choke_flow_history *history)
{
	history->losing = min(history->losing + CHOKE_COUNTED_PER_DROP, 4 * CHOKE_COUNTED_PER_DROP);
	history->seen = jiffies;
	history->dropped = true;
}

/* Until a flood is held, the flows that were there first need not pay for its queue. */
static inline bool choke_floods_spare(const struct choke_floods *floods,
				      const struct choke_flow_history *history)
{
	return floods->onset && !floods->observe && !history->losing &&
	       choke_age(history) > floods->young;
}

static inline u32 choke_flow_debt(const struct choke_floods *floods,
				  const struct choke_flow_history *history, u32 link_time)
{
	u32 debt = history->due - link_time;

	/* The clock wraps, so more than can be owed lies in the past. */
	return debt > floods->max_debt + CHOKE_FEW_FLOWS * CHOKE_AUTO_MAX_LEN ? 0 : debt;
}

static inline bool choke_count_flow(struct choke_floods *floods, struct choke_flow_history *history,
				    u32 link_time, u32 len)
{
	u32 debt = choke_flow_debt(floods, history, link_time);

	if (debt > floods->max_debt)
		return false;
	history->due = link_time + debt + CHOKE_FEW_FLOWS * len;
	return true;
}

/* How much the link will send before a packet of the flow can count again. */
static inline u32 choke_floods_uncounted_span(const struct choke_floods *floods,
					      const struct choke_flow_history *history,
					      u32 link_time)
{
	u32 debt = choke_flow_debt(floods, history, link_time);

	return debt - min(debt, floods->max_debt);
}

/* A sender that waits for ACKs pauses longer after a drop than after an admission.
 * One that does not cannot tell them apart.
 */
static inline void choke_signature_note_pause(const struct choke_floods *floods,
					      struct choke_signature *signature,
					      const struct choke_flow_history *history, u32 now)
{
	u16 pause = now - history->seen;
	struct choke_pauses *pauses;

	/* The time within a burst, or between two pulses, is no answer to anything. */
	if (choke_is_one_burst(floods, pause) || pause > now - signature->resumed)
		return;

	pauses = history->dropped ? &signature->after_drop : &signature->after_admission;
	pauses->sum += min_t(u32, pause, CHOKE_MAX_PAUSE_INTERVALS * floods->interval);
	if (++pauses->count == CHOKE_MAX_PAUSES)
		choke_halve_pauses(pauses);
}

static inline void choke_signature_note_arrival(const struct choke_floods *floods,
						struct choke_signature *signature, u32 len, u32 now)
{
	signature->offered += len;
	if (signature->seen == now)
		return;
	if (now - signature->seen > floods->silence || (floods->onset && signature->sudden))
		signature->resumed = now;
	signature->seen = now;
}

/* Signatures of new flows come first, so that a flood cannot hide in a crowd. */
static inline struct choke_signature *
choke_find_signature(struct choke_floods *floods, const struct choke_screening *arrival,
		     const struct choke_flow_history *history, u32 now)
{
	struct choke_signature *signature = floods->signatures, *found = NULL;
	u32 left;

	for (left = floods->count; left; left--, signature++) {
		if (!choke_pattern_matches(&signature->pattern, &arrival->fields) ||
		    signature->class != arrival->class)
			continue;
		if (history && (now - history->born > now - signature->born ||
				(history->opened && signature->spares_opened)))
			continue;
		if (signature->sudden)
			return signature;
		found = found ?: signature;
	}
	return found;
}

/* Count the arrival towards its aggregates' loads. Returns the part of the packets
 * like it that is held.
 */
static inline u32 choke_floods_count(struct choke_floods *floods, struct choke_random *random,
				     struct choke_screening *arrival,
				     struct choke_flow_history *history, u32 len, u32 now)
{
	bool is_new = true, losing = true, counted = true, heavy = false;
	struct choke_signature *signature = NULL;
	u32 hold;

	if (history) {
		u32 quiet = arrival->link_time - arrival->cell->link_time;

		if (unlikely(quiet >= floods->table->absence))
			history->born = now;
		is_new = now - history->born <= floods->young;
		if (history->losing)
			history->losing--;
		else
			losing = quiet >= floods->period;
		/* The first windows of real connections come in bursts, and are no load. */
		counted = losing || (is_new && !history->opened);
		heavy = counted && !choke_count_flow(floods, history, arrival->link_time, len);
		counted &= !heavy;
	}

	if (unlikely(floods->search.count == CHOKE_SAMPLES) && floods->search.due)
		choke_search_continue(floods, arrival);

	if (floods->count && choke_packet_fields_inline(arrival->skb, &arrival->fields)) {
		arrival->has_fields = true;
		signature = choke_find_signature(floods, arrival, history, now);
	}
	if (unlikely(floods->vetting) && (signature || counted) &&
	    choke_screening_read_fields(arrival) && choke_trusts(floods->trust, &arrival->fields)) {
		floods->trusted.bytes += len;
		return 0;
	}

	if (signature) {
		arrival->signature = signature;
		choke_signature_note_arrival(floods, signature, len, now);
		hold = signature->meter.hold;
		/* Or a heavy flow would take what its light fellows lose. */
		if (!counted)
			return hold && heavy ? CHOKE_LOAD_ONE : hold;
		signature->meter.bytes += len;
		if (history)
			choke_signature_note_pause(floods, signature, history, now);
		if (hold || signature->sudden || !is_new)
			return hold;
		floods->new_flows.bytes += len * signature->present_weight / CHOKE_LOAD_ONE;
	} else if (counted) {
		floods->all_flows.bytes += losing ? len : 0;
		floods->new_flows.bytes += is_new ? len : 0;
	} else {
		return 0;
	}

	if (floods->sampling && (floods->search.sudden ? is_new : losing && !signature))
		choke_search_sample(floods, random, arrival, len);
	return is_new ? floods->new_flows.hold : 0;
}

/* Returns whether the arrival is held. It stands for @len bytes, times the stride. */
static inline bool choke_floods_screen(struct choke_floods *floods, struct choke_random *random,
				       struct choke_screening *arrival, u32 len)
{
	struct choke_flow_history *history = arrival->history;
	u32 now = jiffies, hold;

	arrival->has_fields = false;
	hold = choke_floods_count(floods, random, arrival, history,
				  min(len * floods->stride, CHOKE_AUTO_MAX_LEN), now);
	if (history) {
		history->seen = now;
		history->dropped = false;
		history->held = hold > 0;
	}
	if (!hold || floods->observe)
		return false;

	arrival->hold = hold;
	return hold == CHOKE_LOAD_ONE ||
	       reciprocal_scale(choke_random(random), CHOKE_LOAD_ONE) < hold;
}

#endif
