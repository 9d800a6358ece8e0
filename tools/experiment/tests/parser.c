// SPDX-License-Identifier: GPL-2.0
/* The scenario parser: what it makes of good text, and says about bad. */
#include <stdio.h>
#include <string.h>

#include "../../../selftests/lib/ktap.h"
#include "../histogram.h"
#include "../parse.h"

#define BASE "link 10mbit\ntcp a\nqdisc pfifo\n"
#define EXPECT(condition) ktap_result(condition, #condition)

static struct plan plan;

static bool parse(const char *text)
{
	const struct source source = { "dir/My File.scenario", text, strlen(text) };

	plan.count = 0;
	*plan.warnings = '\0';
	return plan_parse(&plan, &source, NULL);
}

static const struct scenario *must_parse(const char *text)
{
	if (!parse(text))
		errx(1, "%s", plan.error);
	return plan.scenarios;
}

static void test_defaults(void)
{
	const struct scenario *s = must_parse(BASE);

	EXPECT(!strcmp(s->name, "my-file"));
	EXPECT(s->duration == 12 * SEC && s->warmup == 2 * SEC && s->repeats == 1 && !s->gso);
	EXPECT(s->groups[0].rtt == 20 * MSEC && s->groups[0].size == 1500);
	EXPECT(s->group_count == 2 && s->groups[1].kind == GROUP_PROBE);
	EXPECT(fabs(s->groups[1].rate - 10e6 / 100 * 78 / 1514) < 1);
	EXPECT(must_parse(BASE "probe off")->group_count == 1);
}

static void test_values(void)
{
	const struct scenario *s = must_parse("link x 1kibit; link y 2mbps at 1.5s 1e6; rtt 0\n"
		"tcp t flows 7 hosts 2 cc bbr rtt 250us dscp af41 ecn to x start 1s stop 1min\n"
		"udp u rate 3mbit offrate 1kbit on 1s off 2s size 1kb vary source from y dscp ef\n"
		"tcp w transfer 2mb every 5ms pareto 1.5\n"
		"qdisc two words: sfq  perturb 10\nqdisc choke_family dscp ef:2\n");
	const struct group *t = &s->groups[0], *u = &s->groups[1], *w = &s->groups[2];

	EXPECT(s->links[0].steps[0].rate == 1024 && s->links[1].steps[0].rate == 16e6);
	EXPECT(link_capacity(&s->links[1], SEC, 2 * SEC) == 8.5e6);
	EXPECT(t->flows == 7 && t->hosts == 2 && !strcmp(t->cc, "bbr") && t->rtt == 250 * USEC);
	EXPECT(t->dscp == 34 && t->ecn && t->start == SEC && t->stop == 60 * SEC);
	EXPECT(t->first_link == 0 && t->last_link == 0 && u->first_link == 1 && u->last_link == 1);
	EXPECT(u->rate == 3e6 && u->offrate == 1e3 && u->on == SEC && u->off == 2 * SEC);
	EXPECT(u->size == 1024 && u->vary == VARY_SOURCE && u->dscp == 46 && !u->ecn);
	EXPECT(w->transfer == 2 << 20 && w->every == 5 * MSEC && w->pareto == 1.5 && !w->rtt);
	EXPECT(!strcmp(s->qdiscs[0].label, "two words"));
	EXPECT(!strcmp(s->qdiscs[0].arguments, "sfq perturb 10"));
	EXPECT(!strcmp(s->qdiscs[1].label, "choke_family dscp ef:2"));
}

static void test_floods(void)
{
	const struct scenario *s = must_parse(BASE "dst x; ip 6; udp b rate 1mbit src a ip 4\n"
		"flood c rate 1mbit hosts 100000 type syn vary port,dport dst y train 30");
	const struct group *a = &s->groups[0], *b = &s->groups[1], *c = &s->groups[2];

	EXPECT(a->ipv6 && !b->ipv6 && b->sources == a->sources && c->sources != a->sources);
	EXPECT(b->sinks == a->sinks && s->groups[3].sinks == a->sinks && c->sinks != a->sinks);
	EXPECT(c->flows == 100000 && c->size == 80 && c->vary == (VARY_PORT | VARY_DPORT));
	EXPECT(b->train == 1 && c->train == 30);
	/* These were names before they were options or totals. */
	EXPECT(parse(BASE "tcp dst; udp type rate 1mbit; tcp floods flows 2; tcp flood"));
}

