/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for the kernel, so that the shipped sources run in user space. */
#ifndef _CHOKE_KERNEL_H
#define _CHOKE_KERNEL_H

#include <assert.h>
#include <endian.h>
#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/in6.h>
#include <linux/pkt_sched_choke_family.h>

#include "../arithmetic.h"

#define likely(condition)	__builtin_expect(!!(condition), 1)
#define unlikely(condition)	__builtin_expect(!!(condition), 0)
#define shim_attributes(...)	__attribute__((__VA_ARGS__))
#define noinline		shim_attributes(__noinline__, __unused__)
#define __flatten		shim_attributes(__flatten__)
#define __printf(string, first)	shim_attributes(__format__(printf, string, first))
#define __force
#define __weak			shim_attributes(__weak__)
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#define BUILD_BUG_ON(condition)	static_assert(!(condition), #condition)

#define NSEC_PER_USEC	1000L
#define NSEC_PER_MSEC	1000000L
#define NSEC_PER_SEC	1000000000L
#define USEC_PER_MSEC	1000L
#define USEC_PER_SEC	1000000L

#define SZ_4K		0x1000
#define SZ_16K		0x4000
#define SZ_64K		0x10000
#define SZ_128K		0x20000
#define SZ_1M		0x100000
#define SZ_32M		0x2000000

/* The program moves the clock. Weak, so that all its files share one. */
u64 shim_now_ns __weak = NSEC_PER_SEC;

static inline u64 ktime_get_ns(void)
{
	return shim_now_ns;
}

static inline u64 ktime_get_real_ns(void)
{
	return shim_now_ns;
}

#define HZ	250
#define jiffies	((unsigned long)(shim_now_ns / (NSEC_PER_SEC / HZ)))

static inline u64 get_jiffies_64(void)
{
	return shim_now_ns / (NSEC_PER_SEC / HZ);
}

static inline unsigned long usecs_to_jiffies(unsigned int us)
{
	return DIV_ROUND_UP(us, USEC_PER_SEC / HZ);
}

#define GFP_KERNEL_ACCOUNT	0
#define struct_size(pointer, member, count)	offsetof(typeof(*(pointer)), member[count])
#define __inline_bsearch	bsearch
#define BITS_PER_TYPE(type)	(8 * sizeof(type))

static inline void *kmalloc(size_t size, int flags)
{
	return malloc(size);
}

static inline void sort(void *base, size_t count, size_t size,
			int (*compare)(const void *, const void *), void *swap)
{
	qsort(base, count, size, compare);
}

static inline u64 get_unaligned_be64(const void *bytes)
{
	u64 word;

	memcpy(&word, bytes, sizeof(word));
	return be64toh(word);
}

/* The same in every run. */
static inline void get_random_bytes(void *bytes, size_t count)
{
	u64 state = 1;

	while (count--) {
		state = state * GOLDEN_RATIO_64 + 1;
		((u8 *)bytes)[count] = state >> 56;
	}
}

struct netlink_range_validation {
	u64 min, max;
};

#define NETLINK_MAX_FMTMSG_LEN	80

struct netlink_ext_ack {
	char _msg_buf[NETLINK_MAX_FMTMSG_LEN];
};

struct qdisc_skb_cb {
	unsigned int pkt_len;
	u32 data[5];
};

struct sk_buff {
	struct sk_buff *next;
	struct qdisc_skb_cb cb;
	unsigned int truesize;
	u32 flow;	/* stands for the headers; under 2^31 */
	u32 src, dst;	/* and these for its hosts */
	u32 datagram;	/* the id of a fragment, or 0 */
	bool is_later_fragment;
	bool ect;
	const u8 *ip;	/* headers, if any but the flow's number matter */
	u32 ip_len;
	const u8 *linear;	/* their start, if the last paged_len bytes lie elsewhere */
	u32 paged_len;
	u64 serial;	/* these two are the program's own */
	u64 time;
};

static inline struct qdisc_skb_cb *qdisc_skb_cb(const struct sk_buff *skb)
{
	return (struct qdisc_skb_cb *)&skb->cb;
}

static inline unsigned int qdisc_pkt_len(const struct sk_buff *skb)
{
	return skb->cb.pkt_len;
}

static inline void qdisc_cb_private_validate(const struct sk_buff *skb,
					     size_t size)
{
	if (size > sizeof(skb->cb.data))
		abort();
}

#endif
