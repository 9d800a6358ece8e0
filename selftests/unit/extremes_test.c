// SPDX-License-Identifier: GPL-2.0
/* Legal settings at their extremes, together, under extreme traffic and with
 * clocks about to wrap. The sanitizers watch signed arithmetic and shifts.
 */

#include "../../src/auto.c"
#include "../../src/choker.c"
#include "harness.h"
#include "ktap.h"

#define CORNERS_PER_MODE	60
#define ARRIVALS		2500

/* At least 3 slots in 8 are live, so a draw takes under 3 tries on average. */
#define MAX_RANDOM_NUMBERS	(4 * CHOKE_MAX_DRAW_FACTOR)

#define PICK(...) ({					\
	const u64 choices[] = { __VA_ARGS__ };		\
	choices[roll(ARRAY_SIZE(choices))]; })

static struct choke_random dice;
static struct rig rig;

static u32 roll(u32 bound)
{
	return choke_random_below(&dice, bound);
}

static void pick_option(struct choke_config *config, int type)
{
	const struct choke_option *option = &choke_options[type];
	struct netlink_ext_ack extack;

	if (type == TCA_CHOKE_FAMILY_MODE || !choke_option_is_u32(type) ||
	    !choke_mode_uses(config, type) || !roll(4))
		return;
	expect(!rig_set_option(config, type,
			       PICK(option->range.min, option->range.min + 1,
				    option->range.max - 1, option->range.max),
			       &extack));
}

/* Most corners break a rule such as min < max, and are passed over. */
static void configure_corner(u32 mode)
{
	struct choke_config *config = &rig.config;
	u32 weights[TC_CHOKE_FAMILY_MAX_CLASSES];
	struct netlink_ext_ack extack;
	size_t i;
	int type;

	do {
		*config = (struct choke_config) {
			.mtu = PICK(68, 1514, CHOKE_MAX_MTU),
			.bandwidth = PICK(1, 1250000, U64_MAX),
			.named = BIT_ULL(TCA_CHOKE_FAMILY_BANDWIDTH),
		};
		expect(!rig_set_option(config, TCA_CHOKE_FAMILY_MODE, mode, &extack));
		for (i = 0; i < ARRAY_SIZE(weights); i++)
			weights[i] = PICK(1, TC_CHOKE_FAMILY_MAX_WEIGHT);
		rig_set_weights(&rig, weights, PICK(1, 2, ARRAY_SIZE(weights)));
		for (type = 0; type <= TCA_CHOKE_FAMILY_MAX; type++)
			pick_option(config, type);
	} while (choke_config_finish(config, &extack));

	rig_configure(&rig, RIG_END);
}

static void offer_at_bounded_cost(u32 flow, u32 len)
{
	struct choke_random before = rig.queue.random;
	u32 numbers = 0;

	rig_offer_sized(&rig, flow, flow % choke_class_count(&rig.config), len);
	while (memcmp(&before, &rig.queue.random, sizeof(before))) {
		choke_random(&before);
		expect(++numbers <= MAX_RANDOM_NUMBERS);
	}
}

static void run_extreme_traffic(void)
{
	u64 longest_pause = PICK(0, 1, 1000000, 86400ULL * NSEC_PER_SEC);
	u32 flows = PICK(1, 9, U32_MAX), send_percent = PICK(0, 30, 99);
	u32 arrival, len = PICK(1, 1514, SZ_1M);

	for (arrival = 0; arrival < ARRIVALS; arrival++) {
		shim_now_ns += roll(8) ? 0 : longest_pause;
		offer_at_bounded_cost(roll(flows), roll(8) ? len : PICK(1, SZ_1M));
		if (rig_len(&rig) && roll(100) < send_percent)
			rig_send(&rig);

		expect(rig_len(&rig) <= rig.config.limit);
		expect(rig.aqm.average.value <= choke_average_of(rig.config.limit));
		expect(choke_current_draws(&rig.aqm, &rig.queue) <=
		       CHOKE_MAX_DRAW_FACTOR * TC_CHOKE_FAMILY_DRAW_ONE);
	}
}

static void every_corner_keeps_its_counts_at_bounded_cost(void)
{
	u32 mode, corner;

	for (mode = 0; mode <= TC_CHOKE_FAMILY_MODE_MAX; mode++) {
		for (corner = 0; corner < CORNERS_PER_MODE; corner++) {
			shim_now_ns = PICK(BIT_ULL(32), BIT_ULL(63), 0) - roll(1000000);
			configure_corner(mode);
			rig.queue.ring.head = U32_MAX - roll(100);
			rig.queue.ring.tail = rig.queue.ring.head;
			run_extreme_traffic();

			while (rig_len(&rig))
				rig_send(&rig);
			expect_equal(rig.queue.bytes, 0);
			expect_equal(rig.queue.memory, 0);
			rig_destroy(&rig);
		}
	}
}

static u32 pick_up_to(u32 most)
{
	return PICK(1, most, most - 1, 1 + reciprocal_scale(choke_random(&dice), most));
}

/* A double has 53 bits, which is 20 more than any result here. */
static void expect_bytes(u32 actual, double exact)
{
	expect_near((s32)(actual - (u32)(u64)exact), 0, 1);
}

/* An unsigned product wraps unseen by the sanitizers. */
static void products_match_wider_arithmetic(void)
{
	u32 i;

	for (i = 0; i < 10000; i++) {
		u32 start = choke_random(&dice), elapsed = pick_up_to(U32_MAX);
		struct choke_auto_link link = { .round_start = start, .time = start + elapsed };
		struct choke_auto_class class = {
			.share = pick_up_to(CHOKE_AUTO_MAX_SHARE),
			.unknown_share = pick_up_to(CHOKE_AUTO_WHOLE_LINK),
			.unknown.link_time = start,
		};
		struct choker_params params = {
			.classes = 2,
			.weights = { pick_up_to(TC_CHOKE_FAMILY_MAX_WEIGHT),
				     pick_up_to(TC_CHOKE_FAMILY_MAX_WEIGHT) },
		};
		struct choke_queue queue = {
			.ring.live = 1 + pick_up_to(TC_CHOKE_FAMILY_MAX_LIMIT - 1),
		};
		double part;

		expect_bytes(choke_auto_fair_time(&class, &link),
			     (double)elapsed * class.share / CHOKE_AUTO_WHOLE_LINK);
		expect_bytes(choke_auto_unknown_drained(&class, link.time),
			     (double)elapsed * class.unknown_share / CHOKE_AUTO_WHOLE_LINK);

		queue.classes[1].packets = pick_up_to(queue.ring.live - 1) ?: 1;
		part = queue.classes[1].packets;
		expect_equal(choker_class_over_share(&params, &queue, 1),
			     part * (params.weights[0] + params.weights[1]) >
			     (double)queue.ring.live * params.weights[1]);
	}
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(every_corner_keeps_its_counts_at_bounded_cost),
		KTAP_TEST(products_match_wider_arithmetic),
	};

	choke_random_seed(&dice, rig_seed(1));
	return ktap_run(tests, ARRAY_SIZE(tests));
}
