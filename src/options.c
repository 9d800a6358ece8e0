// SPDX-License-Identifier: GPL-2.0
/* What each option may be, what it defaults to, and how a refusal is worded.
 *
 * A message has 80 bytes, and some need too many of them to start with the
 * module's name.
 */

#include <choke/compat.h>
#include <choke/options.h>

#define CHOKE_U32(field, used_by, low, high, ...) {			\
	.name = #field, .modes = (used_by),				\
	.offset = offsetof(struct choke_config, field),			\
	.range = { (low), (high) }, __VA_ARGS__ }

const struct choke_option choke_options[TCA_CHOKE_FAMILY_MAX + 1] = {
	[TCA_CHOKE_FAMILY_MODE] =
		CHOKE_U32(mode, CHOKE_ALL_MODES, 0, TC_CHOKE_FAMILY_MODE_MAX,
			  .fallback = TC_CHOKE_FAMILY_MODE_AUTO),
	[TCA_CHOKE_FAMILY_LIMIT] =
		CHOKE_U32(limit, CHOKE_ALL_MODES, 1, TC_CHOKE_FAMILY_MAX_LIMIT,
			  .fallback = 1000),
	[TCA_CHOKE_FAMILY_MEMORY_LIMIT] =
		CHOKE_U32(memory_limit, CHOKE_ALL_MODES, SZ_4K, U32_MAX),
	[TCA_CHOKE_FAMILY_KEY] =
		CHOKE_U32(key, CHOKE_ALL_MODES, 0, TC_CHOKE_FAMILY_KEY_MAX),
	[TCA_CHOKE_FAMILY_NAT] = CHOKE_U32(nat, CHOKE_ALL_MODES, 0, 1),
	[TCA_CHOKE_FAMILY_SPLIT_GSO] =
		CHOKE_U32(split_gso, CHOKE_ALL_MODES, 0, 1, .fallback = 1),
	[TCA_CHOKE_FAMILY_OFFENDERS] = CHOKE_U32(offenders, CHOKE_ALL_MODES, 0, 1),
	[TCA_CHOKE_FAMILY_SEED] = CHOKE_U32(seed, CHOKE_ALL_MODES, 0, U32_MAX),
	[TCA_CHOKE_FAMILY_ECN] =
		CHOKE_U32(ecn, CHOKE_RED_MODES | CHOKE_MODE(AUTO), 0, 1),
	[TCA_CHOKE_FAMILY_MIN_TH] =
		CHOKE_U32(min, CHOKE_RED_MODES | CHOKE_FACTOR_MODES,
			  0, TC_CHOKE_FAMILY_MAX_LIMIT),
	[TCA_CHOKE_FAMILY_MAX_TH] =
		CHOKE_U32(max, CHOKE_RED_MODES, 0, TC_CHOKE_FAMILY_MAX_LIMIT),
	[TCA_CHOKE_FAMILY_PROBABILITY] =
		CHOKE_U32(probability, CHOKE_RED_MODES,
			  0, TC_CHOKE_FAMILY_PROBABILITY_ONE,
			  .fallback = TC_CHOKE_FAMILY_PROBABILITY_ONE / 50,
			  .one = TC_CHOKE_FAMILY_PROBABILITY_ONE),
	[TCA_CHOKE_FAMILY_BURST] = CHOKE_U32(burst, CHOKE_RED_MODES, 0, U32_MAX),
	[TCA_CHOKE_FAMILY_AVPKT] =
		CHOKE_U32(avpkt, CHOKE_RED_MODES, 1, SZ_1M, .fallback = 1000),
	[TCA_CHOKE_FAMILY_BANDWIDTH] = { "bandwidth", CHOKE_RED_MODES },
	[TCA_CHOKE_FAMILY_HARDDROP] = CHOKE_U32(harddrop, CHOKE_RED_MODES, 0, 1),
	[TCA_CHOKE_FAMILY_DRAWS] =
		CHOKE_U32(draws, CHOKE_MODE(MULTIDROP), 1, CHOKE_MAX_DRAWS,
			  .fallback = 2),
	[TCA_CHOKE_FAMILY_REGIONS] =
		CHOKE_U32(regions, CHOKE_MODE(SELFADJUST), 1, CHOKE_MAX_REGIONS,
			  .fallback = 4),
	[TCA_CHOKE_FAMILY_HISTORY] =
		CHOKE_U32(history, CHOKE_MODE(BACK), 1, CHOKE_MAX_HISTORY,
			  .fallback = 1),
	[TCA_CHOKE_FAMILY_LOW] =
		CHOKE_U32(low, CHOKE_FACTOR_MODES, 0, TC_CHOKE_FAMILY_MAX_LIMIT),
	[TCA_CHOKE_FAMILY_HIGH] =
		CHOKE_U32(high, CHOKE_FACTOR_MODES, 1, TC_CHOKE_FAMILY_MAX_LIMIT),
	[TCA_CHOKE_FAMILY_INCREMENT] =
		CHOKE_U32(increment, CHOKE_FACTOR_MODES, 1, CHOKE_MAX_STEP,
			  .fallback = 2000, .one = TC_CHOKE_FAMILY_DRAW_ONE),
	[TCA_CHOKE_FAMILY_DECREMENT] =
		CHOKE_U32(decrement, CHOKE_FACTOR_MODES, 1, CHOKE_MAX_STEP,
			  .fallback = 1000, .one = TC_CHOKE_FAMILY_DRAW_ONE),
	[TCA_CHOKE_FAMILY_MAX_DRAWS] =
		CHOKE_U32(max_draws, CHOKE_FACTOR_MODES, 1, CHOKE_MAX_DRAW_FACTOR,
			  .fallback = 256),
	[TCA_CHOKE_FAMILY_WEIGHTS] = { "weights", CHOKE_CLASS_MODES },
	[TCA_CHOKE_FAMILY_DSCP] = { "dscp", CHOKE_CLASS_MODES },
	[TCA_CHOKE_FAMILY_DEFAULT_CLASS] =
		CHOKE_U32(default_class, CHOKE_CLASS_MODES,
			  1, TC_CHOKE_FAMILY_MAX_CLASSES, .fallback = 1),
	[TCA_CHOKE_FAMILY_TARGET] =
		CHOKE_U32(target, CHOKE_MODE(AUTO), 1, CHOKE_MAX_TIME,
			  .fallback = 5 * USEC_PER_MSEC,
			  .one = USEC_PER_SEC, .unit = "s"),
	[TCA_CHOKE_FAMILY_INTERVAL] =
		CHOKE_U32(interval, CHOKE_MODE(AUTO), 1, CHOKE_MAX_TIME,
			  .fallback = 100 * USEC_PER_MSEC,
			  .one = USEC_PER_SEC, .unit = "s"),
	[TCA_CHOKE_FAMILY_RATE] = { "rate", CHOKE_ALL_MODES },
	[TCA_CHOKE_FAMILY_OVERHEAD] = { "overhead", CHOKE_ALL_MODES },
	[TCA_CHOKE_FAMILY_MPU] = CHOKE_U32(mpu, CHOKE_ALL_MODES, 0, 256),
	[TCA_CHOKE_FAMILY_ATM] = CHOKE_U32(atm, CHOKE_ALL_MODES, 0, TC_CHOKE_FAMILY_ATM_MAX),
	[TCA_CHOKE_FAMILY_INGRESS] = CHOKE_U32(ingress, CHOKE_ALL_MODES, 0, 1),
	[TCA_CHOKE_FAMILY_EXPRESS] =
		CHOKE_U32(express, CHOKE_MODE(AUTO), 0, 1, .fallback = 1),
	[TCA_CHOKE_FAMILY_SIGNATURES] =
		CHOKE_U32(signatures, CHOKE_MODE(AUTO), 0, 1, .fallback = 1),
	[TCA_CHOKE_FAMILY_PER_HOST] =
		CHOKE_U32(per_host, CHOKE_MODE(AUTO), 0, TC_CHOKE_FAMILY_PER_HOST_MAX),
	[TCA_CHOKE_FAMILY_FLOOD_LOAD] =
		CHOKE_U32(flood_load, CHOKE_MODE(AUTO), TC_CHOKE_FAMILY_LOAD_ONE / 10,
			  100 * TC_CHOKE_FAMILY_LOAD_ONE,
			  .fallback = TC_CHOKE_FAMILY_LOAD_ONE * 9 / 8,
			  .one = TC_CHOKE_FAMILY_LOAD_ONE),
	[TCA_CHOKE_FAMILY_RAW_OVERHEAD] = { "overhead", CHOKE_ALL_MODES },
	[TCA_CHOKE_FAMILY_DIFFSERV] =
		CHOKE_U32(diffserv, CHOKE_MODE(AUTO), 0, TC_CHOKE_FAMILY_DIFFSERV_MAX),
	[TCA_CHOKE_FAMILY_FWMARK] = CHOKE_U32(fwmark, CHOKE_MODE(AUTO), 0, U32_MAX),
	[TCA_CHOKE_FAMILY_WASH] = CHOKE_U32(wash, CHOKE_ALL_MODES, 0, 1),
	[TCA_CHOKE_FAMILY_ACK_FILTER] =
		CHOKE_U32(ack_filter, CHOKE_MODE(AUTO), 0, TC_CHOKE_FAMILY_ACK_FILTER_MAX),
	[TCA_CHOKE_FAMILY_OBSERVE] = CHOKE_U32(observe, CHOKE_MODE(AUTO), 0, 1),
	[TCA_CHOKE_FAMILY_TRUST] = { "trust", CHOKE_MODE(AUTO) },
	[TCA_CHOKE_FAMILY_SHARED] = CHOKE_U32(shared, CHOKE_ALL_MODES, 0, 1),
};

