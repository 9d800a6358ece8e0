/* SPDX-License-Identifier: GPL-2.0 */
/* The policer for all of a class's packets that match an enforced signature.
 *
 * They share one leaky bucket, and their flows take turns at it. A flow that
 * has had its turn may fill only the lower half, and one that is owed turns that
 * much more. Each packet admitted out of turn gives every flow as much again.
 *
 * New flows may be one forged flood, or more light flows than are remembered. So
 * together they are owed as much as the remembered flows send.
 */
#ifndef _CHOKE_MODES_AUTO_AGGREGATE_H
#define _CHOKE_MODES_AUTO_AGGREGATE_H

#include <choke/kernel.h>
#include <choke/modes/auto/control.h>

#define CHOKE_MEMBER_SET_BITS	8
#define CHOKE_MEMBER_TAG_BITS	(32 - CHOKE_MEMBER_SET_BITS)

struct choke_aggregate {
	u32 share;
	u32 link_time;	/* when level was last set */
	u32 level;
	u32 turn_time;	/* bytes that each flow has been entitled to; wraps */
	s64 new_ahead;	/* of the new flows: negative by the bytes that they are owed */
};

struct choke_member {
	u32 signature : CHOKE_MEMBER_SET_BITS;	/* 1 + the index of the one it matched, or 0 */
	u32 tag : CHOKE_MEMBER_TAG_BITS;	/* the other bits chose the set */
	u32 finish;	/* the turn_time that its admitted packets have used up */
};

/* A flow moves to the first place with its second packet, so that flows of one
 * packet displace only each other.
 */
struct choke_members {
	struct choke_member sets[BIT(CHOKE_MEMBER_SET_BITS)][2];
};

/* The share of one flow, but at most an eighth of the link until the other flows
 * have stopped growing into theirs. It then rises steeply, to take what they leave.
 */
static inline u32 choke_aggregate_share(const struct choke_auto_class *class)
{
	u32 spare = class->base - min(class->base, CHOKE_AUTO_WHOLE_LINK / 16 * 13);
	u64 steep = div_u64(6ULL * spare * class->share, class->base);

	return max_t(u32, steep, min(class->share, CHOKE_AUTO_WHOLE_LINK / 8));
}

/* Returns NULL for a flow that is new. */
static inline struct choke_member *choke_find_member(struct choke_members *members, u32 tag)
{
	struct choke_member *set = members->sets[tag >> CHOKE_MEMBER_TAG_BITS];

	tag &= BIT(CHOKE_MEMBER_TAG_BITS) - 1;
	if (set[0].tag == tag)
		return set;
	if (set[1].tag != tag)
		return NULL;

	swap(set[0], set[1]);
	return set;
}

static inline void choke_add_member(struct choke_members *members, u32 tag, u32 turn_time)
{
	members->sets[tag >> CHOKE_MEMBER_TAG_BITS][1] = (struct choke_member) {
		.tag = tag & (BIT(CHOKE_MEMBER_TAG_BITS) - 1),
		.finish = turn_time,
	};
}

/* Call when the signatures' indices change. */
static inline void choke_members_forget_signatures(struct choke_members *members)
{
	u32 i;

	for (i = 0; i < ARRAY_SIZE(members->sets); i++) {
		members->sets[i][0].signature = 0;
		members->sets[i][1].signature = 0;
	}
}

/* Returns whether to admit the packet. An @idle link takes any. @member is NULL
 * for a new flow.
 */
static inline bool choke_aggregate_charge(struct choke_aggregate *aggregate,
					  struct choke_member *member, s32 len,
					  u32 link_time, s32 depth, bool idle)
{
	u32 drained = (u64)(link_time - aggregate->link_time) * aggregate->share >>
		      CHOKE_AUTO_SHARE_SHIFT;
	s32 level = aggregate->level - min(aggregate->level, drained);
	/* A flow may save up turns for a short burst. */
	s32 ahead = member ? max_t(s32, member->finish - aggregate->turn_time, -depth) :
			     max_t(s64, aggregate->new_ahead, -depth);

	/* No packet leads so far: the clock has gone half way round since its last. */
	if (unlikely(ahead > depth + (s32)CHOKE_AUTO_MAX_LEN))
		ahead = -depth;
	if (2 * level > depth && 2 * level > depth - ahead && !idle)
		return false;

	if (member) {
		member->finish = aggregate->turn_time + min(ahead, depth) + len;
		aggregate->new_ahead -= len;
	} else if (ahead <= 0) {
		aggregate->new_ahead = ahead + len;
	}
	if (ahead > 0)
		aggregate->turn_time += len;
	aggregate->link_time = link_time;
	aggregate->level = min(level, depth) + len;
	return true;
}

#endif
