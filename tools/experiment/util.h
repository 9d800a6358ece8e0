/* SPDX-License-Identifier: GPL-2.0 */
#ifndef EXPERIMENT_UTIL_H
#define EXPERIMENT_UTIL_H

#include <err.h>
#include <stdint.h>
#include <stdlib.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#define BIT(number)		(1U << (number))
#define ATTRIBUTE(...)		__attribute__((__VA_ARGS__))
#define __packed		ATTRIBUTE(__packed__)
#define __printf(text, first)	ATTRIBUTE(__format__(printf, text, first))

/* Times are in nanoseconds throughout. */
#define USEC	INT64_C(1000)
#define MSEC	INT64_C(1000000)
#define SEC	INT64_C(1000000000)
#define NEVER	INT64_MAX

static inline int64_t earlier(int64_t a, int64_t b)
{
	return a < b ? a : b;
}

static inline int64_t later(int64_t a, int64_t b)
{
	return a > b ? a : b;
}

static inline void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count ?: 1, size);

	if (!memory)
		errx(1, "out of memory");
	return memory;
}

static inline void *resize(void *memory, size_t count, size_t size)
{
	memory = reallocarray(memory, count, size);
	if (!memory)
		errx(1, "out of memory");
	return memory;
}

/* Ends the program if a system call failed. */
static inline int must(int result, const char *action)
{
	if (result < 0)
		err(1, "cannot %s", action);
	return result;
}

#endif
