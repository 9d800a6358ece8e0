/* SPDX-License-Identifier: GPL-2.0 */
/* Watching for floods: the work done for signatures once a round, and when a flow
 * meets its ceiling.
 */
#ifndef _CHOKE_MODES_AUTO_WATCH_H
#define _CHOKE_MODES_AUTO_WATCH_H

#include <choke/kernel.h>
#include <choke/modes/auto/screen.h>
#include <choke/modes/auto/search.h>
#include <choke/modes/auto/state.h>

/* Sampling starts when the queue is this many times its target. */
#define CHOKE_SCREEN_LOAD	2

static noinline void choke_auto_note_series(struct choke_auto *a, const struct sk_buff *skb,
					    u32 class, const struct choke_auto_bucket *cell)
{
	struct choke_floods *floods = a->floods;
	struct choke_fields fields;

	if (choke_auto_is_established(a, cell))
		return;

	floods->series.due = false;
	if (!choke_series_note_again(&floods->series, cell->tag) &&
	    choke_packet_fields(skb, &fields) &&
	    choke_floods_may_be_series(floods, &fields, class))
		choke_series_add(&floods->series, &fields, cell->tag, class);
}

/* For an arrival whose flow has met the ceiling of its @cell. */
static inline void choke_auto_note_policed(struct choke_auto *a,
					   const struct choke_arrival *arrival,
					   const struct choke_auto_bucket *cell)
{
	struct choke_floods *floods = a->floods;

	choke_age_penalize(&floods->ages, cell - a->table->cells);
	/* The load of a series would lack the drops that the cache makes. */
	if (unlikely(arrival->suspect) && choke_floods_have_series(floods))
		a->drop_cache.tag = 0;
	else if (unlikely(floods->series.due))
		choke_auto_note_series(a, arrival->skb, arrival->class, cell);
}

/* The flood drove every share down, and the others need not climb back slowly. */
static inline void choke_auto_undo_harm(struct choke_auto *a)
{
	u32 i;

	choke_forget_young_flows(&a->floods->ages, a->table);
	for (i = 0; i < a->class_count; i++)
		a->classes[i].base = max(a->classes[i].base, a->floods->calm_bases[i]);
}

static inline void choke_auto_start_screening(struct choke_auto *a)
{
	u32 i;

	for (i = 0; i < a->class_count; i++)
		a->floods->calm_bases[i] = a->classes[i].base;
	a->floods->series.count = 0;
	a->floods->series.excess = 0;
	choke_floods_drop_samples(a->floods);
	choke_floods_open_window(a->floods, a->link.round_start_ns);
	a->screening = true;
}

static inline void choke_auto_watch(struct choke_auto *a, struct choke_auto_round round,
				    u64 queued, bool congested)
{
	u64 interval_ns = (u64)a->interval_us * NSEC_PER_USEC, now_ns = a->link.round_start_ns;
	struct choke_floods *floods = a->floods;
	u64 delay_ns;

	floods->window_span += round.span;
	floods->harmed |= choke_auto_was_policed(a);
	choke_series_follow_load(&floods->series, round.arrivals, round.departures);
	if (now_ns - floods->window_start_ns >= interval_ns / 4 &&
	    floods->window_span > CHOKE_WINDOW_PACKETS * a->link.packet) {
		choke_floods_close_window(floods, now_ns, a->link.packet);
		a->screening = congested || floods->load || floods->count;
	}

	if (floods->load && floods->harmed && floods->samples.count >= CHOKE_SAMPLES) {
		choke_floods_search(floods, now_ns);
		choke_floods_drop_samples(floods);
		choke_floods_open_window(floods, now_ns);
	} else if (floods->series.count == CHOKE_SERIES_FLOWS) {
		choke_floods_search_series(floods, now_ns);
		choke_floods_drop_samples(floods);
	}
	if (!choke_floods_have_suspect(floods))
		return;

	delay_ns = div64_u64(min_t(u64, queued, U32_MAX) * NSEC_PER_SEC, a->link.rate + 1);
	floods->delay_ns = max(floods->delay_ns, delay_ns);
	if (choke_floods_convict(floods, now_ns, interval_ns))
		choke_auto_undo_harm(a);
}

/* Call at the end of a round, before the shares are set. */
static inline void choke_auto_follow_floods(struct choke_auto *a, struct choke_auto_round round,
					    u64 queued)
{
	bool congested = choke_auto_was_policed(a) || queued > CHOKE_SCREEN_LOAD * a->target;
	struct choke_floods *floods = a->floods;
	struct choke_ages *ages = &floods->ages;

	if (a->screening)
		choke_auto_watch(a, round, queued, congested);
	else if (congested)
		choke_auto_start_screening(a);

	ages->tick = max(choke_auto_span(&a->link, CHOKE_AGE_TICK_US),
			 CHOKE_AGE_TICK_PACKETS * a->link.packet) + 1;
	ages->may_displace = !a->screening || !choke_floods_are_arriving(floods);
	/* A suspect's flows must not become established between two pulses. */
	choke_ages_advance(ages, choke_floods_have_suspect(floods) ? round.span / 4 : round.span);
	if (a->screening)
		floods->stride = max(choke_auto_span(&a->link, a->interval_us / 2) / CHOKE_SAMPLES,
				     a->link.packet);
}

#endif