const char *const choke_mode_names[TC_CHOKE_FAMILY_MODE_MAX + 1] = {
	[TC_CHOKE_FAMILY_MODE_CHOKE] = "choke",
	[TC_CHOKE_FAMILY_MODE_MULTIDROP] = "multidrop",
	[TC_CHOKE_FAMILY_MODE_SELFADJUST] = "selfadjust",
	[TC_CHOKE_FAMILY_MODE_FRONT] = "front",
	[TC_CHOKE_FAMILY_MODE_BACK] = "back",
	[TC_CHOKE_FAMILY_MODE_CHOKER] = "choker",
	[TC_CHOKE_FAMILY_MODE_CHOKEW] = "chokew",
	[TC_CHOKE_FAMILY_MODE_WARD] = "ward",
	[TC_CHOKE_FAMILY_MODE_AUTO] = "auto",
};

/* Write a value as the user would. */
static void choke_option_format(const struct choke_option *option, u32 value, char *text,
				size_t size)
{
	u32 one = option->one ?: 1;
	int len = snprintf(text, size, "%u%s", value / one,
			   value % one ? "." : "");

	for (value %= one; value; value %= one) {
		one /= 10;
		text[len++] = '0' + value / one;
	}
	snprintf(text + len, size - len, "%s", option->unit ?: "");
}

