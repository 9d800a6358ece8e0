// SPDX-License-Identifier: GPL-2.0
/* Parsing a request, and dumping the options in force. */

#include <choke/compat.h>
#include <choke/netlink.h>
#include <choke/trust.h>

/* Each range is written once, in choke_options. */
#define CHOKE_U32_POLICY(name) \
	NLA_POLICY_FULL_RANGE(NLA_U32, \
			      CHOKE_POLICY_RANGE(&choke_options[TCA_CHOKE_FAMILY_##name].range))

static const struct nla_policy choke_policy[TCA_CHOKE_FAMILY_MAX + 1] = {
	[TCA_CHOKE_FAMILY_PAD] = NLA_POLICY_EXACT_LEN(0),
	[TCA_CHOKE_FAMILY_REPLACE] = { .type = NLA_FLAG },
	[TCA_CHOKE_FAMILY_LABEL] = {
		.type = NLA_NUL_STRING,
		.len = TC_CHOKE_FAMILY_LABEL_SIZE - 1,
	},
	[TCA_CHOKE_FAMILY_MODE] = CHOKE_U32_POLICY(MODE),
	[TCA_CHOKE_FAMILY_LIMIT] = CHOKE_U32_POLICY(LIMIT),
	[TCA_CHOKE_FAMILY_MEMORY_LIMIT] = CHOKE_U32_POLICY(MEMORY_LIMIT),
	[TCA_CHOKE_FAMILY_KEY] = CHOKE_U32_POLICY(KEY),
	[TCA_CHOKE_FAMILY_NAT] = CHOKE_U32_POLICY(NAT),
	[TCA_CHOKE_FAMILY_SPLIT_GSO] = CHOKE_U32_POLICY(SPLIT_GSO),
	[TCA_CHOKE_FAMILY_OFFENDERS] = CHOKE_U32_POLICY(OFFENDERS),
	[TCA_CHOKE_FAMILY_SEED] = CHOKE_U32_POLICY(SEED),
	[TCA_CHOKE_FAMILY_ECN] = CHOKE_U32_POLICY(ECN),
	[TCA_CHOKE_FAMILY_MIN_TH] = CHOKE_U32_POLICY(MIN_TH),
	[TCA_CHOKE_FAMILY_MAX_TH] = CHOKE_U32_POLICY(MAX_TH),
	[TCA_CHOKE_FAMILY_PROBABILITY] = CHOKE_U32_POLICY(PROBABILITY),
	[TCA_CHOKE_FAMILY_BURST] = CHOKE_U32_POLICY(BURST),
	[TCA_CHOKE_FAMILY_AVPKT] = CHOKE_U32_POLICY(AVPKT),
	[TCA_CHOKE_FAMILY_BANDWIDTH] = { .type = NLA_U64 },
	[TCA_CHOKE_FAMILY_HARDDROP] = CHOKE_U32_POLICY(HARDDROP),
	[TCA_CHOKE_FAMILY_DRAWS] = CHOKE_U32_POLICY(DRAWS),
	[TCA_CHOKE_FAMILY_REGIONS] = CHOKE_U32_POLICY(REGIONS),
	[TCA_CHOKE_FAMILY_HISTORY] = CHOKE_U32_POLICY(HISTORY),
	[TCA_CHOKE_FAMILY_LOW] = CHOKE_U32_POLICY(LOW),
	[TCA_CHOKE_FAMILY_HIGH] = CHOKE_U32_POLICY(HIGH),
	[TCA_CHOKE_FAMILY_INCREMENT] = CHOKE_U32_POLICY(INCREMENT),
	[TCA_CHOKE_FAMILY_DECREMENT] = CHOKE_U32_POLICY(DECREMENT),
	[TCA_CHOKE_FAMILY_MAX_DRAWS] = CHOKE_U32_POLICY(MAX_DRAWS),
	[TCA_CHOKE_FAMILY_WEIGHTS] = { .type = NLA_BINARY },
	[TCA_CHOKE_FAMILY_DSCP] = { .type = NLA_BINARY },
	[TCA_CHOKE_FAMILY_DEFAULT_CLASS] = CHOKE_U32_POLICY(DEFAULT_CLASS),
	[TCA_CHOKE_FAMILY_TARGET] = CHOKE_U32_POLICY(TARGET),
	[TCA_CHOKE_FAMILY_INTERVAL] = CHOKE_U32_POLICY(INTERVAL),
	[TCA_CHOKE_FAMILY_RATE] = { .type = NLA_U64 },
	[TCA_CHOKE_FAMILY_OVERHEAD] = { .type = NLA_S32 },
	[TCA_CHOKE_FAMILY_MPU] = CHOKE_U32_POLICY(MPU),
	[TCA_CHOKE_FAMILY_ATM] = CHOKE_U32_POLICY(ATM),
	[TCA_CHOKE_FAMILY_INGRESS] = CHOKE_U32_POLICY(INGRESS),
	[TCA_CHOKE_FAMILY_EXPRESS] = CHOKE_U32_POLICY(EXPRESS),
	[TCA_CHOKE_FAMILY_SIGNATURES] = CHOKE_U32_POLICY(SIGNATURES),
	[TCA_CHOKE_FAMILY_PER_HOST] = CHOKE_U32_POLICY(PER_HOST),
	[TCA_CHOKE_FAMILY_FLOOD_LOAD] = CHOKE_U32_POLICY(FLOOD_LOAD),
	[TCA_CHOKE_FAMILY_RAW_OVERHEAD] = { .type = NLA_S32 },
	[TCA_CHOKE_FAMILY_DIFFSERV] = CHOKE_U32_POLICY(DIFFSERV),
	[TCA_CHOKE_FAMILY_FWMARK] = CHOKE_U32_POLICY(FWMARK),
	[TCA_CHOKE_FAMILY_WASH] = CHOKE_U32_POLICY(WASH),
	[TCA_CHOKE_FAMILY_ACK_FILTER] = CHOKE_U32_POLICY(ACK_FILTER),
	[TCA_CHOKE_FAMILY_OBSERVE] = CHOKE_U32_POLICY(OBSERVE),
	[TCA_CHOKE_FAMILY_TRUST] = { .type = NLA_BINARY },
	[TCA_CHOKE_FAMILY_SHARED] = CHOKE_U32_POLICY(SHARED),
};

/* The policy says only "integer out of range". Name the option and its range. */
static int choke_parse(struct nlattr **tb, const struct nlattr *opt,
		       struct netlink_ext_ack *extack)
{
	int err = nla_parse_nested(tb, TCA_CHOKE_FAMILY_MAX, opt, choke_policy, extack);
	const struct nlattr *bad = extack ? extack->bad_attr : NULL;

	if (err != -ERANGE || !bad || nla_len(bad) != sizeof(u32) ||
	    nla_type(bad) > TCA_CHOKE_FAMILY_MAX || !choke_option_is_u32(nla_type(bad)))
		return err;
	return choke_option_check(nla_type(bad), nla_get_u32(bad), extack) ?: err;
}

static int choke_read_weights(struct choke_config *config, const struct nlattr *attr,
			      struct netlink_ext_ack *extack)
{
	const u32 *weights = nla_data(attr);
	u32 class, classes = nla_len(attr) / sizeof(u32);

	if (nla_len(attr) % sizeof(u32) || !classes ||
	    classes > TC_CHOKE_FAMILY_MAX_CLASSES) {
		NL_SET_ERR_MSG_FMT(extack, "weights of %d bytes must be 1 to %d values of 32 bits",
				   nla_len(attr), TC_CHOKE_FAMILY_MAX_CLASSES);
		return -EINVAL;
	}

	memset(config->weights, 0, sizeof(config->weights));
	for (class = 0; class < classes; class++) {
		if (!weights[class] || weights[class] > TC_CHOKE_FAMILY_MAX_WEIGHT) {
			NL_SET_ERR_MSG_FMT(extack, "weights %u must be from 1 to %d",
					   weights[class], TC_CHOKE_FAMILY_MAX_WEIGHT);
			return -EINVAL;
		}
		config->weights[class] = weights[class];
	}
	config->classes = classes;
	return 0;
}

static int choke_read_rate(struct choke_config *config, const char *name, u64 rate,
			   struct netlink_ext_ack *extack)
{
	if (rate < CHOKE_MIN_RATE) {
		NL_SET_ERR_MSG_FMT(extack,
				   "%s %llubit must be from 1kbit to 1tbit, or use unlimited",
				   name, rate * BITS_PER_BYTE);
		return -EINVAL;
	}
	if (rate > CHOKE_MAX_RATE && rate != TC_CHOKE_FAMILY_UNLIMITED) {
		NL_SET_ERR_MSG_FMT(extack, "%s %llukbit must be from 1kbit to 1tbit",
				   name, div_u64(rate, 1000 / BITS_PER_BYTE));
		return -EINVAL;
	}
	config->rate = rate == TC_CHOKE_FAMILY_UNLIMITED ? 0 : rate;
	return 0;
}

/* To auto, as to cake, it is the rate to shape to. */
static int choke_read_bandwidth(struct choke_config *config, u64 bandwidth,
				struct netlink_ext_ack *extack)
{
	if (config->mode == TC_CHOKE_FAMILY_MODE_AUTO)
		return choke_read_rate(config, "bandwidth", bandwidth ?: TC_CHOKE_FAMILY_UNLIMITED,
				       extack);
	if (!bandwidth) {
		NL_SET_ERR_MSG(extack, "bandwidth 0 must be at least 8bit");
		return -EINVAL;
	}
	config->bandwidth = bandwidth;
	config->named |= BIT_ULL(TCA_CHOKE_FAMILY_BANDWIDTH);
	return 0;
}

static int choke_read_overhead(struct choke_config *config, s32 overhead, bool raw,
			       struct netlink_ext_ack *extack)
{
	config->has_overhead = !raw;
	config->overhead = overhead;
	if (overhead < CHOKE_MIN_OVERHEAD || overhead > CHOKE_MAX_OVERHEAD) {
		NL_SET_ERR_MSG_FMT(extack, "overhead %d must be from %d to %d", overhead,
				   CHOKE_MIN_OVERHEAD, CHOKE_MAX_OVERHEAD);
		return -EINVAL;
	}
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
				 struct netlink_ext_ack *extack)
{
	const char *name = choke_options[type].name, *mode = choke_mode_names[config->mode];
	const char *hint = type == TCA_CHOKE_FAMILY_BANDWIDTH ? "; to shape, use rate" : "";

	if (implied_by && implied_by != type)
		NL_SET_ERR_MSG_FMT(extack, "%s is not an option of mode %s, which %s implies",
				   name, mode, choke_options[implied_by].name);
	else
		NL_SET_ERR_MSG_FMT(extack, "%s is not an option of mode %s%s", name, mode, hint);
	return -EINVAL;
}

/* Does the rest of the request, or what is in force, leave room for this option? */
static int choke_check_option(const struct choke_config *config, struct nlattr **tb, int type,
			      int implied_by, struct netlink_ext_ack *extack)
{
	if (type == TCA_CHOKE_FAMILY_BANDWIDTH && config->mode == TC_CHOKE_FAMILY_MODE_AUTO) {
		if (!tb[TCA_CHOKE_FAMILY_RATE])
			return 0;
		NL_SET_ERR_MSG(extack, "bandwidth is the rate in mode auto: give one of them");
		return -EINVAL;
	}
	if (!choke_mode_uses(config, type))
		return choke_refuse_for_mode(config, type, implied_by, extack);
	if (choke_diffserv_replaces(config, type)) {
		NL_SET_ERR_MSG_FMT(extack, "%s needs besteffort, as %s has classes of its own",
				   choke_options[type].name, choke_diffserv_of(config)->name);
		return -EINVAL;
	}
	return 0;
}

static int choke_read_option(struct choke_config *config, const struct nlattr *attr,
			     struct netlink_ext_ack *extack)
{
	int type = nla_type(attr);

	switch (type) {
	case TCA_CHOKE_FAMILY_BANDWIDTH:
		return choke_read_bandwidth(config, nla_get_u64(attr), extack);
	case TCA_CHOKE_FAMILY_RATE:
		return choke_read_rate(config, "rate", nla_get_u64(attr), extack);
	case TCA_CHOKE_FAMILY_OVERHEAD:
		if (nla_get_s32(attr) == TC_CHOKE_FAMILY_RAW)
			return choke_read_overhead(config, 0, true, extack);
		return choke_read_overhead(config, nla_get_s32(attr), false, extack);
	case TCA_CHOKE_FAMILY_RAW_OVERHEAD:
		return choke_read_overhead(config, nla_get_s32(attr), true, extack);
	case TCA_CHOKE_FAMILY_TRUST:
		return choke_trust_new(&config->trust, nla_data(attr), nla_len(attr), extack);
	case TCA_CHOKE_FAMILY_WEIGHTS:
		config->named |= BIT_ULL(type);
		return choke_read_weights(config, attr, extack);
	case TCA_CHOKE_FAMILY_DSCP:
		if (nla_len(attr) != sizeof(config->dscp)) {
			NL_SET_ERR_MSG_FMT(extack,
					   "dscp of %d bytes must be %zu, one for each code",
					   nla_len(attr), sizeof(config->dscp));
			return -EINVAL;
		}
		nla_memcpy(config->dscp, attr, sizeof(config->dscp));
		return 0;
	default:
		choke_option_set(config, type, nla_get_u32(attr));
		return 0;
	}
}

/* Lay a request over config, which is of no use after an error. Either way, a new
 * config->trust is the caller's to free. Tells whether the request named a seed.
 */
int choke_read_options(struct choke_config *config, bool *seeded, const struct nlattr *opt,
		       struct netlink_ext_ack *extack)
{
	struct nlattr *tb[TCA_CHOKE_FAMILY_MAX + 1];
	int implied_by = 0, type, err;

	BUILD_BUG_ON(ARRAY_SIZE(tb) > BITS_PER_TYPE(config->named));

	err = choke_parse(tb, opt, extack);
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

	/* The mode comes first. With the classes, it decides what else is allowed. */
	if (tb[TCA_CHOKE_FAMILY_DIFFSERV])
		config->diffserv = nla_get_u32(tb[TCA_CHOKE_FAMILY_DIFFSERV]);
	for (type = TCA_CHOKE_FAMILY_MODE; type <= TCA_CHOKE_FAMILY_MAX; type++) {
		if (!tb[type])
			continue;
		err = choke_check_option(config, tb, type, implied_by, extack) ?:
		      choke_read_option(config, tb[type], extack);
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
		if (!config->rate && !config->overhead)
			return 0;
		return nla_put_s32(skb, type, TC_CHOKE_FAMILY_RAW);
	case TCA_CHOKE_FAMILY_RAW_OVERHEAD:
		if (config->has_overhead || !config->overhead)
			return 0;
		return nla_put_s32(skb, type, config->overhead);
	case TCA_CHOKE_FAMILY_TRUST:
		/* The notice of a qdisc's removal must leave room for the one that replaces it. */
		if (!config->trust ||
		    (nlmsg_hdr(skb)->nlmsg_type == RTM_DELQDISC && choke_is_first_message(skb)))
			return 0;
		return nla_put(skb, type, config->trust->count * sizeof(*config->trust->prefixes),
			       config->trust->prefixes);
	case TCA_CHOKE_FAMILY_MPU ... TCA_CHOKE_FAMILY_INGRESS:
	case TCA_CHOKE_FAMILY_SHARED:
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
		if (choke_mode_uses(config, type) && !choke_diffserv_replaces(config, type) &&
		    choke_put_option(skb, config, type)) {
			nla_nest_cancel(skb, nest);
			return -EMSGSIZE;
		}
	}
	return nla_nest_end(skb, nest);
}
