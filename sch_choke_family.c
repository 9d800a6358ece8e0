// SPDX-License-Identifier: GPL-2.0
/* The CHOKe family of queueing disciplines: flood protection from one FIFO.
 *
 * A flow that floods a link also fills its queue, so an arrival that is of the
 * same flow as a packet drawn from the queue at random is probably part of a
 * flood. The modes differ in when they draw and in what they drop.
 *
 * enqueue: classify, split GSO if asked, and offer each packet to the mode.
 *   The mode gives a verdict and may evict queued packets. choke_offer()
 *   applies both and keeps this qdisc's books; choke_settle() then corrects
 *   the parents', once for the whole arrival.
 *
 * dequeue: take the head. Packets leave in the order in which they came.
 *
 * sch->q.qlen includes a packet that a parent has peeked at or a driver has
 * given back. That packet has left the ring, and no draw can reach it.
 */

#include <linux/module.h>
#include <linux/slab.h>

#include <choke/classes.h>
#include <choke/compat.h>
#include <choke/modes.h>
#include <choke/netlink.h>
#include <choke/sched.h>
#include <choke/segment.h>
#include <choke/stats.h>

#define CREATE_TRACE_POINTS
#include <choke/trace.h>

/* What a change allocates before it takes the lock, or frees afterwards. */
struct choke_buffers {
	struct choke_slot *slots;
	struct choke_auto_table *auto_table;
	struct choke_offenders *offenders;
};

static __always_inline void choke_count_drop(struct Qdisc *sch,
					     struct sk_buff *skb,
					     enum choke_verdict verdict,
					     u32 tag, u32 class)
{
	struct choke_sched *q = qdisc_priv(sch);

	q->counters[class].verdicts[verdict]++;
	qdisc_qstats_drop(sch);
	choke_set_drop_reason(skb, verdict);
	trace_choke_family_verdict(sch, skb, verdict, tag, class);
	if (unlikely(q->offenders) && verdict != CHOKE_OTHER)
		choke_offenders_add(q->offenders, &q->queue.key, skb, tag);
}

/* For a packet that has left the ring without being sent. */
static __always_inline void choke_forget(struct Qdisc *sch, struct sk_buff *skb,
					 struct choke_backlog *lost)
{
	struct choke_sched *q = qdisc_priv(sch);

	qdisc_qlen_dec(sch);
	qdisc_qstats_backlog_dec(sch, skb);
	choke_delay_dropped(&q->delay, skb);
	lost->packets++;
	lost->bytes += qdisc_pkt_len(skb);
}

static noinline struct choke_backlog choke_drop_victims(struct Qdisc *sch,
							struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_backlog lost = {};
	struct sk_buff *skb, *next;

	skb_list_walk_safe(q->queue.victims, skb, next) {
		choke_forget(sch, skb, &lost);
		choke_count_drop(sch, skb, CHOKE_VICTIM, choke_skb_cb(skb)->tag,
				 choke_skb_cb(skb)->class);
		__qdisc_drop(skb, to_free);
	}
	q->queue.victims = NULL;
	choke_note_if_idle(&q->aqm, &q->queue);
	return lost;
}

static bool choke_has_room(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return sch->q.qlen < sch->limit &&
	       q->queue.memory + skb->truesize <= q->memory_limit;
}

static noinline bool choke_try_mark(struct Qdisc *sch, struct sk_buff *skb,
				    u32 class)
{
	struct choke_sched *q = qdisc_priv(sch);

	if (!choke_has_room(sch, skb) || !choke_packet_set_ce(skb))
		return false;

	q->counters[class].verdicts[CHOKE_MARKED]++;
	return true;
}

