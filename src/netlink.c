// SPDX-License-Identifier: GPL-2.0
/* Parsing a request, and dumping the options in force. */

#include <choke/netlink.h>

/* choke_init_policy() adds the u32 options. */
static struct nla_policy choke_policy[TCA_CHOKE_FAMILY_MAX + 1] __ro_after_init = {
	[TCA_CHOKE_FAMILY_PAD] = NLA_POLICY_EXACT_LEN(0),
	[TCA_CHOKE_FAMILY_REPLACE] = { .type = NLA_FLAG },
	[TCA_CHOKE_FAMILY_LABEL] = {
		.type = NLA_NUL_STRING,
		.len = TC_CHOKE_FAMILY_LABEL_SIZE - 1,
	},
	[TCA_CHOKE_FAMILY_BANDWIDTH] = { .type = NLA_U64 },
	[TCA_CHOKE_FAMILY_WEIGHTS] = { .type = NLA_BINARY },
	[TCA_CHOKE_FAMILY_DSCP] = { .type = NLA_BINARY },
	[TCA_CHOKE_FAMILY_RATE] = { .type = NLA_U64 },
	[TCA_CHOKE_FAMILY_OVERHEAD] = { .type = NLA_S32 },
};

/* Each range is written once, in choke_options. */
void __init choke_init_policy(void)
{
	static struct netlink_range_validation ranges[TCA_CHOKE_FAMILY_MAX + 1] __ro_after_init;
	int type;

	for (type = 0; type <= TCA_CHOKE_FAMILY_MAX; type++) {
		if (!choke_option_is_u32(type))
			continue;
		ranges[type].min = choke_options[type].lowest;
		ranges[type].max = choke_options[type].highest;
		choke_policy[type].type = NLA_U32;
		choke_policy[type].validation_type = NLA_VALIDATE_RANGE_PTR;
		choke_policy[type].range = &ranges[type];
	}
}

/* The policy says only "integer out of range". Name the option and its range. */
static int choke_parse(struct nlattr **tb, const struct nlattr *opt, struct choke_message *message,
		       struct netlink_ext_ack *extack)
{
	int err = nla_parse_nested(tb, TCA_CHOKE_FAMILY_MAX, opt, choke_policy, extack);
	const struct nlattr *bad = extack ? extack->bad_attr : NULL;

	if (err != -ERANGE || !bad || nla_len(bad) != sizeof(u32) ||
	    nla_type(bad) > TCA_CHOKE_FAMILY_MAX || !choke_option_is_u32(nla_type(bad)))
		return err;
	return choke_option_check(nla_type(bad), nla_get_u32(bad), message) ?: err;
}

static bool choke_attr_is_too_new(const struct nlattr *attr)
{
	int type = nla_type(attr);

	if (type == TCA_CHOKE_FAMILY_MODE || type == TCA_CHOKE_FAMILY_KEY)
		return nla_len(attr) == sizeof(u32) &&
		       nla_get_u32(attr) > choke_options[type].highest;
	return type > TCA_CHOKE_FAMILY_MAX;
}

/* Runs before validation, which could only say "Unknown attribute type". */
static int choke_check_labels(const struct nlattr *opt, struct choke_message *message)
{
	char label[TC_CHOKE_FAMILY_LABEL_SIZE] = "";
	const struct nlattr *attr;
	int remaining;

	nla_for_each_nested(attr, opt, remaining) {
		if (label[0] && choke_attr_is_too_new(attr)) {
			choke_refuse(message,
				     "this module lacks \"%s\": it is older than the plugin",
				     label);
			return -EOPNOTSUPP;
		}

		label[0] = 0;
		if (nla_type(attr) == TCA_CHOKE_FAMILY_LABEL)
			nla_strscpy(label, attr, sizeof(label));
	}
	return 0;
}

static int choke_read_weights(struct choke_config *config, const struct nlattr *attr,
			      struct choke_message *message)
{
	const u32 *weights = nla_data(attr);
	u32 class, classes = nla_len(attr) / sizeof(u32);

	if (nla_len(attr) % sizeof(u32) || !classes ||
	    classes > TC_CHOKE_FAMILY_MAX_CLASSES)
		return choke_refuse(message,
				    "weights of %d bytes must be 1 to %d values of 32 bits",
				    nla_len(attr), TC_CHOKE_FAMILY_MAX_CLASSES);

