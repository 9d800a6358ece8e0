// SPDX-License-Identifier: GPL-2.0
/* Text to statements, and statements to scenarios. */
#include <ctype.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "options.h"
#include "parse.h"

#define BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define FOR_QDISC	"; that word is for tc, and belongs after \"qdisc\""
#define QUOTES		"\"'`\\"

#define TCP	BIT(GROUP_TCP)
#define UDP	BIT(GROUP_UDP)
#define PROBE	BIT(GROUP_PROBE)
#define FLOOD	BIT(GROUP_FLOOD)
#define FORGED	(UDP | FLOOD)
#define LOAD	(TCP | FORGED)

#define IN_SCENARIO(field)	offsetof(struct scenario, field)
#define IN_LINK(field)		offsetof(struct link, field)
#define IN_GROUP(field)		offsetof(struct group, field)

static const struct setting scenario_settings[] = {
	{ "duration", VALUE_TIME, IN_SCENARIO(duration), "100ms", "1440min" },
	{ "warmup", VALUE_TIME, IN_SCENARIO(warmup), "0", "1440min" },
	{ "repeats", VALUE_COUNT, IN_SCENARIO(repeats), "1", "1000" },
	{ "seed", VALUE_COUNT, IN_SCENARIO(seed), "0", "4294967295" },
	{ "rtt", VALUE_TIME, IN_SCENARIO(rtt), "0", "5s" },
	{ "size", VALUE_SIZE, IN_SCENARIO(size), "44", "9000" },
	{ "gso", VALUE_CHOICE, IN_SCENARIO(gso), .allowed = "off|on" },
	{ "rehash", VALUE_CHOICE, IN_SCENARIO(rehash), .allowed = "off|on" },
	{ "bin", VALUE_TIME, IN_SCENARIO(bin), "1ms", "1440min" },
	{ "tick", VALUE_TIME, IN_SCENARIO(tick), "0", "10ms" },
	{ "ip", VALUE_CHOICE, IN_SCENARIO(ipv6), .allowed = "4|6" },
	{ "dst", VALUE_NAME, IN_SCENARIO(dst) },
	{}
};

