/* SPDX-License-Identifier: GPL-2.0 */
/* What mode auto learns about the link by watching packets leave.
 *
 * Departures are summed in rounds, and the real clock is read once a round.
 * Everything else runs on the link's own clock, which counts bytes, so a
 * change of capacity rescales every flow's rate at once.
 *
 * Many devices take packets in batches and then pause. A round lasts until such
 * a pause is over, so that its rate and mean queue cover a whole cycle.
 */
#ifndef _CHOKE_MODES_AUTO_LINK_H
#define _CHOKE_MODES_AUTO_LINK_H

#include <choke/kernel.h>

/* These keep every product within 64 bits and every bucket level within 31. */
#define CHOKE_AUTO_MAX_LEN	((u32)BIT(20))	/* bytes */
#define CHOKE_AUTO_MAX_SPAN	((u32)BIT(29))	/* bytes */
#define CHOKE_AUTO_MAX_BATCH	((u32)BIT(25))	/* bytes */
#define CHOKE_AUTO_MAX_RATE	BIT_ULL(39)	/* bytes per second */
#define CHOKE_AUTO_MAX_PAUSE	((u32)BIT(31))	/* ns */

/* Assumed until packets have had to wait: 100 Mbit/s Ethernet. */
#define CHOKE_AUTO_FIRST_RATE	12500000
#define CHOKE_AUTO_FIRST_PACKET	1514

/* The rate averages over 17 ms, since shapers and radios send in bursts, and
 * over enough packets or batches that one more or less makes little difference.
 */
#define CHOKE_AUTO_RATE_PACKETS	16
#define CHOKE_AUTO_RATE_SHIFT	24
#define CHOKE_AUTO_RATE_NS	((u32)BIT(CHOKE_AUTO_RATE_SHIFT))

#define CHOKE_AUTO_ROUND_PACKETS	128

/* Packets that leave this many times faster than the link's rate are a batch. */
#define CHOKE_AUTO_BATCH_SPEED	4

/* Rounds over which the batch size follows a rise and a fall. */
#define CHOKE_AUTO_BATCH_RISE	4
#define CHOKE_AUTO_BATCH_FALL	16

struct choke_auto_link {
	u32 time;	/* bytes sent or left unused; wraps */
	u32 round_start;
	u32 round_end;
	u32 longest;	/* these five cover the current round */
	u64 queued_sum;
	u32 departures;
	u32 at_once;	/* bytes that left in next to no time */
	bool idled;	/* the queue was empty, though the device may not have been */
	u32 round_len;
	u32 packet;	/* length of the longer recent packets */
	u32 mean_packet;
	u32 batch;	/* mean of at_once; 0 if the device takes packets evenly */
	u32 held;	/* bytes that such a device is thought to have in hand */
	u32 busy_bytes;	/* decaying sums over the rounds that never idled */
	u64 busy_ns;
	u64 round_start_ns;
	u64 rate;	/* bytes per second */
	u64 known_rate;	/* the built-in shaper's, or 0 */
};

/* A finished round. */
struct choke_auto_round {
	u32 span;	/* bytes that the link could have sent */
	u32 unused;	/* those of them that it did not */
	u32 queued;	/* bytes waiting, on average */
	u32 us;
	u32 arrivals;	/* that were judged */
	u32 departures;
	bool idled;
	bool grew;	/* the queue was longer at its end than at its start */
	bool long_idle;	/* the link stood idle for a second or more */
};

/* Bytes that the link can send in @us, which must be under 2^24. */
static inline u32 choke_auto_span(const struct choke_auto_link *link, u32 us)
{
	return min_t(u64, div_u64(link->rate * us, USEC_PER_SEC),
		     CHOKE_AUTO_MAX_SPAN);
}

static inline void choke_auto_link_init(struct choke_auto_link *link)
{
	*link = (struct choke_auto_link) {
		.idled = true,
		.packet = CHOKE_AUTO_FIRST_PACKET,
		.mean_packet = CHOKE_AUTO_FIRST_PACKET,
		.round_start_ns = ktime_get_ns(),
		.rate = link->known_rate ?: CHOKE_AUTO_FIRST_RATE,
		.known_rate = link->known_rate,
	};
}

/* A new rate replaces what has been measured, and the round so far. */
static inline void choke_auto_link_set_rate(struct choke_auto_link *link, u64 rate)
{
	if (rate && rate != link->known_rate) {
		link->rate = rate;
		link->busy_bytes = 0;
		link->busy_ns = 0;
		link->idled = true;
	}
	link->known_rate = rate;
}

/* Returns true when the round is over. @len is under 2^31. */
static inline bool choke_auto_link_sent(struct choke_auto_link *link, u32 len,
					u64 queued)
{
	link->time += len;
	link->longest = max(link->longest, len);
	link->queued_sum += queued;
	link->departures++;
	return (s32)(link->time - link->round_end) >= 0;
}