	memset(config->weights, 0, sizeof(config->weights));
	for (class = 0; class < classes; class++) {
		if (!weights[class] || weights[class] > TC_CHOKE_FAMILY_MAX_WEIGHT)
			return choke_refuse(message, "weights %u must be from 1 to %d",
					    weights[class], TC_CHOKE_FAMILY_MAX_WEIGHT);
		config->weights[class] = weights[class];
	}
	config->classes = classes;
	return 0;
}

static int choke_read_rate(struct choke_config *config, u64 rate, struct choke_message *message)
{
	if (rate == TC_CHOKE_FAMILY_UNLIMITED)
		rate = 0;
	else if (rate < CHOKE_MIN_RATE)
		return choke_refuse(message,
				    "rate %llubit must be from 1kbit to 1tbit, or use unlimited",
				    rate * BITS_PER_BYTE);
	else if (rate > CHOKE_MAX_RATE)
		return choke_refuse(message, "rate %llukbit must be from 1kbit to 1tbit",
				    div_u64(rate, 1000 / BITS_PER_BYTE));
	config->rate = rate;
	return 0;
}

static int choke_read_overhead(struct choke_config *config, s32 overhead,
			       struct choke_message *message)
{
	config->has_overhead = overhead != TC_CHOKE_FAMILY_RAW;
	config->overhead = config->has_overhead ? overhead : 0;
	if (config->overhead < CHOKE_MIN_OVERHEAD || config->overhead > CHOKE_MAX_OVERHEAD)
		return choke_refuse(message, "overhead %d must be from %d to %d", overhead,
				    CHOKE_MIN_OVERHEAD, CHOKE_MAX_OVERHEAD);
	return 0;
}

/* The option that shows a request to be written for the kernel's own choke, or
 * 0. That always has both a limit and a bandwidth; a bandwidth alone is cake's.
 */
static int choke_sign_of_choke(struct nlattr **tb)
{
	int type;

	for (type = TCA_CHOKE_FAMILY_MODE; type <= TCA_CHOKE_FAMILY_MAX; type++)
		if (tb[type] && !(choke_options[type].modes & CHOKE_MODE(AUTO)) &&
		    (type != TCA_CHOKE_FAMILY_BANDWIDTH || tb[TCA_CHOKE_FAMILY_LIMIT]))
			return type;
	return 0;
}

/* @implied_by is the option that chose the mode, or 0. */
static int choke_refuse_for_mode(const struct choke_config *config, int type, int implied_by,
				 struct choke_message *message)
{
	const char *name = choke_options[type].name, *mode = choke_mode_names[config->mode];

	if (implied_by && implied_by != type)
		return choke_refuse(message, "%s is not an option of mode %s, which %s implies",
				    name, mode, choke_options[implied_by].name);
	return choke_refuse(message, "%s is not an option of mode %s%s", name, mode,
			    type == TCA_CHOKE_FAMILY_BANDWIDTH ? "; to shape, use rate" : "");
}

static int choke_read_option(struct choke_config *config, const struct nlattr *attr,
			     struct choke_message *message)
{
	int type = nla_type(attr);

	config->named |= BIT_ULL(type);
	switch (type) {
	case TCA_CHOKE_FAMILY_BANDWIDTH:
		config->bandwidth = nla_get_u64(attr);
		if (!config->bandwidth)
			return choke_refuse(message, "bandwidth 0 must be at least 8bit");
		return 0;
	case TCA_CHOKE_FAMILY_RATE:
		return choke_read_rate(config, nla_get_u64(attr), message);
	case TCA_CHOKE_FAMILY_OVERHEAD:
		return choke_read_overhead(config, nla_get_s32(attr), message);
	case TCA_CHOKE_FAMILY_WEIGHTS:
		return choke_read_weights(config, attr, message);
	case TCA_CHOKE_FAMILY_DSCP:
		if (nla_len(attr) != sizeof(config->dscp))
			return choke_refuse(message,
					    "dscp of %d bytes must be %zu, one for each code",
					    nla_len(attr), sizeof(config->dscp));
		nla_memcpy(config->dscp, attr, sizeof(config->dscp));
		return 0;
	default:
		choke_option_set(config, type, nla_get_u32(attr));
		return 0;
	}
}

