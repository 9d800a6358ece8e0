// SPDX-License-Identifier: GPL-2.0
/* Mode auto's express lane: packets of sparse flows pass the queue.
 *
 * The lane is the front of the ring, so dequeue and the accounts know nothing of
 * it. It orders packets that have been admitted, and changes no verdict.
 * Documentation/express.rst gives the reason for each constant.
 *
 * Two kinds of meter decide, both the virtual scheduling form of a leaky bucket
 * on the link's clock: one for each flow, and one for the lane as a whole. Here
 * a flow is a stream of stream.h, whatever the key.
 */

#include <choke/express.h>

/* Less than a packet of CHOKE_EXPRESS_MAX_LEN owes, so no longer one passes. */
#define CHOKE_EXPRESS_MAX_LANE_DEBT	((u32)SZ_1M)

/* The bytes that the link must send for each slot that is searched. */
#define CHOKE_EXPRESS_SEARCH_SPACING	512

/* In cost: what a sparse flow may send at once, and what a flow can owe. */
#define CHOKE_EXPRESS_BURST	1500
#define CHOKE_EXPRESS_MEMORY	24000
#define CHOKE_EXPRESS_MEMORY_TARGETS	8

/* Moving a packet to the front of the ring without reordering its stream.
 *
 * Packets that have been moved form a lane at the head, in the order of their
 * moves. The rest bear rising serial numbers, so the number of a stream's last
 * packet tells whether the stream can have any among them. If so they are looked
 * for, and move too. Otherwise a stream that had once joined the queue would stay
 * in it for as long as its packets came closer together than the queue's delay.
 */

static u32 choke_serial_at(const struct choke_ring *ring, u32 position)
{
	return choke_skb_cb(choke_ring_at(ring, position)->skb)->serial;
}

static u32 choke_next_live(const struct choke_ring *ring, u32 position)
{
	const struct choke_slot *next = choke_ring_at(ring, position + 1);

	return position + 1 + (next->skb ? 0 : next->run);
}

/* The first position behind the lane. The newest packet must not be in the lane,
 * here and below.
 */
static u32 choke_lane_end(const struct choke_ring *ring)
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
static bool choke_order_may_wait(const struct choke_order *order, u32 oldest_serial,
				 u32 last_serial)
{
	return last_serial - oldest_serial < order->serial - oldest_serial;
}

/* Lists in order->passing the packets of the newest one's stream that are behind
 * the lane, itself last. Returns their number, or 0 if they are too many.
 */
static u32 choke_find_passing(struct choke_order *order, struct choke_queue *queue)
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

static void choke_push_to_lane(struct choke_ring *ring, struct choke_slot slot)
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

/* Finding the stream of a fragment, of which only the first has the ports.
 *
 * The others are of the stream of the first, if that is remembered. If not they
 * are strays, and could be of any stream between their two hosts. So a stray
 * passes nothing, and no packet between those hosts passes it.
 */

static u32 *choke_last_stray(struct choke_fragments *fragments, const struct choke_stream *stream)
{
	return &fragments->strays[stream->hosts >> (32 - CHOKE_STRAY_BITS)];
}

static noinline u32 choke_find_stream_slow(struct choke_fragments *fragments,
					   struct choke_queue *queue, const struct sk_buff *skb)
{
	struct choke_datagram *datagram;
	struct choke_stream stream;
	u32 tag;

	choke_read_stream(&queue->key, skb, &stream);
	if (!stream.datagram)
		return stream.tag;

	/* A packet that went unread may have been a first fragment with an old id. */
	tag = stream.datagram + 2 * fragments->last_unread;
	datagram = &fragments->datagrams[stream.datagram >> (32 - CHOKE_DATAGRAM_BITS)];
	if (stream.tag)
		*datagram = (struct choke_datagram) { tag, stream.tag };
	if (datagram->tag == tag)
		return datagram->stream;

	fragments->last_stray = choke_skb_cb(skb)->serial;
	*choke_last_stray(fragments, &stream) = fragments->last_stray;
	return CHOKE_STRAY;
}

/* Call in the order of the queue, once the packet has its serial number. */
static u32 choke_find_stream(struct choke_fragments *fragments, struct choke_queue *queue,
			     const struct sk_buff *skb)
{
	u32 stream = choke_plain_stream(&queue->key, skb);

	if (unlikely(!stream))
		stream = choke_find_stream_slow(fragments, queue, skb);
	choke_skb_cb(skb)->stream = stream;
	return stream;
}

static noinline u32 choke_last_stray_of_tail(struct choke_fragments *fragments,
					     struct choke_queue *queue)
{
	struct choke_stream stream;

	choke_read_stream(&queue->key, choke_tail(queue)->skb, &stream);
	return *choke_last_stray(fragments, &stream);
}

/* Might a stray between the newest packet's hosts be waiting? */
static bool choke_stray_may_wait(struct choke_fragments *fragments, const struct choke_order *order,
				 struct choke_queue *queue, u32 oldest_serial)
{
	return unlikely(choke_order_may_wait(order, oldest_serial, fragments->last_stray)) &&
	       choke_order_may_wait(order, oldest_serial,
				    choke_last_stray_of_tail(fragments, queue));
}

/* The meters */

