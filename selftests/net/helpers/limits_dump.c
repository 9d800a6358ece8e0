// SPDX-License-Identifier: GPL-2.0
/* limits_dump: two qdiscs with the same settings and history must dump the
 * same bytes, padding included. Each has a hash key of its own and is dumped
 * over other stale memory, so neither can be among those bytes.
 *
 * Run it in a network namespace of its own.
 */
#include "qdiscs.h"

#define LEAF	(0x10 << 16)

struct image {
	size_t size;
	char bytes[4096];
};

static struct device device;
static struct traffic traffic;

static void append(struct image *image, const struct nlattr *attr)
{
	size_t size = attr ? MNL_ALIGN(attr->nla_len) : 0;

	if (size > sizeof(image->bytes) - image->size)
		errx(1, "a dump is too long");
	if (attr)
		memcpy(image->bytes + image->size, attr, size);
	image->size += size;
}

static void append_reply(const struct nlmsghdr *reply, void *image)
{
	append(image, tc_attr(reply, TCA_OPTIONS));
	append(image, tc_attr(reply, TCA_STATS2));
}

/* One GSO packet overfills the queue, which makes an offender without a clock.
 * The reset that follows clears the gauges that depend on one.
 */
static void take_image(__u32 mode, struct image *image)
{
	const struct level level = { &device, TC_H_ROOT, .handle = LEAF };
	struct nlmsghdr *message = new_qdisc(&level, "choke_family");
	struct nlattr *options = mnl_attr_nest_start(message, TCA_OPTIONS);
	struct qdiscs qdiscs;

	PUT(message, MODE, mode);
	PUT(message, LIMIT, 8);
	PUT(message, SEED, 7);
	PUT(message, SPLIT_GSO, 1);
	PUT(message, OFFENDERS, 1);
	if (mode == TC_CHOKE_FAMILY_MODE_CHOKER || mode == TC_CHOKE_FAMILY_MODE_AUTO)
		put_classes(message);
	mnl_attr_nest_end(message, options);
	submit(&device, message, "add the qdisc");

	traffic_send(&traffic, 1, MAX_SEGMENTS);
	if (!traffic_drain(&traffic, &device, &qdiscs) || !qdiscs_find(&qdiscs, LEAF)->queue.drops)
		errx(1, "the burst went wrong");
	device_set_up(&device, false);

	image->size = 0;
	dump(&device, RTM_GETQDISC, append_reply, image);
	dump(&device, RTM_GETTCLASS, append_reply, image);
	qdisc_delete(&device, TC_H_ROOT);
	device_set_up(&device, true);
}

int main(void)
{
	struct image first, second;
	int failures = 0;

	device = dummy_add(netlink_open(), "dump0", 1);
	traffic_open(&traffic);
	traffic_restart(&traffic, &device);

	for (__u32 mode = 0; mode < ARRAY_SIZE(mode_names); mode++) {
		take_image(mode, &first);
		dump(&device, RTM_GETQDISC, NULL, NULL);
		take_image(mode, &second);

		if (!first.size || first.size != second.size ||
		    memcmp(first.bytes, second.bytes, first.size)) {
			printf("# mode %s: the dumps differ\n", mode_names[mode]);
			failures++;
		}
	}
	device_delete(&device);
	return !!failures;
}
