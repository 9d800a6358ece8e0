// SPDX-License-Identifier: GPL-2.0
/* Keeping the counts of the qdiscs above in step with this one's.
 *
 * Those of tbf and netem go wrong when a child drops packets that it has queued,
 * which takes a workaround for each. Neither does harm as the root.
 *
 * Parents are told apart by name because there is nothing else to go by: no flag
 * says how a qdisc treats its children, and no qdisc exports its ops.
 */

#include <linux/hashtable.h>

#include <choke/compat.h>
#include <choke/tree.h>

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

/* Parents add an arrival, of @len bytes, on SUCCESS and nothing otherwise.
 * Report what else has changed since this qdisc held @before, and return the
 * status to give them.
 *
 * They subtract before they add, so one that is left with a single packet
 * would see 0 on the way and deactivate its class, which hfsc never undoes.
 * Then the packet takes the place of an old one, and the arrival counts as
 * dropped.
 */
int choke_update_parents(struct Qdisc *sch, int status, u32 len, struct choke_backlog before)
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
void choke_init_workarounds(struct Qdisc *sch)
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
u32 choke_tbf_evict_budget(const struct Qdisc *sch)
{
	u32 budget = U32_MAX;

	rcu_read_lock();
	while ((sch = choke_inner_ancestor(sch, "tbf")))
		budget = min(budget, (READ_ONCE(sch->q.qlen) ?: 1) - 1);
	rcu_read_unlock();
	return budget;
}

/* If a filter leaves netem with no packet to give, its parent stops serving
 * the other classes too, and sets no timer.
 */
void choke_netem_reschedule(struct Qdisc *sch)
{
	if (choke_netem_needs_packet(sch))
		__netif_schedule(qdisc_root_bh(sch));
}

/* A shaper holds packets and yet gives none. Parents that share a link by turns
 * then stop serving their other classes, or stop for good.
 */
static bool choke_allows_shaper(const struct Qdisc *parent)
{
	static const char *const kinds[] = {
		"mq", "mqprio", "multiq", "prio", "htb", "tbf", "netem",
	};

	return match_string(kinds, ARRAY_SIZE(kinds), parent->ops->id) >= 0;
}

int choke_check_ancestors(const struct Qdisc *sch, const struct choke_config *config,
			  struct netlink_ext_ack *extack)
{
	if (!config->rate)
		return 0;

	rcu_read_lock();
	do {
		sch = choke_parent(sch);
	} while (sch && choke_allows_shaper(sch));
	rcu_read_unlock();

	/* The RTNL keeps it. */
	if (!sch)
		return 0;
	NL_SET_ERR_MSG_FMT(extack,
			   "rate cannot be used under %s, which expects no shaper below it",
			   sch->ops->id);
	return -EOPNOTSUPP;
}
