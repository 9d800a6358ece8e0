// SPDX-License-Identifier: GPL-2.0
/* Numbers and DSCP names, to and from text.
 *
 * The units are tc's, but its helpers let NaN, negative and overflowing values
 * through and print three digits, which could not be typed back.
 */
#include <errno.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "choke_family.h"

#define KIBI		1024ULL
#define KILO		1000ULL

struct unit {
	const char *suffix;
	__u64 scale;
	bool printed;		/* these come in rising order */
};

struct quantity {
	const struct unit *units;
	bool whole;		/* written without a fraction */
	__u32 one;		/* fixed point: what 1 is on the wire */
	__u64 max;		/* if not UINT32_MAX */
	const char *usual;	/* units to offer, where a bare number is seldom meant */
};

static const struct unit no_units[] = { { "", 1, true }, {} };
static const struct unit packet_units[] = { { "", 1 }, { "p", 1, true }, {} };

static const struct unit size_units[] = {
	{ "", 1 }, { "b", 1, true },
	{ "k", KIBI }, { "Kb", KIBI, true },
	{ "m", KIBI * KIBI }, { "Mb", KIBI * KIBI, true },
	{ "g", KIBI * KIBI * KIBI }, { "Gb", KIBI * KIBI * KIBI, true },
	{ "kbit", KIBI / 8 },
	{ "mbit", KIBI * KIBI / 8 },
	{ "gbit", KIBI * KIBI * KIBI / 8 },
	{}
};

/* Scaled to bits per second. */
static const struct unit rate_units[] = {
	{ "", 1 }, { "bit", 1, true }, { "bps", 8 },
	{ "Kbit", KILO, true }, { "kbps", 8 * KILO },
	{ "Mbit", KILO * KILO, true }, { "mbps", 8 * KILO * KILO },
	{ "Gbit", KILO * KILO * KILO, true },
	{ "gbps", 8 * KILO * KILO * KILO },
	{ "Tbit", KILO * KILO * KILO * KILO, true },
	{ "tbps", 8 * KILO * KILO * KILO * KILO },
	{ "kibit", KIBI }, { "kibps", 8 * KIBI },
	{ "mibit", KIBI * KIBI }, { "mibps", 8 * KIBI * KIBI },
	{ "gibit", KIBI * KIBI * KIBI }, { "gibps", 8 * KIBI * KIBI * KIBI },
	{ "tibit", KIBI * KIBI * KIBI * KIBI },
	{ "tibps", 8 * KIBI * KIBI * KIBI * KIBI },
	{}
};

static const struct unit time_units[] = {
	{ "", 1 }, { "us", 1, true }, { "usec", 1 }, { "usecs", 1 },
	{ "ms", KILO, true }, { "msec", KILO }, { "msecs", KILO },
	{ "s", KILO * KILO, true }, { "sec", KILO * KILO },
	{ "secs", KILO * KILO },
	{}
};

static const struct quantity quantities[] = {
	[CHOKE_FAMILY_COUNT] = { no_units, .whole = true },
	[CHOKE_FAMILY_MASK] = { no_units, .whole = true },
	[CHOKE_FAMILY_PACKETS] = { packet_units, .whole = true },
	[CHOKE_FAMILY_LOAD] = { no_units, .one = TC_CHOKE_FAMILY_LOAD_ONE },
	[CHOKE_FAMILY_MEAN_PACKETS] = {
		packet_units, .one = TC_CHOKE_FAMILY_PACKET_ONE
	},
	[CHOKE_FAMILY_DRAWS] = { no_units, .one = TC_CHOKE_FAMILY_DRAW_ONE },
	[CHOKE_FAMILY_PROBABILITY] = {
		no_units, .one = TC_CHOKE_FAMILY_PROBABILITY_ONE,
		.max = TC_CHOKE_FAMILY_PROBABILITY_ONE
	},
	[CHOKE_FAMILY_SIZE] = { size_units },
	[CHOKE_FAMILY_OVERHEAD] = { no_units, .whole = true, .max = INT32_MAX },
	[CHOKE_FAMILY_RATE] = {
		rate_units, .max = CHOKE_FAMILY_MAX_RATE, .usual = "kbit, mbit or gbit"
	},
	[CHOKE_FAMILY_TIME] = { time_units, .usual = "us, ms or s" },
};

