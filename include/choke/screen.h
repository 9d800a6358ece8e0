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

/* How much the link will send before a packet of the flow in @cell can count again. */
static inline u32 choke_floods_uncounted_span(struct choke_floods *floods,
					      const struct choke_auto_bucket *cell, u32 link_time)
{
	u32 debt = choke_flow_debt(floods, choke_history(floods, cell), link_time);

	return debt - min(debt, floods->max_debt);
}

/* A sender that waits for ACKs pauses longer after a drop than after an admission.
 * One that does not cannot tell them apart.
 */
static inline void choke_signature_note_pause(const struct choke_floods *floods,
					      struct choke_signature *signature,
					      const struct choke_flow_history *history)
{
	struct choke_pauses *pauses = history->dropped ? &signature->after_drop :
							 &signature->after_admission;
	u16 pause = (u16)jiffies - history->seen;

	/* The time within a burst, or between two pulses, is no answer to anything. */
	if (choke_is_one_burst(floods, pause) || pause > (u32)jiffies - signature->resumed)
		return;

	pauses->sum += min_t(u32, pause, CHOKE_MAX_PAUSE_INTERVALS * floods->interval);
	if (++pauses->count == CHOKE_MAX_PAUSES)
		choke_halve_pauses(pauses);
}

/* Signatures of new flows come first, so that a flood cannot hide in a crowd. */
static inline struct choke_signature *choke_find_signature(struct choke_floods *floods,
							   const struct choke_screening *arrival,
							   const struct choke_flow_history *history)
{
	struct choke_signature *signature, *found = NULL;
	struct choke_fields fields;

	if (!floods->count || !choke_packet_fields(arrival->skb, &fields))
		return NULL;

	for (signature = floods->signatures; signature < choke_signatures_end(floods);
	     signature++) {
		if (!choke_pattern_matches(&signature->pattern, &fields) ||
		    signature->class != arrival->class)
			continue;
		if (history && (choke_age(history) > (u32)jiffies - signature->born ||
				(history->opened && signature->spares_opened)))
			continue;
		if (signature->sudden)
			return signature;
		found = found ?: signature;
	}
	return found;
}

/* Count the arrival towards its aggregates' loads, and decide whether it is held. */
static inline void choke_floods_screen(struct choke_floods *floods, struct choke_random *random,
				       struct choke_screening *arrival)
{
	u32 len = min(qdisc_pkt_len(arrival->skb), CHOKE_AUTO_MAX_LEN), hold = 0;
	bool is_new = true, losing = true, counted = true;
	struct choke_flow_history *history = NULL;
	struct choke_signature *signature;

	if (arrival->cell) {
		u32 quiet = arrival->link_time - arrival->cell->link_time;

		history = choke_history(floods, arrival->cell);
		if (quiet >= floods->table->absence)
			history->born = jiffies;
		is_new = choke_age(history) <= floods->young;
		losing = history->losing || quiet >= floods->period;
		history->losing -= !!history->losing;
		/* The first windows of real connections come in bursts, and are no load. */
		counted = (losing || (is_new && !history->opened)) &&
			  choke_count_flow(floods, history, arrival->link_time, len);
	}

	if (unlikely(floods->search.due && floods->search.count == CHOKE_SAMPLES))
		choke_search_continue(floods, arrival);

	signature = choke_find_signature(floods, arrival, history);
	if (signature) {
		if ((u32)jiffies - signature->seen > floods->silence ||
		    (floods->onset && signature->sudden))
			signature->resumed = jiffies;
		signature->seen = jiffies;
		signature->offered += len;
		if (counted)
			signature->meter.bytes += len;
		if (counted && history)
			choke_signature_note_pause(floods, signature, history);
		hold = signature->meter.hold;
	} else if (counted && losing) {
		floods->all_flows.bytes += len;
	}

	is_new = is_new && !(signature && (signature->sudden || hold));
	if (is_new && counted) {
		floods->new_flows.bytes +=
			signature ? len * signature->present_weight / CHOKE_LOAD_ONE : len;
		hold = floods->new_flows.hold;
	}

	if (floods->sampling && counted && (floods->search.sudden ? is_new : losing && !signature))
		choke_search_sample(floods, random, arrival, len);

	arrival->signature = signature;
	arrival->hold = hold;
	arrival->held = hold == CHOKE_LOAD_ONE ||
			(hold && reciprocal_scale(choke_random(random), CHOKE_LOAD_ONE) < hold);
	if (history) {
		history->seen = jiffies;
		history->dropped = false;
		history->held = hold > 0;
	}
}

#endif
