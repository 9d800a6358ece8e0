// SPDX-License-Identifier: GPL-2.0
/* Counts what leaves a link, from a ring of packet headers that the kernel
 * fills and stamps with the time. Reading it takes no system call.
 */
#include <arpa/inet.h>
#include <net/ethernet.h>
#include <sys/mman.h>
#include <unistd.h>

#include <linux/if_packet.h>

#include "packet.h"
#include "tap.h"

#define SLOT_SIZE	256	/* the kernel's header, then ours up to the stamp */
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

	hop->tap = node_socket(node_behind(&run->network, run->scenario, link), AF_PACKET,
			       SOCK_RAW);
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
	unsigned int headers, segment;

	if (bytes <= group->size + LINK_HEADER)
		return 1;
	headers = group_headers(group);
	segment = group->size - headers;
	return (bytes - LINK_HEADER - headers + segment - 1) / segment;
}

static void count_forged(struct run *run, struct traffic *traffic, const struct stamp *stamp,
			 int bytes, int64_t time, struct bin *bin)
{
	struct flow *flow = &traffic->flows[stamp->flow];

	if (traffic->group->adapt)
		adapt_received(&flow->adaptation, stamp->serial);
	if (time >= run->scenario->duration) {
		flow->open = later(flow->open, flow->sent - stamp->earlier);
	} else if (time >= run->scenario->warmup) {
		flow->arrived += run_measures(run, stamp->sent);
		flow->payload += bytes - LINK_HEADER - group_headers(traffic->group);
		histogram_add(&traffic->times, time - stamp->sent);
	}
	if (bin)
		bin->delay += time - stamp->sent;
}

/* Returns NULL for what the kernel sent unasked. */
static struct traffic *find_traffic(const struct run *run, const struct origin *origin)
{
	int index = UNSET;

	if (origin->stamp)
		index = origin->stamp->group;
	else if (origin->tunnel)
		index = origin->tunnel - 1;
	else if (origin->port)
		index = origin->port % PORT_STRIDE;
	return index >= 0 && index < run->scenario->group_count ? &run->traffic[index] : NULL;
}

static void count_packet(struct run *run, int link, const struct tpacket2_hdr *slot)
{
	struct origin origin = packet_origin((const char *)slot + slot->tp_net);
	int64_t time = slot->tp_sec * SEC + slot->tp_nsec - run->wall_epoch;
	struct traffic *traffic = find_traffic(run, &origin);
	const struct scenario *scenario = run->scenario;
	unsigned int segments, bytes = slot->tp_len;
	struct bin *bin = NULL;

	if (!traffic || time < 0)
		return;
	segments = count_segments(traffic->group, bytes);
	if (segments > 1)
		bytes += (segments - 1) * (LINK_HEADER + group_headers(traffic->group));
	if (run_measures(run, time))
		run->hops[link].bytes += bytes;
	/* An ACK uses the link, but is no part of its group's share. */
	if (!origin.to_sink)
		return;
	if (run_measures(run, time))
		traffic->link_bytes[link] += bytes;
	if (link != traffic->group->last_link)
		return;

	if (run_measures(run, time)) {
		traffic->arrived += segments;
		if (origin.marked)
			traffic->marked += segments;
	}
	if (time < run->bin_count * scenario->bin) {
		bin = &traffic->bins[time / scenario->bin];
		bin->bytes += bytes;
		bin->packets += segments;
	}
	if (origin.stamp)
		count_forged(run, traffic, origin.stamp, bytes, time, bin);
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
