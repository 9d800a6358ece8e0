/* SPDX-License-Identifier: GPL-2.0 */
/* Builds a frame from words such as "vlan id=5 ip6 dscp=46 udp sport=7", and
 * sends it.
 */
#ifndef _SELFTESTS_FRAME_H
#define _SELFTESTS_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <linux/types.h>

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
	unsigned int garble;	/* bytes after the first header that lrand48() overwrites */
	/* the one field, if any, that was given as FIRST..LAST */
	struct {
		const struct field *field;
		size_t offset;
		__u32 first, last, next;
	} range;
	__u8 data[FRAME_MAX_SIZE];
};

void frame_add_layer(struct frame *frame, const char *name);
void frame_set_field(struct frame *frame, const char *name, char *value);
void frame_put(struct frame *frame, unsigned int layer, const char *name, __u32 value);
__u32 frame_get(const struct frame *frame, const __u8 *data, unsigned int layer, const char *name);
int frame_socket(void);
int frame_send(struct frame *frame, int fd, int ifindex, size_t payload, size_t segments,
	       size_t cut);
bool frame_has_ce(const __u8 *data, size_t size, bool ethernet);

#endif
