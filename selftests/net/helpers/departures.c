// SPDX-License-Identifier: GPL-2.0
/* departures: when, and in what order for each flow, burst's frames left.
 *
 * Each line of input names the device to watch from then on, and is answered
 * with what was seen since the line before:
 *
 *   frames     handed to the driver; a GSO packet is one
 *   span       ns from the first of them to the last
 *   reordered  frames that left after a later one with the same source port;
 *              for plain IPv4 over Ethernet only
 */
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <limits.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>

#define SOURCE_PORT_AT		(ETH_HLEN + 20)
#define SERIAL_FROM_END		8	/* see struct label in burst.c */

static struct {
	unsigned int frames, reordered;
	long long first, last;
	__u32 newest[1 << 16];
} seen;

static void count(const __u8 *data, size_t size, const struct timespec *when)
{
	__u32 serial;
	__u16 port;

	seen.last = when->tv_sec * 1000000000LL + when->tv_nsec;
	if (!seen.frames++)
		seen.first = seen.last;
	if (size < SOURCE_PORT_AT + SERIAL_FROM_END)
		return;

	memcpy(&port, data + SOURCE_PORT_AT, sizeof(port));
	memcpy(&serial, data + size - SERIAL_FROM_END, sizeof(serial));
	if (serial > seen.newest[port])
		seen.newest[port] = serial;
	else
		seen.reordered++;
}

static void collect(int capture)
{
	static __u8 data[1 << 17];
	struct tpacket_stats stats;
	socklen_t stats_size = sizeof(stats);

	for (;;) {
		union {
			struct cmsghdr header;
			char room[CMSG_SPACE(sizeof(struct timespec))];
		} control;
		struct iovec part = { data, sizeof(data) };
		struct sockaddr_ll from;
		struct msghdr message = {
			.msg_name = &from, .msg_namelen = sizeof(from),
			.msg_iov = &part, .msg_iovlen = 1,
			.msg_control = &control, .msg_controllen = sizeof(control),
		};
		ssize_t size = recvmsg(capture, &message, MSG_DONTWAIT);

		if (size < 0 && errno == EAGAIN)
			break;
		if (size < 0 && errno != ENETDOWN)
			err(1, "receive");
		if (size >= 0 && from.sll_pkttype == PACKET_OUTGOING)
			count(data, size, (struct timespec *)CMSG_DATA(&control.header));
	}

	if (getsockopt(capture, SOL_PACKET, PACKET_STATISTICS, &stats, &stats_size))
		err(1, "capture statistics");
	if (stats.tp_drops)
		errx(1, "the capture lost %u packets", stats.tp_drops);
}

int main(void)
{
	struct sockaddr_ll at = { .sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL) };
	int capture = socket(AF_PACKET, SOCK_RAW, 0), room = INT_MAX / 4, on = 1;
	char device[64];

	if (capture < 0 ||
	    setsockopt(capture, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)) ||
	    setsockopt(capture, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof(on)))
		err(1, "packet socket");

	while (scanf("%63s", device) == 1) {
		collect(capture);
		at.sll_ifindex = if_nametoindex(device);
		if (!at.sll_ifindex || bind(capture, (struct sockaddr *)&at, sizeof(at)))
			err(1, "watch %s", device);

		printf("frames=%u span=%lld reordered=%u\n", seen.frames,
		       seen.last - seen.first, seen.reordered);
		fflush(stdout);
		memset(&seen, 0, sizeof(seen));
	}
	return 0;
}
