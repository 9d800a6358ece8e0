// SPDX-License-Identifier: GPL-2.0
/* Floods of many flows: finding what their packets have in common, and holding them.
 *
 * Headers cannot tell a room full of calls from as many streams of junk. Load can:
 * honest senders do not go on offering far more than the link. So there is no
 * verdict. The part of an aggregate's packets that is held rises with its load, from
 * none at the knee to all at a quarter more, and held packets share one flow's rate.
 *
 * Load is what senders insist on. A packet counts if its flow is new or is losing
 * packets, a flow counts for at most a quarter of the link, and an aggregate whose
 * flows pause after a drop counts for less.
 *
 * The aggregates are the signatures, and the new flows that match none. When what
 * matches none is over the knee, it is sampled and its clusters become signatures.
 */

#include <choke/control.h>
#include <choke/floods.h>

/* A period is the interval, but long enough on a slow link to average over. */
#define PERIOD_PACKETS		32
#define WINDOWS_PER_PERIOD	8
#define YOUNG_INTERVALS		10
#define YOUNG_PERIODS		4	/* at least */
#define SETTLE_PERIODS		10	/* in which the period follows the link's rate */
#define PEAK_PERIODS		32

/* A flow's first periods count in full, or a sender could escape by changing its port
 * now and then.
 */
#define FLOW_BURST_PERIODS	5

/* Enough to measure a window by. */
#define SCREENED_PER_WINDOW	128
#define GRAINS_PER_WINDOW	32
#define MAX_STRIDE		16

#define MAX_SILENCE		(60 * HZ)

/* With ingress the line upstream clips a flood to little over the rate. */
#define INGRESS_THRESHOLD	(CHOKE_LOAD_ONE * 7 / 8)

#define MAX_SYN_LEN		160

/* A flow must have sent since it was young, or short ones that have ended would crowd the table. */
static bool is_established(struct choke_floods *floods, const struct choke_auto_bucket *cell,
			   u32 link_time)
{
	const struct choke_flow_history *history = choke_history(floods, cell);
	u32 quiet = link_time - cell->link_time, age = choke_age(history);

	return cell->tag & 1 && quiet < floods->table->absence && age > floods->young &&
	       !history->held && quiet < (u64)(age - floods->young) * floods->jiffy_span;
}

/* The cell that is overwritten to free @cell: itself, or the one that its established flow
 * would move to. NULL if that holds an established flow too.
 */
static struct choke_auto_bucket *find_victim(struct choke_floods *floods,
					     struct choke_auto_bucket *cell, u32 link_time)
{
	if (!is_established(floods, cell, link_time))
		return cell;

	cell = choke_auto_other_cell(floods->table, cell->tag, cell);
	return is_established(floods, cell, link_time) ? NULL : cell;
}

/* Free @cell or the other one of @tag, whichever has the staler victim. Or two new flows
 * could push an established one into each other's cells in turn, and escape their shares.
 */
static struct choke_auto_bucket *make_room(struct choke_floods *floods,
					   struct choke_auto_bucket *cell, u32 tag, u32 link_time)
{
	struct choke_auto_bucket *victim = find_victim(floods, cell, link_time);
	struct choke_auto_bucket *other, *other_victim;

	if (victim == cell)
		return cell;
	/* Or two new flows could take one cell from each other for ever. A flow must ask
	 * twice, which a forged one does not.
	 */
	if (!victim && floods->may_displace && choke_find_member(floods, tag, 0)) {
		floods->may_displace = false;
		return cell;
	}

	other = choke_auto_other_cell(floods->table, tag, cell);
	other_victim = find_victim(floods, other, link_time);
	if (other_victim && (!victim || choke_auto_is_staler(other_victim, victim, link_time))) {
		cell = other;
		victim = other_victim;
	}
	if (!victim)
		return NULL;

	*victim = *cell;
	*choke_history(floods, victim) = *choke_history(floods, cell);
	return cell;
}

/* Find the new flow @tag a place: the @cell that choke_auto_find() chose, or its
 * other one. Returns NULL if an established flow would lose its history.
 */
