/* SPDX-License-Identifier: GPL-2.0 */
/* What tc-choke_family(8) and the uapi header promise about requests and dumps,
 * written apart from the module so that netlink_probe can judge it.
 */
#ifndef NETLINK_RULES_H
#define NETLINK_RULES_H

#include <linux/pkt_sched_choke_family.h>
#include <stdint.h>

#include "netlink.h"
#include "util.h"

#define OPT(name)		TCA_CHOKE_FAMILY_##name
#define STAT(name)		TCA_CHOKE_FAMILY_STATS_##name
#define FLOW(name)		TCA_CHOKE_FAMILY_OFFENDER_##name
#define IN(name)		(1 << TC_CHOKE_FAMILY_MODE_##name)

#define IN_ALL		((1 << __TC_CHOKE_FAMILY_MODE_MAX) - 1)
#define IN_RED		(IN(CHOKE) | IN(MULTIDROP) | IN(SELFADJUST) | IN(FRONT) | IN(BACK))
#define IN_STEPPED	(IN(CHOKER) | IN(CHOKEW))
#define IN_CLASSFUL	(IN_STEPPED | IN(AUTO))

#define MAX_LIMIT	TC_CHOKE_FAMILY_MAX_LIMIT
#define MAX_CLASSES	TC_CHOKE_FAMILY_MAX_CLASSES
#define MAX_STEP	(1024 * TC_CHOKE_FAMILY_DRAW_ONE)
#define MAX_TIME	10000000
#define PREFIX_SIZE	sizeof(struct tc_choke_family_prefix)

/* A payload is some elements of one width, each in a range, which may start
 * below zero.
 */
struct rule {
	const char *name;
	unsigned int modes;
	__u64 lowest, highest;
	size_t width, fewest, most;
	__u64 none;	/* if not 0, a value beside the range that turns the option off */
};

#define U32(...) { __VA_ARGS__, sizeof(__u32), 1, 1, 0 }

