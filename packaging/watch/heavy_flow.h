/* SPDX-License-Identifier: GPL-2.0 */
/* One flow that loses more than TCP would, and how to capture it. */
#ifndef _CHOKE_WATCH_HEAVY_FLOW_H
#define _CHOKE_WATCH_HEAVY_FLOW_H

#include "devices.h"
#include "fields.h"

struct heavy_flow {
	struct fields fields;	/* as the qdisc tells flows apart */
	struct fields outer;	/* as the device has its packets */
	double drops_per_second;
};

bool heavy_flow_is_translated(const struct heavy_flow *flow, enum end end);
bool heavy_flow_is_hidden(const struct heavy_flow *flow);
char *heavy_flow_filter(const struct heavy_flow *flow, const struct place *place);

#endif
