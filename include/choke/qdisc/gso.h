/* SPDX-License-Identifier: GPL-2.0 */
/* Splitting a GSO packet, and the length that each segment counts for. */
#ifndef _CHOKE_QDISC_GSO_H
#define _CHOKE_QDISC_GSO_H

#include <choke/compat.h>

/* A split that fails can leave the packet unfit to send. A clone keeps it whole. */
static struct sk_buff *choke_split(struct sk_buff *skb, bool keep_original)
{
	netdev_features_t features = netif_skb_features(skb) & ~NETIF_F_GSO_MASK;
	struct sk_buff *clone, *segments;

	if (!keep_original)
		return skb_gso_segment(skb, features);

	clone = skb_clone(skb, GFP_ATOMIC);
	if (!clone)
		return ERR_PTR(-ENOMEM);
	segments = skb_gso_segment(clone, features);
	consume_skb(clone);
	return segments;
}

/* What tc-stab(8) describes. The kernel's own function is not for modules. */
static u32 choke_size_on_wire(const struct qdisc_size_table *table, u32 len)
{
	const struct tc_sizespec *spec = &table->szopts;
	s64 size = (s64)len + spec->overhead;

	if (spec->tsize) {
		u32 cell = max_t(s64, size + spec->cell_align, 0) >> spec->cell_log;

		size = (s64)(cell / spec->tsize) * table->data[spec->tsize - 1] +
		       table->data[cell % spec->tsize];
		size = min_t(s64, size, SZ_1M) << spec->size_log;
	}
	return clamp_t(s64, size, 1, SZ_1M);
}

static void choke_measure_segment(struct Qdisc *sch, struct sk_buff *segment)
{
	/* Only a root has a size table. */
	const struct qdisc_size_table *table =
		rcu_dereference_bh(qdisc_root_bh(sch)->stab);

	qdisc_skb_cb(segment)->pkt_len =
		table ? choke_size_on_wire(table, segment->len) : segment->len;
	choke_count_segments(segment);
}

#endif
