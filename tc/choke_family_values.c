// SPDX-License-Identifier: GPL-2.0
/* Reading the value that follows an option's name, or saying what is wrong with it. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "choke_family.h"

static void say_expected(const struct choke_family_option *option)
{
	const char *const *choice = option->choices;

	if (!choice) {
		fprintf(stderr, "expected %s\n", option->expected);
		return;
	}
	fprintf(stderr, "expected %s", *choice);
	while (*++choice)
		fprintf(stderr, "%s%s", choice[1] ? ", " : " or ", *choice);
	fputc('\n', stderr);
}

static void say_illegal(const char *name, const char *word)
{
	fprintf(stderr, "Illegal \"%s\" value \"%s\": ", name, word);
}

static int refuse(const struct choke_family_option *option, const char *word)
{
	say_illegal(option->name, word);
	if (!choke_family_explain_unit(option->quantity, word))
		say_expected(option);
	return -1;
}

static bool read_percent_rate(const char *word, const char *dev, __u64 *rate)
{
	char *suffix;
	double percent = strtod(word, &suffix);

	/* tc's own check lets NaN pass, and a device's speed of -1. */
	return percent > 0 && percent <= 100 && !strcmp(suffix, "%") &&
	       !get_percent_rate64(rate, word, dev) &&
	       *rate && *rate <= CHOKE_FAMILY_MAX_RATE;
}

static bool read_number(const struct choke_family_option *option,
			const char *word, const char *dev, __u64 *value)
{
	if (option->quantity == CHOKE_FAMILY_RATE && strchr(word, '%'))
		return read_percent_rate(word, dev, value);
	if (!choke_family_read_number(option->quantity, word, value))
		return false;
	choke_family_warn_of_unit(option, word, *value);
	return true;
}

static bool read_choice(const char *const *choices, const char *word,
			__u64 *value)
{
	for (*value = 0; choices[*value]; ++*value)
		if (!strcasecmp(choices[*value], word))
			return true;
	return false;
}

bool choke_family_looks_numeric(const char *word)
{
	return *word && strchr("0123456789+-.", *word);
}

static int parse_weights(const struct choke_family_option *option, int argc,
			 const char *const *argv, struct choke_family_values *values)
{
	int count = 0;
	__u64 weight;

	do {
		if (count == TC_CHOKE_FAMILY_MAX_CLASSES ||
		    !choke_family_read_number(CHOKE_FAMILY_COUNT, argv[count],
					      &weight))
			return refuse(option, argv[count]);
		values->weights[count++] = weight;
	} while (count < argc && choke_family_looks_numeric(argv[count]));

	values->of[option->type] = count;
	return count;
}

static int parse_dscp_code(const char *word)
{
	int code = choke_family_dscp_code(word);
	bool numeric;
	__u64 number;

	if (code >= 0)
		return code;
	numeric = choke_family_read_number(CHOKE_FAMILY_COUNT, word, &number);
	if (numeric && number < TC_CHOKE_FAMILY_DSCP_CODES)
		return number;

	say_illegal("dscp", word);
	fprintf(stderr, "expected a name such as EF or a code from 0 to 63");
	if (numeric)
		fprintf(stderr, "; this looks like a TOS byte");
	if (numeric && number <= UINT8_MAX)
		fprintf(stderr, ", whose DSCP is %u", (__u8)number >> 2);
	fputc('\n', stderr);
	return -1;
}

static int parse_dscp_pair(char *code_word, char *class_word, __u8 *map)
{
	int code = parse_dscp_code(code_word);
	__u64 class;

	if (code < 0)
		return -1;
	if (!choke_family_read_number(CHOKE_FAMILY_COUNT, class_word, &class) ||
	    !class || class > TC_CHOKE_FAMILY_MAX_CLASSES) {
		fprintf(stderr,
			"Illegal \"dscp\" value \"%s:%s\": expected a class from 1 to %d\n",
			code_word, class_word, TC_CHOKE_FAMILY_MAX_CLASSES);
		return -1;
	}
	map[code] = class;
	return 0;
}

/* Several "dscp" in one command add up to one map. */
static int parse_dscp_map(const struct choke_family_option *option,
			  const char *word, __u8 *map)
{
	char *copy, *rest, *pair, *code;
	int error = 0;

	if (!strcasecmp(word, "none")) {
		memset(map, 0, TC_CHOKE_FAMILY_DSCP_CODES);
		return 1;
	}

	copy = strdup(word);
	if (!copy) {
		perror("dscp");
		return -1;
	}
	for (rest = copy; rest && !error;) {
		pair = strsep(&rest, ",");
		code = strsep(&pair, ":");
		error = pair ? parse_dscp_pair(code, pair, map) :
			       refuse(option, word);
	}
	free(copy);
	return error ?: 1;
}

/* Several "trust" in one command add up to one list. */
static int parse_prefixes(const struct choke_family_option *option, const char *word,
			  struct choke_family_values *values)
{
	__u64 *count = &values->of[option->type];
	char text[CHOKE_FAMILY_PREFIX_SIZE];
	size_t length;

	for (;; word += length + 1) {
		length = strcspn(word, ",");
		snprintf(text, sizeof(text), "%.*s", (int)length, word);
		if (*count == TC_CHOKE_FAMILY_MAX_TRUSTED || length >= sizeof(text) ||
		    !choke_family_read_prefix(text, &values->trusted[*count]))
			return refuse(option, text);
		++*count;
		if (!word[length])
			return 1;
	}
}

/* Returns how many words the value took, or -1. */
int choke_family_parse_value(const struct choke_family_option *option, int argc,
			     const char *const *argv, const char *dev,
			     struct choke_family_values *values)
{
	__u64 *value = &values->of[option->type];
	bool valid;

	if (!argc) {
		fprintf(stderr, "\"%s\" needs a value: ", option->name);
		say_expected(option);
		return -1;
	}

	switch (option->syntax) {
	case CHOKE_FAMILY_WEIGHTS:
		return parse_weights(option, argc, argv, values);
	case CHOKE_FAMILY_DSCP_MAP:
		return parse_dscp_map(option, *argv, values->dscp);
	case CHOKE_FAMILY_PREFIXES:
		return parse_prefixes(option, *argv, values);
	case CHOKE_FAMILY_CHOICE:
		valid = read_choice(option->choices, *argv, value);
		break;
	default:
		valid = read_number(option, *argv, dev, value);
	}
	return valid ? 1 : refuse(option, *argv);
}
