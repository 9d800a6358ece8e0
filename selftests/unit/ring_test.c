// SPDX-License-Identifier: GPL-2.0
/* The ring against a plain array, and the uniformity of its draws. */

#include "harness.h"
#include "ktap.h"

#define MODEL_LIMIT	1000

enum aim { AIM_ANYWHERE, AIM_NEWEST, AIM_OLDEST, AIM_SECOND, AIM_MIDDLE, AIMS };

static struct rig rig;
static struct choke_random dice;
static struct sk_buff *model[MODEL_LIMIT];
static u32 model_len;

static u32 roll(u32 bound)
{
	return choke_random_below(&dice, bound);
}

static void start(u32 limit, u32 position)
{
	rig_destroy(&rig);
	rig_configure(&rig, RIG_MODE(CHOKE), RIG(LIMIT, limit), RIG_END);
	rig.queue.ring.head = position;
	rig.queue.ring.tail = position;
	model_len = 0;
}

static struct choke_slot *slot_of(u32 rank)
{
	struct choke_slot *slot;
	u32 position;

	for (position = rig.queue.ring.head; ; position++) {
		slot = choke_ring_at(&rig.queue.ring, position);
		if (slot->skb && !rank--)
			return slot;
	}
}

static u32 check_run(const struct choke_ring *ring, u32 position)
{
	u32 len = 1;

	while (position + len != ring->tail &&
	       !choke_ring_at(ring, position + len)->skb)
		len++;
	expect(position != ring->head);
	expect_equal(choke_ring_at(ring, position)->run, len);
	expect_equal(choke_ring_at(ring, position + len - 1)->run, len);
	return len;
}

static void check_ring(void)
{
	const struct choke_ring *ring = &rig.queue.ring;
	u32 position = ring->head, rank = 0, in_class[3] = {}, class;
	u64 bytes = 0, memory = 0;

	expect_equal(ring->live, model_len);
	expect(choke_ring_span(ring) <= ring->mask);
	expect(3 * choke_ring_span(ring) <= 8 * ring->live + 8);

	while (position != ring->tail) {
		const struct choke_slot *slot = choke_ring_at(ring, position);

		if (!slot->skb) {
			position += check_run(ring, position);
			continue;
		}
		expect(rank < model_len && slot->skb == model[rank++]);
		expect(slot->tag == 2 * slot->skb->flow + 1);
		expect(slot->class == slot->skb->flow % 3);
		in_class[slot->class]++;
		bytes += qdisc_pkt_len(slot->skb);
		memory += slot->skb->truesize;
		position++;
	}

	expect_equal(rank, model_len);
	expect_equal(ring->holes & ~CHOKE_SWEEPING, choke_ring_span(ring) - rank);
	expect_equal(rig.queue.bytes, bytes);
	expect_equal(rig.queue.memory, memory);
	for (class = 0; class < 3; class++)
		expect_equal(choke_class_len(&rig.queue, class), in_class[class]);
}

static void model_remove(u32 rank)
{
	memmove(model + rank, model + rank + 1, (--model_len - rank) * sizeof(*model));
}

static void push(void)
{
	u32 flow = roll(1000);
	struct choke_arrival arrival = rig_arrival(&rig, flow, flow % 3, 64 + flow);

	arrival.tag = 2 * flow + 1;
	choke_queue_push(&rig.queue, &arrival);
	model[model_len++] = arrival.skb;
}

static void pop(void)
{
	struct sk_buff *skb = choke_queue_pop(&rig.queue).skb;

	expect(skb == model[0]);
	model_remove(0);
	free(skb);
}

static void evict(u32 rank)
{
	choke_evict(&rig.queue, slot_of(rank));
	expect(rig.queue.victims == model[rank]);
	expect_equal(choke_skb_cb(model[rank])->class, model[rank]->flow % 3);
	model_remove(rank);
	rig_free_victims(&rig);
}

static void evict_pair(void)
{
	u32 first = roll(model_len);
	u32 second = (first + 1 + roll(model_len - 1)) % model_len;

	choke_evict_pair(&rig.queue, slot_of(first), slot_of(second));
	model_remove(max(first, second));
	model_remove(min(first, second));
	rig_free_victims(&rig);
}

static u32 rank_for(enum aim aim)
{
	const u32 ranks[AIMS] = {
		[AIM_ANYWHERE] = roll(model_len),
		[AIM_NEWEST] = model_len - 1,
		[AIM_OLDEST] = 0,
		[AIM_SECOND] = model_len > 1,
		[AIM_MIDDLE] = model_len / 2,
	};

	return ranks[aim];
}

/* Long phases with their own habits reach states that an even mix would not. */
static void run_phase(u32 limit)
{
	u32 pushes = 1 + roll(6), pops = roll(3) * roll(3), evictions = 1 + roll(4);
	u32 steps = 1 + roll(4 * limit);
	enum aim aim = roll(AIMS);

	while (steps--) {
		u32 choice = roll(pushes + pops + evictions);

		if (!model_len || (choice < pushes && model_len < limit))
			push();
		else if (choice >= pushes && choice < pushes + pops)
			pop();
		else if (model_len > 1 && !roll(8))
			evict_pair();
		else
			evict(rank_for(aim));
		check_ring();
	}
}

