/* SPDX-License-Identifier: GPL-2.0 */
/* The link, as mode auto measures it. */
#ifndef _CHOKE_LINK_H
#define _CHOKE_LINK_H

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
	u32 unused;	/* in the last round */
	u32 packet;	/* length of the longer recent packets */
	u32 mean_packet;
	u32 batch;	/* mean of at_once; 0 if the device takes packets evenly */
	u32 held;	/* bytes that such a device is thought to have in hand */
	u32 busy_bytes;	/* decaying sums over the rounds that never idled */
	u64 busy_ns;
	u64 round_start_ns;
	u64 rate;	/* bytes per second */
	u64 known_rate;	/* the built-in shaper's, or 0 */
	u64 flood_rate;	/* with a shared rate, what floods are measured against; or 0 */
	u32 whole_us;	/* the longest that a GSO packet may hold the wire; 0 if none is split */
	u32 max_whole;	/* the same in bytes; 0 while all are split */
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

void choke_auto_link_init(struct choke_auto_link *link);
void choke_auto_link_set_rate(struct choke_auto_link *link, u64 rate);
void choke_auto_link_set_part(struct choke_auto_link *link, u64 rate, u64 flood_rate);
void choke_auto_link_set_split(struct choke_auto_link *link, bool split_gso, u32 target_us);
bool choke_auto_prolong_round(struct choke_auto_link *link, u64 now_ns);
struct choke_auto_round choke_auto_next_round(struct choke_auto_link *link, u32 target, u32 mtu,
					      u64 now_ns);

/* What @rate amounts to in @us, which must be under 2^24. */
static inline u32 choke_auto_bytes(u64 rate, u32 us)
{
	return min_t(u64, div_u64(rate * us, USEC_PER_SEC), CHOKE_AUTO_MAX_SPAN);
}

/* Bytes that the link can send in @us. */
static inline u32 choke_auto_span(const struct choke_auto_link *link, u32 us)
{
	return choke_auto_bytes(link->rate, us);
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

#endif