static inline void choke_auto_measure(struct choke_auto_link *link, u32 sent,
				      u32 ns)
{
	u32 by_time = min(ns, CHOKE_AUTO_RATE_NS) >> (CHOKE_AUTO_RATE_SHIFT - 16);
	u64 by_size = div_u64((u64)sent << 16,
			      CHOKE_AUTO_RATE_PACKETS * (link->packet + link->batch) + 1);
	u64 kept = (1 << 16) - min_t(u64, by_time, by_size);

	link->busy_bytes = min_t(u64, sent + (link->busy_bytes * kept >> 16), U32_MAX);
	link->busy_ns = min(ns + (link->busy_ns * kept >> 16), BIT_ULL(40));
	link->rate = min_t(u64, div64_u64((u64)link->busy_bytes * NSEC_PER_SEC,
					  link->busy_ns ?: 1),
			   CHOKE_AUTO_MAX_RATE);

	/* The shaper's rate holds, unless the device or the framing allows far less. */
	if (link->known_rate && link->rate > link->known_rate - link->known_rate / 8)
		link->rate = link->known_rate;
}

/* A round is as long as the @target queue. It shrinks while rounds are @slow,
 * so that a link slower than believed is soon found out.
 */
static inline void choke_auto_start_round(struct choke_auto_link *link,
					  u32 target, bool slow)
{
	u32 len = slow ? link->round_len / 2 : link->round_len * 2;

	len = min(len, CHOKE_AUTO_ROUND_PACKETS * link->packet);
	len = min(len, target);
	link->round_len = max(len, 2 * link->packet);
	link->round_start = link->time;
	link->round_end = link->time + link->round_len;
	link->longest = 0;
	link->queued_sum = 0;
	link->departures = 0;
	link->at_once = 0;
	link->idled = false;
}

/* Returns true, and puts off the round's end, in the middle of a batch. */
static inline bool choke_auto_prolong_round(struct choke_auto_link *link, u64 now_ns)
{
	u32 sent = link->time - link->round_start;
	u64 ns = now_ns - link->round_start_ns;

	if (ns >= CHOKE_AUTO_RATE_NS || sent > CHOKE_AUTO_MAX_BATCH ||
	    ns * link->rate >= (u64)link->round_len * (NSEC_PER_SEC / CHOKE_AUTO_BATCH_SPEED))
		return false;

	if (sent >= link->round_len)
		link->at_once = sent;
	link->round_end = link->time + link->round_len;
	return true;
}

static inline void choke_auto_follow_batch(struct choke_auto_link *link, u32 sent)
{
	if (link->at_once > link->batch) {
		link->batch += (link->at_once - link->batch) / CHOKE_AUTO_BATCH_RISE;
		return;
	}
	/* A device that emptied the queue might have taken more. */
	if (link->idled)
		return;

	link->batch -= DIV_ROUND_UP(link->batch - link->at_once, CHOKE_AUTO_BATCH_FALL);
	/* Far more than a whole cycle was no batch, but a shaper's saved tokens. */
	if (link->batch > 4 * sent)
		link->batch /= 2;
}

/* Returns the part of @capacity that went unused. A device that takes batches
 * goes on sending while the queue is empty, and holds more than one of them.
 */
static inline u32 choke_auto_unused(struct choke_auto_link *link, u32 sent, u32 capacity)
{
	u32 supply = link->held + sent, used = min(supply, capacity);

	link->held = min(supply - used, 3 * link->batch);
	return capacity - used;
}

static inline struct choke_auto_round
choke_auto_next_round(struct choke_auto_link *link, u32 target, u32 mtu, u64 now_ns)
{
	u32 ns = min_t(u64, now_ns - link->round_start_ns, CHOKE_AUTO_MAX_PAUSE);
	u32 sent = min(link->time - link->round_start, CHOKE_AUTO_MAX_SPAN);
	u32 departures = link->departures ?: 1;
	struct choke_auto_round round = {
		.span = sent,
		.us = ns / NSEC_PER_USEC,
		.departures = departures,
		.idled = link->idled,
	};

	/* An arrival also waits for the frame that is being sent. */
	link->mean_packet = sent / departures;
	round.queued = min_t(u64, div_u64(link->queued_sum, departures) +
				  min(link->mean_packet, mtu), U32_MAX);

	/* Throughput shows the capacity only while packets wait. */
	if (!link->idled) {
		choke_auto_measure(link, sent, ns);
		link->held = 2 * link->batch;
	} else {
		round.unused = choke_auto_unused(link, sent, choke_auto_span(link, round.us));
		round.span += round.unused;
		round.queued = div_u64((u64)round.queued * sent, round.span ?: 1);
		round.long_idle = ns >= NSEC_PER_SEC && sent < round.span / 8;
		link->time = link->round_start + round.span;
	}

	choke_auto_follow_batch(link, sent);
	link->packet = min(max(link->longest, link->packet - link->packet / 32),
			   CHOKE_AUTO_MAX_LEN);
	link->round_start_ns = now_ns;
	choke_auto_start_round(link, target, ns > CHOKE_AUTO_RATE_NS);
	return round;
}

#endif
