// SPDX-License-Identifier: GPL-2.0
/* "rate RATE shared": the instances on one device divide one rate.
 *
 * Each member shapes its own queue, and sets its own part of the rate about once
 * a millisecond. No member waits for another, and none is in charge.
 *
 * Members whose packets wait divide the rate by their numbers of flows. The others
 * may send as if they were among them, and claim nothing. To make room for what they
 * do send, all report their use to one virtual clock, and the rate that is divided
 * falls as that clock runs ahead. So the total is right whatever the estimates are.
 */

#include <linux/rculist.h>
#include <linux/rtnetlink.h>
#include <linux/slab.h>

#include <choke/compat.h>
#include <choke/shared.h>

/* Each reads all the others in every period. */
#define CHOKE_SHARED_MAX_MEMBERS	512

#define CHOKE_SHARED_SHIFT	16
#define CHOKE_SHARED_ONE	((u32)BIT(CHOKE_SHARED_SHIFT))

/* The time between a member's updates, unless the link needs longer for two packets. */
#define CHOKE_SHARED_PERIOD	NSEC_PER_MSEC

/* The rate that is divided halves for so many periods that the clock is ahead.
 * With fewer it would oscillate, as reports are a period late.
 */
#define CHOKE_SHARED_HALVING_PERIODS	4
#define CHOKE_SHARED_MAX_HALVINGS	10

/* The periods that the means cover. */
#define CHOKE_SHARED_MEAN_PERIODS	8

/* Only a member that is not being served is silent for so many periods. */
#define CHOKE_SHARED_SILENT_PERIODS	4

#define CHOKE_SHARED_MAX_LOAD	(256 * CHOKE_SHARED_ONE)

/* A queue's arrivals may all be a flood's once one in so many is dropped. */
#define CHOKE_SHARED_LOSSY	8

/* Flows are counted over so much time, and so many packets for each of them and for
 * two more; or over a second.
 */
#define CHOKE_FLOW_COUNT_NS		(100 * NSEC_PER_MSEC)
#define CHOKE_FLOW_COUNT_PACKETS	12
#define CHOKE_FLOW_COUNT_UNIT		64	/* bytes */

/* Only a dequeue ends a window. Later packets are left out, so that no sum can wrap. */
#define CHOKE_FLOW_COUNT_MAX_PACKETS	65536

/* The weight of a queue with nothing but a flood that is held. */
#define CHOKE_SHARED_MIN_WEIGHT	(CHOKE_SHARED_ONE / 16)
#define CHOKE_SHARED_MAX_WEIGHT	(CHOKE_SHARED_ONE << CHOKE_FLOW_COUNT_BITS)

/* So many flows that lose most of their packets are taken for a flood. */
#define CHOKE_SHARED_CROWD	(16 * CHOKE_SHARED_ONE)

/* Under the RTNL. A device that changes its namespace loses its qdiscs first. */
static LIST_HEAD(choke_rate_groups);

/* Members */

static struct choke_rate_group *choke_shared_find_group(const struct net_device *dev, gfp_t gfp)
{
	struct choke_rate_group *group;

	list_for_each_entry(group, &choke_rate_groups, node)
		if (group->dev == dev)
			return group;

	group = kzalloc(sizeof(*group), gfp);
	if (!group)
		return NULL;
	group->dev = dev;
	INIT_LIST_HEAD(&group->members);
	list_add(&group->node, &choke_rate_groups);
	return group;
}

/* A new member claims nothing, so the others are unaffected until it is used. */
struct choke_rate_member *choke_shared_join(struct Qdisc *sch, gfp_t gfp,
					    struct netlink_ext_ack *extack)
{
	struct choke_rate_member *member = kzalloc(sizeof(*member), gfp);
	struct choke_rate_group *group;

