// SPDX-License-Identifier: GPL-2.0
/* first_dump DEV: dumps qdiscs over a new socket, whose first buffer is the smallest.
 * For each choke_family of DEV, it prints the count of floods and the lists that came.
 */
#include "netlink.h"

static void print_lists(const struct nlmsghdr *reply, void *data)
{
	const struct nlattr *stats = find_in_nest(tc_attr(reply, TCA_STATS2), TCA_STATS_APP);
	struct qdisc qdisc;

	read_qdisc(reply, &qdisc);
	if (!is_choke_family(&qdisc))
		return;
	printf("%llu%s%s%s\n", qdisc.stats[TCA_CHOKE_FAMILY_STATS_FLOODS],
	       find_in_nest(stats, TCA_CHOKE_FAMILY_STATS_SIGNATURES) ? " signatures" : "",
	       find_in_nest(stats, TCA_CHOKE_FAMILY_STATS_PAST_FLOODS) ? " past_floods" : "",
	       find_in_nest(stats, TCA_CHOKE_FAMILY_STATS_OFFENDERS) ? " offenders" : "");
}

int main(int argc, char **argv)
{
	struct device device = { netlink_open(), argc == 2 ? if_nametoindex(argv[1]) : 0 };

	if (!device.index)
		errx(2, "usage: first_dump DEV");
	dump(&device, RTM_GETQDISC, print_lists, NULL);
	return 0;
}
