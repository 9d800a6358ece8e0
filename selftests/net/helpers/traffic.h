/* SPDX-License-Identifier: GPL-2.0 */
/* Sends TCP frames into a device, and keeps a ledger of those that leave one.
 *
 * A segment takes MSS sequence numbers of its flow whatever its size. So the
 * header alone tells which segments a frame holds, whoever has split it.
 */
#ifndef TRAFFIC_H
#define TRAFFIC_H

#include <arpa/inet.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>

#include "frame.h"
#include "netlink.h"
#include "util.h"

#define MSS			200
#define MAX_SEGMENTS		64
#define FLOWS			256
#define CAPTURE_SLOTS		16384
#define CAPTURE_SLOT_SIZE	256
#define CAPTURE_BLOCK_SIZE	65536

/* How long nothing may move before a queue counts as stuck. */
#define PATIENCE_US		10000000

enum { LAYER_ETH, LAYER_IP, LAYER_TCP };

struct tally {
	unsigned long long skbs;
	unsigned long long segments;
};

struct ledger {
	struct tally sent;
	struct tally left;
	unsigned long long out_of_turn;	/* left twice, or after a later one */
	__u32 next_to_send[FLOWS];
	__u32 next_to_leave[FLOWS];
};

struct traffic {
	int sender;
	int device_index;
	__u32 priority;
	char *capture;
	unsigned int capture_slot;
	struct ledger ledger;
};

static struct frame tcp_frame;

static inline unsigned int random_below(unsigned int bound)
{
	return lrand48() % bound;
}

static inline void sleep_us(long us)
{
	struct timespec time = { us / 1000000, us % 1000000 * 1000 };

	nanosleep(&time, NULL);
}

/* The capture sees every device of the namespace. */
static inline void traffic_open(struct traffic *traffic)
{
	const struct tpacket_req ring = {
		.tp_block_size = CAPTURE_BLOCK_SIZE,
		.tp_block_nr = CAPTURE_SLOTS * CAPTURE_SLOT_SIZE / CAPTURE_BLOCK_SIZE,
		.tp_frame_size = CAPTURE_SLOT_SIZE,
		.tp_frame_nr = CAPTURE_SLOTS,
	};
	int capture = socket(AF_PACKET, SOCK_RAW, htons(ETH_P_ALL));

	*traffic = (struct traffic) { .sender = frame_socket() };
	frame_add_layer(&tcp_frame, "eth");
	frame_add_layer(&tcp_frame, "ip");
	frame_add_layer(&tcp_frame, "tcp");

	if (capture < 0)
		err(1, "packet socket");
	set_socket_option(capture, SOL_PACKET, PACKET_VERSION, TPACKET_V2);
	if (setsockopt(capture, SOL_PACKET, PACKET_RX_RING, &ring, sizeof(ring)))
		err(1, "capture ring");
	traffic->capture = mmap(NULL, CAPTURE_SLOTS * CAPTURE_SLOT_SIZE,
				PROT_READ | PROT_WRITE, MAP_SHARED, capture, 0);
	if (traffic->capture == MAP_FAILED)
		err(1, "map the capture ring");
}

static inline void ledger_note_departure(struct ledger *ledger, const __u8 *data, size_t size)
{
	unsigned int segments = (size - tcp_frame.header_size + MSS - 1) / MSS;
	__u32 sequence = frame_get(&tcp_frame, data, LAYER_TCP, "seq"), *next;

	if (frame_get(&tcp_frame, data, LAYER_ETH, "type") != ETH_P_IP)
		return;

	next = &ledger->next_to_leave[frame_get(&tcp_frame, data, LAYER_TCP, "sport") % FLOWS];
	ledger->out_of_turn += (__s32)(sequence - *next) < 0;
	*next = sequence + segments * MSS;
	ledger->left.skbs++;
	ledger->left.segments += segments;
}

