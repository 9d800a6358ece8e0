/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's table of hosts, for per_host. */
#ifndef _CHOKE_HOSTS_H
#define _CHOKE_HOSTS_H

#include <choke/control.h>
#include <choke/table.h>
#include <choke/tag.h>

#define CHOKE_HOST_BITS		10
#define CHOKE_HOST_EPOCH_BITS	(16 - CHOKE_HOST_BITS)

/* No more flows than this count for a host. */
#define CHOKE_HOST_MAX_FLOWS	1024

struct choke_host {
	s64 excess;	/* bytes admitted beyond its share, since fraction was set */
	u32 tag;	/* 0 in a place never used */
	u32 link_time;	/* both of its class's clocks, when excess was last set */
	u32 fair_time;
	u32 fraction;	/* of its share, for each of its flows */
	u32 epoch_start;	/* a fair time */
	u16 flows;	/* seen in this epoch */
	u16 last_flows;	/* and in the one before */
	u8 epoch;	/* wraps */
	struct choke_auto_bucket unknown;	/* its flows without a cell */
};

struct choke_host_end {
	u16 index : CHOKE_HOST_BITS;
	u16 epoch : CHOKE_HOST_EPOCH_BITS;	/* in which the flow was last counted */
};

/* The hosts of the flow in a cell, so that its headers are read only once. */
struct choke_host_ref {
	u32 check;	/* of all three tags, since each may lose its place */
	struct choke_host_end ends[2];
};

/* A flow's two hosts, which are the same if only one end counts. */
struct choke_host_pair {
	struct choke_host *crowded;	/* it has the lesser fraction, and that is the flow's */
	struct choke_host *other;
};

struct choke_hosts {
	struct choke_host table[1 << CHOKE_HOST_BITS];
	struct choke_host_ref refs[CHOKE_AUTO_CELLS];
	u32 per_host;	/* enum tc_choke_family_per_host */
	u32 steps[TC_CHOKE_FAMILY_MAX_CLASSES];		/* bytes */
};

struct choke_host_tags choke_hosts_read(const struct choke_hosts *hosts, struct choke_flow_key *key,
					const struct sk_buff *skb, u32 salt);
struct choke_host *choke_hosts_find_crowded(struct choke_hosts *hosts, struct choke_host_tags tags,
					    u32 link_time);
void choke_hosts_enter(struct choke_hosts *hosts, struct choke_host_ref *ref, u32 flow_tag,
		       struct choke_host_tags tags, u32 link_time, u32 fair_time);
void choke_host_steer(struct choke_host *host, u32 step);
void choke_hosts_set_step(struct choke_hosts *hosts, u32 class, u32 base, u32 interval, u32 packet);

static inline u32 choke_hosts_check(const struct choke_hosts *hosts,
				    const struct choke_host_ref *ref, u32 flow_tag)
{
	return flow_tag + hosts->table[ref->ends[0].index].tag +
	       hosts->table[ref->ends[1].index].tag;
}

/* Bring a host up to its class's clocks, and count the flow if it is new to this epoch. */
static inline struct choke_host *
choke_host_visit(struct choke_hosts *hosts, struct choke_host_end *end, u32 link_time,
		 u32 fair_time)
{
	struct choke_host *host = &hosts->table[end->index];

	host->excess -= fair_time - host->fair_time;
	host->link_time = link_time;
	host->fair_time = fair_time;
	if (unlikely(end->epoch != host->epoch)) {
		end->epoch = host->epoch;
		host->flows += host->flows < CHOKE_HOST_MAX_FLOWS;
	}
	return host;
}

static inline struct choke_host_pair
choke_hosts_visit(struct choke_hosts *hosts, struct choke_host_ref *ref, u32 link_time,
		  u32 fair_time)
{
	struct choke_host *first = choke_host_visit(hosts, &ref->ends[0], link_time, fair_time);
	struct choke_host *second = first;

	if (ref->ends[1].index != ref->ends[0].index)
		second = choke_host_visit(hosts, &ref->ends[1], link_time, fair_time);
	if (second->fraction < first->fraction)
		swap(first, second);
	return (struct choke_host_pair) { first, second };
}

/* What a flow of @host is entitled to while the class's clock runs for @bytes. */
static inline u32 choke_host_drained(const struct choke_host *host, u32 bytes)
{
	return min_t(u64, (u64)bytes * host->fraction >> CHOKE_AUTO_SHIFT, U32_MAX);
}

/* The inverse of that, or less. */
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

static inline void choke_host_charge(struct choke_host *host, u64 step, u64 len)
{
	host->excess += len;
	if (unlikely(host->excess + step > 2 * step))
		choke_host_steer(host, step);
}

/* Count @len admitted bytes against the hosts' shares. A flow that one end holds back
 * counts at the other for what it would have sent, so that each host's fraction is one
 * over the number of its busy flows, as in cake.
 */
static inline void choke_hosts_charge(struct choke_host_pair pair, u32 step, u32 len)
{
	if (pair.other != pair.crowded)
		choke_host_charge(pair.other, step,
				  div_u64((u64)len * pair.other->fraction, pair.crowded->fraction));
	choke_host_charge(pair.crowded, step, len);
}

#endif
