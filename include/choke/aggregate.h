/* SPDX-License-Identifier: GPL-2.0 */
/* The share of the packets that are held. */
#ifndef _CHOKE_AGGREGATE_H
#define _CHOKE_AGGREGATE_H

#include <choke/kernel.h>

#define CHOKE_MEMBERS	256	/* first places, and as many second ones */

/* The leaky bucket of a class's held packets. */
struct choke_aggregate {
	u32 share;
	u32 link_time;	/* when level was last set */
	u32 level;
	u32 turn_time;	/* bytes that each flow has been entitled to; wraps */
	s64 new_ahead;	/* of the new flows: negative by the bytes that they are owed */
};

struct choke_member {
	u32 tag;
	u32 finish;	/* the turn_time that its admitted packets have used up */
};

#endif