static const struct rule rules[TCA_CHOKE_FAMILY_MAX + 1] = {
	[OPT(MODE)] = U32("mode", IN_ALL, 0, TC_CHOKE_FAMILY_MODE_MAX),
	[OPT(LIMIT)] = U32("limit", IN_ALL, 1, MAX_LIMIT),
	[OPT(MEMORY_LIMIT)] = U32("memory_limit", IN_ALL, 4096, UINT32_MAX),
	[OPT(KEY)] = U32("key", IN_ALL, 0, TC_CHOKE_FAMILY_KEY_MAX),
	[OPT(NAT)] = U32("nat", IN_ALL, 0, 1),
	[OPT(SPLIT_GSO)] = U32("split_gso", IN_ALL, 0, 1),
	[OPT(OFFENDERS)] = U32("offenders", IN_ALL, 0, 1),
	[OPT(SEED)] = U32("seed", IN_ALL, 0, UINT32_MAX),
	[OPT(ECN)] = U32("ecn", IN_RED | IN(AUTO), 0, 1),
	[OPT(MIN_TH)] = U32("min", IN_RED | IN_STEPPED, 0, MAX_LIMIT),
	[OPT(MAX_TH)] = U32("max", IN_RED, 0, MAX_LIMIT),
	[OPT(PROBABILITY)] = U32("probability", IN_RED, 0, TC_CHOKE_FAMILY_PROBABILITY_ONE),
	[OPT(BURST)] = U32("burst", IN_RED, 0, UINT32_MAX),
	[OPT(AVPKT)] = U32("avpkt", IN_RED, 1, 1 << 20),
	[OPT(BANDWIDTH)] = { "bandwidth", IN_RED, 1, UINT64_MAX, sizeof(__u64), 1, 1, 0 },
	[OPT(HARDDROP)] = U32("harddrop", IN_RED, 0, 1),
	[OPT(DRAWS)] = U32("draws", IN(MULTIDROP), 1, 256),
	[OPT(REGIONS)] = U32("regions", IN(SELFADJUST), 1, 128),
	[OPT(HISTORY)] = U32("history", IN(BACK), 1, 64),
	[OPT(LOW)] = U32("low", IN_STEPPED, 0, MAX_LIMIT),
	[OPT(HIGH)] = U32("high", IN_STEPPED, 1, MAX_LIMIT),
	[OPT(INCREMENT)] = U32("increment", IN_STEPPED, 1, MAX_STEP),
	[OPT(DECREMENT)] = U32("decrement", IN_STEPPED, 1, MAX_STEP),
	[OPT(MAX_DRAWS)] = U32("max_draws", IN_STEPPED, 1, 1024),
	[OPT(WEIGHTS)] = { "weights", IN_CLASSFUL, 1, TC_CHOKE_FAMILY_MAX_WEIGHT,
			   sizeof(__u32), 1, MAX_CLASSES, 0 },
	[OPT(DSCP)] = { "dscp", IN_CLASSFUL, 0, MAX_CLASSES, sizeof(__u8),
			TC_CHOKE_FAMILY_DSCP_CODES, TC_CHOKE_FAMILY_DSCP_CODES, 0 },
	[OPT(DEFAULT_CLASS)] = U32("default_class", IN_CLASSFUL, 1, MAX_CLASSES),
	[OPT(TARGET)] = U32("target", IN(AUTO), 1, MAX_TIME),
	[OPT(INTERVAL)] = U32("interval", IN(AUTO), 1, MAX_TIME),
	[OPT(RATE)] = { "rate", IN_ALL, 125, 125000000000, sizeof(__u64), 1, 1, UINT64_MAX },
	[OPT(OVERHEAD)] = { "overhead", IN_ALL, -64, 256, sizeof(__u32), 1, 1, 0x80000000 },
	[OPT(MPU)] = U32("mpu", IN_ALL, 0, 256),
	[OPT(ATM)] = U32("atm", IN_ALL, 0, 2),
	[OPT(INGRESS)] = U32("ingress", IN_ALL, 0, 1),
	[OPT(EXPRESS)] = U32("express", IN(AUTO), 0, 1),
	[OPT(SIGNATURES)] = U32("signatures", IN(AUTO), 0, 1),
	[OPT(PER_HOST)] = U32("per_host", IN(AUTO), 0, 3),
	[OPT(FLOOD_LOAD)] = U32("flood_load", IN(AUTO), 100, 100000),
	[OPT(RAW_OVERHEAD)] = { "overhead", IN_ALL, -64, 256, sizeof(__u32), 1, 1, 0 },
	[OPT(DIFFSERV)] = U32("diffserv", IN(AUTO), 0, 4),
	[OPT(FWMARK)] = U32("fwmark", IN(AUTO), 0, UINT32_MAX),
	[OPT(WASH)] = U32("wash", IN_ALL, 0, 1),
	[OPT(ACK_FILTER)] = U32("ack_filter", IN(AUTO), 0, 2),
	[OPT(OBSERVE)] = U32("observe", IN(AUTO), 0, 1),
	/* A prefix's value here is its length. */
	[OPT(TRUST)] = { "trust", IN(AUTO), 0, 128, PREFIX_SIZE, 0, 128, 0 },
	[OPT(SHARED)] = U32("shared", IN_ALL, 0, 1),
};

static bool is_of_shaper(int type)
{
	return (type >= OPT(RATE) && type <= OPT(INGRESS)) || type == OPT(SHARED);
}

static bool is_shown_only_if_set(int type)
{
	return type == OPT(SEED) || type == OPT(DSCP) || type == OPT(TRUST) ||
	       type == OPT(RAW_OVERHEAD);
}

static __u64 widest_of(const struct rule *rule)
{
	return rule->width == PREFIX_SIZE ? UINT8_MAX : UINT64_MAX >> (64 - 8 * rule->width);
}

static bool allows(const struct rule *rule, __u64 value)
{
	return ((value - rule->lowest) & widest_of(rule)) <= rule->highest - rule->lowest ||
	       (rule->none && value == rule->none);
}

#define for_each_option(type) \
	for (int type = OPT(MODE); type <= TCA_CHOKE_FAMILY_MAX; type++)

