/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's shares, and the units of its control law. */
#ifndef _CHOKE_CONTROL_H
#define _CHOKE_CONTROL_H

#include <choke/diffserv.h>
#include <choke/link.h>
#include <choke/table.h>

/* Loads, errors and spans of time are fixed-point numbers with this unit.
 * A load is the length of the queue over its target. Time is in periods, each a
 * twentieth of the interval, but no less than the target time, nor than a
 * quarter of a target that packets or batches have raised.
 */
#define CHOKE_AUTO_SHIFT	16
#define CHOKE_AUTO_ONE		((u32)BIT(CHOKE_AUTO_SHIFT))
#define CHOKE_AUTO_INTERVAL_PERIODS	20
#define CHOKE_AUTO_TARGET_PERIODS	4
#define CHOKE_AUTO_MAX_PERIODS	128	/* that one round can count for */

/* A share is a fraction of the link. A lone flow needs more than the whole,
 * or its bucket would never drain. Much more would only delay the answer to a flood.
 */
#define CHOKE_AUTO_SHARE_SHIFT	30
#define CHOKE_AUTO_WHOLE_LINK	((u32)BIT(CHOKE_AUTO_SHARE_SHIFT))
#define CHOKE_AUTO_MAX_SHARE	(CHOKE_AUTO_WHOLE_LINK / 8 * 9)
#define CHOKE_AUTO_MIN_SHARE	(CHOKE_AUTO_WHOLE_LINK >> 16)

/* The ceiling of a bucket has two parts, which fall evenly with the load and
 * vanish at these, or before the queue is full. The depth is a time at the fair
 * rate: TCP stays under its share for seconds after a loss and must be able to make
 * that up, but more would let a new flood take more. The slack is a few packets, for
 * chance bursts when that rate is tiny. It falls fast, or a crowd would fill the queue.
 */
#define CHOKE_AUTO_DEPTH_LOAD	16
#define CHOKE_AUTO_SLACK_LOAD	4
#define CHOKE_AUTO_DEPTH_INTERVALS	8

#define CHOKE_AUTO_OVERLOAD	32		/* the load at which all is dropped */

/* CUBIC alone at 100 ms needs peaks near 20 ms to fill the link. After a burst was cut,
 * the queue may go half way to where the ceiling vanishes.
 */
#define CHOKE_AUTO_TCP_HEADROOM		(3 * CHOKE_AUTO_ONE)
#define CHOKE_AUTO_BURST_HEADROOM	(8 * CHOKE_AUTO_ONE)

struct choke_auto_depth {
	u64 slope;	/* ceiling lost for each byte queued */
	u32 max_level;
};

struct choke_auto_class {
	/* Bytes that a flow was entitled to before this round, scaled like a
	 * share; wraps.
	 */
	u64 fair_clock;
	u32 share;
	u32 salt;	/* even; one key in two classes is two flows */
	struct choke_auto_depth depth;
	u32 burst;	/* the level up to which a burst brings no warning */
	u32 pressure_scale;	/* 2^32 over the queue that it steers for */
	u32 sent;	/* bytes, in this round */
	u32 idle_admitted;	/* bytes of this round admitted only to fill the link */
	u32 unknown_share;
	struct choke_auto_depth unknown_depth;
	struct choke_auto_bucket unknown;	/* all flows without a cell */
	u32 part;	/* the class's own share of the link, lately */
	u32 base;	/* the integral part of share */
	u32 held_fraction;	/* with per_host: of the share, for a flood; at most one */
	u32 calm_base;	/* before new flows began to fill the queue */
	u32 index;
	u32 weight;
	u32 lag;	/* added to the setpoint while behind its weight */
	u64 served;	/* decaying sum of sent */
};

/* In units of the target time. */
struct choke_auto_headroom {
	u32 amount;
	u32 idle_credit;	/* idle periods that may yet raise amount */
};

struct choke_auto;

u32 choke_auto_control(struct choke_auto *a, const struct choke_auto_round *round);
void choke_auto_forget_congestion(struct choke_auto *a);

static inline u32 choke_auto_fair_time(const struct choke_auto_class *class,
				       const struct choke_auto_link *link)
{
	u64 since = (u64)(link->time - link->round_start) * class->share;

	return (class->fair_clock + since) >> CHOKE_AUTO_SHARE_SHIFT;
}

static inline u32 choke_auto_part(u32 amount, u32 fraction)
{
	return (u64)amount * fraction >> CHOKE_AUTO_SHIFT;
}

#endif
