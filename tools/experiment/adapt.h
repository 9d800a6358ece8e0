/* SPDX-License-Identifier: GPL-2.0 */
/* A sender that adapts to loss alone, as video does by the receiver's reports. */
#ifndef EXPERIMENT_ADAPT_H
#define EXPERIMENT_ADAPT_H

#include <stdbool.h>
#include <stdint.h>

/* Parts of the flow's highest rate. */
#define ADAPT_WHOLE	65536
#define ADAPT_LEAST	(ADAPT_WHOLE / 10)

struct adaptation {
	int64_t period, next_report;
	int part, credit;
	uint16_t sent;		/* these three are serial numbers */
	uint16_t highest, reported;
	int received;		/* since the last report */
};

static inline void adapt_init(struct adaptation *flow, int64_t period, int64_t first_report)
{
	*flow = (struct adaptation){
		.period = period, .next_report = first_report, .part = ADAPT_WHOLE,
	};
}

static inline void adapt_received(struct adaptation *flow, uint16_t serial)
{
	flow->highest = serial;
	flow->received++;
}

/* Over 10% lost: fall by half of the loss. Under 2%: rise by a twelfth. */
static inline void adapt_report(struct adaptation *flow)
{
	int expected = (uint16_t)(flow->highest - flow->reported);
	int lost = expected ? 100 - 100 * flow->received / expected : 100;

	if (lost > 10)
		flow->part -= flow->part * lost / 200;
	else if (lost < 2)
		flow->part += flow->part / 12;

	if (flow->part > ADAPT_WHOLE)
		flow->part = ADAPT_WHOLE;
	if (flow->part < ADAPT_LEAST)
		flow->part = ADAPT_LEAST;
	flow->reported = flow->highest;
	flow->received = 0;
}

/* Call whenever a packet would be due at the highest rate. */
static inline bool adapt_may_send(struct adaptation *flow, int64_t now)
{
	if (now >= flow->next_report) {
		if (flow->sent != flow->reported)
			adapt_report(flow);
		flow->next_report = now + flow->period;
	}

	flow->credit += flow->part;
	if (flow->credit < ADAPT_WHOLE)
		return false;
	flow->credit -= ADAPT_WHOLE;
	flow->sent++;
	return true;
}

#endif