/* Words the refusal of a value that is outside the netlink policy's range. */
int choke_option_check(int type, u32 value, struct netlink_ext_ack *extack)
{
	const struct choke_option *option = &choke_options[type];
	char given[16], lowest[16], highest[16];

	if (value >= option->range.min && value <= option->range.max)
		return 0;

	choke_option_format(option, value, given, sizeof(given));
	choke_option_format(option, option->range.min, lowest, sizeof(lowest));
	choke_option_format(option, option->range.max, highest, sizeof(highest));
	NL_SET_ERR_MSG_FMT(extack, "%s %s must be from %s to %s", option->name, given, lowest,
			   highest);
	return -EINVAL;
}

void choke_option_set(struct choke_config *config, int type, u32 value)
{
	*choke_option_field(config, type) = value;
	config->named |= BIT_ULL(type);

	/* tc-choke reads these zeros as "choose for me". */
	if (!value && (type == TCA_CHOKE_FAMILY_MAX_TH ||
		       type == TCA_CHOKE_FAMILY_BURST))
		config->named &= ~BIT_ULL(type);
}

static void choke_default(struct choke_config *config, int type, u32 value)
{
	if (!choke_is_named(config, type))
		*choke_option_field(config, type) = value;
}

/* Drivers receive into a page, or into a power of two with room for the shared
 * info, and the sk_buff comes on top.
 */
static u32 choke_default_memory(u32 limit, u32 mtu)
{
	u32 buffer = max_t(u32, roundup_pow_of_two(mtu + 512), SZ_4K);

	return clamp_t(u64, (u64)limit * (buffer + 512), SZ_32M, U32_MAX);
}

