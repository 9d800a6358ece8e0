/* SPDX-License-Identifier: GPL-2.0 */
/* Building strings, and printing names that may hold any bytes. */
#ifndef _CHOKE_WATCH_TEXT_H
#define _CHOKE_WATCH_TEXT_H

#include <stdio.h>

#include "util.h"

#define NOT_UTF8	(-1)
#define HANDLE_SIZE	sizeof("ffff:ffff")
#define TIME_SIZE	40

struct text {
	FILE *out;
	char *string;
	size_t size;
};

FILE *text_open(struct text *text);
char *text_close(struct text *text);
int utf8_next(const char **string);
const char *shell_word(const char *name);
const char *format_handle(__u32 handle, char text[HANDLE_SIZE]);
const char *format_time(__u64 time_us, char text[TIME_SIZE]);
void flush_output(void);

#endif