static const struct setting group_settings[] = {
	{ "flows", VALUE_COUNT, IN_GROUP(flows), "1", "10000", TCP | UDP },
	{ "hosts", VALUE_COUNT, IN_GROUP(hosts), "1", "10000", TCP | UDP },
	{ "flows", VALUE_COUNT, IN_GROUP(flows), "1", "1000000", FLOOD },
	{ "hosts", VALUE_COUNT, IN_GROUP(hosts), "1", "1000000", FLOOD },
	{ "dsts", VALUE_COUNT, IN_GROUP(dsts), "1", "254", LOAD },
	{ "src", VALUE_NAME, IN_GROUP(src), .kinds = LOAD | PROBE },
	{ "dst", VALUE_NAME, IN_GROUP(dst), .kinds = LOAD | PROBE },
	{ "ip", VALUE_CHOICE, IN_GROUP(ipv6), .kinds = LOAD | PROBE, .allowed = "4|6" },
	{ "rate", VALUE_RATE, IN_GROUP(rate), "100bit", "100gbit", LOAD },
	{ "size", VALUE_SIZE, IN_GROUP(size), "44", "9000", LOAD },
	{ "dscp", VALUE_DSCP, IN_GROUP(dscp), .kinds = LOAD | PROBE },
	{ "ecn", VALUE_FLAG, IN_GROUP(ecn), .kinds = LOAD },
	{ "start", VALUE_TIME, IN_GROUP(start), "0", "1440min", LOAD },
	{ "stop", VALUE_TIME, IN_GROUP(stop), "0", "1440min", LOAD },
	{ "on", VALUE_TIME, IN_GROUP(on), "1ms", "1440min", LOAD },
	{ "off", VALUE_TIME, IN_GROUP(off), "1ms", "1440min", LOAD },
	{ "from", VALUE_NAME, IN_GROUP(from), .kinds = LOAD },
	{ "to", VALUE_NAME, IN_GROUP(to), .kinds = LOAD },
	{ "pareto", VALUE_REAL, IN_GROUP(pareto), "1.01", "100", LOAD },
	{ "cc", VALUE_NAME, IN_GROUP(cc), .kinds = TCP },
	{ "rtt", VALUE_TIME, IN_GROUP(rtt), "0", "5s", TCP },
	{ "initcwnd", VALUE_COUNT, IN_GROUP(initcwnd), "1", "1000", TCP },
	{ "transfer", VALUE_SIZE, IN_GROUP(transfer), "1", "1024mb", TCP },
	{ "every", VALUE_TIME, IN_GROUP(every), "100us", "1440min", TCP | PROBE },
	{ "tunnel", VALUE_CHOICE, IN_GROUP(vxlan), .kinds = TCP, .allowed = "none|vxlan" },
	{ "offrate", VALUE_RATE, IN_GROUP(offrate), "100bit", "100gbit", FORGED },
	{ "spacing", VALUE_CHOICE, IN_GROUP(spacing), .kinds = FORGED,
	  .allowed = "jitter|even|poisson" },
	{ "vary", VALUE_CHOICES, IN_GROUP(vary), .kinds = FORGED,
	  .allowed = "port|source|dport|destination|size" },
	{ "train", VALUE_COUNT, IN_GROUP(train), "1", "1000000", FLOOD },
	{ "ramp", VALUE_TIME, IN_GROUP(ramp), "1ms", "1440min", FORGED },
	{ "adapt", VALUE_TIME, IN_GROUP(adapt), "10ms", "1min", UDP },
	{ "vectors", VALUE_COUNT, IN_GROUP(vectors), "1", "100", FLOOD },
	{ "rotate", VALUE_TIME, IN_GROUP(rotate), "1ms", "1440min", FLOOD },
	{ "sport", VALUE_COUNT, IN_GROUP(sport), "1", "65535", FORGED },
	{ "dport", VALUE_COUNT, IN_GROUP(dport), "1", "65535", FORGED },
	{ "type", VALUE_CHOICE, IN_GROUP(type), .kinds = FLOOD,
	  .allowed = "udp|icmp|fragments|syn|ack|opened" },
	{}
};

static const struct setting link_settings[] = {
	{ "reverse", VALUE_FLAG, IN_LINK(reverse) },
	/* In the order of the test driver's numbers. */
	{ "hash", VALUE_CHOICE, IN_LINK(hash), .allowed = "keep|none|fixed|addresses" },
	{ "driver", VALUE_FLAG, IN_LINK(driver) },
	{ "ring", VALUE_COUNT, IN_LINK(ring), "1", "65536" },
	{ "wake", VALUE_COUNT, IN_LINK(wake), "1", "65536" },
	{ "bql", VALUE_FLAG, IN_LINK(bql) },
	{ "completion", VALUE_TIME, IN_LINK(completion), "0", "1s" },
	{ "queues", VALUE_COUNT, IN_LINK(queues), "1", "64" },
	{}
};

static const char *const kind_names[] = { "tcp", "udp", "probe", "flood" };

struct parser {
	struct statement statement;
	const struct source *extra;
	bool in_extra, named;
	struct scenario common;	/* what stands above the first "scenario" */
	struct scenario current;
};

static bool parse_source(struct parser *parser, const struct source *source);

/* What to add to the refusal of a word that people know from cake or from elsewhere here. */
static const char *advice(const char *word)
{
	static const struct {
		const char *words, *advice;
	} known[] = {
		{ " bandwidth rate ",
		  "; a link's is \"link RATE\", and a group's \"rate RATE\"" },
		{ " rtt ", "; write \"rtt TIME\" as a statement, or in a tcp group" },
		{ " ingress ", "; the other direction is \"link NAME RATE reverse\"" },
		{ " cake besteffort diffserv3 diffserv4 diffserv8 dual-srchost dual-dsthost ",
		  FOR_QDISC },
		{ " triple-isolate nat wash split-gso no-split-gso ack-filter memlimit ",
		  FOR_QDISC },
		{ " overhead mpu atm ptm docsis ethernet pppoe-ptm limit target interval ",
		  FOR_QDISC },
	};
	char whole[LINE_SIZE + 2];

	snprintf(whole, sizeof(whole), " %s ", word);
	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (strstr(known[i].words, whole))
			return known[i].advice;
	return "";
}

