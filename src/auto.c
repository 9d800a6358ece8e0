// SPDX-License-Identifier: GPL-2.0
/* Mode auto: fair shares from one FIFO, with nothing to tune.
 *
 * Each recent flow has a leaky bucket, which admitted packets fill and the fair
 * rate drains. A flow whose level keeps rising is warned by a single mark or
 * drop, which is all that TCP needs. One that carries on fills its bucket to a
 * ceiling, and is then policed to the fair rate. The ceiling falls as the queue
 * grows, and a controller moves the fair rate to hold the queue at its target.
 */

#include <choke/auto.h>
#include <choke/screen.h>

/* Pressure is the queue over the length that a class steers for, in 256ths. */
#define CHOKE_AUTO_MAX_PRESSURE	(3 * 256)

/* Reading a header costs as much as all the rest, so the ECN field is left
 * unread at the ceiling unless some flow has lately taken a mark.
 */
#define CHOKE_AUTO_MARKING_ROUNDS	255

/* 64 KB, and the headers of its fragments. */
#define CHOKE_AUTO_MAX_DATAGRAM	(SZ_64K + SZ_4K)

/* A flood fills an idle link whenever TCP backs off. That shows that the share has
 * fallen too far only under this one, or as far as the flood is not held.
 */
#define CHOKE_AUTO_LOW_SHARE	(CHOKE_AUTO_WHOLE_LINK / 16)

/* A GSO packet fills one slot, and is drawn as seldom as one frame. So an arrival of @len
 * draws once for each mean packet that it weighs. Nothing weighs less than a full frame,
 * or a flood of small packets would lose less.
 */
void choke_auto_draw_by_weight(struct choke_auto *a, struct choke_queue *queue, u32 tag, u32 class,
			       u32 len)
{
	u32 mean = div_u64(queue->bytes, choke_queue_len(queue)), draws;

	len = clamp_t(u32, len, ETH_FRAME_LEN, CHOKE_AUTO_MAX_LEN);
	mean = clamp_t(u32, mean, ETH_FRAME_LEN, CHOKE_AUTO_MAX_LEN);
	/* Chance rounds up or down. */
	draws = (len + reciprocal_scale(choke_random(&queue->random), mean)) / mean;

	while (draws-- && queue->bytes >= a->slack_end)
		choke_auto_draw(a, queue, tag, class);
}

/* One bucket */

/* A flow may use up a fifth of its room before each warning, so that a window sent in
 * one burst is no offence: less while the queue is long, and far more while it is short.
 * The factor has a bound, or a new flood's queue would bring warnings on small bursts.
 */
static bool choke_auto_warning_due(const struct choke_auto_class *class, s32 rise, u32 room,
				   u32 queued)
{
	u32 pressure = min_t(u64, (u64)queued * class->pressure_scale >> 24,
			     CHOKE_AUTO_MAX_PRESSURE);

	return (s64)rise * (pressure * pressure) > (s64)room * (256 * 256 / 4);
}

/* Whether the flow's last packet came after a pause that choke_auto_in_burst() let pass. */
static bool choke_auto_just_paused(const struct choke_auto *a,
				   const struct choke_auto_bucket *bucket)
{
	return bucket->link_time == a->paused.link_time && bucket->level == a->paused.level;
}

/* A flow is in a burst while it sends at over twice its share. The link may send a packet
 * in the middle of one, so a pause that short ends it only as the second in a row.
 */
static bool choke_auto_in_burst(struct choke_auto *a, const struct choke_auto_bucket *bucket,
				u32 len, u32 drained)
{
	/* The link's idle time reaches its clock only at the end of a round. */
	u32 one_packet = min(a->link.packet, a->mtu) * 3 / 2 + a->link.unused;

	if (drained < len / 2)
		return true;
	if (a->link.time - bucket->link_time > one_packet || choke_auto_just_paused(a, bucket))
		return false;

	a->paused.link_time = a->link.time;
	a->paused.level = bucket->level - drained + len;
	return true;
}

