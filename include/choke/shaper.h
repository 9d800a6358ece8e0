/* SPDX-License-Identifier: GPL-2.0 */
/* The shaper's clock, and what a frame takes on the wire. */
#ifndef _CHOKE_SHAPER_H
#define _CHOKE_SHAPER_H

#include <choke/options.h>

/* Lateness that is made up for: two ticks of the slowest kernel timer. It also
 * bounds the burst after a device has stalled.
 */
#define CHOKE_SHAPER_MAX_LAG	(20 * NSEC_PER_MSEC)

/* While catching up, the time is read again after this much has been sent. */
#define CHOKE_SHAPER_RECHECK	NSEC_PER_MSEC

/* Only a size table could give more. Keeps every product within 64 bits. */
#define CHOKE_SHAPER_MAX_LEN	((u32)BIT(24))	/* bytes */

#define CHOKE_ATM_PAYLOAD	48
#define CHOKE_ATM_CELL		53
#define CHOKE_PTM_BLOCK		64

struct choke_framing {
	s32 overhead;
	u16 mpu;
	u8 atm;		/* enum tc_choke_family_atm */
	bool raw;	/* the link header counts */
};

/* Times are in ns, and fractions in 2^-32 ns. */
struct choke_shaper {
	bool on;
	bool ingress;
	bool framed;	/* framing changes some length */
	bool idle;	/* the queue has been empty since the time was read */
	u32 fraction;
	u64 clock;	/* when the next packet may leave */
	u64 passed;	/* a time that is known to have passed */
	u32 ns_per_byte;
	u32 fraction_per_byte;
	u64 debt;	/* the time of dropped packets, not yet on the clock */
	struct choke_framing framing;
	u64 now;	/* as last read */
	u64 rate;	/* bytes per second */
};

void choke_shaper_dropped(struct choke_shaper *shaper, u32 len);
void choke_shaper_reset(struct choke_shaper *shaper);
void choke_shaper_set_rate(struct choke_shaper *shaper, u64 rate, u64 now);
void choke_shaper_configure(struct choke_shaper *shaper, const struct choke_config *config);

/* What a frame of @len bytes, @link_header of them before the network header,
 * takes on the wire.
 */
static inline u32 choke_framed_len(const struct choke_framing *framing, u32 len,
				   u32 link_header)
{
	if (!framing->raw)
		len -= min(len, link_header);
	len = max_t(s32, min(len, CHOKE_SHAPER_MAX_LEN) + framing->overhead, framing->mpu);

	if (framing->atm == TC_CHOKE_FAMILY_ATM_ATM)
		return DIV_ROUND_UP(len, CHOKE_ATM_PAYLOAD) * CHOKE_ATM_CELL;
	if (framing->atm == TC_CHOKE_FAMILY_ATM_PTM)
		return len + DIV_ROUND_UP(len, CHOKE_PTM_BLOCK);
	return len;
}

/* The time that @len bytes take. What is left of a ns is carried to the next. */
static inline u64 choke_shaper_cost(struct choke_shaper *shaper, u32 len)
{
	u64 fractions = (u64)len * shaper->fraction_per_byte + shaper->fraction;

	shaper->fraction = fractions;
	return (u64)len * shaper->ns_per_byte + (fractions >> 32);
}

/* For a queue that is not empty. After false, the next is due at shaper->clock. */
static inline bool choke_shaper_may_send(struct choke_shaper *shaper)
{
	u64 now, oldest;

	if (shaper->clock < shaper->passed)
		return true;

	now = ktime_get_ns();
	oldest = now - min_t(u64, now, shaper->idle ? 0 : CHOKE_SHAPER_MAX_LAG);
	shaper->now = now;
	shaper->idle = false;
	if (shaper->clock > now)
		return false;

	if (shaper->clock < oldest) {
		shaper->debt -= min(shaper->debt, oldest - shaper->clock);
		shaper->clock = oldest;
	}
	shaper->passed = min_t(u64, now, shaper->clock + CHOKE_SHAPER_RECHECK);
	return true;
}

/* A packet pays off at most half its own time of the debt. So two thirds of the
 * rate get through, however much of a flood is dropped. Returns the time charged.
 */
static inline u64 choke_shaper_sent(struct choke_shaper *shaper, u32 len)
{
	u64 cost = choke_shaper_cost(shaper, len);

	if (shaper->debt) {
		u64 paid = min(shaper->debt, cost / 2);

		shaper->debt -= paid;
		cost += paid;
	}
	shaper->clock += cost;
	return cost;
}

/* Time with nothing to send earns no burst. */
static inline void choke_shaper_idle(struct choke_shaper *shaper)
{
	shaper->idle = true;
	shaper->passed = 0;
}

#endif
