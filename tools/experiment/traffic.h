/* SPDX-License-Identifier: GPL-2.0 */
/* The state of a run, which senders and taps share. Times count from its start. */
#ifndef EXPERIMENT_TRAFFIC_H
#define EXPERIMENT_TRAFFIC_H

#include <math.h>
#include <sys/socket.h>
#include <time.h>

#include "adapt.h"
#include "histogram.h"
#include "network.h"

#define SAMPLE_INTERVAL	(100 * MSEC)
#define FIRST_PORT	10000	/* flow N of a group sends from this port + N */
#define FIRST_SINK_PORT	20480	/* group N receives on this + N + any strides */
#define PORT_STRIDE	128
#define ZEROS_SIZE	(1024 * 1024)

/* A flow's counts. A forged packet's fate is open if the run ended with it, or
 * an earlier one, still queued. It then counts neither as lost nor as arrived.
 */
struct flow {
	uint64_t payload;	/* bytes delivered */
	uint32_t sent, arrived, open;
	struct adaptation adaptation;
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

	int64_t gap;			/* forged: mean time between packets */
	struct forger *forger;		/* forged */
	struct connection *connections;	/* TCP */
	int connection_count, chunk;	/* TCP */

	uint64_t link_bytes[MAX_CASCADE];
	struct flow *flows;
	uint64_t offered;			/* forged: bytes */
	uint64_t arrived, marked;
	uint64_t segments, resent, unfinished;	/* TCP */
	struct histogram times;		/* delays, or completion times */
	struct bin *bins;
};

/* A link while it runs. */
struct hop {
	int tap, next_step;
	uint64_t bytes;
	char *ring;
	unsigned int ring_position;
	struct queue_state first, last;
	struct sample {
		double packets, bytes, draws, fair_rate, memory, signatures;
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

#endif
