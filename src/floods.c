// SPDX-License-Identifier: GPL-2.0
/* Floods of many flows: finding what their packets have in common, and holding them.
 *
 * Headers cannot tell a room full of calls from as many streams of junk. Load can:
 * honest senders do not go on offering far more than the link. So there is no
 * verdict. The part of an aggregate's packets that is held rises with its load, from
 * none at the knee to all at a quarter more, and held packets share one flow's rate.
 *
 * Load is what senders insist on. A packet counts if its flow is new or is losing
 * packets, a flow counts for at most a quarter of the link, and an aggregate whose
 * flows pause after a drop counts for less.
 *
 * The aggregates are the signatures, and the new flows that match none. When what
 * matches none is over the knee, it is sampled and its clusters become signatures.
 */

#include <choke/control.h>
#include <choke/floods.h>

#define WHOLE			TC_CHOKE_FAMILY_LOAD_ONE

/* A period is the interval, but long enough on a slow link to average over. */
#define PERIOD_PACKETS		32
#define WINDOWS_PER_PERIOD	8
#define YOUNG_INTERVALS		10
#define YOUNG_PERIODS		4	/* at least */
#define FALL_PERIODS		10
#define PEAK_PERIODS		32
#define RELEASE_PERIODS		4
#define ESTABLISHED_PERIODS	2	/* that the load of established flows must last */

/* Up to four heavy flows are no flood, as their own buckets hold them. A flow's first
 * periods count in full, or a sender could escape by changing its port now and then.
 */
#define FEW_FLOWS		4
#define FLOW_BURST_PERIODS	5

#define MAX_SILENCE		(60 * HZ)
#define SILENT_LOAD		(WHOLE / 16)

/* With ingress the line upstream clips a flood to little over the rate. */
#define INGRESS_THRESHOLD	(WHOLE * 7 / 8)

/* TCP in a crowd sends up to three packets for each that gets through. */
#define MIN_WEIGHT		(WHOLE / 3)
#define RESPONSIVE_WEIGHT	(WHOLE * 3 / 4)
#define FEW_PAUSES		64
#define MAX_PAUSE_INTERVALS	5
#define MAX_PAUSES		1024

#define SAMPLES_PER_FLOW	(CHOKE_SAMPLES / (FEW_FLOWS + 1))
#define MIN_CLUSTER		(CHOKE_SAMPLES / 8)
#define SEEDS			8	/* tried for each cluster */
#define MAX_SYN_LEN		160

static const struct choke_signature *signatures_end(const struct choke_floods *floods)
{
	return floods->signatures + floods->count;
}

/* Clusters */

static bool has_many_flows(const struct choke_search *search, u64 set)
{
	u32 flows;

	for (flows = 0; set && flows < FEW_FLOWS; flows++)
		set &= ~search->samples[__ffs64(set)].flow;
	return set;
}

/* Find the samples that have each field in common with the next seed. */
static void compare_with_seed(struct choke_search *search)
{
	const struct choke_sample *seed = &search->samples[__ffs64(search->seeds)];
	u64 set;

	memset(search->agree, 0, sizeof(search->agree));
	for (set = search->rest; set; set &= set - 1) {
		const struct choke_sample *sample = &search->samples[__ffs64(set)];

		if (sample->class == seed->class &&
		    choke_fields_compare(&seed->fields, &sample->fields, search->agree, set & -set))
			search->peers |= set & -set;
	}
}

/* Take on the fields of the next seed, the commonest first. A field may split the
 * cluster only until that is specific, or a flood would fall apart into its details.
 * An address must cover most of it in any case.
 */
