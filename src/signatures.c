// SPDX-License-Identifier: GPL-2.0
/* The table of signatures. At the end of each window, their loads say how much of
 * each is held, and for how long it stays.
 */

#include <choke/floods.h>

#define FALL_PERIODS		10
#define RELEASE_PERIODS		4
#define ESTABLISHED_PERIODS	2	/* that the load of established flows must last */

#define SILENT_LOAD		(CHOKE_LOAD_ONE / 16)

/* TCP in a crowd sends up to three packets for each that gets through. */
#define MIN_WEIGHT		(CHOKE_LOAD_ONE / 3)
#define RESPONSIVE_WEIGHT	(CHOKE_LOAD_ONE * 3 / 4)
#define FEW_PAUSES		64

static u64 young_ns(const struct choke_floods *floods)
{
	return (u64)floods->young * (NSEC_PER_SEC / HZ);
}

/* A signature outlasts its flood, so that the next pulse meets it. */
static u64 linger_ns(const struct choke_floods *floods)
{
	return 5 * max_t(u64, young_ns(floods), NSEC_PER_SEC);
}

/* The order stays, since an earlier signature is the narrower. */
static void remove_signature(struct choke_floods *floods, struct choke_signature *signature)
{
	floods->count--;
	memmove(signature, signature + 1,
		(choke_signatures_end(floods) - signature) * sizeof(*signature));
}

/* A flood that counts through its addresses shows only a few in each sample, so a
 * like signature is widened. If there is no room, the one with least to do makes way.
 */
static struct choke_signature *place_signature(struct choke_floods *floods,
					       const struct choke_signature *found)
{
	struct choke_signature *signature, *least = floods->signatures;

	for (signature = floods->signatures; signature < choke_signatures_end(floods);
	     signature++) {
		if (signature->class == found->class && signature->sudden == found->sudden &&
		    choke_pattern_absorb(&signature->pattern, &found->pattern)) {
			if ((s32)(found->born - signature->born) < 0)
				signature->born = found->born;
			/* After a silence, this is a new beginning. */
			if (found->found - signature->seen > floods->silence) {
				signature->found = found->found;
				signature->initial = found->initial;
			}
			signature->leftover &= found->leftover;
			signature->spares_opened &= found->spares_opened;
			signature->may_answer &= found->may_answer;
			return signature;
		}
		if (signature->meter.slow < least->meter.slow)
			least = signature;
	}
	if (floods->count == CHOKE_MAX_SIGNATURES)
		remove_signature(floods, least);
	floods->signatures[floods->count] = *found;
	return &floods->signatures[floods->count++];
}

/* Are the @members mostly TCP's data, or from a few dozen flows, as QUIC and tunnels are? */
static bool looks_like_connections(const struct choke_search *search, u64 members)
{
	u32 count = hweight64(members & search->repeats);
	u64 set;

	for (set = members & ~search->repeats; set; set &= set - 1)
		count += (search->samples[__ffs64(set)].fields.flags & CHOKE_TCP_FLAGS) ==
			 CHOKE_TCP_ACK;
	return 2 * count >= hweight64(members);
}

/* From the search's best cluster, whose flows have at most this @age. */
void choke_add_signature(struct choke_floods *floods, u32 age)
{
	struct choke_search *search = &floods->search;
	struct choke_meter *unmatched = search->sudden ? &floods->new_flows : &floods->all_flows;
	u32 size = hweight64(search->best.members), rest = hweight64(search->rest), opened = 0;
	u32 fast = unmatched->fast / rest * size, slow = unmatched->slow / rest * size;
	struct choke_signature *signature, found = {
		.pattern = search->best.pattern,
		.born = jiffies - age,
		.class = search->samples[__ffs64(search->best.members)].class,
		.sudden = search->sudden,
		.initial = (u32)jiffies - floods->started < floods->young * 3 / 4,
		.leftover = search->found && !choke_pattern_is_specific(&search->best.pattern),
		.may_answer = looks_like_connections(search, search->best.members),
		.weight = CHOKE_LOAD_ONE,
		.present_weight = CHOKE_LOAD_ONE,
		.aged = jiffies,
		.found = jiffies,
		.seen = jiffies,
		.resumed = jiffies - (search->sudden ? 0 : floods->young),
		.expiry_ns = floods->window_start_ns + linger_ns(floods),
	};
	u64 set;

	for (set = search->best.members; set; set &= set - 1)
		opened += search->samples[__ffs64(set)].opened;
	found.spares_opened = opened <= size / 16;
	signature = place_signature(floods, &found);
	floods->oldest = max_t(u32, floods->oldest, jiffies - signature->born);

	/* New flows bring their load along, and stay held. That of others must first last. */
	if (search->sudden) {
		signature->meter.fast += fast;
		signature->meter.slow += slow;
		signature->meter.peak += max(slow, min(fast, unmatched->peak));
		signature->meter.hold = max(signature->meter.hold, unmatched->hold);
	}
	unmatched->fast -= fast;
	unmatched->slow -= slow;
}

