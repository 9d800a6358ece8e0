/* SPDX-License-Identifier: GPL-2.0 */
/* Dumps of statistics. */
#ifndef _CHOKE_STATS_H
#define _CHOKE_STATS_H

#include <net/sch_generic.h>

int choke_family_dump_stats(struct Qdisc *sch, struct gnet_dump *dump);
int choke_family_dump_class_stats(struct Qdisc *sch, unsigned long minor, struct gnet_dump *dump);

#endif
