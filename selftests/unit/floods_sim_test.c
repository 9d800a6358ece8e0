// SPDX-License-Identifier: GPL-2.0
/* Signatures in closed loop with simulated senders. All traffic goes to one
 * address. selftests/net/floods.sh repeats the main cases with real TCP.
 */

#include "auto/sim.h"
#include "ktap.h"

#define START	3

#define STREAMS(count, ...) \
	TCP(count, .headers = { IPPROTO_TCP, SIM_ACK, .dport = 5001, .hosts = 1 }, __VA_ARGS__)
#define CALLS(count, ...) \
	UDP(count, 64 * KBIT, .len = 200, .headers = { IPPROTO_UDP, .dport = 5004 }, __VA_ARGS__)
#define FLOOD(total, count, ...) \
	{ .kind = SIM_POISSON, .flows = 1, .rate = (total), .keys = (count), .start = START, \
	  __VA_ARGS__ }
#define ANY_UDP		.min_len = 64, .headers = { IPPROTO_UDP }
#define FROM_PORT(port)	.headers = { IPPROTO_UDP, .sport = (port) }
#define FORGED		BIT(24)

/* Four downloads and a call, and then the groups given. */
#define BESIDE(link, ...) \
	SCENARIO(link, 30 * MS, START, 13, .groups = { STREAMS(4), CALLS(1), __VA_ARGS__ })

enum { BULK, CALL, THIRD };

static struct sim_result seen;
static const struct sim_group_result *const group = seen.groups;

/* The share and the loss that the manual promises, in both versions of IP. */
static void expect_held_from(struct sim_scenario *scenario, double least)
{
	for (scenario->seed = 0; scenario->seed < 2; scenario->seed++) {
		scenario->ipv6 = scenario->seed;
		seen = sim_run(scenario);
		expect(group[BULK].share >= least);
		expect(group[CALL].loss < 0.01);
		expect(seen.median <= 10 * MS);
	}
}

static void expect_held(struct sim_scenario *scenario)
{
	expect_held_from(scenario, 0.6);
}

static void expect_singled_out(void)
{
	expect(seen.first_signature > START && seen.first_signature < START + 0.3);
}

static void many_hosts(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 3000, .len = 468, FROM_PORT(123))));
	expect_singled_out();
	expect_equal(seen.most_signatures, 1);
}

static void half_as_much_again_as_the_link(void)
{
	u32 flows;

	for (flows = 8; flows <= 4096; flows *= 8)
		expect_held(BESIDE(10 * MBIT, FLOOD(15 * MBIT, flows, FROM_PORT(123))));
}

static void flood_load_moves_the_knee(void)
{
	struct sim_scenario *scenario = BESIDE(10 * MBIT, FLOOD(10.5 * MBIT, 500, FROM_PORT(123)));

	seen = sim_run(scenario);
	expect(group[THIRD].share >= 0.85);
	scenario->flood_load = 0.8;
	expect_held(scenario);

	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 5, 10, .flood_load = 4, .groups = {
		STREAMS(4), FLOOD(30 * MBIT, 500, FROM_PORT(123)) }));
	expect_equal(seen.most_signatures, 0);
}

static void flood_load_takes_hold_of_a_running_flood(void)
{
	expect_held(SCENARIO(10 * MBIT, 30 * MS, 12, 22, .changes = { { 6, RIG(FLOOD_LOAD, 700) } },
			     .groups = { STREAMS(4), CALLS(1),
					 FLOOD(10.5 * MBIT, 500, FROM_PORT(123)) }));
}

/* Measured from two seconds after the ramp: until then the flood may pass for honest. */
static void ramps(void)
{
	double ramp, load;

	for (ramp = 5; ramp <= 30; ramp *= 6) {
		for (load = 1.5; load <= 3; load *= 2) {
			expect_held(SCENARIO(6 * MBIT, 30 * MS, START + ramp + 2, START + ramp + 14,
					     .groups = { STREAMS(4), CALLS(1),
				FLOOD(6 * MBIT * load, 500, FROM_PORT(123), .ramp = ramp) }));
		}
	}
}

static void calls_that_suffered_in_a_ramp_are_no_part_of_it(void)
{
	seen = sim_run(SCENARIO(6 * MBIT, 30 * MS, 13, 20, .groups = {
		STREAMS(2), CALLS(36), FLOOD(18 * MBIT, 500, FROM_PORT(123), .ramp = 8) }));
	expect(group[CALL].loss < 0.01);
}

