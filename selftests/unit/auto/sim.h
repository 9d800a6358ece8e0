/* SPDX-License-Identifier: GPL-2.0 */
/* A packet-level simulation of one bottleneck that runs the shipped mode auto.
 * Senders feed the queue directly; the round trip lies on the way back.
 */
#ifndef _AUTO_SIM_H
#define _AUTO_SIM_H

#include "../harness.h"
#include "events.h"
#include "scenario.h"
#include "tcp.h"

#define DELAY_SAMPLES	4000

struct flow {
	const struct sim_group *group;
	struct tcp tcp;
	double rtt;
	double deadline, timer;	/* when TCP gives up, and the event that checks */
	double last_ack;
	u32 key;
	u64 packets;
	u64 sent, lost, marked, bytes;	/* after the warm-up */
};

struct packet {
	struct sk_buff skb;
	struct flow *flow;
	double sent_at;
	bool marked;
};

struct sim {
	struct sim_scenario scenario;
	struct sim_result *result;
	struct rig rig;
	struct choke_random random;
	struct agenda agenda;
	struct flow *flows;
	u32 flow_count, keys;
	struct sk_buff *spare;
	double now;
	bool sending;
	double delays[DELAY_SAMPLES];
	int samples;
};

static double uniform(struct sim *sim)
{
	return (choke_random(&sim->random) + 0.5) / 0x1p32;
}

static bool measuring(const struct sim *sim)
{
	return sim->now >= sim->scenario.warmup;
}

static double link_rate(const struct sim *sim)
{
	const struct sim_scenario *scenario = &sim->scenario;

	return scenario->new_rate && sim->now >= scenario->change_at ?
	       scenario->new_rate : scenario->rate;
}

static void plan(struct sim *sim, enum event_type type, double time,
		 const struct flow *flow)
{
	agenda_add(&sim->agenda, (struct event) {
		.time = time, .type = type, .flow = flow ? flow - sim->flows : 0,
	});
}

static struct packet *new_packet(struct sim *sim, struct flow *flow)
{
	struct packet *packet = (struct packet *)sim->spare;

	if (packet)
		sim->spare = packet->skb.next;
	else
		packet = must_have(malloc(sizeof(*packet)));

	if (flow->group->churn && !(flow->packets++ % flow->group->churn))
		flow->key = sim->keys++;
	*packet = (struct packet) {
		.skb.cb.pkt_len = flow->group->len,
		.skb.truesize = flow->group->len + 576,
		.skb.flow = flow->key,
		.skb.ect = flow->group->ect,
		.skb.serial = ++flow->tcp.sent,
		.flow = flow,
		.sent_at = sim->now,
	};
	return packet;
}

static void free_packet(struct sim *sim, struct sk_buff *skb)
{
	skb->next = sim->spare;
	sim->spare = skb;
}

static void lose_packet(struct sim *sim, struct sk_buff *skb)
{
	((struct packet *)skb)->flow->lost += measuring(sim);
	free_packet(sim, skb);
}

static void wake_link(struct sim *sim)
{
	double gap = sim->scenario.burst_gap;

	if (!sim->sending)
		plan(sim, EVENT_LINK, gap ? ceil(sim->now / gap) * gap : sim->now, NULL);
	sim->sending = true;
}

static void send_packet(struct sim *sim, struct flow *flow)
{
	struct packet *packet = new_packet(sim, flow);
	struct choke_queue *queue = &sim->rig.queue;
	struct choke_arrival arrival = {
		.skb = &packet->skb,
		.class = flow->group->class,
	};
	bool admit;

	flow->sent += measuring(sim);
	admit = rig_decide(&sim->rig, &arrival) == CHOKE_ADMIT;
	packet->marked = !admit && arrival.may_mark && packet->skb.ect;

	while (queue->victims) {
		struct sk_buff *victim = queue->victims;

		queue->victims = victim->next;
		sim->result->victims += measuring(sim);
		lose_packet(sim, victim);
	}

	if (!admit && !packet->marked) {
		lose_packet(sim, &packet->skb);
	} else if (choke_queue_len(queue) >= sim->rig.config.limit ||
		   queue->memory >= sim->rig.config.memory_limit) {
		sim->result->overflows += measuring(sim);
		lose_packet(sim, &packet->skb);
	} else {
		flow->marked += packet->marked && measuring(sim);
		rig_admit(&sim->rig, &arrival);
		wake_link(sim);
	}
}

static bool is_tcp(const struct flow *flow)
{
	return flow->group->kind <= SIM_RENO;
}

static bool has_stopped(const struct sim *sim, const struct flow *flow)
{
	return flow->group->stop && sim->now >= flow->group->stop;
}

