// SPDX-License-Identifier: GPL-2.0
/* The record of floods. One begins when a signature comes into force, and takes in
 * every vector and pulse until there has been no sign of any for a while. Its end is
 * never stored, since an idle link has no rounds in which to notice it.
 */

#include <choke/flood_log.h>

#define CHOKE_FLOOD_GAP_NS	(5ULL * NSEC_PER_SEC)

/* A peak over a shorter time would be that of the noise. */
#define CHOKE_FLOOD_RATE_NS	(NSEC_PER_SEC / 4)

bool choke_flood_log_is_ongoing(const struct choke_flood_log *log, u64 now_ns)
{
	return log->count && now_ns - log->floods[log->newest].last_ns < CHOKE_FLOOD_GAP_NS;
}

/* It is dated from when it was first suspected. */
static void choke_flood_begin(struct choke_flood_log *log, u64 rate, u64 now_ns)
{
	u64 start_ns = log->undecided_ns ?: now_ns;

	log->count++;
	log->newest = (log->newest + 1) % ARRAY_SIZE(log->floods);
	log->floods[log->newest] = (struct choke_flood) {
		.start_real_ns = ktime_get_real_ns() - (now_ns - start_ns),
		.start_ns = start_ns,
		.rate = rate,
		.peak_rate = rate,
		.drops = log->drops,
	};
	log->estimated = true;
	log->pattern_rate = 0;
	log->offered = 0;
	log->measured_ns = now_ns;
}

static void choke_flood_measure(struct choke_flood_log *log,
				const struct choke_flood_window *window, u64 now_ns)
{
	struct choke_flood *flood = &log->floods[log->newest];
	u64 ns = now_ns - log->measured_ns;

	log->offered += window->offered;
	if (ns < CHOKE_FLOOD_RATE_NS)
		return;

	flood->rate = div64_u64(log->offered * USEC_PER_SEC, div_u64(ns, NSEC_PER_USEC));
	/* The first estimate stands only for a flood that is too short to measure. */
	if (log->estimated && window->pattern)
		flood->peak_rate = 0;
	log->estimated = false;
	flood->peak_rate = max(flood->peak_rate, flood->rate);
	log->offered = 0;
	log->measured_ns = now_ns;
}

void choke_flood_log_add(struct choke_flood_log *log, const struct choke_flood_window *window,
			 u64 now_ns)
{
	struct choke_flood *flood = &log->floods[log->newest];

	if (choke_flood_log_is_ongoing(log, log->window_start_ns)) {
		flood->drops += log->drops;
		log->drops = 0;
	}
	if (choke_flood_log_is_ongoing(log, now_ns))
		choke_flood_measure(log, window, now_ns);
	else if (window->pattern)
		choke_flood_begin(log, window->rate, now_ns);

	if (window->undecided && !window->pattern && !choke_flood_log_is_ongoing(log, now_ns)) {
		log->undecided_ns = log->undecided_ns ?: now_ns;
	} else {
		log->undecided_ns = 0;
		log->drops = 0;
	}
	log->window_start_ns = now_ns;
	if (!window->pattern)
		return;

	flood = &log->floods[log->newest];
	flood->last_ns = now_ns;
	/* With a margin, so that the record follows a signature that is widened. */
	if (window->pattern_rate >= log->pattern_rate - log->pattern_rate / 4)
		flood->pattern = *window->pattern;
	log->pattern_rate = max(log->pattern_rate, window->pattern_rate);
}

/* Floods are numbered from 1. Returns false for one that is not kept. */
bool choke_flood_log_read(const struct choke_flood_log *log, u64 number, u64 now_ns,
			  struct choke_flood *flood)
{
	const u32 size = ARRAY_SIZE(log->floods);
	u64 newer = log->count - number;

	if (!number || newer >= size)
		return false;

	*flood = log->floods[(log->newest + size - (u32)newer) % size];
	if (!newer && choke_flood_log_is_ongoing(log, log->window_start_ns))
		flood->drops += log->drops;
	/* A window that stays open shows that the link is idle. */
	if (now_ns - log->window_start_ns >= NSEC_PER_SEC)
		flood->rate = 0;
	return true;
}
