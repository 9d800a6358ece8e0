/* SPDX-License-Identifier: GPL-2.0 */
/* The life of one signature.
 *
 * A crowd of honest flows can be as alike as a flood, but it answers to drops.
 * So a new signature is tested: half of its flows lose every packet. If they
 * then send much less than the other half, it is cleared. If not, it is enforced.
 */
#ifndef _CHOKE_MODES_AUTO_SIGNATURE_H
#define _CHOKE_MODES_AUTO_SIGNATURE_H

#include <choke/flow/fields.h>
#include <choke/kernel.h>
#include <choke/modes/auto/exempt.h>

/* A sequential test (Wald) of whether the blocked flows still send their part of
 * the samples. They must fall under a third. Among dozens of flows the halves are
 * uneven, and the answer is stronger, so there they must fall under a quarter.
 */
#define CHOKE_SCORE_BLOCKED	2
#define CHOKE_SCORE_BLOCKED_FEW	3
#define CHOKE_SCORE_OTHER	(-1)
#define CHOKE_SCORE_LIMIT	24

/* Offered loads are fractions of the link's rate, with this unit. */
#define CHOKE_FULL_LOAD		256U
#define CHOKE_MAX_LOAD		(1024 * CHOKE_FULL_LOAD)
#define CHOKE_PAUSE_LOAD	(CHOKE_FULL_LOAD / 16)

/* Senders that wait for ACKs cannot keep this up: slow start only doubles. */
#define CHOKE_UNCLOCKED_LOAD	(CHOKE_FULL_LOAD * 5 / 2)

/* A series has too few flows at a time for the score. It must instead pass a load
 * that honest senders do not keep up, by what the link sends in so many windows.
 */
#define CHOKE_SERIES_LOAD	(CHOKE_FULL_LOAD * 9 / 8)
#define CHOKE_SERIES_WINDOWS	8

/* And three packets in four must follow one of their own flow closely. A crowd of
 * honest flows may lose as much, but then has small windows, and its packets mix.
 */
#define CHOKE_SCORE_SAME_FLOW	1
#define CHOKE_SCORE_NEXT_FLOW	(-3)

/* Windows of a lower load, in spite of drops, that show an answer to them. */
#define CHOKE_ANSWERS		8

/* The length of a test, in windows. */
#define CHOKE_TEST_WINDOWS	24

/* A cleared signature ends after so many windows in a row of this load. */
#define CHOKE_CLEARED_WINDOWS	6
#define CHOKE_CLEARED_LOAD	(2 * CHOKE_FULL_LOAD)

#define CHOKE_SIGNATURE_MEASURED_NS	(1ULL * NSEC_PER_SEC)
#define CHOKE_SIGNATURE_CLEARED_NS	(4ULL * NSEC_PER_SEC)
#define CHOKE_SIGNATURE_LINGER_NS	(5ULL * NSEC_PER_SEC)

enum choke_signature_state {
	CHOKE_SIGNATURE_ENFORCED,
	CHOKE_SIGNATURE_MEASURED,	/* it may fit the link, so nothing is dropped yet */
	CHOKE_SIGNATURE_SUSPECTED,
	CHOKE_SIGNATURE_CLEARED,	/* kept, so that it is not tested again at once */
};

struct choke_signature {
	struct choke_pattern pattern;
	u64 offered;		/* bytes, in this window */
	u64 drops;
	u8 class;
	u8 state;		/* enum choke_signature_state */
	u8 testing : 1;
	u8 busy : 1;		/* load was at least busy_load */
	u8 paused : 1;		/* at some time, as between two pulses */
	u8 serial : 1;		/* it was found in a series */
	u8 recounted : 1;	/* its surplus, without the first flows of that */
	u8 few_flows : 1;	/* in its samples, so that chance can decide its test */
	s8 score;
	s8 blocked_score;
	u8 test_windows;	/* left */
	u8 answers;
	struct choke_exempt exempt;	/* until it is enforced */
	u16 last_tags[2];	/* the short ones that were scored */
	u32 last_len;		/* of a packet that it was enforced on */
	u32 test_bit;		/* of the tag; flows in which it is test_value are blocked */
	u32 test_value;
	u32 load;		/* in the last window */
	u32 busy_load;
	u32 surplus;		/* of a series: the sum of load less CHOKE_SERIES_LOAD */
	u32 window_drops;	/* the lower half of drops, when the window opened */
	u64 rate;		/* offered bytes per second */
	u64 since_ns;		/* when the test began, or it was enforced */
	u64 expiry_ns;
};