/* Admit or drop one packet, and tell in lost what the mode evicted for it. */
static __always_inline int choke_offer(struct Qdisc *sch, struct sk_buff *skb,
				       u32 class, struct choke_backlog *lost,
				       struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_arrival arrival = {
		.skb = skb,
		.tag = choke_carried_tag(&q->queue.key, skb),
		.len = qdisc_pkt_len(skb),
		.class = class,
	};
	enum choke_verdict verdict = choke_decide(&q->aqm, &q->queue, &arrival);

	if (q->queue.victims)
		*lost = choke_drop_victims(sch, to_free);

	if (verdict == CHOKE_EARLY)
		qdisc_qstats_overlimit(sch);
	if (verdict == CHOKE_ADMIT && unlikely(!choke_has_room(sch, skb)))
		verdict = CHOKE_NO_ROOM;
	else if (arrival.may_mark && choke_try_mark(sch, skb, class))
		verdict = CHOKE_MARKED;

	if (verdict != CHOKE_ADMIT && verdict != CHOKE_MARKED) {
		choke_count_drop(sch, skb, verdict, arrival.tag, class);
		__qdisc_drop(skb, to_free);
		return verdict == CHOKE_NO_ROOM ? NET_XMIT_DROP : NET_XMIT_CN;
	}

	choke_admit(&q->aqm, &q->queue, &arrival);
	qdisc_qlen_inc(sch);
	qdisc_qstats_backlog_inc(sch, skb);
	choke_delay_enqueued(&q->delay, skb);
	trace_choke_family_verdict(sch, skb, verdict, arrival.tag, class);
	return NET_XMIT_SUCCESS;
}

/* An arrival of len bytes has changed the queue by packets and bytes. Parents
 * add that arrival on SUCCESS and nothing otherwise; tell them the difference.
 *
 * They hear of it before they add, so one that is left with a single packet
 * would see 0 on the way and deactivate its class, which hfsc never undoes.
 * Then the packet takes the place of an old one, and the arrival counts as
 * dropped.
 */
static int choke_settle(struct Qdisc *sch, int status, u32 len, int packets,
			int bytes)
{
	bool was_empty = sch->q.qlen == packets;

	if (status == NET_XMIT_SUCCESS && sch->q.qlen <= (was_empty ? 0 : 1))
		status = NET_XMIT_CN;
	if (status == NET_XMIT_SUCCESS) {
		packets -= 1;
		bytes -= len;
	}

	if ((packets || bytes) && sch->parent != TC_H_ROOT)
		qdisc_tree_reduce_backlog(sch, -packets, -bytes);
	return status;
}

static noinline int choke_enqueue_segments(struct sk_buff *skb,
					   struct Qdisc *sch, u32 class,
					   struct sk_buff **to_free)
{
	netdev_features_t features = netif_skb_features(skb) & ~NETIF_F_GSO_MASK;
	u32 qlen = sch->q.qlen, backlog = sch->qstats.backlog;
	struct sk_buff *segments, *segment, *next;
	u32 len = qdisc_pkt_len(skb);
	int status = NET_XMIT_DROP;

	segments = skb_gso_segment(skb, features);
	if (IS_ERR_OR_NULL(segments)) {
		choke_count_drop(sch, skb, CHOKE_OTHER, 0, class);
		__qdisc_drop(skb, to_free);
		return NET_XMIT_DROP;
	}

	skb_list_walk_safe(segments, segment, next) {
		struct choke_backlog lost;
		int result;

		skb_mark_not_on_list(segment);
		choke_measure_segment(sch, segment);
		result = choke_offer(sch, segment, class, &lost, to_free);
		if (status != NET_XMIT_SUCCESS)
			status = result;
	}
	consume_skb(skb);

	return choke_settle(sch, status, len, sch->q.qlen - qlen,
			    sch->qstats.backlog - backlog);
}

static int choke_family_enqueue(struct sk_buff *skb, struct Qdisc *sch,
				struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_classification found = {};
	struct choke_backlog lost = {};
	int status;
	u32 len;

	if (unlikely(q->classes > 1 || rcu_access_pointer(q->filters))) {
		found = choke_classify(sch, skb);
		if (found.status & __NET_XMIT_BYPASS)
			choke_count_drop(sch, skb, CHOKE_OTHER, 0, found.class);
		if (found.status != NET_XMIT_SUCCESS) {
			__qdisc_drop(skb, to_free);
			return found.status;
		}
	}

	if (q->split_gso && skb_is_gso(skb))
		return choke_enqueue_segments(skb, sch, found.class, to_free);

	status = choke_offer(sch, skb, found.class, &lost, to_free);
	if (likely(!lost.packets))
		return status;

	len = status == NET_XMIT_SUCCESS ? qdisc_pkt_len(skb) : 0;
	return choke_settle(sch, status, len,
			    (status == NET_XMIT_SUCCESS) - lost.packets,
			    len - lost.bytes);
}

