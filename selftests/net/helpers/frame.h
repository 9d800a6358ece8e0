/* SPDX-License-Identifier: GPL-2.0 */
/* Builds a frame from words such as "vlan id=5 ip6 dscp=46 udp sport=7". */
#ifndef FRAME_H
#define FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <linux/types.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))

#define FRAME_MAX_SIZE		(65535 + 64)
#define FRAME_MAX_LAYERS	16

struct protocol;
struct field;

struct layer {
	const struct protocol *protocol;
	size_t offset;
};

struct frame {
	struct layer layers[FRAME_MAX_LAYERS];
	unsigned int depth;
	size_t header_size;
	/* the one field, if any, that was given as FIRST..LAST */
	struct {
		const struct field *field;
		size_t offset;
		__u32 first, last, next;
	} range;
	__u8 data[FRAME_MAX_SIZE];
};

__u32 parse_number(const char *text, __u32 max);

void frame_add_layer(struct frame *frame, const char *name);
void frame_set_field(struct frame *frame, const char *name, char *value);
void frame_finish(struct frame *frame, size_t size);
size_t frame_offload_tcp(struct frame *frame, size_t size, bool *ipv6);
__u16 frame_ethertype(const struct frame *frame);
bool frame_has_ce(const __u8 *data, size_t size, bool ethernet);

#endif
