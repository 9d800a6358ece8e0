/* SPDX-License-Identifier: GPL-2.0 */
/* The generator behind every draw. It guards no secret, so it is chosen for
 * speed and for runs that a seed can repeat: a 64-bit linear congruence with
 * Knuth's multiplier, whose strong upper bits decide each result.
 * prandom_u32_state() would add 40 instructions, or 18%, to a packet in mode choke.
 */
#ifndef _CHOKE_RANDOM_H
#define _CHOKE_RANDOM_H

#include <choke/kernel.h>

#define CHOKE_RANDOM_BOUND_BITS	20

struct choke_random {
	u64 state;
};

static inline u64 choke_random_step(struct choke_random *random)
{
	random->state = random->state * 6364136223846793005ULL + 1;
	return random->state;
}

static inline u32 choke_random(struct choke_random *random)
{
	return choke_random_step(random) >> 32;
}

static inline void choke_random_seed(struct choke_random *random, u64 seed)
{
	/* Without the fold, seeds 1, 2, 3 would give evenly spaced outputs. */
	seed *= GOLDEN_RATIO_64;
	random->state = seed ^ (seed >> 29);
}

/* In [0, bound), for a bound of at most 2^20. The upper 44 bits are shared out
 * evenly, so no result is likelier than another by more than one part in 2^24.
 */
static inline u32 choke_random_below(struct choke_random *random, u32 bound)
{
	return (choke_random_step(random) >> CHOKE_RANDOM_BOUND_BITS) * bound >>
	       (64 - CHOKE_RANDOM_BOUND_BITS);
}

#endif
