/* SPDX-License-Identifier: GPL-2.0 */
/* What a simulation is given, and what it reports. */
#ifndef _AUTO_SCENARIO_H
#define _AUTO_SCENARIO_H

#include <choke/kernel.h>

#include "headers.h"

#define SIM_MAX_GROUPS	6
#define SIM_MAX_CHANGES	2

#define KBIT	1e3
#define MBIT	1e6
#define GBIT	1e9
#define MS	0.001

#define TCP(count, ...)		{ .kind = SIM_CUBIC, .flows = (count), __VA_ARGS__ }
#define UDP(count, each, ...) \
	{ .kind = SIM_PACED, .flows = (count), .rate = (each), __VA_ARGS__ }

#define SCENARIO(link, round_trip, from, to, ...) \
	(&(struct sim_scenario) { .rate = (link), .rtt = (round_trip), \
				  .warmup = (from), .duration = (to), __VA_ARGS__ })

enum sim_kind {
	SIM_CUBIC,
	SIM_RENO,
	SIM_PACED,	/* unresponsive; gaps vary by half either way */
	SIM_POISSON,	/* unresponsive */
};

/* Rates are in bit/s and times in seconds. Zero asks for the default. */
struct sim_group {
	enum sim_kind kind;
	int flows;
	double rate;		/* of each unresponsive flow */
	double rtt;		/* the scenario's */
	u32 len;		/* 1514 */
	u32 class;
	u32 host, hosts;	/* for per_host: its flows come from so many, from this one on */
	u32 dst, dsts;		/* and go to so many */
	u32 train;		/* packets that an unresponsive flow sends at once */
	u32 churn;		/* packets after which its key changes; not for TCP with express */
	u32 keys;		/* that a flow draws its key from, for each packet */
	u32 min_len;		/* if lengths vary */
	struct sim_headers headers;
	bool ect;
	double start, stop;
	double on, off;
	double ramp;		/* the time in which an unresponsive flow reaches its rate */
	double trickle;		/* until then it sends a 250th of its rate */
	u32 vectors;		/* each with its own ports and length */
	double rotate;		/* the vectors take turns, for so long each */
	bool opened;		/* each key's first packet is a SYN */
	bool trusted;		/* its first source is; for one group, and IPv4 */
	bool reverse;		/* it sends over the reverse link */
};

/* As by tc qdisc change. */
struct sim_change {
	double time;
	u64 option;	/* from RIG() */
};

struct sim_scenario {
	double rate, rtt;
	double warmup, duration;	/* results cover warmup..duration */
	double change_at, new_rate;	/* of the link */
	double burst_gap;		/* the link sends in bursts this far apart */
	double ring, wake;		/* a driver holds so long, and wakes with so much free */
	double reverse_rate;		/* of a second link, which carries the ACKs */
	double shared_rate;		/* of which the link is the part of one queue */
	struct sim_change changes[SIM_MAX_CHANGES];
	double flood_load;
	u64 seed;
	u64 clock;			/* ns at the start */
	u32 limit, memory_limit, target_us, interval_us, mtu;
	u32 per_host;			/* true is src */
	u32 diffserv;			/* this also tells the queue its rate */
	bool noecn, nosignatures, observe, ipv6, express;
	u32 weights[TC_CHOKE_FAMILY_MAX_CLASSES];
	struct sim_group groups[SIM_MAX_GROUPS];
};

struct sim_group_result {
	double share;		/* of its link */
	double least, most;	/* one flow's share */
	double least_host, most_host;
	double loss, marks;	/* per packet sent */
	double worst_loss;	/* of any one flow */
	double jain;
	double median, p99;	/* the time that its packets waited, to 0.1 ms */
};

struct sim_result {
	struct sim_group_result groups[SIM_MAX_GROUPS];
	double utilisation;
	double median, p99, longest;	/* queueing delay */
	double fair_rate;		/* as the mode reports it at the end */
	u64 overflows, victims;
	double first_signature, last_signature;	/* when one was in force, or 0 */
	u32 most_signatures;
	u64 floods;
	double flood_start;	/* as the last one is recorded */
	double signature_rate;	/* the mean of what they report together */
	double headroom;	/* the mean, taken as 0 while no signature is in force */
};

#endif
