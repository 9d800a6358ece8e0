/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's express lane. */
#ifndef _CHOKE_EXPRESS_H
#define _CHOKE_EXPRESS_H

#include <choke/auto.h>
#include <choke/stream.h>

/* A stray's stream. It is even, unlike any other. */
#define CHOKE_STRAY	2

/* A packet's cost is its length, and as much again for each of these in it. */
#define CHOKE_EXPRESS_SMALL	512	/* bytes */
#define CHOKE_EXPRESS_MAX_LEN	((u32)BIT(14))

/* Spacing is the bytes that the link must send for each unit of cost. */
#define CHOKE_EXPRESS_LANE_SPACING	2
#define CHOKE_EXPRESS_MIN_SPACING	4
#define CHOKE_EXPRESS_MAX_SPACING	64

/* These bound the work for one packet. */
#define CHOKE_MAX_SEARCH	256	/* slots */
#define CHOKE_MAX_PASSING	16	/* packets */

/* Serial numbers are odd, and wrap. */
#define CHOKE_IN_LANE	0

struct choke_order {
	u32 serial;	/* the last one given */
	/* Room to work in, too large for the stack. */
	struct choke_slot *passing[CHOKE_MAX_PASSING];
	struct choke_slot lane[CHOKE_RING_MAX_FRONT];
};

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

/* Flows that collide share one, which can only keep them out of the lane. */
struct choke_express_flow {
	u32 due;	/* when its meter is empty */
	u32 serial;	/* of its last packet to join the queue's tail */
};

struct choke_express_pace {
	u32 spacing;
	u32 burst;	/* these two are in bytes of the link's clock */
	u32 max_debt;
	u32 horizon;	/* a later due lies in the past; max_debt may have been higher */
};

struct choke_express {
	struct choke_express_flow flows[1 << CHOKE_EXPRESS_FLOW_BITS];
	u32 due;		/* when the lane's meter is empty */
	u32 max_debt;		/* the lane's */
	u32 search_due;
	struct choke_express_pace paces[TC_CHOKE_FAMILY_MAX_CLASSES];
	struct choke_order order;
	struct choke_fragments fragments;
};

void choke_express_set_paces(struct choke_express *lane, const struct choke_auto *a);
void choke_express_configure(struct choke_auto *a, struct choke_express *lane,
			     struct choke_queue *queue, bool new_key);
u32 choke_express_stream(struct choke_express *lane, struct choke_queue *queue,
			 const struct sk_buff *skb);
u32 choke_express_enter(struct choke_express *lane, struct choke_queue *queue, u32 now, u32 cost,
			u32 last_serial);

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

/* A long packet delays the rest of the lane, and is seldom urgent itself. */
static inline u32 choke_express_cost(const struct sk_buff *skb)
{
	u32 len = min(qdisc_pkt_len(skb), CHOKE_EXPRESS_MAX_LEN);

	return len + len * len / CHOKE_EXPRESS_SMALL;
}

/* The clock wraps, so a time further ahead than the @most that can be owed lies
 * in the past.
 */
static inline u32 choke_express_debt(u32 due, u32 now, u32 most)
{
	return due - now <= most ? due - now : 0;
}

/* What the lane would owe with a packet of this @cost more. */
static inline u32 choke_express_lane_debt(const struct choke_express *lane, u32 now, u32 cost)
{
	return choke_express_debt(lane->due, now, lane->max_debt) +
	       CHOKE_EXPRESS_LANE_SPACING * cost;
}

/* Charge the newest packet to its flow's meter. Returns how many took the lane. */
static inline u32 choke_express_meter(const struct choke_auto *a, struct choke_express *lane,
				      struct choke_queue *queue,
				      const struct choke_arrival *arrival, u32 stream)
{
	const struct choke_express_pace *pace = &lane->paces[arrival->class];
	struct choke_express_flow *flow = choke_express_flow(lane, stream);
	u32 now = a->link.time, cost = choke_express_cost(arrival->skb);
	u32 debt = choke_express_debt(flow->due, now, pace->horizon);

	flow->due = now + min(debt + pace->spacing * cost, pace->max_debt);
	if (choke_express_lane_debt(lane, now, cost) <= lane->max_debt && debt <= pace->burst &&
	    !a->screened.hold) {
		u32 count = choke_express_enter(lane, queue, now, cost, flow->serial);

		if (count)
			return count;
	}
	flow->serial = lane->order.serial;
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
		stream = choke_express_stream(lane, queue, arrival->skb);
		if (stream == CHOKE_STRAY)
			return 0;
	}
	return choke_express_meter(a, lane, queue, arrival, stream);
}

#endif