/* A fragment is of a burst whatever the link has sent since the one before. */
static noinline bool choke_is_burst_of_datagrams(struct choke_auto *a,
						 const struct choke_auto_bucket *bucket,
						 const struct sk_buff *skb, u32 drained)
{
	struct choke_fields fields;

	return choke_packet_fields(skb, &fields) && fields.protocol != IPPROTO_TCP &&
	       (fields.flags & CHOKE_IS_FRAGMENT ||
		choke_auto_in_burst(a, bucket, qdisc_pkt_len(skb), drained)) &&
	       !choke_packet_is_ect(skb);
}

/* A video frame or a fragmented datagram comes all at once, and is lost for one drop. So
 * its warning waits for the next pause, after which a flow under its share needs none.
 * TCP resends what it loses, and a crowd of it would back off together if spared so.
 */
static bool choke_auto_spares_burst(struct choke_auto *a, const struct choke_auto_class *class,
				    const struct choke_auto_bucket *bucket,
				    const struct sk_buff *skb, u32 fraction, u32 drained)
{
	return bucket->level - drained <= choke_auto_part(class->burst, fraction) &&
	       choke_is_burst_of_datagrams(a, bucket, skb, drained);
}

/* Many like flows fall due together, and would all back off together. Chance
 * spreads their warnings over part of the room: the more flows, the more of it. A
 * lone flow on a long path would leave the link idle if its warnings were spread.
 */
static bool choke_auto_warn_now(u32 share, struct choke_queue *queue, u32 len, u32 room)
{
	u32 gain = 3 + share / (CHOKE_AUTO_WHOLE_LINK / 64);

	return reciprocal_scale(choke_random(&queue->random), room) < (u64)len * gain;
}

static void choke_auto_set_bucket(struct choke_auto_bucket *bucket, u32 link_time, u32 fair_time,
				  u32 level, s32 rise)
{
	bucket->link_time = link_time;
	bucket->fair_time = fair_time;
	bucket->level = level;
	bucket->rise = rise;
}

static void choke_auto_charge(const struct choke_auto *a, const struct sk_buff *skb,
			      struct choke_auto_bucket *bucket, u32 fair_time, u32 level, s32 rise)
{
	u32 len = min(qdisc_pkt_len(skb), CHOKE_AUTO_MAX_LEN);

	choke_auto_set_bucket(bucket, a->link.time, fair_time, level + len, rise + len);
}

static noinline enum choke_verdict choke_auto_warn(struct choke_auto *a, const struct sk_buff *skb,
						   struct choke_auto_bucket *bucket, u32 fair_time,
						   u32 level, u32 room)
{
	/* The sender needs a round trip to answer, and would cut its window twice. */
	bucket->rise = -(s32)(room - room / 4);
	if (!a->ecn || !choke_packet_is_ect(skb))
		return CHOKE_DROP_WARNING;

	choke_auto_charge(a, skb, bucket, fair_time, level, bucket->rise);
	a->marking = CHOKE_AUTO_MARKING_ROUNDS;
	return CHOKE_MARK;
}

/* A mark loses no data, so ECT flows get many to keep them off the ceiling. Those
 * with small windows would reach it between two warnings.
 */
static noinline enum choke_verdict choke_auto_near_ceiling(struct choke_auto *a,
							   const struct sk_buff *skb)
{
	if (!choke_packet_is_ect(skb))
		return CHOKE_ADMIT;

	a->marking = CHOKE_AUTO_MARKING_ROUNDS;
	return CHOKE_MARK;
}

/* Judge a packet by @bucket, which has leaked @drained bytes since its last
 * one, and add the packet to it unless it is to be dropped. The bucket has a
 * @fraction of @depth, in units of CHOKE_AUTO_ONE.
 */