struct choke_auto_bucket *choke_floods_claim_cell(struct choke_floods *floods,
						  struct choke_auto_bucket *cell,
						  const struct sk_buff *skb, u32 tag, u32 link_time)
{
	struct choke_fields fields;
	u32 now = jiffies;

	if (floods->learning && choke_standing_has_time(&floods->standing, now))
		choke_standing_visit(&floods->standing, skb);

	cell = make_room(floods, cell, tag, link_time);
	if (!cell)
		return NULL;

	*choke_history(floods, cell) = (struct choke_flow_history) {
		.born = now,
		.due = link_time,
		.seen = now,
		.opened = qdisc_pkt_len(skb) <= MAX_SYN_LEN &&
			  choke_packet_fields_inline(skb, &fields) && fields.flags & CHOKE_TCP_SYN,
	};
	return cell;
}

/* Trusted sources are told apart once their load might be taken for a flood, and then
 * for as long as it lasts. Until then trust costs nothing.
 */
static void choose_vetting(struct choke_floods *floods)
{
	floods->vetting = floods->trust && (floods->count || floods->sampling ||
					    floods->trusted.slow >= floods->threshold / 4);
}

static void close_window(struct choke_floods *floods, u64 now_ns)
{
	struct choke_meter *new_flows = &floods->new_flows;
	u32 flood = choke_review_signatures(floods, now_ns);

	choke_meter_update(&floods->all_flows, floods->window_span, floods->period, 1,
			   floods->knee);
	choke_meter_update(new_flows, floods->window_span, floods->period, 1, floods->knee);
	/* Beside a flood, new flows may be its next vector, and are held until that is found. */
	new_flows->peak = max(flood, choke_follow(new_flows->peak, 0, floods->window_span,
						  (u64)floods->period * PEAK_PERIODS));
	new_flows->hold =
		choke_hold_at(floods->knee, min(new_flows->peak, choke_meter_load(new_flows)));
	choke_search_choose(floods);
	if (floods->trust)
		choke_meter_update(&floods->trusted, floods->window_span, floods->period, 1,
				   floods->knee);
	choose_vetting(floods);
	floods->learning = new_flows->fast < floods->threshold && !floods->log->undecided_ns &&
			   !choke_flood_log_is_ongoing(floods->log, now_ns);
}

/* An onset lasts from when new flows begin to fill the queue until that has had time
 * to drain, but not for as long as they may go on doing so.
 */
static void follow_onset(struct choke_floods *floods)
{
	u32 now = jiffies;

	if (floods->new_flows.fast > floods->knee ||
	    floods->new_flows.bytes > 2 * floods->window_span + floods->period / WINDOWS_PER_PERIOD)
		floods->overloaded = now;
	if (now - floods->overloaded > 2 * floods->silence)
		floods->calm = now;
	floods->onset = floods->calm != now && now - floods->calm < floods->young / 2;
	floods->may_displace = !floods->onset && !choke_floods_hold_any(floods);
}

static void set_times(struct choke_floods *floods, const struct choke_floods_round *round)
{
	u32 period = max(round->interval, PERIOD_PACKETS * round->packet);

	/* A measured rate is noisy, and each change is a step in every heavy flow's count. */
	if (period / 2 < floods->period && period > floods->period / 2)
		period = choke_follow(floods->period, period, floods->window_span,
				      (u64)floods->period * SETTLE_PERIODS);
	floods->period = period;
	floods->grain = min_t(u32, period / (WINDOWS_PER_PERIOD * GRAINS_PER_WINDOW), SZ_128K);
	floods->max_debt = min_t(u64, (u64)period * FLOW_BURST_PERIODS * CHOKE_FEW_FLOWS,
				 CHOKE_AUTO_MAX_SPAN);
	floods->interval = max_t(u32, usecs_to_jiffies(round->interval_us), HZ / 10);
	floods->silence = min_t(u64, div64_u64((u64)period * HZ, round->rate + 1), MAX_SILENCE);
	floods->jiffy_span = min_t(u64, div_u64(round->own_rate, HZ) + 1, U32_MAX);
	floods->young = max(YOUNG_INTERVALS * floods->interval, YOUNG_PERIODS * floods->silence);
}

/* Far from holding anything, a fast link needs only a sample of its arrivals. An onset
 * needs them all. So do the losses of many established flows, and the pauses of a
 * signature that has much load.
 */
