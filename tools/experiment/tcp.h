/* SPDX-License-Identifier: GPL-2.0 */
/* TCP flows, both ends. */
#ifndef EXPERIMENT_TCP_H
#define EXPERIMENT_TCP_H

#include "traffic.h"

bool tcp_open(struct run *run, struct traffic *traffic);
void tcp_await_connections(struct run *run);
void tcp_switch(struct run *run, struct traffic *traffic, int64_t time);
void tcp_send(struct run *run, struct traffic *traffic);
void tcp_wait(struct run *run, int64_t timeout);
void tcp_settle(struct run *run, struct traffic *traffic);
void tcp_close(struct run *run, struct traffic *traffic);

#endif
