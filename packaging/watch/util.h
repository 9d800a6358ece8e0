/* SPDX-License-Identifier: GPL-2.0 */
/* Small things that every part needs. */
#ifndef _CHOKE_WATCH_UTIL_H
#define _CHOKE_WATCH_UTIL_H

#include <err.h>
#include <linux/types.h>
#include <stdbool.h>
#include <stdlib.h>
#include <time.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#define USEC_PER_MSEC		1000ULL
#define USEC_PER_SEC		1000000ULL

static inline __u64 min_u64(__u64 a, __u64 b)
{
	return a < b ? a : b;
}

static inline __u64 max_u64(__u64 a, __u64 b)
{
	return a > b ? a : b;
}

static inline int compare_u64(__u64 a, __u64 b)
{
	return (a > b) - (a < b);
}

static inline __u64 clock_us(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * USEC_PER_SEC + now.tv_nsec / 1000;
}

static inline void *allocated(void *memory)
{
	if (!memory)
		errx(EXIT_FAILURE, "out of memory");
	return memory;
}

/* Returns @array with room for the element after @count, as long as only this has grown it. */
static inline void *grow(void *array, size_t count, size_t size)
{
	if (count & (count - 1))
		return array;
	return allocated(realloc(array, (count ? 2 * count : 1) * size));
}

#endif
