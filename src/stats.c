// SPDX-License-Identifier: GPL-2.0
/* Dumps of statistics. They are copied under the lock, so that a dump is
 * consistent and no 64-bit counter is torn.
 */

#include <linux/etherdevice.h>
#include <net/gen_stats.h>
#include <net/netlink.h>

#include <choke/netlink.h>
#include <choke/packet.h>
#include <choke/sched.h>
#include <choke/stats.h>

/* More than the core appends: its own statistics in two forms, and a warning. */
#define CHOKE_CORE_STATS_SIZE	256

struct choke_stats {
	struct choke_counters counters;
	u64 delay;	/* ns */
	u64 memory;
	u64 fair_rate;
	u64 express_packets;
	u32 average;	/* thousandths of a packet */
	u32 draws;
};

/* What the statistics show of a signature. */
struct choke_signature_stats {
	struct choke_pattern pattern;
	u64 drops;
	u64 rate;
	u64 age_us;
};

struct choke_class_stats {
	struct choke_counters counters;
	struct choke_backlog backlog;
	struct choke_sent sent;
};

static int choke_put_stat(struct sk_buff *skb, int type, u64 value)
{
	return nla_put_u64_64bit(skb, type, value, TCA_CHOKE_FAMILY_STATS_PAD);
}

static bool choke_put_counters(struct sk_buff *skb, const struct choke_counters *counters)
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

static bool choke_put_gauges(struct sk_buff *skb, const struct choke_stats *stats, u32 mode)
{
	return nla_put_u32(skb, TCA_CHOKE_FAMILY_STATS_AVERAGE, stats->average) ||
	       nla_put_u32(skb, TCA_CHOKE_FAMILY_STATS_DRAWS, stats->draws) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_DELAY,
			      div_u64(stats->delay, NSEC_PER_USEC)) ||
	       choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_MEMORY_USED, stats->memory) ||
	       (mode == TC_CHOKE_FAMILY_MODE_AUTO &&
		choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_FAIR_RATE, stats->fair_rate));
}

/* The address is zero if the key ignores it, or if the link has none. */
static bool choke_put_mac(struct sk_buff *skb, int type, const void *address)
{
	return !is_zero_ether_addr(address) && nla_put(skb, type, ETH_ALEN, address);
}

static bool choke_put_flow(struct sk_buff *skb, const struct choke_flow *flow, u32 key)
{
	int size = flow->ethertype == htons(ETH_P_IP) ? sizeof(flow->src.ip) :
							sizeof(flow->src.in6);

	if (key == TC_CHOKE_FAMILY_KEY_NONE)
		return false;
	if (nla_put_be16(skb, TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE, flow->ethertype))
		return true;
	if (!choke_is_ip(flow->ethertype))
		return choke_put_mac(skb, TCA_CHOKE_FAMILY_OFFENDER_SRC_MAC, &flow->src) ||
		       choke_put_mac(skb, TCA_CHOKE_FAMILY_OFFENDER_DST_MAC, &flow->dst);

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

static bool choke_put_prefix(struct sk_buff *skb, int type, int len_type, const u8 *address,
			     const u8 *mask, u32 size)
{
	u32 len = strnlen(mask, size);

	return len && (nla_put(skb, type, size, address) ||
		       (len < size && nla_put_u8(skb, len_type, len * BITS_PER_BYTE)));
}

static bool choke_put_pattern(struct sk_buff *skb, const struct choke_pattern *pattern)
{
	const struct choke_fields *value = &pattern->value, *mask = &pattern->mask;
	bool ipv6 = value->flags & CHOKE_IS_IPV6, ports = value->flags & CHOKE_HAS_PORTS;
	u32 size = ipv6 ? sizeof(struct in6_addr) : sizeof(struct in_addr);

	return nla_put_be16(skb, TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE,
			    htons(ipv6 ? ETH_P_IPV6 : ETH_P_IP)) ||
	       choke_put_prefix(skb, TCA_CHOKE_FAMILY_OFFENDER_SRC,
				TCA_CHOKE_FAMILY_OFFENDER_SRC_LEN, value->src, mask->src, size) ||
	       choke_put_prefix(skb, TCA_CHOKE_FAMILY_OFFENDER_DST,
				TCA_CHOKE_FAMILY_OFFENDER_DST_LEN, value->dst, mask->dst, size) ||
	       (mask->protocol &&
		nla_put_u8(skb, TCA_CHOKE_FAMILY_OFFENDER_PROTOCOL, value->protocol)) ||
	       (ports && mask->ports[0] &&
		nla_put(skb, TCA_CHOKE_FAMILY_OFFENDER_SPORT, sizeof(__be16), value->ports)) ||
	       (ports && mask->ports[2] &&
		nla_put(skb, TCA_CHOKE_FAMILY_OFFENDER_DPORT, sizeof(__be16), value->ports + 2)) ||
	       (mask->length[0] && nla_put_u32(skb, TCA_CHOKE_FAMILY_OFFENDER_LENGTH,
					       get_unaligned_be16(value->length))) ||
	       (value->flags & CHOKE_HAS_TCP_FLAGS &&
		nla_put_u8(skb, TCA_CHOKE_FAMILY_OFFENDER_TCP_FLAGS,
			   value->flags & CHOKE_TCP_FLAGS)) ||
	       (value->flags & CHOKE_IS_FRAGMENT &&
		nla_put_flag(skb, TCA_CHOKE_FAMILY_OFFENDER_FRAGMENT));
}

static int choke_put_figure(struct sk_buff *skb, int type, u64 value)
{
	return nla_put_u64_64bit(skb, type, value, TCA_CHOKE_FAMILY_OFFENDER_PAD);
}

static bool choke_put_signatures(struct sk_buff *skb,
				 const struct choke_signature_stats *signatures, u32 count)
{
	struct nlattr *list = nla_nest_start(skb, TCA_CHOKE_FAMILY_STATS_SIGNATURES);
	u32 i;

	if (!list)
		return true;

	for (i = 0; i < count; i++) {
		struct nlattr *entry = nla_nest_start(skb, i + 1);

		if (!entry || choke_put_pattern(skb, &signatures[i].pattern) ||
		    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_RATE, signatures[i].rate) ||
		    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_AGE, signatures[i].age_us) ||
		    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_DROPS, signatures[i].drops))
			return true;
		nla_nest_end(skb, entry);
	}
	nla_nest_end(skb, list);
	return false;
}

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
	sch_tree_unlock(sch);
}

