/* SPDX-License-Identifier: GPL-2.0 */
/* A count of the floods, and a record of the last few. */
#ifndef _CHOKE_FLOOD_LOG_H
#define _CHOKE_FLOOD_LOG_H

#include <choke/pattern.h>

#define CHOKE_PAST_FLOODS	8

/* Rates are offered bytes per second. */
struct choke_flood {
	struct choke_pattern pattern;	/* of its largest signature */
	u64 start_real_ns;
	u64 start_ns;
	u64 last_ns;	/* its last sign */
	u64 rate;
	u64 peak_rate;
	u64 drops;
};

struct choke_flood_log {
	u64 count;
	u64 drops;	/* that no flood has been given yet */
	u64 window_start_ns;
	u64 undecided_ns;	/* since when some signature has been, or 0 */
	/* The rest are for the newest flood. */
	u64 pattern_rate;	/* the highest of any one signature */
	u64 offered;		/* bytes, since the time below */
	u64 measured_ns;
	u32 newest;
	bool estimated;		/* its rate has not been measured yet */
	struct choke_flood floods[CHOKE_PAST_FLOODS + 1];
};

/* What the signatures in force saw in one window. */
struct choke_flood_window {
	u64 offered;	/* bytes */
	u64 rate;	/* of them all */
	/* The largest that still has the load of a flood, or NULL. */
	const struct choke_pattern *pattern;
	u64 pattern_rate;
	bool undecided;	/* another may yet prove to be a flood */
};

void choke_flood_log_add(struct choke_flood_log *log, const struct choke_flood_window *window,
			 u64 now_ns);
bool choke_flood_log_is_ongoing(const struct choke_flood_log *log, u64 now_ns);
bool choke_flood_log_read(const struct choke_flood_log *log, u64 number, u64 now_ns,
			  struct choke_flood *flood);

#endif
