// SPDX-License-Identifier: GPL-2.0
/* burst: sends crafted packets into a device and reports which of them left it.
 *
 * It reads one command a line, and answers each with one line:
 *
 *   watch DEV    Forget all counts. Send into DEV, and count what DEV hands
 *                to its driver, that is, what has passed its qdiscs.
 *   tun NAME     Create a tun device, which lasts until burst exits.
 *   tap NAME     The same with Ethernet headers.
 *   send [rounds=N] [gap=MICROSECONDS] STREAM...
 *                In each round, send the packets of each stream in turn.
 *                Pauses between rounds are random, with gap as their mean.
 *   report [N]   Wait until N packets have left, or none has for 10 seconds,
 *                and print the counts.
 *
 * A stream is "NAME: [OPTION=VALUE]... HEADER [FIELD=VALUE]... HEADER...":
 *
 *   send rounds=10 flood: count=9 ip udp  web: size=1500 ip6 tcp sport=1..50
 *
 * selftests/lib/frame.c lists the headers and their fields. An Ethernet device
 * gets its header without asking, unless the stream starts with "eth". One field of
 * a stream may cycle through a range.
 *
 *   count=N      packets in each round (1)
 *   size=BYTES   of a frame on the wire (200)
 *   segments=N   send N frames of that size as one TCP GSO packet
 *   cut=BYTES    send only the start of the frame; it counts only as "foreign"
 *   padded=1     the packet ends with its headers, and the rest is the link's padding
 *   garble=N     overwrite N random bytes of the headers, from the second on
 *   priority=N   skb->priority
 *   mark=N       skb->mark
 *   via=DEV      send into DEV, from where the packet finds its own way
 *
 * A report is a list of KEY=NUMBER. It counts every segment as a packet.
 *
 *   sent, received, marked, bytes   in all, and as NAME.sent and so on
 *   reordered    packets that left twice, or after one that was sent later;
 *                NAME.reordered looks at one stream alone
 *   NAME.dsfield of the stream's last packet to leave
 *   bad_sums     frames that left with a wrong IPv4 header checksum
 *   first, last  serial numbers, from 1, of the first and last packet to leave
 *   skbs         what left, counting a GSO packet once
 *   foreign      frames that left and bear no label
 *
 * BURST_SEED in the environment picks other pauses and garbled bytes.
 */
#include <arpa/inet.h>
#include <fcntl.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>
#include <linux/if_tun.h>

#include "capture.h"

#define MAX_STREAMS	32
#define LABEL_MAGIC	0xc40cefa3
#define ECN_CE		3
#define PATIENCE_MS	10000
#define NSEC_PER_SEC	1000000000LL

/* The last bytes of every packet, and of every segment of a GSO packet. */
struct label {
	__u32 magic;
	__u32 serial;
	__u16 tally;
	__u16 payload_size;
};

struct tally {
	char name[32];
	unsigned long long sent, received, marked, bytes;
	__u32 newest, reordered, dsfield;
};

struct stream {
	struct tally *tally;
	__u32 count, size, segments, cut, padded, priority, mark;
	char device[IFNAMSIZ];
	int socket, ifindex;
	struct frame frame;
};

static struct {
	char device[IFNAMSIZ];
	struct tally tallies[MAX_STREAMS];
	unsigned int nr_tallies;
	struct tally all;
	__u32 first, last, skbs, foreign, bad_sums;
} watch;

static int capture;

static char *next_word(void)
{
	return strtok(NULL, " \t\n");
}

static void copy_name(char *to, size_t size, const char *name)
{
	if (!name || strlen(name) >= size)
		errx(1, "a name of up to %zu characters is needed", size - 1);
	memcpy(to, name, strlen(name) + 1);
}

/* Closing a packet socket waits for RCU, so the sockets are kept. */
static int stream_socket(unsigned int index)
{
	static int sockets[MAX_STREAMS];

	if (!sockets[index])
		sockets[index] = frame_socket();
	return sockets[index];
}

