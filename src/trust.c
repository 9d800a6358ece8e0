// SPDX-License-Identifier: GPL-2.0
/* The sources that no signature holds. */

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

static int choke_compare_addresses(const u64 *a, const u64 *b)
{
	if (a[0] != b[0])
		return a[0] < b[0] ? -1 : 1;
	return (a[1] > b[1]) - (a[1] < b[1]);
}

/* A prefix comes before those that lie within it. */
static int choke_compare_ranges(const void *first, const void *second)
{
	const struct choke_address_range *a = first, *b = second;

	return choke_compare_addresses(a->first, b->first) ?:
	       choke_compare_addresses(b->last, a->last);
}

static struct choke_address_range choke_prefix_range(const struct tc_choke_family_prefix *prefix)
{
	struct choke_address_range range;
	u32 i;

	for (i = 0; i < ARRAY_SIZE(range.first); i++) {
		u32 bits = prefix->len - min_t(u32, prefix->len, 64 * i);

		range.first[i] = get_unaligned_be64(prefix->address + 8 * i);
		range.last[i] = range.first[i] | (bits < 64 ? U64_MAX >> bits : 0);
	}
	return range;
}

/* Fill @ranges from the prefixes of one @version of IP. Returns how many it took. */
static u32 choke_make_ranges(const struct choke_trust *trust, u8 version,
			     struct choke_address_range *ranges)
{
	u32 count = 0, kept = 0, i;

	for (i = 0; i < trust->count; i++)
		if (trust->prefixes[i].version == version)
			ranges[count++] = choke_prefix_range(&trust->prefixes[i]);
	sort(ranges, count, sizeof(*ranges), choke_compare_ranges, NULL);

	for (i = 0; i < count; i++)
		if (!kept || choke_compare_addresses(ranges[i].first, ranges[kept - 1].last) > 0)
			ranges[kept++] = ranges[i];
	return kept;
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

	*trust = kmalloc(struct_size(*trust, ranges, count), GFP_KERNEL_ACCOUNT);
	if (!*trust) {
		NL_SET_ERR_MSG(extack, "no memory for the prefixes of trust");
		return -ENOMEM;
	}
	(*trust)->count = count;
	memcpy((*trust)->prefixes, prefixes, size);
	(*trust)->ipv4_ranges = choke_make_ranges(*trust, 4, (*trust)->ranges);
	(*trust)->ipv6_ranges = choke_make_ranges(*trust, 6,
						  (*trust)->ranges + (*trust)->ipv4_ranges);
	return 0;
}

static int choke_compare_with_range(const void *address, const void *element)
{
	const struct choke_address_range *range = element;

	if (choke_compare_addresses(address, range->first) < 0)
		return -1;
	return choke_compare_addresses(address, range->last) > 0;
}

__flatten bool choke_trusts(const struct choke_trust *trust, const struct choke_fields *fields)
{
	const u64 source[] = { get_unaligned_be64(fields->src),
			       get_unaligned_be64(fields->src + 8) };
	bool ipv6 = fields->flags & CHOKE_IS_IPV6;

	return __inline_bsearch(source, trust->ranges + (ipv6 ? trust->ipv4_ranges : 0),
				ipv6 ? trust->ipv6_ranges : trust->ipv4_ranges,
				sizeof(*trust->ranges), choke_compare_with_range);
}
