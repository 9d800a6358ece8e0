// SPDX-License-Identifier: GPL-2.0
/* The sources that no signature holds. */

#include <linux/slab.h>

#include <choke/compat.h>
#include <choke/trust.h>

static bool choke_prefix_is_valid(const struct tc_choke_family_prefix *prefix)
{
	u32 bit;

	if ((prefix->version != 4 && prefix->version != 6) ||
	    prefix->len > (prefix->version == 4 ? 32 : 128))
		return false;
	for (bit = prefix->len; bit < BITS_PER_TYPE(prefix->address); bit++)
		if (prefix->address[bit / 8] & 0x80 >> bit % 8)
			return false;
	return true;
}

/* Sets @trust from the @size bytes of a request, to NULL if that is 0. */
int choke_trust_new(struct choke_trust **trust, const struct tc_choke_family_prefix *prefixes,
		    u32 size, struct netlink_ext_ack *extack)
{
	u32 count = size / sizeof(*prefixes), i;

	*trust = NULL;
	if (size % sizeof(*prefixes) || count > TC_CHOKE_FAMILY_MAX_TRUSTED) {
		NL_SET_ERR_MSG_FMT(extack, "trust of %u bytes must be up to %d prefixes of %zu",
				   size, TC_CHOKE_FAMILY_MAX_TRUSTED, sizeof(*prefixes));
		return -EINVAL;
	}
	for (i = 0; i < count; i++) {
		if (!choke_prefix_is_valid(&prefixes[i])) {
			NL_SET_ERR_MSG_FMT(extack, "trust entry %u must be an IPv4 or IPv6 prefix",
					   i + 1);
			return -EINVAL;
		}
	}
	if (!count)
		return 0;

	*trust = kmalloc(struct_size(*trust, prefixes, count), GFP_KERNEL_ACCOUNT);
	if (!*trust) {
		NL_SET_ERR_MSG(extack, "no memory for the prefixes of trust");
		return -ENOMEM;
	}
	(*trust)->count = count;
	memcpy((*trust)->prefixes, prefixes, size);
	return 0;
}
