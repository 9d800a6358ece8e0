/* SPDX-License-Identifier: GPL-2.0 */
/* Builds a frame from words such as "vlan id=5 ip6 dscp=46 udp sport=7", and
 * sends it. A sender in a hurry builds its frame once, looks up the fields that
 * vary with frame_locate(), and then uses only the inline functions.
 */
#ifndef _SELFTESTS_FRAME_H
#define _SELFTESTS_FRAME_H

#include <arpa/inet.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <linux/types.h>

#define FRAME_MAX_SIZE		(65535 + 64)
#define FRAME_MAX_LAYERS	16
#define IPV4_CHECK_AT		10

struct protocol;

struct layer {
	const struct protocol *protocol;
	size_t offset;
};

/* A field of up to 32 bits lies within the four bytes that start at @offset. */
struct location {
	unsigned int offset, shift;
	__u32 others;		/* the rest of those bits, in network order */
};

struct frame {
	struct layer layers[FRAME_MAX_LAYERS];
	unsigned int depth;
	size_t header_size;
	/* each 16-bit length in the headers, and where it starts to count */
	struct frame_length {
		unsigned int offset, start;
	} lengths[FRAME_MAX_LAYERS];
	unsigned int length_count;
	unsigned int padding;	/* bytes at the end that no length counts */
	unsigned int garble;	/* bytes after the first header that lrand48() overwrites */
	/* the one field, if any, that was given as FIRST..LAST */
	struct {
		bool given;
		struct location field;
		__u32 first, last, next;
	} range;
	__u8 data[FRAME_MAX_SIZE];
};

void frame_add_layer(struct frame *frame, const char *name);
void frame_set_field(struct frame *frame, const char *name, char *value);
struct location frame_locate(const struct frame *frame, unsigned int layer, const char *name);
void frame_put(struct frame *frame, unsigned int layer, const char *name, __u32 value);
__u32 frame_get(const struct frame *frame, const __u8 *data, unsigned int layer, const char *name);
int frame_socket(void);
int frame_send(struct frame *frame, int fd, int ifindex, size_t payload, size_t segments,
	       size_t cut);
int frame_dsfield(const __u8 *data, size_t size, bool ethernet);
bool frame_has_bad_sum(const __u8 *data, size_t size, bool ethernet);

/* The value must fit the field. */
static inline void frame_write(struct frame *frame, struct location field, __u32 value)
{
	__u32 word;

	memcpy(&word, frame->data + field.offset, sizeof(word));
	word = (word & field.others) | htonl(value << field.shift);
	memcpy(frame->data + field.offset, &word, sizeof(word));
}

/* These three are cheaper, for a field of just so many bytes. */
static inline void frame_write_bytes(struct frame *frame, struct location field,
				     const void *bytes, size_t size)
{
	memcpy(frame->data + field.offset, bytes, size);
}

static inline void frame_write16(struct frame *frame, struct location field, __u16 value)
{
	frame_write_bytes(frame, field, &(__u16){ htons(value) }, sizeof(value));
}

static inline void frame_write32(struct frame *frame, struct location field, __u32 value)
{
	frame_write_bytes(frame, field, &(__u32){ htonl(value) }, sizeof(value));
}

/* Sets the lengths in all headers, for a frame of @size bytes. */
static inline void frame_set_lengths(struct frame *frame, size_t size)
{
	const struct frame_length *length = frame->lengths, *end = length + frame->length_count;

	for (; length < end; length++)
		frame_write16(frame, (struct location){ .offset = length->offset },
			      size - length->start);
}

/* Gives the IPv4 header at @offset, of @size bytes, its checksum. */
static inline void frame_sum_ipv4(struct frame *frame, size_t offset, size_t size)
{
	__u8 *header = frame->data + offset;
	__u64 sum = 0;
	__u16 check;
	__u32 word;

	memset(header + IPV4_CHECK_AT, 0, sizeof(check));
#pragma GCC unroll 5
	for (size_t at = 0; at < size; at += sizeof(word)) {
		memcpy(&word, header + at, sizeof(word));
		sum += word;
	}
	/* Unless it is 0, a ones' complement sum is from 1 to 0xffff. */
	check = ~(1 + (sum - 1) % 0xffff);
	memcpy(header + IPV4_CHECK_AT, &check, sizeof(check));
}

#endif
