// SPDX-License-Identifier: GPL-2.0
/* The rules of choke, multidrop, selfadjust, front and back. */

#include "../../src/red.c"
#include "scene.h"

static void start(u32 mode)
{
	rig_destroy(&rig);
	rig_configure(&rig, RIG(MODE, mode), RIG(LIMIT, 100), RIG(MIN_TH, 10),
		      RIG(MAX_TH, 30), RIG(PROBABILITY, 0), RIG_END);
}

static void choke_admits_up_to_min_and_dissects_nothing(void)
{
	struct outcome seen;

	start(TC_CHOKE_FAMILY_MODE_CHOKE);
	seen = play(.own = 10, .average = 10);
	expect_equal(seen.matched + seen.early + seen.victims, 0);
	expect_equal(rig.queue.key.dissections, 0);
	expect_equal(choke_current_draws(&rig.aqm, &rig.queue), 0);
}

static void choke_matches_by_share_of_the_queue(void)
{
	struct outcome seen;

	start(TC_CHOKE_FAMILY_MODE_CHOKE);
	seen = play(.own = 3, .rival = 9, .average = 10.1);
	expect(happens_with(seen.matched, 0.25));
	expect_equal(seen.victims, seen.matched);
	expect_equal(seen.early, 0);
	expect_equal(play(.average = 20).matched, 0);
}

static void choke_draws_above_max_and_drops_the_rest(void)
{
	struct outcome seen;

	start(TC_CHOKE_FAMILY_MODE_CHOKE);
	seen = play(.own = 6, .rival = 6, .average = 30.1);
	expect(happens_with(seen.matched, 0.5));
	expect_near(seen.matched + seen.early, 1, 0.000000001);
	expect_equal(seen.markable, 0);
}

/* Gaps are uniform on 1..1/p, so the rate is 2p / (1 + p). */
static void red_drops_by_the_average(void)
{
	start(TC_CHOKE_FAMILY_MODE_CHOKE);
	rig_configure(&rig, RIG(PROBABILITY, 200000000), RIG_END);
	expect(happens_with(play(.rival = 4, .average = 15).early, 0.1 / 1.05));
	expect(happens_with(play(.rival = 4, .average = 29.999).early, 0.4 / 1.2));

	rig_configure(&rig, RIG(PROBABILITY, TC_CHOKE_FAMILY_PROBABILITY_ONE),
		      RIG(MIN_TH, 29), RIG_END);
	expect(happens_with(play(.rival = 30, .average = 30).early, 1));
}

static void red_may_mark_but_never_a_match(void)
{
	struct outcome seen;

	start(TC_CHOKE_FAMILY_MODE_CHOKE);
	rig_configure(&rig, RIG(PROBABILITY, 500000000), RIG(ECN, 1), RIG_END);
	seen = play(.own = 2, .rival = 2, .average = 40);
	expect(seen.early > 0 && seen.matched > 0);
	expect_equal(seen.markable, seen.early);

	rig_configure(&rig, RIG(HARDDROP, 1), RIG_END);
	expect_equal(play(.rival = 2, .average = 40).markable, 0);
	seen = play(.rival = 2, .average = 20);
	expect(seen.early > 0);
	expect_equal(seen.markable, seen.early);
}

static void multidrop_drops_every_match(void)
{
	start(TC_CHOKE_FAMILY_MODE_MULTIDROP);
	expect_equal(play(.own = 8, .average = 20).victims, 2);

	rig_configure(&rig, RIG(DRAWS, 3), RIG_END);
	expect_equal(play(.own = 8, .average = 20).victims, 3);
	expect_equal(play(.own = 2, .average = 20).victims, 2);
	expect(happens_with(play(.own = 3, .rival = 9, .average = 20).matched,
			    1 - pow(0.75, 3)));
}

