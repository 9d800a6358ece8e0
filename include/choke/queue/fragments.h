/* SPDX-License-Identifier: GPL-2.0 */
/* Finding the stream of a fragment, of which only the first has the ports.
 *
 * The others are of the stream of the first, if that is remembered. If not they
 * are strays, and could be of any stream between their two hosts. So a stray
 * passes nothing, and no packet between those hosts passes it.
 */
#ifndef _CHOKE_QUEUE_FRAGMENTS_H
#define _CHOKE_QUEUE_FRAGMENTS_H

#include <choke/flow/stream.h>
#include <choke/kernel.h>
#include <choke/queue/overtake.h>

#define CHOKE_DATAGRAM_BITS	6
#define CHOKE_STRAY_BITS	10

/* A stray's stream. It is even, unlike any other. */
#define CHOKE_STRAY	2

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

static inline u32 *choke_last_stray(struct choke_fragments *fragments,
				    const struct choke_stream *stream)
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
static inline u32 choke_find_stream(struct choke_fragments *fragments, struct choke_queue *queue,
				    const struct sk_buff *skb)
{
	u32 stream = choke_plain_stream(&queue->key, skb);

	if (unlikely(!stream))
		stream = choke_find_stream_slow(fragments, queue, skb);
	choke_skb_cb(skb)->stream = stream;
	return stream;
}

static inline void choke_leave_unread(struct choke_fragments *fragments, const struct sk_buff *skb)
{
	choke_skb_cb(skb)->stream = 0;
	fragments->last_unread = choke_skb_cb(skb)->serial;
}

static noinline u32 choke_last_stray_of_tail(struct choke_fragments *fragments,
					     struct choke_queue *queue)
{
	struct choke_stream stream;

	choke_read_stream(&queue->key, choke_tail(queue)->skb, &stream);
	return *choke_last_stray(fragments, &stream);
}

/* Might a stray between the newest packet's hosts be waiting? */
static inline bool choke_stray_may_wait(struct choke_fragments *fragments,
					const struct choke_order *order, struct choke_queue *queue,
					u32 oldest_serial)
{
	return unlikely(choke_order_may_wait(order, oldest_serial, fragments->last_stray)) &&
	       choke_order_may_wait(order, oldest_serial,
				    choke_last_stray_of_tail(fragments, queue));
}

#endif
