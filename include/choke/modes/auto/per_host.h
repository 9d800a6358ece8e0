/* SPDX-License-Identifier: GPL-2.0 */
/* Where hosts meet mode auto: policing a flow by its host's clock. */
#ifndef _CHOKE_MODES_AUTO_PER_HOST_H
#define _CHOKE_MODES_AUTO_PER_HOST_H

#include <choke/kernel.h>
#include <choke/modes/auto/hosts.h>
#include <choke/modes/auto/police.h>
#include <choke/modes/auto/state.h>
#include <choke/queue/queue.h>

/* As with flows, one address in two classes is two hosts. */
static inline u32 choke_per_host_tag(const struct choke_auto *a, struct choke_queue *queue,
				     const struct sk_buff *skb, u32 class)
{
	return choke_host_tag(&queue->key, skb, a->hosts->key) + a->classes[class].salt;
}

/* Find the host of the flow in @cell, and put its bucket on that host's clock. */
static noinline struct choke_host *
choke_per_host_adopt(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		     u32 class, struct choke_auto_bucket *cell, u32 fair_time)
{
	u32 tag = choke_per_host_tag(a, queue, skb, class), share, drained;
	struct choke_hosts *hosts = a->hosts;
	struct choke_host *host;

	if (!choke_find_host(hosts, tag, a->link.time, &host))
		choke_host_init(host, tag, a->link.time, fair_time);
	hosts->refs[cell - a->table->cells] = (struct choke_host_ref) {
		.check = tag ^ cell->tag,
		.index = host - hosts->table,
		.epoch = host->epoch - 1,
	};

	share = choke_auto_part(a->classes[class].share, host->fraction);
	drained = (u64)(a->link.time - cell->link_time) * share >> CHOKE_AUTO_SHARE_SHIFT;
	cell->fair_time = choke_host_advance(host, a->link.time, fair_time) - drained;
	return host;
}

static inline enum choke_verdict
choke_per_host_police(struct choke_auto *a, struct choke_queue *queue,
		      struct choke_arrival *arrival, struct choke_auto_bucket *cell, u32 fair_time)
{
	struct choke_host_ref *ref = &a->hosts->refs[cell - a->table->cells];
	struct choke_host *host = &a->hosts->table[ref->index];
	enum choke_verdict verdict;
	u32 time;

	if (unlikely((host->tag ^ cell->tag) != ref->check))
		host = choke_per_host_adopt(a, queue, arrival->skb, arrival->class, cell,
					    fair_time);
	choke_host_count_flow(host, ref);

	time = choke_host_advance(host, a->link.time, fair_time);
	verdict = choke_auto_police(a, queue, arrival, cell, &a->classes[arrival->class].depth,
				    host->depth_fraction, time, time - cell->fair_time);

	/* The drop cache runs on the class's clock. */
	if (verdict == CHOKE_DROP_OVER_SHARE)
		a->drop_cache.fair_time = fair_time +
					  choke_host_wait(host, a->drop_cache.fair_time - time);
	else if (choke_auto_admits(arrival, verdict))
		choke_host_charge(a->hosts, host, arrival->class, qdisc_pkt_len(arrival->skb));
	return verdict;
}

/* A host's unknown flows share a bucket, so that it gains nothing by changing its
 * ports. Those of unknown hosts share the bucket of their class.
 */
static inline enum choke_verdict
choke_per_host_police_unknown(struct choke_auto *a, struct choke_queue *queue,
			      struct choke_arrival *arrival, struct choke_auto_bucket *cell,
			      u32 fair_time)
{
	u32 tag = choke_per_host_tag(a, queue, arrival->skb, arrival->class);
	enum choke_verdict verdict;
	struct choke_host *host;

	if (!choke_find_host(a->hosts, tag, a->link.time, &host)) {
		verdict = choke_auto_police_unknown(a, queue, arrival, cell, fair_time);
		if (choke_auto_admits(arrival, verdict))
			choke_host_init(host, tag, a->link.time, fair_time);
		return verdict;
	}

	verdict = choke_auto_police(a, queue, arrival, &host->unknown,
				    &a->classes[arrival->class].depth, host->depth_fraction,
				    fair_time, choke_host_unknown_drained(host, fair_time));
	if (choke_auto_admits(arrival, verdict)) {
		choke_auto_give_cell(a, arrival, cell,
				     choke_host_advance(host, a->link.time, fair_time));
		host->flows++;
		choke_host_charge(a->hosts, host, arrival->class, qdisc_pkt_len(arrival->skb));
	}
	return verdict;
}

/* The arrival crosses the call in registers. CHOKE_MARK is a warning that may be a mark. */
static __flatten noinline enum choke_verdict
__choke_per_host_unknown(struct choke_auto *a, struct choke_queue *queue, struct sk_buff *skb,
			 u32 tag, u32 class, struct choke_auto_bucket *cell)
{
	u32 fair_time = choke_auto_fair_time(&a->classes[class], &a->link);
	struct choke_arrival arrival = { skb, tag, class };
	enum choke_verdict verdict;

	verdict = choke_per_host_police_unknown(a, queue, &arrival, cell, fair_time);
	return arrival.may_mark ? CHOKE_MARK : verdict;
}

static inline enum choke_verdict
choke_per_host_unknown(struct choke_auto *a, struct choke_queue *queue,
		       struct choke_arrival *arrival, struct choke_auto_bucket *cell)
{
	enum choke_verdict verdict;

	verdict = __choke_per_host_unknown(a, queue, arrival->skb, arrival->tag, arrival->class,
					   cell);
	arrival->may_mark = verdict == CHOKE_MARK;
	return arrival->may_mark ? CHOKE_DROP_WARNING : verdict;
}

/* Call after choke_auto_configure(), with NULL unless per_host is on. */
static inline void choke_per_host_configure(struct choke_auto *a, struct choke_hosts *hosts,
					    u32 per_host)
{
	u32 key = per_host == TC_CHOKE_FAMILY_PER_HOST_SRC ? TC_CHOKE_FAMILY_KEY_SRCHOST :
							     TC_CHOKE_FAMILY_KEY_DSTHOST;

	if (hosts && hosts->key != key) {
		memset(hosts->refs, 0, sizeof(hosts->refs));
		hosts->key = key;
	}
	a->hosts = hosts;
	if (hosts)
		choke_auto_set_host_steps(a);
}

#endif
