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

static void expect_held(struct sim_scenario *scenario)
{
	int version;

	for (version = 4; version <= 6; version += 2) {
		scenario->ipv6 = version == 6;
		seen = sim_run(scenario);
		expect(group[BULK].share >= 0.75);
		expect(group[CALL].loss < 0.01);
		expect(seen.median <= 10 * MS);
		expect_equal(seen.misread, 0);
	}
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

static void barely_more_than_the_link(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(11 * MBIT, 100, FROM_PORT(123))));
}

/* The call matches such a signature, and is saved only by its age. */
static void nothing_in_common_but_the_target(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 1000, ANY_UDP)));
	expect_singled_out();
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

/* Half of the calls fall into the blocked half, and no other packet ends a round. */
static void a_test_ends_on_a_link_that_falls_idle(void)
{
	u64 seed;

	for (seed = 0; seed < 8; seed++) {
		seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 4, 60, .seed = seed, .groups = {
			CALLS(1, .start = 4),
			FLOOD(40 * MBIT, 1000, ANY_UDP, .stop = START + 0.4) }));
		expect(group[0].loss < 0.02);
	}
}

/* Three seconds hold few of TCP's sawteeth, so its share is a mean. */
static void a_second_target_leaves_the_first_protected(void)
{
	const u64 runs = 16;
	double share = 0;
	u64 seed;

	for (seed = 0; seed < runs; seed++) {
		seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 5, 8, .seed = seed, .groups = {
			STREAMS(4), FLOOD(40 * MBIT, 1000, FROM_PORT(53)),
			{ .kind = SIM_POISSON, .flows = 1, .rate = 6 * MBIT, .keys = 1000,
			  .start = 6, .headers = { IPPROTO_UDP, .sport = 53, .targets = 200 } } }));
		share += group[BULK].share / runs;
		expect(seen.longest <= 40 * MS);
	}
	expect(share >= 0.75);
}

/* Some flows have the flood's length only at times, and the first signature ends
 * before the second.
 */
static void unread_packets_come_under_their_own_signature(void)
{
	seen = sim_run(BESIDE(10 * MBIT, FLOOD(20 * MBIT, 50, FROM_PORT(53), .stop = 5),
			      UDP(50, 400 * KBIT, .len = 468, FROM_PORT(123), .start = 4),
			      UDP(20, 64 * KBIT, .len = 470, .min_len = 466, FROM_PORT(123),
				  .start = 6)));
	expect_equal(seen.most_signatures, 2);
	expect_equal(seen.misread, 0);
}

static void a_lone_download_keeps_three_quarters(void)
{
	expect_held(SCENARIO(10 * MBIT, 30 * MS, START, 13, .groups = {
		STREAMS(1), CALLS(1), FLOOD(30 * MBIT, 1000, FROM_PORT(53)) }));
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
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 0.5, 3, .weights = { 1, 2, 4 }, .groups = {
		UDP(1, 4 * MBIT, FROM_PORT(53)), UDP(5, MBIT, FROM_PORT(53), .class = 1),
		UDP(1, 10 * MBIT, FROM_PORT(53), .class = 2) }));
	expect_near(group[0].share, 1 / 7.0, 0.02);
	expect_near(group[1].share, 2 / 7.0, 0.02);
}

static void hosts_take_turns_under_a_signature(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 2, 8, .per_host = true, .groups = {
		UDP(20, MBIT / 2, .headers = { IPPROTO_UDP, .dport = 9, .hosts = 1 }),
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
		UDP(20, MBIT / 2, .headers = { IPPROTO_UDP, .dport = 9 }),
		UDP(1, 10 * MBIT, .host = 1, .headers = { IPPROTO_UDP, .dport = 9 }) }));
	expect(seen.most_signatures);
	expect_near(group[0].share, 0.5, 0.03);
}

/* The flood's flows take their cells while no ages are kept. */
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
			STREAMS(4), CALLS(1, .start = 5), FLOOD(200 * MBIT, 6, ANY_UDP) }));
		expect(group[THIRD].share <= 0.2);
		expect(group[CALL].loss <= 0.15);
	}
}

