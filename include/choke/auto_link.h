/* SPDX-License-Identifier: GPL-2.0 */
/* What mode auto learns about the link by watching packets leave. */
#ifndef _CHOKE_AUTO_LINK_H
#define _CHOKE_AUTO_LINK_H

#include <choke/kernel.h>

/* Bounds that keep every product within 64 bits and every excess within 32.
 * Only a size table can make a longer packet.
 */
#define CHOKE_AUTO_MAX_LEN	(1U << 20)
#define CHOKE_AUTO_MAX_SPAN	(1U << 29)	/* bytes */
#define CHOKE_AUTO_MAX_RATE	(1ULL << 39)	/* bytes per second */

/* Shapers and radios send in bursts, so a rate needs a few milliseconds. */
#define CHOKE_AUTO_SAMPLE_NS	(4 * NSEC_PER_MSEC)

struct choke_auto_link {
	u64	rate;		/* bytes per second; 0 until first kept busy */
	u64	sample_start;	/* ns */
	u64	sample_bytes;
	u32	packet;		/* length of the longer recent packets */
	bool	idled;		/* the queue ran empty during this sample */
};

/* Bytes that the link can send in @us, or as many as possible if unknown. */
static inline u32 choke_auto_span(const struct choke_auto_link *link, u32 us)
{
	if (!link->rate)
		return CHOKE_AUTO_MAX_SPAN;
	return min_t(u64, div_u64(link->rate * us, USEC_PER_SEC),
		     CHOKE_AUTO_MAX_SPAN);
}

/* Throughput is capacity only while packets wait; else it is a lower bound.
 * Returns the bytes that an idle link could have sent and did not.
 */
static inline u32 choke_auto_measure(struct choke_auto_link *link, bool empty)
{
	u64 now = ktime_get_ns(), elapsed = now - link->sample_start;
	u64 bytes = link->sample_bytes, rate;
	u32 unused = 0;

	if (elapsed < CHOKE_AUTO_SAMPLE_NS)
		return 0;

	elapsed = min_t(u64, div_u64(elapsed, NSEC_PER_USEC), U32_MAX);
	rate = clamp_t(u64, div_u64(bytes * USEC_PER_SEC, elapsed), 1,
		       CHOKE_AUTO_MAX_RATE);
	if (!link->idled) {
		link->rate = link->rate ? (3 * link->rate + rate) / 4 : rate;
	} else if (link->rate) {
		link->rate = max(link->rate, rate);
		unused = choke_auto_span(link, min_t(u64, elapsed,
						     10 * USEC_PER_SEC));
		unused -= min_t(u64, unused, bytes);
	}

	link->sample_start = now;
	link->sample_bytes = 0;
	link->idled = empty;
	return unused;
}

#endif
