// SPDX-License-Identifier: GPL-2.0
/* The CHOKe family of queueing disciplines: flood protection from one FIFO.
 *
 * A flow that floods a link also fills its queue, so an arrival that is of the
 * same flow as a packet drawn from the queue at random is probably part of a
 * flood. The modes differ in when they draw and in what they drop.
 *
 * enqueue: classify, split GSO if asked, and offer each packet to the mode.
 *   The mode gives a verdict and may evict queued packets. choke_offer()
 *   carries both out and keeps this qdisc's books (books.h), and the parents'
 *   are corrected once for the whole arrival (parents.h).
 *
 * dequeue: take the head. Packets leave in the order in which they came.
 *
 * sch->q.qlen includes a packet that a parent has peeked at or a driver has
 * given back. That packet has left the ring, and no draw can reach it.
 */

#include <linux/module.h>

#include <choke/books.h>
#include <choke/buffers.h>
#include <choke/classes.h>
#include <choke/compat.h>
#include <choke/modes.h>
#include <choke/netlink.h>
#include <choke/parents.h>
#include <choke/sched.h>
#include <choke/segment.h>
#include <choke/stats.h>

#define CREATE_TRACE_POINTS
#include <choke/trace.h>

static noinline int choke_conclude_and_settle(struct sk_buff *skb,
					      struct Qdisc *sch,
					      struct sk_buff **to_free,
					      enum choke_verdict verdict,
					      bool may_mark)
{
	struct choke_backlog before = choke_backlog_of(sch);
	u32 len = qdisc_pkt_len(skb);

	return choke_settle(sch, choke_conclude(skb, sch, to_free, verdict, may_mark),
			    len, before);
}

/* A segment leaves the parents to its caller. */
static __always_inline bool choke_owes_parents(struct Qdisc *sch, bool is_segment)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return q->queue.victims && !is_segment && choke_has_parent(sch);
}

/* Ask the mode about one packet, and carry out the answer. */
static __always_inline int choke_offer(u32 mode, struct sk_buff *skb,
				       struct Qdisc *sch,
				       struct sk_buff **to_free, u32 class,
				       bool is_segment)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_arrival arrival = {
		.skb = skb,
		.tag = choke_carried_tag(&q->queue.key, skb),
		.len = qdisc_pkt_len(skb),
		.class = class,
	};
	enum choke_verdict verdict;

	verdict = choke_decide(mode, &q->aqm, &q->queue, &arrival);
	if (likely(verdict == CHOKE_ADMIT && choke_has_room(sch, skb) && !q->queue.victims)) {
		/* Cheaper to read again than to keep in a register. */
		arrival.len = qdisc_pkt_len(skb);
		choke_accept(mode, sch, &arrival, CHOKE_ADMIT);
		return NET_XMIT_SUCCESS;
	}

	/* The usual drop: no mark to try, no one to tell, no idle period. */
	if (verdict != CHOKE_ADMIT && !arrival.may_mark && !choke_is_watched(q) &&
	    likely(choke_queue_len(&q->queue) && !choke_owes_parents(sch, is_segment))) {
		choke_drop_victims(sch, to_free, false);
		choke_drop(skb, sch, to_free, verdict, class, false);
		return NET_XMIT_CN;
	}

	choke_label(skb, arrival.tag, class);
	if (choke_owes_parents(sch, is_segment))
		return choke_conclude_and_settle(skb, sch, to_free, verdict,
						 arrival.may_mark);
	return choke_conclude(skb, sch, to_free, verdict, arrival.may_mark);
}

static noinline int choke_offer_in_any_mode(struct sk_buff *skb,
					    struct Qdisc *sch,
					    struct sk_buff **to_free, u32 class,
					    bool is_segment)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return choke_offer(q->aqm.mode, skb, sch, to_free, class, is_segment);
}

static void choke_drop_other(struct sk_buff *skb, struct Qdisc *sch,
			     struct sk_buff **to_free, u32 class)
{
	choke_label(skb, 0, class);
	choke_drop(skb, sch, to_free, CHOKE_OTHER, class, true);
}

/* A split that fails can leave the packet unfit to send. A clone spares it. */
static struct sk_buff *choke_split(struct sk_buff *skb, bool spare_original)
{
	netdev_features_t features = netif_skb_features(skb) & ~NETIF_F_GSO_MASK;
	struct sk_buff *clone, *segments;