/* The bucket is as full as the flood keeps it, and the clock far from the flow's. */
static void a_flow_that_returns_is_owed_its_turn(void)
{
	const s32 depth = 30000;
	u32 gigabytes;

	for (gigabytes = 1; gigabytes <= 3; gigabytes++) {
		struct choke_aggregate aggregate = {
			.level = depth * 3 / 4,
			.turn_time = gigabytes << 30,
		};
		struct choke_member member = {};

		expect(choke_aggregate_charge(&aggregate, &member, 200, 0, depth, false));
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
		expect(group[THIRD].share <= 0.25);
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
	seen = sim_run(SCENARIO(200 * MBIT, 30 * MS, START, START + 0.6, .groups = {
		STREAMS(4), CALLS(300), FLOOD(400 * MBIT, FORGED, ANY_UDP, .len = 100) }));
	expect(group[CALL].loss < 0.01);
}

/* It matches the signature and is too young to be spared, but sends little. */
static void a_new_call_gets_through_a_flood_of_forged_sources(void)
{
	seen = sim_run(BESIDE(10 * MBIT, FLOOD(25 * MBIT, FORGED, ANY_UDP), CALLS(1, .start = 5)));
	expect(group[THIRD + 1].loss < 0.05);
}

static void a_new_call_gets_through_a_flood_of_heavy_flows(void)
{
	struct sim_scenario *scenario = BESIDE(10 * MBIT, FLOOD(30 * MBIT, 6, ANY_UDP),
					       CALLS(1, .start = 5));
	double loss = 0;

	for (scenario->seed = 0; scenario->seed < 32; scenario->seed++) {
		seen = sim_run(scenario);
		expect(seen.most_signatures);
		loss += group[THIRD + 1].loss / 32;
	}
	expect(loss < 0.05);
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

static void a_mimic_spares_the_flows_that_were_there_first(void)
{
	expect_held(BESIDE(10 * MBIT, FLOOD(30 * MBIT, 3000, .headers = {
		IPPROTO_TCP, SIM_ACK, .dport = 5001, .hosts = 1 })));
}

/* The crowd is tested and cleared just before the flood, which looks the same. */
static void a_flood_cannot_hide_behind_a_cleared_crowd(void)
{
	seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, START + 1, 10, .groups = {
		STREAMS(20), FLOOD(30 * MBIT, 200, .headers = {
			IPPROTO_TCP, SIM_ACK, .dport = 5001, .hosts = 1 }) }));
	expect(group[BULK].share >= 0.75);
}

static void expect_unharmed(struct sim_scenario *scenario)
{
	struct sim_result without;

	scenario->nosignatures = true;
	without = sim_run(scenario);
	scenario->nosignatures = false;
	seen = sim_run(scenario);
	expect_near(group[THIRD].share, without.groups[THIRD].share, 0.02);
	expect(group[THIRD].jain >= without.groups[THIRD].jain - 0.02);
	expect(seen.last_signature < START + 3);
}

/* These have no handshake, like flows of QUIC, so only the test clears them. */
static void crowds_that_back_off_are_no_flood(void)
{
	expect_unharmed(BESIDE(10 * MBIT, STREAMS(100)));
	expect_unharmed(BESIDE(10 * MBIT, STREAMS(200, .start = START)));
	expect_unharmed(BESIDE(50 * MBIT, STREAMS(1000)));
	expect_unharmed(BESIDE(100 * MBIT, STREAMS(20, .start = START)));
}

static void calls_that_fit_the_link_are_no_flood(void)
{
	expect_unharmed(BESIDE(15 * MBIT, CALLS(200, .start = START)));
	expect_equal(seen.most_signatures, 0);
}

static void a_few_heavy_flows_are_no_flood(void)
{
	expect_unharmed(BESIDE(10 * MBIT, UDP(4, 8 * MBIT, FROM_PORT(53), .start = START)));
	expect_equal(seen.most_signatures, 0);
}

/* Every field is the same, and no flow has over a quarter of the samples. */
static void a_cluster_needs_more_than_a_few_flows(void)
{
	const struct choke_fields fields = { .protocol = IPPROTO_UDP };
	static struct choke_samples samples;
	struct choke_cluster cluster;
	u32 flows, i;

	for (flows = CHOKE_FEW_FLOWS; flows <= CHOKE_FEW_FLOWS + 1; flows++) {
		for (i = 0; i < CHOKE_SAMPLES; i++)
			choke_samples_add(&samples, &fields, 1 + i % flows, 0);
		choke_samples_group_flows(&samples);
		expect_equal(choke_find_cluster(&samples, U64_MAX, CHOKE_SAMPLES / 2, &cluster),
			     flows > CHOKE_FEW_FLOWS);
	}
}

