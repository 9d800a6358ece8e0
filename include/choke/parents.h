/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping the counts of the qdiscs above in step with this one's. */
#ifndef _CHOKE_PARENTS_H
#define _CHOKE_PARENTS_H

#include <linux/hashtable.h>
#include <net/sch_generic.h>

#include <choke/queue.h>

static bool choke_has_parent(const struct Qdisc *sch)
{
	return sch->parent != TC_H_ROOT && !(sch->flags & TCQ_F_NOPARENT);
}

/* Roots are not hashed, so this finds only a parent that is not the root. */
static struct Qdisc *choke_inner_parent(const struct Qdisc *sch)
{
	u32 handle = TC_H_MAJ(sch->parent);
	struct Qdisc *parent;

	if (!choke_has_parent(sch))
		return NULL;

	hash_for_each_possible_rcu(qdisc_dev(sch)->qdisc_hash, parent, hash, handle)
		if (parent->handle == handle)
			return choke_has_parent(parent) ? parent : NULL;
	return NULL;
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

/* tbf splits a GSO packet, and counts the segments only once it has enqueued
 * them all. If victims took its count to zero or below meanwhile, its parent
 * would shelve a class that holds packets, or serve one that holds none.
 *
 * Returns how many victims one arrival may make.
 */
static noinline u32 choke_victim_ration(const struct Qdisc *sch)
{
	u32 ration = U32_MAX;

	rcu_read_lock();
	while ((sch = choke_inner_ancestor(sch, "tbf")))
		ration = min(ration, (READ_ONCE(sch->q.qlen) ?: 1) - 1);
	rcu_read_unlock();
	return ration;
}

/* Parents add an arrival, of len bytes, on SUCCESS and nothing otherwise. Tell
 * them what else has changed since this qdisc held the backlog given.
 *
 * They hear of it before they add, so one that is left with a single packet
 * would see 0 on the way and deactivate its class, which hfsc never undoes.
 * Then the packet takes the place of an old one, and the arrival counts as
 * dropped.
 */
static int choke_settle(struct Qdisc *sch, int status, u32 len,
			struct choke_backlog before)
{
	int packets = before.packets - sch->q.qlen;
	int bytes = before.bytes - sch->qstats.backlog;

	if (status == NET_XMIT_SUCCESS && sch->q.qlen <= (before.packets ? 1 : 0))
		status = NET_XMIT_CN;
	if (status == NET_XMIT_SUCCESS) {
		packets += 1;
		bytes += len;
	}

	if (packets || bytes)
		qdisc_tree_reduce_backlog(sch, packets, bytes);
	return status;
}

static struct choke_backlog choke_backlog_of(const struct Qdisc *sch)
{
	return (struct choke_backlog) { sch->q.qlen, sch->qstats.backlog };
}

#endif