/* A window of time that has ended. */
struct choke_window {
	u64 now_ns;
	u64 ns;
	u64 span;	/* bytes that the link could have sent; not 0 */
	u32 packet;	/* the length of the longer packets */
};

static inline u32 choke_window_load(const struct choke_window *window, u64 bytes)
{
	return min_t(u64, div64_u64(bytes * CHOKE_FULL_LOAD, window->span), CHOKE_MAX_LOAD);
}

static inline bool choke_signature_blocks(const struct choke_signature *signature, u32 tag)
{
	return (tag & signature->test_bit) == signature->test_value;
}

/* The vectors of one flood may each fit the link, so their loads are added. */
static inline bool choke_signature_is_measured_jointly(const struct choke_signature *signature)
{
	return signature->state == CHOKE_SIGNATURE_MEASURED && !signature->serial;
}

static inline bool choke_signature_is_measured_alone(const struct choke_signature *signature)
{
	return signature->state == CHOKE_SIGNATURE_MEASURED && signature->serial;
}

static inline bool choke_signature_is_weakly_cleared(const struct choke_signature *signature)
{
	return signature->state == CHOKE_SIGNATURE_CLEARED && signature->few_flows;
}

/* Such a load needs no score. It must only be seen to last. */
static inline bool choke_signature_is_unclocked(const struct choke_signature *signature)
{
	return signature->load >= (signature->serial ? CHOKE_SERIES_LOAD : CHOKE_UNCLOCKED_LOAD);
}

static inline void choke_signature_start_test(struct choke_signature *signature, u64 now_ns)
{
	signature->state = CHOKE_SIGNATURE_SUSPECTED;
	signature->testing = true;
	signature->score = 0;
	signature->since_ns = now_ns;
	signature->expiry_ns = now_ns + CHOKE_SIGNATURE_LINGER_NS;
}

static inline void choke_signature_clear(struct choke_signature *signature, u64 now_ns)
{
	signature->state = CHOKE_SIGNATURE_CLEARED;
	signature->testing = false;
	signature->test_windows = CHOKE_CLEARED_WINDOWS;
	signature->expiry_ns = now_ns + CHOKE_SIGNATURE_CLEARED_NS;
}

/* A test without a result. Unless it leans towards clearing, the search starts anew. */
static inline void choke_signature_give_up(struct choke_signature *signature, u64 now_ns)
{
	if (signature->score < 0 && !choke_signature_is_unclocked(signature))
		choke_signature_clear(signature, now_ns);
	else
		signature->expiry_ns = now_ns - 1;
}

static inline void choke_signature_add_score(struct choke_signature *signature, int step)
{
	signature->score = clamp_t(int, signature->score + step,
				   -CHOKE_SCORE_LIMIT, CHOKE_SCORE_LIMIT);
}

/* A train of one flow's packets counts for no more than two. */
static inline void choke_signature_score(struct choke_signature *signature, u32 tag, u64 now_ns)
{
	int step = choke_signature_blocks(signature, tag) ? signature->blocked_score :
							    CHOKE_SCORE_OTHER;
	u16 short_tag = choke_short_tag(tag);

	if (short_tag == signature->last_tags[0] && short_tag == signature->last_tags[1])
		return;

	signature->last_tags[1] = signature->last_tags[0];
	signature->last_tags[0] = short_tag;
	choke_signature_add_score(signature, step);
	if (signature->score == -CHOKE_SCORE_LIMIT && !choke_signature_is_unclocked(signature))
		choke_signature_clear(signature, now_ns);
}

/* Enforce a suspect that has had time to answer and has not. That takes a round
 * trip of @interval_ns and the queue's @delay_ns, but pulses may be shorter.
 * Returns whether it was enforced.
 */
static inline bool choke_signature_convict(struct choke_signature *signature, u64 now_ns,
					   u64 interval_ns, u64 delay_ns)
{
	u64 wait_ns = interval_ns + delay_ns;

	if (signature->state != CHOKE_SIGNATURE_SUSPECTED || !signature->busy)
		return false;

	if (choke_signature_is_unclocked(signature))
		wait_ns = signature->paused ? interval_ns / 4 : interval_ns + interval_ns / 2;
	else if (signature->score < CHOKE_SCORE_LIMIT)
		return false;
	if (now_ns - signature->since_ns < wait_ns)
		return false;

	signature->state = CHOKE_SIGNATURE_ENFORCED;
	signature->busy_load = min(signature->busy_load, CHOKE_FULL_LOAD * 3 / 4);
	signature->test_windows = CHOKE_TEST_WINDOWS;
	signature->answers = 0;
	signature->since_ns = now_ns;
	return true;
}

