/* SPDX-License-Identifier: GPL-2.0 */
/* The one place where a verdict is carried out and counted. The parents' counts
 * are left to parents.h.
 */
#ifndef _CHOKE_QDISC_ACCOUNTING_H
#define _CHOKE_QDISC_ACCOUNTING_H

#include <choke/compat.h>
#include <choke/qdisc/bypass.h>
#include <choke/qdisc/sched.h>
#include <choke/qdisc/throttle.h>
#include <choke/qdisc/workarounds.h>
#include <choke/trace.h>

static noinline void choke_count_drop_slow(struct choke_sched *q, struct sk_buff *skb,
					   enum choke_verdict verdict, u32 tag)
{
	if (q->shaper.ingress)
		choke_shaper_dropped(&q->shaper, choke_wire_len(&q->shaper, skb));
	if (q->offenders && choke_counter_of(verdict) != CHOKE_COUNT_OTHER)
		choke_offenders_add(q->offenders, &q->queue.key, skb, tag);
}

/* Count and report a drop. The caller frees the packet. */
static inline void choke_count_drop(struct Qdisc *sch, struct sk_buff *skb,
				    enum choke_verdict verdict, u32 tag, u32 class)
{
	struct choke_sched *q = qdisc_priv(sch);

	q->counters[class].verdicts[verdict]++;
	choke_set_drop_reason(skb, verdict);
	trace_choke_family_verdict(sch, skb, verdict, tag, class);
	qdisc_qstats_drop(sch);
	if (verdict == CHOKE_DROP_EARLY)
		qdisc_qstats_overlimit(sch);
	if (unlikely(q->slow_drop))
		choke_count_drop_slow(q, skb, verdict, tag);
}

/* The same for a packet that has been taken out of the ring. */
static inline void choke_count_queued_drop(struct Qdisc *sch, struct sk_buff *skb,
					   enum choke_verdict verdict, u32 tag, u32 class)
{
	struct choke_sched *q = qdisc_priv(sch);

	qdisc_qlen_dec(sch);
	qdisc_qstats_backlog_dec(sch, skb);
	choke_delay_dropped(&q->delay, skb);
	choke_count_drop(sch, skb, verdict, tag, class);
}

static __flatten noinline void choke_drop_victims(struct Qdisc *sch, struct sk_buff **to_free)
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

static inline bool choke_has_room(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return likely(sch->q.qlen < sch->limit) &&
	       likely(q->queue.memory + skb->truesize <= q->memory_limit);
}

/* Mark the packet in place of dropping it, if it is ECT and there is room. */
static noinline enum choke_verdict choke_try_mark(struct Qdisc *sch, struct sk_buff *skb,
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

/* Returns false, and drops nothing, if netem must have the packet. */
static inline bool choke_drop_arrival(struct Qdisc *sch, const struct choke_arrival *arrival,
				      enum choke_verdict verdict, struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);

	if (choke_netem_needs_packet(sch))
		return false;

	__qdisc_drop(arrival->skb, to_free);
	choke_count_drop(sch, arrival->skb, verdict, arrival->tag, arrival->class);
	choke_check_idle(&q->aqm, &q->queue);
	return true;
}

/* Admit, mark or drop the arrival. Returns its NET_XMIT status. */
static inline int choke_apply_verdict(struct Qdisc *sch, u32 mode,
				      const struct choke_arrival *arrival,
				      enum choke_verdict verdict,
				      struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb = arrival->skb;
	u32 express;

	if (verdict == CHOKE_ADMIT) {
		if (unlikely(!choke_has_room(sch, skb)))
			verdict = CHOKE_DROP_OVERLIMIT;
	} else if (unlikely(arrival->may_mark)) {
		verdict = choke_try_mark(sch, skb, verdict, arrival->class);
	}

	if (verdict == CHOKE_DROP_OVERLIMIT) {
		if (choke_drop_arrival(sch, arrival, CHOKE_DROP_OVERLIMIT, to_free))
			return NET_XMIT_DROP;
		verdict = CHOKE_ADMIT;
	} else if (choke_is_drop(verdict)) {
		if (choke_drop_arrival(sch, arrival, verdict, to_free))
			return NET_XMIT_CN;
		verdict = CHOKE_ADMIT;
	}

	choke_queue_push(&q->queue, arrival);
	qdisc_qlen_inc(sch);
	qdisc_qstats_backlog_inc(sch, skb);
	trace_choke_family_verdict(sch, skb, verdict, arrival->tag, arrival->class);
	express = choke_admitted(&q->aqm, mode, &q->queue, arrival);
	if (express)
		q->express_packets += express;
	else if (choke_delay_enqueued(&q->delay, skb))
		choke_try_bypass(sch);
	return NET_XMIT_SUCCESS;
}

/* Count a packet that has been taken out of the ring to be sent. */
static inline void choke_count_sent(struct Qdisc *sch, struct sk_buff *skb, u32 class)
{
	struct choke_sched *q = qdisc_priv(sch);

	qdisc_bstats_update(sch, skb);
	qdisc_qstats_backlog_dec(sch, skb);
	qdisc_qlen_dec(sch);
	if (unlikely(class)) {
		q->sent[class].bytes += qdisc_pkt_len(skb);
		q->sent[class].packets += skb_is_gso(skb) ? skb_shinfo(skb)->gso_segs : 1;
	}
}

#endif
