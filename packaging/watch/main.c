// SPDX-License-Identifier: GPL-2.0
/* choke-watch: reports the floods that choke_family qdiscs see. */
#include <getopt.h>
#include <string.h>

#include "hook.h"
#include "status.h"
#include "text.h"
#include "watch.h"

#define EXIT_USAGE	2

static const char usage[] =
	"Usage: choke-watch [ --exec PROGRAM ] [ DEV ]...\n"
	"       choke-watch --status [ --json ] [ DEV ]...\n"
	"\n"
	"Print a line of JSON when a flood starts, and when it ends, for each\n"
	"choke_family qdisc of these devices or of all.\n"
	"\n"
	"  --exec PROGRAM  also run PROGRAM for each, with the line as its input\n"
	"  --status        instead show the load, delay, drops and floods, once\n"
	"  --json          show the status as JSON\n";

static const struct option options[] = {
	{ "exec", required_argument, NULL, 'e' },
	{ "status", no_argument, NULL, 's' },
	{ "json", no_argument, NULL, 'j' },
	{ "help", no_argument, NULL, 'h' },
	{}
};

static void misuse(const char *format, const char *word)
{
	char message[256];

	snprintf(message, sizeof(message), format, shell_word(word));
	errx(EXIT_USAGE, "%s; see choke-watch --help", message);
}

/* 'ip link' prints "wan:" and "e0.2@e0:", but "@" can be part of a name. */
static void clean_name(char *name)
{
	char *lower;

	if (*name != ':')
		name[strcspn(name, ":")] = 0;
	lower = strrchr(name, '@');
	if (lower && lower > name && !if_nametoindex(name)) {
		*lower = 0;
		if (!if_nametoindex(name))
			*lower = '@';
	}
	if (!*name || strpbrk(name, "/: \t\n\v\f\r") ||
	    (strlen(name) >= IF_NAMESIZE && !if_nametoindex(name)))
		misuse("%s cannot be the name of an interface", name);
}

int main(int argc, char **argv)
{
	bool status = false, json = false;
	struct selection selection;
	const char *program = NULL;
	int option, i;

	while ((option = getopt_long(argc, argv, ":h", options, NULL)) != -1) {
		switch (option) {
		case 'e':
			if (program)
				misuse("%s can be given only once", "--exec");
			program = optarg;
			break;
		case 's':
			status = true;
			break;
		case 'j':
			json = true;
			break;
		case 'h':
			fputs(usage, stdout);
			flush_output();
			return EXIT_SUCCESS;
		case ':':
			misuse("%s needs a program", "--exec");
			break;
		default:
			misuse("unknown option %s", strncmp(argv[optind - 1], "--", 2) ?
			       (char []){ '-', optopt, 0 } : argv[optind - 1]);
		}
	}
	if (status && program)
		misuse("%s has no events, and so takes no --exec", "--status");

	selection = (struct selection) { argv + optind, argc - optind };
	for (i = 0; i < selection.count; i++)
		clean_name(selection.names[i]);
	if (status)
		return show_status(&selection, json);

	if (program)
		hook_choose(program);
	for (i = 0; i < selection.count; i++)
		if (!if_nametoindex(selection.names[i]))
			warnx("there is no interface %s yet", shell_word(selection.names[i]));
	watch(&selection);
	return EXIT_SUCCESS;
}
