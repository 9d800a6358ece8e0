/* SPDX-License-Identifier: GPL-2.0 */
/* Counts what leaves a link. */
#ifndef EXPERIMENT_TAP_H
#define EXPERIMENT_TAP_H

#include "traffic.h"

void tap_open(struct run *run, int link);
void tap_read(struct run *run, int link);
bool tap_close(struct run *run, int link);

#endif
