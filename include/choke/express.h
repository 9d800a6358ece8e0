/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's express lane. */
#ifndef _CHOKE_EXPRESS_H
#define _CHOKE_EXPRESS_H

#include <choke/auto.h>
#include <choke/stream.h>

/* A stray's stream. It is even, unlike any other. */
#define CHOKE_STRAY	2

/* Short packets also pass the long ones in the lane. */
#define CHOKE_EXPRESS_SHORT	512	/* bytes */
#define CHOKE_EXPRESS_MAX_LEN	((u32)BIT(14))

/* Spacing is the bytes that the link must send for so many of a flow's. Short packets
 * count on a 64th of the link: the fair rate collapses for a moment when a flood starts or
 * the capacity falls, just when a call needs the lane.
 */
#define CHOKE_EXPRESS_SPACING_ONE	16
#define CHOKE_EXPRESS_MIN_SPACING	(2 * CHOKE_EXPRESS_SPACING_ONE)
#define CHOKE_EXPRESS_SHORT_SPACING	(64 * CHOKE_EXPRESS_SPACING_ONE)	/* at most */
#define CHOKE_EXPRESS_MAX_SPACING	(1024 * CHOKE_EXPRESS_SPACING_ONE)

/* In a flow's bytes: how far it may run ahead, as when a radio bunches its packets, and
 * how much more it can owe.
 */
#define CHOKE_EXPRESS_BURST	3072
#define CHOKE_EXPRESS_MEMORY	(2 * CHOKE_EXPRESS_BURST)

/* These bound the work for one packet. */
#define CHOKE_MAX_SEARCH	256	/* slots */
#define CHOKE_MAX_PASSING	16	/* packets */

struct choke_order {
	u32 serial;	/* the last one given; they are odd, and wrap */
	/* Room to work in, too large for the stack. */
	struct choke_slot *passing[CHOKE_MAX_PASSING];
	struct choke_slot lane[CHOKE_RING_MAX_FRONT];
};

/* Fragments follow the first at once as a rule, and one that is forgotten costs no order. */
#define CHOKE_DATAGRAM_BITS	6
#define CHOKE_STRAY_BITS	10

struct choke_datagram {
	u32 tag;
	u32 stream;
};

struct choke_fragments {
	/* These two are serial numbers. */
	u32 last_unread;
	u32 last_stray;
	struct choke_datagram datagrams[1 << CHOKE_DATAGRAM_BITS];
	u32 strays[1 << CHOKE_STRAY_BITS];	/* the last one's serial, by hosts */
};

#define CHOKE_EXPRESS_FLOW_BITS	12

/* A flow has two, as in a count-min sketch, and goes by the one that holds it back less.
 * So a bulk flow that shares one of them does not keep it out of the lane.
 */
struct choke_express_flow {
	u32 due;	/* when its meter is empty */
	u32 serial;	/* of its last packet to join the queue's tail */
};

/* Dues and debts are in bytes of the link's clock. */
struct choke_express {
	struct choke_express_flow flows[1 << CHOKE_EXPRESS_FLOW_BITS];
	u32 spacings[TC_CHOKE_FAMILY_MAX_CLASSES];
	u32 shares[TC_CHOKE_FAMILY_MAX_CLASSES];	/* the classes' own, but steadier */
	/* Decaying sums: the long packets that were under their share, and the link's bytes. */
	u64 wanted, span;
	u32 burst, memory;	/* what the target adds to each flow's */
	u32 max_lead;		/* the most that a long packet's flow may owe */
	u32 due;		/* when the lane's meter is empty */
	u32 short_due;		/* and that of its short packets */
	u32 max_debt;		/* at which either refuses */
	u32 search_due;
	struct choke_order order;
	struct choke_fragments fragments;
};

void choke_express_end_round(struct choke_express *lane, const struct choke_auto *a,
			     const struct choke_auto_round *round);
void choke_express_configure(struct choke_auto *a, struct choke_express *lane,
			     struct choke_queue *queue, bool new_key);
u32 choke_express_stream(struct choke_express *lane, struct choke_queue *queue,
			 const struct sk_buff *skb, u32 now);
u32 choke_express_enter(struct choke_express *lane, struct choke_queue *queue, u32 now,
			u32 debt, u32 last_serial);
u32 choke_express_retry(const struct choke_auto *a, struct choke_queue *queue,
			const struct sk_buff *skb, u32 class);

/* In the lane a packet has an even rank in place of its serial number. */
static inline bool choke_is_in_lane(const struct sk_buff *skb)
{
	return !(choke_skb_cb(skb)->serial & 1);
}

static inline u32 choke_order_number(struct choke_order *order, struct sk_buff *skb)
{
	order->serial += 2;
	choke_skb_cb(skb)->serial = order->serial;
	return order->serial;
}

