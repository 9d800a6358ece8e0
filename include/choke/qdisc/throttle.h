/* SPDX-License-Identifier: GPL-2.0 */
/* Holding packets back for the shaper: their length on the wire, the timer, and
 * the parents that allow it.
 */
#ifndef _CHOKE_QDISC_THROTTLE_H
#define _CHOKE_QDISC_THROTTLE_H

#include <linux/tcp.h>
#include <linux/udp.h>

#include <choke/compat.h>
#include <choke/qdisc/parents.h>
#include <choke/qdisc/sched.h>

/* A timer costs more than all else that a packet does here. On a fast link one
 * serves all the packets that fall due within this time.
 */
#define CHOKE_MIN_SLEEP	(50 * NSEC_PER_USEC)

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
static noinline u32 choke_framed_gso_len(const struct choke_framing *framing,
					 const struct sk_buff *skb, u32 link_header)
{
	u32 header = min(choke_gso_header_len(skb), skb->len);
	u32 mss = skb_shinfo(skb)->gso_size, payload = skb->len - header;
	u64 len = (u64)(payload / mss) * choke_framed_len(framing, header + mss, link_header);

	if (payload % mss || !payload)
		len += choke_framed_len(framing, header + payload % mss, link_header);
	return min_t(u64, len, CHOKE_SHAPER_MAX_LEN);
}

static inline u32 choke_wire_len(const struct choke_shaper *shaper,
				 const struct sk_buff *skb)
{
	u32 link_header;

	if (!shaper->framed)
		return min(qdisc_pkt_len(skb), CHOKE_SHAPER_MAX_LEN);

	link_header = max(skb_network_offset(skb), 0);
	if (unlikely(skb_is_gso(skb)))
		return choke_framed_gso_len(&shaper->framing, skb, link_header);
	return choke_framed_len(&shaper->framing, qdisc_pkt_len(skb), link_header);
}

/* A timer that is set for earlier will do, and setting it again is costly. */
static noinline void choke_throttle(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	const struct hrtimer *timer = &q->watchdog.timer;
	u64 wake = max_t(u64, q->shaper.clock, q->shaper.now + CHOKE_MIN_SLEEP);

	if (!hrtimer_is_queued(&q->watchdog.timer) || hrtimer_get_expires(timer) > wake)
		qdisc_watchdog_schedule_ns(&q->watchdog, wake);
}

/* A shaper holds packets and yet gives none. Parents that share a link by turns
 * then stop serving their other classes, or stop for good.
 */
static bool choke_allows_shaper(const struct Qdisc *parent)
{
	static const char *const kinds[] = {
		"mq", "mqprio", "multiq", "prio", "htb", "tbf", "netem",
	};

	return match_string(kinds, ARRAY_SIZE(kinds), parent->ops->id) >= 0;
}

static int choke_check_ancestors(const struct Qdisc *sch,
				 const struct choke_config *config,
				 struct choke_message *message)
{
	if (!config->rate)
		return 0;

	rcu_read_lock();
	do {
		sch = choke_parent(sch);
	} while (sch && choke_allows_shaper(sch));
	rcu_read_unlock();

	/* The RTNL keeps it. */
	if (!sch)
		return 0;
	choke_refuse(message, "rate cannot be used under %s, which expects no shaper below it",
		     sch->ops->id);
	return -EOPNOTSUPP;
}

#endif
