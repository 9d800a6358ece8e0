/* SPDX-License-Identifier: GPL-2.0 */
/* The loop that prints events until a signal ends it. */
#ifndef _CHOKE_WATCH_WATCH_H
#define _CHOKE_WATCH_WATCH_H

#include "devices.h"

void watch(const struct selection *selection);

#endif
