// SPDX-License-Identifier: GPL-2.0
/* From a finished run's counts to its figures. Dividing by zero gives a value
 * that result_set() leaves out.
 */
#include "measure.h"

#define UNSHAPED	120	/* percent of a link's rate that no burst explains */

/* The sum of one or more groups. */
struct total {
	int groups, flows;
	bool has_tcp;
	double bytes, offered, payload, sent, lost, arrived, marked;
	double flow_sum, flow_squares, flow_min, flow_max;
};

static double percent_of_link(const struct run *run, int link, double bytes)
{
	const struct scenario *scenario = run->scenario;

	return 800 * bytes /
	       link_capacity(&scenario->links[link], scenario->warmup, scenario->duration);
}

static void put_share(const struct run *run, struct result *result, const char *subject, int link,
		      double bytes)
{
	result_set(result, subject, "share", percent_of_link(run, link, bytes));
	result_set(result, subject, "rate",
		   8 * bytes * SEC / (run->scenario->duration - run->scenario->warmup));
}

static void add_group(struct total *total, const struct traffic *traffic)
{
	const struct group *group = traffic->group;

	total->groups++;
	total->has_tcp |= group->kind == GROUP_TCP;
	total->bytes += traffic->link_bytes[group->last_link];
	total->offered += traffic->offered;
	total->sent += traffic->segments;
	total->lost += traffic->resent;
	total->arrived += traffic->arrived;
	total->marked += traffic->marked;

	for (int i = 0; i < group_counted_flows(group); i++) {
		const struct flow *flow = &traffic->flows[i];
		double decided = later(flow->sent - flow->open, flow->arrived);
		double payload = flow->payload;

		total->sent += decided;
		total->lost += decided - flow->arrived;
		total->payload += payload;
		if (group->transfer || group->kind == GROUP_FLOOD)
			continue;
		total->flow_sum += payload;
		total->flow_squares += payload * payload;
		total->flow_min = total->flows++ ? fmin(total->flow_min, payload) : payload;
		total->flow_max = fmax(total->flow_max, payload);
	}
}

static void put_total(const struct run *run, struct result *result, const char *subject, int link,
		      const struct total *total)
{
	if (!total->groups)
		return;
	put_share(run, result, subject, link, total->bytes);
	result_set(result, subject, "goodput", percent_of_link(run, link, total->payload));
	if (!total->has_tcp)
		result_set(result, subject, "offered", percent_of_link(run, link, total->offered));
	result_set(result, subject, "loss", 100 * total->lost / total->sent);
	result_set(result, subject, "lost", total->lost);
	result_set(result, subject, "marked", 100 * total->marked / total->arrived);
	if (!total->flows)
		return;
	result_set(result, subject, "jain",
		   total->flow_sum * total->flow_sum / (total->flows * total->flow_squares));
	result_set(result, subject, "flow_min", percent_of_link(run, link, total->flow_min));
	result_set(result, subject, "flow_max", percent_of_link(run, link, total->flow_max));
}

static void put_times(struct result *result, const struct traffic *traffic)
{
	const struct histogram *times = &traffic->times;
	const char *name = traffic->group->name;

	if (traffic->group->transfer) {
		result_set(result, name, "transfers", times->count);
		result_set(result, name, "completed", times->count - traffic->unfinished);
		result_set(result, name, "unfinished", traffic->unfinished);
		result_set(result, name, "completion_p50", histogram_percentile(times, 50));
		result_set(result, name, "completion_p90", histogram_percentile(times, 90));
		result_set(result, name, "completion_p99", histogram_percentile(times, 99));
	} else {
		result_set(result, name, "delay_p50", histogram_percentile(times, 50));
		result_set(result, name, "delay_p99", histogram_percentile(times, 99));
		result_set(result, name, "delay_max", histogram_percentile(times, 100));
	}
}

static void put_group_series(const struct run *run, struct result *result,
			     const struct traffic *traffic)
{
	const struct group *group = traffic->group;
	const struct link *link = &run->scenario->links[group->last_link];
	const struct bin *bins = traffic->bins;
	int64_t step = run->scenario->bin;
	double *values = result_add_vector(result, group->name, "share", step, run->bin_count);

	for (int i = 0; i < run->bin_count; i++)
		values[i] = 800.0 * bins[i].bytes / link_capacity(link, i * step, (i + 1) * step);
	if (group->kind == GROUP_TCP)
		return;
	values = result_add_vector(result, group->name, "delay", step, run->bin_count);
	for (int i = 0; i < run->bin_count; i++)
		values[i] = bins[i].packets ? (double)bins[i].delay / bins[i].packets / MSEC : NAN;
}

static void put_group(const struct run *run, struct result *result, const struct traffic *traffic)
{
	const struct scenario *scenario = run->scenario;
	const struct group *group = traffic->group;
	struct total total = {};

	add_group(&total, traffic);
	put_total(run, result, group->name, group->last_link, &total);
	put_times(result, traffic);

	for (int i = group->first_link; i <= group->last_link && scenario->forward_count > 1; i++) {
		char subject[SUBJECT_SIZE];

		snprintf(subject, sizeof(subject), "%s@%s", group->name, scenario->links[i].name);
		put_share(run, result, subject, i, traffic->link_bytes[i]);
	}
	if (!group->transfer && (group->kind == GROUP_TCP || group->kind == GROUP_UDP)) {
		double *flows = result_add_vector(result, group->name, "goodput", 0, group->flows);
		int link = group->last_link;

		for (int i = 0; i < group->flows; i++)
			flows[i] = percent_of_link(run, link, traffic->flows[i].payload);
	}
	if (run->bin_count)
		put_group_series(run, result, traffic);
}