	if (!spare_original)
		return skb_gso_segment(skb, features);

	clone = skb_clone(skb, GFP_ATOMIC);
	if (!clone)
		return ERR_PTR(-ENOMEM);
	segments = skb_gso_segment(clone, features);
	consume_skb(clone);
	return segments;
}

static noinline int choke_offer_segments(struct sk_buff *skb, struct Qdisc *sch,
					 struct sk_buff **to_free, u32 class)
{
	struct choke_backlog before = choke_backlog_of(sch);
	struct sk_buff *segments, *segment, *next;
	bool must_admit = choke_must_admit(sch);
	u32 len = qdisc_pkt_len(skb);
	int status = NET_XMIT_DROP;

	segments = choke_split(skb, must_admit);
	if (IS_ERR_OR_NULL(segments)) {
		if (must_admit)
			return choke_offer_in_any_mode(skb, sch, to_free, class, false);
		choke_drop_other(skb, sch, to_free, class);
		return NET_XMIT_DROP;
	}

	skb_list_walk_safe(segments, segment, next) {
		int result;

		skb_mark_not_on_list(segment);
		choke_measure_segment(sch, segment);
		result = choke_offer_in_any_mode(segment, sch, to_free, class, true);
		if (status != NET_XMIT_SUCCESS)
			status = result;
	}
	consume_skb(skb);
	return choke_settle(sch, status, len, before);
}

static noinline int choke_family_enqueue(struct sk_buff *skb, struct Qdisc *sch,
					 struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_classification found = {};

	if (q->classes > 1 || rcu_access_pointer(q->filters))
		found = choke_classify(sch, skb);
	if (found.status & __NET_XMIT_STOLEN) {
		if (!found.consumed)
			__qdisc_drop(skb, to_free);
		return found.status;
	}
	if (found.status & __NET_XMIT_BYPASS) {
		choke_drop_other(skb, sch, to_free, found.class);
		return found.status;
	}

	if (q->queue.rationed)
		q->queue.ration = choke_victim_ration(sch);
	if (q->split_gso && skb_is_gso(skb))
		return choke_offer_segments(skb, sch, to_free, found.class);
	return choke_offer_in_any_mode(skb, sch, to_free, found.class, false);
}

/* netem enqueues here while it is asked for a packet. If a filter leaves it none
 * to give, its parent stops serving the other classes too, and sets no timer.
 */
static int choke_enqueue_under_netem(struct sk_buff *skb, struct Qdisc *sch,
				     struct sk_buff **to_free)
{
	int status = choke_family_enqueue(skb, sch, to_free);

	if (!sch->q.qlen)
		__netif_schedule(qdisc_root_bh(sch));
	return status;
}

/* As a rule sch->enqueue is a copy of choke_family_enqueue() that is compiled
 * for the mode in force, and hands anything unusual back. That saves a third of
 * the instructions. It changes under the lock that every caller holds. The core
 * also tests it for NULL without that lock, but no choice here is NULL.
 */
static __always_inline int choke_enqueue_plain(u32 mode, struct sk_buff *skb,
					       struct Qdisc *sch,
					       struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);

	if (unlikely(rcu_access_pointer(q->filters) || skb_is_gso(skb) ||
		     (mode != TC_CHOKE_FAMILY_MODE_AUTO && q->aqm.average.idle_since)))
		return choke_family_enqueue(skb, sch, to_free);
	return choke_offer(mode, skb, sch, to_free, 0, false);
}

