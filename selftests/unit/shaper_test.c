// SPDX-License-Identifier: GPL-2.0
/* The shaper's clock and framing, against floating point. */

#include <choke/shaper.h>

#include "harness.h"
#include "ktap.h"

#define KBIT	125ULL
#define MBIT	(1000 * KBIT)
#define GBIT	(1000 * MBIT)

static struct choke_shaper shaper;
static struct choke_config config;
static struct choke_random dice;

static void set_rate(u64 rate)
{
	config.rate = rate;
	choke_shaper_configure(&shaper, &config);
}

static void start(u64 rate)
{
	shaper = (struct choke_shaper) {};
	config = (struct choke_config) {};
	set_rate(rate);
}

/* Send from a queue that is never empty, with a timer up to @lateness ns late.
 * Returns the bytes per second.
 */
static double run(u32 packets, u32 len, u32 lateness)
{
	u64 begin = shim_now_ns;
	u32 sent = 0;

	for (;;) {
		if (!choke_shaper_may_send(&shaper)) {
			if (sent >= packets)
				return 1e9 * sent * len / (shaper.clock - begin);
			shim_now_ns = shaper.clock + (u32)choke_random(&dice) % (lateness + 1);
			continue;
		}
		choke_shaper_sent(&shaper, len);
		sent++;
	}
}

/* The packets that leave at this instant. */
static u32 burst(u32 len)
{
	u32 sent;

	for (sent = 0; choke_shaper_may_send(&shaper); sent++)
		choke_shaper_sent(&shaper, len);
	return sent;
}

static void exact_at_any_rate_and_size(void)
{
	static const u64 rates[] = {
		KBIT, 64 * KBIT, 1234567, GBIT, 40 * GBIT + 1, 400 * GBIT, 1000 * GBIT,
	};
	static const u32 lens[] = { 40, 64, 1514, 65535, CHOKE_SHAPER_MAX_LEN };
	size_t i, j;

	for (i = 0; i < ARRAY_SIZE(rates); i++) {
		for (j = 0; j < ARRAY_SIZE(lens); j++) {
			start(rates[i]);
			expect_near(run(lens[j] < 100 ? 500000 : 5000, lens[j], 0) / rates[i],
				    1, 0.00002);
		}
	}
}

static void late_timers_cost_nothing(void)
{
	start(100 * MBIT);
	expect_near(run(100000, 1514, 10 * NSEC_PER_MSEC) / (100 * MBIT), 1, 0.000001);
}

static void idle_earns_no_burst(void)
{
	start(100 * MBIT);
	run(1000, 1250, 0);

	/* Not even what a late timer had left to make up. */
	shim_now_ns += 5 * NSEC_PER_MSEC;
	expect(choke_shaper_may_send(&shaper));
	choke_shaper_sent(&shaper, 1250);
	choke_shaper_idle(&shaper);
	shim_now_ns += NSEC_PER_SEC;
	expect_equal(burst(1250), 1);
}

static void a_stall_earns_a_bounded_burst(void)
{
	start(100 * MBIT);
	burst(1250);
	shim_now_ns += 15 * NSEC_PER_MSEC;
	expect(choke_shaper_may_send(&shaper));
	shim_now_ns += 60ULL * NSEC_PER_SEC;
	/* A packet takes 0.1 ms. */
	expect_near(burst(1250), 210, 1);
}

static void a_change_rescales_the_wait(void)
{
	start(KBIT);
	burst(1250);
	shim_now_ns += 5ULL * NSEC_PER_SEC;
	set_rate(MBIT);
	expect_equal(shaper.clock - shim_now_ns, 5 * NSEC_PER_MSEC);
	set_rate(100 * KBIT);
	expect_equal(shaper.clock - shim_now_ns, 50 * NSEC_PER_MSEC);

	start(KBIT);
	burst(CHOKE_SHAPER_MAX_LEN);
	set_rate(1000 * GBIT);
	expect_near(shaper.clock - shim_now_ns, CHOKE_SHAPER_MAX_LEN / 125.0, 1);
}

/* The part of the rate that is sent, with @percent as many dropped. */
static double sent_beside_drops(u32 percent)
{
	u64 begin = shim_now_ns;
	u32 i;

	start(10 * MBIT);
	for (i = 0; i < 10000; i++) {
		choke_shaper_dropped(&shaper, 10 * percent);
		expect_equal(burst(1000), 1);
		shim_now_ns = shaper.clock;
	}
	return 1e9 * i * 1000 / (shim_now_ns - begin) / (10 * MBIT);
}

static void drops_count_but_leave_two_thirds(void)
{
	expect_near(sent_beside_drops(10), 1 / 1.1, 0.0001);
	expect_near(sent_beside_drops(10000), 2 / 3.0, 0.0001);

	/* The flood is soon forgotten, whether the link is busy or idle. */
	run(500, 1000, 0);
	expect_equal(shaper.debt, 0);
	sent_beside_drops(10000);
	choke_shaper_idle(&shaper);
	shim_now_ns += NSEC_PER_SEC;
	burst(1000);
	expect_equal(shaper.debt, 0);
}

static void framing(void)
{
	static const struct {
		struct choke_framing framing;
		u32 len, on_wire;
	} cases[] = {
		{ { .raw = true }, 1514, 1514 },
		{ { .raw = true, .mpu = 100 }, 60, 100 },
		{ { .overhead = 38, .mpu = 84 }, 1514, 1538 },
		{ { .overhead = 38, .mpu = 84 }, 54, 84 },
		{ { .overhead = 8, .atm = TC_CHOKE_FAMILY_ATM_ATM }, 54, 53 },
		{ { .overhead = 8, .atm = TC_CHOKE_FAMILY_ATM_ATM }, 55, 106 },
		{ { .overhead = 30, .atm = TC_CHOKE_FAMILY_ATM_PTM }, 48, 65 },
		{ { .overhead = 30, .atm = TC_CHOKE_FAMILY_ATM_PTM }, 49, 67 },
		{ { .overhead = -64 }, 60, 0 },
		{ { .overhead = 4 }, 10, 4 },
		{ { .overhead = 4 }, U32_MAX, CHOKE_SHAPER_MAX_LEN + 4 },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(cases); i++)
		expect_equal(choke_framed_len(&cases[i].framing, cases[i].len, 14),
			     cases[i].on_wire);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(exact_at_any_rate_and_size),
		KTAP_TEST(late_timers_cost_nothing),
		KTAP_TEST(idle_earns_no_burst),
		KTAP_TEST(a_stall_earns_a_bounded_burst),
		KTAP_TEST(a_change_rescales_the_wait),
		KTAP_TEST(drops_count_but_leave_two_thirds),
		KTAP_TEST(framing),
	};

	choke_random_seed(&dice, rig_seed(1));
	return ktap_run(tests, ARRAY_SIZE(tests));
}
