// SPDX-License-Identifier: GPL-2.0
/* The standing of known hosts.
 *
 * A source becomes known by coming back while there is no flood. One that was seen
 * only once never displaces a known one, so forged sources cannot flush the table.
 *
 * Where new flows share a bucket with a flood, a known host's packet goes first. Its
 * address can be forged too, so that is all: the packet is still charged to that
 * bucket, and a host that asks for more than its part has no standing meanwhile.
 */

#include <choke/control.h>
#include <choke/standing.h>

#define TICKS_PER_SECOND	4
#define RETURN_TICKS		2	/* between two visits that are not of one burst */
#define FORGET_TICKS		(30 * 60 * TICKS_PER_SECOND)

/* A flood drives the shares far down until it is held. */
#define MIN_SHARE		(CHOKE_AUTO_WHOLE_LINK / 16)

static u16 ticks_now(void)
{
	return div_u64(get_jiffies_64(), HZ / TICKS_PER_SECOND);
}

/* The place that has gone unused for longest, of those that a stranger may take. */
static struct choke_known_host *find_place(struct choke_known_host *set, u16 now)
{
	struct choke_known_host *host, *oldest = NULL;

	for (host = set; host < set + CHOKE_STANDING_WAYS; host++) {
		u16 absence = now - host->seen;

		if (!host->check)
			return host;
		if ((!(host->check & 1) || absence > FORGET_TICKS) &&
		    (!oldest || absence > (u16)(now - oldest->seen)))
			oldest = host;
	}
	return oldest;
}

void choke_standing_visit(struct choke_standing *standing, const struct sk_buff *skb)
{
	struct choke_known_host *set, *host;
	u16 now = ticks_now(), check;
	struct choke_fields fields;

	if (standing->jiffy != (u32)jiffies) {
		standing->jiffy = jiffies;
		standing->visits = 0;
		standing->displaced = false;
	}
	standing->visits++;
	if (!choke_packet_fields(skb, &fields))
		return;

	set = choke_standing_set(standing, &fields, &check);
	for (host = set; host < set + CHOKE_STANDING_WAYS; host++) {
		if ((host->check | 1) != check)
			continue;
		if (host->check == check)
			host->seen = now;
		else if ((u16)(now - host->seen) >= RETURN_TICKS)
			*host = (struct choke_known_host) { check, now, standing->time };
		return;
	}

	/* Strangers displace each other slowly, so that each has seconds to come back. */
	host = find_place(set, now);
	if (!host || (host->check && standing->displaced))
		return;
	standing->displaced |= !!host->check;
	*host = (struct choke_known_host) { check - 1, now };
}

/* Returns whether to admit a packet of @host that a shared bucket has refused. Known
 * hosts together have most of the @share of what is held.
 *
 * A host owes for all that it asks for. While their bucket is half full, no debts are
 * paid off, so the heaviest hosts lose their standing and the lightest keep it.
 */
bool choke_standing_admit(struct choke_standing *standing, struct choke_known_host *host, u32 len,
			  u32 link_time, u32 share, u32 depth)
{
	u32 drained = (u64)(link_time - standing->link_time) * max(share - share / 4, MIN_SHARE) >>
		      CHOKE_AUTO_SHARE_SHIFT;
	u32 excess = standing->level - min(standing->level, depth / 2), debt;

	standing->link_time = link_time;
	standing->time += drained - min(drained, excess);
	standing->level -= min(standing->level, drained);

	/* The clock wraps, so more than can be owed lies in the past. */
	debt = host->due - standing->time;
	if (debt > 4 * depth)
		debt = 0;
	host->due = standing->time + min(debt + len, 2 * depth);
	host->seen = ticks_now();
	if (standing->level + debt > depth)
		return false;

	standing->level += len;
	return true;
}
