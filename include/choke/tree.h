/* SPDX-License-Identifier: GPL-2.0 */
/* The qdiscs above this one. */
#ifndef _CHOKE_TREE_H
#define _CHOKE_TREE_H

#include <choke/sched.h>

int choke_update_parents(struct Qdisc *sch, int status, u32 len, struct choke_backlog before);
void choke_init_workarounds(struct Qdisc *sch);
u32 choke_tbf_evict_budget(const struct Qdisc *sch);
void choke_netem_reschedule(struct Qdisc *sch);
int choke_check_ancestors(const struct Qdisc *sch, const struct choke_config *config,
			  struct netlink_ext_ack *extack);

static inline bool choke_has_parent(const struct Qdisc *sch)
{
	return sch->parent != TC_H_ROOT && !(sch->flags & TCQ_F_NOPARENT);
}

static inline struct choke_backlog choke_backlog_of(const struct Qdisc *sch)
{
	return (struct choke_backlog) { sch->q.qlen, sch->qstats.backlog };
}

/* netem enqueues here while it is asked for a packet, and a qfq above it crashes
 * if it then turns out to have none.
 */
static inline bool choke_netem_needs_packet(struct Qdisc *sch)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return unlikely(q->under_netem) && !sch->q.qlen;
}

#endif