/* Lay a request over config, which is of no use after an error. The message
 * stays empty if netlink has set its own. Tells whether it named a seed.
 */
int choke_read_options(struct choke_config *config, bool *seeded, const struct nlattr *opt,
		       struct choke_message *message, struct netlink_ext_ack *extack)
{
	struct nlattr *tb[TCA_CHOKE_FAMILY_MAX + 1];
	int implied_by = 0, type, err;

	BUILD_BUG_ON(ARRAY_SIZE(tb) > BITS_PER_TYPE(config->named));

	err = choke_check_labels(opt, message) ?: choke_parse(tb, opt, message, extack);
	if (err)
		return err;

	if (tb[TCA_CHOKE_FAMILY_REPLACE])
		memset(config, 0, sizeof(*config));

	if (!choke_is_named(config, TCA_CHOKE_FAMILY_MODE) && !tb[TCA_CHOKE_FAMILY_MODE]) {
		implied_by = choke_sign_of_choke(tb);
		choke_option_set(config, TCA_CHOKE_FAMILY_MODE,
				 implied_by ? TC_CHOKE_FAMILY_MODE_CHOKE :
					      choke_options[TCA_CHOKE_FAMILY_MODE].fallback);
	}

	/* The mode comes first, since it decides what else is allowed. */
	for (type = TCA_CHOKE_FAMILY_MODE; type <= TCA_CHOKE_FAMILY_MAX; type++) {
		if (!tb[type])
			continue;
		err = choke_mode_uses(config, type) ?
		      choke_read_option(config, tb[type], message) :
		      choke_refuse_for_mode(config, type, implied_by, message);
		if (err) {
			NL_SET_BAD_ATTR(extack, tb[type]);
			return err;
		}
	}
	*seeded = tb[TCA_CHOKE_FAMILY_SEED];
	return 0;
}

static int choke_put_option(struct sk_buff *skb, const struct choke_config *config, int type)
{
	switch (type) {
	case TCA_CHOKE_FAMILY_BANDWIDTH:
		return nla_put_u64_64bit(skb, type, config->bandwidth,
					 TCA_CHOKE_FAMILY_PAD);
	case TCA_CHOKE_FAMILY_WEIGHTS:
		return nla_put(skb, type, config->classes * sizeof(u32),
			       config->weights);
	case TCA_CHOKE_FAMILY_DSCP:
		if (!memchr_inv(config->dscp, 0, sizeof(config->dscp)))
			return 0;
		return nla_put(skb, type, sizeof(config->dscp), config->dscp);
	case TCA_CHOKE_FAMILY_RATE:
		if (!config->rate)
			return 0;
		return nla_put_u64_64bit(skb, type, config->rate, TCA_CHOKE_FAMILY_PAD);
	case TCA_CHOKE_FAMILY_OVERHEAD:
		if (config->has_overhead)
			return nla_put_s32(skb, type, config->overhead);
		return config->rate ? nla_put_s32(skb, type, TC_CHOKE_FAMILY_RAW) : 0;
	case TCA_CHOKE_FAMILY_MPU ... TCA_CHOKE_FAMILY_INGRESS:
		if (!config->rate && !*choke_option_field(config, type))
			return 0;
		break;
	case TCA_CHOKE_FAMILY_SEED:
		if (!choke_is_named(config, type))
			return 0;
		break;
	}
	return nla_put_u32(skb, type, *choke_option_field(config, type));
}

int choke_put_options(struct sk_buff *skb, const struct choke_config *config)
{
	struct nlattr *nest = nla_nest_start_noflag(skb, TCA_OPTIONS);
	int type;

	if (!nest)
		return -EMSGSIZE;

	for (type = TCA_CHOKE_FAMILY_MODE; type <= TCA_CHOKE_FAMILY_MAX; type++) {
		if (choke_mode_uses(config, type) &&
		    choke_put_option(skb, config, type)) {
			nla_nest_cancel(skb, nest);
			return -EMSGSIZE;
		}
	}
	return nla_nest_end(skb, nest);
}
