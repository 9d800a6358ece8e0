/* SPDX-License-Identifier: GPL-2.0 */
/* The screening of an arrival: sampling it, and matching it with the signatures. */
#ifndef _CHOKE_MODES_AUTO_SCREEN_H
#define _CHOKE_MODES_AUTO_SCREEN_H

#include <choke/kernel.h>
#include <choke/modes/auto/floods.h>
#include <choke/modes/auto/per_host.h>
#include <choke/modes/auto/state.h>
#include <choke/queue/queue.h>

/* A flood fills an idle link whenever TCP backs off. Only under this share does
 * that show that the share has fallen too far.
 */
#define CHOKE_SCREEN_LOW_SHARE	(CHOKE_AUTO_WHOLE_LINK / 16)

enum choke_screening {
	CHOKE_SCREEN_PASS,	/* to be judged as a flow of its own */
	CHOKE_SCREEN_SUSPECT,	/* the same, though it matches a signature */
	CHOKE_SCREEN_ADMIT,
	CHOKE_SCREEN_DROP,
};

/* @len is under 2^31. */
static inline bool choke_auto_sample_is_due(struct choke_floods *floods, u32 len)
{
	floods->until_sample -= len;
	return unlikely(floods->until_sample < 0);
}

/* Returns the bytes that the sample stands for. Uneven gaps keep the samples from
 * falling into step with a flood.
 */
static inline u32 choke_auto_next_sample(struct choke_floods *floods, struct choke_queue *queue)
{
	u32 gap = floods->stride / 2 + reciprocal_scale(choke_random(&queue->random),
							floods->stride);
	u32 bytes = max_t(u32, gap, -floods->until_sample);

	floods->until_sample += bytes;
	return bytes;
}

static inline bool choke_auto_is_established(struct choke_auto *a,
					     const struct choke_auto_bucket *cell)
{
	return cell && choke_is_established(&a->floods->ages, cell - a->table->cells);
}

static inline void choke_auto_establish(struct choke_auto *a, const struct choke_auto_bucket *cell)
{
	if (cell)
		choke_set_age(&a->floods->ages, cell - a->table->cells, CHOKE_AGE_MAX);
}

/* For a packet that matches no signature. @cell is its flow's, or NULL. */
static noinline void choke_auto_sample(struct choke_auto *a, struct choke_queue *queue,
				       const struct sk_buff *skb, u32 tag, u32 class,
				       const struct choke_auto_bucket *cell)
{
	struct choke_floods *floods = a->floods;
	u32 bytes = choke_auto_next_sample(floods, queue);
	struct choke_fields fields;

	if (choke_auto_is_established(a, cell) || !choke_packet_fields(skb, &fields))
		return;

	if (choke_follows_handshake(&floods->ages, &fields, tag)) {
		choke_auto_establish(a, cell);
	} else {
		choke_samples_add(&floods->samples, &fields, tag, class);
		floods->window_sampled += bytes;
	}
}

/* Returns whether the test takes the packet. Once the signature is enforced, the
 * link is not left idle for it. Nor is it for long before, since only departures
 * bring a test to its end.
 */
static noinline bool choke_auto_test(struct choke_auto *a, struct choke_queue *queue,
				     struct choke_signature *signature, u32 tag, u32 len)
{
	if (choke_auto_sample_is_due(a->floods, len)) {
		choke_auto_next_sample(a->floods, queue);
		choke_signature_score(signature, tag, a->link.round_start_ns);
	}
	if (!choke_signature_blocks(signature, tag))
		return false;
	if (!queue->bytes &&
	    (signature->state != CHOKE_SIGNATURE_SUSPECTED ||
	     ktime_get_ns() - a->link.round_start_ns >= (u64)a->interval_us * NSEC_PER_USEC))
		return false;

	signature->drops++;
	return true;
}

/* For a packet under a @signature that is not enforced. */
static inline enum choke_screening
choke_auto_observe(struct choke_auto *a, struct choke_queue *queue,
		   struct choke_signature *signature, const struct choke_auto_bucket *cell,
		   u32 tag, u32 len)
{
	struct choke_floods *floods = a->floods;

	if (choke_is_exempt(&signature->exempt, tag)) {
		/* They may be a flood's strongest hosts, so they do help to start a test. */
		if (choke_signature_is_measured_jointly(signature))
			signature->offered += len;
		return CHOKE_SCREEN_PASS;
	}
	if (choke_signature_is_measured_alone(signature))
		choke_signature_add_score(signature, choke_series_sees_again(&floods->series, tag) ?
					  CHOKE_SCORE_SAME_FLOW : CHOKE_SCORE_NEXT_FLOW);

	signature->offered += len;
	if (signature->state == CHOKE_SIGNATURE_CLEARED) {
		/* A flood that comes under it ends it before its flows are that old. */
		if (cell && choke_age(&floods->ages, cell - a->table->cells) >= CHOKE_AGE_CLEARED)
			choke_auto_establish(a, cell);
		return CHOKE_SCREEN_PASS;
	}
	if (signature->testing && choke_auto_test(a, queue, signature, tag, len))
		return CHOKE_SCREEN_DROP;
	return signature->testing || signature->serial ? CHOKE_SCREEN_SUSPECT : CHOKE_SCREEN_PASS;
}

/* Does the tag of a packet under @signature stand for the fields that matched? */
static inline bool choke_tag_implies(const struct choke_queue *queue,
				     const struct choke_signature *signature)
{
	return !signature->testing && queue->key.kind == TC_CHOKE_FAMILY_KEY_FLOW;
}