static void choke_read_class_stats(struct Qdisc *sch, u32 class, struct choke_class_stats *stats)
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

/* A qdisc that fails is tried again in the next buffer of a dump, which is mostly
 * larger. But it would be lost if it failed in an empty buffer, or in a notification.
 * There the list that starts at @start is left out if it @overflowed.
 */
static bool choke_end_list(struct sk_buff *skb, const void *start, bool overflowed)
{
	if (!overflowed && skb_tailroom(skb) >= CHOKE_CORE_STATS_SIZE)
		return false;
	nlmsg_trim(skb, start);
	return nlmsg_hdr(skb)->nlmsg_flags & NLM_F_MULTI && !choke_is_first_message(skb);
}

/* The notice of a qdisc's removal must leave room for the one that replaces it. */
static bool choke_wants_lists(const struct choke_sched *q, const struct sk_buff *skb)
{
	return q->config.offenders && nlmsg_hdr(skb)->nlmsg_type != RTM_DELQDISC;
}

/* Not inlined, so that its copies and those of the offenders share no stack frame. */
static noinline_for_stack bool choke_dump_signatures(struct Qdisc *sch, struct sk_buff *skb)
{
	struct choke_signature_stats stats[CHOKE_MAX_SIGNATURES];
	struct choke_sched *q = qdisc_priv(sch);
	const struct choke_floods *floods;
	u32 count = 0, i;
	void *start;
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

	if (nla_put_u32(skb, TCA_CHOKE_FAMILY_STATS_ACTIVE_SIGNATURES, count))
		return true;
	start = skb_tail_pointer(skb);
	return choke_wants_lists(q, skb) &&
	       choke_end_list(skb, start, choke_put_signatures(skb, stats, count));
}

static bool choke_put_flood(struct sk_buff *skb, int type, const struct choke_flood *flood,
			    u64 number, bool ongoing, bool with_fields)
{
	struct nlattr *nest = nla_nest_start(skb, type);

	if (!nest || choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_NUMBER, number) ||
	    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_START,
			     div_u64(flood->start_real_ns, NSEC_PER_USEC)) ||
	    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_DURATION,
			     div_u64(flood->last_ns - flood->start_ns, NSEC_PER_USEC)) ||
	    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_PEAK_RATE, flood->peak_rate) ||
	    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_DROPS, flood->drops) ||
	    (ongoing && (nla_put_flag(skb, TCA_CHOKE_FAMILY_OFFENDER_ONGOING) ||
			 choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_RATE, flood->rate))) ||
	    (with_fields && choke_put_pattern(skb, &flood->pattern)))
		return true;
	nla_nest_end(skb, nest);
	return false;
}

/* From the flood @number down. They no longer change, and so are copied one by one. */
static noinline_for_stack bool choke_put_past_floods(struct Qdisc *sch, struct sk_buff *skb,
						     u64 number)
{
	struct nlattr *list = nla_nest_start(skb, TCA_CHOKE_FAMILY_STATS_PAST_FLOODS);
	const struct choke_sched *q = qdisc_priv(sch);
	struct choke_flood flood;
	u32 rank;

	if (!list)
		return true;

	for (rank = 1; rank <= CHOKE_PAST_FLOODS; rank++, number--) {
		bool kept;

		sch_tree_lock(sch);
		kept = choke_flood_log_read(&q->auto_memory->flood_log, number, ktime_get_ns(),
					    &flood);
		sch_tree_unlock(sch);
		if (!kept)
			break;
		if (choke_put_flood(skb, rank, &flood, number, false, true))
			return true;
	}
	nla_nest_end(skb, list);
	return false;
}