static void random_use_keeps_order_and_loses_nothing(void)
{
	static const u32 limits[] = { 1, 2, 3, 4, 5, 12, 26, 55, 128, 299 };
	u32 i, phase;

	for (i = 0; i < ARRAY_SIZE(limits); i++) {
		start(limits[i], 0);
		for (phase = 0; phase < 20000 / limits[i] + 100; phase++) {
			run_phase(limits[i]);
			if (!roll(16))
				rig_configure(&rig, RIG_END);
		}
	}
}

static void positions_may_wrap(void)
{
	u32 before;

	for (before = 0; before < 300; before++) {
		start(55, -before);
		while (model_len < 55)
			push();
		run_phase(55);
		run_phase(55);
	}
}

/* Limits 128 and 640 leave their rings the least slack. */
static void stalled_link_never_fills_the_ring(void)
{
	static const u32 limits[] = { 2, 128, 640, 900 };
	u32 i, step;
	int aim;

	for (i = 0; i < ARRAY_SIZE(limits); i++) {
		for (aim = 0; aim < AIMS; aim++) {
			start(limits[i], 0);
			for (step = 0; step < 4000; step++) {
				while (model_len < limits[i])
					push();
				evict(rank_for(aim));
				check_ring();
			}
			while (model_len)
				pop();
			check_ring();
		}
	}
}

static void one_removal_moves_four_packets_at_most(void)
{
	static struct choke_slot before[2048];
	const struct choke_ring *ring = &rig.queue.ring;
	u32 step, index, moved, most = 0;

	start(MODEL_LIMIT, 0);
	expect(ring->mask + 1 == ARRAY_SIZE(before));
	for (step = 0; step < 3000; step++) {
		while (model_len < MODEL_LIMIT)
			push();
		memcpy(before, ring->slots, sizeof(before));
		evict(roll(model_len));

		for (index = 0, moved = 0; index <= ring->mask; index++)
			moved += ring->slots[index].skb &&
				 ring->slots[index].skb != before[index].skb;
		most = max(most, moved);
	}
	expect_equal(most, 4);
}

static void expect_uniform_draws(void)
{
	static u32 hits[4096];
	const u32 each = 2000;
	double chi_square = 0;
	u32 rank, draw;

	memset(hits, 0, sizeof(hits));
	for (draw = 0; draw < each * model_len; draw++)
		hits[choke_draw(&rig.queue) - rig.queue.ring.slots]++;

	for (rank = 0; rank < model_len; rank++) {
		double count = hits[slot_of(rank) - rig.queue.ring.slots];

		expect_near(count, each, 5 * sqrt(each));
		chi_square += pow(count - each, 2) / each;
	}
	expect_near(chi_square, model_len - 1, 5 * sqrt(2 * model_len));
}

static void draws_are_uniform_among_many_holes(void)
{
	const enum aim aims[] = { AIM_ANYWHERE, AIM_NEWEST, AIM_SECOND, AIM_MIDDLE };
	u32 i;

	for (i = 0; i < ARRAY_SIZE(aims); i++) {
		start(MODEL_LIMIT, -100);
		while (choke_ring_span(&rig.queue.ring) <= 2 * model_len) {
			while (model_len < 226)
				push();
			evict(rank_for(aims[i]));
		}
		expect_uniform_draws();
	}
}

/* Scaling only 32 bits would stray from the exact result about 90 times. */
static void the_widest_draw_is_unbiased(void)
{
	const u32 span = 3 * TC_CHOKE_FAMILY_MAX_LIMIT;
	struct choke_random twin = dice;
	u32 i, strays = 0;

	for (i = 0; i < 1000000; i++)
		strays += roll(span) != mul_u64_u64_shr(choke_random_step(&twin), span, 64);
	expect(strays <= 2);
}

static void a_seed_repeats_and_its_neighbour_does_not(void)
{
	struct choke_random first, same, next;
	u32 i, agreed = 0;

	choke_random_seed(&first, 7);
	choke_random_seed(&same, 7);
	choke_random_seed(&next, 8);
	for (i = 0; i < 10000; i++) {
		u32 value = choke_random_below(&first, 10);

		expect_equal(choke_random_below(&same, 10), value);
		agreed += choke_random_below(&next, 10) == value;
	}
	expect_near(agreed / 10000.0, 0.1, ktap_noise(0.1, 10000));
}

static void forgetting_tags_spares_the_runs(void)
{
	start(100, 0);
	while (model_len < 10)
		push();
	evict(4);
	evict(4);

	choke_queue_forget_tags(&rig.queue);
	expect_equal(slot_of(7)->tag, 0);
	expect_equal(choke_slot_tag(&rig.queue, slot_of(7)),
		     choke_flow_tag(&rig.queue.key, model[7]));
	while (model_len)
		pop();
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(random_use_keeps_order_and_loses_nothing),
		KTAP_TEST(positions_may_wrap),
		KTAP_TEST(stalled_link_never_fills_the_ring),
		KTAP_TEST(one_removal_moves_four_packets_at_most),
		KTAP_TEST(draws_are_uniform_among_many_holes),
		KTAP_TEST(the_widest_draw_is_unbiased),
		KTAP_TEST(a_seed_repeats_and_its_neighbour_does_not),
		KTAP_TEST(forgetting_tags_spares_the_runs),
	};

	choke_random_seed(&dice, rig_seed(1));
	return ktap_run(tests, ARRAY_SIZE(tests));
}
