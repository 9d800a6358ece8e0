// SPDX-License-Identifier: GPL-2.0
/* choke-model: what can a flood take from a link that CHOKe guards? */
#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "../experiment/units.h"
#include "model.h"

#define EXIT_USAGE	2
#define MAX_RATIO	1e6
#define SWEEP_FIRST	0.01
#define SWEEP_LAST	10.0

static const char usage[] =
	"Usage: choke-model --link RATE [--flood RATE [--to RATE]] [OPTION]...\n"
	"Predict what one flood takes from many TCP flows on a link with CHOKe.\n"
	"\n"
	"  -l, --link RATE        the link's rate, as tc writes it: 20mbit\n"
	"  -f, --flood RATE       the flood's rate, also as 200% of the link\n"
	"                         (the rate that gains the flood most)\n"
	"  -t, --to RATE          the rate that the flood changes to\n"
	"  -b, --backlog PACKETS  the queue's length (250)\n"
	"  -s, --size BYTES       the packets' size (1500)\n"
	"  -c, --curve            print the share over time after the change or,\n"
	"                         without --to, the steady state over flood rates\n"
	"  -n, --steps N          the curve's resolution (20)\n"
	"      --csv              print CSV\n"
	"  -h, --help             show this text\n";

/* The flood's rates are multiples of the link's. */
struct question {
	double link, flood, to, backlog, size, steps;
	bool changes, curve, csv;
};

struct field {
	const char *key, *label, *unit;
	double value;
};

static double take_count(const char *option, const char *text,
			 bool (*parse)(const char *, double *), double max)
{
	double value;

	if (!parse(text, &value) || value != floor(value) || value < 1 || value > max)
		errx(EXIT_USAGE, "--%s \"%s\" must be a whole number from 1 to %.0f", option, text,
		     max);
	return value;
}

static double take_flood(const char *option, char *text, double link)
{
	char *percent = strchr(text, '%');
	double value = 0;
	bool ok;

	if (percent && !percent[1]) {
		*percent = '\0';
		ok = parse_number(text, &value);
		*percent = '%';
		value /= 100;
	} else {
		ok = parse_rate(text, &value);
		if (ok)
			warn_of_bytes(option, text, value);
		value /= link;
	}
	if (!ok)
		errx(EXIT_USAGE, "%s \"%s\" is not a rate such as 40mbit or 200%%", option, text);
	if (value > MAX_RATIO || (value && value < 1 / MAX_RATIO))
		errx(EXIT_USAGE, "%s %s must be 0, or within a factor of %.0f of the link's rate",
		     option, text, MAX_RATIO);
	return value;
}

static void take_rates(struct question *question, const char *link, char *flood, char *to)
{
	if (!link)
		errx(EXIT_USAGE, "--link is needed; try --help");
	if (!parse_rate(link, &question->link) || question->link < 1 || question->link > 1e15)
		errx(EXIT_USAGE, "--link \"%s\" is not a rate from 1bit to 1000tbit", link);
	warn_of_bytes("--link", link, question->link);
	if (to && !flood)
		errx(EXIT_USAGE, "--to needs --flood, the rate before the change");
	if (question->curve && flood && !to)
		errx(EXIT_USAGE, "--curve needs both --flood and --to, or neither");

	question->flood = flood ? take_flood("--flood", flood, question->link) :
				  model_rate(MODEL_PEAK_THINNING);
	question->changes = to;
	if (to)
		question->to = take_flood("--to", to, question->link);
}

/* People bring words from cake and from the qdisc. */
static void refuse_word(const char *word)
{
	static const char *const ours[][2] = {
		{ "bandwidth", "--link" }, { "rate", "--link" }, { "link", "--link" },
		{ "flood", "--flood" }, { "limit", "--backlog" }, { "memlimit", "--backlog" },
	};
	const char *name = word + strspn(word, "-");
	size_t length = strcspn(name, "=");

	for (size_t i = 0; i < sizeof(ours) / sizeof(*ours); i++)
		if (strlen(ours[i][0]) == length && !strncasecmp(name, ours[i][0], length))
			errx(EXIT_USAGE, "unexpected \"%s\"; use %s", word, ours[i][1]);
	errx(EXIT_USAGE, "unexpected \"%s\": the model has no such option; try --help", word);
}

static struct question parse_options(int argc, char **argv)
{
	static const struct option options[] = {
		{ "link", required_argument, NULL, 'l' },
		{ "flood", required_argument, NULL, 'f' },
		{ "to", required_argument, NULL, 't' },
		{ "backlog", required_argument, NULL, 'b' },
		{ "size", required_argument, NULL, 's' },
		{ "curve", no_argument, NULL, 'c' },
		{ "steps", required_argument, NULL, 'n' },
		{ "csv", no_argument, NULL, 'C' },
		{ "help", no_argument, NULL, 'h' },
		{}
	};
	struct question question = { .backlog = 250, .size = 1500, .steps = 20 };
	char *link = NULL, *flood = NULL, *to = NULL;
	int option;

