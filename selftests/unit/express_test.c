// SPDX-License-Identifier: GPL-2.0
/* The express lane: who takes it, its bounds, and that no flow is reordered. */

#include "harness.h"
#include "ktap.h"

#define BULK		1
#define CALL		2
#define FULL		1514
#define SMALL		214
#define NS_PER_BYTE	800	/* 10 Mbit/s */
#define FLOWS		6000

static struct rig rig;
static struct choke_random dice;
static u64 next_serial[FLOWS];

static u32 roll(u32 bound)
{
	return choke_random_below(&dice, bound);
}

static void start(u32 limit, bool express)
{
	rig_destroy(&rig);
	rig.config.rate = NSEC_PER_SEC / NS_PER_BYTE;
	rig_configure(&rig, RIG_MODE(AUTO), RIG(LIMIT, limit), RIG(EXPRESS, express), RIG_END);
	memset(next_serial, 0, sizeof(next_serial));
}

/* Admit a packet whatever the verdict would be. Returns true if it took the lane. */
static bool admit(u32 flow, u32 len)
{
	struct choke_arrival arrival = rig_arrival(&rig, flow, 0, len);
	u64 before = rig.express_packets;

	rig_admit(&rig, &arrival);
	return rig.express_packets != before;
}

static bool admit_fragment(u32 flow, u32 datagram, bool is_later)
{
	struct choke_arrival arrival = rig_arrival(&rig, flow, 0, SMALL);
	u64 before = rig.express_packets;

	arrival.skb->datagram = datagram;
	arrival.skb->is_later_fragment = is_later;
	rig_admit(&rig, &arrival);
	return rig.express_packets != before;
}

static void admit_bulk(u32 count)
{
	while (count--)
		admit(BULK, FULL);
}

/* Every packet that leaves is checked for its order. */
static struct sk_buff send(void)
{
	struct sk_buff skb = rig_send(&rig);

	expect(skb.serial >= next_serial[skb.flow]);
	next_serial[skb.flow] = skb.serial + 1;
	shim_now_ns += (u64)qdisc_pkt_len(&skb) * NS_PER_BYTE;
	return skb;
}

/* The link sends @count packets, and bulk takes their places. */
static void run_bulk(u32 count)
{
	while (count--) {
		send();
		admit_bulk(1);
	}
}

static void congest(u32 queued)
{
	start(10240, true);
	admit_bulk(queued);
	run_bulk(20);
	rig.express_packets = 0;
}

static void short_packets_go_first(void)
{
	congest(20);
	expect(admit(CALL, SMALL));
	expect(admit(CALL + 1, FULL));
	expect(admit(CALL, SMALL));
	expect(!admit(BULK, SMALL));
	expect_equal(rig.express_packets, 3);

	expect_equal(send().flow, CALL);
	expect_equal(send().flow, CALL);
	expect_equal(send().flow, CALL + 1);
	expect_equal(send().flow, BULK);
}

static struct choke_express_flow *meter_of(u32 flow)
{
	const struct sk_buff skb = { .flow = flow };

	return choke_express_flow(rig.express, choke_plain_stream(&rig.queue.key, &skb));
}

static void a_meter_shared_with_bulk_keeps_no_flow_out(void)
{
	u32 flow = CALL;

	congest(20);
	while (meter_of(flow) != meter_of(BULK))
		flow++;
	expect(admit(flow, SMALL));
	expect(!admit(BULK, SMALL));
}

static void the_lane_is_in_the_order_of_fair_queueing(void)
{
	congest(20);
	expect(admit(CALL, FULL));
	expect(admit(CALL, FULL));
	expect(admit(CALL + 1, FULL));
	expect(admit(CALL + 1, SMALL));

	expect_equal(send().flow, CALL);
	expect_equal(send().flow, CALL + 1);
	expect_equal(send().flow, CALL + 1);
	expect_equal(send().flow, CALL);
}

static void a_packet_that_came_first_keeps_its_place(void)
{
	start(10240, true);
	admit(CALL, SMALL);
	admit_bulk(2);
	expect_equal(send().flow, CALL);
}

static void off_keeps_the_order_of_arrival(void)
{
	u32 i;

	start(10240, false);
	admit_bulk(10);
	expect(!admit(CALL, SMALL));
	for (i = 0; i < 11; i++)
		expect_equal(send().serial, i);
}