/* The meters run in packets or in intervals, and a signature must outlast them. */
static void ramps_on_a_slow_link_or_a_long_path(void)
{
	seen = sim_run(SCENARIO(256 * KBIT, 30 * MS, 80, 160, .groups = {
		STREAMS(2), FLOOD(600 * KBIT, 20, FROM_PORT(123), .ramp = 40) }));
	expect(group[BULK].share >= 0.6);
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 60, 80, .interval_us = USEC_PER_SEC, .groups = {
		STREAMS(4), FLOOD(20 * MBIT, 100, FROM_PORT(123), .ramp = 40) }));
	expect(group[BULK].share >= 0.6);
}

/* Established flows are spared at a flood's onset, but not without bound. */
static void an_established_flow_cannot_ride_on_an_onset(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, START + 0.1, START + 0.5, .groups = {
		UDP(1, 50 * MBIT, .headers = { IPPROTO_UDP }, .trickle = START + 0.05),
		CALLS(10), FLOOD(30 * MBIT, 500, FROM_PORT(123)), STREAMS(4) }));
	expect(group[CALL].loss < 0.01);
}

/* They are more than the table holds, and old enough to pass for established. */
static void held_flows_leave_new_ones_a_cell(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 10, 20, .groups = {
		STREAMS(4, .start = 8), CALLS(10, .start = 8),
		{ .kind = SIM_POISSON, .flows = 1, .rate = 30 * MBIT, .keys = 12000, .len = 468,
		  FROM_PORT(123) } }));
	expect(group[CALL].loss < 0.001);
}

/* Each host loses its place now and then, and its flow's bucket must still drain. */
static void screening_does_not_stop_a_bucket_under_per_host(void)
{
	seen = sim_run(SCENARIO(200 * MBIT, 30 * MS, 6, 10, .per_host = true, .groups = {
		STREAMS(150, .hosts = 150),
		UDP(2500, 50 * KBIT, .len = 1000, .host = 150, .hosts = 2500,
		    .headers = { IPPROTO_UDP }) }));
	expect(group[1].loss < 0.001);
}

static void a_syn_buys_no_standing(void)
{
	expect_held(SCENARIO(10 * MBIT, 30 * MS, START + 1, 14, .groups = {
		STREAMS(4), CALLS(1),
		FLOOD(30 * MBIT, 300, .opened = true,
		      .headers = { IPPROTO_TCP, SIM_ACK, .dport = 9 }) }));
}

static void two_dozen_vectors(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(15 * MBIT, 480, FROM_PORT(1), .vectors = 24)));
	expect_held(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 480, FROM_PORT(1), .vectors = 24)));
}

static void a_new_vector_every_400_ms(void)
{
	expect_held_from(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 300, FROM_PORT(1), .vectors = 50,
						 .rotate = 0.4)), 0.55);
	/* The smaller the flood, the longer each vector takes to find. */
	seen = sim_run(BESIDE(10 * MBIT, FLOOD(15 * MBIT, 300, FROM_PORT(1), .vectors = 50,
					       .rotate = 0.4)));
	expect(group[BULK].share >= 0.55);
	expect(group[CALL].loss < 0.01);
}

/* The call matches such a signature, and is saved only by its age. */
static void nothing_in_common_but_the_target(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 1000, ANY_UDP)));
	expect_singled_out();
}

static void two_protocols_to_one_port(void)
{
	expect_held(BESIDE(10 * MBIT,
			   FLOOD(11 * MBIT, 2000, .headers = { IPPROTO_UDP, .dport = 443 }),
			   FLOOD(11 * MBIT, 2000,
				 .headers = { IPPROTO_TCP, SIM_ACK, .dport = 443 })));
}

/* The signature is made before these flows are known, and they keep coming back. */
static void syns_that_repeat_are_no_connections(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(80 * MBIT, 5000, .len = 100,
					    .headers = { IPPROTO_TCP, SIM_SYN, .dport = 443 })));
}

static void four_vectors_share_one_share(void)
{
	expect_held(BESIDE(10 * MBIT,
			   FLOOD(4 * MBIT, 300, .len = 468, FROM_PORT(123)),
			   FLOOD(4 * MBIT, 300, .headers = { IPPROTO_UDP, .fragment = true }),
			   FLOOD(4 * MBIT, 300, .len = 1000, .headers = { IPPROTO_ICMP }),
			   FLOOD(4 * MBIT, FORGED, .len = 80,
				 .headers = { IPPROTO_TCP, SIM_SYN })));
}

static void pulses(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(60 * MBIT, 500, FROM_PORT(53), .on = 0.4, .off = 1.1)));
	expect(group[THIRD].share <= 0.1);
	expect_held(BESIDE(10 * MBIT, FLOOD(99 * MBIT, 500, FROM_PORT(53), .on = 0.1, .off = 0.9)));
}

