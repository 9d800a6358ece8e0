// SPDX-License-Identifier: GPL-2.0
/* Mode auto in closed loop with simulated senders, up to rates that no VM
 * reaches. selftests/net/auto.sh repeats the main cases with real TCP.
 */

#include "auto/sim.h"
#include "ktap.h"

static struct sim_result seen;
static const struct sim_group_result *const group = seen.groups;

static void expect_short_queue(void)
{
	expect(seen.median <= 7 * MS);
	expect(seen.p99 <= 20 * MS);
	expect(seen.utilisation >= 0.97);
	expect_equal(seen.overflows, 0);
}

static void a_flood_gets_its_share(void)
{
	seen = sim_run(SCENARIO(50 * MBIT, 20 * MS, 2, 10,
				.groups = { TCP(4), UDP(1, 100 * MBIT) }));
	expect_near(group[1].share, 0.2, 0.02);
	expect(group[0].loss < 0.01);
	expect_near(seen.fair_rate, 10 * MBIT, 2 * MBIT);
	expect_short_queue();
}

static void a_long_path_keeps_its_share(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 80 * MS, 4, 24,
				.groups = { TCP(4), UDP(1, 40 * MBIT) }));
	expect(group[1].share <= 1.25 * 0.2);
	expect_short_queue();
}

static void a_slow_link_queues_a_few_packets(void)
{
	seen = sim_run(SCENARIO(256 * KBIT, 50 * MS, 30, 200,
				.groups = { TCP(3), UDP(1, 512 * KBIT) }));
	expect_near(group[1].share, 0.25, 0.03);
	expect(seen.median <= 4 * 1514 * 8 / (256 * KBIT));
}

/* The queue leaves out the packet that is being sent. */
static void slow_links_settle_within_two_seconds(void)
{
	double rate;
	int flows;

	for (rate = 256 * KBIT; rate <= 2048 * KBIT; rate *= 2) {
		for (flows = 1; flows <= 4; flows *= 2) {
			seen = sim_run(SCENARIO(rate, 40 * MS, 2, 12, .groups = { TCP(flows) }));
			expect(seen.median <= (1.3 * 3 - 0.5) * 1514 * 8 / rate);
			expect(seen.utilisation >= 0.93);
		}
	}
}

/* ACKs wait behind the uploads and leave in bunches, so the downloads send bursts. */
static void downloads_survive_a_loaded_uplink(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 4, 24, .reverse_rate = 2 * MBIT,
				.groups = { TCP(4), TCP(4, .reverse = true) }));
	expect(group[0].share >= 0.85);
	expect(group[1].share >= 0.7);
}

/* They start together, and those whose first packets are lost retry together. */
static void a_crowd_that_lives_on_time_outs_shares_evenly(void)
{
	int flows;

	for (flows = 100; flows <= 200; flows += 100) {
		seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 4, 14, .groups = { TCP(flows) }));
		expect(group[0].jain >= 0.95);
	}
}

static void a_lone_flow_fills_a_long_path(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 100 * MS, 5, 60, .groups = { TCP(1) }));
	expect(seen.utilisation >= 0.94);
	expect(seen.median <= 7 * MS);
}

static void a_crowd_shares_evenly_and_spares_light_flows(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 4, 24, .groups = {
		TCP(200), { .kind = SIM_POISSON, .flows = 10, .rate = 45 * KBIT } }));
	expect(group[0].jain >= 0.97);
	expect(group[1].loss < 0.01);
	expect_short_queue();
}

static void ecn_spares_tcp_and_buys_a_flood_nothing(void)
{
	struct sim_scenario *scenario = SCENARIO(50 * MBIT, 20 * MS, 3, 10, .groups = {
		TCP(4, .ect = true), UDP(1, 50 * MBIT), UDP(1, 50 * MBIT, .ect = true) });

	seen = sim_run(scenario);
	expect(group[0].marks > 0 && group[0].loss < 0.0001);
	expect_near(group[2].share, group[1].share, 0.002);

	scenario->noecn = true;
	seen = sim_run(scenario);
	expect(group[0].marks == 0 && group[2].marks == 0 && group[0].loss > 0.0001);
}

static void ecn_spares_flows_with_small_windows(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 4, 14, .groups = { TCP(16, .ect = true) }));
	expect(group[0].loss < 0.001);
}

static void no_light_flow_pays_for_a_collision(void)
{
	seen = sim_run(SCENARIO(50 * MBIT, 20 * MS, 3, 8,
				.groups = { UDP(1000, 20 * KBIT), UDP(10, 10 * MBIT) }));
	expect_equal(group[0].worst_loss, 0);
	expect(group[1].most <= 1.1 * group[1].least);
	expect_short_queue();
}

