/* SPDX-License-Identifier: GPL-2.0 */
/* A queue and a mode, driven as the qdisc drives them, for tests and
 * simulations. Each packet is a heap object, so ASan sees any that is lost or
 * freed twice.
 */
#ifndef _UNIT_HARNESS_H
#define _UNIT_HARNESS_H

#include <choke/modes.h>

#define RIG_PACKET_LEN	1000

/* An option for rig_configure(), as in RIG(LIMIT, 100). */
#define RIG(option, value)	((u64)TCA_CHOKE_FAMILY_##option << 32 | (u32)(value))
#define RIG_MODE(mode)		RIG(MODE, TC_CHOKE_FAMILY_MODE_##mode)
#define RIG_END			0ULL

/* CHOKE_TEST_SEED=N gives every rig and simulation other random numbers. */
static inline u64 rig_seed(u64 seed)
{
	const char *text = getenv("CHOKE_TEST_SEED");
	u64 offset;
	char *end;

	if (!text || !*text)
		return seed;
	offset = strtoull(text, &end, 10);
	if (*end) {
		fprintf(stderr, "CHOKE_TEST_SEED must be a whole number, not \"%s\"\n", text);
		exit(2);
	}
	return seed + offset * 1000003;
}

struct rig {
	struct choke_config config;
	struct choke_queue queue;
	struct choke_aqm aqm;
	struct choke_auto_memory *memory;
	struct choke_express *express;
	struct choke_hosts *hosts;
	u64 express_packets;
	u64 verdicts[CHOKE_VERDICTS];
	u64 serial;
	bool may_mark;	/* of the last verdict */
};

static inline void rig_set_weights(struct rig *rig, const u32 *weights,
				   u32 classes)
{
	memcpy(rig->config.weights, weights, classes * sizeof(*weights));
	rig->config.classes = classes;
	rig->config.named |= BIT_ULL(TCA_CHOKE_FAMILY_WEIGHTS);
}

/* As the netlink policy and the parser do together. */
static inline int rig_set_option(struct choke_config *config, int type, u32 value,
				 struct netlink_ext_ack *extack)
{
	int err = choke_option_check(type, value, extack);

	if (!err)
		choke_option_set(config, type, value);
	return err;
}

/* Change a rig, which starts zeroed. What is queued must fit the new limit. */
static inline void rig_configure(struct rig *rig, ...)
{
	struct choke_slot *old = rig->queue.ring.slots;
	struct netlink_ext_ack extack;
	va_list options;
	int err = 0;
	u64 option;
	u32 size;

	va_start(options, rig);
	while (!err && (option = va_arg(options, u64)) != RIG_END)
		err = rig_set_option(&rig->config, option >> 32, option, &extack);
	va_end(options);

	rig->config.mtu = rig->config.mtu ?: 1514;
	if (err || choke_config_finish(&rig->config, &extack)) {
		fprintf(stderr, "rig: %s\n", extack._msg_buf);
		abort();
	}

	if (!old) {
		choke_random_seed(&rig->queue.random, rig_seed(rig->config.seed));
		shim_seed_key(&rig->queue.key, rig_seed(rig->config.seed));
	}
	size = choke_ring_size_for(rig->config.limit);
	if (size != rig->queue.ring.mask + 1) {
		choke_ring_move(&rig->queue.ring, calloc(size, sizeof(*old)), size);
		free(old);
	}

	if (rig->config.mode != TC_CHOKE_FAMILY_MODE_AUTO) {
		free(rig->memory);
		rig->memory = NULL;
	} else if (!rig->memory) {
		rig->memory = calloc(1, sizeof(*rig->memory));
	}
	choke_aqm_configure(&rig->aqm, &rig->config, rig->memory);

	if (!choke_has_hosts(&rig->config)) {
		free(rig->hosts);
		rig->hosts = NULL;
	} else if (!rig->hosts) {
		rig->hosts = calloc(1, sizeof(*rig->hosts));
	}
	choke_aqm_set_hosts(&rig->aqm, &rig->config, rig->hosts);

	if (!choke_has_express(&rig->config)) {
		free(rig->express);
		rig->express = NULL;
	} else if (!rig->express) {
		rig->express = calloc(1, sizeof(*rig->express));
	}
	choke_aqm_set_express(&rig->aqm, &rig->queue, rig->express, false);
}

