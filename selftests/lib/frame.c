// SPDX-License-Identifier: GPL-2.0
/* Each protocol is a row of one table: a header with default values, and
 * the bit fields that a test may set by name.
 */
#include <arpa/inet.h>
#include <stdint.h>
#include <string.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/virtio_net.h>

#include "frame.h"
#include "util.h"

#define PPP_IP		0x21
#define PPP_IPV6	0x57
#define IPPROTO_TEST	253	/* RFC 3692 */
#define TCP_CHECK_AT	16

struct field {
	const char *name;
	unsigned int bit, width;
};

/* How a header names the one after it. */
enum numbering { BY_NOTHING, BY_ETHERTYPE, BY_IPPROTO, BY_PPP };

struct protocol {
	const char *name;
	size_t size;
	__u8 header[40];
	__u16 ethertype;
	__u8 ipproto;
	enum numbering numbering;
	size_t next_at;
	/* a 16-bit length, which leaves out the first length_skips bytes */
	size_t length_at, length_skips;
	struct field fields[10];
};

#define VLAN(_name, _ethertype)							\
	{ .name = _name, .size = 4, .header = { 0, 1 }, .ethertype = _ethertype,	\
	  .numbering = BY_ETHERTYPE, .next_at = 2,				\
	  .fields = { { "pcp", 0, 3 }, { "id", 4, 12 } } }

/* Options are zeros, which is "end of list". */
#define IPV4(_name, _size, version_ihl)						\
	{ .name = _name, .size = _size,						\
	  .header = { version_ihl, [8] = 64, [12] = 192, 0, 2, 1, 192, 0, 2, 2 },	\
	  .ethertype = ETH_P_IP, .ipproto = IPPROTO_IPIP,			\
	  .numbering = BY_IPPROTO, .next_at = 9, .length_at = 2,		\
	  .fields = { { "ihl", 4, 4 }, { "dscp", 8, 6 }, { "ecn", 14, 2 },	\
		      { "id", 32, 16 }, { "df", 49, 1 }, { "more", 50, 1 },	\
		      { "offset", 51, 13 }, { "src", 96, 32 }, { "dst", 128, 32 } } }

#define EXTENSION(_name, _ipproto, ...)						\
	{ .name = _name, .size = 8, .ipproto = _ipproto, .numbering = BY_IPPROTO,	\
	  .fields = { __VA_ARGS__ } }

