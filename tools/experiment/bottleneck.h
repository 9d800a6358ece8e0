/* SPDX-License-Identifier: GPL-2.0 */
/* One link: its devices, the qdisc under test, and whatever sets the rate.
 *
 *	[HASH_DEVICE ->] LINK_DEVICE [-> WIRE_DEVICE] ==> BEHIND_DEVICE
 *
 * LINK_DEVICE has the qdisc. It is a veth, or the test driver in front of one.
 * HASH_DEVICE is a second test driver, which only sets each packet's hash.
 */
#ifndef EXPERIMENT_BOTTLENECK_H
#define EXPERIMENT_BOTTLENECK_H

#include <stdio.h>

#include "node.h"
#include "scenario.h"

#define LINK_DEVICE	2
#define BEHIND_DEVICE	3	/* in the next node */
#define WIRE_DEVICE	4
#define HASH_DEVICE	5

struct bottleneck {
	const struct link *link;
	const struct node *router;
	int input;		/* the device that takes the link's traffic */
	int sysfs;		/* the router's, if it has a test driver */
	const struct qdisc *qdisc;
	int instances;		/* of the qdisc: one, or one for each queue */
	bool under_htb;
	pid_t tc;		/* waits to change a qdisc that shapes by itself */
	FILE *commands;		/* to that tc */
};

void bottleneck_create(struct bottleneck *bottleneck, const struct link *link,
		       const struct node *router, const struct node *behind);
bool bottleneck_shape(struct bottleneck *bottleneck, const struct qdisc *qdisc);
void bottleneck_set_rate(const struct bottleneck *bottleneck, double rate);
void bottleneck_read(const struct bottleneck *bottleneck, struct queue_state *state);
bool bottleneck_is_empty(const struct bottleneck *bottleneck);
bool bottleneck_destroy(struct bottleneck *bottleneck);

#endif
