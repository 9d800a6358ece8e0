// SPDX-License-Identifier: GPL-2.0
#include "json.h"

#define REPLACEMENT_CHARACTER	0xfffd

static FILE *start_value(struct json *json, const char *key)
{
	if (json->needs_comma)
		fputc(',', json->out);
	if (key)
		fprintf(json->out, "\"%s\":", key);
	json->needs_comma = true;
	return json->out;
}

void json_open(struct json *json, const char *key, char bracket)
{
	fputc(bracket, start_value(json, key));
	json->needs_comma = false;
}

void json_close(struct json *json, char bracket)
{
	fputc(bracket, json->out);
	json->needs_comma = true;
}

void json_null(struct json *json, const char *key)
{
	fputs("null", start_value(json, key));
}

void json_bool(struct json *json, const char *key, bool value)
{
	fputs(value ? "true" : "false", start_value(json, key));
}

void json_number(struct json *json, const char *key, __u64 value)
{
	fprintf(start_value(json, key), "%llu", (unsigned long long)value);
}

void json_number_if(struct json *json, const char *key, bool known, __u64 value)
{
	if (known)
		json_number(json, key, value);
	else
		json_null(json, key);
}

void json_string(struct json *json, const char *key, const char *value)
{
	fputc('"', start_value(json, key));
	while (*value) {
		int code = utf8_next(&value);

		if (code == '"' || code == '\\')
			fprintf(json->out, "\\%c", code);
		else if (code >= ' ' && code <= '~')
			fputc(code, json->out);
		else if (code > 0xffff)
			fprintf(json->out, "\\u%04x\\u%04x", 0xd800 + ((code - 0x10000) >> 10),
				0xdc00 + (code & 0x3ff));
		else
			fprintf(json->out, "\\u%04x",
				code == NOT_UTF8 ? REPLACEMENT_CHARACTER : code);
	}
	fputc('"', json->out);
}

/* Frees @value, which may be NULL. */
void json_take_string(struct json *json, const char *key, char *value)
{
	if (value)
		json_string(json, key, value);
	else
		json_null(json, key);
	free(value);
}