#define CHOKE_DEFINE_ENQUEUE(name, mode)					\
static int choke_enqueue_##name(struct sk_buff *skb, struct Qdisc *sch,		\
				struct sk_buff **to_free)			\
{										\
	return choke_enqueue_plain(TC_CHOKE_FAMILY_MODE_##mode, skb, sch, to_free); \
}

CHOKE_DEFINE_ENQUEUE(choke, CHOKE)
CHOKE_DEFINE_ENQUEUE(multidrop, MULTIDROP)
CHOKE_DEFINE_ENQUEUE(selfadjust, SELFADJUST)
CHOKE_DEFINE_ENQUEUE(front, FRONT)
CHOKE_DEFINE_ENQUEUE(back, BACK)
CHOKE_DEFINE_ENQUEUE(choker, CHOKER)
CHOKE_DEFINE_ENQUEUE(chokew, CHOKEW)
CHOKE_DEFINE_ENQUEUE(ward, WARD)
CHOKE_DEFINE_ENQUEUE(auto, AUTO)

static typeof(choke_family_enqueue) *const choke_plain_enqueues[] = {
	[TC_CHOKE_FAMILY_MODE_CHOKE] = choke_enqueue_choke,
	[TC_CHOKE_FAMILY_MODE_MULTIDROP] = choke_enqueue_multidrop,
	[TC_CHOKE_FAMILY_MODE_SELFADJUST] = choke_enqueue_selfadjust,
	[TC_CHOKE_FAMILY_MODE_FRONT] = choke_enqueue_front,
	[TC_CHOKE_FAMILY_MODE_BACK] = choke_enqueue_back,
	[TC_CHOKE_FAMILY_MODE_CHOKER] = choke_enqueue_choker,
	[TC_CHOKE_FAMILY_MODE_CHOKEW] = choke_enqueue_chokew,
	[TC_CHOKE_FAMILY_MODE_WARD] = choke_enqueue_ward,
	[TC_CHOKE_FAMILY_MODE_AUTO] = choke_enqueue_auto,
};

static_assert(ARRAY_SIZE(choke_plain_enqueues) == TC_CHOKE_FAMILY_MODE_MAX + 1);

static typeof(choke_family_enqueue) *choke_pick_enqueue(struct Qdisc *sch)
{
	const struct choke_sched *q = qdisc_priv(sch);

	if (q->under_netem)
		return choke_enqueue_under_netem;
	if (q->classes > 1 || q->queue.rationed)
		return choke_family_enqueue;
	return choke_plain_enqueues[q->config.mode];
}

static __always_inline struct choke_slot choke_take_head(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_slot slot = __choke_queue_pop(&q->queue);

	qdisc_qstats_backlog_dec(sch, slot.skb);
	qdisc_qlen_dec(sch);
	qdisc_bstats_update(sch, slot.skb);
	/* A driver would send whatever is chained to it. */
	skb_mark_not_on_list(slot.skb);
	return slot;
}

static __always_inline struct sk_buff *
choke_see_off(u32 mode, struct Qdisc *sch, struct sk_buff *skb, u32 class)
{
	struct choke_sched *q = qdisc_priv(sch);

	if (unlikely(class)) {
		q->sent[class].bytes += qdisc_pkt_len(skb);
		q->sent[class].packets += skb_is_gso(skb) ? skb_shinfo(skb)->gso_segs : 1;
	}
	choke_departed(mode, &q->aqm, &q->queue, qdisc_pkt_len(skb), class);
	choke_delay_dequeued(&q->delay, skb);
	return skb;
}

static noinline struct sk_buff *choke_family_dequeue(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_slot slot;

	if (!choke_queue_len(&q->queue))
		return NULL;

	slot = choke_take_head(sch);
	return choke_see_off(q->aqm.mode, sch, slot.skb, slot.class);
}

static noinline struct sk_buff *choke_see_off_rare(struct Qdisc *sch,
						   struct sk_buff *skb)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return choke_see_off(q->aqm.mode, sch, skb, 0);
}

/* The same for the first class, and outside mode auto without a stack frame. */
static __always_inline struct sk_buff *choke_dequeue_plain(struct Qdisc *sch,
							   bool in_auto)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	if (unlikely(!choke_queue_len(&q->queue)))
		return NULL;
	if (unlikely(choke_head(&q->queue)->class))
		return choke_family_dequeue(sch);

	skb = choke_take_head(sch).skb;
	if (in_auto)
		return choke_see_off(TC_CHOKE_FAMILY_MODE_AUTO, sch, skb, 0);
	if (unlikely(skb == q->delay.probe ||
		     choke_departure_matters(&q->aqm, &q->queue)))
		return choke_see_off_rare(sch, skb);
	return skb;
}

static struct sk_buff *choke_dequeue_auto(struct Qdisc *sch)
{
	return choke_dequeue_plain(sch, true);
}

static struct sk_buff *choke_dequeue_other(struct Qdisc *sch)
{
	return choke_dequeue_plain(sch, false);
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
}

