/* SPDX-License-Identifier: GPL-2.0 */
/* Changing a qdisc's settings. */
#ifndef _CHOKE_CHANGE_H
#define _CHOKE_CHANGE_H

#include <choke/sched.h>

void choke_free_memory(const struct choke_sched *q);
int choke_family_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack);

#endif