static struct ifreq ask_device(const char *name, unsigned long request)
{
	struct ifreq ifr = {};

	copy_name(ifr.ifr_name, sizeof(ifr.ifr_name), name);
	if (ioctl(capture, request, &ifr))
		err(1, "device \"%s\"", name);
	return ifr;
}

static bool is_ethernet(unsigned int type)
{
	return type == ARPHRD_ETHER || type == ARPHRD_LOOPBACK;
}

static struct tally *find_tally(const char *name)
{
	struct tally *tally;

	for (tally = watch.tallies; tally < watch.tallies + watch.nr_tallies; tally++)
		if (!strcmp(tally->name, name))
			return tally;
	if (watch.nr_tallies++ == MAX_STREAMS)
		errx(1, "more than %d stream names", MAX_STREAMS);
	copy_name(tally->name, sizeof(tally->name), name);
	return tally;
}

static bool read_label(struct label *label, const __u8 *data, size_t end)
{
	if (end < sizeof(*label))
		return false;
	memcpy(label, data + end - sizeof(*label), sizeof(*label));
	return label->magic == LABEL_MAGIC && label->tally < watch.nr_tallies &&
	       label->payload_size >= sizeof(*label) && label->payload_size <= end;
}

static void count_departure(struct tally *tally, const struct label *label, size_t header_size,
			    int dsfield)
{
	tally->received++;
	tally->marked += (dsfield & ECN_CE) == ECN_CE;
	tally->bytes += header_size + label->payload_size;
	tally->dsfield = dsfield;
	if (label->serial > tally->newest)
		tally->newest = label->serial;
	else
		tally->reordered++;
}

static void count_frame(const __u8 *data, size_t size, bool ethernet)
{
	int dsfield = frame_dsfield(data, size, ethernet);
	size_t header_size = size, end;
	struct label label;

	while (read_label(&label, data, header_size))
		header_size -= label.payload_size;
	if (header_size == size) {
		watch.foreign++;
		return;
	}

	watch.skbs++;
	watch.bad_sums += frame_has_bad_sum(data, size, ethernet);
	read_label(&label, data, size);
	for (end = header_size + label.payload_size; end <= size; end += label.payload_size) {
		read_label(&label, data, end);
		count_departure(&watch.all, &label, header_size, dsfield);
		count_departure(&watch.tallies[label.tally], &label, header_size, dsfield);
		watch.first = watch.first ?: label.serial;
		watch.last = label.serial;
	}
}

static void collect(void)
{
	const struct departure *frame;

	while ((frame = capture_next(capture)))
		count_frame(frame->data, frame->size, is_ethernet(frame->device_type));
}

static void do_watch(void)
{
	const char *device = next_word();

	capture_watch(capture, ask_device(device, SIOCGIFINDEX).ifr_ifindex, device);
	collect();
	memset(&watch, 0, sizeof(watch));
	copy_name(watch.device, sizeof(watch.device), device);
}

static void do_tun(short type)
{
	struct ifreq ifr = { .ifr_flags = type | IFF_NO_PI };
	int fd = open("/dev/net/tun", O_RDWR);

	copy_name(ifr.ifr_name, sizeof(ifr.ifr_name), next_word());
	if (fd < 0 || ioctl(fd, TUNSETIFF, &ifr))
		err(1, "create %s", ifr.ifr_name);
}

static void set_stream_option(struct stream *stream, const char *name, const char *value)
{
	if (!strcmp(name, "count"))
		stream->count = parse_number(value, UINT32_MAX);
	else if (!strcmp(name, "size"))
		stream->size = parse_number(value, UINT16_MAX);
	else if (!strcmp(name, "segments"))
		stream->segments = parse_number(value, UINT16_MAX);
	else if (!strcmp(name, "cut"))
		stream->cut = parse_number(value, UINT16_MAX);
	else if (!strcmp(name, "padded"))
		stream->padded = parse_number(value, 1);
	else if (!strcmp(name, "garble"))
		stream->frame.garble = parse_number(value, UINT8_MAX);
	else if (!strcmp(name, "priority"))
		stream->priority = parse_number(value, UINT32_MAX);
	else if (!strcmp(name, "mark"))
		stream->mark = parse_number(value, UINT32_MAX);
	else if (!strcmp(name, "via"))
		copy_name(stream->device, sizeof(stream->device), value);
	else
		errx(1, "unknown stream option \"%s\"", name);
}

