/* SPDX-License-Identifier: GPL-2.0 */
/* Finding the start and the end of each flood in successive snapshots. */
#ifndef _CHOKE_WATCH_EVENTS_H
#define _CHOKE_WATCH_EVENTS_H

#include "devices.h"

/* @report gets each event as a line of JSON, which it frees. Returns the most
 * microseconds that may pass before the next snapshot.
 */
__u64 events_find(const struct snapshot *snapshot, const struct selection *selection,
		  void (*report)(char *line));

#endif