static enum choke_verdict
choke_auto_police(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		  struct choke_auto_class *class, struct choke_auto_bucket *bucket,
		  const struct choke_auto_depth *depth, u32 fraction, u32 fair_time, u32 drained)
{
	u32 queued = queue->bytes, slack = 0, ceiling = 0, level, room;
	s32 rise;

	if (bucket->level <= drained) {
		choke_auto_charge(a, skb, bucket, fair_time, 0, 0);
		return CHOKE_ADMIT;
	}

	level = bucket->level - drained;
	queued -= min(queued, a->burst.allowance);
	if (likely(queued < a->slack_end))
		slack = a->slack_slope * (a->slack_end - queued) >> CHOKE_AUTO_SHIFT;

	rise = bucket->rise;
	if (rise > 0)
		rise = max_t(s32, rise - drained, 0);
	if (level <= slack) {
		choke_auto_charge(a, skb, bucket, fair_time, level, rise);
		return CHOKE_ADMIT;
	}

	if (likely(queued < a->depth_end))
		ceiling = choke_auto_part(depth->slope * (a->depth_end - queued) >>
					  CHOKE_AUTO_SHIFT, fraction);
	ceiling += slack;

	/* On a slow link, one datagram's fragments would bring down their own ceiling. */
	if (unlikely(level > ceiling) && level < CHOKE_AUTO_MAX_DATAGRAM &&
	    choke_auto_spares_burst(a, class, bucket, skb, fraction, drained) &&
	    queued < level + a->depth_end / 2)
		ceiling = level + qdisc_pkt_len(skb);

	if (level > ceiling) {
		u32 max_level = choke_auto_part(depth->max_level, fraction) +
				choke_auto_part(2 * a->slack, CHOKE_AUTO_ONE - fraction);

		/* When floods stop, the share is far too low, and the link would idle. */
		if (unlikely(!queue->bytes)) {
			class->idle_admitted += min(qdisc_pkt_len(skb), a->mtu);
			a->drop_cache.tag = 0;
			choke_auto_charge(a, skb, bucket, fair_time, ceiling, 0);
			return CHOKE_ADMIT;
		}
		/* When many floods start, a level reached at the old share would lock TCP out.
		 * A tighter bound would reward floods each time the ceiling dips.
		 */
		if (unlikely(level > max_level)) {
			level = max_level;
			choke_auto_set_bucket(bucket, a->link.time, fair_time, level, 0);
		}
		a->drop_cache.tag = bucket->tag;
		a->drop_cache.queued = queue->bytes;
		a->drop_cache.fair_time = fair_time + level - ceiling;
		a->policed = true;
		return CHOKE_DROP_OVER_SHARE;
	}

	room = ceiling - level;
	if (rise > 0 && unlikely(choke_auto_warning_due(class, rise, room, queued)) &&
	    (choke_auto_just_paused(a, bucket) ||
	     choke_auto_warn_now(choke_auto_part(class->base, fraction), queue,
				 qdisc_pkt_len(skb), room)) &&
	    !choke_auto_spares_burst(a, class, bucket, skb, fraction, drained))
		return choke_auto_warn(a, skb, bucket, fair_time, level, room);

	choke_auto_charge(a, skb, bucket, fair_time, level, rise);
	return room < ceiling / 4 && a->marking ? choke_auto_near_ceiling(a, skb) : CHOKE_ADMIT;
}

/* With more flows than packets fit, no share is small enough. A queue that is
 * longer still means that the link has slowed, and would take long to drain.
 */
static noinline enum choke_verdict choke_auto_overload(struct choke_auto *a,
						       struct choke_queue *queue)
{
	a->policed = true;
	if (queue->bytes >= a->overload + a->slack) {
		a->draws++;
		choke_auto_evict(a, queue, choke_draw(queue));
	}
	return CHOKE_DROP_OVERLOAD;
}

/* Flows that have a cell */