static void an_idle_link_reads_no_header(void)
{
	u32 i;

	start(10240, true);
	/* Signatures read one packet a round. */
	rig_configure(&rig, RIG(SIGNATURES, 0), RIG_END);
	for (i = 0; i < 100; i++) {
		expect_equal(rig_offer(&rig, i, 0), CHOKE_ADMIT);
		send();
	}
	expect_equal(rig.queue.key.dissections, 0);
}

/* The part of a flow's packets that take the lane, when it has @part of the link. */
static double part_in_lane(u32 len, double part, double share)
{
	u32 i, taken = 0;
	double owed = 0;

	congest(4);
	for (i = 0; i < 1000; i++) {
		rig.aqm.automatic.classes[0].base = share * CHOKE_AUTO_WHOLE_LINK;
		rig.express->shares[0] = rig.aqm.automatic.classes[0].base;
		taken += admit(CALL, len);
		send();
		for (owed += len / part - len; owed >= FULL; owed -= FULL)
			run_bulk(1);
	}
	return taken / 1000.0;
}

static void a_flow_must_be_under_its_share(void)
{
	expect_near(part_in_lane(SMALL, 0.16, 0.2), 1, 0);
	expect_near(part_in_lane(FULL, 0.16, 0.2), 1, 0);
	expect_near(part_in_lane(FULL, 0.2, 0.2), 0, 0.03);
	expect_near(part_in_lane(FULL, 0.6, 1), 0, 0.03);
}

/* The queue holds 100 ms, and the call sends every 12. */
static void a_flow_returns_after_a_burst(void)
{
	u32 i, queued = 0;

	congest(80);
	for (i = 0; i < 24; i++)
		queued += !admit(CALL, SMALL);
	expect(queued > 0);

	for (i = 0; i < 6; i++) {
		run_bulk(10);
		admit(CALL, SMALL);
	}
	while (choke_head(&rig.queue)->skb->flow == CALL)
		send();
	expect_equal(next_serial[CALL], rig.serial);
}

static void a_stray_holds_its_hosts_back_until_it_leaves(void)
{
	congest(20);
	expect(admit_fragment(CALL, 1, false));
	expect(admit_fragment(CALL, 1, true));
	expect(!admit_fragment(CALL, 2, true));
	expect(!admit(CALL + 1, SMALL));
	run_bulk(23);
	expect(admit(CALL + 2, SMALL));
}

/* The second datagram's first fragment finds the queue empty, and is never read. */
static void an_id_is_not_trusted_past_an_unread_packet(void)
{
	congest(20);
	admit_fragment(CALL + 1, 7, false);
	while (rig_len(&rig))
		send();
	admit_fragment(CALL, 7, false);
	send();

	admit_bulk(3);
	expect(!admit_fragment(CALL, 7, true));
	expect(!admit(CALL, SMALL));
}

/* Every packet of the flood is a new flow's first. */
static void the_rest_keeps_half_of_the_link(void)
{
	u64 bulk = 0, all = 0;
	u32 i;

	congest(20);
	for (i = 0; i < 50000; i++) {
		struct sk_buff skb;

		if (rig_len(&rig) < 200) {
			admit(10 + (2 * i) % (FLOWS - 10), 64);
			admit(10 + (2 * i + 1) % (FLOWS - 10), 64);
			admit_bulk(1);
		}
		skb = send();
		all += qdisc_pkt_len(&skb);
		if (!choke_is_in_lane(&skb))
			bulk += qdisc_pkt_len(&skb);
	}
	expect(rig.express_packets > 1000);
	expect(2 * bulk >= all);

	/* Nor can it take the link by keeping the lane full. Its burst of two targets earns
	 * as much again while it is sent.
	 */
	congest(20);
	for (i = 0; i < 5000 && next_serial[BULK] < 40; i++) {
		admit(10 + i, 500);
		send();
	}
	expect((i - 20) * 500 <= 20 * FULL + 4 * rig.aqm.automatic.target);
}

