// SPDX-License-Identifier: GPL-2.0
/* per_host in closed loop with simulated senders. A group is on host 0 unless it
 * names another. selftests/net/per_host.sh has the real headers, and NAT.
 */

#include "auto/sim.h"
#include "ktap.h"

#define CALL	UDP(1, 64 * KBIT, .len = 200, .headers = { IPPROTO_UDP, .dport = 5004 })
#define BOTH	TC_CHOKE_FAMILY_PER_HOST_BOTH
#define SHARED(link, ...)	SCENARIO(link, 30 * MS, 5, 20, .per_host = true, __VA_ARGS__)

static struct sim_result seen;
static const struct sim_group_result *const group = seen.groups;

/* Every host of the group is within 3 points of @share, and a quarter of it. */
static bool hosts_have(int index, double share)
{
	double margin = fmin(0.03, share / 4);

	return group[index].least_host >= share - margin &&
	       group[index].most_host <= share + margin;
}

static void expect_equal_hosts(double link, int hosts)
{
	seen = sim_run(SHARED(link, .groups = {
		TCP(40), TCP(hosts - 1, .host = 1, .hosts = hosts - 1),
	}));
	expect(hosts_have(0, 1.0 / hosts));
	expect(hosts_have(1, 1.0 / hosts));
	expect(seen.utilisation >= 0.98);
	expect(seen.median <= 7 * MS);
}

static void one_flow_gets_as_much_as_forty(void)
{
	expect_equal_hosts(10 * MBIT, 2);
	expect_equal_hosts(50 * MBIT, 2);
	expect_equal_hosts(50 * MBIT, 10);
	expect_equal_hosts(200 * MBIT, 200);
}

/* Its forty flows overshoot their small shares, and lose packets for that already. */
static void a_crowded_host_keeps_its_share_of_a_slow_link(void)
{
	seen = sim_run(SHARED(2 * MBIT, .groups = { TCP(40), TCP(1, .host = 1) }));
	expect(hosts_have(0, 0.5));
}

static void a_hosts_flows_share_its_part(void)
{
	seen = sim_run(SHARED(20 * MBIT, .groups = {
		TCP(3), UDP(1, 40 * MBIT), TCP(1, .host = 1),
	}));
	expect(group[0].least >= 0.1);
	expect(group[1].share <= 0.15);
	expect(hosts_have(2, 0.5));
}

static void light_flows_leave_their_host_its_share(void)
{
	seen = sim_run(SHARED(20 * MBIT, .groups = {
		TCP(1), UDP(40, 20 * KBIT, .len = 200), TCP(8, .host = 1),
	}));
	expect(group[1].worst_loss < 0.005);
	expect(hosts_have(2, 0.5));
}

/* @load starts on the call's host: alone, and then beside four busy hosts. */
static void expect_call_spared(struct sim_group load)
{
	int others;

	load.start = 6;
	for (others = 0; others <= 4; others += 4) {
		seen = sim_run(SHARED(10 * MBIT, .express = others, .groups = {
			CALL, load, TCP(others, .host = 1, .hosts = 4),
		}));
		expect(group[0].loss < 0.005);
		expect(!others || group[2].least_host >= 0.17);
	}
}

static void a_call_is_spared_beside_its_own_host(void)
{
	expect_call_spared((struct sim_group)TCP(16));
	expect_call_spared((struct sim_group)UDP(1, 50 * MBIT));
	expect_call_spared((struct sim_group)UDP(1, 30 * MBIT, .keys = 3000,
						 .headers = { IPPROTO_UDP, .hosts = 1 }));
	expect(seen.most_signatures);
}

static void changing_ports_gains_nothing(void)
{
	u32 churn;

	for (churn = 1; churn <= 64; churn *= 8) {
		seen = sim_run(SHARED(10 * MBIT, .nosignatures = true, .groups = {
			CALL, UDP(1, 30 * MBIT, .churn = churn), TCP(4, .host = 1, .hosts = 4),
		}));
		expect(group[0].loss < 0.005);
		expect(group[1].share <= 0.23);
	}
}