static void a_signature_ends_after_its_flood(void)
{
	seen = sim_run(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 1000, FROM_PORT(53), .stop = 5)));
	expect(seen.last_signature > 7 && seen.last_signature < 11);
}

static void calls_that_begin_beside_a_flood_get_through(void)
{
	seen = sim_run(SCENARIO(6 * MBIT, 30 * MS, 5.5, 10, .groups = {
		STREAMS(2), CALLS(36, .start = 5.5), FLOOD(18 * MBIT, 500, FROM_PORT(123)) }));
	expect(group[CALL].loss < 0.01);
}

static void calls_that_matched_a_flood_are_free_once_it_has_ended(void)
{
	seen = sim_run(SCENARIO(6 * MBIT, 30 * MS, 8, 12, .groups = {
		STREAMS(2), CALLS(36, .start = 5.5), FLOOD(18 * MBIT, 500, ANY_UDP, .stop = 7) }));
	expect(group[CALL].loss < 0.01);
}

/* It backs off as the flood arrives, and needs up to a second to recover. */
static void a_lone_download_keeps_three_quarters(void)
{
	struct sim_scenario *scenario = SCENARIO(10 * MBIT, 30 * MS, START, 13, .groups = {
		STREAMS(1), CALLS(1), FLOOD(30 * MBIT, 1000, FROM_PORT(53)) });

	expect_held(scenario);
	scenario->warmup = START + 1;
	expect_held_from(scenario, 0.75);
}

/* A flood under a signature takes what TCP leaves, so TCP still needs its peaks. */
static void a_signature_leaves_tcp_its_headroom(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 90 * MS, START + 2, 15, .groups = {
		STREAMS(4), FLOOD(30 * MBIT, 200, FROM_PORT(53)) }));
	expect(seen.headroom > CHOKE_AUTO_ONE / 20);
}

/* Before the flood the link has no queue, so the table is all but unused. */
static void a_flood_takes_what_is_left_of_a_quiet_link(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, START, 13, .groups = {
		UDP(1, 2 * MBIT, .headers = { IPPROTO_UDP }), CALLS(1),
		FLOOD(30 * MBIT, 1000, ANY_UDP) }));
	expect(group[BULK].loss < 0.01 && group[CALL].loss < 0.01);
	expect(seen.utilisation >= 0.98);
}

static void every_call_on_a_quiet_link_is_known(void)
{
	u32 calls;

	for (calls = 2; calls <= 64; calls *= 2) {
		seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, START, START + 2, .groups = {
			CALLS(calls), FLOOD(30 * MBIT, 1000, ANY_UDP) }));
		expect(group[0].loss < 0.01);
	}
}

static void a_flood_stays_inside_its_class(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, START + 1, 13, .weights = { 3, 2 }, .groups = {
		STREAMS(4), CALLS(1), FLOOD(30 * MBIT, 200, FROM_PORT(53), .class = 1) }));
	expect_near(group[THIRD].share, 0.4, 0.02);
}

static void like_flows_of_several_classes_keep_their_weights(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 3, 8, .weights = { 1, 2, 4 }, .groups = {
		UDP(1, 4 * MBIT, FROM_PORT(53)), UDP(5, MBIT, FROM_PORT(53), .class = 1),
		UDP(1, 10 * MBIT, FROM_PORT(53), .class = 2) }));
	expect_equal(seen.floods, 0);
	expect_near(group[0].share, 1 / 7.0, 0.02);
	expect_near(group[1].share, 2 / 7.0, 0.02);
}

static void hosts_take_turns_under_a_signature(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 2, 8, .per_host = true, .groups = {
		UDP(20, MBIT, .headers = { IPPROTO_UDP, .dport = 9, .hosts = 1 }),
		UDP(1, 10 * MBIT, .host = 1, .headers = { IPPROTO_UDP, .dport = 9 }) }));
	expect_near(group[0].share, 0.5, 0.03);

	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 2, 8, .per_host = true, .groups = {
		UDP(40, MBIT / 2, .hosts = 8, FROM_PORT(53)),
		UDP(8, 2 * MBIT, .host = 8, .hosts = 8, FROM_PORT(53)) }));
	expect(seen.most_signatures);
	expect_near(group[0].share, 0.5, 0.03);
}

static void per_host_can_answer_a_running_flood(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 5, 12, .changes = {
		{ 4, RIG(PER_HOST, TC_CHOKE_FAMILY_PER_HOST_SRC) } }, .groups = {
		UDP(20, MBIT, .headers = { IPPROTO_UDP, .dport = 9 }),
		UDP(1, 10 * MBIT, .host = 1, .headers = { IPPROTO_UDP, .dport = 9 }) }));
	expect(seen.most_signatures);
	expect_near(group[0].share, 0.5, 0.03);
}