static void grow_cluster(struct choke_search *search)
{
	const struct choke_sample *seed = &search->samples[__ffs64(search->seeds)];
	struct choke_cluster cluster = { .members = search->peers };
	u64 *agree = search->agree;
	u32 field, best, i;

	search->seeds &= search->seeds - 1;
	search->peers = 0;

	for (i = 0; i < CHOKE_FIELDS; i++) {
		u32 size = hweight64(cluster.members), most = 0;

		for (best = 0, field = 0; field < CHOKE_FIELDS; field++) {
			u32 count = hweight64(cluster.members & agree[field]);

			if (count > most &&
			    (field < CHOKE_FIELD_SRC_PREFIX || count >= size - size / 4)) {
				most = count;
				best = field;
			}
		}
		if (most < search->least ||
		    (choke_pattern_is_specific(&cluster.pattern) && most < size - size / 16))
			break;
		if (has_many_flows(search, cluster.members & agree[best])) {
			choke_pattern_narrow(&cluster.pattern, &seed->fields, best);
			cluster.members &= agree[best];
			cluster.field_count++;
		}
		agree[best] = 0;
	}

	/* Its other members would lead to the same. */
	if (choke_pattern_is_specific(&cluster.pattern))
		search->seeds &= ~cluster.members;
	/* The narrower the pattern, the fewer bystanders it has. */
	if (cluster.field_count > search->best.field_count)
		search->best = cluster;
}

/* Returns the age of the oldest flow among @members, and takes that flow out. */
static u32 take_oldest(const struct choke_search *search, u64 *members)
{
	u32 oldest = __ffs64(*members), now = jiffies;
	u64 set;

	for (set = *members; set; set &= set - 1)
		if (now - search->samples[__ffs64(set)].born > now - search->samples[oldest].born)
			oldest = __ffs64(set);
	*members &= ~search->samples[oldest].flow;
	return now - search->samples[oldest].born;
}

/* The age of the cluster's flows, with a margin for those that were not sampled.
 * Established ones came of age one by one. Under a broad pattern, though, a few that
 * are far older than the rest are bystanders.
 */
static u32 cluster_age(const struct choke_floods *floods, const struct choke_cluster *cluster)
{
	const struct choke_search *search = &floods->search;
	u64 members = cluster->members, age = take_oldest(search, &members);
	u32 last = age, next, i;

	if (!search->sudden && choke_pattern_is_specific(&cluster->pattern)) {
		age += age / 4;
	} else if (!search->sudden) {
		for (i = 1; i < FEW_FLOWS && members; i++, last = next) {
			next = take_oldest(search, &members);
			if (last - next > floods->young)
				age = next;
		}
	}
	return min_t(u64, age + floods->young / 2, S32_MAX / 2);
}

/* Signatures */

/* A signature outlasts its flood, so that the next pulse meets it. */
static u64 linger_ns(const struct choke_floods *floods)
{
	return 5ULL * max_t(u32, floods->young, HZ) * (NSEC_PER_SEC / HZ);
}

/* The order stays, since an earlier signature is the narrower. */
static void remove_signature(struct choke_floods *floods, struct choke_signature *signature)
{
	floods->count--;
	memmove(signature, signature + 1,
		(signatures_end(floods) - signature) * sizeof(*signature));
}

/* A flood that counts through its addresses shows only a few in each sample, so a
 * like signature is widened. If there is no room, the one with least to do makes way.
 */