/* The oldest packets go, as they would have waited longest. */
static void choke_enforce_limit(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_backlog before = choke_backlog_of(sch);

	while (sch->q.qlen > sch->limit && choke_queue_len(&q->queue)) {
		struct choke_slot slot = choke_queue_pop(&q->queue);

		choke_forget(sch, slot.skb);
		choke_label(slot.skb, slot.tag, slot.class);
		choke_report_drop(sch, slot.skb, CHOKE_NO_ROOM);
		choke_count_drop(sch, slot.skb, CHOKE_NO_ROOM, slot.class);
		rtnl_kfree_skbs(slot.skb, slot.skb);
	}
	if (sch->q.qlen != before.packets) {
		choke_note_if_idle(&q->aqm, &q->queue);
		qdisc_tree_reduce_backlog(sch, before.packets - sch->q.qlen,
					  before.bytes - sch->qstats.backlog);
	}
}

static void choke_set_key(struct choke_sched *q, u32 kind, bool nat)
{
	struct choke_flow_key *key = &q->queue.key;

	if (key->kind == kind && key->nat == nat)
		return;

	choke_flow_key_init(key, kind, nat);
	choke_queue_forget_tags(&q->queue);
	if (q->offenders)
		memset(q->offenders, 0, sizeof(*q->offenders));
}

/* Runs under the lock and cannot fail. Leaves in buffers what is to be freed. */
static void choke_apply(struct Qdisc *sch, const struct choke_config *config,
			struct choke_buffers *buffers)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_ring *ring = &q->queue.ring;

	q->config = *config;
	q->memory_limit = config->memory_limit;
	q->classes = choke_class_count(config);
	q->split_gso = config->split_gso;
	WRITE_ONCE(sch->enqueue, choke_pick_enqueue(sch));
	WRITE_ONCE(sch->dequeue, config->mode == TC_CHOKE_FAMILY_MODE_AUTO ?
				 choke_dequeue_auto : choke_dequeue_other);

	WRITE_ONCE(sch->limit, config->limit);
	choke_enforce_limit(sch);

	if (buffers->slots) {
		struct choke_slot *old = ring->slots;

		choke_ring_move(ring, buffers->slots,
				choke_ring_size_for(config->limit));
		buffers->slots = old;
	}
	if (buffers->auto_table || config->mode != TC_CHOKE_FAMILY_MODE_AUTO)
		swap(q->auto_table, buffers->auto_table);
	if (buffers->offenders || !config->offenders)
		swap(q->offenders, buffers->offenders);

	choke_set_key(q, config->key, config->nat);
	choke_aqm_configure(&q->aqm, config, q->auto_table);
}

static int choke_family_change(struct Qdisc *sch, struct nlattr *opt,
			       struct netlink_ext_ack *extack)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_config config = q->config;
	struct choke_message message = {};
	struct choke_buffers buffers = {};
	bool seeded = false;
	int err = 0;

	if (opt)
		err = choke_read_options(&config, &seeded, opt, &message, extack);
	config.mtu = clamp_t(u32, psched_mtu(qdisc_dev(sch)), ETH_MIN_MTU,
			     CHOKE_MAX_MTU);
	err = err ?: choke_config_finish(&config, &message) ?:
	      choke_alloc_buffers(q, &config, &buffers, &message);
	if (err) {
		if (message.text[0])
			choke_set_extack(extack, &message);
		goto out;
	}

	sch_tree_lock(sch);
	if (seeded)
		choke_random_seed(&q->queue.random, config.seed);
	else if (!choke_is_named(&config, TCA_CHOKE_FAMILY_SEED))
		choke_random_seed(&q->queue.random, get_random_u64());
	choke_apply(sch, &config, &buffers);
	sch_tree_unlock(sch);
out:
	choke_free_buffers(&buffers);
	return err;
}

static int choke_family_init(struct Qdisc *sch, struct nlattr *opt,
			     struct netlink_ext_ack *extack)
{
	struct choke_sched *q = qdisc_priv(sch);

	choke_flow_key_init(&q->queue.key, TC_CHOKE_FAMILY_KEY_FLOW, false);
	q->queue.rationed = choke_is_under_inner(sch, "tbf");
	q->under_netem = choke_is_under_inner(sch, "netem");
	return choke_family_change(sch, opt, extack) ?:
	       tcf_block_get(&q->block, &q->filters, sch, extack);
}

/* Follows a reset, and follows a failed init too. */
static void choke_family_destroy(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	const struct choke_buffers buffers = {
		.slots = q->queue.ring.slots,
		.auto_table = q->auto_table,
		.offenders = q->offenders,
	};

	tcf_block_put(q->block);
	choke_free_buffers(&buffers);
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
