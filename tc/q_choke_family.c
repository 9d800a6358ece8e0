// SPDX-License-Identifier: GPL-2.0
/* tc's entry points for the choke_family qdisc. */
#include "choke_family.h"

static int parse_qdisc(const struct qdisc_util *qu, int argc, char **argv,
		       struct nlmsghdr *n, const char *dev)
{
	return choke_family_parse(argc, argv, n, dev);
}

static int parse_class(const struct qdisc_util *qu, int argc, char **argv,
		       struct nlmsghdr *n, const char *dev)
{
	fprintf(stderr,
		"The classes of choke_family are set by the qdisc's \"weights\"\n");
	return -1;
}

static int print_options(const struct qdisc_util *qu, FILE *f,
			 struct rtattr *options)
{
	fallback_start(false);
	if (options)
		choke_family_print_options(options);
	return 0;
}

static int print_stats(const struct qdisc_util *qu, FILE *f,
		       struct rtattr *stats)
{
	fallback_start(true);
	if (stats)
		choke_family_print_stats(stats);
	return 0;
}

/* The casts suit older iproute2 trees too, where qu is not const. */
struct qdisc_util choke_family_qdisc_util = {
	.id		= "choke_family",
	.parse_qopt	= (void *)parse_qdisc,
	.parse_copt	= (void *)parse_class,
	.print_qopt	= (void *)print_options,
	.print_xstats	= (void *)print_stats,
};