static bool take_name(struct statement *s, const char *keyword, char *name)
{
	const struct setting setting = { .name = keyword, .type = VALUE_NAME };

	if (!*s->next)
		return plan_fail(s->plan, s->place, "%s needs a name", keyword);
	return setting_take(s, &setting, name);
}

static bool take_word(struct statement *s, const char *word)
{
	if (!*s->next || strcmp(*s->next, word))
		return false;
	s->next++;
	return true;
}

/* The words came from one line, so they fit in one again. */
static void join(char *text, char **first, char **end)
{
	for (*text = '\0'; first < end; first++)
		text = stpcpy(stpcpy(text, *first), first + 1 < end ? " " : "");
}

/* Takes the rest of the statement. */
static bool take_arguments(struct statement *s, struct qdisc *qdisc)
{
	char **first = s->next;

	if (!*first)
		return plan_fail(s->plan, s->place, "qdisc needs arguments for tc, such as pfifo");
	for (; *s->next; s->next++) {
		statement_warn_of_bytes(s, *s->next);
		if (strpbrk(*s->next, "{}") && strcmp(*s->next, RATE_PLACEHOLDER))
			return plan_fail(s->plan, s->place,
					 "\"%s\" is no placeholder; the only one is %s", *s->next,
					 RATE_PLACEHOLDER);
	}
	qdisc->place = s->place;
	join(qdisc->arguments, first, s->next);
	if (strpbrk(qdisc->label, QUOTES) || strpbrk(qdisc->arguments, QUOTES))
		return plan_fail(s->plan, s->place, "qdisc takes no quotes or backslashes");
	return true;
}

static const struct setting link_rate = { "link rate", VALUE_RATE, 0, "1kbit", "100gbit" };

static bool parse_step(struct statement *s, struct link *link)
{
	static const struct setting at = { "at", VALUE_TIME, 0, "1ms", "1440min" };
	struct step *step = &link->steps[link->step_count];

	if (link->step_count++ == MAX_STEPS)
		return plan_fail(s->plan, s->place, "more than %d changes of rate", MAX_STEPS - 1);
	if (!setting_take(s, &at, &step->at) || !setting_take(s, &link_rate, &step->rate))
		return false;
	if (step->at <= step[-1].at)
		return plan_fail(s->plan, s->place, "at %s is not after the change before",
				 s->next[-2]);
	return true;
}

static bool parse_link_option(struct statement *s, struct link *link)
{
	const char *word = *s->next++;
	const struct setting *setting = setting_find(link_settings, word, 0);

	if (setting)
		return setting_take(s, setting, link);
	if (!strcmp(word, "at"))
		return parse_step(s, link);
	if (!strcmp(word, "qdisc"))
		return take_arguments(s, &link->qdisc);
	return plan_fail(s->plan, s->place, "link has no option \"%s\"%s", word, advice(word));
}

static bool parse_link(struct statement *s, struct scenario *scenario)
{
	struct link link = { .name = "link", .place = s->place, .step_count = 1 };

	if (scenario->link_count == MAX_CASCADE)
		return plan_fail(s->plan, s->place, "more than %d links", MAX_CASCADE);
	if (*s->next && isalpha((unsigned char)**s->next) && !take_name(s, "link", link.name))
		return false;
	if (!setting_take(s, &link_rate, &link.steps[0].rate))
		return false;

	while (*s->next)
		if (!parse_link_option(s, &link))
			return false;
	scenario->links[scenario->link_count++] = link;
	return true;
}

static struct group default_group(enum group_kind kind, struct place place)
{
	return (struct group){
		.place = place, .kind = kind, .flows = kind == GROUP_FLOOD ? UNSET : 1,
		.hosts = 1, .dsts = 1, .train = 1, .size = UNSET, .ipv6 = UNSET, .stop = NEVER,
		.cc = "cubic", .rtt = UNSET, .vectors = 1,
	};
}

