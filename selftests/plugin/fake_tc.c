// SPDX-License-Identifier: GPL-2.0
#undef NDEBUG
#include <assert.h>
#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "fake_tc.h"

/* What the plugin says that a request stays under. */
#define REQUEST_SIZE	4096
#define MAX_WORDS	256
#define MAX_DEPTH	4

struct json_writer {
	char closer[MAX_DEPTH];
	int depth;
	bool need_comma;
	bool have_key;
};

static struct json_writer *writer;
static FILE *output;
static char *errors;

static void start_item(void)
{
	if (writer->need_comma)
		fputc(',', output);
	writer->need_comma = false;
}

static void start_value(const char *key)
{
	if (key)
		jsonw_name(writer, key);
	assert(writer->have_key == (writer->closer[writer->depth] == '}'));
	start_item();
	writer->have_key = false;
	writer->need_comma = true;
}

static void open_container(const char *key, const char *brackets)
{
	start_value(key);
	assert(writer->depth + 1 < MAX_DEPTH);
	writer->closer[++writer->depth] = brackets[1];
	writer->need_comma = false;
	fputc(brackets[0], output);
}

static void close_container(char closer)
{
	assert(writer->depth > 0 && !writer->have_key);
	assert(writer->closer[writer->depth] == closer);
	writer->depth--;
	writer->need_comma = true;
	fputc(closer, output);
}

static bool as_json(enum output_type type)
{
	return writer && type != PRINT_FP;
}

static bool as_text(enum output_type type)
{
	return !writer && type != PRINT_JSON;
}

struct json_writer *get_json_writer(void)
{
	return writer;
}

bool is_json_context(void)
{
	return writer;
}

void jsonw_name(struct json_writer *self, const char *name)
{
	assert(!self->have_key && self->closer[self->depth] == '}');
	start_item();
	fprintf(output, "\"%s\":", name);
	self->have_key = true;
}

void jsonw_printf(struct json_writer *self, const char *format, ...)
{
	va_list arguments;

	start_value(NULL);
	va_start(arguments, format);
	vfprintf(output, format, arguments);
	va_end(arguments);
}

void open_json_object(const char *key)
{
	if (writer)
		open_container(key, "{}");
}

void close_json_object(void)
{
	if (writer)
		close_container('}');
}

void open_json_array(enum output_type type, const char *key)
{
	if (as_json(type))
		open_container(key, "[]");
	else if (as_text(type))
		fputs(key, output);
}

void close_json_array(enum output_type type, const char *text)
{
	if (as_json(type))
		close_container(']');
	else if (as_text(type))
		fputs(text, output);
}

void print_nl(void)
{
	if (!writer)
		fputc('\n', output);
}

static int print_value(enum output_type type, const char *key,
		       const char *text_format, const char *json_format, ...)
{
	va_list value;

	if (as_json(type))
		start_value(key);
	else if (!as_text(type))
		return 0;
	va_start(value, json_format);
	vfprintf(output, writer ? json_format : text_format, value);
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

int print_color_string(enum output_type type, enum color_attr color,
		       const char *key, const char *format, const char *value)
{
	return print_value(type, key, format, "\"%s\"", value);
}

void fallback_start(bool after_keys)
{
}

int addattr_l(struct nlmsghdr *n, int maxlen, int type, const void *data,
	      int length)
{
	mnl_attr_put(n, type, length, length ? data : "");
	return 0;
}

struct rtattr *addattr_nest(struct nlmsghdr *n, int maxlen, int type)
{
	struct rtattr *nest = mnl_nlmsg_get_payload_tail(n);

	addattr_l(n, maxlen, type, NULL, 0);
	return nest;
}

int addattr_nest_end(struct nlmsghdr *n, struct rtattr *nest)
{
	mnl_attr_nest_end(n, (struct nlattr *)nest);
	return n->nlmsg_len;
}

int get_percent_rate64(__u64 *rate, const char *text, const char *dev)
{
	*rate = strtod(text, NULL) * FAKE_LINK_RATE / 100;
	return 0;
}

const struct nlattr *fake_parse(const char *line, unsigned int verb)
{
	static __u32 buffer[REQUEST_SIZE / sizeof(__u32)];
	char *words[MAX_WORDS], *copy = strdup(line), *word;
	FILE *real_stderr = stderr;
	struct nlmsghdr *request;
	int count = 0, error;
	size_t size;

	for (word = strtok(copy, " "); word && count < MAX_WORDS;
	     word = strtok(NULL, " "))
		words[count++] = word;

	memset(buffer, 0, sizeof(buffer));
	request = mnl_nlmsg_put_header(buffer);
	request->nlmsg_type = RTM_NEWQDISC;
	request->nlmsg_flags = NLM_F_REQUEST | verb;

	free(errors);
	stderr = open_memstream(&errors, &size);
	error = choke_family_qdisc_util.parse_qopt(&choke_family_qdisc_util,
						   count, words, request, "dev0");
	fclose(stderr);
	stderr = real_stderr;
	free(copy);

	assert(request->nlmsg_len <= REQUEST_SIZE);
	/* A refusal says why and writes nothing. Success at most warns. */
	if (error)
		assert(size && request->nlmsg_len == MNL_NLMSG_HDRLEN);
	else
		assert(!size || !strncmp(errors, "Warning: ", 9));
	return error ? NULL : mnl_nlmsg_get_payload(request);
}

const char *fake_errors(void)
{
	return errors;
}

static const char *print(int (*callback)(const struct qdisc_util *qu, FILE *f,
					 struct rtattr *attr),
			 const struct nlattr *nest, bool json, char **text)
{
	struct json_writer object = { .closer = { '}' } };
	size_t size, i;

	free(*text);
	output = open_memstream(text, &size);
	writer = json ? &object : NULL;
	assert(!callback(&choke_family_qdisc_util, output, (struct rtattr *)nest));
	assert(!object.depth && !object.have_key);
	writer = NULL;
	fclose(output);

	for (i = 0; i < size; i++)
		assert(isprint((unsigned char)(*text)[i]) || (*text)[i] == '\n');
	return *text;
}

const char *fake_print_options(const struct nlattr *nest, bool json)
{
	static char *text;

	return print(choke_family_qdisc_util.print_qopt, nest, json, &text);
}

const char *fake_print_stats(const struct nlattr *nest, bool json)
{
	static char *text;

	return print(choke_family_qdisc_util.print_xstats, nest, json, &text);
}
