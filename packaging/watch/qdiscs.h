/* SPDX-License-Identifier: GPL-2.0 */
/* The choke_family qdiscs of this network namespace, at one moment. */
#ifndef _CHOKE_WATCH_QDISCS_H
#define _CHOKE_WATCH_QDISCS_H

#include <linux/pkt_sched.h>
#include <linux/pkt_sched_choke_family.h>

#include "netlink.h"

struct qdisc_id {
	int ifindex;
	bool shared;	/* never at the root, where it has no company */
	__u32 parent;
	__u32 handle;
};

struct qdisc {
	struct qdisc_id id;
	const struct nlattr *options;
	const struct nlattr *core_stats;	/* TCA_STATS2 */
	const struct nlattr *stats;		/* our own, within those */
	struct nlmsghdr *message;		/* holds all three */
};

struct snapshot {
	struct qdisc *qdiscs;	/* in the order of qdisc_id_compare() */
	size_t count;
	__u64 time_us;		/* monotonic */
};

/* What counts as one: the qdiscs of a device that share a rate, or any other alone. */
struct group {
	const struct qdisc *qdiscs;
	size_t count;
};

void snapshot_take(struct snapshot *snapshot);
void snapshot_free(struct snapshot *snapshot);
const struct qdisc *snapshot_find(const struct snapshot *snapshot, const struct qdisc_id *id);
bool snapshot_next_group(const struct snapshot *snapshot, struct group *group);
int group_id_compare(const struct qdisc_id *a, const struct qdisc_id *b);
int qdisc_id_compare(const struct qdisc_id *a, const struct qdisc_id *b);

static inline __u64 qdisc_option(const struct qdisc *qdisc, __u16 type)
{
	return attr_number(qdisc->options, type, 0);
}

static inline __u64 qdisc_stat(const struct qdisc *qdisc, __u16 type)
{
	return attr_number(qdisc->stats, type, 0);
}

#endif
