/* SPDX-License-Identifier: GPL-2.0 */
/* What forged packets hold, and how to tell whose any packet is. */
#ifndef EXPERIMENT_PACKET_H
#define EXPERIMENT_PACKET_H

#include "../../selftests/lib/frame.h"
#include "address.h"
#include "scenario.h"

#define FRAGMENTS	3	/* of each datagram */

/* Every forged packet carries this, in its payload or in a TCP option. */
struct stamp {
	uint8_t marker;		/* differs from a VXLAN header's first byte */
	uint8_t group;
	uint16_t flow;
	uint32_t earlier;	/* the flow's packets since the warm-up */
	int64_t sent : 48;
	uint16_t serial;	/* among all of the flow's packets; wraps */
} __packed;

struct packet {
	enum packet_type type;
	struct address source, sink;
	uint16_t source_port, sink_port;	/* the first is an echo's identifier */
	uint32_t sequence;	/* of an echo, a TCP segment or a fragmented datagram */
	int flow, size, fragment;
	struct stamp stamp;
};

/* A group's frame, and where the fields lie that differ between its packets. */
struct mould {
	bool ipv6;
	int transport;		/* where the last header starts */
	struct location source, sink, source_port, sink_port;
	struct location sequence, ack, flags, more, offset, length;
	struct stamp *stamp;
	struct frame frame;
};

/* Groups may share addresses, so at most one of the first three tells the group. */
struct origin {
	const struct stamp *stamp;
	int tunnel;		/* the group's number plus 1 */
	int port;		/* where real TCP listens */
	bool to_sink, marked;
};

void mould_init(struct mould *mould, const struct group *group, const void *from, const void *to);
void packet_write(struct mould *mould, const struct packet *packet);
struct origin packet_origin(const void *ip);

#endif
