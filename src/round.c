// SPDX-License-Identifier: GPL-2.0
/* Mode auto's rounds. At the end of each, what the link has shown sets the target,
 * and the control law the shares by which the next round's arrivals are judged.
 */

#include <choke/express.h>
#include <choke/round.h>

#define CHOKE_AUTO_MIN_TARGET	64U		/* bytes */
#define CHOKE_AUTO_MAX_TARGET	((u32)BIT(25))
#define CHOKE_AUTO_MIN_PACKETS	3		/* in the target queue */
#define CHOKE_AUTO_SLACK_PACKETS	8
#define CHOKE_AUTO_SKB_OVERHEAD	2048		/* truesize less length, roughly */

/* Floods are watched for from a queue of this many times the target. */
#define CHOKE_AUTO_SCREEN_LOAD	2

/* The target is a time, but a queue needs a few packets to keep a link busy,
 * and must outlast a batch. The controller needs room to act before the limits do.
 */
static void choke_auto_set_target(struct choke_auto *a)
{
	const struct choke_auto_link *link = &a->link;
	u32 frame = min(link->packet, a->mtu);
	u32 least = link->packet + (CHOKE_AUTO_MIN_PACKETS - 1) * frame;
	u32 fit = a->memory_limit / (link->mean_packet + CHOKE_AUTO_SKB_OVERHEAD);
	u64 room = (u64)min(a->limit, fit) * link->mean_packet;
	u64 target = choke_auto_span(link, a->target_us);

	a->interval = choke_auto_span(link, a->interval_us);
	a->time_target = clamp_t(u64, min(target, room / 8),
				 CHOKE_AUTO_MIN_TARGET, CHOKE_AUTO_MAX_TARGET);
	a->even_target = max_t(u32, a->time_target, min_t(u64, least, room / 2));
	target = a->even_target + min_t(u64, link->batch - link->batch / 4, room / 8);
	a->target = min_t(u64, target, CHOKE_AUTO_MAX_TARGET);
	a->slack = 2 * link->packet + (CHOKE_AUTO_SLACK_PACKETS - 2) * frame;
	/* Any steeper, and the bursts of TCP would meet the ceiling. Under a small limit,
	 * a burst of new flows would be dropped before the queue is full.
	 */
	a->depth_end = clamp_t(u64, max_t(u64, room - room / 4, 3 * a->slack), 6 * a->target,
			       CHOKE_AUTO_DEPTH_LOAD * a->target);
	a->slack_end = CHOKE_AUTO_SLACK_LOAD * a->target;
	a->slack_slope = div_u64((u64)a->slack << CHOKE_AUTO_SHIFT, a->slack_end);
	choke_auto_set_allowance(&a->burst, link, room - min_t(u64, room, a->depth_end));
	a->overload = CHOKE_AUTO_OVERLOAD * a->target + a->burst.allowance;
}

static void choke_auto_count_draws(struct choke_auto *a, u32 arrivals)
{
	a->mean_draws -= DIV_ROUND_UP(a->mean_draws, 8);
	if (a->draws && a->draws <= (u64)arrivals * CHOKE_AUTO_MAX_DRAWS)
		a->mean_draws += div_u64((u64)a->draws * (TC_CHOKE_FAMILY_DRAW_ONE / 8), arrivals);
	a->draws = 0;
}

/* The share of one flow, but at most an eighth of the link until the other flows
 * have stopped growing into theirs. It then rises steeply, to take what they leave.
 */
static u32 choke_aggregate_share(const struct choke_auto_class *class)
{
	u32 base = choke_auto_part(class->base, class->held_fraction);
	u32 share = choke_auto_part(class->share, class->held_fraction);
	u32 spare = base - min(base, CHOKE_AUTO_WHOLE_LINK / 16 * 13);
	u64 steep = div_u64(6ULL * spare * class->share, class->base);

	return max_t(u32, steep, min(share, CHOKE_AUTO_WHOLE_LINK / 8));
}

/* While floods are watched for, every packet is judged. */
static void choke_auto_share_with_floods(struct choke_auto *a)
{
	struct choke_floods *floods = a->floods;
	bool one_host;
	u32 i;

	a->next_uncongested = 0;
	floods->depth = a->slack + a->target;
	/* Under per_host src, a flood from one address has that host's share. */
	one_host = a->hosts && a->hosts->per_host == TC_CHOKE_FAMILY_PER_HOST_SRC &&
		   choke_floods_name_their_sources(floods);
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		floods->aggregates[i].share = one_host ? class->share :
							 choke_aggregate_share(class);
		class->held_fraction = min(class->held_fraction + class->held_fraction / 64,
					   CHOKE_AUTO_ONE);
	}
}

