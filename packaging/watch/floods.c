// SPDX-License-Identifier: GPL-2.0
#include "floods.h"

static __u64 add_u64(__u64 a, __u64 b)
{
	return a + b;
}

static int compare_signatures(const void *a, const void *b)
{
	const struct signature *first = a, *second = b;

	return compare_u64(second->rate, first->rate);
}

/* @combine gives the rate of a signature that @flood has already. */
static void put_signature(struct flood *flood, const struct signature *signature,
			  __u64 (*combine)(__u64, __u64))
{
	struct signature *list = flood->signatures;
	size_t i = 0;

	while (i < flood->signature_count && !fields_equal(&list[i].fields, &signature->fields))
		i++;
	if (i < flood->signature_count)
		list[i].rate = combine(list[i].rate, signature->rate);
	else if (i < MAX_SIGNATURES)
		list[flood->signature_count++] = *signature;
	else if (signature->rate > list[i - 1].rate)
		list[i - 1] = *signature;
	qsort(list, flood->signature_count, sizeof(*list), compare_signatures);
}

static void put_signatures(struct flood *flood, const struct flood *other,
			   __u64 (*combine)(__u64, __u64))
{
	size_t i;

	for (i = 0; i < other->signature_count; i++)
		put_signature(flood, &other->signatures[i], combine);
}

static void read_signature(struct flood *flood, const struct nlattr *nest, __u16 rate_type)
{
	struct signature signature = { .rate = attr_number(nest, rate_type, 0) };

	if (fields_read(nest, &signature.fields))
		put_signature(flood, &signature, add_u64);
}

static __u64 flood_number(const struct nlattr *nest)
{
	return attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_NUMBER, 0);
}

static struct flood *read_flood(struct records *records, const struct nlattr *nest, size_t member)
{
	struct record *record;

	records->list = grow(records->list, records->count, sizeof(*record));
	record = &records->list[records->count++];
	record->member = member;
	record->flood = (struct flood) {
		.number = flood_number(nest),
		.start_us = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_START, 0),
		.duration_us = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_DURATION, 0),
		.rate = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_RATE, 0),
		.peak_rate = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_PEAK_RATE, 0),
		.drops = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_DROPS, 0),
		.ongoing = attr_find(nest, TCA_CHOKE_FAMILY_OFFENDER_ONGOING),
	};
	read_signature(&record->flood, nest, TCA_CHOKE_FAMILY_OFFENDER_PEAK_RATE);
	return &record->flood;
}

/* Appends the floods that @qdisc still has a record of, of those numbered above @after. */
void records_read(struct records *records, const struct qdisc *qdisc, size_t member, __u64 after)
{
	const struct nlattr *last = attr_find(qdisc->stats, TCA_CHOKE_FAMILY_STATS_LAST_FLOOD);
	const struct nlattr *list, *entry = NULL;
	struct flood *flood;

	if (flood_number(last) <= after)
		return;

	list = attr_find(qdisc->stats, TCA_CHOKE_FAMILY_STATS_PAST_FLOODS);
	while ((entry = attr_next(list, entry))) {
		if (flood_number(entry) > after)
			read_flood(records, entry, member);
		if (flood_number(entry) == flood_number(last))
			last = NULL;
	}
	if (!last)
		return;

	flood = read_flood(records, last, member);
	list = attr_find(qdisc->stats, TCA_CHOKE_FAMILY_STATS_SIGNATURES);
	while (flood->ongoing && (entry = attr_next(list, entry)))
		read_signature(flood, entry, TCA_CHOKE_FAMILY_OFFENDER_RATE);
}

static int compare_numbers(const void *a, const void *b)
{
	const struct record *first = a, *second = b;

	return compare_u64(first->flood.number, second->flood.number);
}

static int compare_starts(const void *a, const void *b)
{
	const struct record *first = a, *second = b;

	return compare_u64(first->flood.start_us, second->flood.start_us);
}

/* The oldest first. Those of one qdisc go by number, which no step of the clock upsets. */
void records_sort(struct records *records)
{
	if (records->count)
		qsort(records->list, records->count, sizeof(struct record),
		      records->list[0].member == records->list[records->count - 1].member ?
		      compare_numbers : compare_starts);
}

/* A newer record of the same flood. The vectors that have stopped are kept. */
void flood_update(struct flood *flood, const struct flood *newer)
{
	struct flood older = *flood;
	size_t i;

	*flood = *newer;
	/* The record of an ended flood gives the peak of all vectors to the largest. */
	for (i = 0; !newer->ongoing && older.signature_count && i < flood->signature_count; i++)
		flood->signatures[i].rate = 0;
	put_signatures(flood, &older, max_u64);
}

static void flood_join(struct flood *flood, const struct flood *other,
		       __u64 (*combine)(__u64, __u64))
{
	__u64 end_us = max_u64(flood_end_us(flood), flood_end_us(other));

	if (!other->number)
		return;
	if (!flood->number || other->start_us < flood->start_us)
		flood->start_us = other->start_us;
	flood->duration_us = end_us - flood->start_us;
	flood->number = max_u64(flood->number, other->number);
	flood->rate += other->rate;
	flood->peak_rate = combine(flood->peak_rate, other->peak_rate);
	flood->drops += other->drops;
	flood->ongoing |= other->ongoing;
	put_signatures(flood, other, combine);
}

/* A later part of the flood in the same qdisc. Either may be empty. */
void flood_append(struct flood *flood, const struct flood *later)
{
	flood_join(flood, later, max_u64);
}

/* The flood's part in another qdisc. Either may be empty. */
void flood_add(struct flood *flood, const struct flood *beside)
{
	flood_join(flood, beside, add_u64);
}

/* Sums the records from @first on that make one flood, and returns the one after them. */
static size_t sum_records(const struct group *group, const struct records *records, size_t first,
			  struct flood *sum)
{
	__u64 end_us = flood_end_us(&records->list[first].flood);
	size_t next, member, i;

	for (next = first + 1; group->count > 1 && next < records->count; next++) {
		if (records->list[next].flood.start_us >= end_us + FLOOD_GAP_US)
			break;
		end_us = max_u64(end_us, flood_end_us(&records->list[next].flood));
	}

	*sum = (struct flood) {};
	for (member = 0; member < group->count; member++) {
		struct flood part = {};

		for (i = first; i < next; i++)
			if (records->list[i].member == member)
				flood_append(&part, &records->list[i].flood);
		flood_add(sum, &part);
	}
	return next;
}

/* Returns the number of @floods, the oldest first, which the caller frees. */
size_t group_floods(const struct group *group, struct flood **floods)
{
	struct records records = {};
	size_t count = 0, i;

	for (i = 0; i < group->count; i++)
		records_read(&records, &group->qdiscs[i], i, 0);
	records_sort(&records);

	*floods = allocated(calloc(records.count + 1, sizeof(**floods)));
	for (i = 0; i < records.count; count++)
		i = sum_records(group, &records, i, &(*floods)[count]);
	free(records.list);
	return count;
}
