// SPDX-License-Identifier: GPL-2.0
#include <linux/gen_stats.h>
#include <string.h>
#include <unistd.h>

#include "status.h"
#include "text.h"

const char *const counter_names[COUNTERS] = {
	"matched", "victims", "early", "pdrop", "other", "marked",
};

struct totals {
	struct gnet_stats_basic sent;
	struct gnet_stats_queue queue;
	__u64 counters[COUNTERS];
	__u64 drops;
};

static void read_totals(const struct qdisc *qdisc, struct totals *totals)
{
	enum counter i;

	*totals = (struct totals) {};
	attr_copy(attr_find(qdisc->core_stats, TCA_STATS_BASIC), &totals->sent,
		  sizeof(totals->sent));
	attr_copy(attr_find(qdisc->core_stats, TCA_STATS_QUEUE), &totals->queue,
		  sizeof(totals->queue));
	for (i = 0; i < COUNTERS; i++) {
		totals->counters[i] = qdisc_stat(qdisc, TCA_CHOKE_FAMILY_STATS_MATCHED + i);
		if (i != MARKED)
			totals->drops += totals->counters[i];
	}
}

/* Close to what the shaper has charged: we know only the packets' mean size. */
static double charged_bytes(const struct qdisc *qdisc, const struct place *place, double bytes,
			    double packets)
{
	__s32 overhead = attr_number(qdisc->options, TCA_CHOKE_FAMILY_OVERHEAD,
				     TC_CHOKE_FAMILY_RAW);
	double least = packets * qdisc_option(qdisc, TCA_CHOKE_FAMILY_MPU);

	if (overhead == TC_CHOKE_FAMILY_RAW)
		bytes += packets * (__s32)qdisc_option(qdisc, TCA_CHOKE_FAMILY_RAW_OVERHEAD);
	else
		bytes += packets * (overhead - (place->ethernet ? ETH_HLEN : 0));
	if (bytes < least)
		bytes = least;

	switch (qdisc_option(qdisc, TCA_CHOKE_FAMILY_ATM)) {
	case TC_CHOKE_FAMILY_ATM_ATM:
		return (bytes + packets * 48 / 2) * 53 / 48;
	case TC_CHOKE_FAMILY_ATM_PTM:
		return bytes * 65 / 64;
	default:
		return bytes;
	}
}

/* TCP loses a few packets in a hundred, and a flow that ignores loss far more. */
static bool is_heavy_loss(__u64 drops, __u64 sent)
{
	return drops >= 20 && drops > sent / 5;
}

/* How many packets the offender @nest has lost since @before. */
static __u64 recent_drops(const struct nlattr *nest, const struct fields *fields,
			  const struct qdisc *before)
{
	const struct nlattr *list = attr_find(before->stats, TCA_CHOKE_FAMILY_STATS_OFFENDERS);
	__u64 drops = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_DROPS, 0);
	const struct nlattr *entry = NULL;

	while ((entry = attr_next(list, entry))) {
		__u64 earlier = attr_number(entry, TCA_CHOKE_FAMILY_OFFENDER_DROPS, 0);
		struct fields other;

		fields_read(entry, &other);
		if (fields_equal(fields, &other) && earlier <= drops)
			return drops - earlier;
	}
	return drops;
}

static void find_heavy_flows(struct status *status, const struct qdisc *before,
			     const struct qdisc *now, __u64 sent, double seconds)
{
	const struct nlattr *list = attr_find(now->stats, TCA_CHOKE_FAMILY_STATS_OFFENDERS);
	const struct nlattr *entry = NULL;

	while (status->heavy_count < MAX_HEAVY_FLOWS && (entry = attr_next(list, entry))) {
		struct heavy_flow *flow = &status->heavy_flows[status->heavy_count];
		__u64 drops;

		if (!fields_read(entry, &flow->fields))
			continue;
		drops = recent_drops(entry, &flow->fields, before);
		if (!is_heavy_loss(drops, sent))
			continue;
		if (!fields_read(attr_find(entry, TCA_CHOKE_FAMILY_OFFENDER_OUTER), &flow->outer))
			flow->outer = flow->fields;
		flow->drops_per_second = drops / seconds;
		status->heavy_count++;
	}
}

