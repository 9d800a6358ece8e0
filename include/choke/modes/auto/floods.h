/* SPDX-License-Identifier: GPL-2.0 */
/* Floods of many flows: noticing them, and keeping their signatures.
 *
 * While the queue is long, packets of flows that are not established are
 * sampled. If they alone come near to filling the link, each cluster among them
 * becomes a signature. Documentation/floods.rst gives the reasons.
 */
#ifndef _CHOKE_MODES_AUTO_FLOODS_H
#define _CHOKE_MODES_AUTO_FLOODS_H

#include <choke/kernel.h>
#include <choke/modes/auto/age.h>
#include <choke/modes/auto/aggregate.h>
#include <choke/modes/auto/samples.h>
#include <choke/modes/auto/series.h>
#include <choke/modes/auto/signature.h>

#define CHOKE_MAX_SIGNATURES	8

/* The least load of a flood: alone, beside a known one, and of one more vector.
 * Samples give only a rough load, so a search starts at three quarters of these.
 */
#define CHOKE_FLOOD_LOAD	(CHOKE_FULL_LOAD * 15 / 16)
#define CHOKE_SECOND_FLOOD_LOAD	(CHOKE_FULL_LOAD * 3 / 8)
#define CHOKE_VECTOR_LOAD	(CHOKE_FULL_LOAD / 6)

/* A window lasts a quarter of the interval, and at least so many packets. */
#define CHOKE_WINDOW_PACKETS	16

struct choke_floods {
	u32 count;
	s32 until_sample;	/* bytes */
	u32 stride;		/* mean bytes from one sample to the next */
	u32 depth;		/* of the aggregates' buckets */
	struct choke_signature signatures[CHOKE_MAX_SIGNATURES];
	struct choke_aggregate aggregates[TC_CHOKE_FAMILY_MAX_CLASSES];
	struct choke_members members;
	struct choke_ages ages;

	u64 window_start_ns;
	u64 window_span;
	u64 window_sampled;	/* bytes that its samples stand for */
	u32 load;		/* of those in the last window; 0 unless it starts a search */
	u64 delay_ns;		/* of the queue, at its longest since the last search */
	s32 surplus;		/* the sum over windows of the measured load less a flood's */
	bool harmed;		/* a flow met its ceiling while the samples were taken */
	u32 calm_bases[TC_CHOKE_FAMILY_MAX_CLASSES];	/* the classes' shares before that */
	struct choke_samples samples;
	struct choke_series series;
};

static_assert(sizeof(struct choke_floods) <= SZ_16K, "the manual promises this size");

static inline struct choke_signature *choke_floods_match(struct choke_floods *floods,
							 const struct choke_fields *fields,
							 u32 class)
{
	struct choke_signature *signature = floods->signatures;

	for (; signature < floods->signatures + floods->count; signature++)
		if (signature->class == class && choke_pattern_matches(&signature->pattern, fields))
			return signature;
	return NULL;
}

static inline bool choke_floods_have_suspect(const struct choke_floods *floods)
{
	u32 i;

	for (i = 0; i < floods->count; i++)
		if (floods->signatures[i].state == CHOKE_SIGNATURE_SUSPECTED)
			return true;
	return false;
}

static inline bool choke_floods_have_series(const struct choke_floods *floods)
{
	u32 i;

	for (i = 0; i < floods->count; i++)
		if (floods->signatures[i].serial)
			return true;
	return false;
}

static inline bool choke_floods_name_their_sources(const struct choke_floods *floods)
{
	u32 i;

	for (i = 0; i < floods->count; i++)
		if (floods->signatures[i].state == CHOKE_SIGNATURE_ENFORCED &&
		    !floods->signatures[i].pattern.mask.src[CHOKE_ADDRESS_LEN - 1])
			return false;
	return true;
}

/* Is it new flows that fill the queue? */
static inline bool choke_floods_are_arriving(const struct choke_floods *floods)
{
	u32 i;

	for (i = 0; i < floods->count; i++)
		if (floods->signatures[i].testing ||
		    floods->signatures[i].state == CHOKE_SIGNATURE_MEASURED)
			return true;
	return floods->load || floods->window_sampled > floods->window_span;
}

/* The order stays, since an earlier signature is the narrower. */
static inline void choke_floods_remove(struct choke_floods *floods, u32 index)
{
	floods->count--;
	memmove(&floods->signatures[index], &floods->signatures[index + 1],
		(floods->count - index) * sizeof(*floods->signatures));
	choke_members_forget_signatures(&floods->members);
}

static inline void choke_floods_start_tests(struct choke_floods *floods, u64 now_ns)
{
	u32 i;

	for (i = 0; i < floods->count; i++)
		if (choke_signature_is_measured_jointly(&floods->signatures[i]))
			choke_signature_start_test(&floods->signatures[i], now_ns);
}

