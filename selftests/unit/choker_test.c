// SPDX-License-Identifier: GPL-2.0
/* The rules of choker and chokew. */

#include "scene.h"

static void start(u32 mode)
{
	static const u32 weights[] = { 2, 4, 6 };

	rig_destroy(&rig);
	rig_set_weights(&rig, weights, ARRAY_SIZE(weights));
	rig_configure(&rig, RIG(MODE, mode), RIG(LIMIT, 100), RIG(MIN_TH, 4),
		      RIG(LOW, 8), RIG(HIGH, 13), RIG_END);
}

static double factor_after(u32 len, double factor)
{
	scene_set(&(struct scene) { .rival = len, .factor = factor });
	rig_offer(&rig, SCENE_FLOW, 0);
	return ldexp(rig.aqm.choker.vars.factor, -32);
}

static void choker_factor_rises_by_many_steps_and_falls_by_one(void)
{
	static const struct { double len, factor; } cases[] = {
		{ 3, 0 }, { 4, 0.999 }, { 7, 0.999 }, { 8, 1 }, { 13, 1 },
		{ 14, 1.002 }, { 18, 1.002 }, { 19, 1.004 }, { 100, 1.036 },
	};
	u32 i;

	start(TC_CHOKE_FAMILY_MODE_CHOKER);
	for (i = 0; i < ARRAY_SIZE(cases); i++)
		expect_near(factor_after(cases[i].len, 1), cases[i].factor, 0.0000001);
	expect_equal(choke_current_draws(&rig.aqm, &rig.queue), 1036000);
	expect_equal(factor_after(5, 0.0005), 0);
	expect_equal(factor_after(100, 255.999), 256);

	rig_configure(&rig, RIG(MAX_DRAWS, 3), RIG_END);
	expect_equal(choke_current_draws(&rig.aqm, &rig.queue), 3000000);
}

static void choker_steps_are_exact_at_the_extremes(void)
{
	const u32 limit = TC_CHOKE_FAMILY_MAX_LIMIT;
	u32 band, excess;

	start(TC_CHOKE_FAMILY_MODE_CHOKER);
	for (band = 1; band < limit; band += 1 + band / 2) {
		rig_configure(&rig, RIG(LIMIT, limit), RIG(MIN_TH, 0), RIG(LOW, 0),
			      RIG(HIGH, band), RIG_END);
		for (excess = 0; excess < limit; excess++)
			expect(excess * rig.aqm.choker.params.band_inverse >> 40 ==
			       excess / band);
	}

	rig_configure(&rig, RIG(HIGH, 1), RIG(INCREMENT, CHOKE_MAX_STEP),
		      RIG(MAX_DRAWS, CHOKE_MAX_DRAW_FACTOR), RIG_END);
	expect_equal(factor_after(limit, 1000), CHOKE_MAX_DRAW_FACTOR);
}

static void choker_draws_the_factor_and_stops_at_a_match(void)
{
	struct outcome seen;

	start(TC_CHOKE_FAMILY_MODE_CHOKER);
	expect(happens_with(play(.own = 10, .factor = 0.3).matched, 0.3));

	seen = play(.own = 3, .rival = 9, .factor = 2.5);
	expect(happens_with(seen.matched, 1 - (pow(0.75, 2) + pow(0.75, 3)) / 2));
	expect_equal(seen.victims, seen.matched);
}

static void choker_trims_the_arrivals_class_to_its_share(void)
{
	struct outcome seen;

	/* Class 0 is due a third beside class 1, and a quarter beside class 2. */
	start(TC_CHOKE_FAMILY_MODE_CHOKER);
	seen = play(.rival = 5, .strangers = 7, .stranger_class = 1, .factor = 1);
	expect(happens_with(seen.victims, 5 / 12.0));
	expect_equal(seen.matched, 0);

	expect_equal(play(.rival = 4, .strangers = 8, .stranger_class = 1,
			  .factor = 9).victims, 0);
	expect(happens_with(play(.rival = 4, .strangers = 8, .stranger_class = 2,
				 .factor = 1).victims, 4 / 12.0));
	expect_equal(play(.rival = 11, .strangers = 1, .stranger_class = 1,
			  .class = 1, .factor = 9).victims, 0);
}

static void choker_goes_on_after_a_class_match(void)
{
	start(TC_CHOKE_FAMILY_MODE_CHOKER);
	expect(play(.rival = 11, .strangers = 1, .stranger_class = 2,
		    .factor = 3).victims > 2);
}

static void choker_gives_a_lone_class_the_whole_queue(void)
{
	start(TC_CHOKE_FAMILY_MODE_CHOKER);
	expect_equal(play(.rival = 12, .factor = 9).victims, 0);
}

static void chokew_factor_moves_by_single_steps(void)
{
	static const struct { double len, factor; } cases[] = {
		{ 0, 0.999 }, { 7, 0.999 }, { 8, 1 }, { 13, 1 }, { 14, 1.002 },
		{ 100, 1.002 },
	};
	u32 i;

	start(TC_CHOKE_FAMILY_MODE_CHOKEW);
	for (i = 0; i < ARRAY_SIZE(cases); i++)
		expect_near(factor_after(cases[i].len, 1), cases[i].factor, 0.0000001);
}

static void chokew_divides_the_draws_by_the_weight(void)
{
	u32 class;

	start(TC_CHOKE_FAMILY_MODE_CHOKEW);
	for (class = 0; class < 3; class++)
		expect(happens_with(play(.own = 10, .class = class,
					 .factor = 0.9).matched, 0.9 / (class + 1)));

	expect_equal(play(.own = 4, .factor = 5).matched, 0);
	expect_equal(play(.own = 5, .factor = 5).victims, 1);
	expect_equal(play(.rival = 11, .strangers = 1, .stranger_class = 2,
			  .factor = 5).victims, 0);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(choker_factor_rises_by_many_steps_and_falls_by_one),
		KTAP_TEST(choker_steps_are_exact_at_the_extremes),
		KTAP_TEST(choker_draws_the_factor_and_stops_at_a_match),
		KTAP_TEST(choker_trims_the_arrivals_class_to_its_share),
		KTAP_TEST(choker_goes_on_after_a_class_match),
		KTAP_TEST(choker_gives_a_lone_class_the_whole_queue),
		KTAP_TEST(chokew_factor_moves_by_single_steps),
		KTAP_TEST(chokew_divides_the_draws_by_the_weight),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
