/* SPDX-License-Identifier: GPL-2.0 */
/* The age of the flows in the table. One that has behaved for a second is
 * established: no signature applies to it, and a flood cannot take its cell.
 */
#ifndef _CHOKE_MODES_AUTO_AGE_H
#define _CHOKE_MODES_AUTO_AGE_H

#include <choke/flow/fields.h>
#include <choke/kernel.h>
#include <choke/modes/auto/flows.h>

/* Ages are in ticks. A slow link's are longer, as it takes longer to sample. */
#define CHOKE_AGE_TICK_US	62500
#define CHOKE_AGE_TICK_PACKETS	8
#define CHOKE_AGE_ESTABLISHED	16
#define CHOKE_AGE_CLEARED	8	/* is enough under a cleared signature */
#define CHOKE_AGE_MAX		127
#define CHOKE_AGE_PENALTY	7	/* for a drop at the ceiling */
#define CHOKE_AGE_ABSENT	64	/* a cell unused for so long is free to take */

#define CHOKE_HANDSHAKES	128

struct choke_ages {
	u16 now;
	u32 tick;	/* bytes of the link's clock */
	u32 part;	/* of a tick, that has passed */
	bool may_displace;	/* one established flow, so that a full table turns over */
	u16 born[CHOKE_AUTO_CELLS];	/* wraps */
	u32 handshakes[CHOKE_HANDSHAKES];	/* the tags of recent SYNs */
};

static inline void choke_ages_advance(struct choke_ages *ages, u32 span)
{
	ages->part += span;
	if (ages->part < ages->tick)
		return;

	ages->now += min_t(u32, ages->part / ages->tick, CHOKE_AGE_MAX);
	ages->part %= ages->tick;
}

/* An old flow's birth is moved up, so that its age never wraps. */
static inline u16 choke_age(struct choke_ages *ages, u32 cell)
{
	u16 age = ages->now - ages->born[cell];

	if (likely(age <= CHOKE_AGE_MAX))
		return age;

	ages->born[cell] = ages->now - CHOKE_AGE_MAX;
	return CHOKE_AGE_MAX;
}

static inline void choke_set_age(struct choke_ages *ages, u32 cell, u16 age)
{
	ages->born[cell] = ages->now - age;
}

static inline bool choke_is_established(struct choke_ages *ages, u32 cell)
{
	return choke_age(ages, cell) >= CHOKE_AGE_ESTABLISHED;
}

/* Only an odd age is lowered, and becomes even. So a flow pays at most once in two
 * ticks, and the drops that a new flood brings on it do not end its standing.
 */
static inline void choke_age_penalize(struct choke_ages *ages, u32 cell)
{
	int age = choke_age(ages, cell);

	if (age % 2)
		choke_set_age(ages, cell, max(age - CHOKE_AGE_PENALTY, 0));
}

static inline void choke_note_handshake(struct choke_ages *ages, const struct choke_fields *fields,
					u32 tag)
{
	if (fields->flags & CHOKE_TCP_SYN)
		ages->handshakes[reciprocal_scale(tag, CHOKE_HANDSHAKES)] = tag;
}

/* A forged segment has no SYN before it, so a connection that does need not wait
 * to be established.
 */
static inline bool choke_follows_handshake(struct choke_ages *ages,
					   const struct choke_fields *fields, u32 tag)
{
	return (fields->flags & CHOKE_TCP_FLAGS) == CHOKE_TCP_ACK &&
	       ages->handshakes[reciprocal_scale(tag, CHOKE_HANDSHAKES)] == tag;
}

static inline bool choke_cell_is_held(struct choke_ages *ages, const struct choke_auto_table *table,
				      const struct choke_auto_bucket *cell, u32 link_time)
{
	/* The link's clock wraps in seconds on a fast link. */
	u32 absent = min_t(u64, (u64)ages->tick * CHOKE_AGE_ABSENT, CHOKE_AUTO_MAX_SPAN);

	return cell->tag && link_time - cell->link_time < absent &&
	       choke_is_established(ages, cell - table->cells);
}

/* Free @cell, by moving its flow to its other one if need be. */
static inline bool choke_vacate_cell(struct choke_ages *ages, struct choke_auto_table *table,
				     const struct choke_auto_bucket *cell, u32 link_time)
{
	struct choke_auto_bucket *other;

	if (!choke_cell_is_held(ages, table, cell, link_time))
		return true;

	other = choke_auto_other_cell(table, cell->tag, cell);
	if (choke_cell_is_held(ages, table, other, link_time))
		return false;

	*other = *cell;
	ages->born[other - table->cells] = ages->born[cell - table->cells];
	return true;
}

/* Find the new flow @tag a place: the @cell that choke_auto_find() chose, or its
 * other one. Returns NULL if an established flow would lose its history.
 */
static noinline struct choke_auto_bucket *
choke_claim_cell(struct choke_ages *ages, struct choke_auto_table *table,
		 struct choke_auto_bucket *cell, u32 tag, u32 link_time)
{
	struct choke_auto_bucket *other = choke_auto_other_cell(table, tag, cell);

	if (!choke_vacate_cell(ages, table, cell, link_time)) {
		/* Or two new flows could take one cell from each other for ever. */
		if (ages->may_displace)
			ages->may_displace = false;
		else if (choke_vacate_cell(ages, table, other, link_time))
			cell = other;
		else
			return NULL;
	}
	choke_set_age(ages, cell - table->cells, 0);
	return cell;
}

/* Or a flood's flows could grow old there between its pulses. */
static inline void choke_forget_young_flows(struct choke_ages *ages, struct choke_auto_table *table)
{
	u32 i;

	for (i = 0; i < CHOKE_AUTO_CELLS; i++)
		if (!choke_is_established(ages, i))
			table->cells[i].tag = 0;
}

#endif