static inline u32 choke_floods_threshold(const struct choke_floods *floods)
{
	u32 threshold = CHOKE_FLOOD_LOAD, i;

	for (i = 0; i < floods->count; i++) {
		const struct choke_signature *signature = &floods->signatures[i];

		if (signature->state != CHOKE_SIGNATURE_ENFORCED || !signature->busy)
			continue;
		/* What began with a flood is likely to be another of its vectors. */
		if (signature->testing)
			return CHOKE_VECTOR_LOAD;
		threshold = CHOKE_SECOND_FLOOD_LOAD;
	}
	return threshold;
}

static inline void choke_floods_drop_samples(struct choke_floods *floods)
{
	floods->samples.count = 0;
	floods->load = 0;
	floods->harmed = false;
}

/* A search cuts a window short, and its bytes must not count against the next one's span. */
static inline void choke_floods_open_window(struct choke_floods *floods, u64 now_ns)
{
	u32 i;

	for (i = 0; i < floods->count; i++)
		floods->signatures[i].offered = 0;
	floods->window_start_ns = now_ns;
	floods->window_span = 0;
	floods->window_sampled = 0;
}

/* A flow that has just begun may stay, so the count starts again without it. */
static inline void choke_floods_recount_series(struct choke_floods *floods,
					       struct choke_signature *signature)
{
	u32 i;

	if (signature->recounted || signature->surplus < CHOKE_FULL_LOAD)
		return;

	for (i = 0; i < CHOKE_FEW_FLOWS; i++)
		choke_exempt_flow(&signature->exempt, floods->series.recent[i]);
	signature->recounted = true;
	signature->surplus = 0;
	signature->offered = 0;
}

static inline void choke_floods_close_window(struct choke_floods *floods, u64 now_ns, u32 packet)
{
	const struct choke_window window = {
		.now_ns = now_ns,
		.ns = now_ns - floods->window_start_ns,
		.span = floods->window_span,
		.packet = packet,
	};
	u32 load = choke_window_load(&window, floods->window_sampled), threshold, i;
	bool measuring = false;
	u64 measured = 0;

	for (i = floods->count; i--; ) {
		if (choke_signature_is_measured_jointly(&floods->signatures[i])) {
			measured += floods->signatures[i].offered;
			measuring = true;
		} else if (choke_signature_is_measured_alone(&floods->signatures[i])) {
			choke_floods_recount_series(floods, &floods->signatures[i]);
		}
		choke_signature_review(&floods->signatures[i], &window);
		if (choke_signature_has_expired(&floods->signatures[i], now_ns))
			choke_floods_remove(floods, i);
	}

	floods->series.due = true;
	threshold = choke_floods_threshold(floods);
	if (measuring) {
		floods->surplus += choke_window_load(&window, measured) - threshold;
		if (floods->surplus >= (s32)threshold / 8)
			choke_floods_start_tests(floods, now_ns);
	}
	if (load < threshold * 3 / 4)
		choke_floods_drop_samples(floods);
	else
		floods->load = floods->load ? (floods->load + load) / 2 : load;
	choke_floods_open_window(floods, now_ns);
}

/* Remove the earlier signatures that were widened into this one. Returns its new index. */
static inline u32 choke_floods_supersede(struct choke_floods *floods, u32 index)
{
	u32 i;

	for (i = index; i--; ) {
		struct choke_signature *wider = &floods->signatures[index];
		struct choke_pattern both = wider->pattern;

		if (floods->signatures[i].state != CHOKE_SIGNATURE_ENFORCED ||
		    floods->signatures[i].class != wider->class ||
		    !choke_pattern_absorb(&both, &floods->signatures[i].pattern) ||
		    memcmp(&both, &wider->pattern, sizeof(both)))
			continue;
		wider->drops += floods->signatures[i].drops;
		choke_floods_remove(floods, i);
		index--;
	}
	return index;
}

/* Returns whether any suspect has now failed its test. */
static inline bool choke_floods_convict(struct choke_floods *floods, u64 now_ns, u64 interval_ns)
{
	bool convicted = false;
	u32 i;

	for (i = 0; i < floods->count; i++) {
		if (choke_signature_convict(&floods->signatures[i], now_ns, interval_ns,
					    floods->delay_ns)) {
			i = choke_floods_supersede(floods, i);
			convicted = true;
		}
	}
	return convicted;
}

/* In bytes per second. A window that stays open shows that the link is idle. */
static inline u64 choke_signature_rate(const struct choke_signature *signature,
				       const struct choke_floods *floods, u64 now_ns)
{
	return now_ns - floods->window_start_ns < NSEC_PER_SEC ? signature->rate : 0;
}

#endif
