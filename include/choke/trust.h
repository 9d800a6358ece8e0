/* SPDX-License-Identifier: GPL-2.0 */
/* The sources that no signature holds. */
#ifndef _CHOKE_TRUST_H
#define _CHOKE_TRUST_H

#include <choke/kernel.h>

/* One allocation, which never changes. */
struct choke_trust {
	u32 count;
	struct tc_choke_family_prefix prefixes[];
};

int choke_trust_new(struct choke_trust **trust, const struct tc_choke_family_prefix *prefixes,
		    u32 size, struct netlink_ext_ack *extack);

#endif
