// SPDX-License-Identifier: GPL-2.0
/* The rules of ward. */

#include "scene.h"

static void start(u32 limit)
{
	rig_destroy(&rig);
	rig_configure(&rig, RIG_MODE(WARD), RIG(LIMIT, limit), RIG_END);
}

static void weight_is_exact_for_every_length(void)
{
	struct choke_config config = { .limit = TC_CHOKE_FAMILY_MAX_LIMIT };
	struct ward_params params;
	u32 len;

	for (; config.limit; config.limit -= 1 + config.limit / 4) {
		ward_configure(&params, &config);
		for (len = 0; len <= config.limit; len++)
			expect(ward_weight(&params, len) ==
			       min(10 * (len + 1) / config.limit, 10U));
	}
}

static void draws_as_often_as_the_weight_says(void)
{
	struct outcome seen;

	start(30);
	expect_equal(play(.own = 1).matched, 0);
	expect_equal(rig.queue.key.dissections, 0);
	expect(happens_with(play(.own = 2).matched, 0.1));
	expect(happens_with(play(.own = 16).matched, 0.5));

	seen = play(.own = 30);
	expect_equal(seen.matched, 1);
	expect_equal(seen.victims, 2);
	expect_equal(choke_current_draws(&rig.aqm, &rig.queue), 1800000);
}

static void the_two_candidates_are_distinct(void)
{
	struct outcome seen;

	start(2);
	expect_equal(play(.strangers = 2).victims, 0);

	seen = play(.own = 1, .rival = 1);
	expect_equal(seen.matched, 1);
	expect_equal(seen.victims, 1);
	expect_equal(rig_send(&rig).flow, SCENE_FLOW + 1);
}

static void candidates_that_match_each_other_make_room(void)
{
	struct outcome seen;

	start(4);
	seen = play(.rival = 4);
	expect_equal(seen.victims, 2);
	expect_equal(seen.matched, 0);
	expect_equal(rig.verdicts[CHOKE_DROP_OVERLIMIT], 0);
	expect(happens_with(play(.rival = 2, .strangers = 2).victims / 2, 1 / 6.0));
}

static void a_single_packet_is_the_only_candidate(void)
{
	start(1);
	expect_equal(play(.own = 0).matched, 0);
	expect_equal(play(.own = 1).matched, 1);
	expect_equal(play(.rival = 1).victims, 0);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(weight_is_exact_for_every_length),
		KTAP_TEST(draws_as_often_as_the_weight_says),
		KTAP_TEST(the_two_candidates_are_distinct),
		KTAP_TEST(candidates_that_match_each_other_make_room),
		KTAP_TEST(a_single_packet_is_the_only_candidate),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
