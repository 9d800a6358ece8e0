/* SPDX-License-Identifier: GPL-2.0 */
/* Back CHOKe (Pan, Prabhakar and Psounis, 2000): an arrival is compared with
 * the flows of the last few packets admitted, queued or not.
 */
#ifndef _CHOKE_MODES_BACK_H
#define _CHOKE_MODES_BACK_H

#include <choke/config/config.h>

struct choke_back {
	u32 history;
	u32 next;
	/* The whole array is a ring, so history can change without a loss. */
	u32 tags[CHOKE_MAX_HISTORY];
};

static inline void choke_back_configure(struct choke_back *back,
					const struct choke_config *config)
{
	back->history = config->history;
}

static inline void choke_back_reset(struct choke_back *back)
{
	memset(back->tags, 0, sizeof(back->tags));
}

static inline bool choke_back_matches(const struct choke_back *back, u32 tag)
{
	u32 age;

	for (age = 1; age <= back->history; age++)
		if (back->tags[(back->next - age) % CHOKE_MAX_HISTORY] == tag)
			return true;
	return false;
}

static inline void choke_back_admitted(struct choke_back *back, u32 tag)
{
	back->tags[back->next++ % CHOKE_MAX_HISTORY] = tag;
}

#endif
