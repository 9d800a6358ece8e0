// SPDX-License-Identifier: GPL-2.0
/* Mode auto's express lane: packets of flows under their fair share pass the queue.
 *
 * The lane is the front of the ring, so dequeue and the accounts know nothing of
 * it. It orders packets that have been admitted, and changes no verdict.
 *
 * Two kinds of meter decide, both the virtual scheduling form of a leaky bucket
 * on the link's clock: one for each flow, and two for the lane as a whole. Here
 * a flow is a stream of stream.h, whatever the key.
 */

#include <choke/express.h>

#define CHOKE_EXPRESS_MAX_LANE_DEBT	((u32)SZ_1M)

/* The bytes that the link must send for each slot that is searched, so that no traffic
 * can make searches cost more than a few slots a packet.
 */
#define CHOKE_EXPRESS_SEARCH_SPACING	512
#define CHOKE_EXPRESS_MAX_SEARCH_DEBT	(CHOKE_MAX_SEARCH * CHOKE_EXPRESS_SEARCH_SPACING)

/* A round moves the lane's share by one part in so many. */
#define CHOKE_EXPRESS_CROWDED_FALL	64
#define CHOKE_EXPRESS_FALL		256
#define CHOKE_EXPRESS_RISE		128
#define CHOKE_EXPRESS_BUSY_RISE		1024

/* The demand for the lane is averaged over so many rounds. */
#define CHOKE_EXPRESS_ROUNDS	8

/* A flow's debt outlasts the gaps of TCP, yet drains soon once the flow stops. */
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

	while (choke_is_in_lane(choke_ring_at(ring, position)->skb))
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

/* Lists in order->passing the packets of @stream that are behind the lane. Returns
 * their number, or 0 if they are too many.
 */
