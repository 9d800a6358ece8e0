/* SPDX-License-Identifier: GPL-2.0 */
/* The sources that no signature holds. */
#ifndef _CHOKE_TRUST_H
#define _CHOKE_TRUST_H

#include <choke/fields.h>

/* Addresses as numbers. One of IPv4 is in the upper half of the first word. */
struct choke_address_range {
	u64 first[2], last[2];
};

/* One allocation, which never changes. */
struct choke_trust {
	u32 count;
	struct tc_choke_family_prefix prefixes[TC_CHOKE_FAMILY_MAX_TRUSTED];	/* as given */
	/* Of IPv4 and then of IPv6, each sorted and disjoint. */
	u32 ipv4_ranges, ipv6_ranges;
	struct choke_address_range ranges[];
};

int choke_trust_new(struct choke_trust **trust, const struct tc_choke_family_prefix *prefixes,
		    u32 size, struct netlink_ext_ack *extack);
bool choke_trusts(const struct choke_trust *trust, const struct choke_fields *fields);

#endif