static struct choke_host_ref *choke_per_host_ref(const struct choke_auto *a,
						 const struct choke_auto_bucket *cell)
{
	return &a->hosts->refs[cell - a->table->cells];
}

/* With per_host, a flow's bucket drains at its host's fraction of the share. */
static enum choke_verdict
choke_per_host_police(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		      struct choke_auto_class *class, struct choke_auto_bucket *cell, u32 fair_time)
{
	struct choke_host_ref *ref = choke_per_host_ref(a, cell);
	struct choke_hosts *hosts = a->hosts;
	struct choke_host_pair pair;
	enum choke_verdict verdict;

	if (unlikely(choke_hosts_check(hosts, ref, cell->tag) != ref->check))
		choke_hosts_enter(hosts, ref, cell->tag,
				  choke_hosts_read(hosts, &queue->key, skb, class->salt),
				  a->link.time, fair_time);
	pair = choke_hosts_visit(hosts, ref, a->link.time, fair_time);

	a->fraction = min(pair.crowded->fraction, CHOKE_AUTO_ONE);
	verdict = choke_auto_police(a, queue, skb, class, cell, &class->depth, a->fraction,
				    fair_time,
				    choke_host_drained(pair.crowded, fair_time - cell->fair_time));

	if (verdict == CHOKE_DROP_OVER_SHARE)
		a->drop_cache.fair_time =
			fair_time +
			choke_host_wait(pair.crowded, a->drop_cache.fair_time - fair_time);
	else if (!choke_is_drop(verdict))
		choke_hosts_charge(pair, hosts->steps[class->index], qdisc_pkt_len(skb));
	return verdict;
}

/* Unknown flows. Here @cell is the one that the flow would take. */

/* Bytes that the bucket of unknown flows has leaked. Their present share counts
 * for all the time since their last packet.
 */
static u32 choke_auto_unknown_drained(const struct choke_auto_class *class, u32 link_time)
{
	return (u64)(link_time - class->unknown.link_time) * class->unknown_share >>
	       CHOKE_AUTO_SHARE_SHIFT;
}

static void choke_auto_give_cell(struct choke_auto *a, const struct sk_buff *skb,
				 const struct choke_auto_class *class,
				 struct choke_auto_bucket *cell, u32 tag)
{
	if (a->floods)
		cell = choke_floods_claim_cell(a->floods, cell, skb, tag, a->link.time);
	else
		choke_auto_move_aside(a->table, cell, a->link.time);
	if (cell) {
		cell->tag = tag;
		choke_auto_charge(a, skb, cell, choke_auto_fair_time(class, &a->link), 0, 0);
	}
}

/* They share one bucket, or a flood could escape by changing its key. One that
 * gets a packet through takes its cell.
 */
static enum choke_verdict
choke_auto_police_unknown(struct choke_auto *a, struct choke_queue *queue,
			  const struct sk_buff *skb, struct choke_auto_class *class,
			  struct choke_auto_bucket *cell, u32 tag)
{
	u32 fair_time = choke_auto_fair_time(class, &a->link);
	enum choke_verdict verdict;

	verdict = choke_auto_police(a, queue, skb, class, &class->unknown, &class->unknown_depth,
				    CHOKE_AUTO_ONE, fair_time,
				    choke_auto_unknown_drained(class, a->link.time));
	if (!choke_is_drop(verdict))
		choke_auto_give_cell(a, skb, class, cell, tag);
	return verdict;
}

/* A host's unknown flows share a bucket, so that it gains nothing by changing its
 * ports. Those of unknown hosts share the bucket of their class.
 */
static __flatten noinline enum choke_verdict
choke_per_host_police_unknown(struct choke_auto *a, struct choke_queue *queue,
			      const struct sk_buff *skb, struct choke_auto_class *class,
			      struct choke_auto_bucket *cell, u32 tag)
{
	struct choke_host_tags tags = choke_hosts_read(a->hosts, &queue->key, skb, class->salt);
	struct choke_host *host = choke_hosts_find_crowded(a->hosts, tags, a->link.time);
	u32 fair_time = choke_auto_fair_time(class, &a->link);
	enum choke_verdict verdict;
	struct choke_host_ref ref;