static void test_changing_senders(void)
{
	const struct scenario *s = must_parse(BASE "udp b rate 1mbit ramp 2s adapt 100ms\n"
		"flood c rate 1mbit hosts 9 vectors 3 rotate 1s vary source\n"
		"flood d rate 1mbit flows 9 type opened ramp 1ms");
	const struct group *b = &s->groups[1], *c = &s->groups[2], *d = &s->groups[3];

	EXPECT(b->ramp == 2 * SEC && b->adapt == 100 * MSEC && b->vectors == 1);
	EXPECT(c->vectors == 3 && c->rotate == SEC && !c->ramp && !c->adapt);
	EXPECT(d->type == TYPE_OPENED && d->size == 60 && d->ramp == MSEC);
}

static void test_links(void)
{
	const struct scenario *s = must_parse(BASE "tcp b from up\n"
		"link up 1mbit reverse driver ring 40 at 1s 2mbit qdisc cake bandwidth {rate}");
	const struct link *up = &s->links[1];

	EXPECT(s->forward_count == 1 && !s->groups[0].last_link && s->groups[1].last_link == 1);
	EXPECT(s->group_count == 4 && group_is_reverse(s, &s->groups[3]));
	EXPECT(up->wake == 10 && up->queues == 1 && up->step_count == 2);
	EXPECT(!strcmp(up->qdisc.arguments, "cake bandwidth {rate}"));
}

static void test_common_statements(void)
{
	const struct scenario *s = must_parse(BASE "scenario x; size 200; tcp b\nscenario y");

	EXPECT(plan.count == 2 && s[0].group_count == 3 && s[1].group_count == 2);
	EXPECT(s[0].groups[0].size == 200 && s[1].groups[0].size == 1500);
}

static void test_spelling(void)
{
	const struct scenario *s = must_parse("\xef\xbb\xbfLINK\t10Mbit\r\n\r\n \r\n"
		"Tcp A CC Reno DSCP Cs1 # caf\xc3\xa9; tcp b\r\n;;QDISC Red: PFIFO\r");

	EXPECT(s->links[0].steps[0].rate == 10e6 && s->group_count == 2);
	EXPECT(!strcmp(s->groups[0].name, "a") && !strcmp(s->groups[0].cc, "reno"));
	EXPECT(s->groups[0].dscp == 8 && s->groups[0].place.line == 4);
	EXPECT(!strcmp(s->qdiscs[0].label, "red") && !strcmp(s->qdiscs[0].arguments, "pfifo"));
}

static void test_line_ends(void)
{
	const struct scenario *s = must_parse("# a line\rlink 1mbit # another\r\rtcp a\r\n"
					      "\xef\xbb\xbfqdisc pfifo\r");

	EXPECT(s->links[0].steps[0].rate == 1e6 && s->groups[0].place.line == 4);
	EXPECT(s->qdisc_count == 1 && s->qdiscs[0].place.line == 5);
}

static void test_rates(void)
{
	const struct scenario *s = must_parse("link 95Mbps; udp a rate 100bit dscp voice-admit\n"
					      "qdisc cake bandwidth 1kbps");

	EXPECT(s->links[0].steps[0].rate == 760e6);
	EXPECT(s->groups[0].rate == 100 && s->groups[0].dscp == 44);
	EXPECT(strstr(plan.warnings, ":1: warning: as in tc, 95mbps is bytes and means 760mbit"));
	EXPECT(strstr(plan.warnings, ":2: warning: as in tc, 1kbps"));
	EXPECT(parse(BASE) && !*plan.warnings);
}

static void expect_error(const char *text, const char *message)
{
	bool ok = !parse(text) && strstr(plan.error, message);

	if (!ok)
		printf("# got: %s\n", plan.error);
	ktap_result(ok, message);
}