static const struct protocol protocols[] = {
	{ .name = "eth", .size = ETH_HLEN,
	  .header = { 2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1 }, .ethertype = ETH_P_TEB,
	  .numbering = BY_ETHERTYPE, .next_at = 12,
	  .fields = { { "dst", 0, 48 }, { "src", 48, 48 }, { "type", 96, 16 } } },
	VLAN("vlan", ETH_P_8021Q),
	VLAN("svlan", ETH_P_8021AD),
	{ .name = "pppoe", .size = 8, .header = { 0x11, 0, 0, 1 },
	  .ethertype = ETH_P_PPP_SES, .numbering = BY_PPP, .next_at = 6,
	  .length_at = 4, .length_skips = 6, .fields = { { "session", 16, 16 } } },
	{ .name = "mpls", .size = 4, .header = { 0, 1, 1, 64 },
	  .ethertype = ETH_P_MPLS_UC,
	  .fields = { { "label", 0, 20 }, { "tc", 20, 3 }, { "bottom", 23, 1 },
		      { "ttl", 24, 8 } } },
	{ .name = "arp", .size = 28, .header = { 0, 1, 8, 0, ETH_ALEN, 4, 0, 1 },
	  .ethertype = ETH_P_ARP },
	{ .name = "unknown", .ethertype = ETH_P_802_EX1, .ipproto = IPPROTO_TEST },
	IPV4("ip", 20, 0x45),
	IPV4("ipopts", 28, 0x47),
	{ .name = "ip6", .size = 40,
	  .header = { 0x60, [7] = 64, 0x20, 0x01, 0x0d, 0xb8, [23] = 1,
		      0x20, 0x01, 0x0d, 0xb8, [39] = 2 },
	  .ethertype = ETH_P_IPV6, .ipproto = IPPROTO_IPV6,
	  .numbering = BY_IPPROTO, .next_at = 6, .length_at = 4, .length_skips = 40,
	  .fields = { { "dscp", 4, 6 }, { "ecn", 10, 2 }, { "label", 12, 20 },
		      { "src", 64, 128 }, { "dst", 192, 128 } } },
	EXTENSION("hopopts", IPPROTO_HOPOPTS, { "length", 8, 8 }),
	EXTENSION("dstopts", IPPROTO_DSTOPTS, { "length", 8, 8 }),
	EXTENSION("routing", IPPROTO_ROUTING, { "length", 8, 8 }),
	EXTENSION("fragment", IPPROTO_FRAGMENT,
		  { "offset", 16, 13 }, { "more", 31, 1 }, { "id", 32, 32 }),
	{ .name = "gre", .size = 8, .header = { 0x20 }, .ipproto = IPPROTO_GRE,
	  .numbering = BY_ETHERTYPE, .next_at = 2, .fields = { { "key", 32, 32 } } },
	{ .name = "greseq", .size = 8, .header = { 0x10 }, .ipproto = IPPROTO_GRE,
	  .numbering = BY_ETHERTYPE, .next_at = 2 },
	{ .name = "esp", .size = 8, .ipproto = IPPROTO_ESP,
	  .fields = { { "spi", 0, 32 }, { "seq", 32, 32 } } },
	{ .name = "ah", .size = 12, .header = { 0, 1 }, .ipproto = IPPROTO_AH,
	  .numbering = BY_IPPROTO, .fields = { { "spi", 32, 32 }, { "seq", 64, 32 } } },
	{ .name = "vxlan", .size = 8, .header = { 0x08 }, .fields = { { "vni", 32, 24 } } },
	{ .name = "icmp", .size = 8, .header = { 8 }, .ipproto = IPPROTO_ICMP,
	  .fields = { { "type", 0, 8 }, { "id", 32, 16 }, { "seq", 48, 16 } } },
	{ .name = "icmp6", .size = 8, .header = { 128 }, .ipproto = IPPROTO_ICMPV6,
	  .fields = { { "type", 0, 8 }, { "id", 32, 16 }, { "seq", 48, 16 } } },
	{ .name = "udp", .size = 8, .header = { 1000 >> 8, 1000 & 255, 0, 9 },
	  .ipproto = IPPROTO_UDP, .length_at = 4,
	  .fields = { { "sport", 0, 16 }, { "dport", 16, 16 }, { "length", 32, 16 } } },
	{ .name = "udplite", .size = 8, .header = { 1000 >> 8, 1000 & 255, 0, 9 },
	  .ipproto = IPPROTO_UDPLITE, .fields = { { "sport", 0, 16 }, { "dport", 16, 16 } } },
	{ .name = "dccp", .size = 12, .header = { 1000 >> 8, 1000 & 255, 0, 9, 3, [8] = 4 },
	  .ipproto = IPPROTO_DCCP, .fields = { { "sport", 0, 16 }, { "dport", 16, 16 } } },
	{ .name = "tcp", .size = 20,
	  .header = { 1000 >> 8, 1000 & 255, 0, 9, [12] = 0x50, 0x10, 0xff, 0xff },
	  .ipproto = IPPROTO_TCP,
	  .fields = { { "sport", 0, 16 }, { "dport", 16, 16 }, { "seq", 32, 32 },
		      { "ack", 64, 32 }, { "doff", 96, 4 }, { "ae", 103, 1 },
		      { "flags", 104, 8 }, { "window", 112, 16 } } },
	/* TCP options, each after two NOPs. They need a doff to match. */
	{ .name = "timestamps", .size = 12, .header = { 1, 1, 8, 10 },
	  .fields = { { "value", 32, 32 }, { "echo", 64, 32 } } },
	{ .name = "sack", .size = 12, .header = { 1, 1, 5, 10 },
	  .fields = { { "length", 24, 8 }, { "start", 32, 32 }, { "end", 64, 32 } } },
	{ .name = "block", .size = 8, .fields = { { "start", 0, 32 }, { "end", 32, 32 } } },
	{ .name = "option", .size = 4, .header = { 1, 1, 253, 2 },
	  .fields = { { "kind", 16, 8 }, { "length", 24, 8 } } },
};

static __u16 get16(const __u8 *at)
{
	return at[0] << 8 | at[1];
}

static void put16(__u8 *at, __u16 value)
{
	at[0] = value >> 8;
	at[1] = value;
}

static __u16 ones_complement_sum(const __u8 *data, size_t size, __u32 sum)
{
	for (size_t at = 0; at < size; at += 2)
		sum += get16(data + at);
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return sum;
}

static bool is_ip(const struct protocol *protocol)
{
	return protocol->ethertype == ETH_P_IP || protocol->ethertype == ETH_P_IPV6;
}

static void announce(struct frame *frame, const struct layer *outer, const struct protocol *inner)
{
	__u8 *next = frame->data + outer->offset + outer->protocol->next_at;

	switch (outer->protocol->numbering) {
	case BY_ETHERTYPE:
		put16(next, inner->ethertype);
		break;
	case BY_IPPROTO:
		*next = inner->ipproto;
		break;
	case BY_PPP:
		put16(next, inner->ethertype == ETH_P_IPV6 ? PPP_IPV6 : PPP_IP);
		break;
	case BY_NOTHING:
		break;
	}
}

