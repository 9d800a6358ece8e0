/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto: fair shares from one FIFO, with nothing to tune.
 *
 * Each recent flow has a leaky bucket, which admitted packets fill and the fair
 * rate drains. A flow whose level keeps rising is warned by a single mark or
 * drop, which is all that TCP needs. One that carries on fills its bucket to a
 * ceiling, and is then policed to the fair rate. The ceiling falls as the queue
 * grows, and a controller moves the fair rate to hold the queue at its target.
 */
#ifndef _CHOKE_MODES_AUTO_VERDICT_H
#define _CHOKE_MODES_AUTO_VERDICT_H

#include <choke/kernel.h>
#include <choke/modes/auto/per_host.h>
#include <choke/modes/auto/police.h>
#include <choke/modes/auto/state.h>
#include <choke/queue/queue.h>

static inline void choke_auto_evict(struct choke_auto *a, struct choke_queue *queue,
				    struct choke_slot *slot)
{
	choke_evict(queue, slot);
	if (!queue->bytes)
		a->link.idled = true;
}

/* As in CHOKe: a packet drawn from the arrival's own flow is dropped too. */
static inline void choke_auto_draw(struct choke_auto *a, struct choke_queue *queue,
				   const struct choke_arrival *arrival)
{
	struct choke_slot *slot = choke_draw(queue);

	a->draws++;
	if (unlikely(choke_slot_tag(queue, slot) == arrival->tag && slot->class == arrival->class))
		choke_auto_evict(a, queue, slot);
}

/* With more flows than packets fit, no share is small enough. A queue that is
 * longer still means that the link has slowed, and would take long to drain.
 */
static noinline void choke_auto_overload(struct choke_auto *a, struct choke_queue *queue)
{
	a->policed = true;
	if (queue->bytes < a->overload + a->slack)
		return;

	a->draws++;
	choke_auto_evict(a, queue, choke_draw(queue));
}

static inline bool choke_auto_is_cached_drop(const struct choke_auto_drop_cache *cache,
					     u32 tag, u32 queued, u32 fair_time)
{
	return tag == cache->tag && queued >= cache->queued &&
	       (s32)(cache->fair_time - fair_time) > 0;
}

/* A flood fills an idle link whenever TCP backs off. That shows that the share has
 * fallen too far only under this one, or while a part of the flood is not held.
 */
#define CHOKE_AUTO_LOW_SHARE	(CHOKE_AUTO_WHOLE_LINK / 16)

/* For a packet that is held. @cell is the one that its flow has or would take. */
static inline enum choke_verdict
choke_auto_hold(struct choke_auto *a, struct choke_queue *queue,
		const struct choke_arrival *arrival, const struct choke_screening *screening,
		struct choke_auto_bucket *cell)
{
	u32 member = a->hosts ? choke_per_host_tag(a, queue, arrival->skb, arrival->class) :
				screening->tag;
	struct choke_auto_class *class = &a->classes[arrival->class];

	if (!choke_floods_admit(a->floods, screening, member, !queue->bytes)) {
		a->enforced = true;
		return CHOKE_DROP_SIGNATURE;
	}
	if (queue->bytes >= a->overload)
		return CHOKE_DROP_OVERLOAD;

	if (!queue->bytes && (class->base < CHOKE_AUTO_LOW_SHARE ||
			      screening->hold < TC_CHOKE_FAMILY_LOAD_ONE))
		class->idle_admitted += min(qdisc_pkt_len(arrival->skb), a->mtu);
	if (!screening->cell)
		choke_auto_give_cell(a, arrival, cell, choke_auto_fair_time(class, &a->link));
	return CHOKE_ADMIT;
}

/* Senders that timed out together retry together, and each drop doubles their wait. So
 * a flow that was refused and comes back an interval later need not share a bucket.
 */
static inline enum choke_verdict
choke_auto_judge_unknown(struct choke_auto *a, struct choke_queue *queue,
			 struct choke_arrival *arrival, struct choke_auto_bucket *cell, u32 tag,
			 u32 fair_time)
{
	struct choke_auto_bucket *refusal = choke_auto_find_refusal(a->table, tag);
	enum choke_verdict verdict;

	if (unlikely(queue->bytes >= a->overload)) {
		choke_auto_overload(a, queue);
		verdict = CHOKE_DROP_OVERLOAD;
	} else if (refusal && a->link.time - refusal->link_time >= a->interval) {
		choke_auto_give_cell(a, arrival, refusal, fair_time);
		return CHOKE_ADMIT;
	} else if (a->hosts) {
		verdict = choke_per_host_unknown(a, queue, arrival, refusal ?: cell);
	} else {
		verdict = choke_auto_police_unknown(a, queue, arrival, refusal ?: cell, fair_time);
	}

	if (!refusal && !choke_auto_admits(arrival, verdict))
		choke_auto_note_refusal(a->table, cell, tag, a->link.time);
	return verdict;
}

