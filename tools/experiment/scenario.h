/* SPDX-License-Identifier: GPL-2.0 */
/* What to run. Times are in nanoseconds, rates in bits per second. */
#ifndef EXPERIMENT_SCENARIO_H
#define EXPERIMENT_SCENARIO_H

#include <stdbool.h>

#include "util.h"

#define MAX_SCENARIOS	1000
#define MAX_CASCADE	8
#define MAX_STEPS	32
#define MAX_GROUPS	64
#define MAX_QDISCS	32
#define MAX_FLOWS	10000
#define MAX_SINKS	254
#define MAX_BINS	1000000
#define MAX_PACKET	9000
#define MAX_WORDS	128
#define NAME_SIZE	48
#define LINE_SIZE	1024
#define ERROR_SIZE	512

#define LINK_HEADER	14
#define UNSET		(-1)

/* In a qdisc's arguments: the link's rate, at which the qdisc then shapes. */
#define RATE_PLACEHOLDER "{rate}"

/* Where a statement stands, for messages. */
struct place {
	const char *file;
	int line;
};

struct qdisc {
	char label[LINE_SIZE];
	char arguments[LINE_SIZE];
	struct place place;
};

struct link {
	char name[NAME_SIZE];
	struct place place;
	int64_t reverse, hash;
	int64_t driver, ring, wake, bql, completion, queues;
	struct qdisc qdisc;	/* in place of those compared, if it has arguments */
	int step_count;
	struct step {
		int64_t at;
		double rate;
	} steps[MAX_STEPS];
};

enum group_kind { GROUP_TCP, GROUP_UDP, GROUP_PROBE, GROUP_FLOOD };
enum packet_type { TYPE_UDP, TYPE_ICMP, TYPE_FRAGMENTS, TYPE_SYN, TYPE_ACK, TYPE_OPENED };
enum spacing { SPACING_JITTER, SPACING_EVEN, SPACING_POISSON };

enum vary {
	VARY_PORT = BIT(0),
	VARY_SOURCE = BIT(1),
	VARY_DPORT = BIT(2),
	VARY_DESTINATION = BIT(3),
	VARY_SIZE = BIT(4),
};

struct group {
	char name[NAME_SIZE];
	struct place place;
	enum group_kind kind;
	int64_t flows, hosts, dsts, size, dscp, ecn, ipv6;
	int64_t start, stop, on, off;
	double rate, offrate, pareto;
	char from[NAME_SIZE], to[NAME_SIZE];
	int first_link, last_link;
	char src[NAME_SIZE], dst[NAME_SIZE];
	int sources, sinks;	/* the numbers of the networks that those name */
	char cc[NAME_SIZE];
	int64_t rtt, initcwnd, transfer, every, vxlan;
	int64_t spacing, vary, train, type, sport, dport;
	int64_t ramp, adapt, vectors, rotate;
};

struct scenario {
	char name[NAME_SIZE];
	struct place place;
	int64_t duration, warmup, repeats, seed, rtt, size, gso, rehash, bin, tick, ipv6;
	char dst[NAME_SIZE];
	int link_count, group_count, qdisc_count;
	int forward_count;	/* of links; a reverse one follows them */
	struct link links[MAX_CASCADE];
	/* The probe, if there is one, becomes a last group in each direction. */
	struct group groups[MAX_GROUPS + 2];
	struct qdisc qdiscs[MAX_QDISCS];
	struct group probe;
};

struct plan {
	struct scenario *scenarios;
	int count;
	char error[ERROR_SIZE];
	char warnings[8 * ERROR_SIZE];	/* a line each */
};

__printf(3, 4) bool plan_fail(struct plan *plan, struct place place, const char *format, ...);
__printf(3, 4) void plan_warn(struct plan *plan, struct place place, const char *format, ...);
bool scenario_complete(struct plan *plan, struct scenario *scenario);
double link_capacity(const struct link *link, int64_t from, int64_t to);
int group_headers(const struct group *group);
int group_least_size(const struct group *group);

static inline bool type_is_tcp(enum packet_type type)
{
	return type == TYPE_SYN || type == TYPE_ACK || type == TYPE_OPENED;
}

static inline bool group_is_reverse(const struct scenario *scenario, const struct group *group)
{
	return group->first_link == scenario->forward_count;
}

/* A flood, like short transfers, is measured as a whole. */
static inline int group_counted_flows(const struct group *group)
{
	return group->kind == GROUP_FLOOD ? 1 : group->flows;
}

static inline bool scenario_has_flood(const struct scenario *scenario)
{
	for (int i = 0; i < scenario->group_count; i++)
		if (scenario->groups[i].kind == GROUP_FLOOD)
			return true;
	return false;
}

#endif