static void signatures_can_be_turned_back_on_in_a_flood(void)
{
	u32 flows;

	for (flows = 30; flows <= 3000; flows *= 10) {
		seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 13, 20, .changes = {
			{ START - 1, RIG(SIGNATURES, 0) }, { START + 3, RIG(SIGNATURES, 1) } },
			.groups = { STREAMS(4), FLOOD(30 * MBIT, flows, FROM_PORT(123)) }));
		expect(group[BULK].share >= 0.75);
	}
}

static void a_flood_is_held_when_the_link_slows(void)
{
	u64 seed;

	for (seed = 0; seed < 3; seed++) {
		seen = sim_run(SCENARIO(100 * MBIT, 30 * MS, 6, 16, .seed = seed, .change_at = 6,
					.new_rate = 5 * MBIT, .groups = {
			STREAMS(4), CALLS(1), FLOOD(200 * MBIT, 6, ANY_UDP) }));
		expect(group[BULK].share >= 0.6);
		expect(group[CALL].loss <= 0.15);
	}
}

/* Senders that each take a new port after so many packets. */
static void expect_series_held(double link, double load, int senders, u32 packets)
{
	u64 seed;

	for (seed = 0; seed < 4; seed++) {
		seen = sim_run(SCENARIO(link, 30 * MS, START + 6, 15, .seed = seed, .groups = {
			STREAMS(4), CALLS(1),
			UDP(senders, link * load / senders, .churn = packets, .start = START,
			    .headers = { IPPROTO_UDP, .dport = 9, .hosts = 1 }) }));
		expect(group[BULK].share >= 0.6);
		expect(group[CALL].loss < 0.01);
	}
}

static void floods_that_change_their_ports_now_and_then(void)
{
	u32 packets;
	int senders;

	for (senders = 1; senders <= 3; senders++) {
		for (packets = 10; packets <= 270; packets *= 3) {
			expect_series_held(10 * MBIT, 1.5, senders, packets);
			expect_series_held(10 * MBIT, 8, senders, 3 * packets);
		}
	}
	expect_series_held(2 * MBIT, 2.5, 1, 30);
}

/* Each new flow that is admitted before the signature stands wants a cell. */
static void a_flood_leaves_others_their_cells(void)
{
	seen = sim_run(SCENARIO(200 * MBIT, 30 * MS, START + 0.3, START + 0.8, .groups = {
		STREAMS(4), CALLS(300), FLOOD(400 * MBIT, FORGED, ANY_UDP, .len = 100) }));
	expect(group[CALL].loss < 0.01);
}

/* A flow that keeps losing its cell starts afresh each time. These send at four times their
 * share, and are not held. The queries that have ended must not keep them from settling.
 */
static void expect_new_flows_settle(double shared_rate, u32 runs)
{
	u32 seed;

	for (seed = 0; seed < runs; seed++) {
		seen = sim_run(SCENARIO(5 * MBIT, 30 * MS, 5, 7, .seed = seed, .flood_load = 100,
					.shared_rate = shared_rate, .groups = {
			STREAMS(4), UDP(80, 200 * KBIT, FROM_PORT(3478), .len = 400, .start = 4),
			{ .kind = SIM_POISSON, .flows = 1, .rate = 600 * KBIT, .keys = FORGED,
			  .len = 250, FROM_PORT(53) } }));
		expect(group[1].most < 2 * group[1].share / 80);
	}
}

static void short_flows_leave_new_ones_their_cells(void)
{
	expect_new_flows_settle(0, 20);
}

/* A flow's silence is timed by its own queue's rate. By the whole, one run in 50 fails. */
static void short_flows_give_way_under_a_shared_rate(void)
{
	expect_new_flows_settle(64 * 5 * MBIT, 300);
}

/* The heavy flows that begin with them set off a search, in which only the calls cluster. */
static void calls_that_begin_in_a_flood_are_no_vector(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 8, 12, .groups = {
		UDP(4, 4 * MBIT, FROM_PORT(1935), .start = 5), CALLS(30, .start = 5),
		FLOOD(30 * MBIT, 500, FROM_PORT(123)) }));
	expect(group[CALL].loss < 0.01);
	expect_equal(seen.most_signatures, 1);
}

/* It matches the signature and is too young to be spared, but sends little. */
static void a_new_call_gets_through_a_flood_of_forged_sources(void)
{
	seen = sim_run(BESIDE(10 * MBIT, FLOOD(25 * MBIT, FORGED, ANY_UDP), CALLS(1, .start = 5)));
	expect(group[THIRD + 1].loss < 0.05);
}

