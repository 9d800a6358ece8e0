// SPDX-License-Identifier: GPL-2.0
/* The fixed-point average against the RED paper's formulas in floating point. */

#include "harness.h"
#include "ktap.h"

static struct choke_average average;

static double packets(u64 value)
{
	return ldexp(value, -CHOKE_AVERAGE_SHIFT);
}

static void start(u32 weight_shift, u32 avpkt, u64 bandwidth, u32 value)
{
	const struct choke_config config = { .avpkt = avpkt, .bandwidth = bandwidth };

	choke_average_configure(&average, weight_shift, &config);
	choke_average_reset(&average);
	average.value = choke_average_of(value);
}

static void follows_the_queue(void)
{
	u32 shift, step;

	for (shift = 1; shift <= CHOKE_MAX_WEIGHT_SHIFT; shift++) {
		double expected = 0;

		start(shift, 1000, 1250000, 0);
		for (step = 0; step < 4000; step++) {
			u32 len = step < 2000 ? TC_CHOKE_FAMILY_MAX_LIMIT : step % 7;

			choke_average_update(&average, len);
			expected += ldexp(len - expected, -(int)shift);
			expect_near(packets(average.value), expected, 0.00001);
		}
	}
}

static double average_after_burst(u32 shift, u32 burst)
{
	double weight = ldexp(1, -(int)shift);

	return burst + 1 + expm1(burst * log1p(-weight)) / weight;
}

static void weight_is_the_largest_that_lets_a_burst_pass(void)
{
	u32 min, burst, shift;

	for (min = 2; min < 100000; min += 1 + min / 3) {
		for (burst = min; burst < 30 * min; burst += 1 + burst / 5) {
			shift = choke_average_weight_shift(min, burst);
			expect(average_after_burst(shift, burst) <= min + 0.000001);
			expect(shift == 1 ||
			       average_after_burst(shift - 1, burst) > min - 0.000001);
		}
	}
}

static void weight_exists_for_any_min_and_burst(void)
{
	expect_equal(choke_average_weight_shift(0, 1), 1);
	expect_equal(choke_average_weight_shift(0, 128), 7);
	expect_equal(choke_average_weight_shift(1, 129), 8);
	expect_equal(choke_average_weight_shift(0, U32_MAX), 31);
	expect_equal(choke_average_weight_shift(2, U32_MAX), 31);
}

static void expect_decay(u32 shift, u32 avpkt, u64 bandwidth, double halvings)
{
	double per_packet = -log2(1 - ldexp(1, -(int)shift));
	double expected = 100000 * exp2(-halvings);

	start(shift, avpkt, bandwidth, 100000);
	choke_average_start_idle(&average);
	shim_now_ns += halvings / per_packet * avpkt / bandwidth * NSEC_PER_SEC;
	expect_near(packets(choke_average_now(&average, 0)), expected,
		    expected * 0.02);
}

static void idle_time_counts_as_empty_samples(void)
{
	static const double halvings[] = { 0.001, 0.3, 0.5, 1, 2.7, 9.99 };
	u32 i;

	for (i = 0; i < ARRAY_SIZE(halvings); i++) {
		expect_decay(6, 1000, 1250000, halvings[i]);
		expect_decay(4, 1500, 8000, halvings[i]);
		expect_decay(14, 1000, 50000000000ULL, halvings[i]);
		expect_decay(31, SZ_1M, 1ULL << 40, halvings[i]);
	}
}

static void short_idle_periods_add_up(void)
{
	u32 i;

	/* Each is one packet long, and the arrival is another empty sample. */
	start(12, 1000, 1250000, 1000);
	for (i = 0; i < 2048; i++) {
		choke_average_start_idle(&average);
		shim_now_ns += 800 * NSEC_PER_USEC;
		choke_average_update(&average, 0);
	}
	expect_near(packets(average.value), 1000 * exp(-1), 1);
}

static void extremes_neither_overflow_nor_raise_the_average(void)
{
	static const u64 bandwidths[] = { 1, 1000, 1ULL << 33, U64_MAX };
	u32 i, shift, bits;

	for (i = 0; i < 2 * ARRAY_SIZE(bandwidths); i++) {
		for (shift = 1; shift <= CHOKE_MAX_WEIGHT_SHIFT; shift += 10) {
			u64 last = U64_MAX;

			for (bits = 0; bits < 64; bits++) {
				start(shift, i % 2 ? SZ_1M : 1, bandwidths[i / 2],
				      TC_CHOKE_FAMILY_MAX_LIMIT);
				last = min(last, average.value);
				shim_now_ns = U64_MAX - 1000;
				choke_average_start_idle(&average);
				shim_now_ns += BIT_ULL(bits);
				expect(choke_average_now(&average, 0) <= last);
				last = choke_average_now(&average, 0);
			}
		}
	}
}

static void a_nearly_empty_queue_is_not_timed(void)
{
	start(6, 1000, 1250000, 1);
	average.value--;
	choke_average_start_idle(&average);
	expect_equal(average.idle_since, 0);
	expect_equal(choke_average_now(&average, 0), 0);
}

static void idle_period_starts_when_the_last_packet_leaves(void)
{
	static struct rig rig;

	rig_configure(&rig, RIG_MODE(CHOKE), RIG_END);
	rig_fill(&rig, 1, 0, 2);
	rig.aqm.average.value = choke_average_of(500);

	rig_send(&rig);
	shim_now_ns += 10ULL * NSEC_PER_SEC;
	expect_equal(packets(choke_average_now(&rig.aqm.average, 1)), 500);

	rig_send(&rig);
	shim_now_ns += 10ULL * NSEC_PER_SEC;
	expect_equal(rig_offer(&rig, 1, 0), CHOKE_ADMIT);
	expect_equal(rig.aqm.average.value, 0);
}

static void a_drop_does_not_end_the_idle_period(void)
{
	static struct rig rig;

	rig_configure(&rig, RIG_MODE(CHOKE), RIG_END);
	rig_fill(&rig, 1, 0, 1);
	rig.aqm.average.value = choke_average_of(500);
	rig_send(&rig);
	expect_equal(rig_offer(&rig, 1, 0), CHOKE_DROP_EARLY);

	shim_now_ns += 10ULL * NSEC_PER_SEC;
	expect_equal(rig_offer(&rig, 1, 0), CHOKE_ADMIT);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(follows_the_queue),
		KTAP_TEST(weight_is_the_largest_that_lets_a_burst_pass),
		KTAP_TEST(weight_exists_for_any_min_and_burst),
		KTAP_TEST(idle_time_counts_as_empty_samples),
		KTAP_TEST(short_idle_periods_add_up),
		KTAP_TEST(a_nearly_empty_queue_is_not_timed),
		KTAP_TEST(idle_period_starts_when_the_last_packet_leaves),
		KTAP_TEST(a_drop_does_not_end_the_idle_period),
		KTAP_TEST(extremes_neither_overflow_nor_raise_the_average),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
