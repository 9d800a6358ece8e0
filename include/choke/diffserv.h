/* SPDX-License-Identifier: GPL-2.0 */
/* The sets of classes that cake has. */
#ifndef _CHOKE_DIFFSERV_H
#define _CHOKE_DIFFSERV_H

#include <choke/kernel.h>

#define CHOKE_DSCP_CS7		56

#define CHOKE_THRESHOLD_ONE	1024

struct choke_diffserv {
	const char *name;
	u8 classes;
	u8 default_minor;
	bool has_bulk;	/* the first class, which gets no more while any other wants it */
	/* The part of the rate up to which each class goes before those under it. */
	u16 thresholds[TC_CHOKE_FAMILY_MAX_CLASSES];
	u8 order[TC_CHOKE_FAMILY_MAX_CLASSES];		/* the most urgent class first */
	u8 minors[TC_CHOKE_FAMILY_DSCP_CODES];		/* 0 for the default */
};

extern const struct choke_diffserv choke_diffservs[TC_CHOKE_FAMILY_DIFFSERV_MAX + 1];

void choke_diffserv_divide(const struct choke_diffserv *diffserv, const u32 *used, u32 *due);

static inline u32 choke_diffserv_minor(const struct choke_diffserv *diffserv, u32 dscp)
{
	return diffserv->minors[dscp] ?: diffserv->default_minor;
}

#endif
