// SPDX-License-Identifier: GPL-2.0
/* choke-experiment: compares qdiscs on real traffic through a shaped link.
 * choke-experiment(1) describes the scenarios and the results.
 */
#include <getopt.h>
#include <signal.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "output.h"
#include "parse.h"
#include "run.h"

#define EXIT_USAGE	2
#define MAX_FILE_SIZE	(1024 * 1024)
#define OPEN_FILES	65536

static const char usage[] =
	"Usage: choke-experiment [OPTION]... [FILE]...\n"
	"Run each scenario in the FILEs (- is standard input) through each of its qdiscs.\n"
	"\n"
	"  -e STATEMENTS           the scenario, or an addition to each one in the FILEs\n"
	"  -s, --scenario NAME     run only this scenario; may be repeated\n"
	"  -Q, --qdisc LABEL       run only this qdisc; may be repeated\n"
	"  -f, --format FORMAT     print a table (the default), csv or json\n"
	"  -o, --output DIRECTORY  also write JSON, CSV and gnuplot files there\n"
	"  -c, --check             list the runs, and run nothing\n"
	"  -q, --quiet             show no progress\n"
	"  -h, --help              show this text\n"
	"\n"
	"Example: -e 'link 10mbit; tcp bulk flows 4; udp flood rate 20mbit; qdisc fq_codel'\n";

/* The names given to --scenario or --qdisc. None means all. */
struct filter {
	const char **names;
	int count;
};

static struct filter scenario_filter, qdisc_filter;
static struct source statements = { .name = "-e" };
static struct output output;
static struct plan plan;
static bool check, quiet;

static void filter_add(struct filter *filter, const char *name)
{
	filter->names = resize(filter->names, filter->count + 1, sizeof(*filter->names));
	filter->names[filter->count++] = name;
}

static bool filter_passes(const struct filter *filter, const char *name)
{
	for (int i = 0; i < filter->count; i++)
		if (!strcasecmp(filter->names[i], name))
			return true;
	return !filter->count;
}

/* Each -e is a line of its own. */
static void add_statements(const char *text)
{
	char *all = resize((char *)statements.text, statements.length + strlen(text) + 2, 1);

	statements.length += sprintf(all + statements.length, "%s\n", text);
	statements.text = all;
}

static enum format parse_format(const char *name)
{
	static const char *const names[] = { "table", "csv", "json" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (!strcasecmp(name, names[i]))
			return i;
	errx(EXIT_USAGE, "format \"%s\" must be table, csv or json", name);
}

static void parse_options(int argc, char **argv)
{
	static const struct option options[] = {
		{ "scenario", required_argument, NULL, 's' },
		{ "qdisc", required_argument, NULL, 'Q' },
		{ "format", required_argument, NULL, 'f' },
		{ "output", required_argument, NULL, 'o' },
		{ "check", no_argument, NULL, 'c' },
		{ "quiet", no_argument, NULL, 'q' },
		{ "help", no_argument, NULL, 'h' },
		{}
	};
	int option;

	while ((option = getopt_long(argc, argv, "e:s:Q:f:o:cqh", options, NULL)) != -1) {
		switch (option) {
		case 'e':
			add_statements(optarg);
			break;
		case 's':
			filter_add(&scenario_filter, optarg);
			break;
		case 'Q':
			filter_add(&qdisc_filter, optarg);
			break;
		case 'f':
			output.format = parse_format(optarg);
			break;
		case 'o':
			output.directory = optarg;
			break;
		case 'c':
			check = true;
			break;
		case 'q':
			quiet = true;
			break;
		case 'h':
			fputs(usage, stdout);
			exit(0);
		default:
			errx(EXIT_USAGE, "try --help");
		}
	}
	if (optind == argc && !statements.text)
		errx(EXIT_USAGE, "no scenario: give a file or -e, or try --help");
}

static void load(const struct source *source, const struct source *extra)
{
	if (plan_parse(&plan, source, extra))
		return;
	/* A warning may explain the fault. */
	fputs(plan.warnings, stderr);
	errx(EXIT_USAGE, "%s", plan.error);
}

static void load_file(const char *path)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;
	char *text = allocate(MAX_FILE_SIZE + 1, 1);
	struct source source = { .name = path, .text = text };