static struct sk_buff *choke_family_dequeue(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_slot slot;
	struct sk_buff *skb;

	if (!choke_queue_len(&q->queue))
		return NULL;

	slot = choke_depart(&q->aqm, &q->queue);
	skb = slot.skb;
	qdisc_qlen_dec(sch);
	qdisc_qstats_backlog_dec(sch, skb);
	qdisc_bstats_update(sch, skb);
	if (unlikely(slot.class)) {
		q->sent[slot.class].bytes += qdisc_pkt_len(skb);
		q->sent[slot.class].packets += skb_is_gso(skb) ?
					       skb_shinfo(skb)->gso_segs : 1;
	}
	choke_delay_dequeued(&q->delay, skb);

	/* A driver would send whatever is chained to it. */
	skb_mark_not_on_list(skb);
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
	choke_aqm_reset(&q->aqm, &q->queue);
}

/* The oldest packets go, as they would have waited longest. */
static void choke_enforce_limit(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_backlog lost = {};

	while (sch->q.qlen > sch->limit && choke_queue_len(&q->queue)) {
		struct choke_slot slot = choke_queue_pop(&q->queue);

		choke_forget(sch, slot.skb, &lost);
		choke_count_drop(sch, slot.skb, CHOKE_NO_ROOM, slot.tag, slot.class);
		rtnl_kfree_skbs(slot.skb, slot.skb);
	}
	if (lost.packets) {
		choke_note_if_idle(&q->aqm, &q->queue);
		qdisc_tree_reduce_backlog(sch, lost.packets, lost.bytes);
	}
}

static void choke_free_buffers(const struct choke_buffers *buffers)
{
	kvfree(buffers->slots);
	kvfree(buffers->auto_table);
	kfree(buffers->offenders);
}

/* Any user namespace can ask for these, so they are charged to the caller's
 * memory cgroup, and fail there without waking the OOM killer.
 */
static int choke_alloc_buffers(const struct choke_sched *q,
			       const struct choke_config *config,
			       struct choke_buffers *buffers,
			       struct choke_message *message)
{
	const gfp_t gfp = GFP_KERNEL_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	u32 size = choke_ring_size_for(config->limit);

	if (size != q->queue.ring.mask + 1) {
		buffers->slots = kvmalloc_array(size, sizeof(*buffers->slots), gfp);
		if (!buffers->slots) {
			choke_refuse(message, "no memory for limit %u, which takes %zu bytes",
				     config->limit, size * sizeof(*buffers->slots));
			return -ENOMEM;
		}
	}
	if (config->mode == TC_CHOKE_FAMILY_MODE_AUTO && !q->auto_table) {
		buffers->auto_table = kvzalloc(sizeof(*buffers->auto_table), gfp);
		if (!buffers->auto_table) {
			choke_refuse(message, "no memory for the table of mode auto");
			return -ENOMEM;
		}
	}
	if (config->offenders && !q->offenders) {
		buffers->offenders = kzalloc(sizeof(*buffers->offenders), gfp);
		if (!buffers->offenders) {
			choke_refuse(message, "no memory for the table of offenders");
			return -ENOMEM;
		}
	}
	return 0;
}

static void choke_set_key(struct choke_sched *q, u32 kind, bool nat)
{
	struct choke_flow_key *key = &q->queue.key;

	if (key->kind == kind && key->nat == nat)
		return;

	key->kind = kind;
	key->nat = nat;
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
	choke_aqm_configure(&q->aqm, &q->queue, config, q->auto_table);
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

	choke_flow_key_init(&q->queue.key);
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
