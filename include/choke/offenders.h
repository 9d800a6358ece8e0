/* SPDX-License-Identifier: GPL-2.0 */
/* The flows that lose most. */
#ifndef _CHOKE_OFFENDERS_H
#define _CHOKE_OFFENDERS_H

#include <choke/dissect.h>
#include <choke/fields.h>
#include <choke/tag.h>

#define CHOKE_OFFENDER_SLOTS		32
#define CHOKE_OFFENDERS_SHOWN		8
#define CHOKE_OFFENDER_HALF_LIFE	(2 * HZ)
#define CHOKE_OFFENDER_EXPIRY		(10 * HZ)

struct choke_offender {
	struct choke_flow flow;
	struct choke_fields outer;	/* of its first packet here, if that is IP */
	u64 drops;
	u64 last_drop;		/* jiffies */
	u32 recent;		/* drops, decayed */
	bool has_outer;
};

struct choke_offenders {
	u32 tags[CHOKE_OFFENDER_SLOTS];
	u32 scores[CHOKE_OFFENDER_SLOTS];	/* recent, plus what it inherited */
	u64 aged;				/* jiffies */
	struct choke_offender entries[CHOKE_OFFENDER_SLOTS];
};

void choke_offenders_add(struct choke_offenders *table, const struct choke_flow_key *key,
			 const struct sk_buff *skb, u32 tag);
u32 choke_offenders_worst(struct choke_offenders *table, struct choke_offender *worst);

#endif
