/* SPDX-License-Identifier: GPL-2.0 */
/* The way past an empty queue. */
#ifndef _CHOKE_BYPASS_H
#define _CHOKE_BYPASS_H

#include <choke/sched.h>

void choke_close_bypass(struct Qdisc *sch);
void choke_try_bypass(struct Qdisc *sch);
void choke_follow_bypass(struct Qdisc *sch);
void choke_set_filters(struct tcf_proto *head, void *owner);

/* It is left whole like the others, or its segments would count as a queue. */
static inline bool choke_is_bypass_sample(struct Qdisc *sch)
{
	const struct choke_sched *q = qdisc_priv(sch);

	return q->bypass.open && !sch->q.qlen;
}

/* Nor may the controller size its target for packets that a queue would split. */
static inline u32 choke_bypass_sample_len(const struct choke_sched *q)
{
	const struct choke_auto *a = &q->aqm.automatic;

	return q->split_gso ? max(a->mtu, a->link.max_whole) : U32_MAX;
}

#endif