/* UINT8_MAX if it is no prefix. */
static __u8 prefix_len(const struct tc_choke_family_prefix *prefix)
{
	if (prefix->version != 6 && (prefix->version != 4 || prefix->len > 32))
		return UINT8_MAX;
	for (unsigned int bit = prefix->len; bit < 128; bit++)
		if (prefix->address[bit / 8] << bit % 8 & 0x80)
			return UINT8_MAX;
	return prefix->len;
}

static __u64 element(const struct nlattr *attr, size_t width, size_t index)
{
	const __u8 *at = (__u8 *)mnl_attr_get_payload(attr) + index * width;
	__u64 wide;

	if (width == PREFIX_SIZE)
		return prefix_len((const void *)at);
	if (width == sizeof(__u8))
		return *at;
	if (width == sizeof(__u32))
		return *(const __u32 *)at;
	memcpy(&wide, at, sizeof(wide));
	return wide;
}

static bool obeys(const struct rule *rule, const struct nlattr *attr)
{
	size_t size = mnl_attr_get_payload_len(attr), count = size / rule->width;

	if (size % rule->width || count < rule->fewest || count > rule->most)
		return false;
	while (count--)
		if (!allows(rule, element(attr, rule->width, count)))
			return false;
	return true;
}

static bool is_ordered(const struct nlattr *options, int lesser, int greater,
		       __u32 gap)
{
	const struct nlattr *a = find_in_nest(options, lesser);
	const struct nlattr *b = find_in_nest(options, greater);

	return !a || !b || mnl_attr_get_u32(a) + gap <= mnl_attr_get_u32(b);
}

/* How many classes the set in force has, or 0 for besteffort. */
static size_t diffserv_classes(const struct nlattr *options)
{
	const struct nlattr *set = find_in_nest(options, OPT(DIFFSERV));
	static const size_t classes[] = { 0, 3, 4, 8, 8 };

	return set ? classes[mnl_attr_get_u32(set)] : 0;
}

static bool is_replaced(const struct nlattr *options, int type)
{
	return diffserv_classes(options) && (type == OPT(WEIGHTS) || type == OPT(DEFAULT_CLASS));
}

static bool classes_exist(const struct nlattr *options)
{
	const struct nlattr *weights = find_in_nest(options, OPT(WEIGHTS));
	const struct nlattr *dscp = find_in_nest(options, OPT(DSCP));
	size_t classes = weights ? mnl_attr_get_payload_len(weights) / sizeof(__u32) :
				   diffserv_classes(options);

	for (int code = 0; dscp && code < TC_CHOKE_FAMILY_DSCP_CODES; code++)
		if (element(dscp, sizeof(__u8), code) > classes)
			return false;
	return !weights || mnl_attr_get_u32(find_in_nest(options, OPT(DEFAULT_CLASS))) <= classes;
}

/* Every byte of a nest must belong to a value or be zero. */
static const char *fault_in_framing(const struct nlattr *nest, int pad_type)
{
	const struct nlattr *attr;
	size_t covered = 0;
	__u64 seen = 0;

	mnl_attr_for_each_nested(attr, nest) {
		int type = mnl_attr_get_type(attr);

		for (size_t i = attr->nla_len; i % MNL_ALIGNTO; i++)
			if (((const __u8 *)attr)[i])
				return "padding is not zero";
		if (type == pad_type ? mnl_attr_get_payload_len(attr) :
				       !type || type >= 64 || (seen >> type & 1))
			return "an attribute is unknown, repeated or filled padding";
		seen |= (__u64)1 << type;
		covered += MNL_ALIGN(attr->nla_len);
	}
	return covered == mnl_attr_get_payload_len(nest) ? NULL :
	       "bytes follow the last attribute";
}