static inline enum choke_verdict
choke_auto_judge_known(struct choke_auto *a, struct choke_queue *queue,
		       struct choke_arrival *arrival, struct choke_auto_bucket *cell, u32 fair_time)
{
	if (unlikely(queue->bytes >= a->overload)) {
		choke_auto_overload(a, queue);
		return CHOKE_DROP_OVERLOAD;
	}
	if (a->hosts)
		return choke_per_host_police(a, queue, arrival, cell, fair_time);
	return choke_auto_police(a, queue, arrival, cell, &a->classes[arrival->class].depth,
				 CHOKE_AUTO_ONE, fair_time, fair_time - cell->fair_time);
}

/* Admit a packet that would be dropped for a new flood's queue, up to an interval's worth. */
static inline bool choke_auto_spare(struct choke_auto *a, const struct choke_arrival *arrival,
				    struct choke_auto_bucket *cell)
{
	if (!choke_floods_spare(a->floods, cell) || cell->level > a->interval)
		return false;

	cell->level += min(qdisc_pkt_len(arrival->skb), CHOKE_AUTO_MAX_LEN);
	a->drop_cache.tag = 0;
	return true;
}

static inline enum choke_verdict
choke_auto_judge_flow(struct choke_auto *a, struct choke_queue *queue,
		      struct choke_arrival *arrival, u32 tag, u32 fair_time)
{
	struct choke_auto_bucket *cell;
	enum choke_verdict verdict;
	bool known, counted = false;

	known = choke_auto_find(a->table, tag, a->link.time, &cell);
	if (unlikely(a->screening) &&
	    !(known && choke_needs_no_screening(a->floods, cell, a->link.time))) {
		struct choke_screening screening = {
			arrival->skb, known ? cell : NULL, tag, arrival->class, a->link.time
		};

		choke_floods_screen(a->floods, &queue->random, &screening);
		arrival->suspect = screening.hold;
		counted = screening.counted;
		if (screening.held) {
			verdict = choke_auto_hold(a, queue, arrival, &screening, cell);
			/* Being held must not give a flow more than its share. */
			if (verdict != CHOKE_ADMIT || !known)
				goto judged;
		}
	}
	if (!known)
		return choke_auto_judge_unknown(a, queue, arrival, cell, tag, fair_time);
	verdict = choke_auto_judge_known(a, queue, arrival, cell, fair_time);
judged:
	if (!known || likely(!a->screening))
		return verdict;

	/* A flow is there, and keeps its age, even while none of its packets is charged. */
	cell->link_time = a->link.time;
	if (choke_auto_admits(arrival, verdict))
		return verdict;
	if (verdict != CHOKE_DROP_SIGNATURE && choke_auto_spare(a, arrival, cell))
		return CHOKE_ADMIT;

	choke_floods_note_drop(a->floods, cell);
	/* The cache would hide the flow's load. */
	if (counted)
		a->drop_cache.tag = 0;
	return verdict;
}

static inline enum choke_verdict
choke_auto_decide(struct choke_auto *a, struct choke_queue *queue,
		  struct choke_arrival *arrival)
{
	const struct choke_auto_class *class = &a->classes[arrival->class];
	enum choke_verdict verdict;
	u32 queued, fair_time, tag;

	if (queue->bytes < a->uncongested)
		return CHOKE_ADMIT;

	if (!--a->samples_left)
		a->uncongested = a->next_uncongested;
	choke_tag_arrival(queue, arrival);
	tag = arrival->tag + class->salt;
	queued = queue->bytes;
	fair_time = choke_auto_fair_time(class, &a->link);
	if (!choke_auto_is_cached_drop(&a->drop_cache, tag, queued, fair_time))
		verdict = choke_auto_judge_flow(a, queue, arrival, tag, fair_time);
	else
		verdict = CHOKE_DROP_OVER_SHARE;

	if (verdict == CHOKE_DROP_OVER_SHARE && unlikely(queued >= a->slack_end))
		choke_auto_draw(a, queue, arrival);
	return verdict;
}

#endif