/* Bursts of short packets come while long ones keep the lane's meter full. */
static void the_rest_keeps_a_quarter_beside_long_packets(void)
{
	u64 lane = 0, all = 0, next_burst = 0;
	u32 flow = 0, i;

	congest(10);
	while (all < 5000000) {
		struct sk_buff skb;

		while (rig.express->due - rig.aqm.automatic.link.time + 2 * FULL <
		       rig.express->max_debt || !flow)
			admit(10 + flow++ % (FLOWS - 10), FULL);
		for (i = 0; all >= next_burst && i < 10; i++)
			admit(10 + flow++ % (FLOWS - 10), CHOKE_EXPRESS_SHORT);
		if (i)
			next_burst = all + 12000;

		skb = send();
		all += qdisc_pkt_len(&skb);
		lane += choke_is_in_lane(&skb) ? qdisc_pkt_len(&skb) : 0;
		if (skb.flow == BULK)
			admit_bulk(1);
	}
	expect_near((double)lane / all, 0.75, 0.02);
}

/* The link is stalled, and each change of mode lets a new lane form during one sweep. */
static void changes_cannot_overrun_the_ring(void)
{
	const struct choke_ring *ring = &rig.queue.ring;
	u32 flow = 10, round, i;

	start(10880, true);
	rig_configure(&rig, RIG(TARGET, 1000000), RIG_END);
	admit_bulk(rig.config.limit);
	for (round = 0; round < 300; round++) {
		rig_configure(&rig, RIG(EXPRESS, 0), RIG_END);
		for (i = 0; i < 60; i++) {
			choke_evict(&rig.queue, choke_draw(&rig.queue));
			rig_free_victims(&rig);
		}
		rig_configure(&rig, RIG(EXPRESS, 1), RIG_END);
		for (i = 0; i < 60; i++)
			admit(flow++, 64);
		expect(choke_ring_span(ring) <= ring->live + ring->live / 3);
	}
}

/* The bytes of a flood of new flows that get through beside one greedy flow. */
static double flood_share(bool express)
{
	u64 flood = 0, all = 0;
	u32 i, flow = 10;

	start(10240, express);
	for (i = 0; i < 30000; i++) {
		u32 sent = 0;

		rig_offer_sized(&rig, BULK, 0, 1000);
		while (++flow % 5)
			rig_offer_sized(&rig, flow, 0, 250);
		while (sent < 1000 && rig_len(&rig)) {
			struct sk_buff skb = rig_send(&rig);

			sent += qdisc_pkt_len(&skb);
			flood += skb.flow == BULK ? 0 : qdisc_pkt_len(&skb);
		}
		all += sent;
		shim_now_ns += (u64)sent * NS_PER_BYTE;
	}
	return (double)flood / all;
}

static void a_flood_gains_no_bandwidth(void)
{
	double without = flood_share(false);

	expect(flood_share(true) <= without + 0.01);
	expect(rig.express_packets > 1000);
}

static void check_ring(void)
{
	const struct choke_ring *ring = &rig.queue.ring;
	u32 position, live = 0, in_lane = 0;
	u64 bytes = 0;

	expect(choke_ring_span(ring) <= ring->mask);
	for (position = ring->head; position != ring->tail; position++) {
		const struct sk_buff *skb = choke_ring_at(ring, position)->skb;

		if (!skb)
			continue;
		if (rig.express && choke_is_in_lane(skb))
			expect_equal(in_lane++, live);
		live++;
		bytes += qdisc_pkt_len(skb);
	}
	expect(in_lane <= CHOKE_RING_MAX_FRONT);
	expect_equal(ring->live, live);
	expect_equal(ring->holes & ~CHOKE_SWEEPING, choke_ring_span(ring) - live);
	expect_equal(rig.queue.bytes, bytes);
}

static void change_at_random(void)
{
	switch (roll(5)) {
	case 0:
		rig_configure(&rig, RIG(EXPRESS, !!roll(4)), RIG_END);
		break;
	case 1:
		rig_configure(&rig, RIG_MODE(WARD), RIG_END);
		if (rig_len(&rig) < rig.config.limit)
			admit(roll(8), SMALL);
		rig_configure(&rig, RIG_MODE(AUTO), RIG_END);
		break;
	case 2:
		shim_seed_key(&rig.queue.key, choke_random(&rig.queue.random));
		choke_queue_forget_tags(&rig.queue);
		choke_aqm_set_express(&rig.aqm, &rig.queue, rig.express, true);
		break;
	case 3:
		/* All flows lose their history in the mode. */
		choke_aqm_reset(&rig.aqm);
		break;
	default:
		rig_configure(&rig, RIG(TARGET, 100 << roll(12)), RIG_END);
	}
}

