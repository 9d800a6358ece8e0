/* SPDX-License-Identifier: GPL-2.0 */
/* Dispatch to the mode in force. Documentation/development.rst says how to add one. */
#ifndef _CHOKE_MODES_H
#define _CHOKE_MODES_H

#include <choke/auto.h>
#include <choke/average.h>
#include <choke/choker.h>
#include <choke/express.h>
#include <choke/red.h>
#include <choke/round.h>
#include <choke/ward.h>

struct choker_family {
	struct choker_vars vars;
	struct choker_params params;
};

struct choke_aqm {
	u32 mode;
	struct choke_average average;
	union {
		struct choke_red_family red;
		struct choker_family choker;
		struct ward_params ward;
		struct choke_auto automatic;
	};
};

void choke_aqm_reset(struct choke_aqm *aqm);
void choke_aqm_configure(struct choke_aqm *aqm, const struct choke_config *config,
			 struct choke_auto_memory *memory);
void choke_aqm_set_hosts(struct choke_aqm *aqm, const struct choke_config *config,
			 struct choke_hosts *hosts);
void choke_aqm_set_express(struct choke_aqm *aqm, struct choke_queue *queue,
			   struct choke_express *lane, bool new_key);
u32 choke_current_draws(const struct choke_aqm *aqm, const struct choke_queue *queue);

/* Whatever the verdict, there may be victims. The caller checks for room.
 * @mode is the one in force, which the caller may know at compile time.
 */
static inline enum choke_verdict
choke_decide(struct choke_aqm *aqm, u32 mode, struct choke_queue *queue,
	     struct choke_arrival *arrival)
{
	/* Plain CHOKe, apart from its variants so that it tests the mode once. */
	if (mode == TC_CHOKE_FAMILY_MODE_CHOKE)
		return choke_red_family_decide(mode, &aqm->red, &aqm->average, queue, arrival);
	if (mode == TC_CHOKE_FAMILY_MODE_AUTO)
		return choke_auto_decide(&aqm->automatic, queue, arrival);
	if (mode <= TC_CHOKE_FAMILY_MODE_BACK)
		return choke_red_family_decide(mode, &aqm->red, &aqm->average, queue, arrival);

	choke_average_update(&aqm->average, choke_queue_len(queue));
	switch (mode) {
	case TC_CHOKE_FAMILY_MODE_CHOKER:
		return choker_decide(&aqm->choker.params, &aqm->choker.vars,
				     queue, arrival);
	case TC_CHOKE_FAMILY_MODE_CHOKEW:
		return chokew_decide(&aqm->choker.params, &aqm->choker.vars,
				     queue, arrival);
	default:
		return ward_decide(&aqm->ward, queue, arrival);
	}
}

/* Spares mode choke's other verdicts the look for victims. */
static inline bool choke_may_have_evicted(u32 mode, enum choke_verdict verdict)
{
	return mode != TC_CHOKE_FAMILY_MODE_CHOKE || verdict == CHOKE_DROP_MATCH;
}

/* Call after choke_queue_push(). Returns how many packets took the express lane. */
static inline u32 choke_admitted(struct choke_aqm *aqm, u32 mode, struct choke_queue *queue,
				 const struct choke_arrival *arrival)
{
	if (mode < TC_CHOKE_FAMILY_MODE_BACK)
		return 0;

	if (mode == TC_CHOKE_FAMILY_MODE_AUTO) {
		/* auto only shows the average, so its drops need not pay for it. */
		choke_average_update(&aqm->average, choke_queue_len(queue) - 1);
		if (likely(aqm->automatic.express))
			return choke_express_admitted(&aqm->automatic, queue, arrival);
	} else if (mode == TC_CHOKE_FAMILY_MODE_BACK) {
		choke_back_admitted(&aqm->red.back, arrival->tag);
	}
	return 0;
}

/* Call after every drop: an arrival ends the idle period even if
 * it is dropped.
 */
static inline void choke_check_idle(struct choke_aqm *aqm,
				    const struct choke_queue *queue)
{
	if (!choke_queue_len(queue))
		choke_average_start_idle(&aqm->average);
}

/* Call after __choke_queue_pop() of a packet that is to be sent. */
static inline void choke_departed(struct choke_aqm *aqm, struct choke_queue *queue,
				  const struct choke_slot *slot, u32 max_len)
{
	if (likely(aqm->mode == TC_CHOKE_FAMILY_MODE_AUTO))
		choke_auto_departed(&aqm->automatic, queue, slot->skb,
				    min(qdisc_pkt_len(slot->skb), max_len), slot->class);
	if (choke_queue_len(queue))
		choke_ring_compact(&queue->ring);
	else
		choke_average_start_idle(&aqm->average);
}

#endif
