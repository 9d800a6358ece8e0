/* SPDX-License-Identifier: GPL-2.0 */
/* tbf splits a GSO packet, and counts the segments only once it has enqueued
 * them all. If victims took its count to zero or below meanwhile, its parent
 * would shelve a class that holds packets, or serve one that holds none.
 */
#ifndef _CHOKE_ANCESTORS_H
#define _CHOKE_ANCESTORS_H

#include <linux/hashtable.h>
#include <net/sch_generic.h>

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

/* How many victims one arrival may make. U32_MAX means any number, for good. */
static noinline u32 choke_victim_ration(const struct Qdisc *sch)
{
	u32 ration = U32_MAX;

	rcu_read_lock();
	while ((sch = choke_inner_parent(sch)))
		if (!strcmp(sch->ops->id, "tbf"))
			ration = min(ration, (READ_ONCE(sch->q.qlen) ?: 1) - 1);
	rcu_read_unlock();
	return ration;
}

#endif
