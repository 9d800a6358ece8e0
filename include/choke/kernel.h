/* SPDX-License-Identifier: GPL-2.0 */
/* All that the queue and the algorithms take from the kernel. The user-space
 * shim in selftests/unit replaces this header, compat.h, packet.h, tag.h and stream.h.
 */
#ifndef _CHOKE_KERNEL_H
#define _CHOKE_KERNEL_H

#include <linux/bitops.h>
#include <linux/bsearch.h>
#include <linux/hash.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/in6.h>
#include <linux/jiffies.h>
#include <linux/kernel.h>
#include <linux/ktime.h>
#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/random.h>
#include <linux/sizes.h>
#include <linux/skbuff.h>
#include <linux/slab.h>
#include <linux/sort.h>
#include <linux/string.h>
#include <linux/types.h>
#include <net/netlink.h>
#include <net/sch_generic.h>

#include <linux/pkt_sched_choke_family.h>

#endif
