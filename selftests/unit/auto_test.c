// SPDX-License-Identifier: GPL-2.0
/* The rules of auto, packet by packet, and its arithmetic at the extremes. */

#include "../../src/auto.c"
#include "auto/headers.h"
#include "harness.h"
#include "ktap.h"

#define FLOOD	1
#define LIGHT	2

/* One RIG_PACKET_LEN at 80 Mbit/s, where the target is 50 packets. */
#define PACKET_NS	100000

static struct rig rig;
static struct choke_random dice;
static struct choke_auto *const mode = &rig.aqm.automatic;

static void start(void)
{
	rig_destroy(&rig);
	rig_configure(&rig, RIG_MODE(AUTO), RIG_END);
}

static void send_one(void)
{
	shim_now_ns += PACKET_NS;
	if (rig_len(&rig))
		rig_send(&rig);
}

/* Each of @floods flows offers the whole link. */
static void flood(u32 floods, u32 packet_times)
{
	u32 i;

	while (packet_times--) {
		for (i = 0; i < floods; i++)
			rig_offer(&rig, FLOOD + 100 * i, 0);
		send_one();
	}
}

static void push_to_ceiling(u32 flow, u32 class)
{
	u32 refusals = 0;

	while (refusals < 3)
		refusals = rig_offer(&rig, flow, class) == CHOKE_ADMIT ? 0 : refusals + 1;
}

static void an_uncongested_link_loses_nothing(void)
{
	u32 burst, i;

	start();
	for (burst = 0; burst < 200; burst++) {
		for (i = 0; i < 45; i++)
			expect_equal(rig_offer(&rig, burst % 3, 0), CHOKE_ADMIT);
		for (i = 0; i < 60; i++)
			send_one();
	}
	expect_equal(choke_auto_draws(mode), 0);
}

static void the_fair_rate_is_what_each_flood_gets(void)
{
	start();
	flood(4, 60000);
	expect_near(choke_auto_fair_rate(mode), 2500000, 50000);
	expect_near(rig_len(&rig), 50, 5);
}

/* Or the queue of a new flood would end the slow start of flows far under their share. */
static void a_long_queue_brings_no_warning_on_a_small_burst(void)
{
	const struct choke_auto_class *class = &mode->classes[0];
	const u32 room = 360000;

	start();
	flood(1, 20000);
	expect(!choke_auto_warning_due(class, room / 40, room, 12 * mode->target));
	expect(choke_auto_warning_due(class, room / 30, room, 12 * mode->target));
	expect(!choke_auto_warning_due(class, room / 5, room, mode->target));
}

/* The queue at the first drop of a flow that sends a hundredth more than the link, evenly. */
static u32 queue_at_first_warning(u8 protocol)
{
	static u8 ip[SIM_HEADERS_LEN];
	u32 i;

	start();
	write_headers(&(struct sim_headers) { protocol }, false, 0, FLOOD, RIG_PACKET_LEN, ip);
	for (i = 1; ; i++) {
		struct choke_arrival arrival = rig_arrival(&rig, FLOOD, 0, RIG_PACKET_LEN);

		arrival.skb->ip = ip;
		arrival.skb->ip_len = sizeof(ip);
		if (rig_decide(&rig, &arrival) != CHOKE_ADMIT) {
			free(arrival.skb);
			return rig_len(&rig);
		}
		rig_admit(&rig, &arrival);
		if (i % 100)
			send_one();
	}
}

/* The link never sends two packets between two of its own, as in a burst. Chance puts a
 * warning off for about as long as the queue takes to grow by one packet.
 */
static void a_paced_flow_of_datagrams_is_warned_as_soon_as_tcp(void)
{
	expect_near(queue_at_first_warning(IPPROTO_UDP), queue_at_first_warning(IPPROTO_TCP), 10);
}

static void an_empty_queue_admits_anything(void)
{
	u32 i;

	start();
	flood(4, 30000);
	for (i = 0; i < 10000; i++) {
		rig_clear(&rig);
		expect_equal(rig_offer(&rig, FLOOD, 0), CHOKE_ADMIT);
	}
	expect_equal(rig_offer(&rig, FLOOD, 0), CHOKE_DROP_OVER_SHARE);
}

/* A flood among light flows, at a load that keeps changing. Returns a digest of
 * the verdicts.
 */