/* The weight falls as the pauses after drops gain a quarter to 7/12 on the others. */
static u32 weigh_pauses(const struct choke_signature *signature)
{
	const struct choke_pauses *admitted = &signature->after_admission;
	const struct choke_pauses *dropped = &signature->after_drop;
	s32 count = min(admitted->count, dropped->count), gain;

	if (!count)
		return CHOKE_LOAD_ONE;

	gain = min_t(u64,
		     div64_u64((u64)CHOKE_LOAD_ONE * dropped->sum * admitted->count,
			       (u64)admitted->sum * dropped->count),
		     4 * CHOKE_LOAD_ONE) -
	       CHOKE_LOAD_ONE;
	/* A few pauses may differ by chance. */
	gain = gain * count / (count + FEW_PAUSES);
	return clamp_t(s32, CHOKE_LOAD_ONE - 2 * (gain - CHOKE_LOAD_ONE / 4), MIN_WEIGHT,
		       CHOKE_LOAD_ONE);
}

/* The lower the weight, the longer it takes to return: up to a minute. BBR answers
 * drops at first, and then keeps a steady pace for as long.
 */
static void age_evidence(struct choke_signature *signature)
{
	signature->aged = jiffies;
	signature->weight += (signature->weight - MIN_WEIGHT * 9 / 10) / 16;
	if (signature->after_admission.count > 2 * FEW_PAUSES)
		choke_halve_pauses(&signature->after_admission);
	if (signature->after_drop.count > 2 * FEW_PAUSES)
		choke_halve_pauses(&signature->after_drop);
}

static void take_for_honest(struct choke_signature *signature)
{
	signature->sudden = false;
	signature->in_force = false;
}

static void measure_signature(const struct choke_floods *floods, struct choke_signature *signature,
			      u64 ns)
{
	u64 rate = div64_u64(min(signature->offered, BIT_ULL(43)) * USEC_PER_SEC,
			     div_u64(ns, NSEC_PER_USEC) + 1);
	struct choke_meter *meter = &signature->meter;
	u64 span = floods->window_span;

	signature->rate = signature->rate ? (7 * signature->rate + rate) / 8 : rate;
	/* Neither a chance dip in the load nor a pause between pulses lets a flood in. */
	if (signature->offered)
		meter->hold -= min(meter->hold, choke_follow(0, CHOKE_LOAD_ONE, span,
						       (u64)floods->period * RELEASE_PERIODS));
	signature->offered = 0;

	choke_meter_update(meter, floods->window_span, floods->period,
			   signature->sudden ? 1 : ESTABLISHED_PERIODS, floods->knee);
	/* Silence leaves the peak as it was, for the next pulse. */
	if (meter->fast >= SILENT_LOAD)
		meter->peak = choke_follow(meter->peak,
					   min(meter->peak, max(meter->fast, meter->slow)), span,
					   (u64)floods->period * FALL_PERIODS);
	meter->peak = max(meter->peak, meter->slow);

	if ((u32)jiffies - signature->aged > floods->young)
		age_evidence(signature);
	signature->present_weight = weigh_pauses(signature);
	signature->weight = min(signature->weight, signature->present_weight);
	if (signature->weight < RESPONSIVE_WEIGHT)
		take_for_honest(signature);
}

static u32 weighted(const struct choke_signature *signature, u32 load)
{
	return load * signature->weight / CHOKE_LOAD_ONE;
}

/* A load must have lasted lately, and be there now. A leftover is no aggregate by
 * itself: without the others it takes in unlike crowds.
 */
static u32 own_load(const struct choke_signature *signature)
{
	if (signature->leftover)
		return 0;
	return weighted(signature, min(signature->meter.peak, choke_meter_load(&signature->meter)));
}

/* TCP that has found its share loses too little to show that it answers drops. But then
 * little of what it offered in the last @ns counts as load.
 */
static bool has_settled(const struct choke_floods *floods, const struct choke_signature *signature,
			u64 ns)
{
	u64 counted = div_u64(signature->meter.slow * floods->window_span, CHOKE_LOAD_ONE);
	u32 us = div_u64(min_t(u64, ns, NSEC_PER_SEC), NSEC_PER_USEC);

	return (u32)jiffies - signature->found > 2 * floods->young &&
	       own_load(signature) < floods->knee / 2 &&
	       2 * counted < div_u64(min(signature->rate, BIT_ULL(43)) * us, USEC_PER_SEC);
}

/* More vectors buy no more of the link, so the loads of signatures add up. Those of new
 * flows must have begun together, or calls that begin in a flood would be a vector of it.
 * Among established flows, one aggregate may honestly fill the link and another lose what
 * it takes: there the sum counts half, without those that are floods already.
 */
