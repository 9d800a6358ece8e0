/* SPDX-License-Identifier: GPL-2.0 */
/*
 *            +------------------+
 *            |                  v
 *     sender +--> router 0 ==> router 1 ==> receiver
 *        ^                      |            ^   |
 *        |                      +------------+   |
 *        +------- netem, one for each RTT -------+
 *
 * Link N leaves router N. Side paths let a group join and leave at any link.
 */
#ifndef EXPERIMENT_NETWORK_H
#define EXPERIMENT_NETWORK_H

#include "netlink.h"
#include "scenario.h"

#define LINK_DEVICE	2	/* in a router: the bottleneck */
#define BEHIND_DEVICE	3	/* in the next node: its far end */

struct network {
	struct node sender;
	/* The node after the last router is the receiver. */
	struct node nodes[MAX_CASCADE + 1];
	struct node *receiver;
};

/* Group G sends from 10.G.0.0/16 to 198.18.G.1. */
static inline uint32_t source_address(int group, int host)
{
	return (10U << 24 | group << 16) + 1 + host;
}

static inline uint32_t sink_address(int group)
{
	return 198U << 24 | 18 << 16 | group << 8 | 1;
}

static inline unsigned int group_of_sink(uint32_t address)
{
	return (address - sink_address(0)) >> 8;
}

void network_create(struct network *network, const struct scenario *scenario);
bool network_shape(struct network *network, const struct scenario *scenario,
		   const struct qdisc *qdisc);
void network_destroy(struct network *network, const struct scenario *scenario);

#endif
