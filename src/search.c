// SPDX-License-Identifier: GPL-2.0
/* Finding signatures. While the packets that match none come near the knee, they are
 * sampled, and the clusters among the samples become signatures.
 */

#include <choke/floods.h>

#define SAMPLES_PER_FLOW	(CHOKE_SAMPLES / (CHOKE_FEW_FLOWS + 1))
#define MIN_CLUSTER		(CHOKE_SAMPLES / 8)
#define SEEDS			8	/* tried for each cluster */

static bool has_many_flows(const struct choke_search *search, u64 set)
{
	u32 flows;

	for (flows = 0; set && flows < CHOKE_FEW_FLOWS; flows++)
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
 * Those of a ramp came one by one, and its first are no longer new. Under a broad pattern,
 * though, a few that are far older than the rest are bystanders.
 */
static u32 cluster_age(const struct choke_floods *floods, const struct choke_cluster *cluster)
{
	const struct choke_search *search = &floods->search;
	u64 members = cluster->members, age = take_oldest(search, &members);
	u32 last = age, next, i;

	if (choke_pattern_is_specific(&cluster->pattern)) {
		age += max_t(u32, age / 4, min_t(u32, age, floods->young));
	} else if (!search->sudden) {
		for (i = 1; i < CHOKE_FEW_FLOWS && members; i++, last = next) {
			next = take_oldest(search, &members);
			if (last - next > floods->young)
				age = next;
		}
	}
	return min_t(u64, age + floods->young / 2, S32_MAX / 2);
}

/* Seeds are spread over the flows. Those of a few heavy ones lead only to broad patterns. */
static void start_cluster(struct choke_search *search)
{
	u64 flows = search->rest & ~search->repeats, set;
	u32 spacing = DIV_ROUND_UP(hweight64(flows), SEEDS), i = 0;

	search->best.field_count = 0;
	search->seeds = 0;
	search->peers = 0;
	for (set = flows; set; set &= set - 1)
		if (i++ % spacing == 0)
			search->seeds |= BIT_ULL(__ffs64(set));
}

/* A search takes a step with each arrival, so that none of them takes long. The
 * segments of a GSO packet are one arrival.
 */
void choke_search_continue(struct choke_floods *floods, const struct choke_screening *arrival)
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

		choke_add_signature(floods, cluster_age(floods, &search->best));
		search->rest &= ~search->best.members;
		rest = hweight64(search->rest);

		/* Beside a small vector a smaller one counts, while the rest still fit. */
		search->least = min(search->least, max(size / 4, CHOKE_FEW_FLOWS + 1U));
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

/* Samples are spaced by bytes, and unevenly, so as not to fall into step with a flood. */
void choke_search_sample(struct choke_floods *floods, struct choke_random *random,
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
	    (flow &&
	     choke_is_one_burst(floods, (u16)jiffies - search->samples[fls64(flow) - 1].taken)) ||
	    !choke_packet_fields(arrival->skb, &sample->fields))
		return;

	sample->tag = arrival->tag;
	sample->taken = jiffies;
	sample->class = arrival->class;
	sample->born = arrival->history ? arrival->history->born : jiffies;
	sample->opened = sample->fields.flags & CHOKE_TCP_SYN ||
			 (arrival->history && arrival->history->opened);
	sample->flow = flow;
	search->repeats &= BIT_ULL(search->count) - 1;
	search->repeats |= (u64)!!flow << search->count;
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

/* What began with a flood, and is about as large as one of its vectors, is another. */
static u32 new_flows_threshold(struct choke_floods *floods)
{
	struct choke_signature *signature;
	u32 threshold = floods->threshold;

	for (signature = floods->signatures; signature < choke_signatures_end(floods); signature++)
		if (signature->sudden && signature->in_force &&
		    (u32)jiffies - signature->found < floods->young)
			threshold = min(threshold,
					max_t(u32, signature->meter.peak / 2, CHOKE_LOAD_ONE / 8));
	return threshold;
}

/* Sampling starts early, so that a search can as soon as the load has lasted. */
void choke_search_choose(struct choke_floods *floods)
{
	const struct choke_meter *new_flows = &floods->new_flows;
	u32 threshold = new_flows_threshold(floods), now = jiffies;
	struct choke_search *search = &floods->search;
	bool due = min(max(new_flows->slow, new_flows->peak), new_flows->fast) >= threshold;
	u32 load = max(new_flows->fast, new_flows->slow), all = floods->all_flows.slow;
	bool full = search->count == CHOKE_SAMPLES, sudden;

	if (full && search->due)
		return;

	sudden = all >= choke_early(floods->threshold) ?
			 new_flows->slow >= min(all * 3 / 4, threshold) :
			 load >= threshold * 3 / 4;
	floods->sampling = sudden || all >= choke_early(floods->threshold);
	if (!floods->sampling || sudden != search->sudden ||
	    now - search->started > (full ? floods->young / 2 : 2 * floods->young))
		search->count = 0;
	if (!search->count)
		search->started = now;
	search->sudden = sudden;
	search->due = due || !sudden;
}