static void choke_auto_set_host_steps(struct choke_auto *a)
{
	u32 i;

	for (i = 0; i < a->class_count; i++)
		choke_hosts_set_step(a->hosts, i, a->classes[i].base, a->interval, a->link.packet);
}

static void choke_auto_steer_classes(struct choke_auto *a, const struct choke_auto_round *round)
{
	u32 least = choke_auto_control(a, round);

	a->policed = false;
	a->enforced = false;
	/* While every flow may have the whole link, none can run far ahead. */
	a->next_uncongested = least >= CHOKE_AUTO_WHOLE_LINK ? a->target : 0;
	if (a->screening)
		choke_auto_share_with_floods(a);
	/* A flood must find the running calls established, even on a quiet link. */
	a->uncongested = a->floods ? 0 : a->next_uncongested;
	a->limiting = least < CHOKE_AUTO_WHOLE_LINK / 2;
}

static void choke_auto_forget_floods(struct choke_auto *a)
{
	a->screening = false;
	a->drop_cache.tag = 0;
	a->screened.hold = 0;
	a->holding = false;
	if (a->floods)
		choke_floods_reset(a->floods);
}

void choke_auto_configure(struct choke_auto *a, const struct choke_config *config,
			  struct choke_auto_memory *memory)
{
	u32 i;

	a->table = &memory->table;
	a->table->absence = a->table->absence ?: CHOKE_AUTO_FIRST_RATE;
	if (!a->floods != !config->signatures) {
		choke_floods_init(&memory->floods, a->table, &memory->flood_log);
		a->floods = config->signatures ? &memory->floods : NULL;
		choke_auto_forget_floods(a);
	}
	choke_floods_configure(&memory->floods, config);
	a->ingress = config->ingress;
	a->drop_cache.tag = 0;
	a->target_us = config->target;
	a->interval_us = config->interval;
	a->burst.grace_us = min(a->burst.grace_us, a->interval_us);
	a->limit = config->limit;
	a->memory_limit = config->memory_limit;
	a->mtu = config->mtu;
	a->ecn = config->ecn;
	choke_auto_link_set_rate(&a->link, config->rate);
	a->marking = 0;
	a->class_count = choke_class_count(config);
	/* As in cake, thresholds need a rate. */
	a->diffserv = config->rate ? choke_diffserv_of(config) : NULL;
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		class->index = i;
		class->held_fraction = CHOKE_AUTO_ONE;
		class->weight = choke_class_weight(config, i);
		class->part = CHOKE_AUTO_WHOLE_LINK;
		class->sent = 0;
		class->served = 0;
		class->lag = 0;
	}
	choke_auto_set_target(a);
	choke_auto_steer_classes(a, &(struct choke_auto_round) { .queued = a->target });
}

void choke_auto_reset(struct choke_auto *a)
{
	u32 salt = a->classes[ARRAY_SIZE(a->classes) - 1].salt, i;

	choke_auto_link_init(&a->link);
	a->samples_left = CHOKE_AUTO_QUIET_SAMPLES;
	a->burst = (struct choke_auto_burst) { .grace_us = a->interval_us };
	choke_auto_set_target(a);
	choke_auto_forget_congestion(a);
	choke_auto_forget_floods(a);

	/* New salts invalidate every cell, without a walk over the table. */
	for (i = 0; i < ARRAY_SIZE(a->classes); i++) {
		struct choke_auto_class *class = &a->classes[i];

		salt += 2U * GOLDEN_RATIO_32;
		class->salt = salt;
		class->unknown = (struct choke_auto_bucket) {};
		class->served = 0;
	}
	choke_auto_steer_classes(a, &(struct choke_auto_round) {});
}

/* In bytes per second. With several classes, the lowest. */
u64 choke_auto_fair_rate(const struct choke_auto *a)
{
	u32 share = CHOKE_AUTO_WHOLE_LINK, i;

	for (i = 0; i < a->class_count; i++)
		share = min(share, a->classes[i].base);
	return mul_u64_u32_shr(a->link.rate, share, CHOKE_AUTO_SHARE_SHIFT);
}

