/* SPDX-License-Identifier: GPL-2.0 */
/* This qdisc's own accounting: the one place where a packet is admitted,
 * marked or dropped, and counted for it.
 */
#ifndef _CHOKE_BOOKS_H
#define _CHOKE_BOOKS_H

#include <choke/compat.h>
#include <choke/sched.h>
#include <choke/trace.h>

static __always_inline void choke_count_drop(struct Qdisc *sch,
					     struct sk_buff *skb,
					     enum choke_verdict verdict,
					     u32 class)
{
	struct choke_sched *q = qdisc_priv(sch);

	q->counters[class].verdicts[verdict]++;
	qdisc_qstats_drop(sch);
	if (verdict == CHOKE_EARLY)
		qdisc_qstats_overlimit(sch);
	choke_set_drop_reason(skb, verdict);
}

static __always_inline bool choke_is_watched(const struct choke_sched *q)
{
	return trace_choke_family_verdict_enabled() || unlikely(q->offenders);
}

/* Tell whoever watches of a labelled packet's drop. */
static noinline void choke_report_drop(struct Qdisc *sch, struct sk_buff *skb,
				       enum choke_verdict verdict)
{
	const struct choke_skb_cb *cb = choke_skb_cb(skb);
	struct choke_sched *q = qdisc_priv(sch);

	trace_choke_family_verdict(sch, skb, verdict, cb->tag, cb->class);
	if (q->offenders && verdict != CHOKE_OTHER)
		choke_offenders_add(q->offenders, &q->queue.key, skb, cb->tag);
}

static __always_inline void choke_drop(struct sk_buff *skb, struct Qdisc *sch,
				       struct sk_buff **to_free,
				       enum choke_verdict verdict, u32 class,
				       bool watched)
{
	if (watched)
		choke_report_drop(sch, skb, verdict);
	choke_count_drop(sch, skb, verdict, class);
	__qdisc_drop(skb, to_free);
}

/* For a packet that has left the ring without being sent. */
static __always_inline void choke_forget(struct Qdisc *sch, struct sk_buff *skb)
{
	struct choke_sched *q = qdisc_priv(sch);

	qdisc_qlen_dec(sch);
	qdisc_qstats_backlog_dec(sch, skb);
	choke_delay_dropped(&q->delay, skb);
}

static __always_inline bool choke_has_room(struct Qdisc *sch,
					   const struct sk_buff *skb)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return sch->q.qlen < sch->limit &&
	       q->queue.memory + skb->truesize <= q->memory_limit;
}

/* netem enqueues here while it is asked for a packet, and a qfq above it crashes
 * if it then turns out to have none.
 */
static bool choke_must_admit(struct Qdisc *sch)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return unlikely(q->under_netem) && !sch->q.qlen;
}

static __always_inline void choke_accept(u32 mode, struct Qdisc *sch,
					 const struct choke_arrival *arrival,
					 enum choke_verdict verdict)
{
	struct choke_sched *q = qdisc_priv(sch);

	choke_admit(mode, &q->aqm, &q->queue, arrival);
	qdisc_qlen_inc(sch);
	qdisc_qstats_backlog_inc(sch, arrival->skb);
	trace_choke_family_verdict(sch, arrival->skb, verdict, arrival->tag,
				   arrival->class);
	choke_delay_enqueued(&q->delay, arrival->skb);
}

static __always_inline void choke_drop_victims(struct Qdisc *sch,
					       struct sk_buff **to_free,
					       bool watched)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	while ((skb = q->queue.victims)) {
		q->queue.victims = skb->next;
		choke_forget(sch, skb);
		choke_drop(skb, sch, to_free, CHOKE_VICTIM, choke_skb_cb(skb)->class,
			   watched);
	}
}

static void choke_accept_labelled(struct Qdisc *sch, struct sk_buff *skb,
				  enum choke_verdict verdict)
{
	const struct choke_sched *q = qdisc_priv(sch);
	const struct choke_arrival arrival = {
		.skb = skb,
		.tag = choke_skb_cb(skb)->tag,
		.len = qdisc_pkt_len(skb),
		.class = choke_skb_cb(skb)->class,
	};

	choke_accept(q->aqm.mode, sch, &arrival, verdict);
}

/* Admit an arrival after all, if victims made room or a mark will do. Returns
 * the final verdict.
 */
static noinline enum choke_verdict
choke_reconsider(struct Qdisc *sch, struct sk_buff *skb,
		 enum choke_verdict verdict)
{
	struct choke_sched *q = qdisc_priv(sch);

	if (!choke_has_room(sch, skb))
		return verdict == CHOKE_ADMIT || choke_packet_is_ect(skb) ?
		       CHOKE_NO_ROOM : verdict;

	if (verdict != CHOKE_ADMIT) {
		if (!choke_packet_set_ce(skb))
			return verdict;
		if (verdict == CHOKE_EARLY)
			qdisc_qstats_overlimit(sch);
		verdict = CHOKE_MARKED;
		q->counters[choke_skb_cb(skb)->class].verdicts[verdict]++;
	}
	choke_accept_labelled(sch, skb, verdict);
	return verdict;
}

/* Carry out any outcome for a labelled arrival, in this qdisc's books alone. */
static noinline int choke_conclude(struct sk_buff *skb, struct Qdisc *sch,
				   struct sk_buff **to_free,
				   enum choke_verdict verdict, bool may_mark)
{
	struct choke_sched *q = qdisc_priv(sch);

	choke_drop_victims(sch, to_free, choke_is_watched(q));
	if (verdict == CHOKE_ADMIT || may_mark)
		verdict = choke_reconsider(sch, skb, verdict);
	if (verdict == CHOKE_ADMIT || verdict == CHOKE_MARKED)
		return NET_XMIT_SUCCESS;

	if (choke_must_admit(sch)) {
		choke_accept_labelled(sch, skb, CHOKE_ADMIT);
		return NET_XMIT_SUCCESS;
	}

	choke_drop(skb, sch, to_free, verdict, choke_skb_cb(skb)->class,
		   choke_is_watched(q));
	choke_note_if_idle(&q->aqm, &q->queue);
	return verdict == CHOKE_NO_ROOM ? NET_XMIT_DROP : NET_XMIT_CN;
}

#endif
