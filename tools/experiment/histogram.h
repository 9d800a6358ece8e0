/* SPDX-License-Identifier: GPL-2.0 */
/* Percentiles of times, in fixed memory and to within 1%. */
#ifndef EXPERIMENT_HISTOGRAM_H
#define EXPERIMENT_HISTOGRAM_H

#include <math.h>

#include "util.h"

/* Each doubling of the time is cut into 64 buckets. */
#define HISTOGRAM_BITS		6
#define HISTOGRAM_BUCKETS	(64 << HISTOGRAM_BITS)

struct histogram {
	uint64_t count;
	uint64_t buckets[HISTOGRAM_BUCKETS];
};

static inline void histogram_add(struct histogram *histogram, int64_t time)
{
	uint64_t value = later(time, 0);
	int shift = later(63 - __builtin_clzll(value | 1) - HISTOGRAM_BITS, 0);

	histogram->buckets[(shift << HISTOGRAM_BITS) + (value >> shift)]++;
	histogram->count++;
}

/* In milliseconds; NAN if the histogram is empty. */
static inline double histogram_percentile(const struct histogram *histogram, double percent)
{
	uint64_t rank = ceil(histogram->count * percent / 100), seen = 0;

	for (int i = 0; i < HISTOGRAM_BUCKETS && histogram->count; i++) {
		int shift = later((i >> HISTOGRAM_BITS) - 1, 0);

		seen += histogram->buckets[i];
		if (seen >= rank)
			return ldexp(i - (shift << HISTOGRAM_BITS) + 0.5, shift) / MSEC;
	}
	return NAN;
}

#endif
