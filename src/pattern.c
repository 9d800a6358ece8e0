// SPDX-License-Identifier: GPL-2.0
/* Patterns over header fields: comparing packets, and making a pattern narrower or wider. */

#include <choke/pattern.h>

static u32 prefix_len(const struct choke_fields *fields)
{
	return fields->flags & CHOKE_IS_IPV6 ? CHOKE_IPV6_PREFIX : CHOKE_IPV4_PREFIX;
}

/* Also require the value that @seed has in @field. */
void choke_pattern_narrow(struct choke_pattern *pattern, const struct choke_fields *seed,
			  enum choke_field field)
{
	struct choke_fields *mask = &pattern->mask;
	u32 i;

	mask->flags |= CHOKE_IS_IPV6;
	switch (field) {
	case CHOKE_FIELD_PROTOCOL:
		mask->protocol = 0xff;
		break;
	case CHOKE_FIELD_FRAGMENT:
		mask->flags |= CHOKE_IS_FRAGMENT;
		break;
	case CHOKE_FIELD_TCP_FLAGS:
		mask->flags |= CHOKE_HAS_TCP_FLAGS | CHOKE_TCP_FLAGS;
		break;
	case CHOKE_FIELD_SPORT:
	case CHOKE_FIELD_DPORT:
		mask->flags |= CHOKE_HAS_PORTS;
		memset(&mask->ports[field == CHOKE_FIELD_SPORT ? 0 : 2], 0xff, 2);
		break;
	case CHOKE_FIELD_LENGTH:
		memset(mask->length, 0xff, sizeof(mask->length));
		break;
	case CHOKE_FIELD_SRC_PREFIX:
	case CHOKE_FIELD_SRC:
		memset(mask->src, 0xff,
		       field == CHOKE_FIELD_SRC ? sizeof(mask->src) : prefix_len(seed));
		break;
	default:
		memset(mask->dst, 0xff,
		       field == CHOKE_FIELD_DST ? sizeof(mask->dst) : prefix_len(seed));
	}

	for (i = 0; i < ARRAY_SIZE(mask->words); i++)
		pattern->value.words[i] = seed->words[i] & mask->words[i];
}

/* Does it name more than a protocol and hosts? */
bool choke_pattern_is_specific(const struct choke_pattern *pattern)
{
	const struct choke_fields *mask = &pattern->mask;

	return mask->length[0] ||
	       (pattern->value.flags & CHOKE_HAS_PORTS && (mask->ports[0] || mask->ports[2]));
}

/* Keep the whole address, its prefix or nothing: as much as the other has too. */
static void widen_address(u8 *value, u8 *mask, const u8 *other_value, const u8 *other_mask,
			  u32 prefix)
{
	u32 len = 0;

	while (len < CHOKE_ADDRESS_LEN && other_mask[len] && value[len] == other_value[len])
		len++;
	if (len < CHOKE_ADDRESS_LEN)
		len = len >= prefix ? prefix : 0;
	memset(value + len, 0, CHOKE_ADDRESS_LEN - len);
	memset(mask + len, 0, CHOKE_ADDRESS_LEN - len);
}

/* If the two differ only in addresses, make @pattern cover @other too. */
bool choke_pattern_absorb(struct choke_pattern *pattern, const struct choke_pattern *other)
{
	struct choke_fields *value = &pattern->value, *mask = &pattern->mask;

	if (value->words[0] != other->value.words[0] || mask->words[0] != other->mask.words[0])
		return false;

	widen_address(value->src, mask->src, other->value.src, other->mask.src, prefix_len(value));
	widen_address(value->dst, mask->dst, other->value.dst, other->mask.dst, prefix_len(value));
	return true;
}

static bool has_prefix(const u8 *difference, bool ipv6)
{
	static_assert(CHOKE_IPV4_PREFIX == 3 && CHOKE_IPV6_PREFIX == 6, "the bytes below");

	return !(difference[0] | difference[1] | difference[2]) &&
	       !(ipv6 && difference[3] | difference[4] | difference[5]);
}

/* Set @bit in the word of @agree for each field that the two have in common. Returns
 * false, and sets none, if they differ in their version of IP or their protocol.
 */
bool choke_fields_compare(const struct choke_fields *ours, const struct choke_fields *theirs,
			  u64 *agree, u64 bit)
{
	bool ipv6 = ours->flags & CHOKE_IS_IPV6;
	struct choke_fields differ;
	u32 i;

	for (i = 0; i < ARRAY_SIZE(differ.words); i++)
		differ.words[i] = ours->words[i] ^ theirs->words[i];
	if (differ.flags & CHOKE_IS_IPV6 || differ.protocol)
		return false;

	agree[CHOKE_FIELD_PROTOCOL] |= bit;
	if (!(differ.flags & CHOKE_IS_FRAGMENT))
		agree[CHOKE_FIELD_FRAGMENT] |= bit;
	if (!(differ.flags & (CHOKE_HAS_TCP_FLAGS | CHOKE_TCP_FLAGS)))
		agree[CHOKE_FIELD_TCP_FLAGS] |= bit;
	if (!(differ.flags & CHOKE_HAS_PORTS) && !(differ.ports[0] | differ.ports[1]))
		agree[CHOKE_FIELD_SPORT] |= bit;
	if (!(differ.flags & CHOKE_HAS_PORTS) && !(differ.ports[2] | differ.ports[3]))
		agree[CHOKE_FIELD_DPORT] |= bit;
	if (!(differ.length[0] | differ.length[1]))
		agree[CHOKE_FIELD_LENGTH] |= bit;
	if (has_prefix(differ.src, ipv6))
		agree[CHOKE_FIELD_SRC_PREFIX] |= bit;
	if (!(differ.words[1] | differ.words[2]))
		agree[CHOKE_FIELD_SRC] |= bit;
	if (has_prefix(differ.dst, ipv6))
		agree[CHOKE_FIELD_DST_PREFIX] |= bit;
	if (!(differ.words[3] | differ.words[4]))
		agree[CHOKE_FIELD_DST] |= bit;
	return true;
}
