/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's history: how far each recent flow has run ahead of its share.
 *
 * A flow may sit in either of two cells, and a newcomer takes the one that
 * was used less recently. The flow it displaces comes back to its other cell,
 * so active flows settle apart as in a cuckoo table. A cell names its owner:
 * a collision can lose a flow's history, but never lends it another's.
 */
#ifndef _CHOKE_AUTO_FLOWS_H
#define _CHOKE_AUTO_FLOWS_H

#include <choke/kernel.h>

#define CHOKE_AUTO_CELL_BITS	12
#define CHOKE_AUTO_CELLS	(1U << CHOKE_AUTO_CELL_BITS)

/* A share is a fraction of the link. */
#define CHOKE_AUTO_SHARE_SHIFT	30
#define CHOKE_AUTO_WHOLE_LINK	(1U << CHOKE_AUTO_SHARE_SHIFT)

/* Time here is the link's clock, which counts the bytes sent and wraps. */
struct choke_auto_flow {
	u32	tag;		/* 0 in a cell never used */
	u32	stamp;		/* when a packet was last admitted */
	u32	excess;		/* bytes admitted beyond the share, as of stamp */
	u32	trough;		/* least excess since the last signal */
};

struct choke_auto_table {
	struct choke_auto_flow	cells[CHOKE_AUTO_CELLS];
};

/* One key in two classes is two flows. The low bit stays set. */
static inline u32 choke_auto_tag(u32 tag, u32 class)
{
	return tag + class * 0x3c6ef372;
}

/* The flow's own cell if it has one, else the cell that it would take. */
static inline struct choke_auto_flow *
choke_auto_lookup(struct choke_auto_table *table, u32 tag, u32 now)
{
	struct choke_auto_flow *first, *second;

	first = &table->cells[tag >> (32 - CHOKE_AUTO_CELL_BITS)];
	if (likely(first->tag == tag))
		return first;

	second = &table->cells[(tag >> 4) % CHOKE_AUTO_CELLS];
	if (second->tag == tag || now - second->stamp > now - first->stamp)
		return second;
	return first;
}

/* Excess drains at the flow's share of whatever the link sends. */
static inline u32 choke_auto_excess(const struct choke_auto_flow *flow,
				    u32 share, u32 now)
{
	u64 drained = (u64)(now - flow->stamp) * share >>
		      CHOKE_AUTO_SHARE_SHIFT;

	return flow->excess > drained ? flow->excess - drained : 0;
}

#endif