/* Returns the packet's time on the wire. */
static double forward_packet(struct sim *sim)
{
	struct choke_slot slot = rig_depart(&sim->rig);
	struct packet *packet = (struct packet *)slot.skb;
	struct flow *flow = packet->flow;
	u32 len = qdisc_pkt_len(slot.skb);
	double wire = 8.0 * len / link_rate(sim);

	if (measuring(sim)) {
		flow->bytes += len;
		sim->result->utilisation += wire;
	}
	if (is_tcp(flow)) {
		/* The jitter keeps senders from locking phase with the link. */
		flow->last_ack = fmax(sim->now + flow->rtt + wire * (1 + uniform(sim)),
				      flow->last_ack + 0.1 / NSEC_PER_SEC);
		agenda_add(&sim->agenda, (struct event) {
			.time = flow->last_ack, .type = EVENT_ACK,
			.flow = flow - sim->flows, .serial = slot.skb->serial,
			.sent_at = packet->sent_at, .marked = packet->marked,
		});
	}
	free_packet(sim, slot.skb);
	return wire;
}

static void run_link(struct sim *sim)
{
	double busy = 0;

	while (choke_queue_len(&sim->rig.queue) && busy <= sim->scenario.burst_gap)
		busy += forward_packet(sim);
	sim->sending = busy;
	if (busy)
		plan(sim, EVENT_LINK, sim->now + fmax(busy, sim->scenario.burst_gap), NULL);
}

static void run_unresponsive(struct sim *sim, struct flow *flow)
{
	const struct sim_group *group = flow->group;
	double gap = 8.0 * group->len / group->rate, next, phase;

	send_packet(sim, flow);
	gap *= group->kind == SIM_POISSON ? -log(uniform(sim)) : 0.5 + uniform(sim);
	next = sim->now + gap;
	if (group->off) {
		phase = fmod(next - group->start, group->on + group->off);
		if (phase > group->on)
			next += group->on + group->off - phase;
	}
	plan(sim, EVENT_SEND, next, flow);
}

static void run_tcp(struct sim *sim, struct flow *flow, int packets)
{
	while (packets-- > 0)
		send_packet(sim, flow);
	flow->deadline = sim->now + tcp_patience(&flow->tcp);
	if (flow->timer <= sim->now || flow->deadline < flow->timer) {
		flow->timer = flow->deadline;
		plan(sim, EVENT_TIMER, flow->timer, flow);
	}
}

static void check_timer(struct sim *sim, struct flow *flow)
{
	if (sim->now != flow->timer)
		return;
	if (sim->now < flow->deadline) {
		flow->timer = flow->deadline;
		plan(sim, EVENT_TIMER, flow->timer, flow);
		return;
	}
	tcp_time_out(&flow->tcp);
	run_tcp(sim, flow, 1);
}

static void sample_delay(struct sim *sim)
{
	const struct sim_scenario *scenario = &sim->scenario;
	double step = (scenario->duration - scenario->warmup) / DELAY_SAMPLES;

	sim->delays[sim->samples++] = 8.0 * sim->rig.queue.bytes / link_rate(sim);
	if (sim->samples < DELAY_SAMPLES)
		plan(sim, EVENT_SAMPLE,
		     scenario->warmup + step * (sim->samples + uniform(sim)), NULL);
}

static void handle(struct sim *sim, const struct event *event)
{
	struct flow *flow = &sim->flows[event->flow];

	if (event->type == EVENT_LINK) {
		run_link(sim);
	} else if (event->type == EVENT_SAMPLE) {
		sample_delay(sim);
	} else if (has_stopped(sim, flow)) {
		return;
	} else if (event->type == EVENT_TIMER) {
		check_timer(sim, flow);
	} else if (!is_tcp(flow)) {
		run_unresponsive(sim, flow);
	} else if (event->type == EVENT_SEND) {
		run_tcp(sim, flow, tcp_quota(&flow->tcp));
	} else if (event->serial > flow->tcp.acked) {
		tcp_ack(&flow->tcp, event->serial, event->marked,
			sim->now - event->sent_at, sim->now);
		run_tcp(sim, flow, tcp_quota(&flow->tcp));
	}
}

static void set_option(struct rig *rig, u64 option)
{
	if ((u32)option)
		rig_configure(rig, option, RIG_END);
}

