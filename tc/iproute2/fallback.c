// SPDX-License-Identifier: GPL-2.0
/* What the plugin needs of tc, for a tc that keeps it hidden, as OpenWrt's does.
 *
 * The plugin exports these names, and the dynamic linker looks in the program
 * first. So they are used only where tc does not offer its own.
 *
 * tc's JSON writer prints straight to stdout. Whole keys and values that are
 * printed between its calls therefore make one valid document with them.
 */
#include <limits.h>
#include <stdarg.h>
#include <stdio_ext.h>
#include <stdlib.h>

#include "tc_util.h"

struct json_writer {
	bool probed;
	bool in_use;
	bool need_comma;
};

static struct json_writer json;

/**
 * fallback_start - tc has called the plugin to print
 * @after_keys: as JSON, the object that is open has keys already
 */
void fallback_start(bool after_keys)
{
	json = (struct json_writer){ .need_comma = after_keys };
}

/* tc's print_nl() prints nothing while the output is JSON, and such a tc gives
 * no other sign. The command line would not tell: some versions print classes
 * as text in spite of -j. The trial's newline must stay in stdout's buffer until
 * it is taken back, even on a terminal.
 */
static bool newline_is_silent(void)
{
	static char buffer[BUFSIZ];
	bool eager, silent;

	fflush(stdout);
	eager = __flbf(stdout) || __fbufsize(stdout) <= 1;
	if (eager)
		setvbuf(stdout, buffer, _IOFBF, sizeof(buffer));
	print_nl();
	silent = !__fpending(stdout);
	__fpurge(stdout);
	if (eager)
		setvbuf(stdout, buffer, _IOLBF, sizeof(buffer));
	return silent;
}

bool is_json_context(void)
{
	if (!json.probed)
		json.in_use = newline_is_silent();
	json.probed = true;
	return json.in_use;
}

static bool as_json(enum output_type type)
{
	return type != PRINT_FP && is_json_context();
}

static bool as_text(enum output_type type)
{
	return type != PRINT_JSON && !is_json_context();
}

struct json_writer *get_json_writer(void)
{
	return &json;
}

/* With a NULL @name, starts an element of an array. */
void jsonw_name(struct json_writer *writer, const char *name)
{
	if (writer->need_comma)
		putchar(',');
	writer->need_comma = false;
	if (name)
		printf("\"%s\":", name);
}

void jsonw_printf(struct json_writer *writer, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	writer->need_comma = true;
}

static void open_container(enum output_type type, const char *key, char bracket)
{
	if (as_json(type)) {
		jsonw_name(&json, key);
		putchar(bracket);
	} else if (as_text(type)) {
		fputs(key, stdout);
	}
}

void open_json_object(const char *key)
{
	open_container(PRINT_JSON, key, '{');
}

void close_json_object(void)
{
	if (is_json_context())
		jsonw_printf(&json, "}");
}

void open_json_array(enum output_type type, const char *key)
{
	open_container(type, key, '[');
}

void close_json_array(enum output_type type, const char *text)
{
	if (as_json(type))
		jsonw_printf(&json, "]");
	else if (as_text(type))
		fputs(text, stdout);
}

static int print_value(enum output_type type, const char *key,
		       const char *text_format, const char *json_format, ...)
{
	va_list value;

	va_start(value, json_format);
	if (as_json(type)) {
		jsonw_name(&json, key);
		vprintf(json_format, value);
		json.need_comma = true;
	} else if (as_text(type)) {
		vprintf(text_format, value);
	}
	va_end(value);
	return 0;
}

int print_color_bool(enum output_type type, enum color_attr color,
		     const char *key, const char *format, bool value)
{
	return print_value(type, key, format, "%s", value ? "true" : "false");
}

int print_color_uint(enum output_type type, enum color_attr color,
		     const char *key, const char *format, unsigned int value)
{
	return print_value(type, key, format, "%u", value);
}

/* The plugin's strings are its own words and addresses: none needs escaping. */
int print_color_string(enum output_type type, enum color_attr color,
		       const char *key, const char *format, const char *value)
{
	return print_value(type, key, format, "\"%s\"", value);
}

int get_percent_rate64(__u64 *rate, const char *text, const char *dev)
{
	char path[PATH_MAX];
	int mbit, fields;
	FILE *file;

	snprintf(path, sizeof(path), "/sys/class/net/%s/speed", dev);
	file = fopen(path, "r");
	if (!file)
		return -1;
	fields = fscanf(file, "%d", &mbit);
	fclose(file);
	if (fields != 1 || mbit <= 0)
		return -1;
	*rate = strtod(text, NULL) / 100 * mbit * (1000000 / 8);
	return 0;
}
