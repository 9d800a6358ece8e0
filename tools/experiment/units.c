// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "units.h"

#define MICRO	0.000001
#define MILLI	0.001
#define KIBI	1024.0

struct unit {
	const char *suffix;
	double scale;
};

static bool parse_scaled(const char *text, const struct unit *unit, double *value)
{
	char *suffix;
	double number = strtod(text, &suffix);
	size_t length = suffix - text;

	/* strtod() also takes blanks, hexadecimal, "inf" and "nan". */
	if (!length || strspn(text, "0123456789.eE+-") < length || signbit(number))
		return false;

	for (; unit->suffix; unit++) {
		if (!strcasecmp(suffix, unit->suffix)) {
			*value = number * unit->scale;
			return isfinite(*value);
		}
	}
	return false;
}

bool parse_number(const char *text, double *value)
{
	static const struct unit units[] = { { "", 1 }, {} };

	return parse_scaled(text, units, value);
}

/* As in tc, a bare number is in bits and "bps" is bytes per second. */
bool parse_rate(const char *text, double *bits_per_second)
{
	static const struct unit units[] = {
		{ "", 1 }, { "bit", 1 }, { "bps", 8 },
		{ "kbit", 1e3 }, { "mbit", 1e6 }, { "gbit", 1e9 }, { "tbit", 1e12 },
		{ "kbps", 8e3 }, { "mbps", 8e6 }, { "gbps", 8e9 }, { "tbps", 8e12 },
		{ "kibit", 0x1p10 }, { "mibit", 0x1p20 }, { "gibit", 0x1p30 }, { "tibit", 0x1p40 },
		{ "kibps", 0x1p13 }, { "mibps", 0x1p23 }, { "gibps", 0x1p33 }, { "tibps", 0x1p43 },
		{}
	};

	return parse_scaled(text, units, bits_per_second);
}

/* Only zero may lack a unit: tc would read "rtt 20" as microseconds. */
bool parse_time(const char *text, double *seconds)
{
	static const struct unit units[] = {
		{ "us", MICRO }, { "usec", MICRO }, { "usecs", MICRO },
		{ "ms", MILLI }, { "msec", MILLI }, { "msecs", MILLI },
		{ "s", 1 }, { "sec", 1 }, { "secs", 1 }, { "min", 60 },
		{}
	};

	return parse_scaled(text, units, seconds) || (parse_number(text, seconds) && !*seconds);
}

bool parse_size(const char *text, double *bytes)
{
	static const struct unit units[] = {
		{ "", 1 }, { "b", 1 }, { "k", KIBI }, { "kb", KIBI },
		{ "m", KIBI * KIBI }, { "mb", KIBI * KIBI },
		{}
	};

	return parse_scaled(text, units, bytes);
}
