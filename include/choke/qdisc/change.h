/* SPDX-License-Identifier: GPL-2.0 */
/* Putting new settings in force on a qdisc that may hold packets. */
#ifndef _CHOKE_QDISC_CHANGE_H
#define _CHOKE_QDISC_CHANGE_H

#include <choke/qdisc/accounting.h>
#include <choke/qdisc/buffers.h>
#include <choke/qdisc/parents.h>
#include <choke/qdisc/sched.h>

/* The oldest packets go, as they would have waited longest. */
static void choke_enforce_limit(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_backlog before = choke_backlog_of(sch);

	while (sch->q.qlen > sch->limit && choke_queue_len(&q->queue)) {
		struct choke_slot slot = choke_queue_pop(&q->queue);

		choke_count_queued_drop(sch, slot.skb, CHOKE_DROP_OVERLIMIT, slot.tag, slot.class);
		rtnl_kfree_skbs(slot.skb, slot.skb);
	}
	if (sch->q.qlen != before.packets) {
		choke_check_idle(&q->aqm, &q->queue);
		qdisc_tree_reduce_backlog(sch, before.packets - sch->q.qlen,
					  before.bytes - sch->qstats.backlog);
	}
}

/* Returns true if that is a change. */
static bool choke_set_key(struct choke_sched *q, u32 kind, bool nat)
{
	struct choke_flow_key *key = &q->queue.key;

	if (key->kind == kind && key->nat == nat)
		return false;

	choke_flow_key_init(key, kind, nat);
	choke_queue_forget_tags(&q->queue);
	if (q->offenders)
		memset(q->offenders, 0, sizeof(*q->offenders));
	return true;
}

/* Runs under the lock and cannot fail. Leaves in buffers what is to be freed. */
static void choke_apply_config(struct Qdisc *sch, const struct choke_config *config,
			       struct choke_buffers *buffers)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_ring *ring = &q->queue.ring;
	bool new_key;

	q->config = *config;
	q->memory_limit = config->memory_limit;
	q->classes = choke_class_count(config);
	choke_close_bypass(sch);
	q->slow_drop = config->ingress || config->offenders;
	q->split_gso = config->split_gso;

	WRITE_ONCE(sch->limit, config->limit);
	choke_enforce_limit(sch);

	if (buffers->slots) {
		struct choke_slot *old = ring->slots;

		choke_ring_move(ring, buffers->slots,
				choke_ring_size_for(config->limit));
		buffers->slots = old;
	}
	if (buffers->auto_memory || config->mode != TC_CHOKE_FAMILY_MODE_AUTO)
		swap(q->auto_memory, buffers->auto_memory);
	if (buffers->express || !choke_has_express(config))
		swap(q->express, buffers->express);
	if (buffers->hosts || !choke_has_hosts(config))
		swap(q->hosts, buffers->hosts);
	if (buffers->offenders || !config->offenders)
		swap(q->offenders, buffers->offenders);

	new_key = choke_set_key(q, config->key, config->nat);
	choke_aqm_configure(&q->aqm, config, q->auto_memory);
	choke_aqm_set_hosts(&q->aqm, config, q->hosts);
	choke_aqm_set_express(&q->aqm, &q->queue, q->express, new_key);

	/* The timer may be set for the old rate. */
	if (q->shaper.on && sch->q.qlen)
		qdisc_watchdog_schedule_ns(&q->watchdog, ktime_get_ns());
	choke_shaper_configure(&q->shaper, config);
}

#endif