/* All are new and have one length, and the downloads may be UDP too. */
static void a_lone_flood_casts_no_suspicion_on_its_victims(void)
{
	u64 seed;

	for (seed = 0; seed < 40; seed++) {
		u8 protocol = seed % 2 ? IPPROTO_TCP : IPPROTO_UDP;

		seen = sim_run(SCENARIO(10 * MBIT, 20 * MS, 2, 6, .seed = seed, .groups = {
			TCP(4, .headers = { protocol, SIM_ACK }),
			UDP(1, 20 * MBIT, .headers = { IPPROTO_UDP }) }));
		expect_equal(seen.most_signatures, 0);
		expect(group[BULK].jain >= 0.97);
	}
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

/* The transfers have every field of the heavy flows. So many small windows on a
 * slow link now and then fail the test by themselves.
 */
static void heavy_flows_that_stay_do_not_convict_their_like(void)
{
	u32 flows, seed;

	for (flows = 1; flows <= CHOKE_FEW_FLOWS; flows++) {
		u32 convictions = 0;

		for (seed = 0; seed < 40; seed++) {
			seen = sim_run(SCENARIO(5 * MBIT, 30 * MS, 6, 10, .seed = seed, .groups = {
				TCP(12, .churn = 100, FROM_PORT(443), .start = 1), CALLS(1),
				UDP(flows, 20 * MBIT / flows, FROM_PORT(443), .start = 4),
				STREAMS(2) }));
			convictions += seen.most_signatures > 0;
		}
		expect(convictions <= 6);
	}
}

/* In one sample, the crowd's first windows weigh as much as the heavy flows. */
static void a_crowd_can_start_beside_heavy_flows_like_it(void)
{
	u32 flows, seed;

	for (flows = 1; flows <= CHOKE_FEW_FLOWS; flows++) {
		u32 convictions = 0;

		for (seed = 0; seed < 20; seed++) {
			seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 4, 5, .seed = seed, .groups = {
				TCP(12, FROM_PORT(443), .start = 2 + seed * 0.05), STREAMS(2),
				UDP(flows, 40 * MBIT / flows, FROM_PORT(443), .start = 1) }));
			convictions += seen.most_signatures > 0;
		}
		expect(convictions <= 4);
	}
}

/* The light flows would fit the link, and their load only just starts a search. */
static void a_flood_with_a_few_strong_hosts(void)
{
	struct sim_scenario *scenario = SCENARIO(10 * MBIT, 30 * MS, 13, 18, .groups = {
		STREAMS(4), CALLS(1), FLOOD(24 * MBIT, 4, FROM_PORT(123)),
		FLOOD(7 * MBIT, 1000, FROM_PORT(123)) });
	u32 held = 0;

	for (scenario->seed = 0; scenario->seed < 20; scenario->seed++) {
		seen = sim_run(scenario);
		held += group[BULK].share >= 0.75;
	}
	expect(held >= 12);
}

/* One window of a strong flow that has just begun is enough for the whole surplus. */
static void a_series_is_recounted_before_its_test(void)
{
	struct choke_signature signature = {
		.state = CHOKE_SIGNATURE_MEASURED,
		.serial = true,
		.load = 12 * CHOKE_FULL_LOAD,
	};

	choke_review_series(&signature, 0);
	expect_equal(signature.state, CHOKE_SIGNATURE_MEASURED);
	signature.recounted = true;
	choke_review_series(&signature, 0);
	expect_equal(signature.state, CHOKE_SIGNATURE_SUSPECTED);
}

static void a_busy_flow_stays_among_the_recent_ones(void)
{
	struct choke_series series = {};
	u32 tag;

	expect(!choke_series_sees_again(&series, 1));
	for (tag = 2; tag < 20; tag++) {
		expect(!choke_series_sees_again(&series, tag));
		expect(choke_series_sees_again(&series, 1));
	}
	expect(!choke_series_sees_again(&series, 2));
}