void frame_add_layer(struct frame *frame, const char *name)
{
	const struct protocol *protocol = protocols;

	while (strcmp(protocol->name, name))
		if (++protocol == protocols + ARRAY_SIZE(protocols))
			errx(1, "unknown protocol \"%s\"", name);
	if (frame->depth == FRAME_MAX_LAYERS)
		errx(1, "more than %d headers", FRAME_MAX_LAYERS);
	if (frame->depth)
		announce(frame, &frame->layers[frame->depth - 1], protocol);

	if (protocol->length_at)
		frame->lengths[frame->length_count++] = (struct frame_length){
			.offset = frame->header_size + protocol->length_at,
			.start = frame->header_size + protocol->length_skips,
		};
	frame->layers[frame->depth++] = (struct layer){ protocol, frame->header_size };
	memcpy(frame->data + frame->header_size, protocol->header, protocol->size);
	frame->header_size += protocol->size;
}

static const struct field *find_field(const struct protocol *protocol, const char *name)
{
	for (const struct field *field = protocol->fields; field->name; field++)
		if (!strcmp(field->name, name))
			return field;
	errx(1, "%s has no field \"%s\"", protocol->name, name);
}

/* Layers count from 0, the outermost. Of a longer field, this is the first 32 bits. */
struct location frame_locate(const struct frame *frame, unsigned int layer, const char *name)
{
	const struct field *field = find_field(frame->layers[layer].protocol, name);
	unsigned int width = field->width < 32 ? field->width : 32;
	unsigned int shift = 32 - width - field->bit % 8;

	return (struct location){
		.offset = frame->layers[layer].offset + field->bit / 8,
		.shift = shift,
		.others = ~htonl(UINT32_MAX >> (32 - width) << shift),
	};
}

void frame_put(struct frame *frame, unsigned int layer, const char *name, __u32 value)
{
	frame_write(frame, frame_locate(frame, layer, name), value);
}

/* Reads a field from data that has the frame's layout. */
__u32 frame_get(const struct frame *frame, const __u8 *data, unsigned int layer, const char *name)
{
	struct location field = frame_locate(frame, layer, name);
	__u32 word;

	memcpy(&word, data + field.offset, sizeof(word));
	return ntohl(word & ~field.others) >> field.shift;
}

/* Sets a field of the header that was added last. */
void frame_set_field(struct frame *frame, const char *name, char *value)
{
	const struct protocol *protocol;
	struct location field;
	unsigned int width;
	char *dots;
	__u32 max;

	if (!frame->depth)
		errx(1, "\"%s\" comes before any header", name);
	protocol = frame->layers[frame->depth - 1].protocol;
	width = find_field(protocol, name)->width;
	field = frame_locate(frame, frame->depth - 1, name);
	dots = strstr(value, "..");

	if (is_ip(protocol) && !dots && (!strcmp(name, "src") || !strcmp(name, "dst"))) {
		int family = width == 32 ? AF_INET : AF_INET6;

		if (inet_pton(family, value, frame->data + field.offset) != 1)
			errx(1, "\"%s\" is not an address for %s", value, protocol->name);
		return;
	}

	/* A number goes into the end of a longer field. */
	for (; width > 32; width -= 8)
		frame->data[field.offset++] = 0;
	max = UINT32_MAX >> (32 - width);
	if (!dots) {
		frame_write(frame, field, parse_number(value, max));
		return;
	}

	if (frame->range.given)
		errx(1, "only one field may be a range");
	*dots = '\0';
	frame->range.given = true;
	frame->range.field = field;
	frame->range.first = parse_number(value, max);
	frame->range.last = parse_number(dots + 2, max);
	frame->range.next = frame->range.first;
	if (frame->range.first > frame->range.last)
		errx(1, "the range of %s runs backwards", name);
}

/* Readies the next frame: steps the range, sets lengths and IPv4 checksums. */
static void finish(struct frame *frame, size_t size)
{
	if (frame->range.given) {
		frame_write(frame, frame->range.field, frame->range.next);
		if (frame->range.next++ == frame->range.last)
			frame->range.next = frame->range.first;
	}

	frame_set_lengths(frame, size - frame->padding);
	for (const struct layer *at = frame->layers; at < frame->layers + frame->depth; at++)
		if (at->protocol->ethertype == ETH_P_IP)
			frame_sum_ipv4(frame, at->offset, at->protocol->size);
}

/* Leaves the TCP checksum for the kernel to complete, as segmentation needs. */
static struct virtio_net_hdr offload_tcp(struct frame *frame, size_t size, size_t payload)
{
	const struct layer *tcp, *ip;
	bool ipv6;
	__u16 sum;

