/* SPDX-License-Identifier: GPL-2.0 */
/* Judging a packet by a leaky bucket: when to warn its flow, and when to drop. */
#ifndef _CHOKE_MODES_AUTO_POLICE_H
#define _CHOKE_MODES_AUTO_POLICE_H

#include <choke/kernel.h>
#include <choke/modes/auto/state.h>
#include <choke/queue/queue.h>

/* Pressure is the queue over the length that a class steers for, in 256ths. */
#define CHOKE_AUTO_MAX_PRESSURE	(3 * 256)

/* Reading a header costs as much as all the rest, so the ECN field is left
 * unread at the ceiling unless some flow has lately taken a mark.
 */
#define CHOKE_AUTO_MARKING_ROUNDS	255

/* A flow may use up a fifth of its room before each warning: less while the
 * queue is long, and far more while it is short. The factor has a bound, or the
 * queue of a new flood would bring warnings on small bursts of TCP.
 */
static inline bool choke_auto_warning_due(const struct choke_auto_class *class,
					  s32 rise, u32 room, u32 queued)
{
	u32 pressure = min_t(u64, (u64)queued * class->pressure_scale >> 24,
			     CHOKE_AUTO_MAX_PRESSURE);

	return (s64)rise * (pressure * pressure) > (s64)room * (256 * 256 / 4);
}

/* Many like flows fall due together, and would all back off together. Chance
 * spreads their warnings over part of the room: the more flows, the more of it.
 */
static inline bool choke_auto_warn_now(u32 share, struct choke_queue *queue, u32 len, u32 room)
{
	u32 gain = 3 + share / (CHOKE_AUTO_WHOLE_LINK / 64);

	return reciprocal_scale(choke_random(&queue->random), room) < (u64)len * gain;
}

static inline void choke_auto_set_bucket(struct choke_auto_bucket *bucket, u32 link_time,
					 u32 fair_time, u32 level, s32 rise)
{
	bucket->link_time = link_time;
	bucket->fair_time = fair_time;
	bucket->level = level;
	bucket->rise = rise;
}

/* Judge a packet by @bucket, which has leaked @drained bytes since its last
 * one, and add the packet to it unless it is to be dropped. The bucket has a
 * @fraction of @depth, in units of CHOKE_AUTO_ONE.
 */
static inline enum choke_verdict
choke_auto_police(struct choke_auto *a, struct choke_queue *queue,
		  struct choke_arrival *arrival, struct choke_auto_bucket *bucket,
		  const struct choke_auto_depth *depth, u32 fraction, u32 fair_time, u32 drained)
{
	struct choke_auto_class *class = &a->classes[arrival->class];
	u32 queued = queue->bytes, level = 0, slack = 0, ceiling = 0, room, len;
	bool warned = false, near_ceiling = false;
	s32 rise = 0;

	if (bucket->level <= drained)
		goto charge;

	level = bucket->level - drained;
	queued -= min(queued, a->burst.allowance);
	if (likely(queued < a->slack_end))
		slack = a->slack_slope * (a->slack_end - queued) >> CHOKE_AUTO_SHIFT;
	if (likely(queued < a->depth_end))
		ceiling = choke_auto_part(depth->slope * (a->depth_end - queued) >>
					  CHOKE_AUTO_SHIFT, fraction);
	ceiling += slack;

	if (level > ceiling) {
		u32 max_level = choke_auto_part(depth->max_level, fraction) +
				choke_auto_part(2 * a->slack, CHOKE_AUTO_ONE - fraction);

		if (unlikely(!queue->bytes)) {
			class->idle_admitted += min(qdisc_pkt_len(arrival->skb), a->mtu);
			level = ceiling;
			a->drop_cache.tag = 0;
			goto charge;
		}
		/* A level reached at a far larger share would lock the flow out. */
		if (unlikely(level > max_level)) {
			level = max_level;
			choke_auto_set_bucket(bucket, a->link.time, fair_time, level, 0);
		}
		a->drop_cache = (struct choke_auto_drop_cache) {
			.tag = bucket->tag,
			.queued = queue->bytes,
			.fair_time = fair_time + level - ceiling,
		};
		a->policed = true;
		return CHOKE_DROP_OVER_SHARE;
	}

	rise = bucket->rise;
	if (rise > 0)
		rise = max_t(s32, rise - drained, 0);
	if (level <= slack)
		goto charge;

	/* A mark loses no data, so ECT flows get many to keep them off the ceiling. */
	room = ceiling - level;
	near_ceiling = room < ceiling / 4;
	warned = rise > 0 && choke_auto_warning_due(class, rise, room, queued) &&
		 choke_auto_warn_now(choke_auto_part(class->base, fraction), queue,
				     qdisc_pkt_len(arrival->skb), room);
	if (unlikely(warned)) {
		/* The sender needs a round trip to answer. */
		rise = -(s32)(room - room / 4);
		bucket->rise = rise;
		if (!a->ecn || !choke_packet_is_ect(arrival->skb))
			return CHOKE_DROP_WARNING;
	}

charge:
	len = min(qdisc_pkt_len(arrival->skb), CHOKE_AUTO_MAX_LEN);
	choke_auto_set_bucket(bucket, a->link.time, fair_time, level + len, rise + len);
	if (!warned && !(near_ceiling && a->marking && choke_packet_is_ect(arrival->skb)))
		return CHOKE_ADMIT;

	a->marking = CHOKE_AUTO_MARKING_ROUNDS;
	arrival->may_mark = true;
	return CHOKE_DROP_WARNING;
}

/* Bytes that the bucket of unknown flows has leaked. Their present share counts
 * for all the time since their last packet.
 */
static inline u32 choke_auto_unknown_drained(const struct choke_auto_class *class,
					     u32 link_time)
{
	return (u64)(link_time - class->unknown.link_time) * class->unknown_share >>
	       CHOKE_AUTO_SHARE_SHIFT;
}

static inline bool choke_auto_admits(const struct choke_arrival *arrival,
				     enum choke_verdict verdict)
{
	return verdict == CHOKE_ADMIT || arrival->may_mark;
}

static inline void choke_auto_give_cell(struct choke_auto *a, const struct choke_arrival *arrival,
					struct choke_auto_bucket *cell, u32 fair_time)
{
	u32 tag = arrival->tag + a->classes[arrival->class].salt;

	if (a->floods)
		cell = choke_floods_claim_cell(a->floods, cell, arrival->skb, tag, a->link.time);
	if (cell) {
		cell->tag = tag;
		choke_auto_set_bucket(cell, a->link.time, fair_time,
				      min(qdisc_pkt_len(arrival->skb), CHOKE_AUTO_MAX_LEN), 0);
	}
}

/* Unknown flows, which have no cell, share one bucket, or a flood could escape
 * by changing its key. One that gets a packet through takes @cell.
 */
static inline enum choke_verdict
choke_auto_police_unknown(struct choke_auto *a, struct choke_queue *queue,
			  struct choke_arrival *arrival,
			  struct choke_auto_bucket *cell, u32 fair_time)
{
	struct choke_auto_class *class = &a->classes[arrival->class];
	enum choke_verdict verdict;

	verdict = choke_auto_police(a, queue, arrival, &class->unknown, &class->unknown_depth,
				    CHOKE_AUTO_ONE, fair_time,
				    choke_auto_unknown_drained(class, a->link.time));
	if (choke_auto_admits(arrival, verdict))
		choke_auto_give_cell(a, arrival, cell, fair_time);
	return verdict;
}

#endif
