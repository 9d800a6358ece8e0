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
#include <choke/modes/auto/screen.h>
#include <choke/modes/auto/state.h>
#include <choke/modes/auto/watch.h>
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

static inline enum choke_verdict
choke_auto_judge_flow(struct choke_auto *a, struct choke_queue *queue,
		      struct choke_arrival *arrival, u32 tag, u32 fair_time)
{
	struct choke_auto_bucket *cell;
	enum choke_verdict verdict;
	bool known;

	known = choke_auto_find(a->table, tag, a->link.time, &cell);
	if (unlikely(a->screening)) {
		enum choke_screening result;

		result = choke_auto_screen(a, queue, arrival, tag, known ? cell : NULL);
		if (result == CHOKE_SCREEN_DROP)
			return CHOKE_DROP_SIGNATURE;
		if (result != CHOKE_SCREEN_PASS)
			arrival->suspect = true;
		if (result == CHOKE_SCREEN_ADMIT && queue->bytes < a->overload)
			return CHOKE_ADMIT;
	}
	if (unlikely(queue->bytes >= a->overload) && !(known && choke_auto_spares(a, cell))) {
		choke_auto_overload(a, queue);
		return CHOKE_DROP_OVERLOAD;
	}
	if (!known)
		return a->hosts ? choke_per_host_unknown(a, queue, arrival, cell) :
				  choke_auto_police_unknown(a, queue, arrival, cell, fair_time);

	if (a->hosts)
		verdict = choke_per_host_police(a, queue, arrival, cell, fair_time);
	else
		verdict = choke_auto_police(a, queue, arrival, cell,
					    &a->classes[arrival->class].depth, CHOKE_AUTO_ONE,
					    fair_time, fair_time - cell->fair_time);
	if (verdict == CHOKE_DROP_OVER_SHARE && a->screening)
		choke_auto_note_policed(a, arrival, cell);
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
	else if (likely(!a->drop_cache.signature))
		verdict = CHOKE_DROP_OVER_SHARE;
	else
		return choke_signature_count_drop(a->drop_cache.signature, arrival->skb);

	if (verdict == CHOKE_DROP_OVER_SHARE && unlikely(queued >= a->slack_end))
		choke_auto_draw(a, queue, arrival);
	return verdict;
}

#endif
