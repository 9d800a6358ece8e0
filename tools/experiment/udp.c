// SPDX-License-Identifier: GPL-2.0
/* UDP senders. They hand whole frames to the first link's device, which is
 * cheap, and lets any packet have any source.
 */
#include <arpa/inet.h>
#include <errno.h>
#include <limits.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <string.h>
#include <unistd.h>

#include <linux/if_packet.h>

#include "run.h"

#define VARIED_SOURCES	64000

struct frame {
	uint16_t alignment;
	struct ether_header ethernet;
	union {
		struct iphdr ip;
		uint16_t ip_words[sizeof(struct iphdr) / 2];
	};
	struct udphdr udp;
	struct stamp stamp;
	char padding[MAX_PACKET];
};

static void set_source(struct frame *frame, uint32_t address)
{
	uint32_t sum = 0;

	if (frame->ip.saddr == htonl(address))
		return;
	frame->ip.saddr = htonl(address);
	frame->ip.check = 0;
	for (size_t i = 0; i < ARRAY_SIZE(frame->ip_words); i++)
		sum += frame->ip_words[i];
	sum = (sum & 0xffff) + (sum >> 16);
	frame->ip.check = ~(sum + (sum >> 16));
}

void udp_open(struct run *run, struct traffic *traffic)
{
	const struct group *group = traffic->group;
	struct frame *frame = allocate(1, sizeof(*frame));

	traffic->socket = node_socket(&run->network.nodes[group->first_link], AF_PACKET, SOCK_RAW);
	/* Queued packets are charged to the socket, and must not hold it back. */
	set_option(traffic->socket, SOL_SOCKET, SO_SNDBUFFORCE, INT_MAX / 2);

	memcpy(frame->ethernet.ether_shost, DEVICE_ADDRESS, ETH_ALEN);
	memcpy(frame->ethernet.ether_dhost, DEVICE_ADDRESS, ETH_ALEN);
	/* With no further to go, a frame for another host is the cheapest to drop. */
	if (group->first_link == group->last_link)
		frame->ethernet.ether_dhost[ETH_ALEN - 1]++;
	frame->ethernet.ether_type = htons(ETHERTYPE_IP);
	frame->ip = (struct iphdr){
		.version = IPVERSION,
		.ihl = sizeof(struct iphdr) / 4,
		.tos = group->dscp << 2 | (group->ecn ? IPTOS_ECN_ECT0 : 0),
		.tot_len = htons(group->size),
		.frag_off = htons(IP_DF),
		.ttl = IPDEFTTL,
		.protocol = IPPROTO_UDP,
		.daddr = htonl(sink_address(traffic->index)),
	};
	frame->udp.dest = htons(traffic->port);
	frame->udp.len = htons(group->size - sizeof(struct iphdr));
	traffic->frame = frame;
}

void udp_switch(struct run *run, struct traffic *traffic, int64_t time)
{
	const struct group *group = traffic->group;
	double rate = traffic->on ? group->rate : group->offrate;

	if (!rate || time >= group->stop) {
		traffic->next_send = NEVER;
		return;
	}
	traffic->gap = later(8.0 * (group->size + LINK_HEADER) * SEC / (rate * group->flows), 1);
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

void udp_send(struct run *run, struct traffic *traffic)
{
	const struct sockaddr_ll device = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETHERTYPE_IP),
		.sll_ifindex = LINK_DEVICE,
	};
	const struct group *group = traffic->group;
	struct frame *frame = traffic->frame;
	int flow = group->spacing == SPACING_POISSON ? random_below(run, group->flows) :
						       (int64_t)(traffic->turn++ % group->flows);
	int host = group->vary == VARY_SOURCE ? random_below(run, VARIED_SOURCES) :
						flow % group->hosts;
	int port = group->vary == VARY_PORT ? 1024 + random_below(run, VARIED_SOURCES) :
					      FIRST_PORT + flow;

	set_source(frame, source_address(traffic->index, host));
	frame->udp.source = htons(port);
	frame->stamp = (struct stamp){ run_now(run), flow, traffic->flows[flow].sent };

	/* ENOBUFS is the qdisc's drop. */
	if (sendto(traffic->socket, &frame->ethernet, group->size + LINK_HEADER, 0,
		   (const struct sockaddr *)&device, sizeof(device)) < 0 && errno != ENOBUFS)
		err(1, "cannot send for group \"%s\"", group->name);

	traffic->flows[flow].sent += run_measures(run, frame->stamp.sent);
	traffic->next_send += next_gap(run, traffic);
}

void udp_close(struct traffic *traffic)
{
	close(traffic->socket);
	free(traffic->frame);
}
