// SPDX-License-Identifier: GPL-2.0
/* Letting the core hand packets straight to the driver while the queue is empty.
 *
 * Mode auto admits every such packet. But a congested queue is empty at times too,
 * and the controller must then see every packet. So the bypass opens only after a
 * quiet second, and a queue of two packets closes it.
 *
 * Signatures spare only the flows that were seen before a flood. With them, the
 * bypass is shut for a few packets in each jiffy. That needs no timer, as the core
 * calls dequeue after every packet that it has sent this way.
 */

#include <choke/bypass.h>
#include <choke/trace.h>
#include <choke/tree.h>

/* A GSO packet that bypasses the queue is not split, and holds up the next. */
#define CHOKE_BYPASS_GSO_TARGETS	2

static bool choke_may_bypass(struct Qdisc *sch)
{
	const struct choke_sched *q = qdisc_priv(sch);
	const struct choke_auto *a = &q->aqm.automatic;

	if (q->aqm.mode != TC_CHOKE_FAMILY_MODE_AUTO || choke_has_parent(sch) || q->shaper.on ||
	    q->path == CHOKE_SLOW_PATH || trace_choke_family_verdict_enabled())
		return false;
	return a->next_uncongested && !a->screening &&
	       (!q->split_gso || CHOKE_BYPASS_GSO_TARGETS * a->target >= GSO_LEGACY_MAX_SIZE);
}

/* Other qdiscs write their flags only under the RTNL. But this flag is all that the
 * core asks, and it must change between two packets, which no deferred work could do.
 * The core clears it too, for a filter of any chain, and without the lock: see
 * choke_set_filters().
 */
static void choke_allow_bypass(struct Qdisc *sch, bool allow)
{
	unsigned int flags = READ_ONCE(sch->flags);

	if (allow != !!(flags & TCQ_F_CAN_BYPASS))
		WRITE_ONCE(sch->flags, flags ^ TCQ_F_CAN_BYPASS);
}

void choke_close_bypass(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);

	q->bypass = (struct choke_bypass) { .last_busy = jiffies };
	choke_allow_bypass(sch, false);
	choke_choose_path(sch);
}

/* For about one admitted packet a jiffy. */
void choke_try_bypass(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_bypass *bypass = &q->bypass;

	if (sch->q.qlen > 1 || !choke_may_bypass(sch)) {
		if (bypass->open)
			choke_close_bypass(sch);
		bypass->last_busy = jiffies;
	} else if (jiffies - bypass->last_busy > HZ) {
		bypass->open = true;
		choke_allow_bypass(sch, !bypass->samples_left);
		choke_choose_path(sch);
	}
}

/* Call before each dequeue while the bypass is open. */
void choke_follow_bypass(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_bypass *bypass = &q->bypass;
	struct choke_auto *a = &q->aqm.automatic;
	unsigned long now = jiffies;

	if (sch->q.qlen > 1) {
		choke_close_bypass(sch);
		return;
	}

	if (a->floods && bypass->jiffy != now) {
		bypass->jiffy = now;
		bypass->samples_left = CHOKE_AUTO_QUIET_SAMPLES;
	} else if (bypass->samples_left) {
		bypass->samples_left -= sch->q.qlen;
	} else {
		return;
	}
	choke_auto_judge_next(a);
	choke_allow_bypass(sch, !bypass->samples_left);
}

/* Filters must see every packet. They come and go under the RTNL, and the last
 * may go when the qdisc is no longer in a tree to lock. So the slow path stays
 * until the next change.
 */
void choke_set_filters(struct tcf_proto *head, void *owner)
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
