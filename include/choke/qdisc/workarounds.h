/* SPDX-License-Identifier: GPL-2.0 */
/* Workarounds for tbf and netem, whose counts go wrong when a child drops
 * packets that it has queued. Neither does harm as the root.
 */
#ifndef _CHOKE_QDISC_WORKAROUNDS_H
#define _CHOKE_QDISC_WORKAROUNDS_H

#include <net/pkt_sched.h>

#include <choke/qdisc/parents.h>
#include <choke/qdisc/sched.h>

/* The parent, unless that is the root. */
static struct Qdisc *choke_inner_parent(const struct Qdisc *sch)
{
	struct Qdisc *parent = choke_has_parent(sch) ? choke_parent(sch) : NULL;

	return parent && choke_has_parent(parent) ? parent : NULL;
}

/* The nearest of a kind among the ancestors below the root. Needs RCU. */
static struct Qdisc *choke_inner_ancestor(const struct Qdisc *sch, const char *kind)
{
	struct Qdisc *ancestor = choke_inner_parent(sch);

	while (ancestor && strcmp(ancestor->ops->id, kind))
		ancestor = choke_inner_parent(ancestor);
	return ancestor;
}

static bool choke_is_under_inner(const struct Qdisc *sch, const char *kind)
{
	bool found;

	rcu_read_lock();
	found = choke_inner_ancestor(sch, kind);
	rcu_read_unlock();
	return found;
}

/* A qdisc keeps its ancestors for life. */
static void choke_init_workarounds(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);

	q->queue.limit_evictions = choke_is_under_inner(sch, "tbf");
	q->under_netem = choke_is_under_inner(sch, "netem");
}

/* tbf splits a GSO packet, and counts the segments only once it has enqueued
 * them all. If victims took its count to zero or below meanwhile, its parent
 * would deactivate a class that holds packets, or serve one that holds none.
 *
 * Returns how many packets one arrival may evict.
 */
static u32 choke_tbf_evict_budget(const struct Qdisc *sch)
{
	u32 budget = U32_MAX;

	rcu_read_lock();
	while ((sch = choke_inner_ancestor(sch, "tbf")))
		budget = min(budget, (READ_ONCE(sch->q.qlen) ?: 1) - 1);
	rcu_read_unlock();
	return budget;
}

/* netem enqueues here while it is asked for a packet, and a qfq above it crashes
 * if it then turns out to have none.
 */
static bool choke_netem_needs_packet(struct Qdisc *sch)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return unlikely(q->under_netem) && !sch->q.qlen;
}

/* If a filter leaves netem with no packet to give, its parent stops serving
 * the other classes too, and sets no timer.
 */
static void choke_netem_reschedule(struct Qdisc *sch)
{
	if (choke_netem_needs_packet(sch))
		__netif_schedule(qdisc_root_bh(sch));
}

#endif
