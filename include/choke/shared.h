/* SPDX-License-Identifier: GPL-2.0 */
/* One rate for several instances on a device. src/shared.c states the rule. */
#ifndef _CHOKE_SHARED_H
#define _CHOKE_SHARED_H

#include <choke/sched.h>

#define CHOKE_FLOW_COUNT_BITS	8

/* Bytes that arrived in one window, in units of 64. */
struct choke_flow_count {
	u64 start;	/* ns */
	u32 salt;
	u32 packets;
	u32 dropped;
	u32 held;	/* admitted, but as part of a flood */
	u32 counted;	/* the sum of flows */
	u32 flows[1 << CHOKE_FLOW_COUNT_BITS];
};

struct choke_rate_group {
	/* These four are under the RTNL, and members is also read under RCU. */
	struct list_head node;
	const struct net_device *dev;
	struct list_head members;
	u32 count;

	/* When the link will have sent all that the members have reported, in ns. */
	atomic64_t clock ____cacheline_aligned_in_smp;
};

/* Times are in ns. Weights and fractions have 16 bits after the point. */
struct choke_rate_member {
	/* What the others read. */
	struct list_head node;
	unsigned long expires;	/* jiffies; for the next three */
	u32 claim;		/* the weight while packets wait for the shaper, or 0 */
	u32 lossy_load;		/* of mean_offered, what may belong to a flood */
	bool overrun;		/* most of the last window's arrivals were dropped */

	/* The rest is under this instance's lock. */
	u64 next ____cacheline_aligned_in_smp;	/* update */
	u64 last;
	u64 period;
	u64 busy;	/* time on the shaper's clock that is not yet reported */
	u64 busy_since;
	u64 offered, dropped;	/* bytes since the last update */
	u32 fraction;	/* of the rate, as are the next three */
	u32 mean_fraction;
	u32 mean_offered, mean_dropped;
	u32 weight;
	u32 flows;	/* as a weight */
	struct choke_rate_group *group;
	struct Qdisc *sch;
	struct choke_flow_count count;
	struct rcu_head rcu;
};

struct choke_rate_member *choke_shared_join(struct Qdisc *sch, gfp_t gfp,
					    struct netlink_ext_ack *extack);
void choke_shared_leave(struct choke_rate_member *member);
void choke_shared_restart(struct choke_rate_member *member, const struct choke_config *config);
void choke_shared_count(struct choke_sched *q, struct choke_arrival *arrival,
			enum choke_verdict verdict);
u64 choke_shared_wait(struct choke_sched *q);

/* Like the framing, shared has no effect without a rate. */
static inline bool choke_shares_rate(const struct choke_config *config)
{
	return config->shared && config->rate;
}

/* The others' caches keep the line for as long as it does not change. */
static inline void choke_shared_claim(struct choke_rate_member *member, u32 weight)
{
	if (member->claim != weight)
		WRITE_ONCE(member->claim, weight);
}

#endif
