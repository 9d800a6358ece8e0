/* SPDX-License-Identifier: GPL-2.0 */
/* Every difference between kernels. Kbuild probes for the CHOKE_HAVE names. */
#ifndef _CHOKE_COMPAT_H
#define _CHOKE_COMPAT_H

#include <linux/netlink.h>
#include <net/pkt_cls.h>
#include <net/pkt_sched.h>

#ifndef CHOKE_HAVE_STATS_WALKER
#error "sch_choke_family needs Linux 6.1 or later"
#endif

#if !IS_ENABLED(CONFIG_NET_SCHED)
#error "sch_choke_family needs a kernel with CONFIG_NET_SCHED"
#endif

#ifdef CHOKE_HAVE_GSO_HEADER
#include <net/gso.h>
#endif

#include <choke/verdict.h>

#ifndef __flatten
#define __flatten	__attribute__((flatten))
#endif

#ifndef MODULE_ALIAS_NET_SCH
#define MODULE_ALIAS_NET_SCH(id)	MODULE_ALIAS("net-sch-" id)
#endif

#ifndef CHOKE_HAVE_QLEN_HELPERS
static inline void qdisc_qlen_inc(struct Qdisc *sch)
{
	sch->q.qlen++;
}

static inline void qdisc_qlen_dec(struct Qdisc *sch)
{
	sch->q.qlen--;
}
#endif

#ifndef CHOKE_HAVE_CLASSIFY_QDISC
static inline int tcf_classify_qdisc(struct sk_buff *skb,
				     const struct tcf_proto *filters,
				     struct tcf_result *result, bool compat)
{
	int action = tcf_classify(skb, NULL, filters, result, compat);

	/* No one would carry the redirect out. */
	return action == TC_ACT_REDIRECT ? TC_ACT_SHOT : action;
}
#endif

static inline void choke_count_segments(struct sk_buff *segment)
{
#ifdef CHOKE_HAVE_PKT_SEGS
	qdisc_skb_cb(segment)->pkt_segs = skb_is_gso(segment) ?
					  skb_shinfo(segment)->gso_segs : 1;
#endif
}

/* Without a finer reason a packet keeps the one it came with: QDISC_DROP, or
 * a filter's. Where qdiscs have reasons of their own, GSO writes over that one.
 */
static inline void choke_set_drop_reason(struct sk_buff *skb,
					 enum choke_verdict verdict)
{
#if defined(CHOKE_HAVE_QDISC_REASONS)
	if (verdict == CHOKE_DROP_EARLY)
		tcf_set_qdisc_drop_reason(skb, QDISC_DROP_CONGESTED);
	else if (verdict == CHOKE_DROP_OVERLIMIT)
		tcf_set_qdisc_drop_reason(skb, QDISC_DROP_OVERLIMIT);
	else if (verdict == CHOKE_DROP_BAD_GSO)
		tcf_set_qdisc_drop_reason(skb, QDISC_DROP_GENERIC);
	else if (choke_counter_of(verdict) != CHOKE_COUNT_OTHER)
		tcf_set_qdisc_drop_reason(skb, QDISC_DROP_FLOOD_PROTECTION);
#elif defined(CHOKE_HAVE_SKB_REASONS)
	if (verdict == CHOKE_DROP_OVERLIMIT)
		tcf_set_drop_reason(skb, SKB_DROP_REASON_QDISC_OVERLIMIT);
	else if (choke_counter_of(verdict) != CHOKE_COUNT_OTHER)
		tcf_set_drop_reason(skb, SKB_DROP_REASON_QDISC_CONGESTED);
#endif
}

#ifndef CHOKE_HAVE_EXTACK_BUFFER
__printf(2, 3) void choke_format_extack(struct netlink_ext_ack *extack, const char *format, ...);
#define NL_SET_ERR_MSG_FMT	choke_format_extack
#endif

/* Older policies point to a range without const, though nothing writes to it. */
#define CHOKE_POLICY_RANGE(pointer)	((struct netlink_range_validation *)(pointer))

#endif