/* For a packet under an enforced @signature. @member is NULL if it is new. */
static inline enum choke_screening
choke_auto_enforce(struct choke_auto *a, struct choke_queue *queue,
		   struct choke_signature *signature, struct choke_member *member,
		   u32 tag, u32 class, u32 len)
{
	if (choke_aggregate_charge(&a->floods->aggregates[class], member, len, a->link.time,
				   a->floods->depth, !queue->bytes)) {
		if (!queue->bytes && a->classes[class].base < CHOKE_SCREEN_LOW_SHARE)
			a->classes[class].idle_admitted += min(len, a->mtu);
		return CHOKE_SCREEN_ADMIT;
	}

	a->enforced = true;
	/* It waits for its turn until the queue shortens or the round ends. */
	if (choke_tag_implies(queue, signature))
		a->drop_cache = (struct choke_auto_drop_cache) {
			.tag = tag,
			.queued = queue->bytes - min_t(u64, queue->bytes - 1, a->slack),
			.fair_time = choke_auto_fair_time(&a->classes[class], &a->link) + S32_MAX,
			.signature = signature,
		};
	signature->drops++;
	return CHOKE_SCREEN_DROP;
}

/* For a flow that is not established. @cell is its own, or NULL. */
static __flatten noinline enum choke_screening
choke_auto_match(struct choke_auto *a, struct choke_queue *queue, const struct sk_buff *skb,
		 u32 tag, u32 class, struct choke_auto_bucket *cell)
{
	u32 len = min(qdisc_pkt_len(skb), CHOKE_AUTO_MAX_LEN);
	struct choke_floods *floods = a->floods;
	struct choke_signature *signature;
	struct choke_member *member;
	struct choke_fields fields;
	u32 member_tag;

	if (!choke_packet_fields(skb, &fields))
		return CHOKE_SCREEN_PASS;

	if (choke_follows_handshake(&floods->ages, &fields, tag)) {
		choke_auto_establish(a, cell);
		return CHOKE_SCREEN_PASS;
	}

	signature = choke_floods_match(floods, &fields, class);
	if (!signature) {
		choke_note_handshake(&floods->ages, &fields, tag);
		if (choke_auto_sample_is_due(floods, len))
			choke_auto_sample(a, queue, skb, tag, class, cell);
		return CHOKE_SCREEN_PASS;
	}

	if (unlikely(signature->state != CHOKE_SIGNATURE_ENFORCED))
		return choke_auto_observe(a, queue, signature, cell, tag, len);

	signature->offered += len;
	if (unlikely(signature->testing)) {
		if (choke_auto_test(a, queue, signature, tag, len))
			return CHOKE_SCREEN_DROP;
		if (signature->state == CHOKE_SIGNATURE_CLEARED)
			return CHOKE_SCREEN_PASS;
	}

	if (unlikely(cell))
		cell->tag = 0;
	member_tag = unlikely(a->hosts) ? choke_per_host_tag(a, queue, skb, class) : tag;
	member = choke_find_member(&floods->members, member_tag);
	if (!member) {
		choke_add_member(&floods->members, member_tag, floods->aggregates[class].turn_time);
	} else if (choke_tag_implies(queue, signature) && fields.protocol != IPPROTO_TCP) {
		member->signature = signature - floods->signatures + 1;
		signature->last_len = len;
	}
	return choke_auto_enforce(a, queue, signature, member, tag, class, len);
}

/* Outside TCP, only the length can differ among the fields of one flow's packets.
 * So one like those before it comes under the same signature, unread.
 */
static inline struct choke_signature *
choke_member_signature(struct choke_floods *floods, const struct choke_member *member, u32 len)
{
	struct choke_signature *signature;

	if (!member || !member->signature)
		return NULL;

	signature = &floods->signatures[member->signature - 1];
	if (signature->state != CHOKE_SIGNATURE_ENFORCED || signature->last_len != len)
		return NULL;
	return signature;
}

/* With no signature to match, a known flow's headers are read only for a sample. */
static inline enum choke_screening
choke_auto_screen(struct choke_auto *a, struct choke_queue *queue,
		  const struct choke_arrival *arrival, u32 tag, struct choke_auto_bucket *cell)
{
	u32 len = qdisc_pkt_len(arrival->skb);
	struct choke_floods *floods = a->floods;

	if (likely(cell && !floods->count)) {
		if (choke_auto_sample_is_due(floods, len))
			choke_auto_sample(a, queue, arrival->skb, tag, arrival->class, cell);
		return CHOKE_SCREEN_PASS;
	}
	if (choke_auto_is_established(a, cell))
		return CHOKE_SCREEN_PASS;
	if (!cell && floods->count && !a->hosts) {
		struct choke_member *member = choke_find_member(&floods->members, tag);
		struct choke_signature *signature = choke_member_signature(floods, member, len);

		if (signature) {
			signature->offered += len;
			return choke_auto_enforce(a, queue, signature, member, tag, arrival->class,
						  len);
		}
	}
	return choke_auto_match(a, queue, arrival->skb, tag, arrival->class, cell);
}

static inline enum choke_verdict choke_signature_count_drop(struct choke_signature *signature,
							    const struct sk_buff *skb)
{
	signature->offered += qdisc_pkt_len(skb);
	signature->drops++;
	return CHOKE_DROP_SIGNATURE;
}

/* New flows have filled the queue, and those that were there first need not pay. */
static noinline bool choke_auto_spares(struct choke_auto *a, const struct choke_auto_bucket *cell)
{
	return a->screening && choke_auto_is_established(a, cell) &&
	       choke_floods_are_arriving(a->floods);
}

#endif
