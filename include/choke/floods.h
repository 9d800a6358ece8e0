/* SPDX-License-Identifier: GPL-2.0 */
/* Floods of many flows. src/floods.c states the rule. */
#ifndef _CHOKE_FLOODS_H
#define _CHOKE_FLOODS_H

#include <choke/aggregate.h>
#include <choke/flood_log.h>
#include <choke/options.h>
#include <choke/search.h>
#include <choke/signatures.h>
#include <choke/standing.h>
#include <choke/table.h>
#include <choke/trust.h>

/* Up to four heavy flows are no flood, as their own buckets hold them. */
#define CHOKE_FEW_FLOWS	4

/* Kept beside each cell of the flow table. Times are in jiffies, and wrap. */
struct choke_flow_history {
	u32 born;
	u32 due;	/* on the link's clock: when its counted bytes are paid off */
	u16 seen;	/* its last packet that was screened or dropped */
	u8 losing;	/* packets that still count for its drops */
	u8 dropped : 1;	/* that last packet */
	u8 opened : 1;	/* by a SYN */
	u8 held : 1;
};

struct choke_floods {
	struct choke_auto_table *table;
	struct choke_flood_log *log;
	const struct choke_trust *trust;	/* or NULL */
	u32 count;
	u32 knee;	/* the load from which packets are held */
	u32 threshold;	/* and that from which a flood is looked for and reported */
	u32 young;	/* jiffies for which a flow is new */
	u32 interval;	/* in jiffies */
	u32 silence;	/* the period, in jiffies */
	u32 started;	/* the jiffy of the first window */
	u32 overloaded;	/* the last jiffy in which new flows were over the knee */
	u32 calm;	/* and the last in which they had not been for a while */
	u32 oldest;	/* the greatest age that a signature matches, or young */
	u32 period;	/* of the slow averages, in bytes */
	u32 jiffy_span;	/* what the link's clock advances by in one */
	u32 max_debt;	/* how far a flow's due may lie ahead while it counts */
	u32 depth;	/* of the aggregates' buckets, in bytes */
	u32 stride;	/* arrivals for each that is screened, on average */
	u32 grain;	/* bytes that a load may be counted in at once */
	u32 departure_seen;	/* the jiffy in which standing was last told of one */
	bool observe;
	bool mixed_flows;	/* may have trusted and other sources */
	bool vetting;	/* sources are looked up in trust */
	bool learning;	/* there is no flood, so sources may become known */
	bool onset;
	bool sampling;
	bool may_displace;	/* one established flow, so that a full table turns over */
	u64 window_start_ns;
	u64 window_span;	/* bytes that the link could have sent */
	/* What matches no signature: from new flows, and from all. */
	struct choke_meter new_flows, all_flows;
	struct choke_meter trusted;
	struct choke_signature signatures[CHOKE_MAX_SIGNATURES];
	struct choke_aggregate aggregates[TC_CHOKE_FAMILY_MAX_CLASSES];
	struct choke_member members[2][CHOKE_MEMBERS];
	struct choke_search search;
	struct choke_standing standing;
	struct choke_flow_history histories[CHOKE_AUTO_CELLS];
};

/* What the floods are told at the end of each round. Amounts are in bytes. */
struct choke_floods_round {
	u64 now_ns;
	u64 rate;	/* a second */
	u64 own_rate;	/* less if that is shared */
	u32 span;	/* that the link could have sent */
	u32 interval;
	u32 packet;
	u32 interval_us;
	bool congested;
};

/* An arrival, as far as floods concern it. */
struct choke_screening {
	const struct sk_buff *skb;
	struct choke_auto_bucket *cell;		/* NULL for an unknown flow */
	struct choke_flow_history *history;	/* likewise */
	u32 tag;
	u32 class;
	u32 link_time;
	/* The results. */
	struct choke_signature *signature;	/* that it matches, or NULL */
	u32 hold;	/* of the packets like it, in thousandths */
	bool has_fields;
	struct choke_fields fields;
};

void choke_floods_init(struct choke_floods *floods, struct choke_auto_table *table,
		       struct choke_flood_log *log);
void choke_floods_configure(struct choke_floods *floods, const struct choke_config *config);
void choke_floods_reset(struct choke_floods *floods);
bool choke_floods_end_round(struct choke_floods *floods, const struct choke_floods_round *round);

struct choke_member *choke_find_member(struct choke_floods *floods, u32 tag, u32 turn_time);
bool choke_floods_admit(struct choke_floods *floods, struct choke_screening *arrival,
			u32 member_tag, bool idle);
bool choke_floods_has_standing(struct choke_floods *floods, const struct sk_buff *skb, u32 class,
			       u32 link_time);
struct choke_auto_bucket *choke_floods_claim_cell(struct choke_floods *floods,
						  struct choke_auto_bucket *cell,
						  const struct sk_buff *skb, u32 tag,
						  u32 link_time);

bool choke_floods_hold_any(const struct choke_floods *floods);
bool choke_floods_name_their_sources(const struct choke_floods *floods);

static inline const struct choke_signature *choke_signatures_end(const struct choke_floods *floods)
{
	return floods->signatures + floods->count;
}

/* Are two packets of a flow, so many jiffies apart, of one burst? */
static inline bool choke_is_one_burst(const struct choke_floods *floods, u16 pause)
{
	return pause <= max(floods->silence / 16, 1U);
}

static inline struct choke_flow_history *choke_history(struct choke_floods *floods,
						       const struct choke_auto_bucket *cell)
{
	return &floods->histories[cell - floods->table->cells];
}

static inline u32 choke_age(const struct choke_flow_history *history)
{
	return (u32)jiffies - history->born;
}

static inline bool choke_screening_read_fields(struct choke_screening *arrival)
{
	if (!arrival->has_fields)
		arrival->has_fields = choke_packet_fields(arrival->skb, &arrival->fields);
	return arrival->has_fields;
}

/* @signature is NULL for a new flow that is held before it has one. */
static inline void choke_floods_count_drop(struct choke_floods *floods,
					   struct choke_signature *signature)
{
	if (signature)
		signature->drops++;
	floods->log->drops++;
}

/* Hosts whose flows last are seen here, as they open no new ones. */
static inline void choke_floods_note_departure(struct choke_floods *floods,
					       const struct sk_buff *skb)
{
	if (floods->learning && floods->departure_seen != (u32)jiffies) {
		floods->departure_seen = jiffies;
		choke_standing_visit(&floods->standing, skb);
	}
}

/* An idle link has no rounds in which to remove what has expired. */
static inline bool choke_signature_is_in_force(const struct choke_signature *signature, u64 now_ns)
{
	return signature->in_force && (s64)(signature->expiry_ns - now_ns) > 0;
}

/* In bytes per second. A window that stays open shows that the link is idle. */
static inline u64 choke_signature_rate(const struct choke_signature *signature,
				       const struct choke_floods *floods, u64 now_ns)
{
	return now_ns - floods->window_start_ns < NSEC_PER_SEC ? signature->rate : 0;
}

#endif
