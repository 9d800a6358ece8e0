// SPDX-License-Identifier: GPL-2.0
/* Held packets share one leaky bucket for each class, and take turns at it. */

#include <choke/control.h>
#include <choke/floods.h>

static struct choke_member *choke_second_place(struct choke_floods *floods, u32 tag)
{
	return &floods->members[1][(tag >> 1) % CHOKE_MEMBERS];
}

/* A flow moves to its first place with its second packet, so that flows of one packet
 * displace only each other. Returns NULL for a flow that was not there.
 */
struct choke_member *choke_find_member(struct choke_floods *floods, u32 tag, u32 turn_time)
{
	struct choke_member *first = floods->members[0] + reciprocal_scale(tag, CHOKE_MEMBERS);
	struct choke_member *second = choke_second_place(floods, tag), displaced;

	if (first->tag == tag)
		return first;
	if (second->tag != tag) {
		*second = (struct choke_member) { tag, turn_time };
		return NULL;
	}

	displaced = *first;
	*first = *second;
	if (displaced.tag)
		*choke_second_place(floods, displaced.tag) = displaced;
	return first;
}

static bool choke_admit_by_standing(struct choke_floods *floods, const struct choke_fields *fields,
				    const struct sk_buff *skb, u32 class, u32 link_time)
{
	struct choke_known_host *host = choke_standing_find(&floods->standing, fields);

	return host && choke_standing_admit(&floods->standing, host,
					    min(qdisc_pkt_len(skb), CHOKE_AUTO_MAX_LEN), link_time,
					    floods->aggregates[class].share, floods->depth);
}

/* For a packet that the bucket of unknown flows has refused. */
__flatten bool choke_floods_has_standing(struct choke_floods *floods, const struct sk_buff *skb,
					 u32 class, u32 link_time)
{
	struct choke_fields fields;

	return !floods->observe && choke_packet_fields_inline(skb, &fields) &&
	       choke_admit_by_standing(floods, &fields, skb, class, link_time);
}

/* Returns whether to admit a held packet. An @idle link takes any.
 *
 * Flows take turns at their class's bucket. One that has had its turn may fill only
 * the lower half, and one that is owed turns that much more. Each packet admitted out
 * of turn gives every flow as much again. Flows that are not remembered may be forged,
 * or many light ones, so together they are owed as much as the others send.
 */
__flatten bool choke_floods_admit(struct choke_floods *floods, struct choke_screening *arrival,
				  u32 member_tag, bool idle)
{
	struct choke_aggregate *aggregate = &floods->aggregates[arrival->class];
	struct choke_member *member = choke_find_member(floods, member_tag, aggregate->turn_time);
	s32 len = min(qdisc_pkt_len(arrival->skb), CHOKE_AUTO_MAX_LEN), depth = floods->depth;
	u32 drained = (u64)(arrival->link_time - aggregate->link_time) * aggregate->share >>
		      CHOKE_AUTO_SHARE_SHIFT;
	s32 level = aggregate->level - min(aggregate->level, drained);
	/* A flow may save up turns for a short burst. */
	s32 ahead = member ? max_t(s32, member->finish - aggregate->turn_time, -depth) :
			     max_t(s64, aggregate->new_ahead, -depth);

	/* No packet leads so far: the clock has gone half way round since its last. */
	if (unlikely(ahead > depth + (s32)CHOKE_AUTO_MAX_LEN))
		ahead = -depth;
	if (2 * level > depth && 2 * level > depth - ahead && !idle) {
		if (choke_screening_read_fields(arrival) &&
		    choke_admit_by_standing(floods, &arrival->fields, arrival->skb, arrival->class,
					    arrival->link_time)) {
			aggregate->link_time = arrival->link_time;
			aggregate->level = min(level, depth) + len;
			return true;
		}
		choke_floods_count_drop(floods, arrival->signature);
		return false;
	}

	if (member) {
		member->finish = aggregate->turn_time + min(ahead, depth) + len;
		aggregate->new_ahead -= len;
	} else if (ahead <= 0) {
		aggregate->new_ahead = ahead + len;
	}
	if (ahead > 0)
		aggregate->turn_time += len;
	aggregate->link_time = arrival->link_time;
	aggregate->level = min(level, depth) + len;
	return true;
}
