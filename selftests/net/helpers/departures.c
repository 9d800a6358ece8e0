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
#include <net/if.h>
#include <stdio.h>

#include "capture.h"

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

int main(void)
{
	int capture = capture_open();
	const struct departure *frame;
	char device[64];

	set_socket_option(capture, SOL_SOCKET, SO_TIMESTAMPNS, 1);
	while (scanf("%63s", device) == 1) {
		while ((frame = capture_next(capture)))
			count(frame->data, frame->size, &frame->time);
		capture_check_losses(capture);
		capture_watch(capture, if_nametoindex(device), device);

		printf("frames=%u span=%lld reordered=%u\n", seen.frames,
		       seen.last - seen.first, seen.reordered);
		fflush(stdout);
		memset(&seen, 0, sizeof(seen));
	}
	return 0;
}