/* Tells whether anything has left since the last call. */
static inline bool traffic_collect(struct traffic *traffic)
{
	for (bool any = false;; any = true) {
		char *slot = traffic->capture + traffic->capture_slot * CAPTURE_SLOT_SIZE;
		struct tpacket2_hdr *frame = (struct tpacket2_hdr *)slot;

		if (!(__atomic_load_n(&frame->tp_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER))
			return any;
		if (frame->tp_status & TP_STATUS_LOSING)
			errx(1, "the capture has lost packets");

		ledger_note_departure(&traffic->ledger, (void *)(slot + frame->tp_mac),
				      frame->tp_len);
		__atomic_store_n(&frame->tp_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
		traffic->capture_slot = (traffic->capture_slot + 1) % CAPTURE_SLOTS;
	}
}

/* Turn to a device, with a blank ledger. */
static inline void traffic_restart(struct traffic *traffic, const struct device *device)
{
	traffic_collect(traffic);
	traffic->device_index = device->index;
	traffic->ledger = (struct ledger) {};
}

static inline void traffic_set_priority(struct traffic *traffic, __u32 priority)
{
	if (priority != traffic->priority)
		set_socket_option(traffic->sender, SOL_SOCKET, SO_PRIORITY, priority);
	traffic->priority = priority;
}

/* Several segments go as one GSO packet, and a single one has a random size.
 * Flows take turns at DSCP 0 to 3, and every third is ECN-capable.
 */
static inline void traffic_send(struct traffic *traffic, unsigned int flow,
				unsigned int segments)
{
	size_t payload = segments > 1 ? MSS : 1 + random_below(MSS);
	struct ledger *ledger = &traffic->ledger;

	frame_put(&tcp_frame, LAYER_IP, "dscp", flow % 4);
	frame_put(&tcp_frame, LAYER_IP, "ecn", flow % 3 ? 0 : 2);
	frame_put(&tcp_frame, LAYER_IP, "src", 0xc0000200 + flow);
	frame_put(&tcp_frame, LAYER_TCP, "sport", flow);
	frame_put(&tcp_frame, LAYER_TCP, "seq", ledger->next_to_send[flow]);
	if (frame_send(&tcp_frame, traffic->sender, traffic->device_index, payload, segments, 0)) {
		if (errno != ENETDOWN && errno != ENXIO)
			err(1, "send");
		return;
	}
	ledger->next_to_send[flow] += segments * MSS;
	ledger->sent.skbs++;
	ledger->sent.segments += segments;
	traffic_collect(traffic);
}

/* The kernel charges a packet to its socket until the packet is freed. */
static inline bool traffic_is_held(const struct traffic *traffic)
{
	int bytes;

	if (ioctl(traffic->sender, SIOCOUTQ, &bytes))
		err(1, "SIOCOUTQ");
	return bytes;
}

static inline bool qdiscs_are_empty(const struct qdiscs *qdiscs)
{
	for (unsigned int i = 0; i < qdiscs->count; i++)
		if (qdiscs->all[i].queue.qlen || qdiscs->all[i].queue.backlog)
			return false;
	return true;
}

/* Waits until the kernel has freed every packet and every qdisc counts none.
 * It sends nothing, which could wake a queue that has stalled.
 */
static inline bool traffic_drain(struct traffic *traffic, const struct device *device,
				 struct qdiscs *qdiscs)
{
	for (long idle_us = 2000; idle_us < PATIENCE_US; idle_us *= 2) {
		sleep_us(idle_us);
		if (traffic_collect(traffic)) {
			idle_us = 4000;
		} else if (!traffic_is_held(traffic)) {
			qdiscs_read(device, qdiscs);
			traffic_collect(traffic);
			if (qdiscs_are_empty(qdiscs))
				return true;
		}
	}
	qdiscs_read(device, qdiscs);
	return false;
}

/* Tells whether one of a few lone packets, each of a new flow, gets through. */
static inline bool traffic_is_forwarded(struct traffic *traffic, const struct device *device,
					struct qdiscs *qdiscs)
{
	unsigned long long before = traffic->ledger.left.skbs;

	for (unsigned int probe = 1; probe <= 20; probe++) {
		traffic_send(traffic, FLOWS - probe, 1);
		if (!traffic_drain(traffic, device, qdiscs))
			return false;
		if (traffic->ledger.left.skbs > before)
			return true;
		/* RED's average has to fall first. */
		sleep_us(10000 * probe);
	}
	return false;
}

/* For a drained choke_family qdisc: what is wrong with its counters, or NULL. */
static inline const char *audit_counters(const struct qdisc *qdisc)
{
	__u32 causes = 0;

	for (int type = TCA_CHOKE_FAMILY_STATS_MATCHED; type <= TCA_CHOKE_FAMILY_STATS_OTHER;
	     type++)
		causes += qdisc->stats[type];

	if (causes != qdisc->queue.drops)
		return "the causes do not add up to the drops";
	if (qdisc->stats[TCA_CHOKE_FAMILY_STATS_MEMORY_USED])
		return "an empty queue uses memory";
	return NULL;
}

/* The same for the ledger. A GSO packet that was not split is one drop. */
static inline const char *audit_ledger(const struct ledger *ledger, bool split,
				       unsigned long long drops)
{
	if (ledger->out_of_turn)
		return "a packet left twice or out of order";
	if (split ? ledger->sent.segments != ledger->left.segments + drops :
		    ledger->sent.skbs != ledger->left.skbs + drops)
		return "packets that left and drops do not add up to those offered";
	return NULL;
}

static inline void ledger_print(const struct ledger *ledger)
{
	printf("#   offered %llu packets of %llu segments; %llu of %llu left\n",
	       ledger->sent.skbs, ledger->sent.segments, ledger->left.skbs,
	       ledger->left.segments);
}

#endif
