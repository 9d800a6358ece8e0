/* SPDX-License-Identifier: GPL-2.0 */
/* Mode auto's controller: the share of the link that one flow may have. */
#ifndef _CHOKE_AUTO_CONTROL_H
#define _CHOKE_AUTO_CONTROL_H

#include <choke/auto_flows.h>
#include <choke/auto_link.h>

/* Load is the length of the queue over its target. */
#define CHOKE_AUTO_LOAD_SHIFT	8
#define CHOKE_AUTO_ON_TARGET	(1U << CHOKE_AUTO_LOAD_SHIFT)
#define CHOKE_AUTO_OVERLOAD	(16 * CHOKE_AUTO_ON_TARGET)

#define CHOKE_AUTO_MIN_SHARE	(CHOKE_AUTO_WHOLE_LINK >> 16)
#define CHOKE_AUTO_MAX_SHARE	(CHOKE_AUTO_WHOLE_LINK / 8 * 9)

#define CHOKE_AUTO_KP 64
#define CHOKE_AUTO_KI 16
#define CHOKE_AUTO_KR 128
#define CHOKE_AUTO_DEPTH 32
#define CHOKE_AUTO_MAXERR 4

struct choke_auto_class {
	u32	share;		/* of the link, for each flow */
	u32	overload;	/* queued bytes at which nothing is admitted */
	u32	sent;		/* bytes, in this round */
	u32	spared;		/* bytes admitted only to keep the link busy */
	u32	load_scale;	/* load per queued byte, times 2^22 */
	u32	depth;		/* bytes by which a flow may run ahead */
	u32	stranger_share;
	u32	base;		/* the integral part of share */
	u32	weight;
	u64	served;		/* decaying sum of sent */
	struct choke_auto_flow strangers;
};

static inline u32 choke_auto_load(const struct choke_auto_class *class,
				  u64 queued)
{
	return ((u64)(min_t(u64, queued, class->overload)) * (class->load_scale)) >>
	       22;
}

static inline u32 choke_auto_scale(u32 share, s32 change)
{
	u64 scaled;

	if (change >= 0)
		scaled = share + (((u64)(share) * (change)) >> 16);
	else
		scaled = div_u64((u64)share << 16, (1 << 16) - change);
	return clamp_t(u64, scaled, CHOKE_AUTO_MIN_SHARE, CHOKE_AUTO_MAX_SHARE);
}

static inline void choke_auto_set_target(struct choke_auto_class *class,
					 u32 target)
{
	class->overload = 16 * target;
	class->load_scale = (1U << 30) / target;
}

/* @part is the round's length over the target, in 256ths. */
static inline void choke_auto_steer(struct choke_auto_class *class, u32 queued,
				    u32 sent, u32 part, u32 window)
{
	s32 error = CHOKE_AUTO_ON_TARGET - min_t(u32, choke_auto_load(class, queued), CHOKE_AUTO_MAXERR * 256);
	s32 change = error * (s32)part * CHOKE_AUTO_KI / 1024;

	if (class->spared)
		change += div_u64((u64)min(class->spared, sent) * part * CHOKE_AUTO_KR, sent);
	class->spared = 0;
	class->base = choke_auto_scale(class->base, change);
	class->share = choke_auto_scale(class->base, error * CHOKE_AUTO_KP);
	class->depth = (((u64)(window) * (class->base)) >> CHOKE_AUTO_SHARE_SHIFT) * CHOKE_AUTO_DEPTH / 16;
}

#endif
