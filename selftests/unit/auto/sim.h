/* SPDX-License-Identifier: GPL-2.0 */
/* A packet-level simulation of a bottleneck that runs the shipped mode auto.
 * Senders feed the queue directly, and the round trip lies behind it. ACKs reach
 * the sender at once, unless there is a reverse link with a queue of its own.
 */
#ifndef _AUTO_SIM_H
#define _AUTO_SIM_H

#include "../harness.h"
#include "events.h"
#include "scenario.h"
#include "tcp.h"

#define DELAY_SAMPLES	4000
#define WAIT_BINS	2000
#define WAIT_BIN	(0.1 * MS)
#define ACK_LEN		66

struct flow {
	const struct sim_group *group;
	struct tcp tcp;
	double rtt;
	double deadline, timer;	/* when TCP gives up, and the event that checks */
	double last_arrival;
	/* Packets that crossed the link, oldest first, until they are acknowledged. */
	struct sk_buff *crossed, *last_crossed;
	struct sk_buff *travelling;	/* the first of them not yet received */
	u64 received;			/* the serial number of the last that was */
	bool ack_delayed;
	u32 key;
	u64 packets;
	bool *opened;			/* for each of its keys */
	u64 sent, lost, marked, bytes;	/* after the warm-up */
};

struct packet {
	struct sk_buff skb;
	struct flow *flow;
	double sent_at;
	bool marked;
	bool is_ack;	/* of all up to skb.serial */
	u8 headers[SIM_HEADERS_LEN];
};

struct link {
	struct rig rig;
	bool stopped;		/* until its next event */
	double wire_free;	/* when all that it has taken will have been sent */
};

struct sim {
	struct sim_scenario scenario;
	struct sim_result *result;
	struct link links[2];	/* forward and reverse */
	struct choke_random random;
	struct agenda agenda;
	struct flow *flows;
	u32 flow_count, keys;
	struct sk_buff *spare;
	double now;
	double delays[DELAY_SAMPLES];
	int samples;
	u32 waits[SIM_MAX_GROUPS][WAIT_BINS];
};

static double uniform(struct sim *sim)
{
	return (choke_random(&sim->random) + 0.5) / 0x1p32;
}

static bool measuring(const struct sim *sim)
{
	return sim->now >= sim->scenario.warmup;
}

static double link_rate(const struct sim *sim, bool reverse)
{
	const struct sim_scenario *scenario = &sim->scenario;

	if (reverse)
		return scenario->reverse_rate;
	return scenario->new_rate && sim->now >= scenario->change_at ?
	       scenario->new_rate : scenario->rate;
}

static void plan(struct sim *sim, enum event_type type, double time,
		 const struct flow *flow)
{
	agenda_add(&sim->agenda, (struct event) {
		.time = time, .type = type, .index = flow ? flow - sim->flows : 0,
	});
}

static struct packet *alloc_packet(struct sim *sim)
{
	struct packet *packet = (struct packet *)sim->spare;

	if (!packet)
		return must_have(malloc(sizeof(*packet)));
	sim->spare = packet->skb.next;
	return packet;
}

static struct packet *new_packet(struct sim *sim, struct flow *flow)
{
	const struct sim_group *group = flow->group;
	struct packet *packet = alloc_packet(sim);
	struct sim_headers headers = group->headers;
	u32 len = group->len, key;

	if (group->churn && !(flow->packets++ % group->churn))
		flow->key = sim->keys++;
	key = flow->key + (group->keys ? group->keys * uniform(sim) : 0);
	if (group->min_len)
		len -= (len - group->min_len) * uniform(sim);
	if (group->vectors) {
		u32 turn = group->rotate ? (sim->now - group->start) / group->rotate : key;
		u32 vector = turn % group->vectors;

		key += (vector + 1) << 20;
		len -= vector;
		headers.sport = 100 + vector;
		headers.dport = 200 + vector;
	}
	if (group->opened && !flow->opened[key - flow->key]) {
		flow->opened[key - flow->key] = true;
		headers.tcp_flags = SIM_SYN;
		len = SIM_HEADERS_LEN;
	}
	*packet = (struct packet) {
		.skb.cb.pkt_len = len,
		.skb.truesize = len + 576,
		.skb.flow = key,
		.skb.src = group->host + (flow - sim->flows) % (group->hosts ?: 1),
		.skb.dst = group->dst + (flow - sim->flows) % (group->dsts ?: 1),
		.skb.ect = group->ect,
		.skb.serial = ++flow->tcp.sent,
		.flow = flow,
		.sent_at = sim->now,
	};
	if (group->headers.protocol) {
		write_headers(&headers, sim->scenario.ipv6, group - sim->scenario.groups, key,
			      len, packet->headers);
		packet->skb.ip = packet->headers;
		packet->skb.ip_len = sizeof(packet->headers);
	}
	return packet;
}

