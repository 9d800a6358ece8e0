// SPDX-License-Identifier: GPL-2.0
/* What must hold in every mode, and across changes between them. */

#include "harness.h"
#include "ktap.h"

static const u32 limits[] = { 1, 2, 3, 10, 226, 1000 };
static struct choke_random dice;
static struct rig rig;
static u64 sent, next_serial;

static u32 roll(u32 bound)
{
	return choke_random_below(&dice, bound);
}

static void start(u32 mode, u32 limit)
{
	static const u32 weights[] = { 1, 7, TC_CHOKE_FAMILY_MAX_WEIGHT };

	rig_destroy(&rig);
	rig_set_weights(&rig, weights, ARRAY_SIZE(weights));
	rig_configure(&rig, RIG(MODE, mode), RIG(LIMIT, limit), RIG(EXPRESS, 0), RIG_END);
	sent = 0;
	next_serial = 0;
}

static void send_in_order(void)
{
	u64 serial = rig_send(&rig).serial;

	expect(serial >= next_serial);
	next_serial = serial + 1;
	sent++;
}

/* A flood among light flows, on a link that may be fast, slow or stalled. */
static void run_traffic(u32 arrivals, u32 send_percent)
{
	while (arrivals--) {
		u32 flow = roll(3) ? 0 : roll(50);

		shim_now_ns += roll(200000);
		rig_offer_sized(&rig, flow, flow % choke_class_count(&rig.config),
				64 + roll(1450));
		if (rig_len(&rig) && roll(100) < send_percent)
			send_in_order();

		expect(rig_len(&rig) <= rig.config.limit);
		expect(choke_ring_span(&rig.queue.ring) <= rig.queue.ring.mask);
	}
}

static void expect_drains(void)
{
	u64 dropped = 0;
	int verdict;

	while (rig_len(&rig))
		send_in_order();
	for (verdict = 0; verdict < CHOKE_VERDICTS; verdict++)
		if (choke_is_drop(verdict))
			dropped += rig.verdicts[verdict];

	expect(sent > 0);
	expect_equal(sent + dropped, rig.serial);
	expect_equal(rig.queue.bytes, 0);
	expect_equal(rig.queue.memory, 0);
}

static void order_is_kept_and_every_packet_accounted_for(void)
{
	u32 mode, i;

	for (mode = 0; mode <= TC_CHOKE_FAMILY_MODE_MAX; mode++) {
		for (i = 0; i < ARRAY_SIZE(limits); i++) {
			start(mode, limits[i]);
			run_traffic(3000, 100);
			run_traffic(5000, 40);
			run_traffic(10000, 0);
			run_traffic(3000, 90);
			expect_drains();
		}
	}
}

static void a_change_of_mode_keeps_packets_and_average(void)
{
	u32 round;

	start(TC_CHOKE_FAMILY_MODE_CHOKE, 226);
	for (round = 0; round < 1000; round++) {
		u64 average = rig.aqm.average.value;
		u32 len = rig_len(&rig);

		rig_configure(&rig, RIG(MODE, roll(TC_CHOKE_FAMILY_MODE_MAX + 1)),
			      RIG(LIMIT, len + 1 + roll(100)), RIG_END);
		expect_equal(rig_len(&rig), len);
		expect(rig.aqm.average.value == average);
		run_traffic(roll(300), roll(120));
	}
	expect_drains();
}

static void a_reset_forgets_the_congestion(void)
{
	u32 mode, flow;

	for (mode = 0; mode <= TC_CHOKE_FAMILY_MODE_MAX; mode++) {
		start(mode, 100);
		for (flow = 0; flow < 1000; flow++)
			rig_offer(&rig, flow, 0);
		rig_clear(&rig);
		choke_aqm_reset(&rig.aqm);

		expect_equal(rig.aqm.average.value, 0);
		for (flow = 0; flow < 5; flow++)
			expect_equal(rig_offer(&rig, 999, 0), CHOKE_ADMIT);
	}
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(order_is_kept_and_every_packet_accounted_for),
		KTAP_TEST(a_change_of_mode_keeps_packets_and_average),
		KTAP_TEST(a_reset_forgets_the_congestion),
	};

	choke_random_seed(&dice, rig_seed(1));
	return ktap_run(tests, ARRAY_SIZE(tests));
}