/* They start with the flood, look like it, and are too many to be remembered. */
static void light_flows_keep_their_rate_beside_heavy_ones(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, START + 3, 12, .groups = {
		FLOOD(8 * MBIT, 1500, .len = 500, FROM_PORT(53)),
		FLOOD(30 * MBIT, 12, .len = 500, FROM_PORT(53)) }));
	expect(seen.most_signatures);
	expect(group[0].loss < 0.02);
}

static void flows_under_a_signature_share_equally(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 2, 12, .groups = {
		UDP(6, 2 * MBIT, FROM_PORT(53)), UDP(6, 8 * MBIT, FROM_PORT(53)) }));
	expect(seen.most_signatures);
	expect_near(group[0].share, 0.5, 0.02);
	expect(group[0].jain >= 0.98 && group[1].jain >= 0.98);
}

/* Most of its packets are dropped from the cache. */
static void a_heavy_flow_in_a_flood_is_held_and_reported(void)
{
	expect_held(SCENARIO(10 * MBIT, 30 * MS, START + 2, 13, .groups = {
		STREAMS(4), CALLS(1), FLOOD(20 * MBIT, 500, FROM_PORT(53)),
		FLOOD(60 * MBIT, 1, FROM_PORT(53)) }));
	expect_near(seen.signature_rate, 80 * MBIT, 4 * MBIT);
}

static void a_mimic_spares_the_flows_that_were_there_first(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 3000, .headers = {
		IPPROTO_TCP, SIM_ACK, .dport = 5001, .hosts = 1 })));
}

/* The bucket is as full as the flood keeps it, and the clock far from the flow's. */
static void a_flow_that_returns_is_owed_its_turn(void)
{
	const struct sk_buff skb = { .cb.pkt_len = 200 };
	struct choke_screening arrival = { .skb = &skb };
	static struct choke_flood_log log;
	static struct choke_floods floods = { .log = &log, .depth = 30000 };
	u32 gigabytes;

	for (gigabytes = 1; gigabytes <= 3; gigabytes++) {
		floods.aggregates[0] = (struct choke_aggregate) {};
		choke_floods_admit(&floods, &arrival, 2 * gigabytes + 1, false);
		floods.aggregates[0].level = floods.depth * 3 / 4;
		floods.aggregates[0].turn_time = gigabytes << 30;
		expect(choke_floods_admit(&floods, &arrival, 2 * gigabytes + 1, false));
	}
}

static void a_flood_cannot_hide_in_a_crowd(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 9, 16, .groups = {
		STREAMS(100), { .kind = SIM_POISSON, .flows = 1, .rate = 30 * MBIT, .keys = 200,
				.start = 6, .headers = { IPPROTO_TCP, SIM_ACK, .dport = 5001,
							 .hosts = 1 } } }));
	expect(group[BULK].share >= 0.6);
}

static void observe_reports_and_holds_nothing(void)
{
	struct sim_scenario *scenario = BESIDE(5 * MBIT, FLOOD(15 * MBIT, 500, FROM_PORT(123)));

	scenario->observe = true;
	seen = sim_run(scenario);
	expect_singled_out();
	expect_equal(seen.floods, 1);
	expect(group[THIRD].share >= 0.9);

	scenario->changes[0] = (struct sim_change) { 7, RIG(OBSERVE, 0) };
	scenario->warmup = 7.1;
	scenario->duration = 8;
	seen = sim_run(scenario);
	expect(group[CALL].loss < 0.05);
}

#define TO_DNS(...)	.len = 100, .headers = { IPPROTO_UDP, .dport = 53, __VA_ARGS__ }
#define QUERIES(count)	.churn = 1, TO_DNS(.hosts = (count))

static void trusted_load_is_no_flood(void)
{
	seen = sim_run(BESIDE(5 * MBIT, UDP(30, 2 * MBIT, .start = START, .trusted = true,
					    TO_DNS(.hosts = 1)), CALLS(10, .start = START)));
	expect_equal(seen.floods, 0);
}

static void trusted_flows_have_their_shares_in_a_flood(void)
{
	seen = sim_run(BESIDE(5 * MBIT, UDP(8, MBIT, .start = START, .trusted = true,
					    TO_DNS(.hosts = 1)), FLOOD(15 * MBIT, 500, TO_DNS())));
	expect(group[THIRD].share >= 0.9 * 8 / 13);
	expect_equal(seen.floods, 1);
}

