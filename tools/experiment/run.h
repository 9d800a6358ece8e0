/* SPDX-License-Identifier: GPL-2.0 */
/* One run: a scenario's traffic through one qdisc. Times count from its start. */
#ifndef EXPERIMENT_RUN_H
#define EXPERIMENT_RUN_H

#include <math.h>
#include <sys/socket.h>
#include <time.h>

#include "histogram.h"
#include "network.h"
#include "result.h"

#define SAMPLE_INTERVAL	(100 * MSEC)
#define FIRST_PORT	10000	/* flow N of a group sends from this port + N */
#define ZEROS_SIZE	(1024 * 1024)
#define UDP_HEADERS	28
#define TCP_HEADERS	52	/* with timestamps */

/* What starts every UDP payload. */
struct stamp {
	int64_t sent;
	uint32_t flow;
	uint32_t earlier;	/* the flow's packets since the warm-up */
} __packed;

/* A flow's counts. A UDP packet's fate is open if the run ended with it, or
 * an earlier one, still queued. It then counts neither as lost nor as arrived.
 */
struct flow {
	uint64_t payload;	/* bytes delivered */
	uint32_t sent, arrived, open;
};

struct bin {
	uint64_t bytes, packets;
	int64_t delay;
};

/* A group while it runs. Counts leave out the warm-up. */
struct traffic {
	const struct group *group;
	int index, socket;
	uint16_t port;
	bool on;
	int64_t next_switch;	/* between on and off */
	int64_t next_send;	/* of a packet, a transfer or a flow's first data */
	uint64_t turn;		/* how many of those there have been */

	int64_t gap;			/* UDP: mean time between packets */
	struct frame *frame;		/* UDP */
	struct connection *connections;	/* TCP */
	int connection_count, chunk;	/* TCP */

	uint64_t link_bytes[MAX_CASCADE];
	struct flow *flows;
	uint64_t arrived, marked;
	uint64_t segments, resent, unfinished;	/* TCP */
	struct histogram times;		/* delays, or completion times */
	struct bin *bins;
};

/* A link while it runs. */
struct hop {
	int tap, next_step;
	char *ring;
	unsigned int ring_position;
	struct queue_state first, last;
	struct sample {
		double packets, bytes, draws, fair_rate, memory;
	} *samples;
};

struct run {
	const struct scenario *scenario;
	struct network network;
	struct traffic *traffic;
	struct hop hops[MAX_CASCADE];
	int64_t epoch;		/* CLOCK_MONOTONIC at time 0 */
	int64_t wall_epoch;	/* CLOCK_REALTIME at time 0 */
	bool measuring, lagged;
	int epoll, zeros;
	int sample_count, bin_count;
	uint64_t random;
	double cpu;
};

static inline int64_t clock_read(clockid_t clock)
{
	struct timespec time;

	clock_gettime(clock, &time);
	return time.tv_sec * SEC + time.tv_nsec;
}

static inline int64_t run_now(const struct run *run)
{
	return clock_read(CLOCK_MONOTONIC) - run->epoch;
}

static inline bool run_measures(const struct run *run, int64_t time)
{
	return time >= run->scenario->warmup && time < run->scenario->duration;
}

/* The high half of Knuth's 64-bit linear congruential generator. */
static inline uint32_t random_bits(struct run *run)
{
	run->random = run->random * 6364136223846793005ULL + 1442695040888963407ULL;
	return run->random >> 32;
}

/* Uniform below @limit. Integers, since an emulator is slow at floating point. */
static inline int64_t random_below(struct run *run, int64_t limit)
{
	uint64_t bits = random_bits(run);

	return (limit >> 32) * bits + ((limit & UINT32_MAX) * bits >> 32);
}

static inline double random_unit(struct run *run)
{
	return (random_bits(run) + 0.5) / 0x1p32;
}

static inline int64_t random_exponential(struct run *run, int64_t mean)
{
	return -log(random_unit(run)) * mean;
}

/* A shape of 0 gives the mean itself. */
static inline int64_t random_pareto(struct run *run, int64_t mean, double shape)
{
	if (!shape)
		return mean;
	return fmin(ceil(mean * (shape - 1) / shape * pow(random_unit(run), -1 / shape)), 0x1p60);
}

static inline void set_option(int socket, int level, int name, int value)
{
	must(setsockopt(socket, level, name, &value, sizeof(value)), "set a socket option");
}

bool run_once(const struct scenario *scenario, const struct qdisc *qdisc, int repeat,
	      struct result *result);
void run_measure(const struct run *run, struct result *result);

void udp_open(struct run *run, struct traffic *traffic);
void udp_switch(struct run *run, struct traffic *traffic, int64_t time);
void udp_send(struct run *run, struct traffic *traffic);
void udp_close(struct traffic *traffic);

bool tcp_open(struct run *run, struct traffic *traffic);
void tcp_await_connections(struct run *run);
void tcp_switch(struct run *run, struct traffic *traffic, int64_t time);
void tcp_send(struct run *run, struct traffic *traffic);
void tcp_wait(struct run *run, int64_t timeout);
void tcp_settle(struct run *run, struct traffic *traffic);
void tcp_close(struct run *run, struct traffic *traffic);

void tap_open(struct run *run, int link);
void tap_read(struct run *run, int link);
bool tap_close(struct run *run, int link);

#endif
