/* SPDX-License-Identifier: GPL-2.0 */
/* A snapshot of the statistics, and its netlink attributes. */
#ifndef _CHOKE_CONFIG_STATS_H
#define _CHOKE_CONFIG_STATS_H

#include <net/netlink.h>

#include <choke/flow/offenders.h>
#include <choke/queue/verdict.h>

struct choke_counters {
	u64 verdicts[CHOKE_VERDICTS];	/* admissions are not counted */
};

struct choke_stats {
	struct choke_counters counters;
	u64 delay;	/* ns */
	u64 memory;
	u64 fair_rate;
	u64 express_packets;
	u32 average;	/* thousandths of a packet */
	u32 draws;
	u32 offender_count;
	struct choke_offender offenders[CHOKE_OFFENDERS_SHOWN];
};

static int choke_put_stat(struct sk_buff *skb, int type, u64 value)
{
	return nla_put_u64_64bit(skb, type, value, TCA_CHOKE_FAMILY_STATS_PAD);
}

static bool choke_put_counters(struct sk_buff *skb,
			       const struct choke_counters *counters)
{
	u64 count[CHOKE_COUNTERS] = {};
	u32 verdict;

	for (verdict = 0; verdict < CHOKE_VERDICTS; verdict++)
		count[choke_counter_of(verdict)] += counters->verdicts[verdict];

	return choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_MATCHED, count[CHOKE_COUNT_MATCHED]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_VICTIMS, count[CHOKE_COUNT_VICTIMS]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_EARLY, count[CHOKE_COUNT_EARLY]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_PDROP, count[CHOKE_COUNT_PDROP]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_OTHER, count[CHOKE_COUNT_OTHER]) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_MARKED, count[CHOKE_COUNT_MARKED]);
}

static bool choke_put_gauges(struct sk_buff *skb,
			     const struct choke_stats *stats, u32 mode)
{
	return nla_put_u32(skb, TCA_CHOKE_FAMILY_STATS_AVERAGE, stats->average) ||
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

#endif
