// SPDX-License-Identifier: GPL-2.0
/* Counts what leaves a link, from a ring of packet headers that the kernel
 * fills and stamps with the time. Reading it takes no system call.
 */
#include <arpa/inet.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <sys/mman.h>
#include <unistd.h>

#include <linux/if_packet.h>

#include "run.h"

#define SLOT_SIZE	128	/* the kernel's header, then ours up to the stamp */
#define SLOT_COUNT	16384
#define RING_SIZE	(SLOT_SIZE * SLOT_COUNT)
#define RING_BLOCK	65536

void tap_open(struct run *run, int link)
{
	const struct tpacket_req ring = {
		.tp_block_size = RING_BLOCK,
		.tp_block_nr = RING_SIZE / RING_BLOCK,
		.tp_frame_size = SLOT_SIZE,
		.tp_frame_nr = SLOT_COUNT,
	};
	const struct sockaddr_ll device = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_ALL),
		.sll_ifindex = BEHIND_DEVICE,
	};
	struct hop *hop = &run->hops[link];

	hop->tap = node_socket(&run->network.nodes[link + 1], AF_PACKET, SOCK_RAW);
	set_option(hop->tap, SOL_PACKET, PACKET_VERSION, TPACKET_V2);
	must(setsockopt(hop->tap, SOL_PACKET, PACKET_RX_RING, &ring, sizeof(ring)),
	     "make a packet ring");
	hop->ring = mmap(NULL, RING_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, hop->tap, 0);
	if (hop->ring == MAP_FAILED)
		err(1, "cannot map a packet ring");
	must(bind(hop->tap, (const struct sockaddr *)&device, sizeof(device)),
	     "bind a packet socket");
}

/* A super-packet stands for several segments, each with its own headers. */
static unsigned int count_segments(const struct group *group, unsigned int bytes)
{
	unsigned int segment = group->size - TCP_HEADERS;

	if (bytes <= group->size + LINK_HEADER)
		return 1;
	return (bytes - LINK_HEADER - TCP_HEADERS + segment - 1) / segment;
}

static void count_udp(struct run *run, struct traffic *traffic, const struct stamp *stamp,
		      int64_t time, struct bin *bin)
{
	struct flow *flow = &traffic->flows[stamp->flow];

	if (time >= run->scenario->duration) {
		flow->open = later(flow->open, flow->sent - stamp->earlier);
	} else if (time >= run->scenario->warmup) {
		flow->arrived += run_measures(run, stamp->sent);
		flow->payload += traffic->group->size - UDP_HEADERS;
		histogram_add(&traffic->times, time - stamp->sent);
	}
	if (bin)
		bin->delay += time - stamp->sent;
}

static void count_packet(struct run *run, int link, const struct tpacket2_hdr *slot)
{
	const struct iphdr *ip = (const void *)((const char *)slot + slot->tp_net);
	int64_t time = slot->tp_sec * SEC + slot->tp_nsec - run->wall_epoch;
	unsigned int index = group_of_sink(ntohl(ip->daddr)), segments, bytes;
	const struct scenario *scenario = run->scenario;
	struct traffic *traffic;
	struct bin *bin = NULL;

	if (index >= (unsigned int)scenario->group_count || time < 0)
		return;
	traffic = &run->traffic[index];
	segments = count_segments(traffic->group, slot->tp_len);
	bytes = slot->tp_len + (segments - 1) * (LINK_HEADER + TCP_HEADERS);
	if (run_measures(run, time))
		traffic->link_bytes[link] += bytes;
	if (link != traffic->group->last_link)
		return;

	if (run_measures(run, time)) {
		traffic->arrived += segments;
		if (IPTOS_ECN(ip->tos) == IPTOS_ECN_CE)
			traffic->marked += segments;
	}
	if (time < run->bin_count * scenario->bin) {
		bin = &traffic->bins[time / scenario->bin];
		bin->bytes += bytes;
		bin->packets += segments;
	}
	if (ip->protocol == IPPROTO_UDP)
		count_udp(run, traffic, (const void *)((const char *)ip + UDP_HEADERS), time, bin);
}

void tap_read(struct run *run, int link)
{
	struct hop *hop = &run->hops[link];

	for (;;) {
		struct tpacket2_hdr *slot = (void *)(hop->ring + hop->ring_position * SLOT_SIZE);

		if (!(__atomic_load_n(&slot->tp_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER))
			return;
		count_packet(run, link, slot);
		__atomic_store_n(&slot->tp_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
		hop->ring_position = (hop->ring_position + 1) % SLOT_COUNT;
	}
}

/* Returns false if the ring overflowed, which makes the counts wrong. */
bool tap_close(struct run *run, int link)
{
	struct hop *hop = &run->hops[link];
	struct tpacket_stats stats;
	socklen_t size = sizeof(stats);

	must(getsockopt(hop->tap, SOL_PACKET, PACKET_STATISTICS, &stats, &size),
	     "read a packet ring's counters");
	munmap(hop->ring, RING_SIZE);
	close(hop->tap);
	if (stats.tp_drops)
		warnx("%s: the machine is too slow to count this traffic: %u packets were missed",
		      run->scenario->name, stats.tp_drops);
	return !stats.tp_drops;
}