static struct choke_signature *place_signature(struct choke_floods *floods,
					       const struct choke_signature *found)
{
	struct choke_signature *signature, *least = floods->signatures;

	for (signature = floods->signatures; signature < signatures_end(floods); signature++) {
		if (signature->class == found->class && signature->sudden == found->sudden &&
		    choke_pattern_absorb(&signature->pattern, &found->pattern)) {
			if ((s32)(found->born - signature->born) < 0)
				signature->born = found->born;
			signature->leftover &= found->leftover;
			signature->spares_opened &= found->spares_opened;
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

static void add_signature(struct choke_floods *floods)
{
	struct choke_search *search = &floods->search;
	struct choke_meter *unmatched = search->sudden ? &floods->new_flows : &floods->all_flows;
	u32 size = hweight64(search->best.members), rest = hweight64(search->rest), opened = 0;
	u32 fast = unmatched->fast / rest * size, slow = unmatched->slow / rest * size;
	struct choke_signature *signature, found = {
		.pattern = search->best.pattern,
		.born = jiffies - cluster_age(floods, &search->best),
		.class = search->samples[__ffs64(search->best.members)].class,
		.sudden = search->sudden,
		.initial = (u32)jiffies - floods->started < floods->young * 3 / 4,
		.leftover = search->found && !choke_pattern_is_specific(&search->best.pattern),
		.weight = WHOLE,
		.present_weight = WHOLE,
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

/* Seeds are spread over the samples, as neighbours may be of one burst. */
static void start_cluster(struct choke_search *search)
{
	u32 spacing = DIV_ROUND_UP(hweight64(search->rest), SEEDS), i = 0;
	u64 set;

	search->best.field_count = 0;
	search->seeds = 0;
	search->peers = 0;
	for (set = search->rest; set; set &= set - 1)
		if (i++ % spacing == 0)
			search->seeds |= BIT_ULL(__ffs64(set));
}

/* A search takes a step with each arrival, so that none of them takes long. The
 * segments of a GSO packet are one arrival.
 */
static noinline void continue_search(struct choke_floods *floods,
				     const struct choke_screening *arrival)
{
	struct choke_search *search = &floods->search;

	if (search->last_step == arrival->tag + arrival->link_time)
		return;
	search->last_step = arrival->tag + arrival->link_time;

	if (search->seeds) {
		if (search->peers)
			grow_cluster(search);
		else
			compare_with_seed(search);
		return;
	}
	if (search->best.field_count) {
		u32 size = hweight64(search->best.members), rest;

		add_signature(floods);
		search->rest &= ~search->best.members;
		rest = hweight64(search->rest);

		/* Beside a small vector a smaller one counts, while the rest still fit. */
		search->least = min(search->least, max(size / 4, FEW_FLOWS + 1U));
		if (++search->found < CHOKE_MAX_SIGNATURES && rest >= search->least) {
			search->least = max(search->least,
					    rest * 3 / 4 / (CHOKE_MAX_SIGNATURES - search->found));
			start_cluster(search);
			return;
		}
	}
	search->count = 0;
	floods->sampling = false;
}

/* Are two packets of a flow, so many jiffies apart, of one burst? */
static bool is_burst(const struct choke_floods *floods, u16 pause)
{
	return pause <= max(floods->silence / 16, 1U);
}

/* Samples are spaced by bytes, and unevenly, so as not to fall into step with a flood. */
static void take_sample(struct choke_floods *floods, struct choke_random *random,
			const struct choke_screening *arrival, u32 len)
{
	struct choke_search *search = &floods->search;
	u32 stride = floods->period / CHOKE_SAMPLES + 1, i;
	struct choke_sample *sample;
	u64 flow = 0;

	if (search->count == CHOKE_SAMPLES)
		return;
	search->until_sample -= len;
	if (search->until_sample > 0)
		return;
	search->until_sample = stride / 2 + reciprocal_scale(choke_random(random), stride);

	sample = &search->samples[search->count];
	for (i = 0; i < search->count; i++)
		flow |= (u64)(search->samples[i].tag == arrival->tag) << i;
	/* A few flows must not fill the sample, by their weight or by their first windows. */
	if (hweight64(flow) >= SAMPLES_PER_FLOW ||
	    (flow && is_burst(floods, (u16)jiffies - search->samples[fls64(flow) - 1].taken)) ||
	    !choke_packet_fields(arrival->skb, &sample->fields))
		return;

	sample->tag = arrival->tag;
	sample->taken = jiffies;
	sample->class = arrival->class;
	sample->born = arrival->cell ? choke_history(floods, arrival->cell)->born : jiffies;
	sample->opened = sample->fields.flags & CHOKE_TCP_SYN ||
			 (arrival->cell && choke_history(floods, arrival->cell)->opened);
	sample->flow = flow;
	for (flow |= BIT_ULL(search->count); flow; flow &= flow - 1)
		search->samples[__ffs64(flow)].flow |= BIT_ULL(search->count);

	if (++search->count == CHOKE_SAMPLES) {
		search->started = jiffies;
		search->rest = U64_MAX;
		search->found = 0;
		search->least = MIN_CLUSTER;
		start_cluster(search);
	}
}

/* Arrivals */

static u32 flow_debt(const struct choke_floods *floods, const struct choke_flow_history *history,
		     u32 link_time)
{
	u32 debt = history->due - link_time;

	/* The clock wraps, so more than can be owed lies in the past. */
	return debt > floods->max_debt + FEW_FLOWS * CHOKE_AUTO_MAX_LEN ? 0 : debt;
}

static bool is_counted_flow(struct choke_floods *floods, struct choke_flow_history *history,
			    u32 link_time, u32 len)
{
	u32 debt = flow_debt(floods, history, link_time);

	if (debt > floods->max_debt)
		return false;
	history->due = link_time + debt + FEW_FLOWS * len;
	return true;
}

/* How much the link will send before a packet of the flow in @cell can count again. */
u32 choke_floods_uncounted_span(struct choke_floods *floods, const struct choke_auto_bucket *cell,
				u32 link_time)
{
	u32 debt = flow_debt(floods, choke_history(floods, cell), link_time);

	return debt - min(debt, floods->max_debt);
}

static void halve_pauses(struct choke_pauses *pauses)
{
	pauses->sum /= 2;
	pauses->count /= 2;
}

/* A sender that waits for ACKs pauses longer after a drop than after an admission.
 * One that does not cannot tell them apart.
 */
static void note_pause(const struct choke_floods *floods, struct choke_signature *signature,
		       const struct choke_flow_history *history)
{
	struct choke_pauses *pauses = history->dropped ? &signature->after_drop :
							 &signature->after_admission;
	u16 pause = (u16)jiffies - history->seen;

	/* The time within a burst, or between two pulses, is no answer to anything. */
	if (is_burst(floods, pause) || pause > (u32)jiffies - signature->resumed)
		return;

	pauses->sum += min_t(u32, pause, MAX_PAUSE_INTERVALS * floods->interval);
	if (++pauses->count == MAX_PAUSES)
		halve_pauses(pauses);
}

/* Signatures of new flows come first, so that a flood cannot hide in a crowd. */
static struct choke_signature *match(struct choke_floods *floods,
				     const struct choke_screening *arrival,
				     const struct choke_flow_history *history)
{
	struct choke_signature *signature, *found = NULL;
	struct choke_fields fields;

	if (!floods->count || !choke_packet_fields(arrival->skb, &fields))
		return NULL;

	for (signature = floods->signatures; signature < signatures_end(floods); signature++) {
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
void choke_floods_screen(struct choke_floods *floods, struct choke_random *random,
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
			  is_counted_flow(floods, history, arrival->link_time, len);
	}

	if (unlikely(floods->search.due && floods->search.count == CHOKE_SAMPLES))
		continue_search(floods, arrival);

	signature = match(floods, arrival, history);
	if (signature) {
		if ((u32)jiffies - signature->seen > floods->silence ||
		    (floods->onset && signature->sudden))
			signature->resumed = jiffies;
		signature->seen = jiffies;
		signature->offered += len;
		if (counted)
			signature->meter.bytes += len;
		if (counted && history)
			note_pause(floods, signature, history);
		hold = signature->meter.hold;
	} else if (counted && losing) {
		floods->all_flows.bytes += len;
	}

	is_new = is_new && !(signature && (signature->sudden || hold));
	if (is_new && counted) {
		floods->new_flows.bytes += signature ? len * signature->present_weight / WHOLE :
						       len;
		hold = floods->new_flows.hold;
	}

	if (floods->sampling && counted && (floods->search.sudden ? is_new : losing && !signature))
		take_sample(floods, random, arrival, len);

	arrival->signature = signature;
	arrival->hold = hold;
	arrival->held = hold == WHOLE ||
			(hold && reciprocal_scale(choke_random(random), WHOLE) < hold);
	if (history) {
		history->seen = jiffies;
		history->dropped = false;
		history->held = hold > 0;
	}
}

/* A flow moves to the first place with its second packet, so that flows of one packet
 * displace only each other. Returns NULL for a flow that was not there.
 */
static struct choke_member *find_member(struct choke_floods *floods, u32 tag, u32 turn_time)
{
	struct choke_member *set = floods->members[reciprocal_scale(tag, CHOKE_MEMBER_SETS)];

	if (set[1].tag == tag)
		swap(set[0], set[1]);
	if (set[0].tag == tag)
		return set;

	set[1] = (struct choke_member) { tag, turn_time };
	return NULL;
}

/* Returns whether to admit a held packet. An @idle link takes any.
 *
 * Flows take turns at their class's bucket. One that has had its turn may fill only
 * the lower half, and one that is owed turns that much more. Each packet admitted out
 * of turn gives every flow as much again. Flows that are not remembered may be forged,
 * or many light ones, so together they are owed as much as the others send.
 */
bool choke_floods_admit(struct choke_floods *floods, const struct choke_screening *arrival,
			u32 member_tag, bool idle)
{
	struct choke_aggregate *aggregate = &floods->aggregates[arrival->class];
	struct choke_member *member = find_member(floods, member_tag, aggregate->turn_time);
	s32 len = min(qdisc_pkt_len(arrival->skb), CHOKE_AUTO_MAX_LEN), depth = floods->depth;
	u32 drained = (u64)(arrival->link_time - aggregate->link_time) * aggregate->share >>
		      CHOKE_AUTO_SHARE_SHIFT;
	s32 level = aggregate->level - min(aggregate->level, drained);
	/* A flow may save up turns for a short burst. */
	s32 ahead = member ? max_t(s32, member->finish - aggregate->turn_time, -depth) :
			     max_t(s64, aggregate->new_ahead, -depth);

	/* No packet leads so far: the clock has gone half way round since its last. */
	if (unlikely(ahead > depth + (s32)CHOKE_AUTO_MAX_LEN))
		ahead = -depth;
	if (2 * level > depth && 2 * level > depth - ahead && !idle) {
		if (arrival->signature)
			arrival->signature->drops++;
		floods->log->drops++;
		return false;
	}

	if (member) {
		member->finish = aggregate->turn_time + min(ahead, depth) + len;
		aggregate->new_ahead -= len;
	} else if (ahead <= 0) {
		aggregate->new_ahead = ahead + len;
	}
	if (ahead > 0)
		aggregate->turn_time += len;
	aggregate->link_time = arrival->link_time;
	aggregate->level = min(level, depth) + len;
	return true;
}

/* The flow table */

static bool is_established(struct choke_floods *floods, const struct choke_auto_bucket *cell,
			   u32 link_time)
{
	const struct choke_flow_history *history = choke_history(floods, cell);

	return cell->tag & 1 && link_time - cell->link_time < floods->table->absence &&
	       choke_age(history) > floods->young && !history->held;
}

/* Free @cell, by moving its flow to its other one if need be. */
static bool vacate_cell(struct choke_floods *floods, const struct choke_auto_bucket *cell,
			u32 link_time)
{
	struct choke_auto_bucket *other;

	if (!is_established(floods, cell, link_time))
		return true;

	other = choke_auto_other_cell(floods->table, cell->tag, cell);
	if (is_established(floods, other, link_time))
		return false;

	*other = *cell;
	*choke_history(floods, other) = *choke_history(floods, cell);
	return true;
}

/* Find the new flow @tag a place: the @cell that choke_auto_find() chose, or its
 * other one. Returns NULL if an established flow would lose its history.
 */
struct choke_auto_bucket *choke_floods_claim_cell(struct choke_floods *floods,
						  struct choke_auto_bucket *cell,
						  const struct sk_buff *skb, u32 tag, u32 link_time)
{
	struct choke_fields fields;

	if (!vacate_cell(floods, cell, link_time)) {
		/* Or two new flows could take one cell from each other for ever. A flow
		 * must ask twice, which a forged one does not.
		 */
		if (floods->may_displace && find_member(floods, tag, 0)) {
			floods->may_displace = false;
		} else {
			cell = choke_auto_other_cell(floods->table, tag, cell);
			if (!vacate_cell(floods, cell, link_time))
				return NULL;
		}
	}

	*choke_history(floods, cell) = (struct choke_flow_history) {
		.born = jiffies,
		.due = link_time,
		.seen = jiffies,
		.opened = qdisc_pkt_len(skb) <= MAX_SYN_LEN && choke_packet_fields(skb, &fields) &&
			  fields.flags & CHOKE_TCP_SYN,
	};
	return cell;
}

/* Loads */

/* Move @average towards @value, by @span parts in @period. */
static u32 follow(u32 average, u32 value, u64 span, u64 period)
{
	period = max(period, span);
	return div64_u64(average * (period - span) + value * span, period);
}

static void update_meter(const struct choke_floods *floods, struct choke_meter *meter, u32 periods)
{
	u64 span = floods->window_span;
	u32 load = min_t(u64, div64_u64(meter->bytes * WHOLE, span), 16 * floods->knee);

	/* The bounds let a large flood be felt sooner, and end no later than a small one. */
	meter->fast = min(follow(meter->fast, load, span, floods->period / 4), 4 * floods->knee);
	meter->slow = min(follow(meter->slow, load, span, (u64)floods->period * periods),
			  4 * floods->knee);
	meter->bytes = 0;
}

/* The load now. The fast average is noisy, so it gets a margin. */
static u32 present_load(const struct choke_meter *meter)
{
	return max(meter->slow, meter->fast + meter->fast / 8);
}

/* The curve starts flat, so that a wrong guess near the knee costs little. */
static u32 hold_at(const struct choke_floods *floods, u32 load)
{
	u32 band = floods->knee / 4;
	u32 excess = min(load - min(load, floods->knee), band) * WHOLE / band;

	return excess * excess / WHOLE;
}

/* The weight falls as the pauses after drops gain a quarter to 7/12 on the others. */
static u32 weigh_pauses(const struct choke_signature *signature)
{
	const struct choke_pauses *admitted = &signature->after_admission;
	const struct choke_pauses *dropped = &signature->after_drop;
	s32 count = min(admitted->count, dropped->count), gain;

	if (!count)
		return WHOLE;

	gain = min_t(u64, div64_u64((u64)WHOLE * dropped->sum * admitted->count,
				    (u64)admitted->sum * dropped->count), 4 * WHOLE) - WHOLE;
	/* A few pauses may differ by chance. */
	gain = gain * count / (count + FEW_PAUSES);
	return clamp_t(s32, WHOLE - 2 * (gain - WHOLE / 4), MIN_WEIGHT, WHOLE);
}

/* The lower the weight, the longer it takes to return: up to a minute. BBR answers
 * drops at first, and then keeps a steady pace for as long.
 */
static void age_evidence(struct choke_signature *signature)
{
	signature->aged = jiffies;
	signature->weight += (signature->weight - MIN_WEIGHT * 9 / 10) / 16;
	if (signature->after_admission.count > 2 * FEW_PAUSES)
		halve_pauses(&signature->after_admission);
	if (signature->after_drop.count > 2 * FEW_PAUSES)
		halve_pauses(&signature->after_drop);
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
		meter->hold -= min(meter->hold, follow(0, WHOLE, span,
						       (u64)floods->period * RELEASE_PERIODS));
	signature->offered = 0;

	update_meter(floods, meter, signature->sudden ? 1 : ESTABLISHED_PERIODS);
	/* Silence leaves the peak as it was, for the next pulse. */
	if (meter->fast >= SILENT_LOAD)
		meter->peak = follow(meter->peak, min(meter->peak, max(meter->fast, meter->slow)),
				     span, (u64)floods->period * FALL_PERIODS);
	meter->peak = max(meter->peak, meter->slow);

	if ((u32)jiffies - signature->aged > floods->young)
		age_evidence(signature);
	signature->present_weight = weigh_pauses(signature);
	signature->weight = min(signature->weight, signature->present_weight);
	if (signature->weight < RESPONSIVE_WEIGHT) {
		signature->sudden = false;
		signature->in_force = false;
	}
}

static u32 weighted(const struct choke_signature *signature, u32 load)
{
	return load * signature->weight / WHOLE;
}

/* A load must have lasted lately, and be there now. A leftover is no aggregate by
 * itself: without the others it takes in unlike crowds.
 */
static u32 own_load(const struct choke_signature *signature)
{
	if (signature->leftover)
		return 0;
	return weighted(signature, min(signature->meter.peak, present_load(&signature->meter)));
}

/* More vectors buy no more of the link, so the loads of signatures add up. Among
 * established flows, though, one aggregate may honestly fill the link and another lose
 * what it takes: there the sum counts half, without those that are floods already.
 */
static u32 joint_load(struct choke_floods *floods, bool sudden)
{
	struct choke_signature *signature;
	u32 peak = 0, present = 0;

	for (signature = floods->signatures; signature < signatures_end(floods); signature++) {
		if (signature->sudden == sudden && (sudden || own_load(signature) < floods->knee)) {
			peak += weighted(signature, signature->meter.peak);
			present += weighted(signature, present_load(&signature->meter));
		}
	}
	return min(peak, present) / (sudden ? 1 : 2);
}

/* Established flows are watched from a little under the @threshold. */
static u32 early(u32 threshold)
{
	return threshold - threshold / 8;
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
static u32 review_signatures(struct choke_floods *floods, u64 now_ns)
{
	struct choke_signature *signature;
	u64 ns = now_ns - floods->window_start_ns, span = floods->window_span, offered[2] = {};
	struct choke_flood_window window = {};
	u32 joint[2], flood = 0, i;

	for (signature = floods->signatures; signature < signatures_end(floods); signature++) {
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
	joint[false] = joint_load(floods, false);
	joint[true] = joint_load(floods, true);

	for (signature = floods->signatures; signature < signatures_end(floods); signature++) {
		u32 load = max(own_load(signature), joint[signature->sudden]);
		u32 least = signature->in_force ? floods->threshold :
			    weighted(signature, early(floods->threshold));
		struct choke_meter *meter = &signature->meter;

		/* One that is partly held for the load of others might stay so for ever. */
		if ((!signature->leftover && meter->slow >= least) ||
		    (max(meter->hold, hold_at(floods, load)) == WHOLE &&
		     meter->fast >= SILENT_LOAD))
			signature->expiry_ns = now_ns + linger_ns(floods);
		if (signature->initial && (u32)jiffies - signature->found < 3 * floods->young)
			load = own_load(signature);

		meter->hold = max(meter->hold, hold_at(floods, load));
		if (load >= floods->threshold && !signature->in_force) {
			signature->in_force = true;
			signature->since_ns = now_ns;
		}
		if (signature->sudden)
			flood = max(flood, load);
		if (signature->in_force)
			report_signature(floods, signature, load, &window);
	}
	choke_flood_log_add(floods->log, &window, now_ns);
	return flood;
}

/* What began with a flood, and is about as large as one of its vectors, is another. */
static u32 new_flows_threshold(struct choke_floods *floods)
{
	struct choke_signature *signature;
	u32 threshold = floods->threshold;

	for (signature = floods->signatures; signature < signatures_end(floods); signature++)
		if (signature->sudden && signature->in_force &&
		    (u32)jiffies - signature->found < floods->young)
			threshold = min(threshold,
					max_t(u32, signature->meter.peak / 2, WHOLE / 8));
	return threshold;
}

/* Sampling starts early, so that a search can as soon as the load has lasted. */
static void choose_search(struct choke_floods *floods)
{
	const struct choke_meter *new_flows = &floods->new_flows;
	u32 threshold = new_flows_threshold(floods), now = jiffies;
	struct choke_search *search = &floods->search;
	bool due = min(max(new_flows->slow, new_flows->peak), new_flows->fast) >= threshold;
	u32 load = max(new_flows->fast, new_flows->slow), all = floods->all_flows.slow;
	bool full = search->count == CHOKE_SAMPLES, sudden;

	if (full && search->due)
		return;

	sudden = all >= early(floods->threshold) ? new_flows->slow >= min(all * 3 / 4, threshold) :
						   load >= threshold * 3 / 4;
	floods->sampling = sudden || all >= early(floods->threshold);
	if (!floods->sampling || sudden != search->sudden ||
	    now - search->started > (full ? floods->young / 2 : 2 * floods->young))
		search->count = 0;
	if (!search->count)
		search->started = now;
	search->sudden = sudden;
	search->due = due || !sudden;
}

static void close_window(struct choke_floods *floods, u64 now_ns)
{
	struct choke_meter *new_flows = &floods->new_flows;
	u32 flood = review_signatures(floods, now_ns);

	update_meter(floods, &floods->all_flows, 1);
	update_meter(floods, new_flows, 1);
	/* Beside a flood, new flows may be its next vector, and are held until that is found. */
	new_flows->peak = max(flood, follow(new_flows->peak, 0, floods->window_span,
					    (u64)floods->period * PEAK_PERIODS));
	new_flows->hold = hold_at(floods, min(new_flows->peak, present_load(new_flows)));
	choose_search(floods);
}

/* An onset lasts from when new flows begin to fill the queue until that has had time
 * to drain, but not for as long as they may go on doing so.
 */
static void follow_onset(struct choke_floods *floods)
{
	u32 now = jiffies;

	if (floods->new_flows.fast > floods->knee ||
	    floods->new_flows.bytes > 2 * floods->window_span + floods->period / WINDOWS_PER_PERIOD)
		floods->overloaded = now;
	if (now - floods->overloaded > 2 * floods->silence)
		floods->calm = now;
	floods->onset = floods->calm != now && now - floods->calm < floods->young / 2;
	floods->may_displace = !floods->onset && !choke_floods_hold_any(floods);
}

static void set_times(struct choke_floods *floods, const struct choke_floods_round *round)
{
	u32 period = max(round->interval, PERIOD_PACKETS * round->packet);

	/* A measured rate is noisy, and each change is a step in every heavy flow's count. */
	if (period / 2 < floods->period && period > floods->period / 2)
		period = follow(floods->period, period, floods->window_span,
				(u64)floods->period * FALL_PERIODS);
	floods->period = period;
	floods->max_debt = min_t(u64, (u64)period * FLOW_BURST_PERIODS * FEW_FLOWS,
				 CHOKE_AUTO_MAX_SPAN);
	floods->interval = max_t(u32, usecs_to_jiffies(round->interval_us), HZ / 10);
	floods->silence = min_t(u64, div64_u64((u64)period * HZ, round->rate + 1), MAX_SILENCE);
	floods->young = max(YOUNG_INTERVALS * floods->interval, YOUNG_PERIODS * floods->silence);
}

/* Returns whether arrivals must be screened in the next round. */
bool choke_floods_end_round(struct choke_floods *floods, const struct choke_floods_round *round)
{
	struct choke_signature *signature;

	if (!floods->window_start_ns)
		floods->started = jiffies;
	follow_onset(floods);
	floods->window_span = min_t(u64, floods->window_span + round->span, CHOKE_AUTO_MAX_SPAN);
	/* Until packets have had to wait, the link's rate is only a guess. So time counts too. */
	if (floods->window_span > floods->period / WINDOWS_PER_PERIOD ||
	    (floods->window_span > PERIOD_PACKETS / WINDOWS_PER_PERIOD * round->packet &&
	     round->now_ns - floods->window_start_ns >
	     (u64)round->interval_us * NSEC_PER_USEC / WINDOWS_PER_PERIOD)) {
		set_times(floods, round);
		close_window(floods, round->now_ns);
		floods->window_start_ns = round->now_ns;
		floods->window_span = 0;
	}

	floods->oldest = floods->young;
	for (signature = floods->signatures; signature < signatures_end(floods); signature++)
		floods->oldest = max_t(u32, floods->oldest, jiffies + HZ - signature->born);
	return round->congested || floods->count || floods->sampling ||
	       floods->new_flows.fast >= floods->threshold / 2;
}

bool choke_floods_hold_any(const struct choke_floods *floods)
{
	const struct choke_signature *signature;

	for (signature = floods->signatures; signature < signatures_end(floods); signature++)
		if (signature->meter.hold)
			return true;
	return floods->new_flows.hold;
}

bool choke_floods_name_their_sources(const struct choke_floods *floods)
{
	const struct choke_signature *signature;

	for (signature = floods->signatures; signature < signatures_end(floods); signature++)
		if (signature->meter.hold && !signature->pattern.mask.src[CHOKE_ADDRESS_LEN - 1])
			return false;
	return !floods->new_flows.hold;
}

void choke_floods_reset(struct choke_floods *floods)
{
	floods->count = 0;
	floods->search.count = 0;
	floods->sampling = false;
	floods->new_flows = (struct choke_meter) {};
	floods->all_flows = (struct choke_meter) {};
}

void choke_floods_configure(struct choke_floods *floods, u32 flood_load, bool ingress)
{
	floods->knee = flood_load;
	floods->threshold = ingress ? min_t(u32, flood_load, INGRESS_THRESHOLD) : flood_load;
}

/* The flows that are in the table already count as new. */
void choke_floods_init(struct choke_floods *floods, struct choke_auto_table *table,
		       struct choke_flood_log *log)
{
	u32 i;

	memset(floods, 0, sizeof(*floods));
	floods->table = table;
	floods->log = log;
	floods->young = HZ;
	floods->oldest = HZ;
	floods->overloaded = jiffies - HZ;
	for (i = 0; i < CHOKE_AUTO_CELLS; i++)
		floods->histories[i].born = jiffies;
}