static inline struct choke_express_flow *choke_express_flow(struct choke_express *lane, u32 tag)
{
	return &lane->flows[tag >> (32 - CHOKE_EXPRESS_FLOW_BITS)];
}

static inline struct choke_express_flow *choke_express_twin(struct choke_express *lane, u32 tag)
{
	return &lane->flows[(tag >> 1) % ARRAY_SIZE(lane->flows)];
}

/* A packet of @stream with this @serial stays behind the lane. */
static inline void choke_express_note_wait(struct choke_express *lane, u32 stream, u32 serial)
{
	choke_express_flow(lane, stream)->serial = serial;
	choke_express_twin(lane, stream)->serial = serial;
}

/* The clock wraps, so a time further ahead than the @most that can be owed lies
 * in the past.
 */
static inline u32 choke_express_debt(u32 due, u32 now, u32 most)
{
	return due - now <= most ? due - now : 0;
}

/* The spacing of a flow at a little under its fair rate. */
static inline u32 choke_express_spacing(const struct choke_auto *a, u32 class, u32 len)
{
	u32 spacing = a->express->spacings[class];

	if (unlikely(a->hosts))
		spacing = spacing * CHOKE_AUTO_ONE / a->fraction;
	if (len <= CHOKE_EXPRESS_SHORT)
		return clamp_t(u32, spacing, CHOKE_EXPRESS_MIN_SPACING,
			       CHOKE_EXPRESS_SHORT_SPACING);
	return clamp_t(u32, spacing, CHOKE_EXPRESS_MIN_SPACING, CHOKE_EXPRESS_MAX_SPACING);
}

static inline u32 choke_express_burst(u32 spacing)
{
	return spacing * (CHOKE_EXPRESS_BURST / CHOKE_EXPRESS_SPACING_ONE);
}

static inline u32 choke_express_max_debt(const struct choke_express *lane, u32 spacing)
{
	return choke_express_burst(spacing) * (1 + CHOKE_EXPRESS_MEMORY / CHOKE_EXPRESS_BURST) +
	       lane->memory;
}

/* Charge the newest packet to its flow's meter. Returns how many took the lane. */
static inline u32 choke_express_meter(const struct choke_auto *a, struct choke_express *lane,
				      struct choke_queue *queue,
				      const struct choke_arrival *arrival, u32 stream)
{
	u32 len = min_t(u32, qdisc_pkt_len(arrival->skb), U16_MAX), now = a->link.time;
	struct choke_express_flow *flow = choke_express_flow(lane, stream);
	struct choke_express_flow *twin = choke_express_twin(lane, stream);
	u32 spacing = choke_express_spacing(a, arrival->class, len);
	u32 burst = choke_express_burst(spacing), max_debt = choke_express_max_debt(lane, spacing);
	/* The most that can be owed may have been higher. */
	u32 flow_debt = choke_express_debt(flow->due, now, 2 * max_debt);
	u32 twin_debt = choke_express_debt(twin->due, now, 2 * max_debt);
	u32 debt = min(flow_debt, twin_debt);
	u32 next = min(debt + spacing * len / CHOKE_EXPRESS_SPACING_ONE, max_debt);

	flow->due = now + max(flow_debt, next);
	twin->due = now + max(twin_debt, next);
	if (debt <= burst + lane->burst && !a->screened.hold &&
	    (len <= CHOKE_EXPRESS_SHORT ||
	     (debt <= lane->max_lead && len <= CHOKE_EXPRESS_MAX_LEN))) {
		u32 newest = lane->order.serial;
		u32 last = newest - max(newest - flow->serial, newest - twin->serial);
		u32 count = choke_express_enter(lane, queue, now, debt, last);

		if (count)
			return count;
	}
	choke_express_note_wait(lane, stream, lane->order.serial);
	return 0;
}

/* For each packet, once it is at the tail. Returns how many took the lane. */
static inline u32 choke_express_admitted(const struct choke_auto *a, struct choke_queue *queue,
					 const struct choke_arrival *arrival)
{
	struct choke_express *lane = a->express;
	u32 serial = choke_order_number(&lane->order, arrival->skb), stream = 0;

	if (likely(choke_queue_len(queue) > 2)) {
		stream = choke_plain_ipv4_stream(&queue->key, arrival->skb);
	} else if (choke_queue_len(queue) == 1) {
		choke_skb_cb(arrival->skb)->stream = 0;
		lane->fragments.last_unread = serial;
		return 0;
	}

	if (likely(stream)) {
		choke_skb_cb(arrival->skb)->stream = stream;
	} else {
		stream = choke_express_stream(lane, queue, arrival->skb, a->link.time);
		if (stream == CHOKE_STRAY)
			return 0;
	}
	return choke_express_meter(a, lane, queue, arrival, stream);
}

#endif