static void add_qdisc(struct status *status, const struct qdisc *before, const struct qdisc *now,
		      double seconds)
{
	struct totals first, last;
	enum counter i;
	__u32 packets;
	__u64 drops;

	read_totals(before, &first);
	read_totals(now, &last);
	/* It has been replaced in the meantime. */
	if (last.sent.bytes < first.sent.bytes || last.drops < first.drops)
		first = (struct totals) {};

	packets = last.sent.packets - first.sent.packets;
	drops = last.drops - first.drops;
	status->used_rate += charged_bytes(now, &status->place, last.sent.bytes - first.sent.bytes,
					   packets) / seconds;
	status->drops_per_second += drops / seconds;
	status->losing |= is_heavy_loss(drops, packets);
	status->queueing |= drops || last.counters[MARKED] != first.counters[MARKED] ||
			    first.queue.qlen || last.queue.qlen;
	if (packets)
		status->delay_us = max_u64(status->delay_us,
					   qdisc_stat(now, TCA_CHOKE_FAMILY_STATS_DELAY));
	for (i = 0; i < COUNTERS; i++)
		status->counters[i] += last.counters[i];
	status->flood_count = max_u64(status->flood_count,
				      qdisc_stat(now, TCA_CHOKE_FAMILY_STATS_FLOODS));
	status->observe |= qdisc_option(now, TCA_CHOKE_FAMILY_OBSERVE);
	status->offenders &= qdisc_option(now, TCA_CHOKE_FAMILY_OFFENDERS);
	find_heavy_flows(status, before, now, packets, seconds);
}

static void measure(struct status *status, const struct snapshot *before, double seconds)
{
	const struct group *group = &status->group;
	size_t i;

	status->rate = qdisc_option(group->qdiscs, TCA_CHOKE_FAMILY_RATE);
	if (status->rate == TC_CHOKE_FAMILY_UNLIMITED)
		status->rate = 0;
	status->offenders = true;
	for (i = 0; i < group->count; i++)
		add_qdisc(status, snapshot_find(before, &group->qdiscs[i].id) ?: &group->qdiscs[i],
			  &group->qdiscs[i], seconds);

	status->past_count = group_floods(group, &status->floods);
	if (status->past_count && status->floods[status->past_count - 1].ongoing)
		status->flood = &status->floods[--status->past_count];
}

static int compare_places(const void *a, const void *b)
{
	const struct place *first = a, *second = b;

	return strcmp(first->device, second->device) ?: first->trial - second->trial ?:
	       first->incoming - second->incoming ?: compare_u64(first->parent, second->parent);
}

/* Returns the length of @list, in which each status has its place and its group. */
static size_t select_groups(const struct snapshot *snapshot, const struct selection *selection,
			    struct status **list)
{
	struct group group = {};
	size_t count = 0;

	*list = allocated(calloc(snapshot->count + 1, sizeof(**list)));
	devices_expire();
	while (snapshot_next_group(snapshot, &group)) {
		struct status *status = &(*list)[count];

		*status = (struct status) { .group = group };
		place_find(&group.qdiscs->id, &status->place);
		count += place_is_selected(&status->place, selection);
	}
	qsort(*list, count, sizeof(**list), compare_places);
	return count;
}

static bool has_all_devices(const struct selection *selection, const struct status *list,
			    size_t count)
{
	bool all = count;
	int i;

	if (!count && !selection->count)
		warnx("there is no choke_family qdisc");
	for (i = 0; i < selection->count; i++) {
		const char *name = selection->names[i];
		size_t at = 0;

		while (at < count && !place_is_named(&list[at].place, name))
			at++;
		if (at < count)
			continue;
		warnx(if_nametoindex(name) ? "%s has no choke_family qdisc" :
					     "there is no interface %s", shell_word(name));
		all = false;
	}
	return all;
}

/* Returns the exit status. */
int show_status(const struct selection *selection, bool json)
{
	struct snapshot before, now;
	struct status *list;
	size_t count, i;
	bool complete;

	snapshot_take(&before);
	if (select_groups(&before, selection, &list))
		sleep(1);
	free(list);
	snapshot_take(&now);
	count = select_groups(&now, selection, &list);
	for (i = 0; i < count; i++)
		measure(&list[i], &before, (now.time_us - before.time_us + 1.0) / USEC_PER_SEC);

	if (json)
		print_status_json(list, count);
	else
		print_status_text(list, count, selection->count);
	flush_output();
	complete = has_all_devices(selection, list, count);

	for (i = 0; i < count; i++)
		free(list[i].floods);
	free(list);
	snapshot_free(&before);
	snapshot_free(&now);
	return complete ? EXIT_SUCCESS : EXIT_NO_QDISC;
}
