// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "options.h"
#include "units.h"

static const struct {
	bool (*parse)(const char *text, double *value);
	const char *description;
} numbers[] = {
	[VALUE_COUNT] = { parse_number, "a whole number" },
	[VALUE_SIZE] = { parse_size, "a size such as 1500 or 64kb" },
	[VALUE_TIME] = { parse_time, "a time such as 20ms or 5s" },
	[VALUE_RATE] = { parse_rate, "a rate such as 10mbit" },
	[VALUE_REAL] = { parse_number, "a number" },
};

/* To tc "bps" is bytes, and here no capital can show that those were meant. */
void statement_warn_of_bytes(struct statement *s, const char *word)
{
	const char *unit = strstr(word, "bps");
	double rate;

	if (unit && parse_rate(word, &rate))
		plan_warn(s->plan, s->place,
			  "warning: as in tc, %s is bytes and means %.9gmbit; for bits write %.*sbit",
			  word, rate / 1e6, (int)(unit - word), word);
}

static bool take_number(struct statement *s, const struct setting *setting, const char *word,
			void *field)
{
	enum value_type type = setting->type;
	double value, min, max;

	if (!numbers[type].parse(word, &value) || (type == VALUE_COUNT && value != floor(value)))
		return plan_fail(s->plan, s->place, "%s \"%s\" is not %s", setting->name, word,
				 numbers[type].description);

	statement_warn_of_bytes(s, word);
	numbers[type].parse(setting->min, &min);
	numbers[type].parse(setting->max, &max);
	if (value < min || value > max)
		return plan_fail(s->plan, s->place, "%s %s must be from %s to %s", setting->name,
				 word, setting->min, setting->max);

	if (type == VALUE_RATE || type == VALUE_REAL)
		*(double *)field = value;
	else
		*(int64_t *)field = llround(type == VALUE_TIME ? value * SEC : value);
	return true;
}

static bool take_dscp(struct statement *s, const char *word, int64_t *code)
{
	double value;

	if (!parse_dscp_name(word, &value) &&
	    (!parse_number(word, &value) || value != floor(value) || value > 255))
		return plan_fail(s->plan, s->place,
				 "dscp \"%s\" is neither a name such as af41 nor 0 to 63", word);
	if (value > 63)
		return plan_fail(s->plan, s->place,
				 "dscp %s is above 63; if it is a TOS byte, write %d", word,
				 (int)value >> 2);
	*code = value;
	return true;
}

static bool take_choice(struct statement *s, const struct setting *setting, const char *word,
			int64_t *position)
{
	const char *choice = setting->allowed;

	for (*position = 0; *choice; ++*position) {
		size_t length = strcspn(choice, "|");

		if (strlen(word) == length && !strncmp(word, choice, length))
			return true;
		choice += length + !!choice[length];
	}
	return plan_fail(s->plan, s->place, "%s \"%s\" must be one of %s", setting->name, word,
			 setting->allowed);
}

static bool take_choices(struct statement *s, const struct setting *setting, char *list,
			 int64_t *bits)
{
	int64_t position;

	for (*bits = 0; list; *bits |= BIT(position))
		if (!take_choice(s, setting, strsep(&list, ","), &position))
			return false;
	return true;
}

/* Names end up in file names, CSV, JSON and gnuplot scripts. */
static bool take_name(struct statement *s, const char *word, char *name)
{
	if (!isalpha((unsigned char)*word) ||
	    word[strspn(word, "abcdefghijklmnopqrstuvwxyz0123456789_-.")])
		return plan_fail(s->plan, s->place,
				 "name \"%s\" must be a letter, then letters, digits, _, - or .",
				 word);
	if (snprintf(name, NAME_SIZE, "%s", word) >= NAME_SIZE)
		return plan_fail(s->plan, s->place, "name \"%s\" is longer than %d characters",
				 word, NAME_SIZE - 1);
	return true;
}

const struct setting *setting_find(const struct setting *table, const char *name,
				   unsigned int kind)
{
	for (; table->name; table++)
		if (!strcmp(table->name, name) && (!kind || table->kinds & kind))
			return table;
	return NULL;
}

/* Stores the statement's next word in @object, where @setting says. */
bool setting_take(struct statement *s, const struct setting *setting, void *object)
{
	void *field = (char *)object + setting->offset;
	char *word = *s->next;

	if (setting->type == VALUE_FLAG) {
		*(int64_t *)field = 1;
		return true;
	}
	if (!word)
		return plan_fail(s->plan, s->place, "%s needs a value", setting->name);
	s->next++;

	switch (setting->type) {
	case VALUE_DSCP:
		return take_dscp(s, word, field);
	case VALUE_CHOICE:
		return take_choice(s, setting, word, field);
	case VALUE_CHOICES:
		return take_choices(s, setting, word, field);
	case VALUE_NAME:
		return take_name(s, word, field);
	default:
		return take_number(s, setting, word, field);
	}
}