/* Once a round. */
void choke_express_set_paces(struct choke_express *lane, const struct choke_auto *a)
{
	u32 i;

	lane->max_debt = min(2 * CHOKE_EXPRESS_LANE_SPACING * a->target,
			     CHOKE_EXPRESS_MAX_LANE_DEBT);
	/* A target that has fallen must not turn the lane's debt into none. */
	if (lane->due - a->link.time <= CHOKE_EXPRESS_MAX_LANE_DEBT)
		lane->due = a->link.time + min(lane->due - a->link.time, lane->max_debt);

	for (i = 0; i < a->class_count; i++) {
		u32 spacing = clamp_t(u32, CHOKE_AUTO_WHOLE_LINK / choke_auto_flow_share(a, i),
				      CHOKE_EXPRESS_MIN_SPACING, CHOKE_EXPRESS_MAX_SPACING);

		lane->paces[i] = (struct choke_express_pace) {
			.spacing = spacing,
			.burst = spacing * CHOKE_EXPRESS_BURST + a->target / 4,
			.max_debt = spacing * CHOKE_EXPRESS_MEMORY +
				    CHOKE_EXPRESS_MEMORY_TARGETS * a->target,
		};
		lane->paces[i].horizon = 2 * lane->paces[i].max_debt;
	}
}

/* Packets must be noted in the order of the queue. */
static noinline void choke_express_note(struct choke_express *lane, struct choke_queue *queue,
					struct choke_slot *slot)
{
	u32 stream = choke_find_stream(&lane->fragments, queue, slot->skb);

	if (stream != CHOKE_STRAY)
		choke_express_flow(lane, stream)->serial = choke_skb_cb(slot->skb)->serial;
}

static void choke_express_adopt_queue(struct choke_express *lane, struct choke_queue *queue)
{
	struct choke_ring *ring = &queue->ring;
	u32 position;

	lane->order.serial |= 1;
	for (position = ring->head; position != ring->tail; position++) {
		struct choke_slot *slot = choke_ring_at(ring, position);

		if (!slot->skb)
			continue;
		choke_order_number(&lane->order, slot->skb);
		choke_express_note(lane, queue, slot);
	}
}

/* Call after choke_auto_configure(), with NULL unless the lane is on. */
void choke_express_configure(struct choke_auto *a, struct choke_express *lane,
			     struct choke_queue *queue, bool new_key)
{
	if (lane && (new_key || lane != a->express))
		choke_express_adopt_queue(lane, queue);
	a->express = lane;
	if (lane)
		choke_express_set_paces(lane, a);
}

/* Move the newest packet to the lane, with those of its flow that still wait.
 * Returns their number, or 0 if the lane cannot take them all.
 */
static noinline u32 choke_express_search(struct choke_express *lane, struct choke_queue *queue,
					 u32 now)
{
	u32 cost = 0, count, debt, i;

	if (choke_express_debt(lane->search_due, now,
			       CHOKE_MAX_SEARCH * CHOKE_EXPRESS_SEARCH_SPACING) ||
	    choke_ring_span(&queue->ring) > CHOKE_MAX_SEARCH)
		return 0;
	lane->search_due = now + choke_ring_span(&queue->ring) * CHOKE_EXPRESS_SEARCH_SPACING;

	count = choke_find_passing(&lane->order, queue);
	for (i = 0; i < count; i++)
		cost += choke_express_cost(lane->order.passing[i]->skb);
	debt = choke_express_lane_debt(lane, now, cost);
	if (!count || debt > lane->max_debt || !choke_overtake(&lane->order, queue, count - 1))
		return 0;
	lane->due = now + debt;
	return count;
}

/* For the newest packet, if its flow is sparse and the lane has room. Returns how many took it. */
__flatten u32 choke_express_enter(struct choke_express *lane, struct choke_queue *queue, u32 now,
				  u32 cost, u32 last_serial)
{
	u32 debt = choke_express_lane_debt(lane, now, cost), first, oldest;
	struct choke_ring *ring = &queue->ring;

	first = choke_serial_at(ring, ring->head);
	oldest = likely(first != CHOKE_IN_LANE) ? first :
						  choke_serial_at(ring, choke_lane_end(ring));
	if (choke_stray_may_wait(&lane->fragments, &lane->order, queue, oldest))
		return 0;
	if (choke_order_may_wait(&lane->order, oldest, last_serial))
		return cost <= 2 * CHOKE_EXPRESS_SMALL ? choke_express_search(lane, queue, now) : 0;

	if (likely(first != CHOKE_IN_LANE))
		choke_push_to_lane(ring, choke_ring_unpush(ring));
	else if (!choke_overtake(&lane->order, queue, 0))
		return 0;
	lane->due = now + debt;
	return 1;
}

/* The newest packet's stream. A lone packet's headers are left unread until another
 * joins it, so they may have to be read first.
 */
__flatten u32 choke_express_stream(struct choke_express *lane, struct choke_queue *queue,
				   const struct sk_buff *skb)
{
	if (choke_queue_len(queue) == 2 && !choke_skb_cb(choke_head(queue)->skb)->stream)
		choke_express_note(lane, queue, choke_head(queue));
	return choke_find_stream(&lane->fragments, queue, skb);
}