static const struct unit *find_unit(const struct unit *unit, const char *suffix)
{
	for (; unit->suffix; unit++)
		if (!strcasecmp(unit->suffix, suffix))
			return unit;
	return NULL;
}

/* Fails on anything that the attribute cannot hold, also on a value so small
 * that it would become 0. Whole numbers may be hex or octal, as all over tc.
 */
bool choke_family_read_number(enum choke_family_quantity quantity,
			      const char *text, __u64 *value)
{
	const struct quantity *q = &quantities[quantity];
	bool negative = quantity == CHOKE_FAMILY_OVERHEAD && *text == '-';
	const struct unit *unit;
	double number;
	char *suffix;

	text += negative;
	errno = 0;
	if (q->whole)
		number = strtoull(text, &suffix, 0);
	else
		number = strtod(text, &suffix);
	if (errno || suffix == text || text[strspn(text, " \t\n\v\f\r")] == '-')
		return false;

	unit = find_unit(q->units, suffix);
	if (!unit)
		return false;

	number *= unit->scale * (q->one ?: 1);
	if (quantity == CHOKE_FAMILY_RATE)
		number /= 8;
	/* Cut off as tc does, but do not let 1.001ms come out as 1000us. */
	number *= 1 + 2 * DBL_EPSILON;

	/* Written so that NaN fails. */
	if (!(number < (q->max ?: UINT32_MAX) + 1.0))
		return false;
	*value = negative ? -(__u32)number : (__u64)number;
	return *value || number == 0;
}

/* Every digit of value / one, where one is a power of ten. */
static void format_decimal(char *text, size_t size, __u64 value, __u32 one)
{
	size_t length = snprintf(text, size, "%llu",
				 (unsigned long long)(value / one));

	value %= one;
	if (value)
		text[length++] = '.';
	while (value) {
		one /= 10;
		text[length++] = '0' + value / one;
		value %= one;
	}
	text[length] = '\0';
}

/* The largest unit that fits, and that leaves no fraction if it must be exact. */
static const struct unit *best_unit(const struct unit *unit, __u64 value,
				    bool exact)
{
	const struct unit *best = NULL;

	for (; unit->suffix; unit++) {
		if (!unit->printed)
			continue;
		if (!best ||
		    (value >= unit->scale && !(exact && value % unit->scale)))
			best = unit;
	}
	return best;
}

/* To tc, "95Mbps" is megabytes. Only a "Bps" shows that those were meant. */
void choke_family_warn_of_bytes(const char *name, const char *text, __u64 rate)
{
	size_t length = strlen(text);
	const struct unit *unit;

	if (length < 3 || strcasecmp(text + length - 3, "bps") ||
	    !strcmp(text + length - 3, "Bps"))
		return;
	unit = best_unit(rate_units, rate * 8, false);
	fprintf(stderr,
		"Warning: \"%s %s\" means %.6g%s to tc; for bits write \"%.*sbit\"\n",
		name, text, 8.0 * rate / unit->scale, unit->suffix,
		(int)length - 3, text);
}

/* What follows the number in @text, or NULL unless that is finite and above 0. */
static const char *unit_of(const char *text)
{
	char *suffix;
	double number = strtod(text, &suffix);

	return number > 0 && number <= DBL_MAX ? suffix : NULL;
}

/* For a @value that was read, but is probably not the one that was meant. */
void choke_family_warn_of_unit(const struct choke_family_option *option,
			       const char *text, __u64 value)
{
	const struct quantity *q = &quantities[option->quantity];
	bool is_rate = option->quantity == CHOKE_FAMILY_RATE;
	const char *suffix = unit_of(text);

	if (is_rate)
		choke_family_warn_of_bytes(option->name, text, value);
	if (q->usual && suffix && !*suffix)
		fprintf(stderr,
			"Warning: \"%s %s\" has no unit, so it means %s%s; add one such as %s\n",
			option->name, text, text, is_rate ? " bits a second" : " microseconds",
			q->usual);
}

