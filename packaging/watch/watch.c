// SPDX-License-Identifier: GPL-2.0
#include <signal.h>

#include "events.h"
#include "hook.h"
#include "text.h"
#include "watch.h"

/* The kernel dumps every qdisc or none, and under the RTNL lock. So the more there
 * are, the less often we ask, as long as a start is still printed within a second.
 */
#define MIN_PERIOD_US	(250 * USEC_PER_MSEC)
#define MAX_PERIOD_US	(750 * USEC_PER_MSEC)
#define PERIOD_PER_COST	110

static void report(char *line)
{
	fputs(line, stdout);
	flush_output();
	hook_add(line);
}

/* Returns when to do it again. */
static __u64 poll_qdiscs(const struct selection *selection)
{
	__u64 cpu_us = clock_us(CLOCK_PROCESS_CPUTIME_ID), period_us, wait_us;
	struct snapshot snapshot;

	snapshot_take(&snapshot);
	wait_us = events_find(&snapshot, selection, report);
	snapshot_free(&snapshot);

	cpu_us = clock_us(CLOCK_PROCESS_CPUTIME_ID) - cpu_us;
	period_us = max_u64(cpu_us * PERIOD_PER_COST, MIN_PERIOD_US);
	period_us = min_u64(period_us, min_u64(wait_us, MAX_PERIOD_US));
	/* However slow a dump is, others get the lock for as long. */
	return snapshot.time_us + max_u64(period_us, 2 * cpu_us);
}

/* Returns early for any of @signals, and false if that one asks us to stop. */
static bool sleep_until(__u64 time_us, const sigset_t *signals)
{
	__u64 now_us = clock_us(CLOCK_MONOTONIC), left_us = max_u64(time_us, now_us) - now_us;
	struct timespec timeout = {
		.tv_sec = left_us / USEC_PER_SEC,
		.tv_nsec = left_us % USEC_PER_SEC * 1000,
	};
	int number = sigtimedwait(signals, NULL, &timeout);

	return number != SIGINT && number != SIGTERM;
}

void watch(const struct selection *selection)
{
	__u64 next_us = 0;
	sigset_t signals;

	/* If our parent ignored it, we would learn of no child's end. */
	signal(SIGCHLD, SIG_DFL);
	sigemptyset(&signals);
	sigaddset(&signals, SIGCHLD);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	sigprocmask(SIG_BLOCK, &signals, NULL);

	do {
		if (clock_us(CLOCK_MONOTONIC) >= next_us)
			next_us = poll_qdiscs(selection);
		hook_advance();
	} while (sleep_until(next_us, &signals));

	/* The hook still gets what has been printed, unless a second signal comes. */
	while (hook_advance() && sleep_until(clock_us(CLOCK_MONOTONIC) + MIN_PERIOD_US, &signals))
		;
}
