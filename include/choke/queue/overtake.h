/* SPDX-License-Identifier: GPL-2.0 */
/* Moving a packet to the front of the ring without reordering its stream.
 *
 * Packets that have been moved form a lane at the head, in the order of their
 * moves. The rest bear rising serial numbers, so the number of a stream's last
 * packet tells whether the stream can have any among them. If so they are looked
 * for, and move too. Otherwise a stream that had once joined the queue would stay
 * in it for as long as its packets came closer together than the queue's delay.
 */
#ifndef _CHOKE_QUEUE_OVERTAKE_H
#define _CHOKE_QUEUE_OVERTAKE_H

#include <choke/kernel.h>
#include <choke/queue/queue.h>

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

static inline u32 choke_order_number(struct choke_order *order, struct sk_buff *skb)
{
	order->serial += 2;
	choke_skb_cb(skb)->serial = order->serial;
	return order->serial;
}

static inline u32 choke_serial_at(const struct choke_ring *ring, u32 position)
{
	return choke_skb_cb(choke_ring_at(ring, position)->skb)->serial;
}

static inline u32 choke_next_live(const struct choke_ring *ring, u32 position)
{
	const struct choke_slot *next = choke_ring_at(ring, position + 1);

	return position + 1 + (next->skb ? 0 : next->run);
}

/* The first position behind the lane. The newest packet must not be in the lane,
 * here and below.
 */
static inline u32 choke_lane_end(const struct choke_ring *ring)
{
	u32 position = ring->head;

	while (choke_serial_at(ring, position) == CHOKE_IN_LANE)
		position = choke_next_live(ring, position);
	return position;
}

/* Might the newest packet's stream have others behind the lane, where the first has
 * @oldest_serial? @last_serial is that of its last one to stay there, or of any
 * later packet.
 */
static inline bool choke_order_may_wait(const struct choke_order *order, u32 oldest_serial,
					u32 last_serial)
{
	return last_serial - oldest_serial < order->serial - oldest_serial;
}

/* Lists in order->passing the packets of the newest one's stream that are behind
 * the lane, itself last. Returns their number, or 0 if they are too many.
 */
static inline u32 choke_find_passing(struct choke_order *order, struct choke_queue *queue)
{
	u32 stream = choke_skb_cb(choke_tail(queue)->skb)->stream, count = 0, position;
	struct choke_ring *ring = &queue->ring;

	for (position = choke_lane_end(ring); position != ring->tail; position++) {
		struct choke_slot *slot = choke_ring_at(ring, position);

		if (!slot->skb || choke_skb_cb(slot->skb)->stream != stream)
			continue;
		if (count == CHOKE_MAX_PASSING)
			return 0;
		order->passing[count++] = slot;
	}
	return count;
}

static inline void choke_push_to_lane(struct choke_ring *ring, struct choke_slot slot)
{
	choke_ring_push_front(ring, slot);
	choke_skb_cb(slot.skb)->serial = CHOKE_IN_LANE;
}

/* Move to the end of the lane the first @earlier of order->passing, and then the
 * newest packet. Returns false, and moves none, if the lane would be too long.
 */
static noinline bool choke_overtake(struct choke_order *order, struct choke_queue *queue,
				    u32 earlier)
{
	struct choke_ring *ring = &queue->ring;
	u32 len = 0, i;
	bool fits;

	while (choke_serial_at(ring, ring->head) == CHOKE_IN_LANE) {
		order->lane[len++] = *choke_head(queue);
		choke_ring_pop(ring);
	}

	fits = len + earlier < CHOKE_RING_MAX_FRONT;
	if (fits) {
		order->lane[len + earlier] = choke_ring_unpush(ring);
		for (i = 0; i < earlier; i++) {
			order->lane[len++] = *order->passing[i];
			choke_ring_remove(ring, order->passing[i]);
		}
		len++;
	}

	while (len--)
		choke_push_to_lane(ring, order->lane[len]);
	for (i = 0; fits && i < earlier; i++)
		choke_ring_compact(ring);
	return fits;
}

#endif