static void classes_follow_weights_whatever_their_flows(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 4, 14, .weights = { 1, 2, 3 }, .groups = {
		UDP(5, 10 * MBIT), TCP(20, .class = 1), TCP(1, .class = 2) }));
	expect_near(group[0].share, 1 / 6.0, 0.03);
	expect_near(group[1].share, 2 / 6.0, 0.03);
	expect_near(group[2].share, 3 / 6.0, 0.03);
	expect(seen.median <= 10 * MS);
}

/* A lone flow loses whenever the shares swing, and does not win it back. */
static void class_shares_do_not_swing(void)
{
	u64 seed;

	for (seed = 1; seed <= 10; seed++) {
		seen = sim_run(SCENARIO(10 * MBIT, 20 * MS, 4, 9, .seed = seed,
					.weights = { 1, 2, 3 }, .groups = {
			UDP(5, 2 * MBIT), TCP(8, .class = 1), TCP(1, .class = 2) }));
		expect_near(group[2].share, 3 / 6.0, 0.01);
	}
}

static void unused_weight_goes_to_the_others(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 4, 14, .weights = { 1, 3, 65535, 9 },
				.groups = { TCP(8), TCP(2, .class = 1),
					    UDP(1, 4 * MBIT, .class = 2) }));
	expect_near(group[0].share, 0.2, 0.03);
	expect_near(group[1].share, 0.6, 0.03);
	expect_equal(group[2].loss, 0);
}

static void shares_are_in_bytes(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 4, 20, .groups = {
		UDP(1, 8 * MBIT, .len = 64), UDP(1, 20 * MBIT, .len = 9000),
		UDP(1, 40 * MBIT, .len = 65536), TCP(2) }));
	expect_near(group[0].share, 0.2, 0.03);
	expect_near(group[1].share, 0.2, 0.03);
	expect_near(group[2].share, 0.2, 0.03);
}

static void expect_recovered(void)
{
	expect(seen.median <= 10 * MS);
	expect(seen.p99 <= 20 * MS);
	expect(seen.utilisation >= 0.97);
}

/* Each change comes at 4 s, and is judged from 2 s later. */
static void delay_recovers_from_every_change(void)
{
	seen = sim_run(SCENARIO(100 * MBIT, 20 * MS, 6, 7, .change_at = 4, .new_rate = 10 * MBIT,
				.groups = { TCP(4), UDP(1, 100 * MBIT) }));
	expect_recovered();
	seen = sim_run(SCENARIO(10 * MBIT, 20 * MS, 6, 7, .change_at = 4, .new_rate = 100 * MBIT,
				.groups = { TCP(4), UDP(1, 100 * MBIT) }));
	expect_recovered();
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 6, 7,
				.groups = { TCP(4), UDP(50, 2 * MBIT, .start = 4) }));
	expect_recovered();
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 6, 7,
				.groups = { TCP(4), UDP(50, 2 * MBIT, .stop = 4) }));
	expect_recovered();
}

/* A fair share for TCP is 7.4%. */
static void tcp_is_not_locked_out_when_the_share_collapses(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 5, 6,
				.groups = { TCP(4), UDP(50, 2 * MBIT, .start = 4) }));
	expect(group[0].share >= 0.03);
}

/* Tenfold in half a second; the integral gain alone would only double it. */
static void the_share_rises_fast_when_floods_stop(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 4, 4.5,
				.groups = { UDP(2, 20 * MBIT), UDP(100, MBIT, .stop = 4) }));
	expect(seen.fair_rate >= 10 * 20 * MBIT / 102);
}

/* The flood gets whatever they leave by backing off together. */
static void like_flows_on_a_long_path_back_off_apart(void)
{
	seen = sim_run(SCENARIO(100 * MBIT, 150 * MS, 8, 24,
				.groups = { TCP(100), UDP(1, 150 * MBIT) }));
	expect(group[1].share <= 0.025);
}

static void minutes_of_silence_clear_the_slate(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 300, 301, .groups = {
		UDP(100, MBIT, .stop = 3), UDP(1, 19 * MBIT, .start = 300) }));
	expect(group[1].share > 0.9);
	expect_equal(group[1].loss, 0);
}

static void a_flood_that_changes_its_key_gets_half(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 3, 10, .nosignatures = true,
				.groups = { TCP(4), UDP(1, 40 * MBIT, .churn = 1) }));
	expect_near(group[1].share, 0.5, 0.03);
	expect_short_queue();
}