	if (file)
		source.length = fread(text, 1, MAX_FILE_SIZE + 1, file);
	if (!file || ferror(file))
		err(EXIT_USAGE, "cannot read %s", path);
	if (source.length > MAX_FILE_SIZE)
		errx(EXIT_USAGE, "%s is larger than 1 MiB", path);
	load(&source, statements.text ? &statements : NULL);
	if (file != stdin)
		fclose(file);
	free(text);
}

static bool is_chosen(const struct scenario *scenario, const struct qdisc *qdisc)
{
	return filter_passes(&scenario_filter, scenario->name) &&
	       filter_passes(&qdisc_filter, qdisc->label);
}

/* Counts the chosen runs, or only those with a given name or label. */
static int count_runs(const char *name, const char *label)
{
	int runs = 0;

	for (int i = 0; i < plan.count; i++) {
		const struct scenario *scenario = &plan.scenarios[i];

		for (int j = 0; j < scenario->qdisc_count; j++)
			if (is_chosen(scenario, &scenario->qdiscs[j]) &&
			    (!name || !strcasecmp(name, scenario->name)) &&
			    (!label || !strcasecmp(label, scenario->qdiscs[j].label)))
				runs += scenario->repeats;
	}
	return runs;
}

static void check_filters(void)
{
	for (int i = 0; i < scenario_filter.count; i++)
		if (!count_runs(scenario_filter.names[i], NULL))
			errx(EXIT_USAGE, "there is no scenario \"%s\"%s", scenario_filter.names[i],
			     qdisc_filter.count ? " with such a qdisc" : "");
	for (int i = 0; i < qdisc_filter.count; i++)
		if (!count_runs(NULL, qdisc_filter.names[i]))
			errx(EXIT_USAGE, "there is no qdisc labelled \"%s\"",
			     qdisc_filter.names[i]);
}

static void list_runs(const struct scenario *scenario)
{
	for (int i = 0; i < scenario->qdisc_count; i++)
		if (is_chosen(scenario, &scenario->qdiscs[i]))
			printf("%s: %s: %d x %gs\n", scenario->name, scenario->qdiscs[i].label,
			       (int)scenario->repeats, (double)scenario->duration / SEC);
}

static void prepare_process(void)
{
	const struct rlimit wanted = { OPEN_FILES, OPEN_FILES };
	struct rlimit files;

	if (!getrlimit(RLIMIT_NOFILE, &files)) {
		files.rlim_cur = files.rlim_max;
		if (files.rlim_max >= OPEN_FILES || setrlimit(RLIMIT_NOFILE, &wanted))
			setrlimit(RLIMIT_NOFILE, &files);
	}
	signal(SIGPIPE, SIG_IGN);
	prctl(PR_SET_TIMERSLACK, 1);
	/* Virtual time races ahead while a guest waits for a page from its host. */
	mlockall(MCL_CURRENT);
}

static bool run_scenario(const struct scenario *scenario, int total)
{
	struct result results[MAX_QDISCS];
	static int started;
	bool ok = true;
	int count = 0;

	for (int i = 0; i < scenario->qdisc_count; i++) {
		const struct qdisc *qdisc = &scenario->qdiscs[i];
		struct result result = { .scenario = scenario, .qdisc = qdisc };

		if (!is_chosen(scenario, qdisc))
			continue;
		for (int repeat = 0; repeat < scenario->repeats; repeat++) {
			if (!quiet)
				fprintf(stderr, "[%d/%d] %s: %s\n", started + repeat + 1, total,
					scenario->name, qdisc->label);
			if (!run_once(scenario, qdisc, repeat, &result)) {
				ok = false;
				break;
			}
		}
		started += scenario->repeats;
		if (result.runs)
			results[count++] = result;
	}
	if (count)
		output_scenario(&output, results, count);
	while (count)
		result_free(&results[--count]);
	return ok;
}

int main(int argc, char **argv)
{
	bool ok = true;
	int total;

	parse_options(argc, argv);
	if (optind == argc)
		load(&statements, NULL);
	for (int i = optind; i < argc; i++)
		load_file(argv[i]);
	check_filters();
	fputs(plan.warnings, stderr);

	if (check) {
		for (int i = 0; i < plan.count; i++)
			list_runs(&plan.scenarios[i]);
		return 0;
	}

	total = count_runs(NULL, NULL);
	prepare_process();
	output_open(&output);
	for (int i = 0; i < plan.count; i++)
		ok &= run_scenario(&plan.scenarios[i], total);
	output_close(&output);
	return !ok;
}
