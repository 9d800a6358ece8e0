// SPDX-License-Identifier: GPL-2.0
/* Defaults, and the words of each refusal. */

#include "../../src/options.c"
#include "harness.h"
#include "ktap.h"

static struct choke_config config;
static struct netlink_ext_ack extack;

static int set_type(int type, u32 value)
{
	return rig_set_option(&config, type, value, &extack);
}

static int set(u64 option)
{
	return set_type(option >> 32, option);
}

static int finish(void)
{
	return choke_config_finish(&config, &extack);
}

static void start(u32 mode)
{
	config = (struct choke_config) { .mtu = 1514 };
	expect(!set(RIG(MODE, mode)));
}

static bool refused(int err, const char *text)
{
	if (err == -EINVAL && !strcmp(extack._msg_buf, text))
		return true;
	printf("# error %d, message \"%s\"\n", err, extack._msg_buf);
	return false;
}

static void every_mode_works_at_every_limit(void)
{
	u32 mode, limit;

	for (mode = 0; mode <= TC_CHOKE_FAMILY_MODE_MAX; mode++) {
		start(mode);
		for (limit = TC_CHOKE_FAMILY_MAX_LIMIT; limit; limit -= 1 + limit / 100) {
			expect(!set(RIG(LIMIT, limit)) && !finish());
			expect(config.memory_limit >= max(limit * 4096ULL, 32ULL << 20));
		}
	}
}

static void defaults_follow_what_is_set(void)
{
	start(TC_CHOKE_FAMILY_MODE_CHOKE);
	expect(!finish());
	expect(config.limit == 1000 && config.min == 83 && config.max == 250);
	expect(config.burst == 138 && !config.ecn);

	expect(!set(RIG(LIMIT, 400)) && !finish());
	expect(config.min == 33 && config.max == 100);
	expect(!set(RIG(MAX_TH, 300)) && !set(RIG(LIMIT, 500)) && !finish());
	expect(config.min == 100 && config.max == 300);
	expect(!set(RIG(MAX_TH, 0)) && !set(RIG(MIN_TH, 0)) && !finish());
	expect(config.min == 0 && config.max == 125);

	start(TC_CHOKE_FAMILY_MODE_CHOKER);
	expect(!finish());
	expect(config.min == 200 && config.low == 250 && config.high == 350);
	expect(!set(RIG_MODE(AUTO)) && !finish());
	expect(config.limit == 10240 && config.ecn && config.target == 5000);
}

static void default_memory_holds_jumbo_frames_and_saturates(void)
{
	expect(choke_default_memory(10240, 9014) >= 10240 * 16384);
	expect_equal(choke_default_memory(TC_CHOKE_FAMILY_MAX_LIMIT, CHOKE_MAX_MTU),
		     U32_MAX);
}

static void ranges_are_named_in_the_users_units(void)
{
	start(TC_CHOKE_FAMILY_MODE_CHOKE);
	expect(refused(set(RIG(LIMIT, 0)), "limit 0 must be from 1 to 262144"));
	expect(refused(set(RIG(PROBABILITY, U32_MAX)),
		       "probability 4.294967295 must be from 0 to 1"));
	expect(refused(set(RIG(INCREMENT, 0)),
		       "increment 0 must be from 0.000001 to 1024"));
	expect(refused(set(RIG(TARGET, 10050000)),
		       "target 10.05s must be from 0.000001s to 10s"));
}

static void each_bound_is_allowed_and_the_next_value_is_not(void)
{
	int type;

	for (type = 0; type <= TCA_CHOKE_FAMILY_MAX; type++) {
		const struct choke_option *option = &choke_options[type];

		expect(!option->name == (type < TCA_CHOKE_FAMILY_MODE));
		if (!choke_option_is_u32(type))
			continue;
		expect(!set_type(type, option->range.min) && !set_type(type, option->range.max));
		expect(!option->range.min || set_type(type, option->range.min - 1));
		expect(option->range.max == U32_MAX || set_type(type, option->range.max + 1));
		expect_equal(*choke_option_field(&config, type), option->range.max);
	}
}

static void thresholds_must_be_in_order(void)
{
	start(TC_CHOKE_FAMILY_MODE_CHOKE);
	expect(refused(set(RIG(MIN_TH, 250)) ?: finish(), "min 250 must be below max 250"));
	expect(!set(RIG(MIN_TH, 249)) && !finish());
	expect(refused(set(RIG(BURST, 248)) ?: finish(), "min 249 must be at most burst 248"));
	expect(refused(set(RIG(MAX_TH, 1001)) ?: finish(), "max 1001 must be at most limit 1000"));

	/* max and burst are dormant here. */
	expect(!set(RIG_MODE(CHOKER)) && !finish());
	expect(refused(set(RIG(LOW, 248)) ?: finish(), "min 249 must be at most low 248"));
	expect(refused(set(RIG(LOW, 350)) ?: finish(), "low 350 must be below high 350"));
	expect(refused(set(RIG(HIGH, 1001)) ?: finish(), "high 1001 must be at most limit 1000"));
}

static void classes_must_have_weights(void)
{
	start(TC_CHOKE_FAMILY_MODE_AUTO);
	config.dscp[63] = 2;
	expect(refused(finish(), "dscp 63:2 must name a class up to 1, the number of weights"));
	expect(refused(set(RIG(DEFAULT_CLASS, 2)) ?: finish(),
		       "default_class 2 must be at most 1, the number of weights"));
	expect(!set(RIG_MODE(WARD)) && !finish());
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(every_mode_works_at_every_limit),
		KTAP_TEST(defaults_follow_what_is_set),
		KTAP_TEST(default_memory_holds_jumbo_frames_and_saturates),
		KTAP_TEST(ranges_are_named_in_the_users_units),
		KTAP_TEST(each_bound_is_allowed_and_the_next_value_is_not),
		KTAP_TEST(thresholds_must_be_in_order),
		KTAP_TEST(classes_must_have_weights),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
