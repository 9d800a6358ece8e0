/* SPDX-License-Identifier: GPL-2.0 */
/* Letting the core hand packets straight to the driver while the queue is empty.
 *
 * Mode auto admits every such packet, and on a quiet link keeps no history of it.
 * But a congested queue is empty at times too, and the controller must then see
 * every packet. So the bypass opens only after a quiet second, and the first
 * packet that has to wait closes it. It never opens with signatures on, as they
 * can spare only the flows that have been seen before a flood.
 */
#ifndef _CHOKE_QDISC_BYPASS_H
#define _CHOKE_QDISC_BYPASS_H

#include <choke/qdisc/parents.h>
#include <choke/qdisc/sched.h>
#include <choke/trace.h>

/* A GSO packet that bypasses the queue is not split, and holds up the next. */
#define CHOKE_BYPASS_GSO_TARGETS	2

static bool choke_may_bypass(struct Qdisc *sch)
{
	const struct choke_sched *q = qdisc_priv(sch);
	const struct choke_auto *a = &q->aqm.automatic;

	if (q->aqm.mode != TC_CHOKE_FAMILY_MODE_AUTO || choke_has_parent(sch) || q->shaper.on ||
	    q->slow_path || trace_choke_family_verdict_enabled())
		return false;
	return !a->floods && a->uncongested &&
	       (!q->split_gso || CHOKE_BYPASS_GSO_TARGETS * a->target >= GSO_LEGACY_MAX_SIZE);
}

/* For about one admitted packet a jiffy. The slow path looks out for a queue. */
static noinline void choke_try_bypass(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);

	if (sch->q.qlen > 1 || !choke_may_bypass(sch)) {
		q->last_busy = jiffies;
	} else if (jiffies - q->last_busy > HZ) {
		WRITE_ONCE(sch->flags, sch->flags | TCQ_F_CAN_BYPASS);
		choke_choose_path(sch);
	}
}

static void choke_close_bypass(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);

	q->last_busy = jiffies;
	if (sch->flags & TCQ_F_CAN_BYPASS)
		WRITE_ONCE(sch->flags, sch->flags & ~TCQ_F_CAN_BYPASS);
	choke_choose_path(sch);
}

/* Filters must see every packet. They come and go under the RTNL, and the last
 * may go when the qdisc is no longer in a tree to lock. So the slow path stays
 * until the next change.
 */
static void choke_set_filters(struct tcf_proto *head, void *owner)
{
	struct Qdisc *sch = owner;
	struct choke_sched *q = qdisc_priv(sch);

	rcu_assign_pointer(q->filters, head);
	if (!head)
		return;

	sch_tree_lock(sch);
	choke_close_bypass(sch);
	sch_tree_unlock(sch);
}

#endif
