/* SPDX-License-Identifier: GPL-2.0 */
/* What each group of qdiscs did in one second. */
#ifndef _CHOKE_WATCH_STATUS_H
#define _CHOKE_WATCH_STATUS_H

#include "devices.h"
#include "floods.h"
#include "heavy_flow.h"

#define MAX_HEAVY_FLOWS	8

/* For --status, when a device that was named has no qdisc, or none has. */
#define EXIT_NO_QDISC	3

enum counter {
	MATCHED,
	VICTIMS,
	EARLY,
	PDROP,
	OTHER,
	MARKED,		/* all before it are drops */
	COUNTERS
};

struct status {
	struct place place;
	struct group group;
	bool observe;
	bool offenders;
	bool queueing;		/* is this the bottleneck at the moment? */
	bool losing;		/* more than TCP would */
	__u64 rate;		/* bytes per second, or 0 */
	double used_rate;
	double drops_per_second;
	__u64 delay_us;
	__u64 counters[COUNTERS];
	__u64 flood_count;
	struct flood *floods;	/* the oldest first */
	size_t past_count;	/* of those, how many have ended */
	const struct flood *flood;	/* the one that has not, or NULL */
	struct heavy_flow heavy_flows[MAX_HEAVY_FLOWS];
	size_t heavy_count;
};

extern const char *const counter_names[COUNTERS];

int show_status(const struct selection *selection, bool json);
void print_status_text(const struct status *list, size_t count, bool name_gaps);
void print_status_json(const struct status *list, size_t count);

#endif
