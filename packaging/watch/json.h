/* SPDX-License-Identifier: GPL-2.0 */
/* Writing JSON, on one line and in ASCII. A key is NULL outside an object. */
#ifndef _CHOKE_WATCH_JSON_H
#define _CHOKE_WATCH_JSON_H

#include "text.h"

struct json {
	FILE *out;
	bool needs_comma;
};

void json_open(struct json *json, const char *key, char bracket);
void json_close(struct json *json, char bracket);
void json_null(struct json *json, const char *key);
void json_bool(struct json *json, const char *key, bool value);
void json_number(struct json *json, const char *key, __u64 value);
void json_number_if(struct json *json, const char *key, bool known, __u64 value);
void json_string(struct json *json, const char *key, const char *value);
void json_take_string(struct json *json, const char *key, char *value);

#endif