static const char *fault_in_options(const struct nlattr *options)
{
	const struct nlattr *attr = find_in_nest(options, OPT(MODE));
	unsigned int mode;

	if (!attr || !obeys(&rules[OPT(MODE)], attr))
		return "the dump has no valid mode";
	mode = 1 << mnl_attr_get_u32(attr);

	mnl_attr_for_each_nested(attr, options) {
		int type = mnl_attr_get_type(attr);

		if (type != OPT(PAD) &&
		    (type > TCA_CHOKE_FAMILY_MAX || !(rules[type].modes & mode) ||
		     !obeys(&rules[type], attr)))
			return "the dump has an option out of its range or mode";
	}
	for_each_option(type) {
		if (is_replaced(options, type)) {
			if (find_in_nest(options, type))
				return "the dump has two sets of classes";
		} else if ((rules[type].modes & mode) && !is_shown_only_if_set(type) &&
			   !find_in_nest(options, type) &&
			   (!is_of_shaper(type) || find_in_nest(options, OPT(RATE)))) {
			return "the dump lacks an option of the mode";
		}
	}

	if (!is_ordered(options, OPT(MIN_TH), OPT(MAX_TH), 1) ||
	    !is_ordered(options, OPT(MAX_TH), OPT(LIMIT), 0) ||
	    !is_ordered(options, OPT(MIN_TH), OPT(BURST), 0) ||
	    !is_ordered(options, OPT(MIN_TH), OPT(LOW), 0) ||
	    !is_ordered(options, OPT(LOW), OPT(HIGH), 1) ||
	    !is_ordered(options, OPT(HIGH), OPT(LIMIT), 0) ||
	    !classes_exist(options))
		return "the options in force contradict each other";
	return fault_in_framing(options, OPT(PAD));
}

static bool offender_field_fits(const struct nlattr *attr)
{
	size_t size = mnl_attr_get_payload_len(attr);

	switch (mnl_attr_get_type(attr)) {
	case FLOW(PAD):
	case FLOW(OUTER):
		return true;
	case FLOW(DROPS):
		return size == 8;
	case FLOW(SRC) ... FLOW(DST):
		return size == 4 || size == 16;
	case FLOW(SRC_MAC) ... FLOW(DST_MAC):
		return size == 6;
	case FLOW(PROTOCOL):
		return size == 1;
	case FLOW(ETHERTYPE):
	case FLOW(SPORT) ... FLOW(DPORT):
		return size == 2;
	default:
		return false;
	}
}

static const char *fault_in_offenders(const struct nlattr *list)
{
	const struct nlattr *flow, *attr;
	const char *fault;

	mnl_attr_for_each_nested(flow, list) {
		mnl_attr_for_each_nested(attr, flow)
			if (!offender_field_fits(attr))
				return "an offender has an unknown or misshapen field";
		fault = fault_in_framing(flow, FLOW(PAD));
		if (fault)
			return fault;
	}
	return fault_in_framing(list, -1);
}

static bool statistic_fits(const struct nlattr *attr)
{
	size_t size = mnl_attr_get_payload_len(attr);

	switch (mnl_attr_get_type(attr)) {
	case STAT(PAD):
	case STAT(OFFENDERS):
	case STAT(SIGNATURES):
	case STAT(LAST_FLOOD) ... STAT(PAST_FLOODS):
		return true;
	case STAT(MATCHED) ... STAT(MARKED):
	case STAT(DELAY) ... STAT(FAIR_RATE):
	case STAT(EXPRESS_PACKETS):
	case STAT(ACKS_FILTERED) ... STAT(FLOODS):
		return size == 8;
	case STAT(AVERAGE) ... STAT(DRAWS):
	case STAT(WEIGHT):
	case STAT(ACTIVE_SIGNATURES):
		return size == 4;
	default:
		return false;
	}
}

static const char *fault_in_stats(const struct nlattr *stats)
{
	const struct nlattr *offenders = find_in_nest(stats, STAT(OFFENDERS));
	const struct nlattr *attr;

	mnl_attr_for_each_nested(attr, stats)
		if (!statistic_fits(attr))
			return "a statistic is unknown or misshapen";
	return fault_in_framing(stats, STAT(PAD)) ?:
	       offenders ? fault_in_offenders(offenders) : NULL;
}

#endif
