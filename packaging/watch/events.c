// SPDX-License-Identifier: GPL-2.0
/* The kernel numbers each qdisc's floods, so none is missed between two snapshots.
 * A group's flood lasts from the start of its first qdisc's to the end of its last one's.
 */
#include "describe.h"
#include "events.h"

/* A dump can miss a qdisc once, while others are being removed. */
#define ABSENCES_TO_VANISH	2

/* Until the kernel has measured a flood for a quarter of a second, its rate is a guess. */
#define SETTLING_US		(300 * USEC_PER_MSEC)

/* A qdisc's part in its group's flood. */
struct part {
	struct flood ended;
	struct flood ongoing;
};

struct member {
	struct qdisc_id id;
	const struct qdisc *qdisc;	/* in this snapshot */
	unsigned int absences;
	bool is_new;
	__u64 seen;		/* the number of its newest flood so far */
	__u64 seen_start_us;
	struct part *part;
};

struct tracker {
	struct tracker *next;
	struct qdisc_id id;
	struct place place;
	struct member *members;	/* in the order of their ids */
	size_t member_count;
	__u64 number;		/* of the newest flood that was announced */
	bool announced;		/* and it has not ended */
	bool settling;		/* the next is announced in the next round */
	bool selected;
	bool observe;
	bool cut_short;
};

struct round {
	const struct selection *selection;
	void (*report)(char *line);
	__u64 previous_us;	/* when the last snapshot was read, since 1970 */
	__u64 wait_us;		/* until the next is wanted, at the most */
};

/* In the order of their groups. */
static struct tracker *trackers;

static void report_event(const struct round *round, const struct tracker *tracker, bool is_end,
			 const struct flood *flood)
{
	char time[TIME_SIZE];
	struct json json = {};
	struct text text;

	if (!tracker->selected)
		return;

	json.out = text_open(&text);
	json_open(&json, NULL, '{');
	json_string(&json, "event", is_end ? "end" : "start");
	json_string(&json, "time", format_time(clock_us(CLOCK_REALTIME), time));
	describe_place(&json, &tracker->place, tracker->observe);
	json_bool(&json, "held", !tracker->place.trial && !tracker->observe);
	json_bool(&json, "cut_short", is_end && tracker->cut_short);
	describe_flood(&json, flood, &tracker->place);
	json_close(&json, '}');
	fputc('\n', json.out);
	round->report(text_close(&text));
}

/* Returns false if no member has a part in a flood. */
static bool sum_parts(const struct tracker *tracker, struct flood *sum)
{
	size_t i;

	*sum = (struct flood) {};
	for (i = 0; i < tracker->member_count; i++) {
		const struct part *part = tracker->members[i].part;
		struct flood own;

		if (!part)
			continue;
		own = part->ended;
		flood_append(&own, &part->ongoing);
		flood_add(sum, &own);
	}
	return sum->number;
}

static void report_start(const struct round *round, struct tracker *tracker, struct flood *flood)
{
	place_find(&tracker->id, &tracker->place);
	tracker->selected = place_is_selected(&tracker->place, round->selection);
	/* A group's qdiscs may have counted different floods. */
	if (tracker->id.shared)
		flood->number = max_u64(flood->number, tracker->number + 1);
	tracker->number = flood->number;
	tracker->announced = true;
	tracker->settling = false;
	report_event(round, tracker, false, flood);
}

static void report_end(const struct round *round, struct tracker *tracker, struct flood *flood)
{
	size_t i;

	if (!tracker->announced)
		report_start(round, tracker, flood);
	flood->number = tracker->number;
	report_event(round, tracker, true, flood);

	tracker->announced = false;
	tracker->cut_short = false;
	for (i = 0; i < tracker->member_count; i++) {
		free(tracker->members[i].part);
		tracker->members[i].part = NULL;
	}
}

/* Ends a flood that no member has any longer, unless one that starts at @next_us
 * continues it. Returns whether there still is a flood.
 */