static bool parse_group_options(struct statement *s, struct group *group)
{
	while (*s->next) {
		const char *word = *s->next++;
		const struct setting *setting = setting_find(group_settings, word,
							     BIT(group->kind));

		if (!setting)
			return plan_fail(s->plan, s->place, "%s has no option \"%s\"%s",
					 kind_names[group->kind], word, advice(word));
		if (!setting_take(s, setting, group))
			return false;
	}
	return true;
}

/* A group may be named like an option, so that a new option breaks no file.
 * Only a flag could then be mistaken for a name and go unnoticed.
 */
static bool parse_group(struct statement *s, struct scenario *scenario, enum group_kind kind)
{
	const struct setting *option = *s->next ? setting_find(group_settings, *s->next, 0) : NULL;
	struct group *group = &scenario->groups[scenario->group_count];

	if (scenario->group_count++ == MAX_GROUPS)
		return plan_fail(s->plan, s->place, "more than %d groups", MAX_GROUPS);
	*group = default_group(kind, s->place);
	if (!take_name(s, kind_names[kind], group->name))
		return false;
	if (option && (option->type == VALUE_FLAG ||
		       (*s->next && !setting_find(group_settings, *s->next, 0))))
		return plan_fail(s->plan, s->place, "%s needs a name before \"%s\"",
				 kind_names[kind], option->name);
	return parse_group_options(s, group);
}

static bool parse_probe(struct statement *s, struct scenario *scenario)
{
	scenario->probe = default_group(GROUP_PROBE, s->place);
	if (!take_word(s, "off"))
		return parse_group_options(s, &scenario->probe);
	scenario->probe.flows = 0;
	return true;
}

static bool parse_qdisc(struct statement *s, struct scenario *scenario)
{
	char **first = s->next, **end = first;
	struct qdisc *qdisc;

	if (scenario->qdisc_count == MAX_QDISCS)
		return plan_fail(s->plan, s->place, "more than %d qdiscs", MAX_QDISCS);
	qdisc = &scenario->qdiscs[scenario->qdisc_count++];

	while (*end && s->next == first) {
		char *last = *end + strlen(*end) - 1;

		end++;
		if (*last == ':') {
			*last = '\0';
			s->next = end;
		}
	}
	join(qdisc->label, first, end);
	if (!take_arguments(s, qdisc))
		return false;
	return *qdisc->label || plan_fail(s->plan, s->place, "the label before \":\" is empty");
}

static bool finish_scenario(struct parser *parser)
{
	struct plan *plan = parser->statement.plan;
	struct scenario *scenario = &parser->current;

	if (parser->extra) {
		struct parser *nested = allocate(1, sizeof(*nested));
		bool ok;

		nested->statement.plan = plan;
		nested->in_extra = true;
		nested->current = *scenario;
		ok = parse_source(nested, parser->extra);
		*scenario = nested->current;
		free(nested);
		if (!ok)
			return false;
	}
	if (!scenario_complete(plan, scenario))
		return false;
	plan->scenarios = resize(plan->scenarios, plan->count + 1, sizeof(*scenario));
	plan->scenarios[plan->count++] = *scenario;
	return true;
}

static bool start_scenario(struct parser *parser)
{
	struct statement *s = &parser->statement;

	if (parser->in_extra)
		return plan_fail(s->plan, s->place, "beside a file, -e cannot start a scenario");
	if (!parser->named)
		parser->common = parser->current;
	else if (!finish_scenario(parser))
		return false;

	parser->named = true;
	parser->current = parser->common;
	parser->current.place = s->place;
	return take_name(s, "scenario", parser->current.name);
}