static inline u32 rig_len(const struct rig *rig)
{
	return choke_queue_len(&rig->queue);
}

static inline struct choke_arrival rig_arrival(struct rig *rig, u32 flow,
					       u32 class, u32 len)
{
	struct sk_buff *skb = malloc(sizeof(*skb));

	*skb = (struct sk_buff) {
		.cb.pkt_len = len,
		.truesize = len + 576,
		.flow = flow,
		.serial = rig->serial++,
		.time = shim_now_ns,
	};
	return (struct choke_arrival) { .skb = skb, .class = class };
}

/* Queue packets without asking the mode, to set a scene. */
static inline void rig_fill_sized(struct rig *rig, u32 flow, u32 class, u32 count, u32 len)
{
	while (count--) {
		struct choke_arrival arrival = rig_arrival(rig, flow, class, len);

		choke_queue_push(&rig->queue, &arrival);
	}
}

static inline void rig_fill(struct rig *rig, u32 flow, u32 class, u32 count)
{
	rig_fill_sized(rig, flow, class, count, RIG_PACKET_LEN);
}

static inline enum choke_verdict rig_decide(struct rig *rig,
					    struct choke_arrival *arrival)
{
	return choke_decide(&rig->aqm, rig->aqm.mode, &rig->queue, arrival);
}

static inline void rig_admit(struct rig *rig, const struct choke_arrival *arrival)
{
	choke_queue_push(&rig->queue, arrival);
	rig->express_packets += choke_admitted(&rig->aqm, rig->aqm.mode, &rig->queue, arrival);
}

/* Take the head, which must exist. The caller frees its packet. */
static inline struct choke_slot rig_depart(struct rig *rig)
{
	struct choke_slot slot = __choke_queue_pop(&rig->queue);

	choke_departed(&rig->aqm, &rig->queue, &slot, U32_MAX);
	return slot;
}

static inline void rig_free_victims(struct rig *rig)
{
	while (rig->queue.victims) {
		struct sk_buff *skb = rig->queue.victims;

		rig->queue.victims = skb->next;
		rig->verdicts[CHOKE_DROP_VICTIM]++;
		free(skb);
	}
}

static inline enum choke_verdict rig_offer_sized(struct rig *rig, u32 flow,
						 u32 class, u32 len)
{
	struct choke_arrival arrival = rig_arrival(rig, flow, class, len);
	enum choke_verdict verdict = rig_decide(rig, &arrival);

	rig_free_victims(rig);
	if (verdict == CHOKE_ADMIT && rig_len(rig) >= rig->config.limit)
		verdict = CHOKE_DROP_OVERLIMIT;
	if (verdict == CHOKE_ADMIT)
		rig_admit(rig, &arrival);
	else
		free(arrival.skb);
	choke_check_idle(&rig->aqm, &rig->queue);

	rig->may_mark = arrival.may_mark;
	rig->verdicts[verdict]++;
	return verdict;
}

static inline enum choke_verdict rig_offer(struct rig *rig, u32 flow, u32 class)
{
	return rig_offer_sized(rig, flow, class, RIG_PACKET_LEN);
}

/* Send the head, which must exist, and return a copy of it. */
static inline struct sk_buff rig_send(struct rig *rig)
{
	struct sk_buff *skb = rig_depart(rig).skb;
	struct sk_buff copy = *skb;

	free(skb);
	return copy;
}

/* Empty the queue behind the mode's back. */
static inline void rig_clear(struct rig *rig)
{
	while (rig_len(rig))
		free(choke_queue_pop(&rig->queue).skb);
}

static inline void rig_destroy(struct rig *rig)
{
	rig_clear(rig);
	free(rig->queue.ring.slots);
	free(rig->memory);
	free(rig->config.trust);
	free(rig->express);
	free(rig->hosts);
	memset(rig, 0, sizeof(*rig));
}

#endif
