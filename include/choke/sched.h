/* SPDX-License-Identifier: GPL-2.0 */
/* The qdisc's private data. The root qdisc's lock guards all of it; config is
 * written under the RTNL as well, and may be read under either.
 */
#ifndef _CHOKE_SCHED_H
#define _CHOKE_SCHED_H

#include <net/pkt_sched.h>

#include <choke/delay.h>
#include <choke/modes.h>
#include <choke/offenders.h>
#include <choke/options.h>
#include <choke/queue.h>
#include <choke/shaper.h>

struct choke_counters {
	u64 verdicts[CHOKE_VERDICTS];	/* admissions are not counted */
};

struct choke_sent {
	u64 bytes;
	u64 packets;
};

/* See src/bypass.c. Times are in jiffies. */
struct choke_bypass {
	unsigned long last_busy;
	unsigned long jiffy;	/* of the samples */
	u8 samples_left;
	bool open;
};

#define CHOKE_SLOW_PATH	U8_MAX

/* What every packet touches comes first. */
struct choke_sched {
	struct choke_queue queue;
	struct tcf_proto __rcu *filters;
	struct choke_offenders *offenders;	/* NULL when off */
	u64 memory_limit;
	u8 classes;				/* in this mode */
	u8 path;				/* the mode, or CHOKE_SLOW_PATH */
	bool slow_dequeue;
	bool slow_drop;				/* ingress, or offenders */
	bool split_gso;
	bool ring_fills;			/* the driver's, since the last change */
	bool under_netem;			/* one that has a parent */
	struct choke_delay delay;
	struct choke_rate_member *member;	/* NULL unless the rate is shared */
	struct choke_shaper shaper;
	struct choke_aqm aqm;

	struct qdisc_watchdog watchdog;
	struct choke_counters counters[TC_CHOKE_FAMILY_MAX_CLASSES];
	/* Class 0 sent what the qdisc did and the others did not. */
	struct choke_sent sent[TC_CHOKE_FAMILY_MAX_CLASSES];
	u64 express_packets;
	struct choke_bypass bypass;
	struct choke_auto_memory *auto_memory;	/* NULL in other modes */
	struct choke_express *express;		/* NULL when off */
	struct choke_hosts *hosts;		/* NULL when off */
	struct tcf_block *block;
	struct choke_config config;
};

/* One test on the way in, and one on the way out, stands for all of these. */
static inline void choke_choose_path(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);

	q->path = q->config.mode;
	if (q->classes > 1 || rcu_access_pointer(q->filters) || q->queue.limit_evictions ||
	    q->config.wash || choke_has_ack_filter(&q->config) || q->member)
		q->path = CHOKE_SLOW_PATH;
	/* Packets of classes that a change has removed may still be queued. */
	q->slow_dequeue = q->config.rate || q->bypass.open || q->classes > 1 ||
			  choke_class_len(&q->queue, 0) != choke_queue_len(&q->queue);
}

#endif