static void put_link_series(const struct run *run, struct result *result, int link)
{
	const char *name = run->scenario->links[link].name;
	const struct hop *hop = &run->hops[link];
	int count = run->sample_count;
	double *queue = result_add_vector(result, name, "queue", SAMPLE_INTERVAL, count);
	double *draws, *fair_rate;

	for (int i = 0; i < count; i++)
		queue[i] = hop->samples[i].packets;
	if (!hop->last.choke_family)
		return;
	draws = result_add_vector(result, name, "current_draws", SAMPLE_INTERVAL, count);
	fair_rate = result_add_vector(result, name, "fair_rate", SAMPLE_INTERVAL, count);
	for (int i = 0; i < count; i++) {
		draws[i] = hop->samples[i].draws;
		fair_rate[i] = hop->samples[i].fair_rate;
	}
}

static void put_samples(const struct run *run, struct result *result, int link)
{
	const char *name = run->scenario->links[link].name;
	const struct hop *hop = &run->hops[link];
	struct sample sum = {}, max = {};
	int count = 0;

	for (int i = 0; i < run->sample_count; i++) {
		const struct sample *sample = &hop->samples[i];

		if (!run_measures(run, i * SAMPLE_INTERVAL))
			continue;
		count++;
		sum.packets += sample->packets;
		sum.draws += sample->draws;
		sum.fair_rate += sample->fair_rate;
		max.packets = fmax(max.packets, sample->packets);
		max.bytes = fmax(max.bytes, sample->bytes);
		max.memory = fmax(max.memory, sample->memory);
		max.signatures = fmax(max.signatures, sample->signatures);
	}
	result_set(result, name, "queue", sum.packets / count);
	result_set(result, name, "queue_max", max.packets);
	result_set(result, name, "backlog_max", max.bytes);
	if (!hop->last.choke_family)
		return;
	result_set(result, name, "current_draws", sum.draws / count);
	result_set(result, name, "fair_rate", sum.fair_rate / count);
	result_set(result, name, "memory_max", max.memory);
	result_set(result, name, "signatures_max", max.signatures);
}

static void put_signature_times(const struct run *run, struct result *result, int link)
{
	const char *name = run->scenario->links[link].name;
	int first = UNSET, last = UNSET;

	for (int i = 0; i < run->sample_count; i++) {
		if (!run->hops[link].samples[i].signatures)
			continue;
		last = i;
		if (first == UNSET)
			first = i;
	}
	if (first == UNSET)
		return;
	result_set(result, name, "first_signature", (double)first * SAMPLE_INTERVAL / SEC);
	result_set(result, name, "last_signature", (double)last * SAMPLE_INTERVAL / SEC);
}

static void put_link(const struct run *run, struct result *result, int link)
{
	static const char *const counters[] = {
		[TCA_CHOKE_FAMILY_STATS_MATCHED] = "matched",
		[TCA_CHOKE_FAMILY_STATS_VICTIMS] = "victims",
		[TCA_CHOKE_FAMILY_STATS_EARLY] = "early",
		[TCA_CHOKE_FAMILY_STATS_PDROP] = "pdrop",
		[TCA_CHOKE_FAMILY_STATS_OTHER] = "other",
		[TCA_CHOKE_FAMILY_STATS_MARKED] = "marked",
	};
	const char *name = run->scenario->links[link].name;
	const struct hop *hop = &run->hops[link];
	double used = percent_of_link(run, link, hop->bytes);

	if (used > UNSHAPED)
		warnx("%s: warning: link \"%s\" carried %.0f%% of its rate; does \"%s\" shape?",
		      run->scenario->name, name, used, run->network.links[link].qdisc->arguments);
	result_set(result, name, "utilisation", used);
	result_set(result, name, "drops", hop->last.drops - hop->first.drops);
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
		if (counters[i] && hop->last.choke_family)
			result_set(result, name, counters[i],
				   hop->last.stats[i] - hop->first.stats[i]);
	put_samples(run, result, link);
	put_signature_times(run, result, link);
	if (run->bin_count)
		put_link_series(run, result, link);
}

void run_measure(const struct run *run, struct result *result)
{
	int last_link = run->scenario->forward_count - 1;
	struct total kinds[GROUP_FLOOD + 1] = {}, all = {};

	for (int i = 0; i < run->scenario->group_count; i++) {
		const struct traffic *traffic = &run->traffic[i];

		put_group(run, result, traffic);
		if (traffic->group->kind == GROUP_PROBE || traffic->group->last_link != last_link)
			continue;
		add_group(&kinds[traffic->group->kind], traffic);
		add_group(&all, traffic);
	}
	put_total(run, result, "tcp", last_link, &kinds[GROUP_TCP]);
	put_total(run, result, "udp", last_link, &kinds[GROUP_UDP]);
	put_total(run, result, "floods", last_link, &kinds[GROUP_FLOOD]);
	put_total(run, result, "all", last_link, &all);
	result_set(result, "all", "cpu", run->cpu);
	for (int i = 0; i < run->scenario->link_count; i++)
		put_link(run, result, i);
	result->runs++;
}
