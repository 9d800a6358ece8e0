/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's table of hosts, for per_host. */
#ifndef _CHOKE_HOSTS_H
#define _CHOKE_HOSTS_H

#include <choke/control.h>
#include <choke/table.h>

#define CHOKE_HOST_BITS		10

struct choke_host {
	u64 clock;	/* bytes that each flow was entitled to, scaled by CHOKE_AUTO_ONE */
	s64 excess;	/* bytes admitted beyond its share, since fraction was set */
	u32 tag;	/* 0 in a place never used */
	u32 link_time;	/* both of its class's clocks, when clock was last set */
	u32 fair_time;
	u32 fraction;
	u32 depth_fraction;	/* the same, but at most one */
	u32 flows;	/* seen in this epoch */
	u32 last_flows;	/* and in the one before */
	u32 epoch_start;	/* by its own clock */
	u16 epoch;	/* wraps */
	struct choke_auto_bucket unknown;	/* its flows without a cell */
};

/* The host of the flow in a cell, so that its headers are read only once. */
struct choke_host_ref {
	u32 check;	/* the XOR of both tags, since either may lose its place */
	u16 index;
	u16 epoch;	/* in which the flow was last counted */
};

struct choke_hosts {
	struct choke_host table[1 << CHOKE_HOST_BITS];
	struct choke_host_ref refs[CHOKE_AUTO_CELLS];
	u32 key;	/* enum tc_choke_family_key */
	u32 steps[TC_CHOKE_FAMILY_MAX_CLASSES];		/* bytes */
	u32 crowded[TC_CHOKE_FAMILY_MAX_CLASSES];	/* the host with the least fraction */
};

bool choke_find_host(struct choke_hosts *hosts, u32 tag, u32 link_time, struct choke_host **host);
void choke_host_init(struct choke_host *host, u32 tag, u32 link_time, u32 fair_time);
u32 choke_least_flow_share(const struct choke_hosts *hosts, u32 class, u32 base, u32 link_time);
void choke_host_steer(struct choke_hosts *hosts, struct choke_host *host, u32 class);
void choke_hosts_set_step(struct choke_hosts *hosts, u32 class, u32 base, u32 interval, u32 packet);

/* Bring the host up to its class's clocks, and return its own. */
static inline u32 choke_host_advance(struct choke_host *host, u32 link_time, u32 fair_time)
{
	u64 entitled = fair_time - host->fair_time;

	host->link_time = link_time;
	host->fair_time = fair_time;
	host->excess -= entitled;
	host->clock += entitled * host->fraction;
	return host->clock >> CHOKE_AUTO_SHIFT;
}

/* How far the class's clock must run for the host's to run @bytes, or less. */
static inline u32 choke_host_wait(const struct choke_host *host, u32 bytes)
{
	return min_t(u64, div_u64((u64)bytes << CHOKE_AUTO_SHIFT, host->fraction),
		     CHOKE_AUTO_MAX_SPAN);
}

/* Unknown flows may have two flows' shares, and at most half of their host's. Each
 * one admitted gets a few more packets, which no fraction could hold back.
 */
static inline u32 choke_host_unknown_drained(const struct choke_host *host, u32 fair_time)
{
	return (u64)(fair_time - host->unknown.fair_time) *
	       min(2 * host->fraction, CHOKE_AUTO_ONE / 2) >> CHOKE_AUTO_SHIFT;
}

static inline void choke_host_count_flow(struct choke_host *host, struct choke_host_ref *ref)
{
	if (unlikely(ref->epoch != host->epoch)) {
		ref->epoch = host->epoch;
		host->flows++;
	}
}

/* Count @len admitted bytes against the host's share. */
static inline void choke_host_charge(struct choke_hosts *hosts, struct choke_host *host, u32 class,
				     u32 len)
{
	u64 step = hosts->steps[class];

	host->excess += len;
	if (unlikely(host->excess + step > 2 * step))
		choke_host_steer(hosts, host, class);
}

#endif
