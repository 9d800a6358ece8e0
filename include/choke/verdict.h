/* SPDX-License-Identifier: GPL-2.0 */
/* What happens to a packet and why, and the counter that reports it. */
#ifndef _CHOKE_VERDICT_H
#define _CHOKE_VERDICT_H

#include <choke/kernel.h>

enum choke_verdict {
	CHOKE_ADMIT,
	CHOKE_MARK,		/* admitted with ECN's CE set */
	CHOKE_DROP_MATCH,	/* of the same flow as a drawn packet */
	CHOKE_DROP_EARLY,	/* by RED */
	CHOKE_DROP_WARNING,	/* auto: one drop, to make a sender slow down */
	CHOKE_DROP_OVER_SHARE,	/* auto: its flow's leaky bucket is full */
	CHOKE_DROP_OVERLOAD,	/* auto: the queue is far over its target */
	CHOKE_DROP_SIGNATURE,	/* auto: it is like the packets of a flood */
	CHOKE_DROP_VICTIM,	/* drawn from the queue */
	CHOKE_DROP_OVERLIMIT,	/* no room under limit or memory_limit */
	CHOKE_DROP_FILTER,
	CHOKE_DROP_BAD_GSO,	/* it could not be split */
	CHOKE_DROP_ACK,		/* a later one has superseded it */
	CHOKE_VERDICTS
};

/* The tracepoint shows these numbers, so they never change. */
enum choke_counter {
	CHOKE_COUNT_ADMITTED,
	CHOKE_COUNT_MATCHED,
	CHOKE_COUNT_EARLY,
	CHOKE_COUNT_VICTIMS,
	CHOKE_COUNT_PDROP,
	CHOKE_COUNT_OTHER,
	CHOKE_COUNT_MARKED,
	CHOKE_COUNTERS
};

static inline bool choke_is_drop(enum choke_verdict verdict)
{
	return verdict > CHOKE_MARK;
}

static inline enum choke_counter choke_counter_of(enum choke_verdict verdict)
{
	switch (verdict) {
	case CHOKE_ADMIT:
		return CHOKE_COUNT_ADMITTED;
	case CHOKE_MARK:
		return CHOKE_COUNT_MARKED;
	case CHOKE_DROP_EARLY:
		return CHOKE_COUNT_EARLY;
	case CHOKE_DROP_VICTIM:
		return CHOKE_COUNT_VICTIMS;
	case CHOKE_DROP_OVERLIMIT:
		return CHOKE_COUNT_PDROP;
	case CHOKE_DROP_FILTER:
	case CHOKE_DROP_BAD_GSO:
	case CHOKE_DROP_ACK:
		return CHOKE_COUNT_OTHER;
	default:
		return CHOKE_COUNT_MATCHED;
	}
}

#endif
