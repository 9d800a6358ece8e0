/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's integer types and helpers, for any word size and byte order. */
#ifndef _SHIM_ARITHMETIC_H
#define _SHIM_ARITHMETIC_H

#include <linux/types.h>
#include <stdint.h>

#define u8	__u8
#define u16	__u16
#define u32	__u32
#define u64	__u64
#define s8	__s8
#define s32	__s32
#define s64	__s64

#define U16_MAX	UINT16_MAX
#define U32_MAX	UINT32_MAX
#define U64_MAX	(~0ULL)
#define S32_MAX	INT32_MAX

#define GOLDEN_RATIO_32	0x61C88647U
#define GOLDEN_RATIO_64	0x61C8864680B583EBULL

#define BIT(number)	(0x1UL << (number))
#define BIT_ULL(number)	((u64)1 << (number))

#define DIV_ROUND_UP(value, divisor) ({					\
	__auto_type step = (divisor);					\
	((value) + step - 1) / step; })

#define shim_pick(a, op, b, unique) shim_pick_named(a, op, b, unique)
#define shim_pick_named(a, op, b, n) ({					\
	__auto_type first##n = (a);					\
	__auto_type second##n = (b);					\
	first##n op second##n ? first##n : second##n; })

#define min(a, b)		shim_pick(a, <, b, __COUNTER__)
#define max(a, b)		shim_pick(a, >, b, __COUNTER__)
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define max_t(type, a, b)	max((type)(a), (type)(b))
#define clamp_t(type, value, low, high) \
	min_t(type, max_t(type, value, low), high)

#define abs(value)		llabs(value)
#define swap(a, b)		shim_swap(&(a), &(b))
#define shim_swap(a, b) ({						\
	__auto_type one = (a);						\
	__auto_type other = (b);					\
	__auto_type kept = *one;					\
	*one = *other;							\
	*other = kept; })

static inline int fls64(u64 value)
{
	return value ? 64 - __builtin_clzll(value) : 0;
}

static inline int fls(u32 value)
{
	return fls64(value);
}

static inline u32 __ffs64(u64 value)
{
	return __builtin_ctzll(value);
}

static inline u32 hweight64(u64 value)
{
	return __builtin_popcountll(value);
}

static inline u16 get_unaligned_be16(const u8 *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

static inline void put_unaligned_be16(u16 value, u8 *bytes)
{
	bytes[0] = value >> 8;
	bytes[1] = value;
}

static inline u32 roundup_pow_of_two(u32 value)
{
	return BIT(fls(value - 1));
}

static inline u64 div_u64(u64 dividend, u32 divisor)
{
	return dividend / divisor;
}

static inline u64 div64_u64(u64 dividend, u64 divisor)
{
	return dividend / divisor;
}

static inline u32 reciprocal_scale(u32 value, u32 bound)
{
	return (u64)value * bound >> 32;
}

/* shift is at most 64 */
static inline u64 mul_u64_u64_shr(u64 a, u64 b, unsigned int shift)
{
	u64 cross = (a >> 32) * (u32)b + ((u64)(u32)a * (u32)b >> 32);
	u64 other = (b >> 32) * (u32)a + (u32)cross;
	u64 high = (a >> 32) * (b >> 32) + (cross >> 32) + (other >> 32);

	if (shift == 64)
		return high;
	return shift ? high << (64 - shift) | a * b >> shift : a * b;
}

static inline u64 mul_u64_u32_shr(u64 a, u32 b, unsigned int shift)
{
	return mul_u64_u64_shr(a, b, shift);
}

#endif