/* Sets @ended to how many floods have. */
static noinline_for_stack bool choke_dump_floods(struct Qdisc *sch, struct sk_buff *skb, u64 *ended)
{
	const struct choke_sched *q = qdisc_priv(sch);
	const struct choke_flood_log *log = &q->auto_memory->flood_log;
	struct choke_flood last;
	u64 count, now_ns;
	bool ongoing;

	sch_tree_lock(sch);
	now_ns = ktime_get_ns();
	count = log->count;
	ongoing = choke_flood_log_is_ongoing(log, now_ns);
	choke_flood_log_read(log, count, now_ns, &last);
	sch_tree_unlock(sch);

	*ended = count - ongoing;
	return choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_FLOODS, count) ||
	       (count && choke_put_flood(skb, TCA_CHOKE_FAMILY_STATS_LAST_FLOOD, &last, count,
					 ongoing, false));
}

static bool choke_dump_past_floods(struct Qdisc *sch, struct sk_buff *skb, u64 ended)
{
	void *start = skb_tail_pointer(skb);

	return choke_wants_lists(qdisc_priv(sch), skb) &&
	       choke_end_list(skb, start, choke_put_past_floods(sch, skb, ended));
}

static noinline_for_stack bool choke_put_outer(struct sk_buff *skb,
					       const struct choke_fields *fields)
{
	struct nlattr *nest = nla_nest_start(skb, TCA_CHOKE_FAMILY_OFFENDER_OUTER);
	struct choke_pattern pattern = { .value = *fields };

	memset(&pattern.mask, 0xff, sizeof(pattern.mask));
	memset(pattern.mask.length, 0, sizeof(pattern.mask.length));
	pattern.value.flags &= CHOKE_IS_IPV6 | CHOKE_HAS_PORTS;
	if (!nest || choke_put_pattern(skb, &pattern))
		return true;
	nla_nest_end(skb, nest);
	return false;
}

static noinline_for_stack bool choke_put_offenders(struct Qdisc *sch, struct sk_buff *skb)
{
	struct nlattr *list = nla_nest_start(skb, TCA_CHOKE_FAMILY_STATS_OFFENDERS);
	struct choke_offender worst[CHOKE_OFFENDERS_SHOWN];
	struct choke_sched *q = qdisc_priv(sch);
	u32 count, i;

	if (!list)
		return true;

	sch_tree_lock(sch);
	count = choke_offenders_worst(q->offenders, worst);
	sch_tree_unlock(sch);

	for (i = 0; i < count; i++) {
		struct nlattr *entry = nla_nest_start(skb, i + 1);

		if (!entry ||
		    choke_put_figure(skb, TCA_CHOKE_FAMILY_OFFENDER_DROPS, worst[i].drops) ||
		    choke_put_flow(skb, &worst[i].flow, q->config.key) ||
		    (worst[i].has_outer && q->config.key != TC_CHOKE_FAMILY_KEY_NONE &&
		     choke_put_outer(skb, &worst[i].outer)))
			return true;
		nla_nest_end(skb, entry);
	}
	nla_nest_end(skb, list);
	return false;
}

static bool choke_dump_offenders(struct Qdisc *sch, struct sk_buff *skb)
{
	void *start = skb_tail_pointer(skb);

	return choke_wants_lists(qdisc_priv(sch), skb) &&
	       choke_end_list(skb, start, choke_put_offenders(sch, skb));
}

/* The lists come last, and what is happening now before what is past. */
int choke_family_dump_stats(struct Qdisc *sch, struct gnet_dump *dump)
{
	const struct choke_sched *q = qdisc_priv(sch);
	bool is_auto = q->config.mode == TC_CHOKE_FAMILY_MODE_AUTO;
	struct sk_buff *skb = dump->skb;
	struct choke_stats stats;
	struct nlattr *nest;
	u64 ended = 0;

	choke_read_stats(sch, &stats);

	nest = nla_nest_start_noflag(skb, TCA_STATS_APP);
	if (!nest || choke_put_counters(skb, &stats.counters) ||
	    choke_put_gauges(skb, &stats, q->config.mode) ||
	    (choke_has_express(&q->config) &&
	     choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_EXPRESS_PACKETS, stats.express_packets)) ||
	    (choke_has_ack_filter(&q->config) &&
	     choke_put_stat(skb, TCA_CHOKE_FAMILY_STATS_ACKS_FILTERED,
			    stats.counters.verdicts[CHOKE_DROP_ACK])) ||
	    (is_auto && (choke_dump_floods(sch, skb, &ended) || choke_dump_signatures(sch, skb))) ||
	    choke_dump_offenders(sch, skb) ||
	    (is_auto && choke_dump_past_floods(sch, skb, ended))) {
		nla_nest_cancel(skb, nest);
		return -EMSGSIZE;
	}
	return nla_nest_end(skb, nest);
}

int choke_family_dump_class_stats(struct Qdisc *sch, unsigned long minor, struct gnet_dump *dump)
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
			choke_class_weight(&q->config, minor - 1))) {
		nla_nest_cancel(skb, nest);
		return -EMSGSIZE;
	}
	return nla_nest_end(skb, nest);
}
