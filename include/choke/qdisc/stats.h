/* SPDX-License-Identifier: GPL-2.0 */
/* Dumps of statistics. They are copied under the lock, so that a dump is
 * consistent and no 64-bit counter is torn.
 */
#ifndef _CHOKE_QDISC_STATS_H
#define _CHOKE_QDISC_STATS_H

#include <net/gen_stats.h>
#include <net/netlink.h>

#include <choke/config/signatures.h>
#include <choke/config/stats.h>
#include <choke/qdisc/sched.h>

struct choke_class_stats {
	struct choke_counters counters;
	struct choke_backlog backlog;
	struct choke_sent sent;
};

static void choke_read_stats(struct Qdisc *sch, struct choke_stats *stats)
{
	struct choke_sched *q = qdisc_priv(sch);
	u32 len, class, verdict;

	memset(stats, 0, sizeof(*stats));

	sch_tree_lock(sch);
	for (class = 0; class < ARRAY_SIZE(q->counters); class++)
		for (verdict = 0; verdict < CHOKE_VERDICTS; verdict++)
			stats->counters.verdicts[verdict] +=
				q->counters[class].verdicts[verdict];

	len = choke_queue_len(&q->queue);
	stats->average = (choke_average_now(&q->aqm.average, len) * TC_CHOKE_FAMILY_PACKET_ONE +
			  CHOKE_AVERAGE_ONE / 2) >> CHOKE_AVERAGE_SHIFT;
	stats->delay = sch->q.qlen ? choke_delay_now(&q->delay) : 0;
	stats->memory = q->queue.memory;
	stats->express_packets = q->express_packets;
	stats->draws = choke_current_draws(&q->aqm, &q->queue);
	if (q->aqm.mode == TC_CHOKE_FAMILY_MODE_AUTO)
		stats->fair_rate = choke_auto_fair_rate(&q->aqm.automatic);
	if (q->offenders)
		stats->offender_count = choke_offenders_worst(q->offenders,
							      stats->offenders);
	sch_tree_unlock(sch);
}

static void choke_read_class_stats(struct Qdisc *sch, u32 class,
				   struct choke_class_stats *stats)
{
	struct choke_sched *q = qdisc_priv(sch);
	u32 other;

	sch_tree_lock(sch);
	stats->counters = q->counters[class];
	stats->backlog = choke_class_backlog(&q->queue, class);
	stats->sent = q->sent[class];
	if (!class) {
		stats->sent.bytes = u64_stats_read(&sch->bstats.bytes);
		stats->sent.packets = u64_stats_read(&sch->bstats.packets);
		for (other = 1; other < ARRAY_SIZE(q->sent); other++) {
			stats->sent.bytes -= q->sent[other].bytes;
			stats->sent.packets -= q->sent[other].packets;
		}
	}
	sch_tree_unlock(sch);
}

/* Not inlined, so that its copies and those of the offenders share no stack frame. */
static noinline_for_stack bool choke_dump_signatures(struct Qdisc *sch, struct sk_buff *skb)
{
	struct choke_signature_stats stats[CHOKE_MAX_SIGNATURES];
	struct choke_sched *q = qdisc_priv(sch);
	const struct choke_floods *floods;
	u32 count = 0, i;
	u64 now_ns;

	sch_tree_lock(sch);
	floods = q->aqm.automatic.floods;
	now_ns = ktime_get_ns();
	for (i = 0; floods && i < floods->count; i++) {
		const struct choke_signature *signature = &floods->signatures[i];

		if (choke_signature_is_in_force(signature, now_ns))
			stats[count++] = (struct choke_signature_stats) {
				.pattern = signature->pattern,
				.drops = signature->drops,
				.rate = choke_signature_rate(signature, floods, now_ns),
				.age_us = div_u64(now_ns - signature->since_ns, NSEC_PER_USEC),
			};
	}
	sch_tree_unlock(sch);

	return nla_put_u32(skb, TCA_CHOKE_FAMILY_STATS_ACTIVE_SIGNATURES, count) ||
	       (q->config.offenders && choke_put_signatures(skb, stats, count));
}

static int choke_family_dump_stats(struct Qdisc *sch, struct gnet_dump *dump)
{
	const struct choke_sched *q = qdisc_priv(sch);
	struct sk_buff *skb = dump->skb;
	struct choke_stats stats;
	struct nlattr *nest;

	choke_read_stats(sch, &stats);

	nest = nla_nest_start_noflag(skb, TCA_STATS_APP);
	if (!nest || choke_put_counters(skb, &stats.counters) ||
	    choke_put_gauges(skb, &stats, q->config.mode) ||
	    (choke_has_express(&q->config) &&
	     choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_EXPRESS_PACKETS, stats.express_packets)) ||
	    (q->config.offenders &&
	     choke_put_offenders(skb, &stats, q->config.key)) ||
	    (q->config.mode == TC_CHOKE_FAMILY_MODE_AUTO && choke_dump_signatures(sch, skb))) {
		nla_nest_cancel(skb, nest);
		return -EMSGSIZE;
	}
	return nla_nest_end(skb, nest);
}

static int choke_family_dump_class_stats(struct Qdisc *sch, unsigned long minor,
					 struct gnet_dump *dump)
{
	const struct choke_sched *q = qdisc_priv(sch);
	struct gnet_stats_queue queue = {};
	struct gnet_stats_basic_sync sent;
	struct sk_buff *skb = dump->skb;
	struct choke_class_stats stats;
	struct nlattr *nest;
	u32 verdict;

	choke_read_class_stats(sch, minor - 1, &stats);

	gnet_stats_basic_sync_init(&sent);
	u64_stats_set(&sent.bytes, stats.sent.bytes);
	u64_stats_set(&sent.packets, stats.sent.packets);
	queue.qlen = stats.backlog.packets;
	queue.backlog = stats.backlog.bytes;
	for (verdict = 0; verdict < CHOKE_VERDICTS; verdict++)
		if (choke_is_drop(verdict))
			queue.drops += stats.counters.verdicts[verdict];

	if (gnet_stats_copy_basic(dump, NULL, &sent, false) ||
	    gnet_stats_copy_queue(dump, NULL, &queue, queue.qlen))
		return -EMSGSIZE;

	nest = nla_nest_start_noflag(skb, TCA_STATS_APP);
	if (!nest || choke_put_counters(skb, &stats.counters) ||
	    nla_put_u32(skb, TCA_CHOKE_FAMILY_STATS_WEIGHT,
			q->config.weights[minor - 1])) {
		nla_nest_cancel(skb, nest);
		return -EMSGSIZE;
	}
	return nla_nest_end(skb, nest);
}

#endif
