/* SPDX-License-Identifier: GPL-2.0 */
/* Table-driven parsing of "name value" pairs into a structure. */
#ifndef EXPERIMENT_OPTIONS_H
#define EXPERIMENT_OPTIONS_H

#include "scenario.h"

/* The words of one statement, taken from the left. */
struct statement {
	struct plan *plan;
	struct place place;
	char *words[MAX_WORDS + 1];
	char **next;
};

enum value_type {
	VALUE_FLAG,	/* int64_t, set by the name alone */
	VALUE_COUNT,	/* int64_t */
	VALUE_SIZE,	/* int64_t */
	VALUE_TIME,	/* int64_t */
	VALUE_DSCP,	/* int64_t */
	VALUE_CHOICE,	/* int64_t, the position in @allowed, which "|" divides */
	VALUE_CHOICES,	/* int64_t, a bit for each of those that "," joins */
	VALUE_RATE,	/* double */
	VALUE_REAL,	/* double */
	VALUE_NAME,	/* char[NAME_SIZE] */
};

struct setting {
	const char *name;
	enum value_type type;
	size_t offset;
	const char *min, *max;	/* as a user would write them */
	unsigned int kinds;	/* of a group's option, the kinds that take it */
	const char *allowed;
};

/* Unless @kind is 0, only a setting with that bit in its kinds will do. */
const struct setting *setting_find(const struct setting *table, const char *name,
				   unsigned int kind);
bool setting_take(struct statement *statement, const struct setting *setting, void *object);
void statement_warn_of_bytes(struct statement *statement, const char *word);

#endif