static void test_errors(void)
{
	static const char *const cases[][2] = {
		{ "", ":1: scenario \"my-file\" has no link" },
		{ "link 1mbit; qdisc x", "has no tcp or udp group" },
		{ "\n\nscenario s; link 1mbit; tcp a", ":3: scenario \"s\" has no qdisc" },
		{ "\xff\xfel", ":1: byte 0xff in column 1 is not ASCII text" },
		{ BASE "\r\nlnik", ":5: unknown statement \"lnik\"" },
		{ BASE "rtt", ":4: rtt needs a value" },
		{ BASE "rtt 20", ":4: rtt \"20\" is not a time" },
		{ BASE "rtt 20 ms", ":4: rtt \"20\" is not a time" },
		{ BASE "rtt -1ms", ":4: rtt \"-1ms\" is not a time" },
		{ BASE "rtt 6s", ":4: rtt 6s must be from 0 to 5s" },
		{ BASE "rtt 1s 2s", ":4: unexpected \"2s\" after \"1s\"" },
		{ BASE "repeats 1.5", ":4: repeats \"1.5\" is not a whole number" },
		{ BASE "seed 99999999999999999999", ":4: seed 99999999999999999999 must be from" },
		{ BASE "gso yes", ":4: gso \"yes\" must be one of off|on" },
		{ BASE "warmup 12s", "needs a warmup shorter than its duration" },
		{ BASE "bin 1ms; duration 60min", "has more than 1000000 bins" },
		{ BASE "link 1mbit", ":4: there is already a link named \"link\"" },
		{ BASE "link b 1mbit at 2s 2mbit at 1s 1mbit", ":4: at 1s is not after" },
		{ BASE "link b 1mbit at 20s 2mbit", ":4: the rate changes after the duration" },
		{ BASE "link b 1mbit; tcp c from b to link", ":4: link \"b\" comes after" },
		{ BASE "tcp a", ":4: there is already a group named \"a\"" },
		{ BASE "tcp all", ":4: the name \"all\" is kept for results" },
		{ BASE "tcp flows 4", ":4: tcp needs a name before \"flows\"" },
		{ BASE "tcp ../b", ":4: name \"../b\" must be a letter" },
		{ BASE "tcp b flows 0", ":4: flows 0 must be from 1 to 10000" },
		{ BASE "tcp b flows 10000", "has more than 10000 flows" },
		{ BASE "tcp b hosts 2", ":4: group \"b\" has more hosts than flows" },
		{ BASE "tcp b size 64", ":4: group \"b\" needs a size of at least 128" },
		{ BASE "tcp b vary port", ":4: tcp has no option \"vary\"" },
		{ BASE "tcp b on 1s", ":4: group \"b\" needs both on and off" },
		{ BASE "tcp b transfer 1kb", ":4: group \"b\" needs both transfer and every" },
		{ BASE "tcp b start 2s stop 1s", ":4: group \"b\" must start before it stops" },
		{ BASE "tcp b start 12s", ":4: group \"b\" starts after the duration" },
		{ BASE "tcp b to c", ":4: there is no link named \"c\"" },
		{ BASE "tcp b dscp 184", "184 is above 63; if it is a TOS byte, write 46" },
		{ BASE "tcp b dscp af51", ":4: dscp \"af51\" is neither" },
		{ BASE "udp b", ":4: group \"b\" needs a rate" },
		{ BASE "udp b rate nan", ":4: rate \"nan\" is not a rate" },
		{ BASE "udp b rate 1e999", ":4: rate \"1e999\" is not a rate" },
		{ BASE "udp b rate 1mb", ":4: rate \"1mb\" is not a rate" },
		{ BASE "udp b rate 1mbit offrate 1kbit", ":4: group \"b\" needs on and off" },
		{ BASE "udp b rate 1mbit size 60 ip 6", "needs a size of at least 64" },
		{ BASE "udp b rate 1mbit vary port,", ":4: vary \"\" must be one of" },
		{ BASE "udp b rate 1mbit type syn", ":4: udp has no option \"type\"" },
		{ BASE "flood b rate 1mbit train 0", ":4: train 0 must be from 1 to" },
		{ BASE "flood b rate 1mbit flows 2 sport 53", "needs a host for each flow" },
		{ BASE "flood b rate 1mbit flows 64001", "more than 64000 flows for each host" },
		{ BASE "flood b rate 1mbit type icmp dport 1", "is ICMP, which has no dport" },
		{ BASE "tcp b ramp 1s", ":4: tcp has no option \"ramp\"" },
		{ BASE "udp b rate 1mbit ramp 0", ":4: ramp 0 must be from 1ms to" },
		{ BASE "udp b rate 1mbit adapt 1ms", ":4: adapt 1ms must be from 10ms to 1min" },
		{ BASE "flood b rate 1mbit adapt 1s", ":4: flood has no option \"adapt\"" },
		{ BASE "udp b rate 1mbit vectors 2", ":4: udp has no option \"vectors\"" },
		{ BASE "flood b rate 1mbit vectors 101", ":4: vectors 101 must be from 1 to 100" },
		{ BASE "flood b rate 1mbit vectors 2 sport 53", "has vectors, which set" },
		{ BASE "flood b rate 1mbit vectors 2 vary size", "which set its ports and sizes" },
		{ BASE "flood b rate 1mbit vectors 2 flows 2", "each flow to go with vectors" },
		{ BASE "flood b rate 1mbit rotate 1s", "needs vectors to go with rotate" },
		{ BASE "flood b rate 1mbit type opened vary port", "opens each flow once" },
		{ BASE "flood b rate 1mbit type opened vectors 2 rotate 1s", "only its size can" },
		{ BASE "flood floods rate 1mbit", ":4: the name \"floods\" is kept" },
		{ BASE "tcp b dst a ecn", "share an address, so need the same first link, ecn" },
		{ BASE "tcp b src a rtt 1ms", "share an address, so need the same rtt" },
		{ BASE "tcp b flows 2 hosts 2 tunnel vxlan", "joins just two hosts" },
		{ "link 1mbit reverse; tcp a; qdisc x", ":1: only the last link can be reverse" },
		{ BASE "link b 1mbit reverse; tcp c from link to b", "run in opposite directions" },
		{ BASE "link b 1mbit bql", ":4: ring, wake, bql, completion and queues need" },
		{ BASE "link b 1mbit driver wake 257", ":4: wake is more than the ring of 256" },
		{ BASE "qdisc cake bandwidth {link}", ":4: \"{link}\" is no placeholder" },
		{ BASE "udp b rate 1.5.5mbit", ":4: rate \"1.5.5mbit\" is not a rate" },
		{ BASE "bandwidth 19mbit", "\"bandwidth\"; a link's is \"link RATE\"" },
		{ BASE "link b 1mbit ack-filter", "\"ack-filter\"; that word is for tc" },
		{ BASE "link b 1mbit rtt 20ms", "write \"rtt TIME\" as a statement" },
		{ BASE "qdisc pfifo", ":4: there is already a qdisc labelled \"pfifo\"" },
		{ BASE "qdisc x:", ":4: qdisc needs arguments" },
		{ BASE "qdisc \"x\": pie", ":4: qdisc takes no quotes" },
		{ BASE "scenario s\nscenario s", ":5: scenario \"s\" is defined twice" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		expect_error(cases[i][0], cases[i][1]);
}

static void expect_too_many(const char *start, const char *piece, int count, const char *message)
{
	char *text = allocate(strlen(start) + count * strlen(piece) + 1, 1);
	char *end = stpcpy(text, start);

	while (count--)
		end = stpcpy(end, piece);
	expect_error(text, message);
	free(text);
}

static void test_limits(void)
{
	expect_too_many("", "link 1mbit\n", MAX_CASCADE + 1, ":9: more than 8 links");
	expect_too_many("", "tcp a\n", MAX_GROUPS + 1, ":65: more than 64 groups");
	expect_too_many("", "qdisc a\n", MAX_QDISCS + 1, ":33: more than 32 qdiscs");
	expect_too_many("qdisc", " a", MAX_WORDS, ":1: more than 128 words");
	expect_too_many("", "a", LINE_SIZE, ":1: line is longer than 1023 characters");
	expect_too_many("tcp ", "a", NAME_SIZE, "is longer than 47 characters");
}

static void test_percentiles(void)
{
	static struct histogram times;

	EXPECT(isnan(histogram_percentile(&times, 50)));
	for (int i = 1; i <= 1000; i++)
		histogram_add(&times, i * MSEC);
	EXPECT(fabs(histogram_percentile(&times, 50) - 500) <= 5);
	EXPECT(fabs(histogram_percentile(&times, 99) - 990) <= 9.9);
	histogram_add(&times, NEVER);
	EXPECT(fabs(histogram_percentile(&times, 100) * MSEC / 0x1p63 - 1) <= 0.01);
}

int main(void)
{
	ktap_start();
	test_defaults();
	test_values();
	test_floods();
	test_changing_senders();
	test_links();
	test_common_statements();
	test_spelling();
	test_line_ends();
	test_rates();
	test_errors();
	test_limits();
	test_percentiles();
	free(plan.scenarios);
	return ktap_finish();
}