/* The surplus stops at 0, since the load is low until the exempt flows have ended. */
static inline void choke_review_series(struct choke_signature *signature, u64 now_ns)
{
	signature->surplus += signature->load;
	signature->surplus -= min(signature->surplus, CHOKE_SERIES_LOAD);
	if (signature->score < 0)
		signature->expiry_ns = now_ns - 1;
	else if (signature->recounted &&
		 signature->surplus >= CHOKE_SERIES_WINDOWS * CHOKE_FULL_LOAD)
		choke_signature_start_test(signature, now_ns);
	else if (signature->surplus)
		signature->expiry_ns = now_ns + CHOKE_SIGNATURE_MEASURED_NS;
}

/* The test stops while a suspect is under half of its peak, and then starts afresh.
 * Senders that started together settle near the link's rate. A load that settles
 * far above it is to be found anew.
 */
static inline void choke_review_suspect(struct choke_signature *signature, u64 now_ns)
{
	if (choke_signature_is_unclocked(signature))
		signature->busy_load = max(signature->busy_load, signature->load / 2);

	if (signature->busy) {
		if (!--signature->test_windows)
			choke_signature_give_up(signature, now_ns);
		else if (!signature->testing)
			choke_signature_start_test(signature, now_ns);
		return;
	}

	signature->testing = false;
	if (signature->load < CHOKE_PAUSE_LOAD)
		signature->paused = true;
	else if (choke_signature_is_unclocked(signature) && !--signature->test_windows)
		choke_signature_give_up(signature, now_ns);
	else if (!choke_signature_is_unclocked(signature) && ++signature->answers >= CHOKE_ANSWERS)
		choke_signature_clear(signature, now_ns);
}

/* The test goes on for the sake of senders on longer paths. At any time, a load
 * that follows the share down clears the signature too.
 */
static inline void choke_review_enforced(struct choke_signature *signature, u64 now_ns)
{
	if (signature->testing && !--signature->test_windows)
		signature->testing = false;
	if (signature->busy)
		signature->answers -= !!signature->answers;
	else if ((u32)signature->drops != signature->window_drops &&
		 ++signature->answers >= CHOKE_ANSWERS)
		choke_signature_clear(signature, now_ns);
}

/* A flood may arrive that matches it too. Waves of retransmissions are shorter, or
 * well under the peak that caused them.
 */
static inline void choke_review_cleared(struct choke_signature *signature, u64 now_ns)
{
	if (signature->load < max(signature->busy_load, CHOKE_CLEARED_LOAD))
		signature->test_windows = CHOKE_CLEARED_WINDOWS;
	else if (!--signature->test_windows)
		signature->expiry_ns = now_ns - 1;
}

static inline void choke_signature_review(struct choke_signature *signature,
					  const struct choke_window *window)
{
	u64 rate = div64_u64(min(signature->offered, BIT_ULL(43)) * USEC_PER_SEC,
			     div_u64(window->ns, NSEC_PER_USEC) + 1);
	/* A window on a slow link has so few packets that one more or less counts. */
	u32 margin = signature->offered ? choke_window_load(window, window->packet) : 0;

	signature->load = choke_window_load(window, signature->offered);
	signature->rate = signature->rate ? (3 * signature->rate + rate) / 4 : rate;
	if (signature->state == CHOKE_SIGNATURE_CLEARED)
		choke_review_cleared(signature, window->now_ns);
	else if (choke_signature_is_measured_alone(signature))
		choke_review_series(signature, window->now_ns);
	if (signature->state == CHOKE_SIGNATURE_MEASURED ||
	    signature->state == CHOKE_SIGNATURE_CLEARED)
		return;

	signature->busy = signature->load + margin >= signature->busy_load;
	if (signature->busy)
		signature->expiry_ns = window->now_ns + CHOKE_SIGNATURE_LINGER_NS;
	if (signature->state == CHOKE_SIGNATURE_SUSPECTED)
		choke_review_suspect(signature, window->now_ns);
	else
		choke_review_enforced(signature, window->now_ns);
	signature->window_drops = signature->drops;
}

static inline bool choke_signature_has_expired(const struct choke_signature *signature,
					       u64 now_ns)
{
	return (s64)(now_ns - signature->expiry_ns) > 0;
}

/* An idle link has no rounds in which to remove what has expired. */
static inline bool choke_signature_is_in_force(const struct choke_signature *signature, u64 now_ns)
{
	return signature->state == CHOKE_SIGNATURE_ENFORCED &&
	       !choke_signature_has_expired(signature, now_ns);
}

#endif
