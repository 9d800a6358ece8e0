/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's state, and its verdict on an arrival. */
#ifndef _CHOKE_AUTO_H
#define _CHOKE_AUTO_H

#include <choke/burst.h>
#include <choke/control.h>
#include <choke/floods.h>
#include <choke/hosts.h>
#include <choke/link.h>
#include <choke/queue.h>

/* An arrival makes at most one for each full frame that it weighs. */
#define CHOKE_AUTO_MAX_DRAWS	DIV_ROUND_UP(CHOKE_AUTO_MAX_LEN, ETH_FRAME_LEN)

/* The last flow to meet its ceiling in this round. Its bucket stays full while
 * the queue is no shorter and the fair time has not come, so most of a flood is
 * dropped without a lookup in the table.
 */
struct choke_auto_drop_cache {
	u32 tag;	/* 0 for none, and for unknown flows */
	u32 queued;
	u32 fair_time;
	/* While floods are watched for. */
	u32 counts_from;	/* the link time from which its packets are load again */
	u32 uncounted;	/* bytes of such packets, of any flow, since one was screened */
	enum choke_verdict verdict;
	struct choke_signature *signature;
};

/* The bucket of the last flow whose burst the link may have interrupted, as that left it. */
struct choke_auto_pause {
	u32 link_time;
	u32 level;
};

/* What is too large to be a part of the qdisc itself. */
struct choke_auto_memory {
	struct choke_auto_table table;
	struct choke_floods floods;
	struct choke_flood_log flood_log;
};

struct choke_auto {
	struct choke_auto_table *table;
	struct choke_floods *floods;	/* NULL with nosignatures */
	struct choke_hosts *hosts;	/* NULL without per_host */
	struct choke_express *express;	/* NULL without express */
	/* Five lengths of the queue, in bytes. */
	u64 uncongested;	/* below this, the table is not used */
	u64 next_uncongested;
	u64 overload;
	u32 slack_end;
	u32 depth_end;
	u64 slack_slope;
	struct choke_auto_burst burst;
	struct choke_auto_link link;
	struct choke_auto_drop_cache drop_cache;
	u32 fraction;	/* of the share, for the last flow that per_host judged; at most one */
	u32 samples_left;	/* counts the round's arrivals down, and on past 0 */
	u32 until_screened;	/* arrivals, from 1 */
	bool ecn;
	u8 marking;	/* rounds left since the last mark */
	bool policed;	/* a flow met its ceiling in this round */
	bool enforced;	/* so did the floods that are held */
	bool screening;	/* arrivals are measured, and matched with signatures */
	bool holding;
	bool ingress;
	bool limiting;	/* the share is under half of the link */
	struct choke_screening screened;	/* the last arrival, while screening */
	struct choke_auto_class classes[TC_CHOKE_FAMILY_MAX_CLASSES];
	u32 class_count;
	const struct choke_diffserv *diffserv;	/* NULL where weights alone count */
	/* Three stages of the target, in bytes. */
	u32 time_target;	/* from target_us alone */
	u32 even_target;	/* at least a few packets */
	u32 target;		/* and with room for the device's batches */
	u32 slack;	/* bytes */
	u32 interval;	/* bytes */
	struct choke_auto_headroom headroom;
	struct choke_auto_pause paused;
	u32 draws;	/* in this round */
	u32 mean_draws;	/* millionths per arrival */
	u32 target_us;
	u32 interval_us;
	u32 limit;
	u32 memory_limit;
	u32 mtu;
};

enum choke_verdict
choke_auto_judge_flow(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		      struct choke_auto_class *class, u32 tag);
enum choke_verdict
choke_auto_judge_host(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		      struct choke_auto_class *class, u32 tag);
enum choke_verdict
choke_auto_judge_screened(struct choke_auto *a, struct choke_queue *queue,
			  const struct sk_buff *skb, struct choke_auto_class *class, u32 tag);
void choke_auto_draw_by_weight(struct choke_auto *a, struct choke_queue *queue, u32 tag, u32 class,
			       u32 len);

static inline void choke_auto_evict(struct choke_auto *a, struct choke_queue *queue,
				    struct choke_slot *slot)
{
	choke_evict(queue, slot);
	/* The pause that may follow says nothing of the link's rate. */
	if (!queue->bytes)
		a->link.idled = true;
}

/* As in CHOKe: a packet drawn from the arrival's own flow is dropped too. That
 * takes back what a flood has queued while it looked like a burst.
 */
static inline void choke_auto_draw(struct choke_auto *a, struct choke_queue *queue, u32 tag,
				   u32 class)
{
	struct choke_slot *slot = choke_draw(queue);

	a->draws++;
	if (unlikely(choke_slot_tag(queue, slot) == tag && slot->class == class))
		choke_auto_evict(a, queue, slot);
}

/* Where no packet is longer than a frame, each weighs the same. */
static inline void choke_auto_take_back(struct choke_auto *a, struct choke_queue *queue,
					const struct choke_arrival *arrival)
{
	u32 len = qdisc_pkt_len(arrival->skb);

	if (likely(max(len, a->link.packet) <= ETH_FRAME_LEN))
		choke_auto_draw(a, queue, arrival->tag, arrival->class);
	else
		choke_auto_draw_by_weight(a, queue, arrival->tag, arrival->class, len);
}

static inline enum choke_verdict
choke_auto_decide(struct choke_auto *a, struct choke_queue *queue, struct choke_arrival *arrival)
{
	struct choke_auto_class *class = &a->classes[arrival->class];
	enum choke_verdict verdict;
	u32 tag;

	if (queue->bytes < a->uncongested)
		return CHOKE_ADMIT;

	choke_tag_arrival(queue, arrival);
	tag = arrival->tag + class->salt;
	if (unlikely(a->screening) && !--a->until_screened)
		verdict = choke_auto_judge_screened(a, queue, arrival->skb, class, tag);
	else if (unlikely(a->hosts))
		verdict = choke_auto_judge_host(a, queue, arrival->skb, class, tag);
	else
		verdict = choke_auto_judge_flow(a, queue, arrival->skb, class, tag);
	if (likely(verdict == CHOKE_ADMIT))
		return CHOKE_ADMIT;

	if (verdict == CHOKE_DROP_OVER_SHARE && unlikely(queue->bytes >= a->slack_end))
		choke_auto_take_back(a, queue, arrival);
	arrival->may_mark = verdict == CHOKE_MARK;
	return arrival->may_mark ? CHOKE_DROP_WARNING : verdict;
}

static inline bool choke_auto_was_policed(const struct choke_auto *a)
{
	return a->policed || a->enforced;
}

#endif
