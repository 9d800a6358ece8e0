/* SPDX-License-Identifier: GPL-2.0 */
/* The search for what the packets of a flood have in common. */
#ifndef _CHOKE_SEARCH_H
#define _CHOKE_SEARCH_H

#include <choke/pattern.h>
#include <choke/random.h>

#define CHOKE_SAMPLES	64	/* a set of them is a word with a bit for each */

struct choke_floods;
struct choke_screening;

struct choke_sample {
	struct choke_fields fields;
	u64 flow;	/* the samples of its flow */
	u32 tag;
	u32 born;
	u16 taken;	/* jiffies */
	u8 class;
	bool opened;
};

struct choke_cluster {
	struct choke_pattern pattern;
	u64 members;
	u32 field_count;
};

struct choke_search {
	bool sudden;	/* among new flows */
	bool due;	/* their load has lasted */
	u32 count;
	s32 until_sample;	/* bytes */
	u32 started;	/* jiffies */
	u32 found;	/* clusters */
	u32 least;	/* samples in the next */
	u64 repeats;	/* the samples whose flow has an earlier one */
	u64 rest;	/* the samples in no cluster yet */
	u64 seeds;	/* those of them that are still to be tried for the next */
	u64 peers;	/* once compared: those of the first seed's class, IP and protocol */
	u64 agree[CHOKE_FIELDS];	/* and those that have each of its fields */
	u32 last_step;
	struct choke_cluster best;
	struct choke_sample samples[CHOKE_SAMPLES];
};

void choke_search_choose(struct choke_floods *floods);
void choke_search_sample(struct choke_floods *floods, struct choke_random *random,
			 const struct choke_screening *arrival, u32 len);
void choke_search_continue(struct choke_floods *floods, const struct choke_screening *arrival);

#endif
