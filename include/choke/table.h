/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's flow table: a leaky bucket for each recent flow.
 *
 * A flow may sit in either of two cells, and a new flow takes the first if that is
 * free, or else the one that was used less recently. The flow it displaces comes
 * back to its other cell, so active flows settle apart as in a cuckoo table. A cell
 * names its owner: a collision can lose a flow's history, but never lends it another's.
 */
#ifndef _CHOKE_TABLE_H
#define _CHOKE_TABLE_H

#include <choke/kernel.h>

/* Amounts and clocks are in bytes, and the clocks wrap. */
struct choke_auto_bucket {
	u32 tag;	/* odd; 0 in a free cell, and one less for a flow that was refused */
	u32 link_time;	/* both clocks, when level was last set */
	u32 fair_time;
	u32 level;	/* admitted beyond the fair share */
	/* The growth of level since its low point. After a warning it starts
	 * below zero, and counts off what the flow may send before the next.
	 */
	s32 rise;
};

/* With two choices for each flow, half can be busy before flows displace each other. */
#define CHOKE_AUTO_CELLS	3072	/* 60 KiB */

/* A flow that is unseen for so many intervals has gone, and is new if it returns. */
#define CHOKE_AUTO_ABSENT_INTERVALS	40

struct choke_auto_table {
	struct choke_auto_bucket cells[CHOKE_AUTO_CELLS];
	u32 absence;	/* that time, in bytes */
};

static inline struct choke_auto_bucket *
choke_auto_first_cell(struct choke_auto_table *table, u32 tag)
{
	return &table->cells[reciprocal_scale(tag, CHOKE_AUTO_CELLS)];
}

static inline struct choke_auto_bucket *
choke_auto_second_cell(struct choke_auto_table *table, u32 tag)
{
	return &table->cells[(u16)tag * CHOKE_AUTO_CELLS >> 16];
}

static inline struct choke_auto_bucket *
choke_auto_other_cell(struct choke_auto_table *table, u32 tag, const struct choke_auto_bucket *cell)
{
	struct choke_auto_bucket *first = choke_auto_first_cell(table, tag);

	return cell == first ? choke_auto_second_cell(table, tag) : first;
}

/* Sets @cell to the flow's own if it has one, else to the one it would take. */
static inline bool choke_auto_find(struct choke_auto_table *table, u32 tag,
				   u32 link_time, struct choke_auto_bucket **cell)
{
	struct choke_auto_bucket *first = choke_auto_first_cell(table, tag), *second;

	*cell = first;
	if (likely(first->tag == tag))
		return true;

	second = choke_auto_second_cell(table, tag);
	if (second->tag == tag ||
	    (first->tag && link_time - second->link_time > link_time - first->link_time))
		*cell = second;
	return second->tag == tag;
}

/* Whether @cell is less of a loss than @other. */
static inline bool choke_auto_is_staler(const struct choke_auto_bucket *cell,
					const struct choke_auto_bucket *other, u32 link_time)
{
	return other->tag & 1 &&
	       (!(cell->tag & 1) || link_time - cell->link_time > link_time - other->link_time);
}

/* The flow that is about to lose its @cell takes its other one, if that is staler. */
static inline void choke_auto_move_aside(struct choke_auto_table *table,
					 const struct choke_auto_bucket *cell, u32 link_time)
{
	struct choke_auto_bucket *other = choke_auto_other_cell(table, cell->tag, cell);

	if (choke_auto_is_staler(other, cell, link_time))
		*other = *cell;
}

/* Remember an unknown flow whose packet was dropped, unless that would cost a flow
 * that is still there its @cell.
 */
static inline void choke_auto_note_refusal(const struct choke_auto_table *table,
					   struct choke_auto_bucket *cell, u32 tag, u32 link_time)
{
	if (cell->tag & 1 && link_time - cell->link_time < table->absence)
		return;
	cell->tag = tag - 1;
	cell->link_time = link_time;
}

static inline struct choke_auto_bucket *choke_auto_find_refusal(struct choke_auto_table *table,
								u32 tag)
{
	struct choke_auto_bucket *cell = choke_auto_first_cell(table, tag);

	if (cell->tag != tag - 1)
		cell = choke_auto_second_cell(table, tag);
	return cell->tag == tag - 1 ? cell : NULL;
}

#endif