static void selfadjust_draws_twice_the_region(void)
{
	static const struct { double average, draws; } cases[] = {
		{ 10.01, 2 }, { 14.99, 2 }, { 15.01, 4 }, { 20.01, 6 },
		{ 24.99, 6 }, { 25.01, 8 }, { 29.99, 8 }, { 90, 8 },
	};
	u32 i;

	start(TC_CHOKE_FAMILY_MODE_SELFADJUST);
	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		expect_equal(play(.own = 12, .average = cases[i].average).victims,
			     cases[i].draws);
		expect_equal(choke_current_draws(&rig.aqm, &rig.queue),
			     cases[i].draws * TC_CHOKE_FAMILY_DRAW_ONE);
	}
}

static void selfadjust_holds_at_the_extremes(void)
{
	const u32 limit = TC_CHOKE_FAMILY_MAX_LIMIT;
	const struct choke_red_family *red = &rig.aqm.red;
	u32 min;

	for (min = 0; min < limit; min += limit - 1) {
		start(TC_CHOKE_FAMILY_MODE_SELFADJUST);
		rig_configure(&rig, RIG(LIMIT, limit), RIG(MAX_TH, limit),
			      RIG(MIN_TH, min), RIG(REGIONS, CHOKE_MAX_REGIONS), RIG_END);
		expect_equal(choke_draw_count(&red->draw, &red->params,
					      red->params.min + 1), 2);
		expect_equal(choke_draw_count(&red->draw, &red->params,
					      red->params.max - 1), CHOKE_MAX_DRAWS);
	}
}

static void front_compares_with_the_head_alone(void)
{
	struct outcome seen;

	start(TC_CHOKE_FAMILY_MODE_FRONT);
	seen = play(.own = 1, .rival = 11, .average = 20);
	expect_equal(seen.matched, 1);
	expect_equal(seen.victims, 1);
	expect_equal(rig_offer(&rig, SCENE_FLOW, 0), CHOKE_ADMIT);
	expect_equal(rig_offer(&rig, SCENE_FLOW, 0), CHOKE_ADMIT);
}

static void back_remembers_the_last_admitted(void)
{
	u32 history, flow;

	for (history = 1; history <= CHOKE_MAX_HISTORY; history *= 4) {
		start(TC_CHOKE_FAMILY_MODE_BACK);
		rig_configure(&rig, RIG(MIN_TH, 0), RIG(HISTORY, history), RIG_END);
		for (flow = 0; flow < history; flow++) {
			expect_equal(rig_offer(&rig, flow, 0), CHOKE_ADMIT);
			rig_send(&rig);
			expect_equal(rig_offer(&rig, 0, 0), CHOKE_DROP_MATCH);
		}
		expect_equal(rig_offer(&rig, history, 0), CHOKE_ADMIT);
		expect_equal(rig_offer(&rig, history, 0), CHOKE_DROP_MATCH);
		expect_equal(rig_offer(&rig, 0, 0), CHOKE_ADMIT);
		expect_equal(rig.verdicts[CHOKE_DROP_VICTIM], 0);
	}
}

static void back_waits_for_min_and_ignores_what_it_dropped(void)
{
	start(TC_CHOKE_FAMILY_MODE_BACK);
	expect_equal(play(.own = 8, .average = 9).matched, 0);
	expect_equal(play(.own = 8, .average = 11).matched, 1);

	scene_set(&(struct scene) { .average = 90 });
	expect_equal(rig_offer(&rig, 77, 0), CHOKE_DROP_EARLY);
	expect_equal(rig_offer(&rig, 77, 0), CHOKE_DROP_EARLY);
	expect_equal(rig_offer(&rig, SCENE_FLOW, 0), CHOKE_DROP_MATCH);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(choke_admits_up_to_min_and_dissects_nothing),
		KTAP_TEST(choke_matches_by_share_of_the_queue),
		KTAP_TEST(choke_draws_above_max_and_drops_the_rest),
		KTAP_TEST(red_drops_by_the_average),
		KTAP_TEST(red_may_mark_but_never_a_match),
		KTAP_TEST(multidrop_drops_every_match),
		KTAP_TEST(selfadjust_draws_twice_the_region),
		KTAP_TEST(selfadjust_holds_at_the_extremes),
		KTAP_TEST(front_compares_with_the_head_alone),
		KTAP_TEST(back_remembers_the_last_admitted),
		KTAP_TEST(back_waits_for_min_and_ignores_what_it_dropped),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
