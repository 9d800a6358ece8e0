// SPDX-License-Identifier: GPL-2.0
/* These senders hand whole frames to the first link's device, which is cheap,
 * and lets any packet have any headers.
 */
#include <errno.h>
#include <limits.h>
#include <net/ethernet.h>
#include <unistd.h>

#include <linux/if_packet.h>

#include "forge.h"
#include "packet.h"

#define LOWEST_PORT	1024
#define PORT_COUNT	64007	/* a prime, so that ports do not repeat in step with hosts */
#define VARIED_SOURCES	64000
#define FLOOD_HOST_BITS	22
#define VECTOR_PORT	100	/* the first vector's source port */

struct forger {
	struct packet packet;
	uint64_t datagrams;	/* sent so far */
	bool *opened;		/* for each flow: its SYN has been sent */
	struct sockaddr_ll device;
	struct mould mould;
};

void forge_open(struct run *run, struct traffic *traffic)
{
	const struct group *group = traffic->group;
	struct forger *forger = allocate(1, sizeof(*forger));
	uint16_t protocol = htons(group->ipv6 ? ETHERTYPE_IPV6 : ETHERTYPE_IP);
	char receiver[] = DEVICE_ADDRESS;

	traffic->socket = node_socket(&run->network.routers[group->first_link], AF_PACKET,
				      SOCK_RAW);
	/* Queued packets are charged to the socket, and must not hold it back. */
	set_option(traffic->socket, SOL_SOCKET, SO_SNDBUFFORCE, INT_MAX / 2);

	forger->device = (struct sockaddr_ll){
		AF_PACKET, protocol, run->network.links[group->first_link].input
	};
	/* With no further to go, a frame for another host is the cheapest to drop. */
	if (group->first_link == group->last_link)
		receiver[ETH_ALEN - 1]++;
	mould_init(&forger->mould, group, DEVICE_ADDRESS, receiver);
	forger->packet = (struct packet){ .type = group->type, .stamp.group = traffic->index };
	if (group->type == TYPE_OPENED)
		forger->opened = allocate(group->flows, sizeof(*forger->opened));
	for (int i = 0; group->adapt && i < group->flows; i++)
		adapt_init(&traffic->flows[i].adaptation, group->adapt,
			   group->start + random_below(run, group->adapt));
	traffic->forger = forger;
}

/* All but the last fragment must hold a multiple of eight bytes. */
static int size_step(const struct group *group)
{
	return group->type == TYPE_FRAGMENTS ? 8 : 1;
}

/* How many sizes there are from the least to the group's own. */
static int size_count(const struct group *group)
{
	return (group->size - group_least_size(group)) / size_step(group) + 1;
}

static int nth_size(const struct group *group, int n)
{
	return group_least_size(group) + n * size_step(group);
}

void forge_switch(struct run *run, struct traffic *traffic, int64_t time)
{
	const struct group *group = traffic->group;
	double rate = traffic->on ? group->rate : group->offrate;
	double size = nth_size(group, size_count(group) - 1);

	if (!rate || time >= group->stop) {
		traffic->next_send = NEVER;
		return;
	}
	if (group->kind != GROUP_FLOOD)
		rate *= group->flows;
	if (group->vary & VARY_SIZE)
		size = (size + nth_size(group, 0)) / 2;
	traffic->gap = later(8.0 * (size + LINK_HEADER) * SEC / rate, 1);
	traffic->next_send = time + (group->spacing == SPACING_POISSON ?
				     random_exponential(run, traffic->gap) :
				     random_below(run, traffic->gap));
}

/* Even gaps lock phase with the shaper, so they are not the default. */
static int64_t next_gap(struct run *run, const struct traffic *traffic)
{
	switch (traffic->group->spacing) {
	case SPACING_EVEN:
		return traffic->gap;
	case SPACING_POISSON:
		return random_exponential(run, traffic->gap);
	default:
		return (traffic->gap + 1) / 2 + random_below(run, traffic->gap);
	}
}

/* A flood's hosts know nothing of each other, so they do not take turns. */
static int choose_flow(struct run *run, struct traffic *traffic)
{
	const struct group *group = traffic->group;

	if (group->spacing == SPACING_POISSON ||
	    (group->kind == GROUP_FLOOD && group->spacing != SPACING_EVEN))
		return random_below(run, group->flows);
	return traffic->turn++ % group->flows;
}

static struct address choose_source(struct run *run, const struct group *group, int flow)
{
	bool varied = group->vary & VARY_SOURCE;
	int host = flow % group->hosts;

	if (group->kind == GROUP_FLOOD && (varied || group->hosts > 1)) {
		if (varied)
			host = random_below(run, BIT(FLOOD_HOST_BITS));
		return scattered_address(group->ipv6, group->sources << FLOOD_HOST_BITS | host);
	}
	if (varied)
		host = random_below(run, VARIED_SOURCES);
	return source_address(group->ipv6, group->sources, 1 + host);
}