/* Under the knee there is no signature, but new flows share a bucket all the same. */
static void known_hosts_keep_their_standing(void)
{
	double load;

	for (load = 1; load < 10; load *= 3) {
		seen = sim_run(BESIDE(5 * MBIT, UDP(50, 4 * KBIT, QUERIES(50)),
				      FLOOD(5 * MBIT * load, FORGED, TO_DNS())));
		expect(group[THIRD].loss < 0.05);

		/* One of the fifty is the flood's source, and loses its own queries. */
		seen = sim_run(BESIDE(5 * MBIT, UDP(50, 4 * KBIT, QUERIES(50)),
				      FLOOD(5 * MBIT * load, FORGED,
					    TO_DNS(.hosts = 1, .as_group = THIRD + 1))));
		expect(group[THIRD].loss < 0.05);
	}
}

static void a_flood_gains_nothing_by_forging_known_hosts(void)
{
	u32 hosts;

	for (hosts = 1; hosts <= 400; hosts *= 20)
		expect_held_from(BESIDE(5 * MBIT, UDP(400, KBIT / 2, QUERIES(400)),
					FLOOD(15 * MBIT, FORGED,
					      TO_DNS(.hosts = hosts, .as_group = THIRD + 1))),
				 0.75);
}

/* Nine tenths of what it gets with no signatures, and as evenly. */
static void expect_unharmed(struct sim_scenario *scenario)
{
	struct sim_result without;

	scenario->warmup = START + 3;
	scenario->duration = START + 15;
	scenario->nosignatures = true;
	without = sim_run(scenario);
	scenario->nosignatures = false;
	seen = sim_run(scenario);
	expect(group[THIRD].share >= 0.9 * without.groups[THIRD].share);
	expect(group[THIRD].jain >= 0.95);
}

/* These have no handshake, like flows of QUIC, and offer up to twice the link. */
static void crowds_that_back_off_are_no_flood(void)
{
	expect_unharmed(BESIDE(6 * MBIT, TCP(80, FROM_PORT(443))));
	expect_unharmed(BESIDE(10 * MBIT, TCP(200, FROM_PORT(443), .start = START)));
	expect_unharmed(BESIDE(100 * MBIT, TCP(20, FROM_PORT(443), .start = START)));
}

/* Half of these lose their first window, and then retry in step. */
static void no_part_of_a_crowd_is_locked_out(void)
{
	seen = sim_run(SCENARIO(50 * MBIT, 30 * MS, 4, 14, .groups = { STREAMS(1000) }));
	expect(group[BULK].jain >= 0.95);
}

static void a_full_room_of_calls_is_no_flood(void)
{
	double load;

	for (load = 0.97; load < 1.25; load += 0.23)
		expect_unharmed(BESIDE(6 * MBIT, UDP(40, 6 * MBIT * load / 40, .len = 200,
						     FROM_PORT(3478), .start = START)));
}

static void streams_that_fill_the_link_are_no_flood(void)
{
	expect_unharmed(BESIDE(10 * MBIT, UDP(6, 1.6 * MBIT, FROM_PORT(1935), .start = START)));
	expect_equal(seen.most_signatures, 0);

	seen = sim_run(SCENARIO(30 * MBIT, 30 * MS, 6, 12, .change_at = 5, .new_rate = 10 * MBIT,
				.groups = { STREAMS(1), UDP(6, 1.6 * MBIT, FROM_PORT(1935)) }));
	expect(group[1].share >= 0.9 * 6 / 7);
}

static void a_crowd_and_a_full_room_do_not_add_up(void)
{
	expect_unharmed(BESIDE(6 * MBIT, TCP(40, FROM_PORT(443)),
			       UDP(30, 220 * KBIT, .len = 200, FROM_PORT(3478))));
}

/* As when the qdisc is put on a busy link. */
static void unlike_senders_that_start_with_the_qdisc_get_time_to_answer(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 0.5, 2, .groups = {
		STREAMS(4), UDP(20, 450 * KBIT, FROM_PORT(3478), .len = 300),
		UDP(20, 450 * KBIT, FROM_PORT(1935), .stop = 2) }));
	expect(group[1].share + group[2].share >= 0.9 * 40 / 44);

	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 6, 12, .groups = {
		STREAMS(4), UDP(20, 450 * KBIT, FROM_PORT(3478), .len = 300),
		UDP(20, 450 * KBIT, FROM_PORT(1935)) }));
	expect(group[BULK].share >= 0.6);
}

static void a_few_heavy_flows_are_no_flood(void)
{
	expect_unharmed(BESIDE(10 * MBIT, UDP(4, 8 * MBIT, FROM_PORT(53), .start = START)));
	expect_equal(seen.most_signatures, 0);
}

/* The crowd has every field of the heavy flow, whose own bucket holds it. */
static void a_heavy_flow_casts_no_suspicion_on_its_like(void)
{
	double start;

	for (start = 1; start < 3.1; start += 0.5)
		expect_unharmed(BESIDE(10 * MBIT, TCP(12, FROM_PORT(443), .start = 2),
				       UDP(1, 40 * MBIT, FROM_PORT(443), .start = start)));
}