	a->fraction = host ? min(host->fraction, CHOKE_AUTO_ONE) : CHOKE_AUTO_ONE;
	if (!host) {
		verdict = choke_auto_police_unknown(a, queue, skb, class, cell, tag);
	} else {
		verdict = choke_auto_police(a, queue, skb, class, &host->unknown, &class->depth,
					    a->fraction, fair_time,
					    choke_host_unknown_drained(host, fair_time));
		if (!choke_is_drop(verdict))
			choke_auto_give_cell(a, skb, class, cell, tag);
	}
	if (choke_is_drop(verdict))
		return verdict;

	choke_hosts_enter(a->hosts, &ref, tag, tags, a->link.time, fair_time);
	choke_hosts_charge(choke_hosts_visit(a->hosts, &ref, a->link.time, fair_time),
			   a->hosts->steps[class->index], qdisc_pkt_len(skb));
	return verdict;
}

/* Senders that timed out together retry together, and each drop doubles their wait. So
 * a flow that was refused and comes back an interval later need not share a bucket.
 */
static __flatten noinline enum choke_verdict
choke_auto_judge_unknown(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
			 struct choke_auto_class *class, struct choke_auto_bucket *cell, u32 tag)
{
	struct choke_auto_bucket *refusal = choke_auto_find_refusal(a->table, tag);
	enum choke_verdict verdict;

	if (unlikely(queue->bytes >= a->overload)) {
		verdict = choke_auto_overload(a, queue);
	} else if (refusal && a->link.time - refusal->link_time >= a->interval) {
		choke_auto_give_cell(a, skb, class, refusal, tag);
		return CHOKE_ADMIT;
	} else if (a->hosts) {
		verdict = choke_per_host_police_unknown(a, queue, skb, class, refusal ?: cell, tag);
	} else {
		verdict = choke_auto_police_unknown(a, queue, skb, class, refusal ?: cell, tag);
	}
	if (!choke_is_drop(verdict))
		return verdict;

	if (a->screening && choke_floods_has_standing(a->floods, skb, class->index, a->link.time)) {
		class->unknown.level = min(class->unknown.level, class->unknown_depth.max_level) +
				       min(qdisc_pkt_len(skb), CHOKE_AUTO_MAX_LEN);
		choke_auto_give_cell(a, skb, class, refusal ?: cell, tag);
		return CHOKE_ADMIT;
	}
	if (!refusal)
		choke_auto_note_refusal(a->table, cell, tag, a->link.time);
	return verdict;
}

/* While floods are watched for */

/* A flood's share is that of one flow of the most crowded host that it concerns. */
static noinline void choke_per_host_note_held(struct choke_auto *a, struct choke_auto_class *class,
					      struct choke_host_tags tags)
{
	const struct choke_host *host = choke_hosts_find_crowded(a->hosts, tags, a->link.time);

	if (host)
		class->held_fraction = min(class->held_fraction, host->fraction);
}

/* For a packet that is held. @cell is the one that its flow has or would take. */
static enum choke_verdict
choke_auto_hold(struct choke_auto *a, struct choke_queue *queue, struct choke_auto_class *class,
		struct choke_screening *screening, struct choke_auto_bucket *cell)
{
	struct choke_host_tags tags = {};
	u32 member = screening->tag;

	/* With per_host, hosts or pairs of them take turns. */
	if (a->hosts) {
		tags = choke_hosts_read(a->hosts, &queue->key, screening->skb, class->salt);
		member = tags.src + 2 * tags.dst;
	}
	if (!choke_floods_admit(a->floods, screening, member, !queue->bytes)) {
		a->enforced = true;
		return CHOKE_DROP_SIGNATURE;
	}
	if (queue->bytes >= a->overload)
		return CHOKE_DROP_OVERLOAD;