static u32 joint_load(const struct choke_floods *floods, const struct choke_signature *signature)
{
	const struct choke_signature *other;
	u32 peak = 0, present = 0;

	for (other = floods->signatures; other < choke_signatures_end(floods); other++) {
		u32 apart = min(other->found - signature->found, signature->found - other->found);

		if (other->sudden != signature->sudden)
			continue;
		if (other->sudden ? apart < 2 * floods->young : own_load(other) < floods->knee) {
			peak += weighted(other, other->meter.peak);
			present += weighted(other, choke_meter_load(&other->meter));
		}
	}
	return min(peak, present) / (signature->sudden ? 1 : 2);
}

/* Connections that start together overshoot until they have answered to drops, and no SYN
 * announces those that were idle or are not TCP. They are held like a flood, but get that
 * time before they are reported: the higher their load, the less.
 */
static bool has_time_to_answer(const struct choke_floods *floods,
			       const struct choke_signature *signature, u32 load)
{
	u32 mild = floods->threshold + floods->threshold / 4;

	return signature->may_answer &&
	       signature->overload_ns < div_u64(young_ns(floods), max(load, mild)) * mild;
}

/* Overload is forgotten more slowly than it is counted, so that pulses add up. */
static void decide_report(const struct choke_floods *floods, struct choke_signature *signature,
			  u32 load, u64 now_ns, struct choke_flood_window *window)
{
	u64 ns = now_ns - floods->window_start_ns;

	if (load < choke_early(floods->threshold)) {
		signature->overload_ns -= min(signature->overload_ns, ns / 8);
		return;
	}
	signature->overload_ns = min(signature->overload_ns + ns, young_ns(floods));
	if (has_time_to_answer(floods, signature, load)) {
		window->undecided = true;
	} else if (load >= floods->threshold) {
		signature->in_force = true;
		signature->since_ns = now_ns;
	}
}

static void report_signature(const struct choke_floods *floods,
			     const struct choke_signature *signature, u32 load,
			     struct choke_flood_window *window)
{
	window->rate += signature->rate;
	if (max(load, signature->meter.slow) >= floods->threshold &&
	    signature->rate >= window->pattern_rate) {
		window->pattern = &signature->pattern;
		window->pattern_rate = signature->rate;
	}
}

/* Returns the load of the flood among new flows. When the qdisc starts, every flow looks
 * new, and the loads of unlike senders add up only once they have had time to answer.
 */
u32 choke_review_signatures(struct choke_floods *floods, u64 now_ns)
{
	struct choke_signature *signature;
	u64 ns = now_ns - floods->window_start_ns, span = floods->window_span, offered[2] = {};
	struct choke_flood_window window = {};
	u32 flood = 0, i;

	for (signature = floods->signatures; signature < choke_signatures_end(floods);
	     signature++) {
		offered[signature->sudden] += signature->offered;
		if (signature->in_force)
			window.offered += signature->offered;
	}

	for (i = floods->count; i--; ) {
		signature = &floods->signatures[i];
		/* Traffic that is no flood shows sooner than silence that a flood is over. */
		signature->expiry_ns -= div64_u64(4 * min_t(u64, ns, NSEC_PER_SEC / 4) *
						  min(offered[signature->sudden], span), span);
		if ((s64)(now_ns - signature->expiry_ns) >= 0)
			remove_signature(floods, signature);
		else
			measure_signature(floods, signature, ns);
	}

	for (signature = floods->signatures; signature < choke_signatures_end(floods);
	     signature++) {
		u32 load = max(own_load(signature), joint_load(floods, signature));
		u32 least = signature->in_force ? floods->threshold :
			    weighted(signature, choke_early(floods->threshold));
		struct choke_meter *meter = &signature->meter;

		/* One that is partly held for the load of others might stay so for ever. */
		if ((!signature->leftover && meter->slow >= least) ||
		    (max(meter->hold, choke_hold_at(floods->knee, load)) == CHOKE_LOAD_ONE &&
		     meter->fast >= SILENT_LOAD))
			signature->expiry_ns = now_ns + linger_ns(floods);
		if (signature->initial && (u32)jiffies - signature->found < 3 * floods->young) {
			load = own_load(signature);
			if (has_settled(floods, signature, ns))
				take_for_honest(signature);
		}

		meter->hold = max(meter->hold, choke_hold_at(floods->knee, load));
		if (!signature->in_force)
			decide_report(floods, signature, load, now_ns, &window);
		if (signature->sudden)
			flood = max(flood, load);
		if (signature->in_force)
			report_signature(floods, signature, load, &window);
	}
	choke_flood_log_add(floods->log, &window, now_ns);
	return flood;
}