/* One transfer follows another, each with a port of its own and no handshake. */
static void a_series_of_downloads_is_no_flood(void)
{
	u32 packets;

	for (packets = 30; packets <= 1000; packets *= 3) {
		seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 0, 15, .groups = {
			TCP(2, .churn = packets, FROM_PORT(443)) }));
		expect_equal(seen.most_signatures, 0);
	}
}

static void expect_held_at(double rate, u32 len)
{
	seen = sim_run(SCENARIO(rate, MS, 1.6, 2, .mtu = len, .groups = {
		STREAMS(16, .len = len), CALLS(1),
		{ .kind = SIM_POISSON, .flows = 1, .rate = 2 * rate, .keys = 100000, .start = 1.2,
		  .len = len, FROM_PORT(123) } }));
	expect_equal(seen.most_signatures, 1);
	expect(group[BULK].share >= 0.75);
	expect_equal(group[CALL].loss, 0);
}

/* As when the qdisc is put on a link that is under attack. */
static void downloads_that_began_with_the_qdisc_are_no_vector(void)
{
	u32 seed;

	for (seed = 0; seed < 4; seed++) {
		seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 3, 8, .seed = seed, .groups = {
			STREAMS(16), UDP(8, 10 * MBIT, .headers = { IPPROTO_UDP, .hosts = 1 }),
		}));
		expect(group[BULK].share >= 0.9);
	}
}

/* No SYN is seen, as when they were idle, are older than the qdisc, or are QUIC. */
static void connections_that_start_together_raise_no_report(void)
{
	u32 start;

	for (start = 0; start <= 2; start += 2) {
		seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 0, 4, .groups = {
			CALLS(1), STREAMS(32, .start = start) }));
		expect_equal(seen.floods, 0);
		seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 0, 4, .groups = {
			CALLS(1), TCP(8, FROM_PORT(443), .start = start) }));
		expect_equal(seen.floods, 0);
	}
}

static void a_flood_that_looks_like_them_is_reported_late_and_dated_back(void)
{
	seen = sim_run(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 8, FROM_PORT(443))));
	expect_equal(seen.floods, 1);
	expect(seen.first_signature > START + 0.3 && seen.first_signature < START + 1);
	expect(seen.flood_start > START && seen.flood_start < START + 0.3);

	seen = sim_run(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 20, FROM_PORT(443), .on = 0.15,
					       .off = 0.85)));
	expect_equal(seen.floods, 1);
}

static void drops_before_a_report_count_once(void)
{
	struct choke_flood_window window = { .undecided = true };
	static struct choke_flood_log log;
	struct choke_pattern pattern = {};
	struct choke_flood flood;
	u64 second;

	for (second = 10; second < 14; second++) {
		window.pattern = second >= 12 ? &pattern : NULL;
		log.drops += 10;
		choke_flood_log_add(&log, &window, second * NSEC_PER_SEC);
	}
	expect(choke_flood_log_read(&log, 1, second * NSEC_PER_SEC, &flood));
	expect_equal(flood.drops, 40);
	expect_equal(flood.start_ns, 10ULL * NSEC_PER_SEC);
}

static void ten_and_a_hundred_gigabits(void)
{
	expect_held_at(10 * GBIT, 9014);
	expect_held_at(100 * GBIT, 65000);
}

/* On such a link only a sample of the arrivals is screened until something is held. */
static void a_sample_shows_a_flood_of_established_flows(void)
{
	seen = sim_run(SCENARIO(GBIT, MS, 3, 3.5, .groups = {
		STREAMS(8), CALLS(1), { .kind = SIM_POISSON, .flows = 1, .rate = 2 * GBIT,
					.keys = 200, .trickle = 2, FROM_PORT(123) } }));
	expect(group[BULK].share >= 0.75);
	expect_near(seen.signature_rate, 2 * GBIT, 0.1 * GBIT);

	seen = sim_run(SCENARIO(GBIT, MS, 1, 2.5, .groups = {
		STREAMS(8), UDP(3, 0.7 * GBIT, FROM_PORT(123), .start = 1.2) }));
	expect_equal(seen.floods, 0);
}