	ASSERT_RTNL();
	group = member ? choke_shared_find_group(qdisc_dev(sch), gfp) : NULL;
	if (!group) {
		NL_SET_ERR_MSG(extack, "no memory for the state of shared");
		kfree(member);
		return ERR_PTR(-ENOMEM);
	}
	if (group->count == CHOKE_SHARED_MAX_MEMBERS) {
		NL_SET_ERR_MSG_FMT(extack, "shared is for at most %d qdiscs on a device",
				   CHOKE_SHARED_MAX_MEMBERS);
		kfree(member);
		return ERR_PTR(-ENOSPC);
	}
	group->count++;
	member->group = group;
	member->sch = sch;
	member->flows = CHOKE_SHARED_ONE;
	member->expires = jiffies;
	list_add_rcu(&member->node, &member->group->members);
	return member;
}

/* Its qdisc must no longer use @member, which may be NULL. */
void choke_shared_leave(struct choke_rate_member *member)
{
	if (!member)
		return;

	ASSERT_RTNL();
	list_del_rcu(&member->node);
	if (!--member->group->count) {
		list_del(&member->group->node);
		kfree(member->group);
	}
	kfree_rcu(member, rcu);
}

/* After a change or a reset. The next dequeue sets the part. */
void choke_shared_restart(struct choke_rate_member *member, const struct choke_config *config)
{
	member->period = max_t(u64, div64_u64(2ULL * config->mtu * NSEC_PER_SEC, config->rate),
			       CHOKE_SHARED_PERIOD);
	member->next = 0;
	member->busy = 0;
	choke_shared_claim(member, 0);
}

/* The number of flows */

/* For each packet, once it has its verdict. */
void choke_shared_count(struct choke_sched *q, struct choke_arrival *arrival,
			enum choke_verdict verdict)
{
	u32 len = min(qdisc_pkt_len(arrival->skb), CHOKE_AUTO_MAX_LEN);
	u32 units = DIV_ROUND_UP(len, CHOKE_FLOW_COUNT_UNIT);
	bool dropped = choke_is_drop(verdict) && !arrival->may_mark;
	struct choke_flow_count *count = &q->member->count;

	q->member->offered += len;
	q->member->dropped += dropped ? len : 0;
	if (count->packets == CHOKE_FLOW_COUNT_MAX_PACKETS)
		return;

	count->packets++;
	if (dropped) {
		count->dropped += units;
	} else if (q->aqm.mode == TC_CHOKE_FAMILY_MODE_AUTO && q->aqm.automatic.screened.hold) {
		count->held += units;
	} else {
		choke_tag_arrival(&q->queue, arrival);
		count->flows[hash_32(arrival->tag ^ count->salt, CHOKE_FLOW_COUNT_BITS)] += units;
		count->counted += units;
	}
}

/* How many of the heavy flows would make up the traffic. Their size is the mean of
 * all sizes, weighted by their squares: light flows, which do not want more,
 * hardly move it. Only the part of the queue that is no flood earns a weight.
 */
static u32 choke_flow_count_result(const struct choke_flow_count *count)
{
	u32 shift = max(fls(count->counted) - 14, 0), i;
	u64 sum = 0, squares = 0, cubes = 0, flows;

	for (i = 0; i < ARRAY_SIZE(count->flows); i++) {
		u64 size = count->flows[i] >> shift;

		sum += size;
		squares += size * size;
		cubes += size * size * size;
	}
	if (!cubes)
		return CHOKE_SHARED_MIN_WEIGHT;

	flows = div64_u64(sum * squares << CHOKE_SHARED_SHIFT, cubes);
	flows = div64_u64(flows * count->counted, (u64)count->counted + count->held);
	return clamp_t(u64, flows, CHOKE_SHARED_MIN_WEIGHT, CHOKE_SHARED_MAX_WEIGHT);
}

static void choke_shared_follow_flows(struct choke_rate_member *member, u64 now)
{
	u32 enough = CHOKE_FLOW_COUNT_PACKETS * (member->flows / CHOKE_SHARED_ONE + 2);
	struct choke_flow_count *count = &member->count;
	u32 flows = CHOKE_SHARED_ONE;

	if (now - count->start < (count->packets < enough ? NSEC_PER_SEC : CHOKE_FLOW_COUNT_NS))
		return;

	if (count->packets)
		flows = choke_flow_count_result(count);
	/* The mean evens out collisions. A crowd that has gone is forgotten at once, and
	 * one that comes gains by doubling, so that a flood is held before it has gained much.
	 */
	if (flows >= member->flows / 2)
		flows = min((member->flows + flows) / 2, max(2 * member->flows, CHOKE_SHARED_ONE));
	member->flows = flows;
	WRITE_ONCE(member->overrun, count->dropped > (u64)count->counted + count->held);
	memset(count, 0, sizeof(*count));
	count->start = now;
	count->salt = get_random_u32();
}

