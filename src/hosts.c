// SPDX-License-Identifier: GPL-2.0
/* Mode auto's table of hosts, for per_host.
 *
 * The share that the controller sets is then a host's, and its flows' buckets drain at
 * a fraction of that. The fraction is steered until the host as a whole sends one share.
 * Where both ends count, a flow has the lesser of their fractions. Only flows are
 * policed, so a light one loses nothing for its host's heavy ones.
 */

#include <choke/hosts.h>

/* A lone TCP flow on a long path makes its share only if its peaks are well above it. */
#define CHOKE_HOST_MAX_FRACTION	(4 * CHOKE_AUTO_ONE)

/* A host that runs one step ahead of its share, or behind, has its fraction moved
 * by one part in CHOKE_HOST_STEPS. All the steps make some intervals at the share:
 * any faster, and the fraction would chase the sawtooth of a lone TCP flow.
 */
#define CHOKE_HOST_STEPS	16
#define CHOKE_HOST_INTERVALS	8
#define CHOKE_HOST_MIN_STEP	2	/* packets */
#define CHOKE_HOST_EPOCH_STEPS	2

/* One address is another host in each class, by its @salt, and at each end. */
struct choke_host_tags choke_hosts_read(const struct choke_hosts *hosts, struct choke_flow_key *key,
					const struct sk_buff *skb, u32 salt)
{
	struct choke_host_tags tags = choke_host_tags(key, skb);

	tags.src += salt;
	tags.dst -= salt;
	if (hosts->per_host == TC_CHOKE_FAMILY_PER_HOST_SRC)
		tags.dst = tags.src;
	else if (hosts->per_host == TC_CHOKE_FAMILY_PER_HOST_DST)
		tags.src = tags.dst;
	return tags;
}

/* As choke_auto_find() does for flows: the host's own place, or the one it would take. */
static struct choke_host *choke_host_place(struct choke_hosts *hosts, u32 tag, u32 link_time)
{
	struct choke_host *first = &hosts->table[tag >> (32 - CHOKE_HOST_BITS)];
	struct choke_host *second = &hosts->table[(tag >> 1) % ARRAY_SIZE(hosts->table)];

	if (first->tag == tag)
		return first;
	if (second->tag == tag ||
	    (first->tag && link_time - second->link_time > link_time - first->link_time))
		return second;
	return first;
}

/* Of those that are known, or NULL. */
struct choke_host *choke_hosts_find_crowded(struct choke_hosts *hosts, struct choke_host_tags tags,
					    u32 link_time)
{
	struct choke_host *src = choke_host_place(hosts, tags.src, link_time);
	struct choke_host *dst = choke_host_place(hosts, tags.dst, link_time);

	if (dst->tag != tags.dst)
		return src->tag == tags.src ? src : NULL;
	return src->tag == tags.src && src->fraction <= dst->fraction ? src : dst;
}

static struct choke_host_end choke_host_enter(struct choke_hosts *hosts, u32 tag, u32 link_time,
					      u32 fair_time)
{
	struct choke_host *host = choke_host_place(hosts, tag, link_time);

	if (host->tag != tag)
		*host = (struct choke_host) {
			.tag = tag,
			.fair_time = fair_time,
			.epoch_start = fair_time,
			.fraction = CHOKE_AUTO_ONE,
		};
	host->link_time = link_time;
	return (struct choke_host_end) { .index = host - hosts->table, .epoch = host->epoch - 1 };
}

/* Give a flow's hosts their places, and note these in @ref. */
void choke_hosts_enter(struct choke_hosts *hosts, struct choke_host_ref *ref, u32 flow_tag,
		       struct choke_host_tags tags, u32 link_time, u32 fair_time)
{
	ref->ends[0] = choke_host_enter(hosts, tags.src, link_time, fair_time);
	ref->ends[1] = choke_host_enter(hosts, tags.dst, link_time, fair_time);
	ref->check = choke_hosts_check(hosts, ref, flow_tag);
}

/* With less than this, a host's flows could not keep up its share. What they send
 * beyond it only fills their buckets, and must not be held against them twice.
 */
static u32 choke_host_least_fraction(const struct choke_host *host)
{
	return CHOKE_AUTO_ONE / (max(host->flows, host->last_flows) ?: 1);
}

/* An epoch is long enough for every busy flow to send a few packets. A longer one
 * would count flows that have come and gone, and push the fraction under a call's rate.
 */
static void choke_host_follow_epoch(struct choke_host *host, u32 step)
{
	u32 time = host->fair_time - host->epoch_start;

	if (time < (u64)CHOKE_HOST_STEPS * step &&
	    choke_host_drained(host, time) < CHOKE_HOST_EPOCH_STEPS * step)
		return;

	host->epoch_start = host->fair_time;
	host->epoch = (host->epoch + 1) % BIT(CHOKE_HOST_EPOCH_BITS);
	host->last_flows = host->flows;
	host->flows = 0;
}

void choke_host_steer(struct choke_host *host, u32 step)
{
	u64 distance = min_t(u64, host->excess < 0 ? -host->excess : host->excess, U32_MAX);
	u64 span = (u64)step * CHOKE_HOST_STEPS, fraction = host->fraction;

	if (host->excess > 0)
		fraction = div64_u64(fraction * span, span + distance);
	else
		fraction = div64_u64(fraction * (span + distance), span);
	host->fraction = clamp_t(u64, fraction, choke_host_least_fraction(host),
				 CHOKE_HOST_MAX_FRACTION);
	host->excess = 0;
	choke_host_follow_epoch(host, step);
}

/* Once a round. @interval and @packet are in bytes. */
void choke_hosts_set_step(struct choke_hosts *hosts, u32 class, u32 base, u32 interval, u32 packet)
{
	u64 share = (u64)interval * base >> CHOKE_AUTO_SHARE_SHIFT;

	hosts->steps[class] = max_t(u32, share * CHOKE_HOST_INTERVALS / CHOKE_HOST_STEPS,
				    CHOKE_HOST_MIN_STEP * packet);
}