static u64 play_flood(bool with_cache, u32 *cached)
{
	u32 load = 0, i, n;
	u64 digest = 0;

	start();
	/* Sampling skips cached drops, and so would draw other random numbers. */
	rig_configure(&rig, RIG(SIGNATURES, 0), RIG_END);
	choke_random_seed(&dice, rig_seed(1));
	for (i = 0; i < 100000; i++) {
		if (i % 2000 == 0)
			load = 2 + choke_random_below(&dice, 12);
		for (n = choke_random_below(&dice, load); n; n--) {
			u32 flow = choke_random_below(&dice, 32);

			if (!with_cache)
				mode->drop_cache.tag = 0;
			*cached += mode->drop_cache.tag && flow >= 8;
			digest = 3 * digest + rig_offer(&rig, flow < 8 ? LIGHT + flow : FLOOD, 0);
		}
		send_one();
	}
	return digest;
}

static void the_drop_cache_changes_no_verdict(void)
{
	u32 cached = 0;

	expect(play_flood(true, &cached) == play_flood(false, &cached));
	expect(cached > 100000);
}

static void draws_evict_only_the_flood_and_only_from_a_long_queue(void)
{
	u32 light = 0, i;
	u64 victims;

	start();
	flood(4, 30000);
	victims = rig.verdicts[CHOKE_DROP_VICTIM];
	flood(4, 1000);
	expect_equal(rig.verdicts[CHOKE_DROP_VICTIM], victims);

	rig_fill(&rig, LIGHT, 0, 300);
	for (i = 0; i < 1000; i++)
		rig_offer(&rig, FLOOD, 0);
	expect(rig.verdicts[CHOKE_DROP_VICTIM] > victims);
	for (i = 0; rig_len(&rig); i++) {
		shim_now_ns += PACKET_NS;
		light += rig_send(&rig).flow == LIGHT;
		expect(i < 50 || choke_auto_draws(mode) > 0);
	}
	expect_equal(light, 300);
}

/* The packets that a flow loses to draws for each one that is dropped. It has half of the
 * queue's bytes, in packets of @len, and a rival the other half.
 */
static double victims_per_drop(u32 len, u32 rival_len)
{
	const u32 bytes = 10 * max(len, rival_len), trials = 20000;
	struct choke_arrival arrival;
	u32 i;

	start();
	mode->slack_end = bytes;
	mode->link.packet = max(len, rival_len);
	rig_fill_sized(&rig, LIGHT, 0, bytes / rival_len, rival_len);
	for (i = 0; i < trials; i++) {
		while (rig.queue.bytes < 2 * bytes)
			rig_fill_sized(&rig, FLOOD, 0, 1, len);
		arrival = rig_arrival(&rig, FLOOD, 0, len);
		choke_tag_arrival(&rig.queue, &arrival);
		choke_auto_take_back(mode, &rig.queue, &arrival);
		free(arrival.skb);
		rig_free_victims(&rig);
	}
	return (double)rig.verdicts[CHOKE_DROP_VICTIM] / trials;
}

static void gso_packets_lose_as_much_to_draws_as_frames(void)
{
	const u32 frame = ETH_FRAME_LEN, whole = 43 * frame;

	expect_near(victims_per_drop(frame, frame), 0.5, 0.04);
	expect_near(victims_per_drop(whole, whole), 0.5, 0.04);
	expect_near(victims_per_drop(whole, frame), 0.5, 0.04);
	expect_near(victims_per_drop(frame, whole), 0.5, 0.04);
	expect_near(victims_per_drop(8 * whole, frame), 0.5, 0.04);
	/* Beside ACKs, a large packet counts for its frames. */
	expect_near(victims_per_drop(whole, 66), 66.0 / frame, 0.01);
	expect_near(victims_per_drop(6 * frame, 66), 66.0 / frame, 0.01);
	/* Nine in ten of the queue's packets. */
	expect_near(victims_per_drop(100, 900), 0.9, 0.04);
}

/* Due at a quarter of the room left, over the square of the load up to 3. */
static void a_long_queue_speeds_up_warnings_only_so_far(void)
{
	const u32 setpoint = 50000, room = 360000;
	const struct choke_auto_class class = { .pressure_scale = U32_MAX / setpoint };

	expect(!choke_auto_warning_due(&class, 88000, room, setpoint));
	expect(choke_auto_warning_due(&class, 92000, room, setpoint));
	expect(!choke_auto_warning_due(&class, 9900, room, 30 * setpoint));
	expect(choke_auto_warning_due(&class, 10100, room, 30 * setpoint));
}

/* Senders that timed out together come back in the same tick of their timers. */
static void newcomers_may_arrive_together(void)
{
	u32 admitted = 0, i;

	start();
	flood(200, 30000);
	for (i = 0; i < 100; i++)
		admitted += rig_offer(&rig, LIGHT + 100 * i, 0) == CHOKE_ADMIT;
	expect(admitted >= 99);	/* one may be a warning */
}