/* A GSO packet is one long packet, or a run of its segments. */
static void arrive_at_random(u32 flows, bool judged)
{
	static const u32 lens[] = { 64, 64, SMALL, SMALL, SMALL, 600, FULL, 65000 };
	u32 flow = roll(2) ? roll(min(flows, 8U)) : roll(flows);
	u32 len = lens[roll(ARRAY_SIZE(lens) - !!roll(8))];
	u32 count = roll(10) ? 1 : 1 + roll(20);

	while (count-- && rig_len(&rig) < rig.config.limit) {
		if (judged)
			rig_offer_sized(&rig, flow, 0, len);
		else
			admit(flow, len);
	}
}

/* The first fragment may come late, or never. */
static void fragment_at_random(u32 flows)
{
	static u32 datagram;
	u32 flow = roll(min(flows, 8U)), count = 2 + roll(3), first = roll(count + 2), i;

	/* In the shim, the next secret would turn one id into the next. */
	datagram += 1 << 12;
	for (i = 0; i < count && rig_len(&rig) < rig.config.limit; i++) {
		admit_fragment(flow, datagram, i != first % (count + 1));
		while (rig_len(&rig) && roll(2))
			send();
	}
}

static void run_phase(void)
{
	u32 arrivals = 1 + roll(4), departures = roll(9), evictions = roll(2) * roll(6);
	u32 flows = roll(3) ? 2 + roll(40) : FLOWS, steps = roll(600);
	bool judged = roll(2);

	while (steps--) {
		u32 choice = roll(arrivals + departures + evictions);

		if (!roll(400)) {
			change_at_random();
		} else if (!roll(30)) {
			fragment_at_random(flows);
		} else if (choice < arrivals || !rig_len(&rig)) {
			arrive_at_random(flows, judged);
		} else if (choice < arrivals + departures) {
			send();
		} else {
			choke_evict(&rig.queue, choke_draw(&rig.queue));
			rig_free_victims(&rig);
		}
		check_ring();
	}
}

/* Limits 43 and 128 leave the least slack. */
static void no_flow_is_ever_reordered(void)
{
	static const u32 limits[] = { 2, 5, 43, 128, 299, 1000 };
	u32 run, phase;
	u64 taken = 0;

	choke_random_seed(&dice, rig_seed(1));
	for (run = 0; run < 60; run++) {
		start(limits[run % ARRAY_SIZE(limits)], true);
		rig.express->order.serial = -2 * roll(3000) - 1;
		for (phase = 0; phase < 40; phase++)
			run_phase();
		while (rig_len(&rig))
			send();
		expect_equal(rig.queue.memory, 0);
		taken += rig.express_packets;
	}
	expect(taken > 20000);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(short_packets_go_first),
		KTAP_TEST(a_meter_shared_with_bulk_keeps_no_flow_out),
		KTAP_TEST(the_lane_is_in_the_order_of_fair_queueing),
		KTAP_TEST(a_packet_that_came_first_keeps_its_place),
		KTAP_TEST(off_keeps_the_order_of_arrival),
		KTAP_TEST(an_idle_link_reads_no_header),
		KTAP_TEST(a_flow_must_be_under_its_share),
		KTAP_TEST(a_flow_returns_after_a_burst),
		KTAP_TEST(a_stray_holds_its_hosts_back_until_it_leaves),
		KTAP_TEST(an_id_is_not_trusted_past_an_unread_packet),
		KTAP_TEST(the_rest_keeps_half_of_the_link),
		KTAP_TEST(the_rest_keeps_a_quarter_beside_long_packets),
		KTAP_TEST(changes_cannot_overrun_the_ring),
		KTAP_TEST(a_flood_gains_no_bandwidth),
		KTAP_TEST(no_flow_is_ever_reordered),
	};
	int status = ktap_run(tests, ARRAY_SIZE(tests));

	rig_destroy(&rig);
	return status;
}