/* It may be wide enough to match their floods too. */
static void a_series_passes_only_cleared_signatures(void)
{
	static const u8 before[] = {
		CHOKE_SIGNATURE_CLEARED, CHOKE_SIGNATURE_ENFORCED, CHOKE_SIGNATURE_CLEARED,
		CHOKE_SIGNATURE_SUSPECTED, CHOKE_SIGNATURE_MEASURED,
	};
	static struct choke_floods floods = { .count = ARRAY_SIZE(before) };
	u32 place[ARRAY_SIZE(before)] = {}, i;

	for (i = 0; i < floods.count; i++)
		floods.signatures[i] = (struct choke_signature) { .state = before[i], .drops = i };
	choke_floods_put_before(&floods, &floods.signatures[4], &floods.signatures[0]);
	for (i = 0; i < floods.count; i++)
		place[floods.signatures[i].drops] = i;
	expect(place[1] < place[3] && place[3] < place[4] && place[4] < place[0]);
}

/* The two kinds of transfer make a pattern that the flood matches too. */
static void a_series_is_held_beside_very_short_transfers(void)
{
	struct sim_scenario *scenario = SCENARIO(5 * MBIT, 30 * MS, 7, 12, .groups = {
		UDP(1, 15 * MBIT, .churn = 30, FROM_PORT(123), .len = 468, .start = 2.5),
		TCP(8, .churn = 30, FROM_PORT(443), .start = 1), CALLS(1),
		TCP(8, .churn = 30, .len = 1300, FROM_PORT(8443), .start = 2) });
	double sum = 0;

	for (scenario->seed = 0; scenario->seed < 40; scenario->seed++)
		sum += sim_run(scenario).groups[0].share;
	expect(sum / 40 <= 0.125);
}

static void a_window_that_is_cut_short_leaves_no_load(void)
{
	static struct choke_floods floods = { .count = 1 };
	struct choke_signature *signature = floods.signatures;

	*signature = (struct choke_signature) { .offered = 20000, .expiry_ns = NSEC_PER_SEC };
	choke_floods_open_window(&floods, 0);
	signature->offered += 30000;
	floods.window_span += 30000;
	choke_floods_close_window(&floods, 25 * NSEC_PER_MSEC, 1500);
	expect_equal(signature->load, CHOKE_FULL_LOAD);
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

static void ten_and_a_hundred_gigabits(void)
{
	expect_held_at(10 * GBIT, 9014);
	expect_held_at(100 * GBIT, 65000);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(many_hosts),
		KTAP_TEST(barely_more_than_the_link),
		KTAP_TEST(nothing_in_common_but_the_target),
		KTAP_TEST(four_vectors_share_one_share),
		KTAP_TEST(pulses),
		KTAP_TEST(a_signature_ends_after_its_flood),
		KTAP_TEST(a_test_ends_on_a_link_that_falls_idle),
		KTAP_TEST(a_second_target_leaves_the_first_protected),
		KTAP_TEST(unread_packets_come_under_their_own_signature),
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
		KTAP_TEST(a_flow_that_returns_is_owed_its_turn),
		KTAP_TEST(floods_that_change_their_ports_now_and_then),
		KTAP_TEST(a_flood_leaves_others_their_cells),
		KTAP_TEST(a_new_call_gets_through_a_flood_of_forged_sources),
		KTAP_TEST(a_new_call_gets_through_a_flood_of_heavy_flows),
		KTAP_TEST(light_flows_keep_their_rate_beside_heavy_ones),
		KTAP_TEST(flows_under_a_signature_share_equally),
		KTAP_TEST(a_mimic_spares_the_flows_that_were_there_first),
		KTAP_TEST(a_flood_cannot_hide_behind_a_cleared_crowd),
		KTAP_TEST(crowds_that_back_off_are_no_flood),
		KTAP_TEST(calls_that_fit_the_link_are_no_flood),
		KTAP_TEST(a_few_heavy_flows_are_no_flood),
		KTAP_TEST(a_cluster_needs_more_than_a_few_flows),
		KTAP_TEST(a_lone_flood_casts_no_suspicion_on_its_victims),
		KTAP_TEST(a_series_of_downloads_is_no_flood),
		KTAP_TEST(heavy_flows_that_stay_do_not_convict_their_like),
		KTAP_TEST(a_crowd_can_start_beside_heavy_flows_like_it),
		KTAP_TEST(a_flood_with_a_few_strong_hosts),
		KTAP_TEST(a_series_is_recounted_before_its_test),
		KTAP_TEST(a_busy_flow_stays_among_the_recent_ones),
		KTAP_TEST(a_series_passes_only_cleared_signatures),
		KTAP_TEST(a_series_is_held_beside_very_short_transfers),
		KTAP_TEST(a_window_that_is_cut_short_leaves_no_load),
		KTAP_TEST(ten_and_a_hundred_gigabits),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
