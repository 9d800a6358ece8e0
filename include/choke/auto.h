/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto: fair shares from one FIFO, with nothing to tune. */
#ifndef _CHOKE_AUTO_H
#define _CHOKE_AUTO_H

#include <choke/auto_control.h>
#include <choke/config.h>
#include <choke/queue.h>

#define CHOKE_AUTO_INTERVAL_US	100000

#define CHOKE_AUTO_FLOOR 4
#define CHOKE_AUTO_SLACK 8
#define CHOKE_AUTO_SLACKEND 4
#define CHOKE_AUTO_KAPPA 64
#define CHOKE_AUTO_EVICT 32
#define CHOKE_AUTO_LAGGAIN 8
#define CHOKE_AUTO_MEMORY 4

struct choke_auto {
	struct choke_auto_table	*table;
	u32	now;		/* the link's clock */
	u32	round_end;
	u32	round_start;
	u32	longest;	/* packet of this round */
	u32	departures;	/* in this round */
	u64	queued_sum;	/* bytes left behind by each of them */
	struct choke_auto_link	link;
	u32	target;		/* bytes */
	u32	target_us;
	u32	interval_us;
	u32	limit;
	u32	mtu;
	u32	class_count;
	u32	draws;
	u32	recent_draws;
	bool	ecn;
	struct choke_auto_class	classes[TC_CHOKE_FAMILY_MAX_CLASSES];
};

static inline u32 choke_auto_target(const struct choke_auto *a, u32 mean_len)
{
	u32 packet = a->link.packet;
	u64 target = choke_auto_span(&a->link, a->target_us);

	target = max_t(u64, target, packet + (CHOKE_AUTO_FLOOR - 1) * min(packet, a->mtu));
	target = min_t(u64, target, ((u64)(a->limit) * (mean_len)) / 4);
	return clamp_t(u64, target, 64, 1U << 25);
}

static inline void choke_auto_weigh(struct choke_auto *a, u32 sent, u32 window)
{
	u32 fade = min_t(u64, div_u64((u64)sent << 16, window) / CHOKE_AUTO_MEMORY, 1 << 15);
	u64 progress[TC_CHOKE_FAMILY_MAX_CLASSES], lead = 1, total = 1;
	u32 i;

	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		class->served -= (class->served * max(fade, 1U)) >> 16;
		class->served += class->sent;
		class->sent = 0;
		progress[i] = div_u64(class->served << 16, class->weight);
		lead = max(lead, progress[i]);
		total += class->served;
	}
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];
		u32 lag = 256 - div64_u64(progress[i] << 8, lead);

		lag = min_t(u32, lag * CHOKE_AUTO_LAGGAIN, 512);
		choke_auto_set_target(class, a->target + (((u64)(a->target) * (lag)) >> 8));
		class->stranger_share = div64_u64(class->served << 16, total) << 13;
	}
}

static inline void choke_auto_start_round(struct choke_auto *a)
{
	a->round_start = a->now;
	a->round_end = a->now + min(a->target, 128 * a->link.packet);
	a->longest = 0;
	a->departures = 0;
	a->queued_sum = 0;
}

static noinline void choke_auto_end_round(struct choke_auto *a,
					  struct choke_queue *queue)
{
	u32 queued = div_u64(a->queued_sum, a->departures);
	u32 sent = a->now - a->round_start;
	u32 part, window, i;

	a->link.packet = max(a->longest, a->link.packet - a->link.packet / 64);
	a->link.sample_bytes += sent;
	a->now += choke_auto_measure(&a->link, !choke_queue_len(queue));

	a->target = choke_auto_target(a, sent / a->departures);
	window = max(choke_auto_span(&a->link, a->interval_us), 16 * a->target);
	part = min_t(u64, div_u64((u64)sent << 8, a->target), 512);
	if (a->class_count > 1)
		choke_auto_weigh(a, sent, window);
	else
		choke_auto_set_target(&a->classes[0], a->target);
	window = choke_auto_span(&a->link, a->interval_us);
	for (i = 0; i < a->class_count; i++)
		choke_auto_steer(&a->classes[i], queued, sent, part, window);
	choke_auto_start_round(a);
}

static inline void choke_auto_departed(struct choke_auto *a,
				       struct choke_queue *queue, u32 len,
				       u32 class)
{
	len = min(len, CHOKE_AUTO_MAX_LEN);
	a->now += len;
	a->classes[class].sent += len;
	a->longest = max(a->longest, len);
	a->departures++;
	a->queued_sum += queue->bytes;
	if (!queue->bytes)
		a->link.idled = true;
	if (unlikely((s32)(a->now - a->round_end) >= 0))
		choke_auto_end_round(a, queue);
}

