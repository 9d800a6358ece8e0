// SPDX-License-Identifier: GPL-2.0
#include <linux/gen_stats.h>
#include <string.h>

#include "qdiscs.h"

#define KIND	"choke_family"

int group_id_compare(const struct qdisc_id *a, const struct qdisc_id *b)
{
	return compare_u64(a->ifindex, b->ifindex) ?: a->shared - b->shared ?:
	       a->shared ? 0 : qdisc_id_compare(a, b);
}

int qdisc_id_compare(const struct qdisc_id *a, const struct qdisc_id *b)
{
	return compare_u64(a->ifindex, b->ifindex) ?: a->shared - b->shared ?:
	       compare_u64(a->parent, b->parent) ?: compare_u64(a->handle, b->handle);
}

/* A qdisc starts with its id. */
static int compare_qdiscs(const void *a, const void *b)
{
	return qdisc_id_compare(a, b);
}

/* The core puts the kind first. */
static bool is_ours(const struct nlmsghdr *message)
{
	const struct nlattr *kind = mnl_nlmsg_get_payload_offset(message, sizeof(struct tcmsg));

	return kind->nla_len == NLA_HDRLEN + sizeof(KIND) &&
	       !memcmp(mnl_attr_get_payload(kind), KIND, sizeof(KIND));
}

static int take_qdisc(const struct nlmsghdr *message, void *data)
{
	const struct tcmsg *header = mnl_nlmsg_get_payload(message);
	struct snapshot *snapshot = data;
	const struct nlattr *attr;
	struct qdisc *qdisc;

	if (!is_ours(message))
		return MNL_CB_OK;

	snapshot->qdiscs = grow(snapshot->qdiscs, snapshot->count, sizeof(*qdisc));
	qdisc = &snapshot->qdiscs[snapshot->count++];
	*qdisc = (struct qdisc) {
		.id.ifindex = header->tcm_ifindex,
		.id.parent = header->tcm_parent,
		.id.handle = header->tcm_handle,
		.message = allocated(malloc(message->nlmsg_len)),
	};
	memcpy(qdisc->message, message, message->nlmsg_len);

	mnl_attr_for_each(attr, qdisc->message, sizeof(*header)) {
		if (mnl_attr_get_type(attr) == TCA_OPTIONS)
			qdisc->options = attr;
		else if (mnl_attr_get_type(attr) == TCA_STATS2)
			qdisc->core_stats = attr;
	}
	qdisc->stats = attr_find(qdisc->core_stats, TCA_STATS_APP);
	qdisc->id.shared = qdisc->id.parent != TC_H_ROOT &&
			   qdisc_option(qdisc, TCA_CHOKE_FAMILY_SHARED);
	return MNL_CB_OK;
}

void snapshot_take(struct snapshot *snapshot)
{
	size_t kept = 0, i;

	*snapshot = (struct snapshot) { .time_us = clock_us(CLOCK_MONOTONIC) };
	netlink_dump(netlink_request(RTM_GETQDISC, sizeof(struct tcmsg)), take_qdisc, snapshot);
	if (!snapshot->count)
		return;

	qsort(snapshot->qdiscs, snapshot->count, sizeof(struct qdisc), compare_qdiscs);
	for (i = 1; i < snapshot->count; i++) {
		if (compare_qdiscs(&snapshot->qdiscs[kept], &snapshot->qdiscs[i]))
			snapshot->qdiscs[++kept] = snapshot->qdiscs[i];
		else
			free(snapshot->qdiscs[i].message);
	}
	snapshot->count = kept + 1;
}

void snapshot_free(struct snapshot *snapshot)
{
	while (snapshot->count)
		free(snapshot->qdiscs[--snapshot->count].message);
	free(snapshot->qdiscs);
}

const struct qdisc *snapshot_find(const struct snapshot *snapshot, const struct qdisc_id *id)
{
	if (!snapshot->count)
		return NULL;
	return bsearch(id, snapshot->qdiscs, snapshot->count, sizeof(struct qdisc), compare_qdiscs);
}

/* Start with an empty @group. Returns false after the last. */
bool snapshot_next_group(const struct snapshot *snapshot, struct group *group)
{
	size_t first = group->count ? group->qdiscs - snapshot->qdiscs + group->count : 0;

	if (first == snapshot->count)
		return false;

	*group = (struct group) { &snapshot->qdiscs[first], 1 };
	while (first + group->count < snapshot->count &&
	       !group_id_compare(&group->qdiscs->id, &group->qdiscs[group->count].id))
		group->count++;
	return true;
}