static bool parse_keyword(struct parser *parser, const char *keyword)
{
	const struct setting *setting = setting_find(scenario_settings, keyword, 0);
	struct scenario *scenario = &parser->current;
	struct statement *s = &parser->statement;

	if (setting)
		return setting_take(s, setting, scenario);
	if (!strcmp(keyword, "scenario"))
		return start_scenario(parser);
	if (!strcmp(keyword, "link"))
		return parse_link(s, scenario);
	if (!strcmp(keyword, "tcp"))
		return parse_group(s, scenario, GROUP_TCP);
	if (!strcmp(keyword, "udp"))
		return parse_group(s, scenario, GROUP_UDP);
	if (!strcmp(keyword, "flood"))
		return parse_group(s, scenario, GROUP_FLOOD);
	if (!strcmp(keyword, "probe"))
		return parse_probe(s, scenario);
	if (!strcmp(keyword, "qdisc"))
		return parse_qdisc(s, scenario);
	return plan_fail(s->plan, s->place, "unknown statement \"%s\"%s", keyword, advice(keyword));
}

static bool parse_statement(struct parser *parser, char *text)
{
	struct statement *s = &parser->statement;
	int count = 0;
	char *word;

	while ((word = strsep(&text, " \t"))) {
		if (!*word)
			continue;
		if (count == MAX_WORDS)
			return plan_fail(s->plan, s->place, "more than %d words", MAX_WORDS);
		s->words[count++] = word;
	}
	if (!count)
		return true;

	s->words[count] = NULL;
	s->next = s->words + 1;
	if (!parse_keyword(parser, s->words[0]))
		return false;
	if (*s->next)
		return plan_fail(s->plan, s->place, "unexpected \"%s\" after \"%s\"", *s->next,
				 s->next[-1]);
	return true;
}

static bool parse_line(struct parser *parser, const char *text, size_t length)
{
	struct statement *s = &parser->statement;
	char line[LINE_SIZE], *rest = line;
	size_t i;

	for (i = 0; i < length && text[i] != '#'; i++) {
		unsigned char c = text[i];

		if (i == LINE_SIZE - 1)
			return plan_fail(s->plan, s->place, "line is longer than %d characters",
					 LINE_SIZE - 1);
		if (!isprint(c) && c != '\t')
			return plan_fail(s->plan, s->place,
					 "byte 0x%02x in column %zu is not ASCII text", c, i + 1);
		line[i] = tolower(c);
	}
	line[i] = '\0';

	while (rest)
		if (!parse_statement(parser, strsep(&rest, ";")))
			return false;
	return true;
}

/* Lines end in LF, CRLF or CR. Any of them may have been a file's first. */
static bool parse_source(struct parser *parser, const struct source *source)
{
	const char *text = source->text, *end = text + source->length;
	ptrdiff_t mark = strlen(BYTE_ORDER_MARK);

	for (int line = 1; text < end; line++) {
		const char *start = text;

		while (text < end && *text != '\n' && *text != '\r')
			text++;
		if (text - start >= mark && !memcmp(start, BYTE_ORDER_MARK, mark))
			start += mark;
		parser->statement.place = (struct place){ source->name, line };
		if (!parse_line(parser, start, text - start))
			return false;
		text += text < end && *text == '\r';
		text += text < end && *text == '\n';
	}
	return true;
}

/* A scenario that has no name takes that of its file. */
static void name_after_file(char *name, const char *path)
{
	const char *file = basename(path);
	size_t i;

	if (!isalpha((unsigned char)*file))
		file = "experiment";
	for (i = 0; i < NAME_SIZE - 1 && file[i] && file[i] != '.'; i++)
		name[i] = isalnum((unsigned char)file[i]) || file[i] == '_' ?
			  tolower((unsigned char)file[i]) : '-';
	name[i] = '\0';
}

bool plan_parse(struct plan *plan, const struct source *source, const struct source *extra)
{
	struct parser *parser = allocate(1, sizeof(*parser));
	struct scenario *scenario = &parser->current;
	bool ok;

	parser->statement.plan = plan;
	parser->extra = extra;
	name_after_file(scenario->name, source->name);
	scenario->place = (struct place){ source->name, 1 };
	scenario->duration = 12 * SEC;
	scenario->warmup = UNSET;
	scenario->repeats = 1;
	scenario->seed = 1;
	scenario->rtt = 20 * MSEC;
	scenario->size = 1500;
	scenario->tick = 500 * USEC;
	scenario->probe = default_group(GROUP_PROBE, scenario->place);

	ok = parse_source(parser, source) && finish_scenario(parser);
	free(parser);
	return ok;
}
