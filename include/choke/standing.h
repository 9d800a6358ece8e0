/* SPDX-License-Identifier: GPL-2.0 */
/* The sources that were there before a flood. src/standing.c states the rule. */
#ifndef _CHOKE_STANDING_H
#define _CHOKE_STANDING_H

#include <choke/fields.h>
#include <choke/hash.h>

#define CHOKE_STANDING_SETS	496
#define CHOKE_STANDING_WAYS	4

struct choke_known_host {
	u16 check;	/* odd; one less after a single visit, and 0 in a free place */
	u16 seen;	/* in quarters of a second; wraps */
	u32 due;	/* on the clock below: when what it has asked for is paid off */
};

struct choke_standing {
	struct choke_hash_key key;
	u32 jiffy;	/* of the last visit */
	u32 visits;	/* in that jiffy */
	bool displaced;	/* a host, in that jiffy */
	/* The leaky bucket of all that standing lets through. */
	u32 link_time;
	u32 level;
	u32 time;	/* bytes that each host has been entitled to; wraps */
	struct choke_known_host hosts[CHOKE_STANDING_SETS][CHOKE_STANDING_WAYS];
};

void choke_standing_visit(struct choke_standing *standing, const struct sk_buff *skb);
bool choke_standing_admit(struct choke_standing *standing, struct choke_known_host *host, u32 len,
			  u32 link_time, u32 share, u32 depth);

/* So many packets are looked at in a jiffy, however many new flows there are. */
#define CHOKE_STANDING_VISITS	32

static inline bool choke_standing_has_time(const struct choke_standing *standing, u32 now)
{
	return standing->visits < CHOKE_STANDING_VISITS || standing->jiffy != now;
}

/* Returns the places where the source may be, and sets the @check that it has there. */
static inline struct choke_known_host *
choke_standing_set(struct choke_standing *standing, const struct choke_fields *fields, u16 *check)
{
	const __be32 *address = (const __be32 *)fields->src;
	u32 tag = fields->flags & CHOKE_IS_IPV6 ? choke_hash_host(&standing->key, address, 4, 0) :
						  choke_hash_host(&standing->key, address, 1, 0);

	*check = tag | 2;
	return standing->hosts[reciprocal_scale(tag, CHOKE_STANDING_SETS)];
}

static inline struct choke_known_host *choke_standing_find(struct choke_standing *standing,
							   const struct choke_fields *fields)
{
	u16 check;
	struct choke_known_host *set = choke_standing_set(standing, fields, &check);
	u32 i;

	for (i = 0; i < CHOKE_STANDING_WAYS; i++)
		if (set[i].check == check)
			return &set[i];
	return NULL;
}

#endif
