// SPDX-License-Identifier: GPL-2.0
/* The CHOKe family of queueing disciplines: flood protection from one FIFO.
 *
 * A flow that floods a link also fills its queue, so an arrival that is of the
 * same flow as a packet drawn from the queue at random is probably part of a
 * flood. The modes differ in when they draw and in what they drop.
 *
 * enqueue: classify, split GSO if need be, and get the mode's verdict on each
 *   packet. The mode may also evict queued packets. Both are carried out and
 *   counted, and the parents' counts are corrected once for the whole arrival.
 *
 * dequeue: take the head, once the shaper allows it if there is a rate. Packets
 *   leave in the order in which they came, unless the express lane has moved some
 *   to the front of the ring.
 *
 * sch->q.qlen includes a packet that a parent has peeked at or a driver has
 * given back. That packet has left the ring, and no draw can reach it.
 */

#include <linux/module.h>

#include <choke/accounting.h>
#include <choke/ack.h>
#include <choke/bypass.h>
#include <choke/change.h>
#include <choke/classes.h>
#include <choke/gso.h>
#include <choke/modes.h>
#include <choke/netlink.h>
#include <choke/shared.h>
#include <choke/stats.h>
#include <choke/tree.h>

/* A timer costs more than all else that a packet does here. On a fast link one
 * serves all the packets that fall due within this time.
 */
#define CHOKE_MIN_SLEEP	(50 * NSEC_PER_USEC)

/* Returns false, and drops nothing, if netem must have the packet. */
static bool choke_drop_arrival(struct Qdisc *sch, const struct choke_arrival *arrival,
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
static int choke_apply_verdict(struct Qdisc *sch, u32 mode, const struct choke_arrival *arrival,
			       enum choke_verdict verdict, struct sk_buff **to_free)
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

/* Victims change the parents' counts too. The arrival's fields come in its cb. */
static noinline int choke_apply_under_parent(struct sk_buff *skb, struct Qdisc *sch,
					     struct sk_buff **to_free, enum choke_verdict verdict,
					     bool may_mark)
{
	const struct choke_skb_cb *cb = choke_skb_cb(skb);
	const struct choke_arrival arrival = { skb, cb->tag, cb->class, may_mark };
	struct choke_backlog before = choke_backlog_of(sch);
	const struct choke_sched *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb);
	int status;

	choke_drop_victims(sch, to_free);
	status = choke_apply_verdict(sch, q->aqm.mode, &arrival, verdict, to_free);
	return choke_update_parents(sch, status, len, before);
}

/* Drop the victims, and apply the verdict. For a segment, the caller updates the parents. */
static int choke_carry_out(struct Qdisc *sch, u32 mode, const struct choke_arrival *arrival,
			   enum choke_verdict verdict, struct sk_buff **to_free, bool is_segment)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb = arrival->skb;

	if (choke_may_have_evicted(mode, verdict) && unlikely(q->queue.victims)) {
		if (!is_segment && choke_has_parent(sch)) {
			choke_skb_cb(skb)->tag = arrival->tag;
			choke_skb_cb(skb)->class = arrival->class;
			return choke_apply_under_parent(skb, sch, to_free, verdict,
							arrival->may_mark);
		}
		choke_drop_victims(sch, to_free);
	}
	return choke_apply_verdict(sch, mode, arrival, verdict, to_free);
}

static int choke_enqueue_plain(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
			       u32 mode)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_arrival arrival = { .skb = skb };
	enum choke_verdict verdict = choke_decide(&q->aqm, mode, &q->queue, &arrival);

	return choke_carry_out(sch, mode, &arrival, verdict, to_free, false);
}

/* The verdict on a packet of the slow path. */
static enum choke_verdict choke_judge(struct choke_sched *q, struct choke_arrival *arrival)
{
	enum choke_verdict verdict = choke_decide(&q->aqm, q->aqm.mode, &q->queue, arrival);

	if (unlikely(q->member))
		choke_shared_count(q, arrival, verdict);
	return verdict;
}

static __flatten int choke_enqueue_packet(struct sk_buff *skb, struct Qdisc *sch,
					  struct sk_buff **to_free, u32 class, bool is_segment)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_arrival arrival = { .skb = skb, .class = class };
	enum choke_verdict verdict = choke_judge(q, &arrival);

	return choke_carry_out(sch, q->aqm.mode, &arrival, verdict, to_free, is_segment);
}