/* Cuts NAME=VALUE in two, and returns VALUE. */
static char *split_value(char *word)
{
	char *equals = strchr(word, '=');

	if (!equals)
		return NULL;
	*equals = '\0';
	return equals + 1;
}

static bool starts_stream(const char *word)
{
	return !strchr(word, '=') && word[strlen(word) - 1] == ':';
}

static size_t payload_size(const struct stream *stream)
{
	return stream->size - stream->frame.header_size;
}

static size_t packet_size(const struct stream *stream)
{
	return stream->frame.header_size + stream->segments * payload_size(stream);
}

/* Returns the word that starts the next stream. */
static char *parse_stream(struct stream *stream, char *name)
{
	char *word, *value;

	name[strlen(name) - 1] = '\0';
	stream->tally = find_tally(name);
	stream->count = 1;
	stream->size = 200;
	stream->segments = 1;
	copy_name(stream->device, sizeof(stream->device), watch.device);

	for (word = next_word(); word && strchr(word, '='); word = next_word())
		set_stream_option(stream, word, split_value(word));
	if (!word || starts_stream(word))
		errx(1, "stream %s has no header", name);

	if (strcmp(word, "eth") &&
	    is_ethernet(ask_device(stream->device, SIOCGIFHWADDR).ifr_hwaddr.sa_family))
		frame_add_layer(&stream->frame, "eth");
	for (; word && !starts_stream(word); word = next_word()) {
		value = split_value(word);
		if (value)
			frame_set_field(&stream->frame, word, value);
		else
			frame_add_layer(&stream->frame, word);
	}

	if (stream->size < stream->frame.header_size + sizeof(struct label))
		errx(1, "stream %s needs a size of at least %zu", name,
		     stream->frame.header_size + sizeof(struct label));
	if (!stream->segments || packet_size(stream) > UINT16_MAX)
		errx(1, "stream %s needs at least one segment, and under 64 KiB in all", name);
	if (stream->cut > packet_size(stream))
		errx(1, "stream %s is cut past its end", name);
	if (stream->padded)
		stream->frame.padding = payload_size(stream);
	return word;
}

static void open_stream(struct stream *stream, unsigned int index)
{
	stream->socket = stream_socket(index);
	set_socket_option(stream->socket, SOL_SOCKET, SO_PRIORITY, stream->priority);
	set_socket_option(stream->socket, SOL_SOCKET, SO_MARK, stream->mark);
	stream->ifindex = ask_device(stream->device, SIOCGIFINDEX).ifr_ifindex;
}

static void write_labels(struct stream *stream)
{
	struct label label = {
		.magic = LABEL_MAGIC,
		.tally = stream->tally - watch.tallies,
		.payload_size = payload_size(stream),
	};

	for (size_t end = stream->size; end <= packet_size(stream); end += label.payload_size) {
		label.serial = ++watch.all.sent;
		stream->tally->sent++;
		memcpy(stream->frame.data + end - sizeof(label), &label, sizeof(label));
	}
}

static void send_packet(struct stream *stream)
{
	if (!stream->cut)
		write_labels(stream);
	if (frame_send(&stream->frame, stream->socket, stream->ifindex, payload_size(stream),
		       stream->segments, stream->cut))
		err(1, "send %s", stream->tally->name);
}

