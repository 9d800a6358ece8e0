/* SPDX-License-Identifier: GPL-2.0 */
/* A series: heavy flows that follow one another, as when a flood changes its port
 * every few hundred packets. Each starts with an empty bucket, yet there are too few
 * at a time for one sample to show them. So while the link is overloaded, one flow
 * that meets its ceiling is noted in each window, and these are searched too.
 */
#ifndef _CHOKE_MODES_AUTO_SERIES_H
#define _CHOKE_MODES_AUTO_SERIES_H

#include <choke/kernel.h>
#include <choke/modes/auto/samples.h>

#define CHOKE_SERIES_FLOWS	(2 * CHOKE_FEW_FLOWS)

/* An overload is forgotten after at most so many departures without one. */
#define CHOKE_SERIES_MAX_EXCESS	4096

/* A flow that is noted in so many windows is heavy, whatever one sample shows. */
#define CHOKE_LASTING_WINDOWS	3

struct choke_series_flow {
	struct choke_fields fields;
	u32 tag;
	u16 windows;	/* in which it was noted */
	u8 class;
};

struct choke_series {
	struct choke_series_flow flows[CHOKE_SERIES_FLOWS];
	u32 excess;	/* of arrivals over 9/8 of departures, in eighths */
	u32 recent[CHOKE_FEW_FLOWS];	/* tags, the latest first, while a series is measured */
	u8 count;
	bool due;	/* none has been noted in this window */
};

/* Call once a round. The flows are forgotten when the overload ends. */
static inline void choke_series_follow_load(struct choke_series *series, u32 arrivals,
					    u32 departures)
{
	s64 excess = series->excess + 8LL * arrivals - 9LL * departures;

	series->excess = clamp_t(s64, excess, 0, CHOKE_SERIES_MAX_EXCESS);
	if (!series->excess)
		series->count = 0;
}

/* Returns false if the flow is new. */
static inline bool choke_series_note_again(struct choke_series *series, u32 tag)
{
	struct choke_series_flow *flow = series->flows;

	for (; flow < series->flows + series->count; flow++) {
		if (flow->tag == tag) {
			flow->windows += flow->windows < U16_MAX;
			return true;
		}
	}
	return false;
}

static inline void choke_series_add(struct choke_series *series,
				    const struct choke_fields *fields, u32 tag, u32 class)
{
	if (series->count < CHOKE_SERIES_FLOWS)
		series->flows[series->count++] = (struct choke_series_flow) {
			.fields = *fields,
			.tag = tag,
			.windows = 1,
			.class = class,
		};
}

/* Is the flow among the last few that were seen? */
static inline bool choke_series_sees_again(struct choke_series *series, u32 tag)
{
	u32 displaced = tag, i;

	for (i = 0; i < CHOKE_FEW_FLOWS; i++) {
		swap(displaced, series->recent[i]);
		if (displaced == tag)
			return true;
	}
	return false;
}

/* The @samples of the flows that keep meeting their ceilings, if those are few. */
static inline u64 choke_series_lasting_samples(const struct choke_series *series,
					       const struct choke_samples *samples)
{
	u32 lasting = 0, i;
	u64 set = 0;

	for (i = 0; i < series->count; i++) {
		if (series->flows[i].windows < CHOKE_LASTING_WINDOWS)
			continue;
		set |= choke_samples_tagged(samples, U64_MAX, series->flows[i].tag, ~0U);
		lasting++;
	}
	return lasting <= CHOKE_FEW_FLOWS ? set : 0;
}

/* Replace all @samples by the flows, in proportion to their windows, and start anew. */
static inline void choke_series_to_samples(struct choke_series *series,
					   struct choke_samples *samples)
{
	u32 total = 0, sum = 0, i;

	for (i = 0; i < series->count; i++)
		total += series->flows[i].windows;

	samples->count = 0;
	for (i = 0; i < series->count; i++) {
		const struct choke_series_flow *flow = &series->flows[i];

		sum += flow->windows;
		while (samples->count * total < sum * CHOKE_SAMPLES)
			choke_samples_add(samples, &flow->fields, flow->tag, flow->class);
	}
	series->count = 0;
}

#endif