static inline enum choke_verdict
choke_auto_decide(struct choke_auto *a, struct choke_queue *queue,
		  struct choke_arrival *arrival)
{
	struct choke_auto_class *class = &a->classes[arrival->class];
	u32 tag = choke_auto_tag(arrival->tag, arrival->class);
	u32 len = min(arrival->len, CHOKE_AUTO_MAX_LEN);
	enum choke_verdict verdict = CHOKE_ADMIT;
	struct choke_auto_flow *cell, *flow;
	u32 share = class->share, excess;

	if (unlikely(queue->bytes >= class->overload))
		return CHOKE_MATCHED;

	cell = choke_auto_lookup(a->table, tag, a->now);
	flow = cell;
	if (cell->tag != tag) {
		flow = &class->strangers;
		share = max(share, class->stranger_share);
	}
	excess = choke_auto_excess(flow, share, a->now);
	flow->trough = min(flow->trough, excess);
	if (excess) {
		u32 load = choke_auto_load(class, queue->bytes);
		u32 slack = a->link.packet * CHOKE_AUTO_SLACK / CHOKE_AUTO_SLACKEND * (CHOKE_AUTO_SLACKEND * 256 - min_t(u32, load, CHOKE_AUTO_SLACKEND * 256)) >> 8;
		u32 ceiling = slack + (((u64)(class->depth) * (CHOKE_AUTO_OVERLOAD - load)) >> 12);

		if (excess > ceiling) {
			if (!load) {
				class->spared += len;
				excess = ceiling;
				goto admit;
			}
			if (excess > 2 * ceiling + 8 * a->link.packet || !a->ecn || !choke_packet_is_ect(arrival->skb)) {
				if (load > CHOKE_AUTO_EVICT * 16) {
					struct choke_slot *slot = choke_draw(queue);

					if (slot->tag == arrival->tag)
						choke_evict(queue, slot);
				}
				flow->trough = excess;
				return CHOKE_MATCHED;
			}
		}
		if (excess > slack && ((u64)(excess - flow->trough) * (load * load)) >> 8 > ((u64)(ceiling - min(excess, ceiling)) * (CHOKE_AUTO_KAPPA))) {
			flow->trough = excess;
			if (!a->ecn || !choke_packet_is_ect(arrival->skb))
				return CHOKE_MATCHED;
			arrival->may_mark = true;
			verdict = CHOKE_MATCHED;
		}
	}
admit:
	flow->excess = excess + len;
	flow->stamp = a->now;
	if (flow != cell)
		*cell = (struct choke_auto_flow){ tag, a->now, len, 0 };
	return verdict;
}

static inline void choke_auto_configure(struct choke_auto *a,
					const struct choke_config *config,
					struct choke_auto_table *table)
{
	u32 i;

	a->table = table;
	a->target_us = config->target;
	a->interval_us = config->interval;
	a->limit = config->limit;
	a->mtu = config->mtu;
	a->ecn = config->ecn;
	a->class_count = config->classes;
	for (i = 0; i < a->class_count; i++)
		a->classes[i].weight = config->weights[i];
	a->classes[0].stranger_share = CHOKE_AUTO_WHOLE_LINK / 2;
}

static inline void choke_auto_reset(struct choke_auto *a,
				    struct choke_queue *queue)
{
	u32 i;

	a->link = (struct choke_auto_link){
		.sample_start = ktime_get_ns(),
		.packet = a->mtu,
		.idled = true,
	};
	a->now += 1U << 31;
	a->target = choke_auto_target(a, a->mtu);
	for (i = 0; i < TC_CHOKE_FAMILY_MAX_CLASSES; i++) {
		struct choke_auto_class *class = &a->classes[i];

		class->base = CHOKE_AUTO_MAX_SHARE;
		class->share = CHOKE_AUTO_MAX_SHARE;
		class->depth = a->target;
		class->served = 0;
		class->sent = 0;
		class->spared = 0;
		choke_auto_set_target(class, a->target);
	}
	choke_auto_start_round(a);
	a->round_end = a->now + 1;
}

static inline u64 choke_auto_fair_rate(const struct choke_auto *a)
{
	u32 share = CHOKE_AUTO_WHOLE_LINK, i;

	for (i = 0; i < a->class_count; i++)
		share = min(share, a->classes[i].base);
	return mul_u64_u32_shr(a->link.rate, share, CHOKE_AUTO_SHARE_SHIFT);
}

static inline u32 choke_auto_draws(const struct choke_auto *a)
{
	return a->recent_draws;
}

#endif