/* If the packet has been @warned already, its first segment takes that drop. */
static noinline int choke_enqueue_segments(const struct choke_arrival *whole, struct Qdisc *sch,
					   struct sk_buff **to_free, bool warned)
{
	struct sk_buff *skb = whole->skb, *segments, *segment, *next;
	struct choke_backlog before = choke_backlog_of(sch);
	bool must_admit = choke_netem_needs_packet(sch);
	u32 len = qdisc_pkt_len(skb);
	int status = NET_XMIT_DROP;

	segments = choke_split(skb, must_admit);
	if (IS_ERR_OR_NULL(segments)) {
		if (must_admit)
			return choke_enqueue_packet(skb, sch, to_free, whole->class, false);
		choke_count_drop(sch, skb, CHOKE_DROP_BAD_GSO, 0, whole->class);
		__qdisc_drop(skb, to_free);
		return NET_XMIT_DROP;
	}

	skb_list_walk_safe(segments, segment, next) {
		const struct choke_arrival arrival = { segment, whole->tag, whole->class };
		int result = NET_XMIT_CN;

		skb_mark_not_on_list(segment);
		choke_measure_segment(sch, segment);
		if (!warned || !choke_drop_arrival(sch, &arrival, CHOKE_DROP_WARNING, to_free))
			result = choke_enqueue_packet(segment, sch, to_free, whole->class, true);
		warned = false;
		if (status != NET_XMIT_SUCCESS)
			status = result;
	}
	consume_skb(skb);
	return choke_update_parents(sch, status, len, before);
}

/* With split_gso. A warning is the loss of one segment, and not of dozens. */
static noinline int choke_enqueue_gso(struct sk_buff *skb, struct Qdisc *sch,
				      struct sk_buff **to_free, u32 class)
{
	struct choke_arrival arrival = { .skb = skb, .class = class };
	struct choke_sched *q = qdisc_priv(sch);
	enum choke_verdict verdict;

	if (!choke_may_stay_whole(sch, skb))
		return choke_enqueue_segments(&arrival, sch, to_free, false);

	verdict = choke_judge(q, &arrival);
	if (verdict == CHOKE_DROP_WARNING && !arrival.may_mark && !q->queue.victims)
		return choke_enqueue_segments(&arrival, sch, to_free, true);
	return choke_carry_out(sch, TC_CHOKE_FAMILY_MODE_AUTO, &arrival, verdict, to_free, false);
}

/* An ACK that supersedes a queued one takes no new slot, and so needs no verdict. */
static int choke_enqueue_filtered(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
				  u32 class)
{
	struct choke_backlog before = choke_backlog_of(sch);
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_slot old = choke_supersede_ack(&q->queue, skb, class, q->config.ack_filter,
						    q->memory_limit);

	if (!old.skb)
		return choke_enqueue_packet(skb, sch, to_free, class, false);

	qdisc_qlen_inc(sch);
	qdisc_qstats_backlog_inc(sch, skb);
	trace_choke_family_verdict(sch, skb, CHOKE_ADMIT, old.tag, class);
	__qdisc_drop(old.skb, to_free);
	choke_count_queued_drop(sch, old.skb, CHOKE_DROP_ACK, old.tag, class);
	q->express_packets += choke_express_retry(&q->aqm.automatic, &q->queue, skb, class);
	if (!choke_has_parent(sch))
		return NET_XMIT_SUCCESS;
	return choke_update_parents(sch, NET_XMIT_SUCCESS, qdisc_pkt_len(skb), before);
}

/* The steps that only some packets need: classes, filters, tbf, GSO and the ACK filter. */
static noinline int choke_enqueue_slow(struct sk_buff *skb, struct Qdisc *sch,
				       struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_classification found = choke_classify(sch, skb, to_free);

	if (found.status != NET_XMIT_SUCCESS) {
		choke_netem_reschedule(sch);
		return found.status;
	}

	if (q->queue.limit_evictions)
		q->queue.evict_budget = choke_tbf_evict_budget(sch);
	if (skb_is_gso(skb) && q->split_gso)
		return choke_enqueue_gso(skb, sch, to_free, found.class);
	if (choke_has_ack_filter(&q->config) && skb->len <= CHOKE_MAX_ACK_LEN)
		return choke_enqueue_filtered(skb, sch, to_free, found.class);
	return choke_enqueue_packet(skb, sch, to_free, found.class, false);
}