	/* A script with CRLF line ends leaves a CR on its last word. */
	for (int i = 1; i < argc; i++) {
		char *end = argv[i] + strlen(argv[i]);

		if (end > argv[i] && end[-1] == '\r')
			end[-1] = '\0';
	}
	while ((option = getopt_long(argc, argv, ":l:f:t:b:s:cn:h", options, NULL)) != -1) {
		switch (option) {
		case 'l':
			link = optarg;
			break;
		case 'f':
			flood = optarg;
			break;
		case 't':
			to = optarg;
			break;
		case 'b':
			question.backlog = take_count("backlog", optarg, parse_number, 1e9);
			break;
		case 's':
			question.size = take_count("size", optarg, parse_size, 1 << 20);
			break;
		case 'n':
			question.steps = take_count("steps", optarg, parse_number, 1e6);
			break;
		case 'c':
			question.curve = true;
			break;
		case 'C':
			question.csv = true;
			break;
		case 'h':
			fputs(usage, stdout);
			exit(0);
		case ':':
			errx(EXIT_USAGE, "%s needs a value", argv[optind - 1]);
		default:
			if (optopt && strncmp(argv[optind - 1], "--", 2))
				errx(EXIT_USAGE, "there is no option -%c; try --help", optopt);
			refuse_word(argv[optind - 1]);
		}
	}
	if (optind < argc)
		refuse_word(argv[optind]);
	take_rates(&question, link, flood, to);
	return question;
}

static double delay_ms(const struct question *question)
{
	return 8e3 * question->backlog * question->size / question->link *
	       model_delay(question->flood);
}

static void print_row(const struct question *question, const struct field *fields, int count,
		      bool first)
{
	for (int i = 0; i < count && first; i++)
		printf(question->csv ? "%s%s" : "%16s%s", fields[i].key,
		       i + 1 == count ? "\n" : question->csv ? "," : "");
	for (int i = 0; i < count; i++)
		printf(question->csv ? "%.6g%s" : "%16.2f%s", fields[i].value,
		       i + 1 == count ? "\n" : question->csv ? "," : "");
}

static void print_answer(const struct question *question)
{
	double flood = question->flood, to = question->to, share = model_steady_share(flood);
	const struct field fields[] = {
		{ "flood_percent", "flood's rate", "% of the link", 100 * flood },
		{ "share_percent", "steady share", "% of the link", 100 * share },
		{ "buffer_percent", "buffer share", "% of the queue",
		  100 * model_buffer_share(flood) },
		{ "loss_percent", "flood's loss", "%", 200 * model_buffer_share(flood) },
		{ "delay_ms", "queueing delay", "ms", delay_ms(question) },
		/* The rest are about the change. */
		{ "to_percent", "new rate", "% of the link", 100 * to },
		{ "extreme_percent", to > flood ? "share dips to" : "share peaks at",
		  "% of the link, one queueing delay later", 100 * model_share(flood, to, 1) },
		{ "new_share_percent", "new steady share", "% of the link",
		  100 * model_steady_share(to) },
	};
	int count = question->changes ? sizeof(fields) / sizeof(*fields) : 5;

	if (question->csv)
		print_row(question, fields, count, true);
	for (int i = 0; i < count && !question->csv; i++)
		printf("%-17s%8.2f %s\n", fields[i].label, fields[i].value, fields[i].unit);
}

static void print_transient(const struct question *question)
{
	for (int i = 0; i <= question->steps; i++) {
		double progress = i / question->steps;
		const struct field fields[] = {
			{ .key = "time_ms", .value = progress * delay_ms(question) },
			{ .key = "share_percent",
			  .value = 100 * model_share(question->flood, question->to, progress) },
		};

		print_row(question, fields, 2, !i);
	}
}

static void print_sweep(const struct question *question)
{
	for (int i = 0; i <= question->steps; i++) {
		double rate = SWEEP_FIRST * pow(SWEEP_LAST / SWEEP_FIRST, i / question->steps);
		const struct field fields[] = {
			{ .key = "flood_percent", .value = 100 * rate },
			{ .key = "share_percent", .value = 100 * model_steady_share(rate) },
			{ .key = "buffer_percent", .value = 100 * model_buffer_share(rate) },
			{ .key = "loss_percent", .value = 200 * model_buffer_share(rate) },
		};

		print_row(question, fields, 4, !i);
	}
}

int main(int argc, char **argv)
{
	struct question question = parse_options(argc, argv);

	if (!question.curve)
		print_answer(&question);
	else if (question.changes)
		print_transient(&question);
	else
		print_sweep(&question);
	if (fflush(stdout) || ferror(stdout))
		err(1, "cannot write");
	return 0;
}