	if (frame->depth < 2)
		errx(1, "segments needs tcp right after ip or ip6");
	tcp = &frame->layers[frame->depth - 1];
	ip = tcp - 1;
	ipv6 = ip->protocol->ethertype == ETH_P_IPV6;
	if (tcp->protocol->ipproto != IPPROTO_TCP || !is_ip(ip->protocol))
		errx(1, "segments needs tcp right after ip or ip6");

	sum = ones_complement_sum(frame->data + ip->offset + (ipv6 ? 8 : 12), ipv6 ? 32 : 8,
				  IPPROTO_TCP + size - tcp->offset);
	put16(frame->data + tcp->offset + TCP_CHECK_AT, sum);
	return (struct virtio_net_hdr) {
		.flags = VIRTIO_NET_HDR_F_NEEDS_CSUM,
		.gso_type = ipv6 ? VIRTIO_NET_HDR_GSO_TCPV6 : VIRTIO_NET_HDR_GSO_TCPV4,
		.hdr_len = frame->header_size,
		.gso_size = payload,
		.csum_start = tcp->offset,
		.csum_offset = TCP_CHECK_AT,
	};
}

/* Without room for all, a long queue would push back on the sender. */
int frame_socket(void)
{
	int fd = socket(AF_PACKET, SOCK_RAW, 0);

	if (fd < 0)
		err(1, "packet socket");
	set_socket_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, INT_MAX / 4);
	set_socket_option(fd, SOL_PACKET, PACKET_VNET_HDR, 1);
	return fd;
}

/* Half of the new bytes are types and lengths that parsers branch on. */
static __u8 *garbled_copy(const struct frame *frame, size_t size)
{
	static const __u8 telling[] = {
		0, 1, 4, 6, 8, 17, 41, 43, 44, 47, 51, 58, 60,
		0x40, 0x4f, 0x60, 0x81, 0x86, 0x88, 0xff,
	};
	size_t start = frame->depth > 1 ? frame->layers[1].offset : 0;
	static __u8 copy[FRAME_MAX_SIZE];

	memcpy(copy, frame->data, size);
	for (unsigned int i = 0; i < frame->garble; i++)
		copy[start + lrand48() % (frame->header_size - start)] =
			lrand48() % 2 ? lrand48() : telling[lrand48() % ARRAY_SIZE(telling)];
	return copy;
}

/* Several segments, of @payload bytes each, go as one GSO packet. If @cut is
 * not 0, only so many bytes are sent. Returns 0 if a qdisc took or dropped the
 * packet, and else -1 with errno set.
 */
int frame_send(struct frame *frame, int fd, int ifindex, size_t payload, size_t segments,
	       size_t cut)
{
	size_t size = frame->header_size + segments * payload;
	__u16 first = frame->layers[0].protocol->ethertype;
	struct sockaddr_ll to = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(first == ETH_P_TEB ? get16(frame->data + 12) : first),
		.sll_ifindex = ifindex,
	};
	struct virtio_net_hdr offload = {};
	struct iovec parts[] = { { &offload, sizeof(offload) }, { frame->data, cut ?: size } };
	const struct msghdr message = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = parts,
		.msg_iovlen = ARRAY_SIZE(parts),
	};

	finish(frame, size);
	if (segments > 1)
		offload = offload_tcp(frame, size, payload);
	if (frame->garble)
		parts[1].iov_base = garbled_copy(frame, size);
	return sendmsg(fd, &message, MSG_DONTWAIT) < 0 && errno != ENOBUFS ? -1 : 0;
}

/* The outermost IP header, if its first 20 bytes are there. */
static const __u8 *find_ip(const __u8 *data, size_t size, bool ethernet)
{
	size_t at = 0;

	if (ethernet) {
		__u16 type;

		for (at = 12; at + 2 <= size; at += 4) {
			type = get16(data + at);
			if (type != ETH_P_8021Q && type != ETH_P_8021AD)
				break;
		}
		if (at + 2 > size)
			return NULL;
		if (type == ETH_P_PPP_SES)
			at += 8;
		else if (type != ETH_P_IP && type != ETH_P_IPV6)
			return NULL;
		at += 2;
	}
	return at + 20 <= size ? data + at : NULL;
}

/* Of the outermost IP header, or 0. */
int frame_dsfield(const __u8 *data, size_t size, bool ethernet)
{
	const __u8 *ip = find_ip(data, size, ethernet);

	if (!ip)
		return 0;
	return *ip >> 4 == 6 ? get16(ip) >> 4 & 0xff : ip[1];
}

/* Whether the outermost IP header is IPv4's, and fails its checksum. */
bool frame_has_bad_sum(const __u8 *data, size_t size, bool ethernet)
{
	const __u8 *ip = find_ip(data, size, ethernet);

	return ip && *ip >> 4 == 4 && ip + (*ip & 15) * 4 <= data + size &&
	       ones_complement_sum(ip, (*ip & 15) * 4, 0) != 0xffff;
}