/* Flattened, so that the arrival stays in registers. Rare paths are noinline. The
 * compiler drops all other modes from the first two, which then save fewer registers.
 */
static noinline __flatten int choke_enqueue_auto(struct sk_buff *skb, struct Qdisc *sch,
						 struct sk_buff **to_free)
{
	return choke_enqueue_plain(skb, sch, to_free, TC_CHOKE_FAMILY_MODE_AUTO);
}

static noinline __flatten int choke_enqueue_choke(struct sk_buff *skb, struct Qdisc *sch,
						  struct sk_buff **to_free)
{
	return choke_enqueue_plain(skb, sch, to_free, TC_CHOKE_FAMILY_MODE_CHOKE);
}

static noinline __flatten int choke_enqueue_other(struct sk_buff *skb, struct Qdisc *sch,
						  struct sk_buff **to_free, u32 mode)
{
	return choke_enqueue_plain(skb, sch, to_free, mode);
}

static int choke_family_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	const struct choke_sched *q = qdisc_priv(sch);

	if (unlikely(skb_is_gso(skb)))
		return choke_enqueue_slow(skb, sch, to_free);
	if (q->path == TC_CHOKE_FAMILY_MODE_CHOKE)
		return choke_enqueue_choke(skb, sch, to_free);
	if (q->path == TC_CHOKE_FAMILY_MODE_AUTO)
		return choke_enqueue_auto(skb, sch, to_free);
	if (q->path == CHOKE_SLOW_PATH)
		return choke_enqueue_slow(skb, sch, to_free);
	return choke_enqueue_other(skb, sch, to_free, q->path);
}

/* A timer that is set for earlier will do, and setting it again is costly. */
static noinline void choke_throttle(struct Qdisc *sch, u64 due)
{
	struct choke_sched *q = qdisc_priv(sch);
	const struct hrtimer *timer = &q->watchdog.timer;
	u64 wake = max_t(u64, due, q->shaper.now + CHOKE_MIN_SLEEP);

	if (!hrtimer_is_queued(&q->watchdog.timer) || hrtimer_get_expires(timer) > wake)
		qdisc_watchdog_schedule_ns(&q->watchdog, wake);
}

/* The queue must not be empty. */
static struct choke_slot choke_take_head(struct Qdisc *sch, bool has_classes)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_slot slot = *choke_head(&q->queue);

	if (!has_classes)
		slot.class = 0;
	choke_ring_pop(&q->queue.ring);
	choke_queue_uncount(&q->queue, &slot);
	/* A driver would send whatever is chained to it. */
	skb_mark_not_on_list(slot.skb);
	choke_count_sent(sch, slot.skb, slot.class);
	return slot;
}

/* The mode is told of at most @max_len bytes. */
static struct sk_buff *choke_note_departure(struct choke_sched *q, const struct choke_slot *slot,
					    u32 max_len)
{
	choke_departed(&q->aqm, &q->queue, slot, max_len);
	choke_delay_dequeued(&q->delay, slot->skb);
	return slot->skb;
}

static struct sk_buff *choke_dequeue_packet(struct Qdisc *sch, bool has_classes, u32 max_len)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_slot slot;

	if (unlikely(!choke_queue_len(&q->queue)))
		return NULL;
	slot = choke_take_head(sch, has_classes);
	return choke_note_departure(q, &slot, max_len);
}

static noinline struct sk_buff *choke_dequeue_shared(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb = NULL;

	if (choke_queue_len(&q->queue)) {
		u64 due = choke_shared_wait(q);

		if (due) {
			choke_throttle(sch, due);
			return NULL;
		}
		skb = choke_dequeue_packet(sch, true, U32_MAX);
		q->member->busy += choke_shaper_sent(&q->shaper, choke_wire_len(&q->shaper, skb));
	}
	if (!choke_queue_len(&q->queue)) {
		choke_shaper_idle(&q->shaper);
		choke_shared_claim(q->member, 0);
	}
	return skb;
}

