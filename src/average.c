// SPDX-License-Identifier: GPL-2.0
/* RED's moving average of the queue length (Floyd and Jacobson, 1993).
 *
 * net/red.h leaves the weight and the idle table to tc, and reads the clock
 * around every idle period. Here the kernel derives both, so that a qdisc
 * needs no options, and an idle link costs no clock read.
 */

#include <choke/average.h>

/* (1 - (1 - w)^burst) / w for w = 2^-shift, rounded down */
static u64 choke_average_burst_gain(u32 shift, u32 burst)
{
	const u64 one = BIT_ULL(62);
	u64 base = one - (one >> shift), power = one;

	for (; burst; burst >>= 1) {
		if (burst & 1)
			power = mul_u64_u64_shr(power, base, 62);
		base = mul_u64_u64_shr(base, base, 62);
	}
	return (one - power) >> (62 - shift);
}

/* The largest weight at which a burst into an empty queue leaves the average
 * under min: equation 3 of the RED paper. It has no solution for a min under
 * 2, where the burst becomes the time constant instead.
 */
u32 choke_average_weight_shift(u32 min, u32 burst)
{
	u32 shift;

	if (min < 2)
		return clamp_t(u32, fls(burst - 1), 1, CHOKE_MAX_WEIGHT_SHIFT);

	for (shift = 1; shift < CHOKE_MAX_WEIGHT_SHIFT; shift++)
		if (choke_average_burst_gain(shift, burst) + min > burst)
			break;
	return shift;
}

/* An idle link counts as sending packets of avpkt bytes at bandwidth, each a
 * sample of 0. The average halves every ln 2 * (1 / w - 1 / 2) of them.
 */
static u64 choke_average_half_life_ns(u32 weight_shift, u32 avpkt, u64 bandwidth)
{
	u64 bytes = ((2ULL << weight_shift) - 1) * avpkt * 355 / 1024;
	int excess = max(fls64(bytes) - 33, 0);

	return div64_u64((bytes >> excess) * NSEC_PER_SEC,
			 bandwidth >> excess ?: 1) ?: 1;
}

void choke_average_configure(struct choke_average *average, u32 weight_shift,
			     const struct choke_config *config)
{
	u64 ns = choke_average_half_life_ns(weight_shift, config->avpkt,
					    config->bandwidth);

	average->weight_shift = weight_shift;
	average->time_shift = max(fls64(ns) - 24, 0);
	average->half_life = ns >> average->time_shift;
	average->half_life_inverse = div64_u64(BIT_ULL(48), average->half_life);
}

/* The value that the timed idle period has left by now. */
u64 choke_average_decayed(const struct choke_average *average)
{
	u64 idle = (ktime_get_ns() - average->idle_since) >> average->time_shift;
	u64 halvings, fraction, loss, value;

	if (idle >= 56 * average->half_life)
		return 0;

	/* 24 fraction bits. 2^-f = 1 - f * (0.6931 - 0.1931 * f) within 1%,
	 * with the exact slope at 0, where short periods add up.
	 */
	halvings = idle * average->half_life_inverse >> 24;
	fraction = halvings & (BIT(24) - 1);
	loss = fraction * (11629080 - (3240472 * fraction >> 24)) >> 24;
	value = average->value - (average->value >> 24) * loss;
	return value >> (halvings >> 24);
}

/* For statistics, which must not show a stale queue on an idle link. */
u64 choke_average_now(const struct choke_average *average, u32 len)
{
	if (average->idle_since)
		return choke_average_decayed(average);
	return len || choke_average_is_worth_decay(average) ? average->value : 0;
}