/* The light flow loses its cell now and then, and is unknown for a packet. */
static void a_flood_of_short_flows_cannot_shut_out_a_light_one(void)
{
	seen = sim_run(SCENARIO(50 * MBIT, 20 * MS, 3, 10, .groups = {
		UDP(1, 80 * KBIT, .len = 1000), UDP(1, 60 * MBIT, .len = 1000, .churn = 4) }));
	expect(group[0].loss < 0.05);
	expect_short_queue();
}

static void more_floods_than_cells_leave_delay_bounded(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 2, 6,
				.groups = { UDP(20000, 4 * KBIT, .len = 500) }));
	expect(seen.longest <= 170 * MS);
	expect(seen.utilisation >= 0.97);
}

static void a_link_that_sends_in_bursts_is_filled(void)
{
	seen = sim_run(SCENARIO(50 * MBIT, 20 * MS, 3, 10, .burst_gap = 4 * MS,
				.groups = { TCP(4), UDP(1, 100 * MBIT) }));
	expect(group[1].share <= 1.25 * 0.2);
	expect_short_queue();
}

/* The queue is empty after each batch unless it is longer than the target. The ring
 * slows TCP's cycle, so a run lasts as many wakes for each.
 */
static void a_device_that_takes_batches_is_shared_fairly(void)
{
	static const double wakes[] = { 5 * MS, 10 * MS, 20 * MS, 40 * MS };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(wakes); i++) {
		seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 6, 6 + 2000 * wakes[i],
					.ring = 4 * wakes[i], .wake = wakes[i],
					.groups = { TCP(4), UDP(1, 40 * MBIT) }));
		expect(group[0].share >= 0.9 * 0.8);
		expect(seen.median <= 7 * MS + wakes[i]);
	}
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 4, 12, .burst_gap = 20 * MS,
				.groups = { TCP(4), UDP(1, 40 * MBIT) }));
	expect(group[0].share >= 0.9 * 0.8);
	expect(seen.utilisation >= 0.97);
}

/* Each frame takes the link 150 ms, and the other senders' bursts overlap. */
static void bursts_that_fit_the_link_lose_nothing(void)
{
	double rate;

	for (rate = 2 * MBIT; rate <= 200 * MBIT; rate *= 10) {
		seen = sim_run(SCENARIO(rate, 20 * MS, 0, 5, .groups = {
			UDP(1, 15 * rate, .on = 10 * MS, .off = 990 * MS), UDP(1, rate / 4) }));
		expect_equal(group[0].loss + group[1].loss, 0);
	}
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 0, 10, .groups = {
		UDP(1, GBIT, .on = 0.9 * MS, .off = 100 * MS),
		UDP(1, GBIT, .on = 0.9 * MS, .off = 113 * MS) }));
	expect_equal(group[0].loss + group[1].loss, 0);
}

/* It starts at 2 s, on a link that has every allowance for a burst. */
static void a_flood_that_looked_like_a_burst_is_taken_back(void)
{
	static const double rates[] = { 30 * MBIT, 60 * MBIT, 400 * MBIT };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(rates); i++) {
		struct sim_scenario *scenario = SCENARIO(20 * MBIT, 20 * MS, 2, 3, .groups = {
			UDP(1, MBIT, .len = 200), UDP(1, rates[i], .start = 2) });

		seen = sim_run(scenario);
		expect_equal(group[0].loss, 0);
		scenario->warmup = 2.2;
		expect(sim_run(scenario).longest <= 70 * MS);
		scenario->warmup = 2.5;
		expect(sim_run(scenario).median <= 7 * MS);
	}
}

static void bursts_are_kept_while_the_link_would_idle(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 20 * MS, 2, 10,
				.groups = { UDP(2, GBIT, .on = 0.3 * MS, .off = 33 * MS) }));
	expect(seen.utilisation >= 0.9);
	seen = sim_run(SCENARIO(10 * MBIT, 20 * MS, 2, 10,
				.groups = { UDP(2, GBIT, .on = 0.9 * MS, .off = 99 * MS) }));
	expect(seen.utilisation >= 0.9);
}

/* The flood fills the queue before anything is known about it. */
static void a_sudden_flood_spares_flows_under_their_share(void)
{
	seen = sim_run(SCENARIO(4 * MBIT, 20 * MS, 0, 2,
				.groups = { UDP(1, 8 * MBIT), UDP(1, 400 * KBIT) }));
	expect_equal(group[1].loss, 0);
}

