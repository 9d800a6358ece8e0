/* SPDX-License-Identifier: GPL-2.0 */
/* The ACK filter. */
#ifndef _CHOKE_ACK_H
#define _CHOKE_ACK_H

#include <choke/queue.h>

/* No longer frame is a pure ACK, whatever its link headers. */
#define CHOKE_MAX_ACK_LEN	160

struct choke_slot choke_supersede_ack(struct choke_queue *queue, struct sk_buff *skb, u32 class,
				      u32 ack_filter, u64 memory_limit);

#endif
