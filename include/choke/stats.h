/* SPDX-License-Identifier: GPL-2.0 */
/* Statistics to netlink. They are copied under the lock, so that a dump is
 * consistent and no 64-bit counter is torn.
 */
#ifndef _CHOKE_STATS_H
#define _CHOKE_STATS_H

#include <net/gen_stats.h>
#include <net/netlink.h>

#include <choke/sched.h>

struct choke_stats {
	struct choke_counters counters;
	u64 average;
	u64 delay;
	u64 memory;
	u64 fair_rate;
	u32 draws;
	u32 offender_count;
	struct choke_offender offenders[CHOKE_OFFENDERS_SHOWN];
};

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
	stats->average = choke_average_now(&q->aqm.average, len);
	stats->delay = sch->q.qlen ? choke_delay_now(&q->delay) : 0;
	stats->memory = q->queue.memory;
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

static int choke_put_stat(struct sk_buff *skb, int type, u64 value)
{
	return nla_put_u64_64bit(skb, type, value, TCA_CHOKE_FAMILY_STATS_PAD);
}

static bool choke_put_counters(struct sk_buff *skb,
			       const struct choke_counters *counters)
{
	const u64 *count = counters->verdicts;

	return choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_MATCHED, count[CHOKE_MATCHED]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_VICTIMS, count[CHOKE_VICTIM]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_EARLY, count[CHOKE_EARLY]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_PDROP, count[CHOKE_NO_ROOM]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_OTHER, count[CHOKE_OTHER]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_MARKED, count[CHOKE_MARKED]);
}

static bool choke_put_gauges(struct sk_buff *skb,
			     const struct choke_stats *stats, u32 mode)
{
	u32 average = (stats->average * TC_CHOKE_FAMILY_PACKET_ONE +
		       CHOKE_AVERAGE_ONE / 2) >> CHOKE_AVERAGE_SHIFT;

	return nla_put_u32(skb, TCA_CHOKE_FAMILY_STATS_AVERAGE, average) ||
	       nla_put_u32(skb, TCA_CHOKE_FAMILY_STATS_DRAWS, stats->draws) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_DELAY,
			      div_u64(stats->delay, NSEC_PER_USEC)) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_MEMORY_USED, stats->memory) ||
	       (mode == TC_CHOKE_FAMILY_MODE_AUTO &&
		choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_FAIR_RATE, stats->fair_rate));
}

static bool choke_put_flow(struct sk_buff *skb, const struct choke_flow *flow,
			   u32 key)
{
	int size = flow->ethertype == htons(ETH_P_IP) ? sizeof(flow->src.ip) :
							sizeof(flow->src.in6);

	if (nla_put_be16(skb, TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE, flow->ethertype))
		return true;
	if (!choke_is_ip(flow->ethertype))
		return false;

	return (key != TC_CHOKE_FAMILY_KEY_DSTHOST &&
		nla_put(skb, TCA_CHOKE_FAMILY_OFFENDER_SRC, size, &flow->src)) ||
	       (key != TC_CHOKE_FAMILY_KEY_SRCHOST &&
		nla_put(skb, TCA_CHOKE_FAMILY_OFFENDER_DST, size, &flow->dst)) ||
	       (key == TC_CHOKE_FAMILY_KEY_FLOW &&
		nla_put_u8(skb, TCA_CHOKE_FAMILY_OFFENDER_PROTOCOL, flow->protocol)) ||
	       (flow->has_ports &&
		(nla_put_be16(skb, TCA_CHOKE_FAMILY_OFFENDER_SPORT, flow->ports.src) ||
		 nla_put_be16(skb, TCA_CHOKE_FAMILY_OFFENDER_DPORT, flow->ports.dst)));
}

static bool choke_put_offenders(struct sk_buff *skb,
				const struct choke_stats *stats, u32 key)
{
	struct nlattr *list = nla_nest_start(skb, TCA_CHOKE_FAMILY_STATS_OFFENDERS);
	u32 i;

	if (!list)
		return true;

	for (i = 0; i < stats->offender_count; i++) {
		const struct choke_offender *offender = &stats->offenders[i];
		struct nlattr *entry = nla_nest_start(skb, i + 1);

		if (!entry ||
		    nla_put_u64_64bit(skb, TCA_CHOKE_FAMILY_OFFENDER_DROPS,
				      offender->drops, TCA_CHOKE_FAMILY_OFFENDER_PAD) ||
		    choke_put_flow(skb, &offender->flow, key))
			return true;
		nla_nest_end(skb, entry);
	}
	nla_nest_end(skb, list);
	return false;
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
	    (q->config.offenders &&
	     choke_put_offenders(skb, &stats, q->config.key))) {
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
	for (verdict = CHOKE_MATCHED; verdict <= CHOKE_OTHER; verdict++)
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