static void a_stalled_link_bounds_the_queue(void)
{
	u32 flow;

	start();
	flood(4, 30000);
	for (flow = 1000; flow < 50000; flow++)
		rig_offer(&rig, flow, 0);
	flood(4, 1);
	expect(rig_len(&rig) <= 32 * 50);
}

static void a_queue_far_too_long_is_cut_back(void)
{
	u32 i;

	start();
	flood(4, 30000);
	rig_fill(&rig, LIGHT, 0, 5000);
	for (i = 0; i < 5000; i++)
		expect_equal(rig_offer(&rig, 1000 + i, 0), CHOKE_DROP_OVERLOAD);
	expect_near(rig_len(&rig), 32 * 50, 10);
}

static void time_after_the_last_eviction_is_idle(void)
{
	u64 rate;

	start();
	flood(4, 30000);
	rate = mode->link.rate;
	rig_clear(&rig);
	expect_equal(rig_offer_sized(&rig, LIGHT, 0, SZ_1M), CHOKE_ADMIT);
	expect_equal(rig_offer_sized(&rig, LIGHT, 0, SZ_1M), CHOKE_DROP_OVER_SHARE);
	expect_equal(rig_len(&rig), 0);

	shim_now_ns += 60ULL * NSEC_PER_SEC;
	flood(2, 51);
	expect_near(mode->link.rate, rate, rate / 20);
}

static void one_key_in_two_classes_is_two_flows(void)
{
	static const u32 weights[] = { 1, 1 };

	start();
	rig_set_weights(&rig, weights, ARRAY_SIZE(weights));
	rig_configure(&rig, RIG_END);
	flood(4, 30000);
	push_to_ceiling(FLOOD, 0);
	expect_equal(rig_offer(&rig, FLOOD, 1), CHOKE_ADMIT);
}

static void change_keeps_the_history_and_reset_forgets_it(void)
{
	u32 resets;

	start();
	flood(4, 30000);
	push_to_ceiling(FLOOD, 0);
	rig_configure(&rig, RIG(LIMIT, 5000), RIG_END);
	expect_equal(rig_offer(&rig, FLOOD, 0), CHOKE_DROP_OVER_SHARE);

	for (resets = 0; resets < 20; resets++) {
		push_to_ceiling(FLOOD, 0);
		choke_aqm_reset(&rig.aqm);
		rig_clear(&rig);
		rig_fill(&rig, LIGHT, 0, 100);
		expect_equal(rig_offer(&rig, FLOOD, 0), CHOKE_ADMIT);
		expect_equal(rig_offer(&rig, FLOOD, 0), CHOKE_ADMIT);
	}
}

/* A step back would read as an age of 4 GiB, and forgive every debt. */
static void change_leaves_the_fair_clock_alone(void)
{
	u32 before, i;

	start();
	flood(4, 30000);
	for (i = 0; i < 200; i++) {
		flood(i % 8, 7);
		before = choke_auto_fair_time(mode->classes, &mode->link);
		rig_configure(&rig, RIG_END);
		expect_equal(choke_auto_fair_time(mode->classes, &mode->link), before);
	}
}

/* Among 2,000 packets of the flows @first to @first + 999 */
static u32 count_misses(u32 first, u32 *time)
{
	struct sk_buff skb = {};
	u32 misses = 0, i;

	for (i = 0; i < 2000; i++) {
		struct choke_auto_bucket *cell;
		u32 tag;

		skb.flow = first + choke_random_below(&dice, 1000);
		tag = choke_flow_tag(&rig.queue.key, &skb);
		misses += !choke_auto_find(&rig.memory->table, tag, ++*time, &cell);
		cell->tag = tag;
		cell->link_time = *time;
	}
	return misses;
}

/* Under a rare key some flows have a cell too few between them, and one at a time is
 * without. So the bound is one flow in each thousand, on average.
 */
static void a_thousand_flows_settle_into_cells_of_their_own(void)
{
	u32 time = 0, misses = 0, first, pass;

	for (first = 0; first < 20000; first += 1000) {
		start();
		for (pass = 0; pass < 80; pass++)
			count_misses(first, &time);
		misses += count_misses(first, &time);
	}
	expect(misses <= 20 * 2000 / 1000);
}

/* One of the bounds half of the time, else anything between on a log scale. */
static u32 extreme(u32 least, u32 most)
{
	u32 choice = choke_random_below(&dice, 4);

	if (choice < 2)
		return choice ? most : least;
	return least * pow((double)most / least, choke_random(&dice) / 0x1p32);
}

