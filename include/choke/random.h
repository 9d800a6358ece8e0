/* SPDX-License-Identifier: GPL-2.0 */
/* The generator behind every draw. It guards no secret, so it is chosen for
 * speed and for runs that a seed can repeat: a 64-bit linear congruence with
 * Knuth's multiplier, of which only the strong upper half is used.
 */
#ifndef _CHOKE_RANDOM_H
#define _CHOKE_RANDOM_H

#include <choke/kernel.h>

struct choke_random {
	u64 state;
};

static inline u32 choke_random(struct choke_random *random)
{
	random->state = random->state * 6364136223846793005ULL + 1;
	return random->state >> 32;
}

static inline void choke_random_seed(struct choke_random *random, u64 seed)
{
	/* Without the fold, seeds 1, 2, 3 would give evenly spaced outputs. */
	seed *= GOLDEN_RATIO_64;
	random->state = seed ^ (seed >> 29);
}

/* Exactly uniform in [0, bound), by Lemire's method: the division runs once
 * in 2^32 / bound calls.
 */
static inline u32 choke_random_below(struct choke_random *random, u32 bound)
{
	u64 product;

	do {
		product = (u64)choke_random(random) * bound;
	} while (unlikely((u32)product < bound) &&
		 (u32)product < -bound % bound);

	return product >> 32;
}

#endif