static void small_limits_do_not_hand_the_link_to_a_flood(void)
{
	seen = sim_run(SCENARIO(50 * MBIT, 20 * MS, 3, 8, .limit = 20,
				.groups = { TCP(4), UDP(1, 100 * MBIT) }));
	expect(group[1].share <= 1.25 * 0.2);
	seen = sim_run(SCENARIO(50 * MBIT, 20 * MS, 3, 8, .memory_limit = 40000,
				.groups = { TCP(4), UDP(1, 100 * MBIT) }));
	expect(group[1].share <= 1.25 * 0.2);
}

static void the_target_sets_the_delay(void)
{
	seen = sim_run(SCENARIO(50 * MBIT, 20 * MS, 20, 30, .target_us = 30000,
				.groups = { TCP(4), UDP(1, 100 * MBIT) }));
	expect_near(seen.median, 30 * MS, 3 * MS);
}

/* The limit holds 12 ms here, so the flood must be caught well before that. */
static void a_fast_flood_is_caught_before_the_queue_is_full(void)
{
	seen = sim_run(SCENARIO(10 * GBIT, MS, 0.02, 0.1,
				.groups = { UDP(1, 20 * GBIT), UDP(20, 100 * MBIT) }));
	expect_equal(seen.overflows, 0);
	expect_equal(group[1].loss, 0);
}

static void ten_gigabits(void)
{
	seen = sim_run(SCENARIO(10 * GBIT, 2 * MS, 1.5, 2.5, .mtu = 9014, .groups = {
		TCP(50, .len = 9014), UDP(2, 5 * GBIT, .len = 9014) }));
	expect(group[1].share <= 1.25 * 2 / 52);
	expect_short_queue();
}

/* The link's clock wraps three times a second, and the real one once here. */
static void a_hundred_gigabits_across_wrapping_clocks(void)
{
	seen = sim_run(SCENARIO(100 * GBIT, MS, 1, 2, .clock = -1500 * NSEC_PER_MSEC,
				.mtu = 65536, .groups = {
		TCP(16, .len = 65536), UDP(4, 25 * GBIT, .len = 65536),
		UDP(1, 2 * GBIT, .len = 9014) }));
	expect(group[1].share <= 1.25 * 0.98 * 4 / 20);
	expect(group[2].loss < 0.01);
	expect_near(seen.fair_rate, 4.9 * GBIT, 1.2 * GBIT);
	expect_short_queue();
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(a_flood_gets_its_share),
		KTAP_TEST(a_long_path_keeps_its_share),
		KTAP_TEST(a_slow_link_queues_a_few_packets),
		KTAP_TEST(slow_links_settle_within_two_seconds),
		KTAP_TEST(downloads_survive_a_loaded_uplink),
		KTAP_TEST(a_crowd_that_lives_on_time_outs_shares_evenly),
		KTAP_TEST(a_lone_flow_fills_a_long_path),
		KTAP_TEST(a_crowd_shares_evenly_and_spares_light_flows),
		KTAP_TEST(ecn_spares_tcp_and_buys_a_flood_nothing),
		KTAP_TEST(ecn_spares_flows_with_small_windows),
		KTAP_TEST(no_light_flow_pays_for_a_collision),
		KTAP_TEST(classes_follow_weights_whatever_their_flows),
		KTAP_TEST(class_shares_do_not_swing),
		KTAP_TEST(unused_weight_goes_to_the_others),
		KTAP_TEST(shares_are_in_bytes),
		KTAP_TEST(delay_recovers_from_every_change),
		KTAP_TEST(tcp_is_not_locked_out_when_the_share_collapses),
		KTAP_TEST(the_share_rises_fast_when_floods_stop),
		KTAP_TEST(like_flows_on_a_long_path_back_off_apart),
		KTAP_TEST(minutes_of_silence_clear_the_slate),
		KTAP_TEST(a_flood_that_changes_its_key_gets_half),
		KTAP_TEST(a_flood_of_short_flows_cannot_shut_out_a_light_one),
		KTAP_TEST(more_floods_than_cells_leave_delay_bounded),
		KTAP_TEST(a_link_that_sends_in_bursts_is_filled),
		KTAP_TEST(a_device_that_takes_batches_is_shared_fairly),
		KTAP_TEST(bursts_that_fit_the_link_lose_nothing),
		KTAP_TEST(a_flood_that_looked_like_a_burst_is_taken_back),
		KTAP_TEST(bursts_are_kept_while_the_link_would_idle),
		KTAP_TEST(a_sudden_flood_spares_flows_under_their_share),
		KTAP_TEST(small_limits_do_not_hand_the_link_to_a_flood),
		KTAP_TEST(the_target_sets_the_delay),
		KTAP_TEST(a_fast_flood_is_caught_before_the_queue_is_full),
		KTAP_TEST(ten_gigabits),
		KTAP_TEST(a_hundred_gigabits_across_wrapping_clocks),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