static void hosts_share_their_class(void)
{
	seen = sim_run(SHARED(40 * MBIT, .weights = { 1, 3 }, .groups = {
		TCP(10), TCP(1, .host = 1), TCP(20, .class = 1), TCP(2, .host = 2, .class = 1),
	}));
	expect(hosts_have(0, 0.125) && hosts_have(1, 0.125));
	expect(hosts_have(2, 0.375) && hosts_have(3, 0.375));
}

static void a_host_gets_its_share_back_when_its_flows_end(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 30 * MS, 11, 20, .per_host = true, .groups = {
		TCP(39, .stop = 6), TCP(1), TCP(1, .host = 1),
	}));
	expect(hosts_have(1, 0.5) && hosts_have(2, 0.5));
}

static void expect_flows(int index, double weight, double sum)
{
	expect(fabs(group[index].least - weight / sum) <= 0.02);
	expect(fabs(group[index].most - weight / sum) <= 0.02);
}

/* As in cake, a flow's weight is one over the busy flows of its more crowded end. */
static void both_ends_count(void)
{
	const double sum = 4.0 / 4 + 1.0 / 3 + 1.0 / 2;

	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 8, 28, .per_host = BOTH, .groups = {
		TCP(2, .dsts = 2), TCP(2, .dst = 2), TCP(1, .host = 1, .dst = 2),
		TCP(1, .host = 1, .dst = 3),
	}));
	expect_flows(0, 1.0 / 4, sum);
	expect_flows(1, 1.0 / 4, sum);
	expect_flows(2, 1.0 / 3, sum);
	expect_flows(3, 1.0 / 2, sum);

	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 8, 28, .per_host = BOTH, .groups = {
		TCP(40, .host = 10, .hosts = 40), TCP(1, .host = 1, .dst = 1),
	}));
	expect(hosts_have(1, 0.5));
}

static void a_stream_under_its_hosts_share_is_spared_and_goes_first(void)
{
	seen = sim_run(SCENARIO(20 * MBIT, 20 * MS, 5, 20, .per_host = BOTH, .express = true,
				.groups = {
		UDP(1, 6 * MBIT, .len = 1358, .host = 1, .dst = 1), TCP(80, .dst = 10, .dsts = 80),
	}));
	expect(group[0].loss < 0.001);
	expect(group[0].p99 <= 2 * MS);
}

static void a_flood_is_held_at_a_host_that_downloads(void)
{
	u32 ends, hosts;

	for (ends = TC_CHOKE_FAMILY_PER_HOST_DST; ends <= BOTH; ends++) {
		for (hosts = 1; hosts <= 200; hosts *= 200) {
			seen = sim_run(SCENARIO(10 * MBIT, 30 * MS, 5, 12, .per_host = ends,
						.groups = {
				TCP(4, .host = 1000),
				UDP(200, 150 * KBIT, .hosts = hosts, .start = 3,
				    .headers = { IPPROTO_UDP, .hosts = hosts }),
			}));
			expect(group[0].share >= 0.75);
		}
	}
}

static void more_hosts_than_the_table_holds(void)
{
	seen = sim_run(SHARED(50 * MBIT, .nosignatures = true, .groups = {
		UDP(1, 100 * MBIT), UDP(2000, 10 * KBIT, .len = 200, .host = 1, .hosts = 2000),
	}));
	expect(group[1].loss < 0.005);
	expect(seen.utilisation >= 0.98);
	expect(seen.median <= 7 * MS);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(one_flow_gets_as_much_as_forty),
		KTAP_TEST(a_crowded_host_keeps_its_share_of_a_slow_link),
		KTAP_TEST(a_hosts_flows_share_its_part),
		KTAP_TEST(light_flows_leave_their_host_its_share),
		KTAP_TEST(a_call_is_spared_beside_its_own_host),
		KTAP_TEST(changing_ports_gains_nothing),
		KTAP_TEST(hosts_share_their_class),
		KTAP_TEST(a_host_gets_its_share_back_when_its_flows_end),
		KTAP_TEST(both_ends_count),
		KTAP_TEST(a_stream_under_its_hosts_share_is_spared_and_goes_first),
		KTAP_TEST(a_flood_is_held_at_a_host_that_downloads),
		KTAP_TEST(more_hosts_than_the_table_holds),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
