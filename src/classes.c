// SPDX-License-Identifier: GPL-2.0
/* Classes. They share the one FIFO, exist by weights or diffserv alone and take no
 * child qdisc. Users number them from 1, the packet path from 0.
 */

#include <choke/accounting.h>
#include <choke/classes.h>
#include <choke/packet.h>
#include <choke/stats.h>

static bool choke_class_exists(const struct choke_sched *q, u32 minor)
{
	return minor >= 1 && minor <= q->classes;
}

static u32 choke_dscp_minor(const struct choke_config *config, const struct sk_buff *skb)
{
	const struct choke_diffserv *diffserv = choke_diffserv_of(config);
	int dsfield = choke_packet_dsfield(skb);

	if (dsfield >= 0 && config->dscp[dsfield >> 2])
		return config->dscp[dsfield >> 2];
	if (!diffserv)
		return config->default_class;

	if (dsfield >= 0)
		return choke_diffserv_minor(diffserv, dsfield >> 2);
	return choke_diffserv_minor(diffserv, skb_protocol(skb, true) == htons(ETH_P_ARP) ?
					      CHOKE_DSCP_CS7 : 0);
}

static u32 choke_unfiltered_minor(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct choke_sched *q = qdisc_priv(sch);
	u32 mask = q->config.fwmark;

	if (q->classes == 1)
		return 1;
	if (skb->mark & mask && q->config.mode == TC_CHOKE_FAMILY_MODE_AUTO &&
	    choke_class_exists(q, (skb->mark & mask) >> __ffs(mask)))
		return (skb->mark & mask) >> __ffs(mask);
	if (TC_H_MAJ(skb->priority) == sch->handle &&
	    choke_class_exists(q, TC_H_MIN(skb->priority)))
		return TC_H_MIN(skb->priority);
	return choke_dscp_minor(&q->config, skb);
}

/* Filters run in every mode, for the sake of their actions. A packet that they
 * drop or take is gone on return.
 */
struct choke_classification choke_classify(struct Qdisc *sch, struct sk_buff *skb,
					   struct sk_buff **to_free)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct tcf_proto *filters = rcu_dereference_bh(q->filters);
	struct choke_classification found = { .status = NET_XMIT_SUCCESS };
	struct tcf_result result = {};
	int action = TC_ACT_UNSPEC;
	u32 minor;

	if (filters)
		action = tcf_classify_qdisc(skb, filters, &result, false);

	switch (action) {
	case TC_ACT_STOLEN:
	case TC_ACT_QUEUED:
	case TC_ACT_TRAP:
		__qdisc_drop(skb, to_free);
		fallthrough;
	case TC_ACT_CONSUMED:
		found.status = NET_XMIT_SUCCESS | __NET_XMIT_STOLEN;
		return found;
	}

	minor = TC_H_MIN(result.classid);
	if (action < 0 || !choke_class_exists(q, minor))
		minor = choke_unfiltered_minor(sch, skb);
	found.class = minor - 1;

	if (action == TC_ACT_SHOT) {
		choke_count_drop(sch, skb, CHOKE_DROP_FILTER, 0, found.class);
		__qdisc_drop(skb, to_free);
		found.status = NET_XMIT_SUCCESS | __NET_XMIT_BYPASS;
	} else if (q->config.wash) {
		choke_packet_wash(skb);
	}
	return found;
}

static u32 choke_visible_classes(struct Qdisc *sch)
{
	const struct choke_sched *q = qdisc_priv(sch);

	if (!choke_mode_uses(&q->config, TCA_CHOKE_FAMILY_WEIGHTS))
		return 0;
	return choke_class_count(&q->config);
}

static unsigned long choke_family_find(struct Qdisc *sch, u32 classid)
{
	u32 minor = TC_H_MIN(classid);

	return minor <= choke_visible_classes(sch) ? minor : 0;
}

static struct Qdisc *choke_family_leaf(struct Qdisc *sch, unsigned long minor)
{
	return NULL;
}

static void choke_family_walk(struct Qdisc *sch, struct qdisc_walker *walker)
{
	u32 minor;

	for (minor = 1; !walker->stop && minor <= choke_visible_classes(sch); minor++)
		tc_qdisc_stats_dump(sch, minor, walker);
}

static struct tcf_block *choke_family_tcf_block(struct Qdisc *sch, unsigned long minor,
						struct netlink_ext_ack *extack)
{
	const struct choke_sched *q = qdisc_priv(sch);

	if (!minor)
		return q->block;

	NL_SET_ERR_MSG(extack, "filters attach to the choke_family qdisc, not to its classes");
	return NULL;
}

/* Filters hold no class, so weights can change under them. */
static unsigned long choke_family_bind(struct Qdisc *sch, unsigned long parent, u32 classid)
{
	return 0;
}

static void choke_family_unbind(struct Qdisc *sch, unsigned long minor)
{
}

static int choke_family_dump_class(struct Qdisc *sch, unsigned long minor, struct sk_buff *skb,
				   struct tcmsg *tcm)
{
	tcm->tcm_handle |= TC_H_MIN(minor);
	return 0;
}

const struct Qdisc_class_ops choke_family_class_ops = {
	.find		= choke_family_find,
	.leaf		= choke_family_leaf,
	.walk		= choke_family_walk,
	.tcf_block	= choke_family_tcf_block,
	.bind_tcf	= choke_family_bind,
	.unbind_tcf	= choke_family_unbind,
	.dump		= choke_family_dump_class,
	.dump_stats	= choke_family_dump_class_stats,
};
