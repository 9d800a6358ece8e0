/* SPDX-License-Identifier: GPL-2.0 */
/* Senders that need no socket for each flow: UDP, floods and the probe. */
#ifndef EXPERIMENT_FORGE_H
#define EXPERIMENT_FORGE_H

#include "traffic.h"

void forge_open(struct run *run, struct traffic *traffic);
void forge_switch(struct run *run, struct traffic *traffic, int64_t time);
void forge_send(struct run *run, struct traffic *traffic);
void forge_close(struct traffic *traffic);

#endif