static bool end_if_over(const struct round *round, struct tracker *tracker, __u64 next_us)
{
	struct flood sum;

	if (!sum_parts(tracker, &sum))
		return false;
	if (sum.ongoing || (tracker->id.shared && next_us < flood_end_us(&sum) + FLOOD_GAP_US))
		return true;
	report_end(round, tracker, &sum);
	return false;
}

static bool is_flooded(const struct member *member)
{
	return member->part && member->part->ongoing.number;
}

static void finish_part(struct part *part)
{
	part->ongoing.ongoing = false;
	part->ongoing.rate = 0;
	flood_append(&part->ended, &part->ongoing);
	part->ongoing = (struct flood) {};
}

/* Its qdisc has gone, or has forgotten its floods. */
static void restart_member(struct tracker *tracker, struct member *member)
{
	if (is_flooded(member)) {
		finish_part(member->part);
		tracker->cut_short = true;
	}
	member->seen = 0;
	member->is_new = true;
}

static void update_part(struct member *member, const struct flood *flood)
{
	member->part = member->part ?: allocated(calloc(1, sizeof(*member->part)));
	flood_update(&member->part->ongoing, flood);
	if (!flood->ongoing)
		finish_part(member->part);
}

/* Has another qdisc taken the place of the one that we knew? */
static bool is_replaced(const struct member *member, __u64 floods, __u64 last_start_us)
{
	return floods < member->seen ||
	       (floods && floods == member->seen && last_start_us != member->seen_start_us);
}

/* Follows the flood that a member had, and leaves its later ones in @records. Returns how
 * many more there were, of which the kernel has no record left.
 */
static __u64 read_member(const struct round *round, struct tracker *tracker, size_t index,
			 struct records *records)
{
	struct member *member = &tracker->members[index];
	const struct nlattr *stats = member->qdisc->stats;
	const struct nlattr *last = attr_find(stats, TCA_CHOKE_FAMILY_STATS_LAST_FLOOD);
	__u64 start_us = attr_number(last, TCA_CHOKE_FAMILY_OFFENDER_START, 0);
	__u64 floods = attr_number(last, TCA_CHOKE_FAMILY_OFFENDER_NUMBER, 0), unrecorded;
	size_t first = records->count, kept = first, i;

	if (is_replaced(member, floods, start_us))
		restart_member(tracker, member);
	if (floods > member->seen || is_flooded(member)) {
		tracker->observe = qdisc_option(member->qdisc, TCA_CHOKE_FAMILY_OBSERVE);
		records_read(records, member->qdisc, index, member->seen - is_flooded(member));
	}

	for (i = first; i < records->count; i++) {
		const struct flood *flood = &records->list[i].flood;

		if (flood->number == member->seen)
			update_part(member, flood);
		else if (!member->is_new || flood->ongoing ||
			 flood_end_us(flood) >= round->previous_us)
			records->list[kept++] = records->list[i];
	}
	records->count = kept;
	if (floods > member->seen && is_flooded(member))
		finish_part(member->part);

	unrecorded = member->is_new ? 0 : floods - member->seen - (kept - first);
	member->seen = floods;
	member->seen_start_us = start_us;
	member->is_new = false;
	return unrecorded;
}

static void report_unrecorded(const struct round *round, struct tracker *tracker, __u64 count,
			      __u64 next_number)
{
	if (end_if_over(round, tracker, ~0ULL))
		return;
	for (; count; count--) {
		struct flood flood = { .number = next_number > count ? next_number - count : 1 };

		report_end(round, tracker, &flood);
	}
}

static bool has_parts(const struct tracker *tracker)
{
	size_t i;

	for (i = 0; i < tracker->member_count; i++)
		if (tracker->members[i].part)
			return true;
	return false;
}

static void announce(struct round *round, struct tracker *tracker)
{
	struct flood sum;

	sum_parts(tracker, &sum);
	if (tracker->settling || sum.duration_us >= SETTLING_US) {
		report_start(round, tracker, &sum);
		return;
	}
	tracker->settling = true;
	round->wait_us = min_u64(round->wait_us, SETTLING_US - sum.duration_us);
	/* The device may be gone by then. */
	place_find(&tracker->id, &tracker->place);
}