static struct address choose_sink(struct run *run, const struct group *group, int flow)
{
	bool varied = group->vary & VARY_DESTINATION;
	int host = varied ? random_below(run, MAX_SINKS) : flow % group->dsts;
	struct address sink = sink_address(group->ipv6, group->sinks, 1 + host);

	if (varied && group->ipv6) {
		sink.words[2] = random_bits(run);
		sink.words[3] = random_bits(run);
	}
	return sink;
}

static uint16_t choose_port(struct run *run, bool varied, int port)
{
	return varied ? LOWEST_PORT + random_below(run, PORT_COUNT) : port;
}

/* The sizes of the vectors span the upper half of what the group allows. */
static void choose_vector(const struct traffic *traffic, struct packet *packet, int flow)
{
	const struct group *group = traffic->group;
	int64_t turn = group->rotate ? (traffic->next_send - group->start) / group->rotate : flow;
	int vector = turn % group->vectors, sizes = size_count(group);

	packet->source_port = VECTOR_PORT + vector;
	packet->sink_port = traffic->port + vector * PORT_STRIDE;
	packet->size = nth_size(group, sizes - 1 - vector * sizes / (2 * group->vectors));
}

static void choose_headers(struct run *run, struct traffic *traffic, struct packet *packet)
{
	const struct group *group = traffic->group;
	int flow = choose_flow(run, traffic), sizes = size_count(group);
	int port = LOWEST_PORT + (FIRST_PORT - LOWEST_PORT + flow) % PORT_COUNT;

	packet->source = choose_source(run, group, flow);
	packet->sink = choose_sink(run, group, flow);
	packet->source_port = choose_port(run, group->vary & VARY_PORT, group->sport ?: port);
	packet->sink_port = choose_port(run, group->vary & VARY_DPORT,
					group->dport ?: traffic->port);
	packet->size = nth_size(group, group->vary & VARY_SIZE ? random_below(run, sizes) :
								 sizes - 1);
	packet->sequence = group->type == TYPE_UDP ? 0 : random_bits(run);
	packet->stamp.flow = flow % group_counted_flows(group);
	if (group->vectors > 1)
		choose_vector(traffic, packet, flow);
	if (group->type == TYPE_OPENED)
		packet->type = traffic->forger->opened[flow] ? TYPE_ACK : TYPE_SYN;
	packet->flow = flow;
}

/* A group that ramps up or adapts keeps its pace, and leaves packets out. */
static bool is_left_out(struct run *run, struct traffic *traffic, const struct packet *packet)
{
	const struct group *group = traffic->group;
	int64_t age = traffic->next_send - group->start;

	if (packet->fragment)
		return false;
	if (age < group->ramp && random_below(run, group->ramp) >= age)
		return true;
	return group->adapt &&
	       !adapt_may_send(&traffic->flows[packet->flow].adaptation, run_now(run));
}

static void schedule_next(struct run *run, struct traffic *traffic, const struct packet *packet)
{
	const struct group *group = traffic->group;
	int64_t gap = next_gap(run, traffic);

	if (group->vectors > 1)
		gap = gap * (packet->size + LINK_HEADER) / (group->size + LINK_HEADER);
	traffic->next_send += gap;
}

void forge_send(struct run *run, struct traffic *traffic)
{
	struct forger *forger = traffic->forger;
	struct packet *packet = &forger->packet;
	struct flow *flow;

	if (!packet->fragment && forger->datagrams++ % traffic->group->train == 0)
		choose_headers(run, traffic, packet);
	if (is_left_out(run, traffic, packet)) {
		schedule_next(run, traffic, packet);
		return;
	}
	if (forger->opened)
		forger->opened[packet->flow] = true;
	flow = &traffic->flows[packet->stamp.flow];
	packet->stamp.earlier = flow->sent;
	packet->stamp.serial = flow->adaptation.sent;
	packet->stamp.sent = run_now(run);
	packet_write(&forger->mould, packet);

	/* ENOBUFS is the qdisc's drop. */
	if (sendto(traffic->socket, forger->mould.frame.data, packet->size + LINK_HEADER, 0,
		   (const struct sockaddr *)&forger->device, sizeof(forger->device)) < 0 &&
	    errno != ENOBUFS)
		err(1, "cannot send for group \"%s\"", traffic->group->name);

	if (run_measures(run, packet->stamp.sent)) {
		flow->sent++;
		traffic->offered += packet->size + LINK_HEADER;
	}
	if (packet->type == TYPE_FRAGMENTS)
		packet->fragment = (packet->fragment + 1) % FRAGMENTS;
	schedule_next(run, traffic, packet);
}

void forge_close(struct traffic *traffic)
{
	close(traffic->socket);
	free(traffic->forger->opened);
	free(traffic->forger);
}
