/* SPDX-License-Identifier: GPL-2.0 */
/* A qdisc's memory, all of which is allocated when it is configured. */
#ifndef _CHOKE_QDISC_BUFFERS_H
#define _CHOKE_QDISC_BUFFERS_H

#include <linux/slab.h>
#include <linux/vmalloc.h>

#include <choke/config/options.h>
#include <choke/qdisc/sched.h>

/* What a change allocates before it takes the lock, or frees afterwards. */
struct choke_buffers {
	struct choke_slot *slots;
	struct choke_auto_memory *auto_memory;
	struct choke_express *express;
	struct choke_hosts *hosts;
	struct choke_offenders *offenders;
};

static void choke_free_buffers(const struct choke_buffers *buffers)
{
	kvfree(buffers->slots);
	kvfree(buffers->auto_memory);
	kvfree(buffers->express);
	kvfree(buffers->hosts);
	kfree(buffers->offenders);
}

/* Any user namespace can ask for these, so they are charged to the caller's
 * memory cgroup, and fail there without waking the OOM killer.
 */
static int choke_alloc_buffers(const struct choke_sched *q,
			       const struct choke_config *config,
			       struct choke_buffers *buffers,
			       struct choke_message *message)
{
	const gfp_t gfp = GFP_KERNEL_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	u32 size = choke_ring_size_for(config->limit);

	if (size != q->queue.ring.mask + 1) {
		buffers->slots = kvmalloc_array(size, sizeof(*buffers->slots), gfp);
		if (!buffers->slots) {
			choke_refuse(message, "no memory for limit %u, which takes %zu bytes",
				     config->limit, size * sizeof(*buffers->slots));
			return -ENOMEM;
		}
	}
	if (config->mode == TC_CHOKE_FAMILY_MODE_AUTO && !q->auto_memory) {
		/* kvmalloc() would round it up to a power of two. */
		buffers->auto_memory = __vmalloc(sizeof(*buffers->auto_memory), gfp | __GFP_ZERO);
		if (!buffers->auto_memory) {
			choke_refuse(message, "no memory for the table of mode auto");
			return -ENOMEM;
		}
	}
	if (choke_has_express(config) && !q->express) {
		buffers->express = kvzalloc(sizeof(*buffers->express), gfp);
		if (!buffers->express) {
			choke_refuse(message, "no memory for the table of express");
			return -ENOMEM;
		}
	}
	if (choke_has_hosts(config) && !q->hosts) {
		buffers->hosts = __vmalloc(sizeof(*buffers->hosts), gfp | __GFP_ZERO);
		if (!buffers->hosts) {
			choke_refuse(message, "no memory for the table of per_host");
			return -ENOMEM;
		}
	}
	if (config->offenders && !q->offenders) {
		buffers->offenders = kzalloc(sizeof(*buffers->offenders), gfp);
		if (!buffers->offenders) {
			choke_refuse(message, "no memory for the table of offenders");
			return -ENOMEM;
		}
	}
	return 0;
}

#endif
