/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SELFTESTS_UTIL_H
#define _SELFTESTS_UTIL_H

#include <err.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/socket.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))

static inline unsigned long long parse_number(const char *text, unsigned long long max)
{
	unsigned long long value;
	char *end;

	errno = 0;
	value = strtoull(text, &end, 0);
	if (*text < '0' || *text > '9' || *end || errno || value > max)
		errx(1, "\"%s\" is not a number from 0 to %llu", text, max);
	return value;
}

static inline void set_socket_option(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(1, "socket option %d", name);
}

#endif
