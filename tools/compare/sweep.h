/* SPDX-License-Identifier: GPL-2.0 */
/* What the generators of random scenarios share. */
#ifndef _COMPARE_SWEEP_H
#define _COMPARE_SWEEP_H

#include <math.h>

#include <choke/random.h>

#define ETHERNET_HEADER	14

struct sweep {
	const char *name;
	const char *heading;		/* of a file for choke-experiment */
	void (*next)(bool simulated);	/* simulates a scenario, or writes it out */
	bool real_only;
};

extern const struct sweep fairness_sweep, attacks_sweep, mixes_sweep;
extern struct choke_random dice;

static inline double chance(void)
{
	return choke_random(&dice) / 0x1p32;
}

static inline double log_uniform(double least, double most)
{
	return least * pow(most / least, chance());
}

#endif