static void choke_auto_follow_floods(struct choke_auto *a, struct choke_auto_round round,
				     u64 queued)
{
	struct choke_floods_round report = {
		.now_ns = a->link.round_start_ns,
		.rate = a->link.rate,
		.own_rate = a->link.rate,
		.span = round.span,
		.interval = a->interval,
		.packet = a->link.packet,
		.interval_us = a->interval_us,
		.congested = choke_auto_was_policed(a) ||
			     queued > CHOKE_AUTO_SCREEN_LOAD * a->target,
	};
	u32 i;

	/* With ingress, drops use up a part of the rate, and the link sends less. */
	if (a->ingress && a->link.known_rate)
		report.span = min_t(u64, div_u64(a->link.known_rate * round.us, USEC_PER_SEC),
				    CHOKE_AUTO_MAX_SPAN);
	/* With a shared rate, this queue sees only a part of a flood. */
	if (a->link.flood_rate) {
		report.rate = a->link.flood_rate;
		report.span = choke_auto_bytes(report.rate, round.us);
		report.interval = choke_auto_bytes(report.rate, a->interval_us);
	}
	a->screening = choke_floods_end_round(a->floods, &report);
	a->until_screened = clamp_t(u32, a->until_screened, 1, 2 * a->floods->stride - 1);
	a->screened.hold = 0;
	a->holding = a->screening && !a->floods->observe && choke_floods_hold_any(a->floods);

	/* A flood drives every share down until it is held. The others need not pay for that. */
	for (i = 0; i < a->class_count; i++) {
		struct choke_auto_class *class = &a->classes[i];

		if (!a->floods->onset)
			class->calm_base = class->base;
		else if (a->holding)
			class->base = max(class->base, class->calm_base);
	}
}

/* When the link slows, the times in the cells are still those of its faster clock. */
static void choke_auto_set_absence(struct choke_auto *a, u32 span)
{
	u32 absence = min_t(u64, (u64)a->interval * CHOKE_AUTO_ABSENT_INTERVALS,
			    CHOKE_AUTO_MAX_SPAN);

	a->table->absence = max(absence, a->table->absence - min(a->table->absence, span / 2));
}

__flatten void choke_auto_end_round(struct choke_auto *a, const struct sk_buff *skb, u64 queued)
{
	struct choke_auto_round round;
	u64 now_ns = ktime_get_ns();

	if (choke_auto_prolong_round(&a->link, now_ns))
		return;

	round = choke_auto_next_round(&a->link, a->even_target, a->mtu, now_ns);
	round.arrivals = CHOKE_AUTO_QUIET_SAMPLES - a->samples_left;
	a->samples_left = CHOKE_AUTO_QUIET_SAMPLES;
	round.grew = queued > a->burst.queued;
	/* A video frame that is within its allowance must not lower the shares. */
	round.queued -= min(round.queued, a->burst.allowance);
	choke_auto_follow_grace(&a->burst, &round, min_t(u64, queued, U32_MAX),
				choke_auto_was_policed(a), a->interval_us);
	a->drop_cache.tag = 0;
	if (a->marking)
		a->marking--;
	choke_auto_count_draws(a, round.arrivals);
	choke_auto_set_target(a);
	choke_auto_set_absence(a, round.span);
	/* A flow that starts after a silence need not pay for the flood before it. */
	if (round.long_idle)
		choke_auto_forget_congestion(a);
	if (a->floods) {
		choke_auto_follow_floods(a, round, queued);
		choke_floods_note_departure(a->floods, skb);
	}
	choke_auto_steer_classes(a, &round);
	if (a->hosts)
		choke_auto_set_host_steps(a);
	if (a->express)
		choke_express_end_round(a->express, a, &round);
}

/* Call after choke_auto_configure(), with NULL unless per_host is on. */
void choke_per_host_configure(struct choke_auto *a, struct choke_hosts *hosts, u32 per_host)
{
	if (hosts && hosts->per_host != per_host) {
		memset(hosts->refs, 0, sizeof(hosts->refs));
		hosts->per_host = per_host;
	}
	a->fraction = CHOKE_AUTO_ONE;
	a->hosts = hosts;
	if (hosts)
		choke_auto_set_host_steps(a);
}