static noinline __flatten struct sk_buff *choke_dequeue_slow(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb = NULL;

	if (!q->shaper.on) {
		u32 max_len = U32_MAX;

		if (q->bypass.open) {
			max_len = choke_bypass_sample_len(q);
			choke_follow_bypass(sch);
		}
		return choke_dequeue_packet(sch, true, max_len);
	}
	if (unlikely(q->member))
		return choke_dequeue_shared(sch);

	if (choke_queue_len(&q->queue)) {
		if (!choke_shaper_may_send(&q->shaper)) {
			choke_throttle(sch, q->shaper.clock);
			return NULL;
		}
		skb = choke_dequeue_packet(sch, true, U32_MAX);
		choke_shaper_sent(&q->shaper, choke_wire_len(&q->shaper, skb));
	}
	if (!choke_queue_len(&q->queue))
		choke_shaper_idle(&q->shaper);
	return skb;
}

static noinline __flatten struct sk_buff *choke_dequeue_auto(struct Qdisc *sch)
{
	return choke_dequeue_packet(sch, false, U32_MAX);
}

static noinline struct sk_buff *choke_finish_dequeue(struct choke_sched *q, struct sk_buff *skb)
{
	return choke_note_departure(q, &(struct choke_slot) { .skb = skb }, U32_MAX);
}

/* It makes only tail calls, and so saves no registers. */
static __flatten struct sk_buff *choke_family_dequeue(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	if (unlikely(q->slow_dequeue))
		return choke_dequeue_slow(sch);
	if (q->aqm.mode == TC_CHOKE_FAMILY_MODE_AUTO)
		return choke_dequeue_auto(sch);
	if (unlikely(!choke_queue_len(&q->queue)))
		return NULL;

	/* In the papers' modes, most departures leave nothing to note. */
	skb = choke_take_head(sch, false).skb;
	if (unlikely(choke_queue_len(&q->queue) ? choke_ring_needs_sweep(&q->queue.ring) :
						  choke_average_is_worth_decay(&q->aqm.average)) ||
	    unlikely(skb == q->delay.probe))
		return choke_finish_dequeue(q, skb);
	return skb;
}

static void choke_family_reset(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);

	while (choke_queue_len(&q->queue)) {
		struct sk_buff *skb = choke_queue_pop(&q->queue).skb;

		rtnl_kfree_skbs(skb, skb);
	}
	memset(&q->delay, 0, sizeof(q->delay));
	choke_aqm_reset(&q->aqm);
	choke_close_bypass(sch);
	choke_shaper_reset(&q->shaper);
	if (q->member)
		choke_shared_restart(q->member, &q->config);
	qdisc_watchdog_cancel(&q->watchdog);
}

static int choke_family_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct tcf_block_ext_info filters = {
		.chain_head_change = choke_set_filters,
		.chain_head_change_priv = sch,
	};
	struct choke_sched *q = qdisc_priv(sch);

	qdisc_watchdog_init(&q->watchdog, sch);
	choke_flow_key_init(&q->queue.key, TC_CHOKE_FAMILY_KEY_FLOW, false);
	choke_init_workarounds(sch);
	return tcf_block_get_ext(&q->block, sch, &filters, extack) ?:
	       choke_family_change(sch, opt, extack);
}

/* Follows a reset, and follows a failed init too. */
static void choke_family_destroy(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->watchdog);
	tcf_block_put(q->block);
	choke_free_memory(q);
}

static int choke_family_dump(struct Qdisc *sch, struct sk_buff *skb)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return choke_put_options(skb, &q->config);
}

static struct Qdisc_ops choke_family_qdisc_ops __read_mostly = {
	.id		= "choke_family",
	.cl_ops		= &choke_family_class_ops,
	.priv_size	= sizeof(struct choke_sched),
	.enqueue	= choke_family_enqueue,
	.dequeue	= choke_family_dequeue,
	.peek		= qdisc_peek_dequeued,
	.init		= choke_family_init,
	.reset		= choke_family_reset,
	.destroy	= choke_family_destroy,
	.change		= choke_family_change,
	.dump		= choke_family_dump,
	.dump_stats	= choke_family_dump_stats,
	.owner		= THIS_MODULE,
};
MODULE_ALIAS_NET_SCH("choke_family");

static int __init choke_family_module_init(void)
{
	return register_qdisc(&choke_family_qdisc_ops);
}

static void __exit choke_family_module_exit(void)
{
	unregister_qdisc(&choke_family_qdisc_ops);
}

module_init(choke_family_module_init);
module_exit(choke_family_module_exit);

MODULE_DESCRIPTION("CHOKe family of qdiscs: flood protection from one FIFO");
MODULE_LICENSE("GPL");
