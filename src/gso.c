// SPDX-License-Identifier: GPL-2.0
/* Whether and how to split a GSO packet, and the length that its segments count for. */

#include <linux/tcp.h>
#include <linux/udp.h>

#include <choke/accounting.h>
#include <choke/bypass.h>
#include <choke/gso.h>

/* With split_gso. The papers' modes count packets as they are on the wire, and of a
 * packet that has no room some segments may still fit.
 */
bool choke_may_stay_whole(struct Qdisc *sch, const struct sk_buff *skb)
{
	struct choke_sched *q = qdisc_priv(sch);
	const struct choke_auto_link *link = &q->aqm.automatic.link;

	if (q->aqm.mode != TC_CHOKE_FAMILY_MODE_AUTO || !choke_has_room(sch, skb))
		return false;
	if (choke_is_bypass_sample(sch))
		return true;

	/* A driver without byte queue limits holds as many whole packets as it does
	 * segments, and so dozens of times the delay, unless the shaper keeps it empty.
	 */
	if (netif_tx_queue_stopped(skb_get_tx_queue(qdisc_dev(sch), skb)))
		q->ring_fills = true;
	if (q->ring_fills && link->rate != link->known_rate)
		return false;
	return qdisc_pkt_len(skb) <= link->max_whole;
}

/* A split that fails can leave the packet unfit to send. A clone keeps it whole. */
struct sk_buff *choke_split(struct sk_buff *skb, bool keep_original)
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

void choke_measure_segment(struct Qdisc *sch, struct sk_buff *segment)
{
	/* Only a root has a size table. */
	const struct qdisc_size_table *table =
		rcu_dereference_bh(qdisc_root_bh(sch)->stab);

	qdisc_skb_cb(segment)->pkt_len =
		table ? choke_size_on_wire(table, segment->len) : segment->len;
	choke_count_segments(segment);
}

/* The headers that each segment of a GSO packet will have. */
static u32 choke_gso_header_len(const struct sk_buff *skb)
{
	int offset = skb->encapsulation ? skb_inner_transport_offset(skb) :
		     skb_transport_header_was_set(skb) ? skb_transport_offset(skb) : 0;
	const struct tcphdr *tcp;
	struct tcphdr copy;

	if (offset <= 0)
		return 0;
	if (!skb_is_gso_tcp(skb))
		return offset + sizeof(struct udphdr);
	tcp = skb_header_pointer(skb, offset, sizeof(copy), &copy);
	return offset + (tcp ? __tcp_hdrlen(tcp) : 0);
}

/* gso_segs cannot be trusted in a packet from a guest or a packet socket. */
u32 choke_framed_gso_len(const struct choke_framing *framing, const struct sk_buff *skb,
			 u32 link_header)
{
	u32 header = min(choke_gso_header_len(skb), skb->len);
	u32 mss = skb_shinfo(skb)->gso_size, payload = skb->len - header;
	u64 len = (u64)(payload / mss) * choke_framed_len(framing, header + mss, link_header);

	if (payload % mss || !payload)
		len += choke_framed_len(framing, header + payload % mss, link_header);
	return min_t(u64, len, CHOKE_SHAPER_MAX_LEN);
}
