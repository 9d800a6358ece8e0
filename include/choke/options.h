/* SPDX-License-Identifier: GPL-2.0 */
/* A qdisc's settings, in the units of the uapi header. */
#ifndef _CHOKE_OPTIONS_H
#define _CHOKE_OPTIONS_H

#include <choke/diffserv.h>
#include <choke/kernel.h>

/* These bound the work that one arrival can cause. */
#define CHOKE_MAX_DRAWS		256
#define CHOKE_MAX_REGIONS	(CHOKE_MAX_DRAWS / 2)
#define CHOKE_MAX_HISTORY	64
#define CHOKE_MAX_DRAW_FACTOR	1024

#define CHOKE_MAX_MTU		SZ_128K

struct choke_trust;

struct choke_config {
	u64 named;	/* a bit for each attribute that the user has set */
	u64 bandwidth;
	u64 rate;	/* 0 for unlimited */
	struct choke_trust *trust;	/* or NULL; owned by the config in force */
	u32 mode;
	u32 limit;
	u32 memory_limit;
	u32 key;
	u32 nat;
	u32 split_gso;
	u32 offenders;
	u32 seed;
	u32 ecn;
	u32 min;
	u32 max;
	u32 probability;
	u32 burst;
	u32 avpkt;
	u32 harddrop;
	u32 draws;
	u32 regions;
	u32 history;
	u32 low;
	u32 high;
	u32 increment;
	u32 decrement;
	u32 max_draws;
	u32 default_class;
	u32 target;
	u32 interval;
	u32 signatures;
	u32 flood_load;
	s32 overhead;
	u32 has_overhead;	/* or else raw */
	u32 mpu;
	u32 atm;
	u32 ingress;
	u32 express;
	u32 per_host;
	u32 diffserv;
	u32 fwmark;
	u32 wash;
	u32 ack_filter;
	u32 observe;
	u32 shared;
	u32 mtu;	/* the device's, with its link header */
	u32 classes;	/* the number of weights */
	u32 weights[TC_CHOKE_FAMILY_MAX_CLASSES];
	u8 dscp[TC_CHOKE_FAMILY_DSCP_CODES];
};

#define CHOKE_MODE(name)	BIT(TC_CHOKE_FAMILY_MODE_##name)
#define CHOKE_ALL_MODES		(BIT(__TC_CHOKE_FAMILY_MODE_MAX) - 1)
#define CHOKE_RED_MODES		(CHOKE_MODE(CHOKE) | CHOKE_MODE(MULTIDROP) | \
				 CHOKE_MODE(SELFADJUST) | CHOKE_MODE(FRONT) | \
				 CHOKE_MODE(BACK))
#define CHOKE_FACTOR_MODES	(CHOKE_MODE(CHOKER) | CHOKE_MODE(CHOKEW))
#define CHOKE_CLASS_MODES	(CHOKE_FACTOR_MODES | CHOKE_MODE(AUTO))

#define CHOKE_MAX_STEP		(CHOKE_MAX_DRAW_FACTOR * TC_CHOKE_FAMILY_DRAW_ONE)
#define CHOKE_MAX_TIME		(10 * USEC_PER_SEC)
#define CHOKE_DEFAULT_BANDWIDTH	1250000	/* 10 Mbit/s, as in tc-choke */
#define CHOKE_MIN_RATE		125ULL
#define CHOKE_MAX_RATE		125000000000ULL
#define CHOKE_MIN_OVERHEAD	(-64)
#define CHOKE_MAX_OVERHEAD	256

struct choke_option {
	const char *name;
	u32 modes;
	/* The rest describes u32 options only. */
	u32 offset;
	struct netlink_range_validation range;
	u32 fallback;	/* unless choke_derive_defaults() knows better */
	u32 one;	/* the value that the user writes as 1, if a fraction */
	const char *unit;
};

extern const struct choke_option choke_options[TCA_CHOKE_FAMILY_MAX + 1];

extern const char *const choke_mode_names[TC_CHOKE_FAMILY_MODE_MAX + 1];

int choke_option_check(int type, u32 value, struct netlink_ext_ack *extack);
void choke_option_set(struct choke_config *config, int type, u32 value);
int choke_config_finish(struct choke_config *config, struct netlink_ext_ack *extack);

static inline bool choke_has_express(const struct choke_config *config)
{
	return config->mode == TC_CHOKE_FAMILY_MODE_AUTO && config->express;
}

static inline bool choke_has_hosts(const struct choke_config *config)
{
	return config->mode == TC_CHOKE_FAMILY_MODE_AUTO && config->per_host;
}

static inline bool choke_has_ack_filter(const struct choke_config *config)
{
	return config->mode == TC_CHOKE_FAMILY_MODE_AUTO && config->ack_filter;
}

static inline bool choke_option_is_u32(int type)
{
	return choke_options[type].range.max;
}

static inline u32 *choke_option_field(const struct choke_config *config,
				      int type)
{
	return (u32 *)((char *)config + choke_options[type].offset);
}

static inline bool choke_is_named(const struct choke_config *config, int type)
{
	return config->named & BIT_ULL(type);
}

static inline bool choke_mode_uses(const struct choke_config *config, int type)
{
	return choke_options[type].modes & BIT(config->mode);
}

/* NULL unless the classes are one of cake's sets. */
static inline const struct choke_diffserv *choke_diffserv_of(const struct choke_config *config)
{
	if (config->mode != TC_CHOKE_FAMILY_MODE_AUTO || !config->diffserv)
		return NULL;
	return &choke_diffservs[config->diffserv];
}

/* Such a set brings its own weights and default class. */
static inline bool choke_diffserv_replaces(const struct choke_config *config, int type)
{
	return choke_diffserv_of(config) &&
	       (type == TCA_CHOKE_FAMILY_WEIGHTS || type == TCA_CHOKE_FAMILY_DEFAULT_CLASS);
}

/* Weights stay set but dormant in a mode that has no use for them. */
static inline u32 choke_class_count(const struct choke_config *config)
{
	if (choke_diffserv_of(config))
		return choke_diffserv_of(config)->classes;
	return BIT(config->mode) & CHOKE_CLASS_MODES ? config->classes : 1;
}

static inline u32 choke_class_weight(const struct choke_config *config, u32 class)
{
	const struct choke_diffserv *diffserv = choke_diffserv_of(config);

	return diffserv ? diffserv->thresholds[class] : config->weights[class];
}

#endif