	if (a->hosts)
		choke_per_host_note_held(a, class, tags);
	if (!queue->bytes) {
		u32 part = TC_CHOKE_FAMILY_LOAD_ONE;

		if (class->base >= CHOKE_AUTO_LOW_SHARE)
			part -= screening->hold;
		class->idle_admitted += min(qdisc_pkt_len(screening->skb), a->mtu) * part /
					TC_CHOKE_FAMILY_LOAD_ONE;
	}
	if (!screening->cell)
		choke_auto_give_cell(a, screening->skb, class, cell, screening->tag);
	return CHOKE_ADMIT;
}

/* Admit a packet that would be dropped for a new flood's queue, up to an interval's worth. */
static bool choke_auto_spare(struct choke_auto *a, const struct sk_buff *skb,
			     struct choke_auto_bucket *cell)
{
	if (!choke_floods_spare(a->floods, a->screened.history) || cell->level > a->interval)
		return false;

	cell->level += min(qdisc_pkt_len(skb), CHOKE_AUTO_MAX_LEN);
	a->drop_cache.tag = 0;
	return true;
}

/* Until its packets count again, a flow that is held in full and was refused gets only
 * an idle link.
 */
static void choke_auto_cache_screened(struct choke_auto *a, const struct choke_auto_class *class,
				      const struct choke_auto_bucket *cell,
				      enum choke_verdict verdict)
{
	u32 span = choke_floods_uncounted_span(a->floods, a->screened.history, a->link.time);
	struct choke_auto_drop_cache *cache = &a->drop_cache;

	if (verdict == CHOKE_DROP_SIGNATURE && a->screened.hold == TC_CHOKE_FAMILY_LOAD_ONE &&
	    span && !a->floods->mixed_flows) {
		cache->tag = cell->tag;
		cache->queued = 1;
		cache->fair_time = choke_auto_fair_time(class, &a->link) + S32_MAX;
	} else if (verdict != CHOKE_DROP_OVER_SHARE) {
		return;
	}
	cache->counts_from = a->link.time + span;
	cache->verdict = verdict;
	cache->signature = a->screened.signature;
}

/* Returns whether the cache's verdict stands. It must not hide a flow's load, so now
 * and then a packet is screened for those that were not, and takes their bytes in @len.
 */
static bool choke_auto_repeat_drop(struct choke_auto *a, u32 *len)
{
	struct choke_auto_drop_cache *cache = &a->drop_cache;
	struct choke_floods *floods = a->floods;

	if (floods->stride > 1)
		return false;

	if ((s32)(a->link.time - cache->counts_from) < 0) {
		if (cache->signature)
			cache->signature->offered += *len;
		if (cache->verdict == CHOKE_DROP_SIGNATURE)
			choke_floods_count_drop(floods, cache->signature);
		return true;
	}
	if (cache->verdict == CHOKE_DROP_SIGNATURE)
		return false;

	cache->uncounted += *len;
	if (cache->uncounted < floods->grain)
		return true;
	*len = cache->uncounted;
	cache->uncounted = 0;
	return false;
}

/* Tell the floods of the @verdict on a known flow's packet, which they may overturn. */
static enum choke_verdict choke_auto_review(struct choke_auto *a, const struct sk_buff *skb,
					    const struct choke_auto_class *class,
					    struct choke_auto_bucket *cell,
					    enum choke_verdict verdict)
{
	/* A flow is there, and keeps its age, even while none of its packets is charged. */
	cell->link_time = a->link.time;
	if (!choke_is_drop(verdict))
		return verdict;
	if (verdict != CHOKE_DROP_SIGNATURE && choke_auto_spare(a, skb, cell))
		return CHOKE_ADMIT;

	choke_floods_note_drop(a->screened.history);
	choke_auto_cache_screened(a, class, cell, verdict);
	return verdict;
}