/* Ends the refusal of @text if its unit is the likely cause, or returns false. */
bool choke_family_explain_unit(enum choke_family_quantity quantity,
			       const char *text)
{
	const struct quantity *q = &quantities[quantity];
	const char *suffix = unit_of(text);

	if (!q->usual || !suffix || *suffix == '%' || (*suffix && find_unit(q->units, suffix)))
		return false;

	fprintf(stderr, "expected a unit such as %s", q->usual);
	if (*suffix)
		fprintf(stderr, ", not \"%s\"", suffix);
	if (quantity == CHOKE_FAMILY_RATE && *suffix && strchr("kmgtKMGT", *suffix))
		fprintf(stderr, "; for bits write \"%.*sbit\"", (int)(suffix + 1 - text), text);
	fputc('\n', stderr);
	return true;
}

/* JSON gets a plain number. Text gets a unit and, unless exact, four digits. */
void choke_family_print_number(enum choke_family_quantity quantity,
			       const char *key, __u64 value, bool exact)
{
	const struct quantity *q = &quantities[quantity];
	const struct unit *unit;
	char digits[32];

	if (quantity == CHOKE_FAMILY_OVERHEAD)
		snprintf(digits, sizeof(digits), "%d", (__s32)value);
	else
		format_decimal(digits, sizeof(digits), value, q->one ?: 1);

	if (is_json_context()) {
		/* print_float() would keep only six digits. */
		jsonw_name(get_json_writer(), key);
		jsonw_printf(get_json_writer(), "%s", digits);
		return;
	}

	if (quantity == CHOKE_FAMILY_OVERHEAD) {
		unit = no_units;
	} else if (quantity == CHOKE_FAMILY_MASK) {
		snprintf(digits, sizeof(digits), "%#x", (__u32)value);
		unit = no_units;
	} else if (quantity == CHOKE_FAMILY_RATE && value > UINT64_MAX / 8) {
		unit = find_unit(q->units, "bps");
	} else {
		if (quantity == CHOKE_FAMILY_RATE)
			value *= 8;
		unit = best_unit(q->units, value, exact);
		if (value % unit->scale)
			snprintf(digits, sizeof(digits), "%.4g",
				 (double)value / unit->scale);
		else
			format_decimal(digits, sizeof(digits),
				       value / unit->scale, q->one ?: 1);
	}
	print_string(PRINT_FP, NULL, "%s ", key);
	print_string(PRINT_FP, NULL, "%s", digits);
	print_string(PRINT_FP, NULL, "%s", unit->suffix);
}

/* From the IANA registry. A code's first name is the one printed. */
static const struct {
	const char *name;
	__u8 code;
} dscp_names[] = {
	{ "CS0", 0 }, { "BE", 0 }, { "DF", 0 }, { "default", 0 }, { "LE", 1 },
	{ "CS1", 8 }, { "AF11", 10 }, { "AF12", 12 }, { "AF13", 14 },
	{ "CS2", 16 }, { "AF21", 18 }, { "AF22", 20 }, { "AF23", 22 },
	{ "CS3", 24 }, { "AF31", 26 }, { "AF32", 28 }, { "AF33", 30 },
	{ "CS4", 32 }, { "AF41", 34 }, { "AF42", 36 }, { "AF43", 38 },
	{ "CS5", 40 }, { "VA", 44 }, { "VOICE-ADMIT", 44 }, { "EF", 46 },
	{ "CS6", 48 }, { "CS7", 56 },
};

/* Returns -1 for an unknown name. */
int choke_family_dscp_code(const char *name)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(dscp_names); i++)
		if (!strcasecmp(dscp_names[i].name, name))
			return dscp_names[i].code;
	return -1;
}

/* Returns NULL for a code without a name. */
const char *choke_family_dscp_name(unsigned int code)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(dscp_names); i++)
		if (dscp_names[i].code == code)
			return dscp_names[i].name;
	return NULL;
}