static void set_up_queue(struct sim *sim)
{
	const struct sim_scenario *scenario = &sim->scenario;
	struct rig *rig = &sim->rig;
	u32 classes = 0;

	while (classes < ARRAY_SIZE(scenario->weights) && scenario->weights[classes])
		classes++;
	if (classes)
		rig_set_weights(rig, scenario->weights, classes);
	rig->config.mtu = scenario->mtu;
	rig->queue.key.secret = choke_random(&sim->random);
	rig_configure(rig, RIG_MODE(AUTO), RIG(SEED, choke_random(&sim->random)),
		      RIG(ECN, !scenario->noecn), RIG_END);
	set_option(rig, RIG(LIMIT, scenario->limit));
	set_option(rig, RIG(MEMORY_LIMIT, scenario->memory_limit));
	set_option(rig, RIG(TARGET, scenario->target_us));
	set_option(rig, RIG(INTERVAL, scenario->interval_us));
}

static void set_up_flows(struct sim *sim)
{
	struct sim_group *groups = sim->scenario.groups, *group;
	struct flow *flow;
	int i;

	for (group = groups; group < groups + SIM_MAX_GROUPS; group++)
		sim->flow_count += group->flows;
	sim->flows = must_have(calloc(sim->flow_count, sizeof(*flow)));

	flow = sim->flows;
	for (group = groups; group < groups + SIM_MAX_GROUPS; group++) {
		group->len = group->len ?: 1514;
		for (i = 0; i < group->flows; i++, flow++) {
			double spread = group->rate ? 8.0 * group->len / group->rate : 0.1;

			flow->group = group;
			flow->key = sim->keys++;
			flow->rtt = group->rtt ?: sim->scenario.rtt;
			tcp_init(&flow->tcp, group->kind == SIM_CUBIC, flow->rtt);
			plan(sim, EVENT_SEND, group->start + spread * uniform(sim), flow);
		}
	}
}

static int compare_doubles(const void *first, const void *second)
{
	double a = *(const double *)first, b = *(const double *)second;

	return (a > b) - (a < b);
}

static void sum_up_group(const struct flow *flows, int count, double capacity,
			 struct sim_group_result *result)
{
	double sent = 0, squares = 0;
	const struct flow *flow;

	result->least = INFINITY;
	for (flow = flows; flow < flows + count; flow++) {
		double share = flow->bytes / capacity;

		result->share += share;
		result->least = fmin(result->least, share);
		result->most = fmax(result->most, share);
		result->loss += flow->lost;
		result->marks += flow->marked;
		result->worst_loss = fmax(result->worst_loss,
					  flow->lost / fmax(flow->sent, 1));
		sent += flow->sent;
		squares += share * share;
	}
	result->loss /= fmax(sent, 1);
	result->marks /= fmax(sent, 1);
	result->jain = squares ? result->share * result->share / (count * squares) : 0;
}

static void sum_up(struct sim *sim)
{
	double span = sim->scenario.duration - sim->scenario.warmup;
	struct sim_result *result = sim->result;
	const struct flow *flows = sim->flows;
	int i;

	for (i = 0; i < SIM_MAX_GROUPS; i++) {
		sum_up_group(flows, sim->scenario.groups[i].flows,
			     link_rate(sim) * span / 8, &result->groups[i]);
		flows += sim->scenario.groups[i].flows;
	}
	qsort(sim->delays, sim->samples, sizeof(double), compare_doubles);
	result->median = sim->delays[sim->samples / 2];
	result->p99 = sim->delays[sim->samples * 99 / 100];
	result->longest = sim->delays[sim->samples - 1];
	result->utilisation /= span;
	result->fair_rate = 8.0 * choke_auto_fair_rate(&sim->rig.aqm.automatic);
}

static void tear_down(struct sim *sim)
{
	rig_destroy(&sim->rig);
	while (sim->spare) {
		struct sk_buff *skb = sim->spare;

		sim->spare = skb->next;
		free(skb);
	}
	free(sim->agenda.heap);
	free(sim->flows);
	free(sim);
}

static struct sim_result sim_run(const struct sim_scenario *scenario)
{
	struct sim *sim = must_have(calloc(1, sizeof(*sim)));
	struct sim_result result = {};

	sim->scenario = *scenario;
	sim->result = &result;
	shim_now_ns = scenario->clock;
	choke_random_seed(&sim->random, scenario->seed);
	set_up_queue(sim);
	set_up_flows(sim);
	plan(sim, EVENT_SAMPLE, scenario->warmup, NULL);

	while (sim->agenda.count && sim->agenda.heap[0].time < scenario->duration) {
		struct event event = agenda_next(&sim->agenda);

		sim->now = event.time;
		shim_now_ns = scenario->clock + (u64)(sim->now * NSEC_PER_SEC);
		handle(sim, &event);
	}
	sum_up(sim);
	tear_down(sim);
	return result;
}

#endif
