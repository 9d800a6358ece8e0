/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping the counts of the qdiscs above in step with this one's. */
#ifndef _CHOKE_QDISC_PARENTS_H
#define _CHOKE_QDISC_PARENTS_H

#include <linux/hashtable.h>
#include <net/sch_generic.h>

#include <choke/queue/queue.h>

static bool choke_has_parent(const struct Qdisc *sch)
{
	return sch->parent != TC_H_ROOT && !(sch->flags & TCQ_F_NOPARENT);
}

/* The kernel's qdisc_lookup() is not for modules. Needs RCU. */
static struct Qdisc *choke_parent(const struct Qdisc *sch)
{
	struct net_device *dev = qdisc_dev(sch);
	u32 handle = TC_H_MAJ(sch->parent);
	struct Qdisc *parent;

	/* A default mq has no handle, and is not yet the root while it makes its children. */
	if (sch->parent == TC_H_ROOT || !handle)
		return NULL;

	hash_for_each_possible_rcu(dev->qdisc_hash, parent, hash, handle)
		if (parent->handle == handle)
			return parent;

	/* Roots are not hashed. */
	parent = rcu_dereference(dev->qdisc);
	return parent->handle == handle && parent != sch ? parent : NULL;
}

static struct choke_backlog choke_backlog_of(const struct Qdisc *sch)
{
	return (struct choke_backlog) { sch->q.qlen, sch->qstats.backlog };
}

/* Parents add an arrival, of @len bytes, on SUCCESS and nothing otherwise.
 * Report what else has changed since this qdisc held @before, and return the
 * status to give them.
 *
 * They subtract before they add, so one that is left with a single packet
 * would see 0 on the way and deactivate its class, which hfsc never undoes.
 * Then the packet takes the place of an old one, and the arrival counts as
 * dropped.
 */
static int choke_update_parents(struct Qdisc *sch, int status, u32 len,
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

#endif