/* The light flows fill the link, so they are partly held while they are new. */
static void a_heavy_flow_takes_nothing_from_its_light_fellows(void)
{
	seen = sim_run(SCENARIO(100 * MBIT, 30 * MS, 3, 5, .groups = {
		UDP(64, 100 * MBIT / 64, FROM_PORT(53)), UDP(1, 200 * MBIT, FROM_PORT(53)) }));
	expect(group[1].share <= 2.0 / 65);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(many_hosts),
		KTAP_TEST(half_as_much_again_as_the_link),
		KTAP_TEST(flood_load_moves_the_knee),
		KTAP_TEST(flood_load_takes_hold_of_a_running_flood),
		KTAP_TEST(ramps),
		KTAP_TEST(calls_that_suffered_in_a_ramp_are_no_part_of_it),
		KTAP_TEST(ramps_on_a_slow_link_or_a_long_path),
		KTAP_TEST(an_established_flow_cannot_ride_on_an_onset),
		KTAP_TEST(held_flows_leave_new_ones_a_cell),
		KTAP_TEST(screening_does_not_stop_a_bucket_under_per_host),
		KTAP_TEST(a_syn_buys_no_standing),
		KTAP_TEST(two_dozen_vectors),
		KTAP_TEST(a_new_vector_every_400_ms),
		KTAP_TEST(nothing_in_common_but_the_target),
		KTAP_TEST(two_protocols_to_one_port),
		KTAP_TEST(syns_that_repeat_are_no_connections),
		KTAP_TEST(four_vectors_share_one_share),
		KTAP_TEST(pulses),
		KTAP_TEST(a_signature_ends_after_its_flood),
		KTAP_TEST(calls_that_begin_beside_a_flood_get_through),
		KTAP_TEST(calls_that_matched_a_flood_are_free_once_it_has_ended),
		KTAP_TEST(a_lone_download_keeps_three_quarters),
		KTAP_TEST(a_signature_leaves_tcp_its_headroom),
		KTAP_TEST(a_flood_takes_what_is_left_of_a_quiet_link),
		KTAP_TEST(every_call_on_a_quiet_link_is_known),
		KTAP_TEST(a_flood_stays_inside_its_class),
		KTAP_TEST(like_flows_of_several_classes_keep_their_weights),
		KTAP_TEST(hosts_take_turns_under_a_signature),
		KTAP_TEST(per_host_can_answer_a_running_flood),
		KTAP_TEST(signatures_can_be_turned_back_on_in_a_flood),
		KTAP_TEST(a_flood_is_held_when_the_link_slows),
		KTAP_TEST(floods_that_change_their_ports_now_and_then),
		KTAP_TEST(a_flood_leaves_others_their_cells),
		KTAP_TEST(short_flows_leave_new_ones_their_cells),
		KTAP_TEST(short_flows_give_way_under_a_shared_rate),
		KTAP_TEST(a_new_call_gets_through_a_flood_of_forged_sources),
		KTAP_TEST(calls_that_begin_in_a_flood_are_no_vector),
		KTAP_TEST(light_flows_keep_their_rate_beside_heavy_ones),
		KTAP_TEST(flows_under_a_signature_share_equally),
		KTAP_TEST(a_heavy_flow_in_a_flood_is_held_and_reported),
		KTAP_TEST(a_mimic_spares_the_flows_that_were_there_first),
		KTAP_TEST(a_flow_that_returns_is_owed_its_turn),
		KTAP_TEST(a_flood_cannot_hide_in_a_crowd),
		KTAP_TEST(observe_reports_and_holds_nothing),
		KTAP_TEST(trusted_load_is_no_flood),
		KTAP_TEST(trusted_flows_have_their_shares_in_a_flood),
		KTAP_TEST(known_hosts_keep_their_standing),
		KTAP_TEST(a_flood_gains_nothing_by_forging_known_hosts),
		KTAP_TEST(crowds_that_back_off_are_no_flood),
		KTAP_TEST(no_part_of_a_crowd_is_locked_out),
		KTAP_TEST(a_full_room_of_calls_is_no_flood),
		KTAP_TEST(streams_that_fill_the_link_are_no_flood),
		KTAP_TEST(a_crowd_and_a_full_room_do_not_add_up),
		KTAP_TEST(unlike_senders_that_start_with_the_qdisc_get_time_to_answer),
		KTAP_TEST(a_few_heavy_flows_are_no_flood),
		KTAP_TEST(a_heavy_flow_casts_no_suspicion_on_its_like),
		KTAP_TEST(a_series_of_downloads_is_no_flood),
		KTAP_TEST(a_sample_shows_a_flood_of_established_flows),
		KTAP_TEST(a_heavy_flow_takes_nothing_from_its_light_fellows),
		KTAP_TEST(downloads_that_began_with_the_qdisc_are_no_vector),
		KTAP_TEST(connections_that_start_together_raise_no_report),
		KTAP_TEST(a_flood_that_looks_like_them_is_reported_late_and_dated_back),
		KTAP_TEST(drops_before_a_report_count_once),
		KTAP_TEST(ten_and_a_hundred_gigabits),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