/* @cell is NULL for an unknown flow. Returns whether the packet is held. */
static bool choke_auto_screen(struct choke_auto *a, struct choke_queue *queue,
			      const struct sk_buff *skb, const struct choke_auto_class *class,
			      struct choke_auto_bucket *cell, u32 tag, u32 len)
{
	struct choke_screening *screened = &a->screened;

	screened->signature = NULL;
	screened->hold = 0;
	screened->history = cell ? choke_history(a->floods, cell) : NULL;
	if (cell && choke_needs_no_screening(a->floods, cell, screened->history, a->link.time))
		return false;

	screened->skb = skb;
	screened->cell = cell;
	screened->tag = tag;
	screened->class = class->index;
	screened->link_time = a->link.time;
	return choke_floods_screen(a->floods, &queue->random, screened, len);
}

/* An arrival */

static bool choke_auto_is_cached_drop(const struct choke_auto_drop_cache *cache, u32 tag,
				      u32 queued, u32 fair_time)
{
	return tag == cache->tag && queued >= cache->queued &&
	       (s32)(cache->fair_time - fair_time) > 0;
}

/* The verdict on a packet of the flow @tag, salted for its class. CHOKE_MARK is a
 * warning that may be a mark.
 */
static enum choke_verdict
choke_auto_judge(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		 struct choke_auto_class *class, u32 tag, bool per_host, bool screening)
{
	u32 fair_time = choke_auto_fair_time(class, &a->link);
	u32 len = min(qdisc_pkt_len(skb), CHOKE_AUTO_MAX_LEN);
	struct choke_auto_bucket *cell;
	enum choke_verdict verdict;
	bool known;

	if (unlikely(!--a->samples_left))
		a->uncongested = a->next_uncongested;
	if (choke_auto_is_cached_drop(&a->drop_cache, tag, queue->bytes, fair_time)) {
		if (!screening)
			return CHOKE_DROP_OVER_SHARE;
		if (choke_auto_repeat_drop(a, &len))
			return a->drop_cache.verdict;
	}

	known = choke_auto_find(a->table, tag, a->link.time, &cell);
	if (screening && choke_auto_screen(a, queue, skb, class, known ? cell : NULL, tag, len)) {
		verdict = choke_auto_hold(a, queue, class, &a->screened, cell);
		if (!known)
			return verdict;
		/* Being held must not give a flow more than its share. */
		if (verdict != CHOKE_ADMIT)
			return choke_auto_review(a, skb, class, cell, verdict);
	}
	if (unlikely(!known))
		return choke_auto_judge_unknown(a, queue, skb, class, cell, tag);

	if (unlikely(queue->bytes >= a->overload))
		verdict = choke_auto_overload(a, queue);
	else if (per_host)
		verdict = choke_per_host_police(a, queue, skb, class, cell, fair_time);
	else
		verdict = choke_auto_police(a, queue, skb, class, cell, &class->depth,
					    CHOKE_AUTO_ONE, fair_time, fair_time - cell->fair_time);
	return screening ? choke_auto_review(a, skb, class, cell, verdict) : verdict;
}

/* Three copies of that, since each needs fewer registers than one for all cases. */
__flatten enum choke_verdict
choke_auto_judge_flow(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		      struct choke_auto_class *class, u32 tag)
{
	return choke_auto_judge(a, queue, skb, class, tag, false, false);
}

__flatten enum choke_verdict
choke_auto_judge_host(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		      struct choke_auto_class *class, u32 tag)
{
	return choke_auto_judge(a, queue, skb, class, tag, true, false);
}

__flatten enum choke_verdict
choke_auto_judge_screened(struct choke_auto *a, struct choke_queue *queue,
			  const struct sk_buff *skb, struct choke_auto_class *class, u32 tag)
{
	a->until_screened = choke_floods_draw_gap(a->floods, &queue->random);
	return choke_auto_judge(a, queue, skb, class, tag, a->hosts, true);
}
