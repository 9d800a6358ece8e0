// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "../../tc/choke_family.h"
#include "units.h"

#define MICRO	0.000001
#define MILLI	0.001
#define KIBI	1024.0

struct unit {
	const char *suffix;
	double scale;
};

/* Returns what follows the number, or NULL if there is none. */
static const char *take_number(const char *text, double *number)
{
	char *suffix;

	*number = strtod(text, &suffix);
	/* strtod() also takes blanks, hexadecimal, "inf" and "nan". */
	if (suffix == text || text + strspn(text, "0123456789.eE+-") < suffix || signbit(*number))
		return NULL;
	return suffix;
}

static bool parse_scaled(const char *text, const struct unit *unit, double *value)
{
	double number;
	const char *suffix = take_number(text, &number);

	for (; suffix && unit->suffix; unit++) {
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

/* The units are the tc plugin's. It counts whole bytes, which is too coarse for
 * one flow of many, so ask it for eight of a unit: that is the unit in bits.
 */
bool parse_rate(const char *text, double *bits_per_second)
{
	const char *suffix = take_number(text, bits_per_second);
	char eight[16];
	__u64 scale;

	if (!suffix || strpbrk(suffix, "0123456789.") ||
	    snprintf(eight, sizeof(eight), "8%s", suffix) >= (int)sizeof(eight) ||
	    !choke_family_read_number(CHOKE_FAMILY_RATE, eight, &scale))
		return false;
	*bits_per_second *= scale;
	return isfinite(*bits_per_second);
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

bool parse_dscp_name(const char *text, double *code)
{
	*code = choke_family_dscp_code(text);
	return *code >= 0;
}

void warn_of_bytes(const char *option, const char *text, double bits_per_second)
{
	choke_family_warn_of_bytes(option, text, fmin(bits_per_second / 8, CHOKE_FAMILY_MAX_RATE));
}
