/* SPDX-License-Identifier: GPL-2.0 */
/* Signatures: the aggregates of a flood, and their loads. */
#ifndef _CHOKE_SIGNATURES_H
#define _CHOKE_SIGNATURES_H

#include <choke/meter.h>
#include <choke/pattern.h>

#define CHOKE_MAX_SIGNATURES	8

struct choke_floods;

/* How long flows wait before their next packet. */
struct choke_pauses {
	u32 sum;	/* jiffies */
	u32 count;
};

struct choke_signature {
	struct choke_pattern pattern;
	u32 born;	/* older flows do not match */
	u8 class;
	bool sudden;	/* found among new flows */
	bool initial;	/* found just after the first packets */
	bool leftover;	/* a broad pattern, for what the others of its search left */
	bool spares_opened;
	bool may_answer;	/* its samples looked like connections */
	bool in_force;
	struct choke_meter meter;
	u64 offered;	/* bytes in this window, counted or not */
	u64 drops;
	struct choke_pauses after_admission, after_drop;
	u32 found;	/* these four in jiffies */
	u32 aged;
	u32 seen;
	u32 resumed;	/* after a silence */
	u32 present_weight;	/* of its load, in thousandths */
	u32 weight;	/* the least of that lately */
	u64 rate;	/* offered bytes per second */
	u64 overload_ns;	/* spent near or over the threshold lately */
	u64 since_ns;	/* in force */
	u64 expiry_ns;
};

void choke_add_signature(struct choke_floods *floods, u32 age);
u32 choke_review_signatures(struct choke_floods *floods, u64 now_ns);

static inline void choke_halve_pauses(struct choke_pauses *pauses)
{
	pauses->sum /= 2;
	pauses->count /= 2;
}

#endif
