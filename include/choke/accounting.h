/* SPDX-License-Identifier: GPL-2.0 */
/* Counting what becomes of each packet. The parents' counts are left to src/tree.c. */
#ifndef _CHOKE_ACCOUNTING_H
#define _CHOKE_ACCOUNTING_H

#include <choke/compat.h>
#include <choke/sched.h>
#include <choke/trace.h>

void choke_count_drop_slow(struct choke_sched *q, struct sk_buff *skb, enum choke_verdict verdict,
			   u32 tag);
void choke_drop_victims(struct Qdisc *sch, struct sk_buff **to_free);
enum choke_verdict choke_try_mark(struct Qdisc *sch, struct sk_buff *skb,
				  enum choke_verdict verdict, u32 class);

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

static inline bool choke_has_room(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return likely(sch->q.qlen < sch->limit) &&
	       likely(q->queue.memory + skb->truesize <= q->memory_limit);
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