/* Even pauses would lock phase with a shaper. */
static void pause_after(struct timespec *last, __u32 mean_us)
{
	long long ns = last->tv_nsec + (long long)((0.5 + drand48()) * 1000 * mean_us);

	last->tv_sec += ns / NSEC_PER_SEC;
	last->tv_nsec = ns % NSEC_PER_SEC;
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, last, NULL);
}

static void do_send(void)
{
	static struct stream streams[MAX_STREAMS];
	unsigned int nr_streams = 0;
	__u32 rounds = 1, gap = 0;
	struct timespec last;
	char *word, *value;

	for (word = next_word(); word && !starts_stream(word); word = next_word()) {
		value = split_value(word);
		if (value && !strcmp(word, "rounds"))
			rounds = parse_number(value, UINT32_MAX);
		else if (value && !strcmp(word, "gap"))
			gap = parse_number(value, UINT32_MAX);
		else
			errx(1, "expected rounds=N, gap=N or NAME: instead of \"%s\"", word);
	}
	if (!word)
		errx(1, "send needs a stream");
	for (; word; nr_streams++) {
		if (nr_streams == MAX_STREAMS)
			errx(1, "more than %d streams", MAX_STREAMS);
		memset(&streams[nr_streams], 0, sizeof(*streams));
		word = parse_stream(&streams[nr_streams], word);
		open_stream(&streams[nr_streams], nr_streams);
	}

	clock_gettime(CLOCK_MONOTONIC, &last);
	for (__u32 round = 1; round <= rounds; round++) {
		for (unsigned int i = 0; i < nr_streams; i++)
			for (__u32 n = 0; n < streams[i].count; n++)
				send_packet(&streams[i]);
		if (round % 64 == 0)
			collect();
		if (gap)
			pause_after(&last, gap);
	}
}

static void print_tally(const struct tally *tally, const char *dot)
{
	printf(" %s%ssent=%llu", tally->name, dot, tally->sent);
	printf(" %s%sreceived=%llu", tally->name, dot, tally->received);
	printf(" %s%smarked=%llu", tally->name, dot, tally->marked);
	printf(" %s%sbytes=%llu", tally->name, dot, tally->bytes);
	printf(" %s%sreordered=%u", tally->name, dot, tally->reordered);
	printf(" %s%sdsfield=%u", tally->name, dot, tally->dsfield);
}

static void do_report(void)
{
	struct pollfd readable = { .fd = capture, .events = POLLIN };
	const char *word = next_word();
	__u32 wanted = word ? parse_number(word, UINT32_MAX) : 0;

	do
		collect();
	while (watch.all.received < wanted && poll(&readable, 1, PATIENCE_MS) > 0);
	capture_check_losses(capture);

	print_tally(&watch.all, "");
	printf(" first=%u last=%u skbs=%u foreign=%u bad_sums=%u",
	       watch.first, watch.last, watch.skbs, watch.foreign, watch.bad_sums);
	for (unsigned int i = 0; i < watch.nr_tallies; i++)
		print_tally(&watch.tallies[i], ".");
}

int main(int argc, char **argv)
{
	const char *seed = getenv("BURST_SEED");
	size_t line_size = 0;
	char *line = NULL;

	if (argc > 1)
		errx(1, "\"%s\": commands come on standard input; see burst.c", argv[1]);
	if (seed)
		srand48(parse_number(seed, LONG_MAX));
	capture = capture_open();

	while (getline(&line, &line_size, stdin) > 0) {
		const char *command = strtok(line, " \t\n");

		if (!command)
			continue;
		if (!strcmp(command, "watch"))
			do_watch();
		else if (!strcmp(command, "tun"))
			do_tun(IFF_TUN);
		else if (!strcmp(command, "tap"))
			do_tun(IFF_TAP);
		else if (!strcmp(command, "send"))
			do_send();
		else if (!strcmp(command, "report"))
			do_report();
		else
			errx(1, "unknown command \"%s\"", command);
		puts(" ok");
		fflush(stdout);
	}
	free(line);
	return 0;
}