static void choke_derive_defaults(struct choke_config *config)
{
	u32 limit;

	if (config->mode == TC_CHOKE_FAMILY_MODE_AUTO) {
		choke_default(config, TCA_CHOKE_FAMILY_LIMIT, 10240);
		choke_default(config, TCA_CHOKE_FAMILY_ECN, 1);
	}
	limit = config->limit;

	choke_default(config, TCA_CHOKE_FAMILY_MEMORY_LIMIT,
		      choke_default_memory(limit, config->mtu));
	choke_default(config, TCA_CHOKE_FAMILY_MAX_TH, limit / 4 ?: 1);
	choke_default(config, TCA_CHOKE_FAMILY_MIN_TH,
		      BIT(config->mode) & CHOKE_FACTOR_MODES ? limit / 5 :
							       config->max / 3);
	choke_default(config, TCA_CHOKE_FAMILY_BURST,
		      (2 * config->min + config->max) / 3 ?: 1);
	choke_default(config, TCA_CHOKE_FAMILY_LOW, limit / 4);
	choke_default(config, TCA_CHOKE_FAMILY_HIGH,
		      max(limit * 35 / 100, limit / 4 + 1));
}

/* Give every option that the user has not set its default. */
static void choke_apply_defaults(struct choke_config *config)
{
	int type;

	for (type = 0; type <= TCA_CHOKE_FAMILY_MAX; type++)
		if (choke_option_is_u32(type))
			choke_default(config, type, choke_options[type].fallback);
	/* Unlike the rest, the mode is chosen once: no later change implies another. */
	config->named |= BIT_ULL(TCA_CHOKE_FAMILY_MODE);

	if (!choke_is_named(config, TCA_CHOKE_FAMILY_BANDWIDTH))
		config->bandwidth = config->rate ?: CHOKE_DEFAULT_BANDWIDTH;
	if (!choke_is_named(config, TCA_CHOKE_FAMILY_WEIGHTS)) {
		config->classes = 1;
		config->weights[0] = 1;
	}
	choke_derive_defaults(config);
}

static int choke_check_order(const struct choke_config *config, struct netlink_ext_ack *extack)
{
	static const struct {
		u8 lesser, greater;
		bool strict;
	} rules[] = {
		{ TCA_CHOKE_FAMILY_MAX_TH, TCA_CHOKE_FAMILY_LIMIT },
		{ TCA_CHOKE_FAMILY_MIN_TH, TCA_CHOKE_FAMILY_MAX_TH, true },
		{ TCA_CHOKE_FAMILY_MIN_TH, TCA_CHOKE_FAMILY_BURST },
		{ TCA_CHOKE_FAMILY_HIGH, TCA_CHOKE_FAMILY_LIMIT },
		{ TCA_CHOKE_FAMILY_LOW, TCA_CHOKE_FAMILY_HIGH, true },
		{ TCA_CHOKE_FAMILY_MIN_TH, TCA_CHOKE_FAMILY_LOW },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(rules); i++) {
		u32 lesser = *choke_option_field(config, rules[i].lesser);
		u32 greater = *choke_option_field(config, rules[i].greater);

		if (choke_mode_uses(config, rules[i].lesser) &&
		    choke_mode_uses(config, rules[i].greater) &&
		    lesser + rules[i].strict > greater) {
			NL_SET_ERR_MSG_FMT(extack, "%s %u must be %s %s %u",
					   choke_options[rules[i].lesser].name, lesser,
					   rules[i].strict ? "below" : "at most",
					   choke_options[rules[i].greater].name, greater);
			return -EINVAL;
		}
	}
	return 0;
}

static int choke_check_classes(const struct choke_config *config, struct netlink_ext_ack *extack)
{
	u32 classes = choke_class_count(config), code;

	if (!choke_mode_uses(config, TCA_CHOKE_FAMILY_WEIGHTS))
		return 0;

	if (config->default_class > classes && !choke_diffserv_of(config)) {
		NL_SET_ERR_MSG_FMT(extack,
				   "default_class %u must be at most %u, the number of weights",
				   config->default_class, classes);
		return -EINVAL;
	}

	for (code = 0; code < ARRAY_SIZE(config->dscp); code++) {
		if (config->dscp[code] > classes) {
			NL_SET_ERR_MSG_FMT(extack,
					   "dscp %u:%u must name a class up to %u, the number of %s",
					   code, config->dscp[code], classes,
					   choke_diffserv_of(config) ? "classes" : "weights");
			return -EINVAL;
		}
	}
	return 0;
}

/* Complete a config whose options are each in range, and check it as a whole. */
int choke_config_finish(struct choke_config *config, struct netlink_ext_ack *extack)
{
	choke_apply_defaults(config);
	return choke_check_order(config, extack) ?:
	       choke_check_classes(config, extack);
}
