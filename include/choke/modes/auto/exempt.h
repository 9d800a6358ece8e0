/* SPDX-License-Identifier: GPL-2.0 */
/* The flows that take no part in a signature's test, though they may match it.
 *
 * Its own bucket holds a heavy flow that stays. If its load counted, it would
 * convict the honest flows that resemble it.
 */
#ifndef _CHOKE_MODES_AUTO_EXEMPT_H
#define _CHOKE_MODES_AUTO_EXEMPT_H

#include <choke/kernel.h>
#include <choke/modes/auto/samples.h>

#define CHOKE_EXEMPT_FLOWS	(3 * CHOKE_FEW_FLOWS)

struct choke_exempt {
	u16 tags[CHOKE_EXEMPT_FLOWS];	/* short ones, and then zeros */
};

/* Enough to tell a few flows apart, and never 0. */
static inline u16 choke_short_tag(u32 tag)
{
	return tag >> 16 | 1;
}

static inline bool choke_is_exempt(const struct choke_exempt *exempt, u32 tag)
{
	u32 i;

	for (i = 0; i < CHOKE_EXEMPT_FLOWS && exempt->tags[i]; i++)
		if (exempt->tags[i] == choke_short_tag(tag))
			return true;
	return false;
}

static inline void choke_exempt_flow(struct choke_exempt *exempt, u32 tag)
{
	u32 i;

	for (i = 0; i < CHOKE_EXEMPT_FLOWS; i++) {
		if (!exempt->tags[i]) {
			exempt->tags[i] = choke_short_tag(tag);
			return;
		}
	}
}

static inline void choke_exempt_samples(struct choke_exempt *exempt,
					const struct choke_samples *samples, u64 set)
{
	for (; set; set &= ~samples->flows[__ffs64(set)])
		choke_exempt_flow(exempt, samples->tags[__ffs64(set)]);
}

#endif
