// SPDX-License-Identifier: GPL-2.0
/* Mode auto's table of hosts, for per_host.
 *
 * The share that the controller sets is then a host's. Each host has a fair clock
 * of its own, which drains its flows' buckets and runs at a fraction of that share.
 * The fraction is steered until the host as a whole sends one share. Only flows are
 * policed, so a light one loses nothing for its host's heavy ones.
 * Documentation/hosts.rst gives the reason for each constant.
 */

#include <choke/hosts.h>

/* A lone TCP flow on a long path makes its share only if its peaks are well above it. */
#define CHOKE_HOST_MAX_FRACTION	(4 * CHOKE_AUTO_ONE)
#define CHOKE_HOST_MIN_FRACTION	(CHOKE_AUTO_ONE / 1024)

/* A host that runs one step ahead of its share, or behind, has its fraction moved
 * by one part in CHOKE_HOST_STEPS. All the steps make some intervals at the share.
 */
#define CHOKE_HOST_STEPS	16
#define CHOKE_HOST_INTERVALS	8
#define CHOKE_HOST_MIN_STEP	2	/* packets */
#define CHOKE_HOST_EPOCH_STEPS	2

/* As choke_auto_find() does for flows. */
bool choke_find_host(struct choke_hosts *hosts, u32 tag, u32 link_time, struct choke_host **host)
{
	struct choke_host *first = &hosts->table[tag >> (32 - CHOKE_HOST_BITS)];
	struct choke_host *second = &hosts->table[(tag >> 1) % ARRAY_SIZE(hosts->table)];

	*host = first;
	if (first->tag == tag)
		return true;
	if (second->tag == tag || link_time - second->link_time > link_time - first->link_time)
		*host = second;
	return second->tag == tag;
}

void choke_host_init(struct choke_host *host, u32 tag, u32 link_time, u32 fair_time)
{
	*host = (struct choke_host) {
		.tag = tag,
		.link_time = link_time,
		.fair_time = fair_time,
		.fraction = CHOKE_AUTO_ONE,
		.depth_fraction = CHOKE_AUTO_ONE,
	};
}

/* The least share that a flow of @class has lately had, if a host has @base. */
u32 choke_least_flow_share(const struct choke_hosts *hosts, u32 class, u32 base, u32 link_time)
{
	const struct choke_host *host = &hosts->table[hosts->crowded[class]];

	if (!host->tag || link_time - host->link_time > (u64)hosts->steps[class] * CHOKE_HOST_STEPS)
		return base;
	return clamp_t(u32, choke_auto_part(base, host->fraction), CHOKE_AUTO_MIN_SHARE, base);
}

/* With less than this, a host's flows could not keep up its share. What they send
 * beyond it only fills their buckets, and must not be held against them twice.
 */
static u32 choke_host_least_fraction(const struct choke_host *host)
{
	u32 flows = max(host->flows, host->last_flows);

	return max(CHOKE_AUTO_ONE / (flows ?: 1), CHOKE_HOST_MIN_FRACTION);
}

/* An epoch is long enough for every busy flow to send a few packets. */
static void choke_host_follow_epoch(struct choke_host *host, u32 step)
{
	u32 time = host->clock >> CHOKE_AUTO_SHIFT;

	if (time - host->epoch_start < CHOKE_HOST_EPOCH_STEPS * step)
		return;

	host->epoch_start = time;
	host->epoch++;
	host->last_flows = host->flows;
	host->flows = 0;
}

void choke_host_steer(struct choke_hosts *hosts, struct choke_host *host, u32 class)
{
	u64 span = (u64)hosts->steps[class] * CHOKE_HOST_STEPS;
	u64 distance = min_t(u64, host->excess < 0 ? -host->excess : host->excess, U32_MAX);
	u64 fraction = host->fraction;

	if (host->excess > 0)
		fraction = div64_u64(fraction * span, span + distance);
	else
		fraction = div64_u64(fraction * (span + distance), span);
	host->fraction = clamp_t(u64, fraction, choke_host_least_fraction(host),
				 CHOKE_HOST_MAX_FRACTION);
	host->depth_fraction = min(host->fraction, CHOKE_AUTO_ONE);
	host->excess = 0;
	choke_host_follow_epoch(host, hosts->steps[class]);

	if (choke_auto_part(CHOKE_AUTO_WHOLE_LINK, host->fraction) <
	    choke_least_flow_share(hosts, class, CHOKE_AUTO_WHOLE_LINK, host->link_time))
		hosts->crowded[class] = host - hosts->table;
}

/* Once a round. @interval and @packet are in bytes. */
void choke_hosts_set_step(struct choke_hosts *hosts, u32 class, u32 base, u32 interval, u32 packet)
{
	u64 share = (u64)interval * base >> CHOKE_AUTO_SHARE_SHIFT;

	hosts->steps[class] = max_t(u32, share * CHOKE_HOST_INTERVALS / CHOKE_HOST_STEPS,
				    CHOKE_HOST_MIN_STEP * packet);
}