/* The part of the rate */

/* Sums over the other members. */
struct choke_shared_others {
	u64 claims;
	u64 lossy_load;
	u64 calm_claims;	/* these two leave out those that are overrun */
	u32 calm_claimants;
};

static struct choke_shared_others choke_shared_read_others(const struct choke_rate_member *member)
{
	struct choke_shared_others others = {};
	const struct choke_rate_member *other;
	unsigned long now = jiffies;

	rcu_read_lock();
	list_for_each_entry_rcu(other, &member->group->members, node) {
		u32 claim = READ_ONCE(other->claim);

		if (other == member || time_after(now, READ_ONCE(other->expires)))
			continue;
		others.claims += claim;
		others.lossy_load += READ_ONCE(other->lossy_load);
		if (claim && !READ_ONCE(other->overrun)) {
			others.calm_claims += claim;
			others.calm_claimants++;
		}
	}
	rcu_read_unlock();
	return others;
}

/* Add to the group's clock what has been sent by now. Returns how far ahead that is. */
static s64 choke_shared_report(struct choke_rate_member *member, const struct choke_shaper *shaper)
{
	u64 unsent = shaper->clock - min(shaper->clock, shaper->now);
	u64 cost = mul_u64_u32_shr(member->busy - min(member->busy, unsent), member->fraction,
				   CHOKE_SHARED_SHIFT);
	s64 latest = shaper->now +
		     member->period * CHOKE_SHARED_HALVING_PERIODS * CHOKE_SHARED_MAX_HALVINGS;
	/* An idle link earns one period, which makes up for members that were too careful. */
	s64 earliest = member->busy_since - member->period;
	s64 old = atomic64_read(&member->group->clock), new;

	do {
		new = min_t(s64, max(old, earliest) + cost, latest);
	} while (!atomic64_try_cmpxchg(&member->group->clock, &old, new));
	return new - shaper->now;
}

/* The fraction of the rate that there is to divide. */
static u32 choke_shared_available(s64 ahead, u64 period)
{
	u64 halving = period * CHOKE_SHARED_HALVING_PERIODS;
	u32 halvings;

	if (ahead < 0)
		return CHOKE_SHARED_ONE +
		       div64_u64(min_t(u64, -ahead, period) << CHOKE_SHARED_SHIFT, 2 * halving);

	halvings = div64_u64((u64)ahead << CHOKE_SHARED_SHIFT, halving);
	return (CHOKE_SHARED_ONE - halvings % CHOKE_SHARED_ONE / 2) >> halvings / CHOKE_SHARED_ONE;
}

/* Move @mean towards @value, which has held for @elapsed. */
static u32 choke_shared_follow(const struct choke_rate_member *member, u32 mean, u32 value,
			       u64 elapsed)
{
	u32 periods = min_t(u64, div64_u64(elapsed, member->period), CHOKE_SHARED_MEAN_PERIODS);

	return ((u64)mean * (CHOKE_SHARED_MEAN_PERIODS - periods) + (u64)value * periods) /
	       CHOKE_SHARED_MEAN_PERIODS;
}

static u32 choke_shared_load(u64 bytes, u64 capacity)
{
	return min_t(u64, div64_u64(bytes << CHOKE_SHARED_SHIFT, capacity), CHOKE_SHARED_MAX_LOAD);
}