static void configure_extremes(void)
{
	u32 weights[TC_CHOKE_FAMILY_MAX_CLASSES], i;

	for (i = 0; i < ARRAY_SIZE(weights); i++)
		weights[i] = extreme(1, TC_CHOKE_FAMILY_MAX_WEIGHT);
	rig_set_weights(&rig, weights, extreme(1, ARRAY_SIZE(weights)));
	rig.config.mtu = extreme(1, CHOKE_MAX_MTU);
	rig_configure(&rig, RIG(LIMIT, max(extreme(1, 30000), rig_len(&rig))),
		      RIG(MEMORY_LIMIT, extreme(4096, U32_MAX)),
		      RIG(TARGET, extreme(1, 10 * USEC_PER_SEC)),
		      RIG(INTERVAL, extreme(1, 10 * USEC_PER_SEC)), RIG_END);
}

static void expect_sane_state(void)
{
	u32 i;

	expect(choke_auto_fair_rate(mode) <= CHOKE_AUTO_MAX_RATE);
	expect(choke_auto_draws(mode) <= CHOKE_AUTO_MAX_DRAWS * TC_CHOKE_FAMILY_DRAW_ONE);
	expect((mode->overload - mode->burst.allowance) / 32 == mode->target);
	expect(mode->burst.grace_us <= mode->interval_us);
	expect(mode->link.batch <= CHOKE_AUTO_MAX_BATCH);
	expect(mode->headroom.amount <= CHOKE_AUTO_BURST_HEADROOM);
	for (i = 0; i < mode->class_count; i++) {
		const struct choke_auto_class *class = &mode->classes[i];

		expect(class->share >= CHOKE_AUTO_MIN_SHARE);
		expect(class->share <= CHOKE_AUTO_MAX_SHARE);
		expect(class->unknown_share <= max(CHOKE_AUTO_WHOLE_LINK / 2, class->share));
		expect(class->served < 1ULL << 35);
	}
	for (i = 0; i < CHOKE_AUTO_CELLS; i++) {
		const struct choke_auto_bucket *cell = &rig.memory->table.cells[i];

		expect(cell->level <= S32_MAX && cell->rise <= (s32)cell->level);
	}
}

/* UBSan watches the signed arithmetic and the divisions. */
static void no_setting_or_traffic_overflows(void)
{
	u32 phase, i;

	start();
	choke_random_seed(&dice, rig_seed(1));
	for (phase = 0; phase < 600; phase++) {
		u32 longest = extreme(1, S32_MAX), flows = extreme(1, 10000);
		u32 gap = extreme(1, U32_MAX) - 1, per_departure = extreme(1, 20);

		if (phase % 3 == 0)
			configure_extremes();
		shim_now_ns += (u64)extreme(1, U32_MAX) << 30;
		for (i = 0; i < 2000; i++) {
			rig_offer_sized(&rig, choke_random_below(&dice, flows),
					choke_random_below(&dice, rig.config.classes),
					longest >> choke_random_below(&dice, 2));
			if (i % per_departure || !rig_len(&rig))
				continue;
			shim_now_ns += gap;
			rig_send(&rig);
		}
		expect_sane_state();
	}

	/* Whatever state that left, ordinary traffic must bring it back. The memory
	 * of megabyte packets alone takes some 6 s to fade.
	 */
	rig_clear(&rig);
	rig.config = (struct choke_config) {};
	rig_configure(&rig, RIG_MODE(AUTO), RIG_END);
	flood(4, 160000);
	expect_near(choke_auto_fair_rate(mode), 2500000, 50000);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(an_uncongested_link_loses_nothing),
		KTAP_TEST(the_fair_rate_is_what_each_flood_gets),
		KTAP_TEST(a_long_queue_brings_no_warning_on_a_small_burst),
		KTAP_TEST(a_paced_flow_of_datagrams_is_warned_as_soon_as_tcp),
		KTAP_TEST(an_empty_queue_admits_anything),
		KTAP_TEST(the_drop_cache_changes_no_verdict),
		KTAP_TEST(draws_evict_only_the_flood_and_only_from_a_long_queue),
		KTAP_TEST(gso_packets_lose_as_much_to_draws_as_frames),
		KTAP_TEST(a_long_queue_speeds_up_warnings_only_so_far),
		KTAP_TEST(newcomers_may_arrive_together),
		KTAP_TEST(a_stalled_link_bounds_the_queue),
		KTAP_TEST(a_queue_far_too_long_is_cut_back),
		KTAP_TEST(time_after_the_last_eviction_is_idle),
		KTAP_TEST(one_key_in_two_classes_is_two_flows),
		KTAP_TEST(change_keeps_the_history_and_reset_forgets_it),
		KTAP_TEST(change_leaves_the_fair_clock_alone),
		KTAP_TEST(a_thousand_flows_settle_into_cells_of_their_own),
		KTAP_TEST(no_setting_or_traffic_overflows),
	};
	int status = ktap_run(tests, ARRAY_SIZE(tests));

	rig_destroy(&rig);
	return status;
}