static u32 choke_find_passing(struct choke_order *order, struct choke_queue *queue, u32 stream)
{
	struct choke_ring *ring = &queue->ring;
	u32 count = 0, position;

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

static struct choke_slot choke_ranked(struct choke_slot slot, u32 rank)
{
	choke_skb_cb(slot.skb)->serial = rank;
	return slot;
}

static bool choke_is_short(const struct sk_buff *skb)
{
	return qdisc_pkt_len(skb) <= CHOKE_EXPRESS_SHORT;
}

/* Move to the lane the first @earlier of order->passing, and then the @newest packet if
 * asked. They go before its first packet of a later @rank that no packet of their stream
 * follows. Returns false, and moves none, if the lane would be too long.
 */
static noinline bool choke_overtake(struct choke_order *order, struct choke_queue *queue,
				    u32 earlier, bool newest, u32 rank)
{
	const struct choke_slot *mover = newest ? choke_tail(queue) : order->passing[0];
	u32 stream = choke_skb_cb(mover->skb)->stream, len = 0, place = 0, i;
	struct choke_ring *ring = &queue->ring;
	bool fits;

	while (choke_is_in_lane(choke_head(queue)->skb)) {
		const struct choke_skb_cb *cb = choke_skb_cb(choke_head(queue)->skb);

		if (cb->stream == stream || (place == len && (s32)(cb->serial - rank) <= 0))
			place = len + 1;
		order->lane[len++] = *choke_head(queue);
		choke_ring_pop(ring);
	}

	fits = len + earlier + newest <= CHOKE_RING_MAX_FRONT;
	if (fits) {
		memmove(&order->lane[place + earlier + newest], &order->lane[place],
			(len - place) * sizeof(*order->lane));
		if (newest)
			order->lane[place + earlier] = choke_ranked(choke_ring_unpush(ring), rank);
		for (i = 0; i < earlier; i++) {
			order->lane[place + i] = choke_ranked(*order->passing[i], rank);
			choke_ring_remove(ring, order->passing[i]);
		}
		len += earlier + newest;
	}

	while (len--)
		choke_ring_push_front(ring, order->lane[len]);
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

static u32 choke_express_stream_debt(struct choke_express *lane, u32 stream, u32 now, u32 most)
{
	return min(choke_express_debt(choke_express_flow(lane, stream)->due, now, most),
		   choke_express_debt(choke_express_twin(lane, stream)->due, now, most));
}

/* A target that has fallen must not turn a debt of the lane into none. */
static void choke_express_limit_debt(u32 *due, u32 now, u32 most)
{
	if (*due - now <= 2 * CHOKE_EXPRESS_MAX_LANE_DEBT)
		*due = now + min(*due - now, most);
}

static void choke_express_set_paces(struct choke_express *lane, const struct choke_auto *a)
{
	u32 i;

	lane->burst = a->target / 4;
	/* Fair queueing would keep a packet with more waiting for longer than the queue does. */
	lane->max_lead = 2 * a->time_target;
	lane->memory = CHOKE_EXPRESS_MEMORY_TARGETS * a->target;
	/* A burst of two targets, since a device that takes batches lets packets gather. */
	lane->max_debt = min(4 * a->target, CHOKE_EXPRESS_MAX_LANE_DEBT);
	choke_express_limit_debt(&lane->due, a->link.time, 2 * lane->max_debt);
	choke_express_limit_debt(&lane->short_due, a->link.time, lane->max_debt);

	/* At seven eighths of the fair rate, a flow that fills its share keeps its meter full. */
	for (i = 0; i < a->class_count; i++)
		lane->spacings[i] = min_t(u32, CHOKE_AUTO_WHOLE_LINK / 7 /
					       (lane->shares[i] / (8 * CHOKE_EXPRESS_SPACING_ONE)),
					  CHOKE_EXPRESS_MAX_SPACING);
}

/* On a long path TCP swings the fair share far above and below what any flow sends. So
 * the lane's share follows it slowly, and falls while more flows are under it than fit.
 */
static u32 choke_express_follow(const struct choke_express *lane, u32 share, u32 base)
{
	if (lane->wanted > lane->span - lane->span / 4)
		return max(share - share / CHOKE_EXPRESS_CROWDED_FALL, CHOKE_AUTO_MIN_SHARE);
	if (share > base)
		return share - (share - base) / CHOKE_EXPRESS_FALL;
	return min(base, share + share / (lane->wanted < lane->span / 4 ? CHOKE_EXPRESS_RISE :
									  CHOKE_EXPRESS_BUSY_RISE));
}

void choke_express_end_round(struct choke_express *lane, const struct choke_auto *a,
			     const struct choke_auto_round *round)
{
	u32 i;

	lane->span += round->span;
	for (i = 0; i < a->class_count; i++)
		lane->shares[i] = round->long_idle ? a->classes[i].base :
				  choke_express_follow(lane, lane->shares[i], a->classes[i].base);
	lane->wanted -= lane->wanted / CHOKE_EXPRESS_ROUNDS;
	lane->span -= lane->span / CHOKE_EXPRESS_ROUNDS;
	choke_express_set_paces(lane, a);
}

/* Short packets may have half of the link. With them, long ones may have three quarters. */
static u32 choke_express_lane_debt(const struct choke_express *lane, u32 now, u32 len,
				   bool short_ones)
{
	if (short_ones)
		return choke_express_debt(lane->short_due, now, lane->max_debt) + 2 * len;
	return choke_express_debt(lane->due, now, 2 * lane->max_debt) + len + len / 3;
}

static void choke_express_charge_lane(struct choke_express *lane, u32 now, u32 len, bool short_ones)
{
	if (short_ones)
		lane->short_due = now + choke_express_lane_debt(lane, now, len, true);
	/* Short packets pass whatever this meter says, so it must be able to owe their burst. */
	lane->due = now + min(choke_express_lane_debt(lane, now, len, false), 2 * lane->max_debt);
}

/* Packets must be noted in the order of the queue. */
static void choke_express_adopt_queue(struct choke_express *lane, struct choke_queue *queue)
{
	struct choke_ring *ring = &queue->ring;
	u32 position;

	/* The ring has room for one lane during a sweep, and this begins another. */
	while (ring->holes & CHOKE_SWEEPING)
		choke_ring_sweep(ring);

	lane->order.serial |= 1;
	for (position = ring->head; position != ring->tail; position++) {
		struct sk_buff *skb = choke_ring_at(ring, position)->skb;
		u32 serial, stream;

		if (!skb)
			continue;
		serial = choke_order_number(&lane->order, skb);
		stream = choke_find_stream(&lane->fragments, queue, skb);
		if (stream != CHOKE_STRAY)
			choke_express_note_wait(lane, stream, serial);
	}
}

/* Call after choke_auto_configure(), with NULL unless the lane is on. */
void choke_express_configure(struct choke_auto *a, struct choke_express *lane,
			     struct choke_queue *queue, bool new_key)
{
	u32 i;

	if (lane && (new_key || lane != a->express))
		choke_express_adopt_queue(lane, queue);
	a->express = lane;
	if (!lane)
		return;

	for (i = 0; i < ARRAY_SIZE(lane->shares); i++)
		lane->shares[i] = lane->shares[i] ?: CHOKE_AUTO_MAX_SHARE;
	choke_express_set_paces(lane, a);
}

/* The lane is in the order of the times at which the packets were due at their flows' fair
 * rates, as in fair queueing. But a long packet delays many short ones, and so comes later.
 */
static u32 choke_express_rank(u32 due, bool short_ones)
{
	return (due + (short_ones ? 0 : CHOKE_AUTO_MAX_SPAN)) & ~1;
}

/* Move the packets of @stream that are behind the lane into it. The @newest may be the last
 * of them. Returns their number, or 0 if the lane cannot take them all.
 */
static u32 choke_express_move(struct choke_express *lane, struct choke_queue *queue, u32 stream,
			      bool newest, u32 now, u32 due)
{
	u32 count = choke_find_passing(&lane->order, queue, stream), len = 0, i;
	bool short_ones = true;

	for (i = 0; i < count; i++) {
		const struct sk_buff *skb = lane->order.passing[i]->skb;

		len += min(qdisc_pkt_len(skb), CHOKE_EXPRESS_MAX_LANE_DEBT);
		short_ones &= choke_is_short(skb);
	}
	if (!count || choke_express_lane_debt(lane, now, len, short_ones) > lane->max_debt ||
	    !choke_overtake(&lane->order, queue, count - newest, newest,
			    choke_express_rank(due, short_ones)))
		return 0;
	choke_express_charge_lane(lane, now, len, short_ones);
	return count;
}

/* Move the newest packet to the lane, with those of its flow that still wait. Searches for
 * long packets leave room for those for short ones.
 */
static noinline u32 choke_express_search(struct choke_express *lane, struct choke_queue *queue,
					 u32 now, u32 due, bool short_ones)
{
	u32 debt = choke_express_debt(lane->search_due, now, 2 * CHOKE_EXPRESS_MAX_SEARCH_DEBT);

	if (debt > (short_ones ? CHOKE_EXPRESS_MAX_SEARCH_DEBT : 0) ||
	    choke_ring_span(&queue->ring) > CHOKE_MAX_SEARCH)
		return 0;
	debt += choke_ring_span(&queue->ring) * CHOKE_EXPRESS_SEARCH_SPACING;
	lane->search_due = now + debt;
	return choke_express_move(lane, queue, choke_skb_cb(choke_tail(queue)->skb)->stream, true,
				  now, due);
}

/* An ACK that has taken the place of another gets a new chance at the lane, or its flow
 * would fall silent for the queue's whole delay. The place has been charged for already.
 */
u32 choke_express_retry(const struct choke_auto *a, struct choke_queue *queue,
			const struct sk_buff *skb, u32 class)
{
	u32 stream = choke_skb_cb(skb)->stream, now = a->link.time, spacing, debt, most;
	struct choke_express *lane = a->express;

	if (!lane || a->holding || choke_is_in_lane(skb) || !stream ||
	    choke_ring_span(&queue->ring) > CHOKE_MAX_SEARCH)
		return 0;

	spacing = clamp_t(u32, lane->spacings[class], CHOKE_EXPRESS_MIN_SPACING,
			  CHOKE_EXPRESS_SHORT_SPACING);
	most = 2 * choke_express_max_debt(lane, CHOKE_EXPRESS_SHORT_SPACING);
	debt = choke_express_stream_debt(lane, stream, now, most);
	if (debt > choke_express_burst(spacing) + lane->burst ||
	    choke_order_may_wait(&lane->order,
				 choke_serial_at(&queue->ring, choke_lane_end(&queue->ring)),
				 lane->fragments.last_stray))
		return 0;
	return choke_express_move(lane, queue, stream, false, now, now + debt);
}

/* For the newest packet, if its flow is under its share. Returns how many took the lane. */
__flatten u32 choke_express_enter(struct choke_express *lane, struct choke_queue *queue, u32 now,
				  u32 debt, u32 last_serial)
{
	u32 len = qdisc_pkt_len(choke_tail(queue)->skb), oldest, rank;
	bool is_short = choke_is_short(choke_tail(queue)->skb);
	struct choke_ring *ring = &queue->ring;

	lane->wanted += is_short ? 0 : len;
	if (choke_express_lane_debt(lane, now, len, is_short) > lane->max_debt)
		return 0;

	oldest = choke_serial_at(ring, choke_lane_end(ring));
	if (choke_stray_may_wait(&lane->fragments, &lane->order, queue, oldest))
		return 0;
	if (choke_order_may_wait(&lane->order, oldest, last_serial))
		return choke_express_search(lane, queue, now, now + debt, is_short);

	rank = choke_express_rank(now + debt, is_short);
	if (likely(!choke_is_in_lane(choke_head(queue)->skb)))
		choke_ring_push_front(ring, choke_ranked(choke_ring_unpush(ring), rank));
	else if (!choke_overtake(&lane->order, queue, 0, true, rank))
		return 0;
	choke_express_charge_lane(lane, now, len, is_short);
	return 1;
}

/* A packet that found the queue empty passed nobody, but must not be passed by all. */
static noinline void choke_express_note_head(struct choke_express *lane, struct choke_queue *queue,
					     u32 now)
{
	struct sk_buff *skb = choke_head(queue)->skb;
	u32 stream = choke_find_stream(&lane->fragments, queue, skb), debt;

	if (stream == CHOKE_STRAY)
		return;
	debt = choke_express_stream_debt(lane, stream, now, 2 * lane->memory);
	choke_skb_cb(skb)->serial = choke_express_rank(now + debt, choke_is_short(skb));
}

/* The newest packet's stream. A lone packet's headers are left unread until another
 * joins it, so they may have to be read first.
 */
__flatten u32 choke_express_stream(struct choke_express *lane, struct choke_queue *queue,
				   const struct sk_buff *skb, u32 now)
{
	if (choke_queue_len(queue) == 2 && !choke_skb_cb(choke_head(queue)->skb)->stream)
		choke_express_note_head(lane, queue, now);
	return choke_find_stream(&lane->fragments, queue, skb);
}