static void free_packet(struct sim *sim, struct sk_buff *skb)
{
	skb->next = sim->spare;
	sim->spare = skb;
}

static void lose_packet(struct sim *sim, struct sk_buff *skb)
{
	struct packet *packet = (struct packet *)skb;

	packet->flow->lost += measuring(sim) && !packet->is_ack;
	free_packet(sim, skb);
}

static void stop_link(struct sim *sim, bool reverse, double until)
{
	sim->links[reverse].stopped = true;
	agenda_add(&sim->agenda, (struct event) {
		.time = until, .type = EVENT_LINK, .index = reverse,
	});
}

static void enqueue(struct sim *sim, bool reverse, struct packet *packet)
{
	double gap = sim->scenario.burst_gap;
	struct rig *rig = &sim->links[reverse].rig;
	struct choke_queue *queue = &rig->queue;
	struct choke_arrival arrival = {
		.skb = &packet->skb,
		.class = packet->flow->group->class,
	};
	bool admit;

	admit = rig_decide(rig, &arrival) == CHOKE_ADMIT;
	packet->marked = !admit && arrival.may_mark && packet->skb.ect;

	while (queue->victims) {
		struct sk_buff *victim = queue->victims;

		queue->victims = victim->next;
		sim->result->victims += measuring(sim);
		lose_packet(sim, victim);
	}

	if (!admit && !packet->marked) {
		lose_packet(sim, &packet->skb);
	} else if (choke_queue_len(queue) >= rig->config.limit ||
		   queue->memory >= rig->config.memory_limit) {
		sim->result->overflows += measuring(sim);
		lose_packet(sim, &packet->skb);
	} else {
		packet->flow->marked += packet->marked && measuring(sim);
		rig_admit(rig, &arrival);
		if (!sim->links[reverse].stopped)
			stop_link(sim, reverse, gap ? ceil(sim->now / gap) * gap : sim->now);
	}
}

static void send_packet(struct sim *sim, struct flow *flow)
{
	flow->sent += measuring(sim);
	enqueue(sim, flow->group->reverse, new_packet(sim, flow));
}

static bool is_tcp(const struct flow *flow)
{
	return flow->group->kind <= SIM_RENO;
}

static bool has_stopped(const struct sim *sim, const struct flow *flow)
{
	return flow->group->stop && sim->now >= flow->group->stop;
}

