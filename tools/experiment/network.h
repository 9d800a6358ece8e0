/* SPDX-License-Identifier: GPL-2.0 */
/*
 *            +------------------+
 *            |                  v
 *     sender +--> router 0 ==> router 1 ==> receiver
 *        ^                      |            ^   |
 *        |                      +------------+   |
 *        +-- <== router -- netem for each RTT -+
 *
 * Link N leaves router N. Side paths let a group join and leave at any link.
 * A reverse link, if there is one, carries all that the receiver sends.
 */
#ifndef EXPERIMENT_NETWORK_H
#define EXPERIMENT_NETWORK_H

#include "bottleneck.h"

struct network {
	struct node sender, receiver, routers[MAX_CASCADE];
	struct bottleneck links[MAX_CASCADE];
};

const struct node *node_behind(const struct network *network, const struct scenario *scenario,
			       int link);
const struct node *source_node(const struct network *network, const struct scenario *scenario,
			       const struct group *group);
const struct node *sink_node(const struct network *network, const struct scenario *scenario,
			     const struct group *group);
void network_create(struct network *network, const struct scenario *scenario);
bool network_shape(struct network *network, const struct scenario *scenario,
		   const struct qdisc *qdisc);
bool network_destroy(struct network *network, const struct scenario *scenario);

#endif
