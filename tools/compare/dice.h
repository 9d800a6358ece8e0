/* SPDX-License-Identifier: GPL-2.0 */
/* What the generators of random scenarios share: seeded chance and a command line. */
#ifndef _COMPARE_DICE_H
#define _COMPARE_DICE_H

#include <auto/sim.h>

#define ETHERNET_HEADER	14

static struct choke_random dice;

static double chance(void)
{
	return choke_random(&dice) / 0x1p32;
}

static double log_uniform(double least, double most)
{
	return least * pow(most / least, chance());
}

static bool parse_number(const char *text, unsigned long *number)
{
	char *end;

	*number = strtoul(text, &end, 10);
	return *text >= '0' && *text <= '9' && !*end && *number < 1000000000;
}

/* @next simulates a scenario, or writes it out for choke-experiment under @heading. */
static int generate(int argc, char **argv, const char *heading, void (*next)(bool simulated))
{
	bool simulated = argc == 4 && !strcmp(argv[1], "simulate");
	bool written = argc == 4 && !strcmp(argv[1], "write");
	unsigned long count, seed;

	if (!(simulated || written) || !parse_number(argv[2], &count) ||
	    !parse_number(argv[3], &seed)) {
		fprintf(stderr, "Usage: %s simulate|write COUNT SEED\n", argv[0]);
		return 2;
	}

	choke_random_seed(&dice, seed);
	if (written)
		puts(heading);
	while (count--)
		next(simulated);
	return fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}

#endif
