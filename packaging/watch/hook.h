/* SPDX-License-Identifier: GPL-2.0 */
/* Running a program for each event, without ever waiting for it. */
#ifndef _CHOKE_WATCH_HOOK_H
#define _CHOKE_WATCH_HOOK_H

#include "util.h"

void hook_choose(const char *name);
void hook_add(char *event);
bool hook_advance(void);

#endif