static void follow_floods(struct round *round, struct tracker *tracker)
{
	struct records records = {};
	__u64 unrecorded = 0;
	size_t i;

	for (i = 0; i < tracker->member_count; i++) {
		struct member *member = &tracker->members[i];

		if (member->qdisc)
			unrecorded = max_u64(unrecorded, read_member(round, tracker, i, &records));
		else if (++member->absences == ABSENCES_TO_VANISH)
			restart_member(tracker, member);
		member->qdisc = NULL;
	}
	if (!records.count && !has_parts(tracker))
		goto out;

	records_sort(&records);
	if (unrecorded && records.count)
		report_unrecorded(round, tracker, unrecorded, records.list->flood.number);
	for (i = 0; i < records.count; i++) {
		const struct record *record = &records.list[i];

		end_if_over(round, tracker, record->flood.start_us);
		update_part(&tracker->members[record->member], &record->flood);
	}
	if (!end_if_over(round, tracker, ~0ULL))
		goto out;

	/* The flood outlasts any member that has gone. */
	tracker->cut_short = false;
	if (!tracker->announced)
		announce(round, tracker);
out:
	free(records.list);
}

static int compare_members(const void *a, const void *b)
{
	return qdisc_id_compare(a, b);
}

static void match_members(struct tracker *tracker, const struct group *group)
{
	size_t known = tracker->member_count, next = 0, i;

	for (i = 0; i < group->count; i++) {
		const struct qdisc *qdisc = &group->qdiscs[i];
		struct member *member;
		int order = 1;

		while (next < known &&
		       (order = qdisc_id_compare(&tracker->members[next].id, &qdisc->id)) < 0)
			next++;
		if (order) {
			tracker->members = grow(tracker->members, tracker->member_count,
						sizeof(*member));
			member = &tracker->members[tracker->member_count++];
			*member = (struct member) { .id = qdisc->id, .is_new = true };
		} else {
			member = &tracker->members[next];
		}
		member->qdisc = qdisc;
		member->absences = 0;
	}
	if (tracker->member_count > known)
		qsort(tracker->members, tracker->member_count, sizeof(struct member),
		      compare_members);
}

/* A member that has gone stays until its part has been reported. */
static void forget_vanished(struct tracker *tracker)
{
	size_t kept = 0, i;

	for (i = 0; i < tracker->member_count; i++)
		if (tracker->members[i].absences < ABSENCES_TO_VANISH || tracker->members[i].part)
			tracker->members[kept++] = tracker->members[i];
	tracker->member_count = kept;
}

static void match_trackers(const struct snapshot *snapshot)
{
	struct tracker **link = &trackers;
	struct group group = {};

	while (snapshot_next_group(snapshot, &group)) {
		const struct qdisc_id *id = &group.qdiscs->id;
		int order = 1;

		while (*link && (order = group_id_compare(&(*link)->id, id)) < 0)
			link = &(*link)->next;
		if (order) {
			struct tracker *tracker = allocated(calloc(1, sizeof(*tracker)));

			tracker->next = *link;
			*link = tracker;
		}
		(*link)->id = *id;
		match_members(*link, &group);
		link = &(*link)->next;
	}
}

__u64 events_find(const struct snapshot *snapshot, const struct selection *selection,
		  void (*report)(char *line))
{
	static __u64 previous_us;
	__u64 now_us = clock_us(CLOCK_REALTIME);
	struct round round = { selection, report, previous_us ?: now_us, ~0ULL };
	struct tracker **link = &trackers, *tracker;

	previous_us = now_us;
	devices_expire();
	match_trackers(snapshot);

	while ((tracker = *link)) {
		follow_floods(&round, tracker);
		forget_vanished(tracker);
		if (tracker->member_count) {
			link = &tracker->next;
			continue;
		}
		*link = tracker->next;
		free(tracker->members);
		free(tracker);
	}
	return round.wait_us;
}
