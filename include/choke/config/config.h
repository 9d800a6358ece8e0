/* SPDX-License-Identifier: GPL-2.0 */
/* A qdisc's settings, in the units of the uapi header. */
#ifndef _CHOKE_CONFIG_CONFIG_H
#define _CHOKE_CONFIG_CONFIG_H

#include <choke/kernel.h>

/* These bound the work that one arrival can cause. */
#define CHOKE_MAX_DRAWS		256
#define CHOKE_MAX_REGIONS	(CHOKE_MAX_DRAWS / 2)
#define CHOKE_MAX_HISTORY	64
#define CHOKE_MAX_DRAW_FACTOR	1024

#define CHOKE_MAX_MTU		SZ_128K

struct choke_config {
	u64 named;	/* a bit for each attribute that the user has set */
	u64 bandwidth;
	u64 rate;	/* 0 for unlimited */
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
	u32 mtu;	/* the device's, with its link header */
	u32 classes;	/* the number of weights */
	u32 weights[TC_CHOKE_FAMILY_MAX_CLASSES];
	u8 dscp[TC_CHOKE_FAMILY_DSCP_CODES];
};

static inline bool choke_has_express(const struct choke_config *config)
{
	return config->mode == TC_CHOKE_FAMILY_MODE_AUTO && config->express;
}

static inline bool choke_has_hosts(const struct choke_config *config)
{
	return config->mode == TC_CHOKE_FAMILY_MODE_AUTO && config->per_host;
}

#endif
