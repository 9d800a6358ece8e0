// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/pkt_sched.h>
#include <string.h>

#include "text.h"

FILE *text_open(struct text *text)
{
	text->out = allocated(open_memstream(&text->string, &text->size));
	return text->out;
}

/* The caller frees the string. */
char *text_close(struct text *text)
{
	return allocated(ferror(text->out) || fclose(text->out) ? NULL : text->string);
}

/* Steps over one character and returns it, or over one byte and returns NOT_UTF8. */
int utf8_next(const char **string)
{
	static const int lowest[] = { 0, 0x80, 0x800, 0x10000 };
	const unsigned char *bytes = (const void *)(*string)++;
	int more = (*bytes >= 0xc0) + (*bytes >= 0xe0) + (*bytes >= 0xf0);
	int code = *bytes & 0x3f >> more, i;

	if (*bytes < 0x80)
		return *bytes;
	if (!more || *bytes >= 0xf8)
		return NOT_UTF8;
	for (i = 1; i <= more; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return NOT_UTF8;
		code = code << 6 | (bytes[i] & 0x3f);
	}
	if (code < lowest[more] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
		return NOT_UTF8;
	*string += more;
	return code;
}

static bool is_plain(unsigned char byte)
{
	return isalnum(byte) || strchr("%+,-./@_", byte);
}

/* @name as a word that neither a terminal nor a shell acts on. It lasts until the next call. */
const char *shell_word(const char *name)
{
	bool plain = *name, printable = true;
	const unsigned char *byte;
	static char *word;
	struct text text;

	for (byte = (const void *)name; *byte; byte++) {
		plain &= is_plain(*byte);
		printable &= isprint(*byte) && *byte != '\'';
	}
	if (plain)
		return name;

	fputs(printable ? "'" : "$'", text_open(&text));
	for (byte = (const void *)name; *byte; byte++)
		fprintf(text.out, printable || is_plain(*byte) ? "%c" : "\\%03o", *byte);
	fputc('\'', text.out);
	free(word);
	word = text_close(&text);
	return word;
}

const char *format_handle(__u32 handle, char text[HANDLE_SIZE])
{
	if (handle == TC_H_ROOT)
		return "root";
	/* As in tc, a minor number of 0 is left out. */
	sprintf(text, "%x:%.0x", TC_H_MAJ(handle) >> 16, TC_H_MIN(handle));
	return text;
}

/* As in RFC 3339, in UTC. */
const char *format_time(__u64 time_us, char text[TIME_SIZE])
{
	time_t seconds = time_us / USEC_PER_SEC;
	struct tm utc = {};

	gmtime_r(&seconds, &utc);
	sprintf(text + strftime(text, TIME_SIZE - sizeof(".000Z"), "%FT%T", &utc), ".%03uZ",
		(unsigned int)(time_us / USEC_PER_MSEC % 1000));
	return text;
}

void flush_output(void)
{
	if (fflush(stdout) || ferror(stdout))
		err(EXIT_FAILURE, "cannot write the output");
}
