// SPDX-License-Identifier: GPL-2.0
/* Seeded random scenarios: simulate them, or write them out for choke-experiment. */

#include "sweep.h"

struct choke_random dice;

static const struct sweep *find_sweep(const char *name)
{
	static const struct sweep *const sweeps[] = {
		&fairness_sweep, &attacks_sweep, &mixes_sweep,
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(sweeps); i++)
		if (!strcmp(name, sweeps[i]->name))
			return sweeps[i];
	return NULL;
}

static bool parse_number(const char *text, unsigned long *number)
{
	char *end;

	*number = strtoul(text, &end, 10);
	return *text >= '0' && *text <= '9' && !*end && *number < 1000000000;
}

int main(int argc, char **argv)
{
	const struct sweep *sweep = argc == 5 ? find_sweep(argv[1]) : NULL;
	bool simulated = sweep && !sweep->real_only && !strcmp(argv[2], "simulate");
	bool written = sweep && !strcmp(argv[2], "write");
	unsigned long count, seed;

	if (!(simulated || written) || !parse_number(argv[3], &count) ||
	    !parse_number(argv[4], &seed)) {
		fprintf(stderr, "Usage: %s fairness|attacks simulate|write COUNT SEED\n", argv[0]);
		fprintf(stderr, "       %s mixes write COUNT SEED\n", argv[0]);
		return 2;
	}

	choke_random_seed(&dice, seed);
	if (written)
		puts(sweep->heading);
	while (count--)
		sweep->next(simulated);
	return fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
