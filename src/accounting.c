// SPDX-License-Identifier: GPL-2.0
/* Counting victims, marks and offenders. */

#include <choke/accounting.h>
#include <choke/gso.h>

#define CREATE_TRACE_POINTS
#include <choke/trace.h>

noinline void choke_count_drop_slow(struct choke_sched *q, struct sk_buff *skb,
				    enum choke_verdict verdict, u32 tag)
{
	if (q->shaper.ingress)
		choke_shaper_dropped(&q->shaper, choke_wire_len(&q->shaper, skb));
	if (q->offenders && choke_counter_of(verdict) != CHOKE_COUNT_OTHER)
		choke_offenders_add(q->offenders, &q->queue.key, skb, tag);
}

__flatten void choke_drop_victims(struct Qdisc *sch, struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	while ((skb = q->queue.victims)) {
		const struct choke_skb_cb *cb = choke_skb_cb(skb);

		q->queue.victims = skb->next;
		__qdisc_drop(skb, to_free);
		choke_count_queued_drop(sch, skb, CHOKE_DROP_VICTIM, cb->tag, cb->class);
	}
}

/* Mark the packet in place of dropping it, if it is ECT and there is room. */
enum choke_verdict choke_try_mark(struct Qdisc *sch, struct sk_buff *skb,
				  enum choke_verdict verdict, u32 class)
{
	struct choke_sched *q = qdisc_priv(sch);

	if (!choke_has_room(sch, skb))
		return choke_packet_is_ect(skb) ? CHOKE_DROP_OVERLIMIT : verdict;
	if (!choke_packet_set_ce(skb))
		return verdict;

	if (verdict == CHOKE_DROP_EARLY)
		qdisc_qstats_overlimit(sch);
	q->counters[class].verdicts[CHOKE_MARK]++;
	return CHOKE_MARK;
}