static u32 choose_stride(const struct choke_floods *floods, u32 packet)
{
	const struct choke_signature *signature;

	if (floods->onset || floods->new_flows.hold ||
	    floods->all_flows.slow >= floods->new_flows.slow + floods->threshold / 3)
		return 1;
	for (signature = floods->signatures; signature < choke_signatures_end(floods); signature++)
		if (signature->meter.hold ||
		    choke_meter_load(&signature->meter) >= floods->threshold / 2)
			return 1;
	return clamp_t(u32, floods->period / (WINDOWS_PER_PERIOD * SCREENED_PER_WINDOW) / packet, 1,
		       MAX_STRIDE);
}

/* Returns whether arrivals must be screened in the next round. */
bool choke_floods_end_round(struct choke_floods *floods, const struct choke_floods_round *round)
{
	struct choke_signature *signature;

	if (!floods->window_start_ns)
		floods->started = jiffies;
	follow_onset(floods);
	floods->window_span = min_t(u64, floods->window_span + round->span, CHOKE_AUTO_MAX_SPAN);
	/* Until packets have had to wait, the link's rate is only a guess. So time counts too. */
	if (floods->window_span > floods->period / WINDOWS_PER_PERIOD ||
	    (floods->window_span > PERIOD_PACKETS / WINDOWS_PER_PERIOD * round->packet &&
	     round->now_ns - floods->window_start_ns >
	     (u64)round->interval_us * NSEC_PER_USEC / WINDOWS_PER_PERIOD)) {
		set_times(floods, round);
		close_window(floods, round->now_ns);
		floods->window_start_ns = round->now_ns;
		floods->window_span = 0;
	}

	if (!round->congested && !floods->count && !floods->sampling &&
	    floods->new_flows.fast < floods->threshold / 2)
		return false;

	floods->oldest = floods->young;
	for (signature = floods->signatures; signature < choke_signatures_end(floods); signature++)
		floods->oldest = max_t(u32, floods->oldest, jiffies + HZ - signature->born);
	floods->stride = choose_stride(floods, round->packet);
	return true;
}

bool choke_floods_hold_any(const struct choke_floods *floods)
{
	const struct choke_signature *signature;

	for (signature = floods->signatures; signature < choke_signatures_end(floods); signature++)
		if (signature->meter.hold)
			return true;
	return floods->new_flows.hold;
}

bool choke_floods_name_their_sources(const struct choke_floods *floods)
{
	const struct choke_signature *signature;

	for (signature = floods->signatures; signature < choke_signatures_end(floods); signature++)
		if (signature->meter.hold && !signature->pattern.mask.src[CHOKE_ADDRESS_LEN - 1])
			return false;
	return !floods->new_flows.hold;
}

void choke_floods_reset(struct choke_floods *floods)
{
	floods->count = 0;
	floods->search.count = 0;
	floods->sampling = false;
	floods->new_flows = (struct choke_meter) {};
	floods->all_flows = (struct choke_meter) {};
	floods->trusted = (struct choke_meter) {};
}

void choke_floods_configure(struct choke_floods *floods, const struct choke_config *config)
{
	floods->knee = config->flood_load;
	floods->threshold = config->ingress ? min_t(u32, floods->knee, INGRESS_THRESHOLD) :
					      floods->knee;
	floods->observe = config->observe;
	floods->trust = config->trust;
	floods->mixed_flows = config->trust && (config->key == TC_CHOKE_FAMILY_KEY_DSTHOST ||
						config->key == TC_CHOKE_FAMILY_KEY_NONE);
	choose_vetting(floods);
}

/* The flows that are in the table already count as new. */
void choke_floods_init(struct choke_floods *floods, struct choke_auto_table *table,
		       struct choke_flood_log *log)
{
	u32 i;

	memset(floods, 0, sizeof(*floods));
	floods->table = table;
	floods->log = log;
	floods->stride = 1;
	floods->learning = true;
	get_random_bytes(&floods->standing.key, sizeof(floods->standing.key));
	floods->young = HZ;
	floods->oldest = HZ;
	floods->overloaded = jiffies - HZ;
	for (i = 0; i < CHOKE_AUTO_CELLS; i++)
		floods->histories[i].born = jiffies;
}
