/* SPDX-License-Identifier: GPL-2.0 */
/* A packet socket that sees the frames which leave one device, and loses none. */
#ifndef CAPTURE_H
#define CAPTURE_H

#include <time.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>

#include "frame.h"
#include "util.h"

struct departure {
	__u8 data[2 * FRAME_MAX_SIZE];
	size_t size;
	unsigned short device_type;	/* ARPHRD_* */
	struct timespec time;		/* if the socket has SO_TIMESTAMPNS */
};

static inline int capture_open(void)
{
	int capture = socket(AF_PACKET, SOCK_RAW, 0);

	if (capture < 0)
		err(1, "packet socket");
	set_socket_option(capture, SOL_SOCKET, SO_RCVBUFFORCE, INT_MAX / 4);
	return capture;
}

static inline void capture_watch(int capture, int ifindex, const char *device)
{
	const struct sockaddr_ll at = {
		.sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL), .sll_ifindex = ifindex,
	};

	if (!ifindex || bind(capture, (const struct sockaddr *)&at, sizeof(at)))
		err(1, "watch %s", device);
}

/* Returns NULL when none is waiting. A departure lasts until the next call. */
static inline const struct departure *capture_next(int capture)
{
	static struct departure departure;

	for (;;) {
		union {
			struct cmsghdr header;
			char room[CMSG_SPACE(sizeof(departure.time))];
		} control;
		struct iovec part = { departure.data, sizeof(departure.data) };
		struct sockaddr_ll from;
		struct msghdr message = {
			.msg_name = &from, .msg_namelen = sizeof(from),
			.msg_iov = &part, .msg_iovlen = 1,
			.msg_control = &control, .msg_controllen = sizeof(control),
		};
		ssize_t size = recvmsg(capture, &message, MSG_DONTWAIT);

		if (size < 0 && errno == EAGAIN)
			return NULL;
		if (size < 0 && errno != ENETDOWN)
			err(1, "receive");
		if (size < 0 || from.sll_pkttype != PACKET_OUTGOING)
			continue;
		departure.size = size;
		departure.device_type = from.sll_hatype;
		if (message.msg_controllen)
			memcpy(&departure.time, CMSG_DATA(&control.header), sizeof(departure.time));
		return &departure;
	}
}

static inline void capture_check_losses(int capture)
{
	struct tpacket_stats stats;
	socklen_t size = sizeof(stats);

	if (getsockopt(capture, SOL_PACKET, PACKET_STATISTICS, &stats, &size))
		err(1, "capture statistics");
	if (stats.tp_drops)
		errx(1, "the capture lost %u packets", stats.tp_drops);
}

#endif