static void choke_shared_publish(struct choke_rate_member *member, u64 rate, u64 elapsed)
{
	u64 silence = CHOKE_SHARED_SILENT_PERIODS * member->period + CHOKE_SHAPER_MAX_LAG;
	u32 us = min_t(u64, div_u64(elapsed, NSEC_PER_USEC), U32_MAX);
	u64 capacity = mul_u64_u32_div(rate, us, USEC_PER_SEC) ?: 1;
	u32 offered = choke_shared_load(member->offered, capacity);
	u32 dropped = choke_shared_load(member->dropped, capacity);

	member->offered = 0;
	member->dropped = 0;
	member->mean_offered = choke_shared_follow(member, member->mean_offered, offered, elapsed);
	member->mean_dropped = choke_shared_follow(member, member->mean_dropped, dropped, elapsed);
	WRITE_ONCE(member->lossy_load,
		   min(member->mean_offered, CHOKE_SHARED_LOSSY * member->mean_dropped));
	WRITE_ONCE(member->expires, jiffies + nsecs_to_jiffies(silence));
}

static u64 choke_shared_rate(const struct choke_sched *q, u32 fraction)
{
	return mul_u64_u32_shr(q->config.rate, fraction, CHOKE_SHARED_SHIFT) ?: 1;
}

/* A flood is measured against the whole rate, less what the other queues' parts of it
 * account for. Against the part that this queue is given, honest traffic in a crowded
 * one would be taken for a flood, and a flood that is held would never seem to end.
 */
static void choke_shared_tell_auto(struct choke_sched *q, u64 other_load)
{
	const struct choke_rate_member *member = q->member;
	u64 load = member->mean_offered + 1;

	choke_auto_link_set_part(&q->aqm.automatic.link,
				 choke_shared_rate(q, member->mean_fraction),
				 choke_shared_rate(q, div64_u64(load << CHOKE_SHARED_SHIFT,
								load + other_load)));
}

static void choke_shared_update(struct choke_sched *q)
{
	struct choke_rate_member *member = q->member;
	struct choke_shared_others others = choke_shared_read_others(member);
	struct choke_shaper *shaper = &q->shaper;
	u64 now = shaper->now, elapsed = now - member->last;
	u64 available = choke_shared_available(choke_shared_report(member, shaper), member->period);

	choke_shared_follow_flows(member, now);
	member->weight = member->flows;
	/* The many flows of a flood that is not held must not shut out the other queues. */
	if (member->flows >= CHOKE_SHARED_CROWD && member->overrun && others.calm_claimants)
		member->weight = min_t(u64, member->weight,
				       div_u64(others.calm_claims, others.calm_claimants));

	member->fraction = div64_u64(available * member->weight,
				     others.claims + member->weight) ?: 1;
	member->mean_fraction = choke_shared_follow(member, member->mean_fraction,
						    min(member->fraction, CHOKE_SHARED_ONE),
						    member->next ? elapsed : U64_MAX);
	choke_shaper_set_rate(shaper, choke_shared_rate(q, member->fraction), now);
	choke_shared_publish(member, q->config.rate, elapsed);
	if (q->aqm.mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_shared_tell_auto(q, others.lossy_load);

	member->busy_since = min(shaper->clock, now);
	member->busy = shaper->clock - member->busy_since;
	member->last = now;
	member->next = now + member->period;
}

/* At a small part of the rate a long packet takes long, but the wire is soon free. So
 * a short one may go early, by the difference, or the express lane would be slow.
 */
static u64 choke_shared_lead(const struct choke_sched *q)
{
	u32 len = qdisc_pkt_len(choke_head(&q->queue)->skb), longest;

	if (!q->express)
		return 0;
	longest = q->aqm.automatic.link.packet;
	return (u64)(longest - min(longest, len)) * q->shaper.ns_per_byte;
}

/* For a queue that is not empty. Returns 0 if its head may leave, or when to ask again. */
u64 choke_shared_wait(struct choke_sched *q)
{
	struct choke_rate_member *member = q->member;
	struct choke_shaper *shaper = &q->shaper;
	u64 due;

	choke_shaper_may_send(shaper);
	if (shaper->now >= member->next)
		choke_shared_update(q);
	if (shaper->clock <= shaper->now)
		return 0;

	due = shaper->clock - min(shaper->clock, choke_shared_lead(q));
	if (due <= shaper->now)
		return 0;
	choke_shared_claim(member, member->weight);
	return min(due, member->next);
}
