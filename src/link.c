// SPDX-License-Identifier: GPL-2.0
/* What mode auto learns about the link by watching packets leave.
 *
 * Departures are summed in rounds, and the real clock is read once a round.
 * Everything else runs on the link's own clock, which counts bytes, so a
 * change of capacity rescales every flow's rate at once.
 *
 * Many devices take packets in batches and then pause. A round lasts until such
 * a pause is over, so that its rate and mean queue cover a whole cycle.
 */

#include <choke/link.h>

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

/* Splitting a GSO packet makes the whole stack pay for each segment. So one stays
 * whole if it holds the wire for no more than this part of the target.
 */
#define CHOKE_AUTO_WHOLE_PER_TARGET	5

/* A link that takes longer for so many bytes is slow enough to afford splitting all. */
#define CHOKE_AUTO_MIN_WHOLE	SZ_16K

/* The first guess at the rate may be a hundred times too high. */
static void choke_auto_set_max_whole(struct choke_auto_link *link)
{
	u32 len = link->known_rate || link->busy_ns ? choke_auto_span(link, link->whole_us) : 0;

	if (len < CHOKE_AUTO_MIN_WHOLE)
		len = 0;
	/* The target need no longer hold packets that are now split. */
	if (len < link->max_whole && link->packet > len)
		link->packet = max_t(u32, len, CHOKE_AUTO_FIRST_PACKET);
	link->max_whole = len;
}

void choke_auto_link_init(struct choke_auto_link *link)
{
	*link = (struct choke_auto_link) {
		.idled = true,
		.packet = CHOKE_AUTO_FIRST_PACKET,
		.mean_packet = CHOKE_AUTO_FIRST_PACKET,
		.round_start_ns = ktime_get_ns(),
		.rate = link->known_rate ?: CHOKE_AUTO_FIRST_RATE,
		.known_rate = link->known_rate,
		.whole_us = link->whole_us,
	};
	choke_auto_set_max_whole(link);
}

/* A new rate replaces what has been measured, and the round so far. */
void choke_auto_link_set_rate(struct choke_auto_link *link, u64 rate)
{
	if (rate && rate != link->known_rate) {
		link->rate = rate;
		link->busy_bytes = 0;
		link->busy_ns = 0;
		link->idled = true;
	}
	link->known_rate = rate;
	link->flood_rate = 0;
	choke_auto_set_max_whole(link);
}

/* A part of a shared rate varies all the time. Small moves leave the measurement alone. */
void choke_auto_link_set_part(struct choke_auto_link *link, u64 rate, u64 flood_rate)
{
	if ((u64)abs((s64)(rate - link->known_rate)) > link->known_rate / 8)
		choke_auto_link_set_rate(link, rate);
	link->flood_rate = flood_rate;
}

void choke_auto_link_set_split(struct choke_auto_link *link, bool split_gso, u32 target_us)
{
	link->whole_us = split_gso ? target_us / CHOKE_AUTO_WHOLE_PER_TARGET : 0;
	choke_auto_set_max_whole(link);
}

static void choke_auto_measure(struct choke_auto_link *link, u32 sent, u32 ns)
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
static void choke_auto_start_round(struct choke_auto_link *link, u32 target, bool slow)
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
bool choke_auto_prolong_round(struct choke_auto_link *link, u64 now_ns)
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

static void choke_auto_follow_batch(struct choke_auto_link *link, u32 sent)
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
 * goes on sending while the queue is empty, and holds more than one of them. Taking
 * that for idle time would lengthen the queue above a driver's ring.
 */
static u32 choke_auto_unused(struct choke_auto_link *link, u32 sent, u32 capacity)
{
	u32 supply = link->held + sent, used = min(supply, capacity);

	link->held = min(supply - used, 3 * link->batch);
	return capacity - used;
}

__flatten struct choke_auto_round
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

	/* An arrival also waits for the frame that is being sent: long, on a slow link. */
	link->mean_packet = sent / departures;
	round.queued = min_t(u64, div_u64(link->queued_sum, departures) +
				  min(link->mean_packet, mtu), U32_MAX);

	/* Throughput shows the capacity only while packets wait. */
	if (!link->idled) {
		choke_auto_measure(link, sent, ns);
		choke_auto_set_max_whole(link);
		link->held = 2 * link->batch;
	} else {
		round.unused = choke_auto_unused(link, sent, choke_auto_span(link, round.us));
		round.span += round.unused;
		round.queued = div_u64((u64)round.queued * sent, round.span ?: 1);
		round.long_idle = ns >= NSEC_PER_SEC && sent < round.span / 8;
		link->time = link->round_start + round.span;
	}

	link->unused = round.unused;
	choke_auto_follow_batch(link, sent);
	link->packet = min(max(link->longest, link->packet - link->packet / 32),
			   CHOKE_AUTO_MAX_LEN);
	link->round_start_ns = now_ns;
	choke_auto_start_round(link, target, ns > CHOKE_AUTO_RATE_NS);
	return round;
}
