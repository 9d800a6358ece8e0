/* SPDX-License-Identifier: GPL-2.0 */
/* iproute2 installs no headers. This one and tc_util.h declare what the plugin
 * takes from the tc that loads it, all unchanged from iproute2 5.15 to 7.1.
 * Inside an iproute2 tree the real headers take their place.
 *
 * Of these, OpenWrt's tc exports only print_nl() and the addattr functions.
 * Anything else that is added here needs a definition in fallback.c.
 */
#ifndef IPROUTE2_UTILS_H
#define IPROUTE2_UTILS_H

#include <linux/rtnetlink.h>
#include <linux/types.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))

enum output_type {
	PRINT_FP = 1,
	PRINT_JSON = 2,
	PRINT_ANY = 4,
};

enum color_attr {
	COLOR_NONE = 6,
};

#define HAVE_FALLBACK
void fallback_start(bool after_keys);

int addattr_l(struct nlmsghdr *n, int maxlen, int type, const void *data,
	      int length);
struct rtattr *addattr_nest(struct nlmsghdr *n, int maxlen, int type);
int addattr_nest_end(struct nlmsghdr *n, struct rtattr *nest);

struct json_writer;

struct json_writer *get_json_writer(void);
void jsonw_name(struct json_writer *writer, const char *name);
void jsonw_printf(struct json_writer *writer, const char *format, ...);

bool is_json_context(void);
void open_json_object(const char *key);
void close_json_object(void);
void open_json_array(enum output_type type, const char *key);
void close_json_array(enum output_type type, const char *text);
void print_nl(void);

int print_color_bool(enum output_type type, enum color_attr color,
		     const char *key, const char *format, bool value);
int print_color_uint(enum output_type type, enum color_attr color,
		     const char *key, const char *format, unsigned int value);
int print_color_string(enum output_type type, enum color_attr color,
		       const char *key, const char *format, const char *value);

#define print_bool(type, ...)	print_color_bool(type, COLOR_NONE, __VA_ARGS__)
#define print_uint(type, ...)	print_color_uint(type, COLOR_NONE, __VA_ARGS__)
#define print_string(type, ...)	print_color_string(type, COLOR_NONE, __VA_ARGS__)

#endif
