// SPDX-License-Identifier: GPL-2.0
/* What cake gives a household, in closed loop with simulated senders: the shares of its
 * classes, and no wait or loss for a flow under its share.
 */

#include "auto/sim.h"
#include "ktap.h"

#define DATAGRAMS(rate, ...)	UDP(1, rate, .headers = { IPPROTO_UDP }, __VA_ARGS__)
#define VIDEO(rate, ...)	DATAGRAMS(rate, .len = 1214, __VA_ARGS__)
#define CALL(...)		DATAGRAMS(64 * KBIT, .len = 214, __VA_ARGS__)

#define RUN(link, ...)	sim_run(SCENARIO(link, 20 * MS, 5, 15, .express = true, __VA_ARGS__))
#define RUN_CLASSES(link, set, ...) \
	RUN(link, .diffserv = TC_CHOKE_FAMILY_DIFFSERV_##set, .groups = { __VA_ARGS__ })

enum { BULK, BEST_EFFORT, VIDEO_CLASS, VOICE };

static struct sim_result seen;
static const struct sim_group_result *const group = seen.groups;

#define expect_percent(index, percent)	expect_near(100 * group[index].share, percent, 3)

static void busy_classes_get_their_thresholds_in_order(void)
{
	seen = RUN_CLASSES(20 * MBIT, DIFFSERV4, TCP(8, .class = BULK),
			   TCP(1, .class = BEST_EFFORT), TCP(2, .class = VIDEO_CLASS),
			   TCP(4, .class = VOICE));
	expect_percent(BULK, 6.25);
	expect_percent(BEST_EFFORT, 18.75);
	expect_percent(VIDEO_CLASS, 50);
	expect_percent(VOICE, 25);

	seen = RUN_CLASSES(20 * MBIT, PRECEDENCE, TCP(2, .class = 7), TCP(2, .class = 6),
			   TCP(2, .class = 5), TCP(2, .class = 0));
	expect_percent(0, 39.3);
	expect_percent(1, 44.9);
	expect_percent(2, 15.8);
	expect_percent(3, 0);
}

static void classes_borrow_what_is_left(void)
{
	seen = RUN_CLASSES(20 * MBIT, DIFFSERV4, TCP(4, .class = VIDEO_CLASS),
			   TCP(4, .class = VOICE));
	expect_percent(1, 33.3);
	seen = RUN_CLASSES(20 * MBIT, DIFFSERV4, TCP(4, .class = BULK), TCP(4, .class = VOICE));
	expect_percent(0, 7.7);
	seen = RUN_CLASSES(20 * MBIT, DIFFSERV4, TCP(4, .class = BULK));
	expect_percent(0, 100);
}

static void a_video_is_spared_beside_a_crowd_of_bulk(void)
{
	seen = RUN_CLASSES(5 * MBIT, DIFFSERV4, VIDEO(1.5 * MBIT, .class = VIDEO_CLASS),
			   TCP(60, .class = BULK));
	expect(group[0].loss < 0.005);
}

static void a_mark_buys_a_flood_no_more_than_the_threshold(void)
{
	u32 keys;

	for (keys = 1; keys <= 3000; keys *= 3000) {
		seen = RUN_CLASSES(10 * MBIT, DIFFSERV4, TCP(4, .class = BEST_EFFORT),
				   DATAGRAMS(30 * MBIT, .class = VOICE, .keys = keys, .start = 3),
				   CALL(.class = VOICE));
		expect(group[0].share >= 0.72);
		expect(group[2].loss < 0.005);
		expect(keys == 1 || seen.most_signatures);
	}
}

/* A full frame takes 1.2 ms. Under cake the median is 0.6 ms, and the 99th percentile 3.5. */
static void a_video_under_its_share_does_not_wait(void)
{
	int downloads;

	for (downloads = 1; downloads <= 4; downloads++) {
		seen = RUN(10 * MBIT, .groups = { VIDEO(1.5 * MBIT), CALL(), TCP(downloads) });
		expect(group[0].median <= 1 * MS && group[0].p99 <= 3.5 * MS);
		expect(group[1].p99 <= 1.3 * MS);
	}
}

static void a_burst_under_its_share_arrives_whole(void)
{
	seen = RUN(50 * MBIT, .groups = { DATAGRAMS(2 * MBIT, .train = 44), TCP(4) });
	expect(!group[0].loss);
	seen = RUN(10 * MBIT, .per_host = true,
		   .groups = { DATAGRAMS(500 * KBIT, .train = 44, .host = 1), TCP(4) });
	expect(!group[0].loss);
}

/* Ten frames a second, at three times the link: it sends packets while each arrives. */
static void a_frame_from_a_lan_arrives_whole(void)
{
	seen = RUN(10 * MBIT, .groups = { VIDEO(30 * MBIT, .on = 8 * MS, .off = 92 * MS), TCP(1) });
	expect(!group[0].loss);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(busy_classes_get_their_thresholds_in_order),
		KTAP_TEST(classes_borrow_what_is_left),
		KTAP_TEST(a_video_is_spared_beside_a_crowd_of_bulk),
		KTAP_TEST(a_mark_buys_a_flood_no_more_than_the_threshold),
		KTAP_TEST(a_video_under_its_share_does_not_wait),
		KTAP_TEST(a_burst_under_its_share_arrives_whole),
		KTAP_TEST(a_frame_from_a_lan_arrives_whole),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