static void run_unresponsive(struct sim *sim, struct flow *flow)
{
	const struct sim_group *group = flow->group;
	double gap = 4.0 * (group->len + (group->min_len ?: group->len)) / group->rate, next, phase;
	u32 i;

	if (!group->ramp || sim->now - group->start >= group->ramp * uniform(sim))
		for (i = 0; i < (group->train ?: 1); i++)
			send_packet(sim, flow);
	gap *= group->train ?: 1;
	gap *= group->kind == SIM_POISSON ? -log(uniform(sim)) : 0.5 + uniform(sim);
	next = sim->now + (sim->now < group->trickle ? 250 * gap : gap);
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

static void take_ack(struct sim *sim, struct flow *flow, u64 serial)
{
	u64 acked = flow->tcp.acked;

	while (flow->crossed && flow->crossed->serial <= serial) {
		struct packet *packet = (struct packet *)flow->crossed;

		flow->crossed = packet->skb.next;
		if (packet->skb.serial > flow->tcp.acked)
			tcp_ack(&flow->tcp, packet->skb.serial, packet->marked,
				sim->now - packet->sent_at, sim->now);
		free_packet(sim, &packet->skb);
	}
	if (flow->tcp.acked > acked && !has_stopped(sim, flow))
		run_tcp(sim, flow, tcp_quota(&flow->tcp));
}

/* Every second packet gets an ACK, and so do the last and one after a gap. */
static void receive(struct sim *sim, struct flow *flow)
{
	u64 serial = flow->travelling->serial;
	struct packet *ack;

	flow->travelling = flow->travelling->next;
	if (!sim->scenario.reverse_rate) {
		take_ack(sim, flow, serial);
		return;
	}

	flow->ack_delayed = !flow->ack_delayed && serial == flow->received + 1 &&
			    serial != flow->tcp.sent;
	flow->received = serial;
	if (flow->ack_delayed)
		return;

	ack = alloc_packet(sim);
	*ack = (struct packet) {
		.skb.cb.pkt_len = ACK_LEN,
		.skb.truesize = ACK_LEN + 576,
		.skb.flow = flow->key,
		.skb.serial = serial,
		.flow = flow,
		.is_ack = true,
	};
	enqueue(sim, !flow->group->reverse, ack);
}

static void travel(struct sim *sim, struct flow *flow, struct sk_buff *skb, double arrival)
{
	skb->next = NULL;
	if (flow->crossed)
		flow->last_crossed->next = skb;
	else
		flow->crossed = skb;
	flow->last_crossed = skb;
	flow->travelling = flow->travelling ?: skb;
	flow->last_arrival = fmax(arrival, flow->last_arrival);
	plan(sim, EVENT_RECEIVE, flow->last_arrival, flow);
}

static void forward_packet(struct sim *sim, bool reverse)
{
	struct link *link = &sim->links[reverse];
	struct sk_buff *skb = rig_depart(&link->rig).skb;
	struct packet *packet = (struct packet *)skb;
	double wire = 8.0 * qdisc_pkt_len(skb) / link_rate(sim, reverse);
	struct flow *flow = packet->flow;

	link->wire_free = fmax(link->wire_free, sim->now) + wire;
	if (measuring(sim) && !reverse)
		sim->result->utilisation += wire;
	if (measuring(sim) && !packet->is_ack) {
		int bin = fmin((sim->now - packet->sent_at) / WAIT_BIN, WAIT_BINS - 1);

		flow->bytes += qdisc_pkt_len(skb);
		sim->waits[flow->group - sim->scenario.groups][bin]++;
	}

	if (packet->is_ack) {
		take_ack(sim, flow, skb->serial);
	} else if (is_tcp(flow)) {
		/* The jitter keeps senders from locking phase with the link. */
		travel(sim, flow, skb, flow->rtt + wire * uniform(sim) +
		       (sim->scenario.burst_gap ? sim->now + wire : link->wire_free));
		return;
	}
	free_packet(sim, skb);
}

static void run_link(struct sim *sim, bool reverse)
{
	const struct sim_scenario *scenario = &sim->scenario;
	double full = sim->now + scenario->ring + scenario->burst_gap;
	struct link *link = &sim->links[reverse];
	bool sent = false;

	while (rig_len(&link->rig) && link->wire_free <= full) {
		forward_packet(sim, reverse);
		sent = true;
	}
	if (sent && scenario->burst_gap)
		stop_link(sim, reverse, fmax(link->wire_free, full));
	else if (link->wire_free > full)
		stop_link(sim, reverse, link->wire_free - scenario->ring + scenario->wake);
	else
		link->stopped = false;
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

static void sample_signatures(struct sim *sim)
{
	const struct choke_floods *floods = sim->links[0].rig.aqm.automatic.floods;
	struct sim_result *result = sim->result;
	u32 count = 0, i;

	for (i = 0; floods && i < floods->count; i++) {
		count += choke_signature_is_in_force(&floods->signatures[i], shim_now_ns);
		result->signature_rate += 8.0 * floods->signatures[i].rate / DELAY_SAMPLES;
	}
	if (!count)
		return;
	result->first_signature = result->first_signature ?: sim->now;
	result->last_signature = sim->now;
	result->headroom += sim->links[0].rig.aqm.automatic.headroom.amount / (double)DELAY_SAMPLES;
	result->most_signatures = max(result->most_signatures, count);
}

static void sample_delay(struct sim *sim)
{
	const struct sim_scenario *scenario = &sim->scenario;
	double step = (scenario->duration - scenario->warmup) / DELAY_SAMPLES;

	sample_signatures(sim);
	sim->delays[sim->samples++] = 8.0 * sim->links[0].rig.queue.bytes / link_rate(sim, false);
	if (sim->samples < DELAY_SAMPLES)
		plan(sim, EVENT_SAMPLE,
		     scenario->warmup + step * (sim->samples + uniform(sim)), NULL);
}

static void handle(struct sim *sim, const struct event *event)
{
	struct flow *flow = &sim->flows[event->index];

	if (event->type == EVENT_LINK)
		run_link(sim, event->index);
	else if (event->type == EVENT_SAMPLE)
		sample_delay(sim);
	else if (event->type == EVENT_CHANGE)
		rig_configure(&sim->links[0].rig, sim->scenario.changes[event->index].option,
			      RIG_END);
	else if (event->type == EVENT_RECEIVE)
		receive(sim, flow);
	else if (has_stopped(sim, flow))
		return;
	else if (event->type == EVENT_TIMER)
		check_timer(sim, flow);
	else if (is_tcp(flow))
		run_tcp(sim, flow, tcp_quota(&flow->tcp));
	else
		run_unresponsive(sim, flow);
}

static void set_option(struct rig *rig, u64 option)
{
	if ((u32)option)
		rig_configure(rig, option, RIG_END);
}

static void set_up_trust(const struct sim_scenario *scenario, struct rig *rig)
{
	struct tc_choke_family_prefix prefix = { .version = 4, .len = 32 };
	struct netlink_ext_ack extack;
	u32 i;

	for (i = 0; i < SIM_MAX_GROUPS; i++) {
		put_be32(sim_source(i, 0), prefix.address);
		if (scenario->groups[i].trusted &&
		    choke_trust_new(&rig->config.trust, &prefix, sizeof(prefix), &extack))
			abort();
	}
}

static void set_up_queue(struct sim *sim, struct rig *rig)
{
	const struct sim_scenario *scenario = &sim->scenario;
	u32 classes = 0;

	while (classes < ARRAY_SIZE(scenario->weights) && scenario->weights[classes])
		classes++;
	if (classes)
		rig_set_weights(rig, scenario->weights, classes);
	rig->config.mtu = scenario->mtu;
	set_up_trust(scenario, rig);
	rig->config.rate = scenario->diffserv ? scenario->rate / 8 : 0;
	rig_configure(rig, RIG_MODE(AUTO), RIG(SEED, choke_random(&sim->random)),
		      RIG(ECN, !scenario->noecn), RIG(SIGNATURES, !scenario->nosignatures),
		      RIG(EXPRESS, scenario->express), RIG_END);
	set_option(rig, RIG(OBSERVE, scenario->observe));
	set_option(rig, RIG(LIMIT, scenario->limit));
	set_option(rig, RIG(PER_HOST, scenario->per_host));
	set_option(rig, RIG(DIFFSERV, scenario->diffserv));
	set_option(rig, RIG(FLOOD_LOAD, scenario->flood_load * TC_CHOKE_FAMILY_LOAD_ONE));
	set_option(rig, RIG(MEMORY_LIMIT, scenario->memory_limit));
	set_option(rig, RIG(TARGET, scenario->target_us));
	set_option(rig, RIG(INTERVAL, scenario->interval_us));
	if (scenario->shared_rate)
		choke_auto_link_set_part(&rig->aqm.automatic.link, scenario->rate / 8,
					 scenario->shared_rate / 8);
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
			flow->key = sim->keys;
			sim->keys += group->keys ?: 1;
			if (group->opened)
				flow->opened = must_have(calloc(group->keys ?: 1, sizeof(bool)));
			flow->rtt = group->rtt ?: sim->scenario.rtt;
			tcp_init(&flow->tcp, group->kind == SIM_CUBIC, flow->rtt);
			plan(sim, EVENT_SEND, group->start + spread * uniform(sim), flow);
		}
	}
}

static void plan_changes(struct sim *sim)
{
	const struct sim_change *changes = sim->scenario.changes;
	u32 i;

	for (i = 0; i < SIM_MAX_CHANGES && changes[i].option; i++)
		agenda_add(&sim->agenda, (struct event) {
			.time = changes[i].time, .type = EVENT_CHANGE, .index = i,
		});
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

static void sum_up_hosts(const struct flow *flows, const struct sim_group *group, double capacity,
			 struct sim_group_result *result)
{
	int hosts = group->hosts ?: 1, host, i;

	result->least_host = INFINITY;
	for (host = 0; host < hosts; host++) {
		double share = 0;

		for (i = host; i < group->flows; i += hosts)
			share += flows[i].bytes / capacity;
		result->least_host = fmin(result->least_host, share);
		result->most_host = fmax(result->most_host, share);
	}
}

static double wait_quantile(const u32 *waits, double part)
{
	double rest = 0;
	int bin;

	for (bin = 0; bin < WAIT_BINS; bin++)
		rest += part * waits[bin];
	for (bin = 0; bin < WAIT_BINS - 1 && rest > waits[bin]; bin++)
		rest -= waits[bin];
	return bin * WAIT_BIN;
}

static void sum_up(struct sim *sim)
{
	const struct choke_flood_log *log = &sim->links[0].rig.memory->flood_log;
	double span = sim->scenario.duration - sim->scenario.warmup;
	struct sim_result *result = sim->result;
	const struct flow *flows = sim->flows;
	struct choke_flood flood;
	int i;

	for (i = 0; i < SIM_MAX_GROUPS; i++) {
		const struct sim_group *group = &sim->scenario.groups[i];
		double capacity = link_rate(sim, group->reverse) * span / 8;

		sum_up_group(flows, group->flows, capacity, &result->groups[i]);
		sum_up_hosts(flows, group, capacity, &result->groups[i]);
		result->groups[i].median = wait_quantile(sim->waits[i], 0.5);
		result->groups[i].p99 = wait_quantile(sim->waits[i], 0.99);
		flows += group->flows;
	}
	qsort(sim->delays, sim->samples, sizeof(double), compare_doubles);
	result->median = sim->delays[sim->samples / 2];
	result->p99 = sim->delays[sim->samples * 99 / 100];
	result->longest = sim->delays[sim->samples - 1];
	result->utilisation /= span;
	result->floods = log->count;
	if (choke_flood_log_read(log, log->count, shim_now_ns, &flood))
		result->flood_start = (flood.start_ns - sim->scenario.clock) / 1e9;
	result->fair_rate = 8.0 * choke_auto_fair_rate(&sim->links[0].rig.aqm.automatic);
}

static void free_list(struct sk_buff *skb)
{
	while (skb) {
		struct sk_buff *next = skb->next;

		free(skb);
		skb = next;
	}
}

static void tear_down(struct sim *sim)
{
	u32 i;

	rig_destroy(&sim->links[0].rig);
	rig_destroy(&sim->links[1].rig);
	for (i = 0; i < sim->flow_count; i++) {
		free_list(sim->flows[i].crossed);
		free(sim->flows[i].opened);
	}
	free_list(sim->spare);
	free(sim->agenda.heap);
	free(sim->flows);
	free(sim);
}

static inline struct sim_result sim_run(const struct sim_scenario *scenario)
{
	struct sim *sim = must_have(calloc(1, sizeof(*sim)));
	struct sim_result result = {};

	sim->scenario = *scenario;
	sim->result = &result;
	shim_now_ns = scenario->clock;
	choke_random_seed(&sim->random, rig_seed(scenario->seed));
	set_up_queue(sim, &sim->links[0].rig);
	if (scenario->reverse_rate)
		set_up_queue(sim, &sim->links[1].rig);
	set_up_flows(sim);
	plan(sim, EVENT_SAMPLE, scenario->warmup, NULL);
	plan_changes(sim);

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
