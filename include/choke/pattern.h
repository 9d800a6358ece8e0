/* SPDX-License-Identifier: GPL-2.0 */
/* Patterns over the header fields of a packet. */
#ifndef _CHOKE_PATTERN_H
#define _CHOKE_PATTERN_H

#include <choke/fields.h>

enum choke_field {
	CHOKE_FIELD_PROTOCOL,
	CHOKE_FIELD_FRAGMENT,
	CHOKE_FIELD_TCP_FLAGS,
	CHOKE_FIELD_SPORT,
	CHOKE_FIELD_DPORT,
	CHOKE_FIELD_LENGTH,
	CHOKE_FIELD_SRC_PREFIX,	/* addresses come last */
	CHOKE_FIELD_SRC,
	CHOKE_FIELD_DST_PREFIX,
	CHOKE_FIELD_DST,
	CHOKE_FIELDS
};

/* A packet matches if its fields, masked, have the value. */
struct choke_pattern {
	struct choke_fields value;
	struct choke_fields mask;
};

static inline bool choke_pattern_matches(const struct choke_pattern *pattern,
					 const struct choke_fields *fields)
{
	const u64 *value = pattern->value.words, *mask = pattern->mask.words;

	return (fields->words[0] & mask[0]) == value[0] &&
	       (fields->words[1] & mask[1]) == value[1] &&
	       (fields->words[2] & mask[2]) == value[2] &&
	       (fields->words[3] & mask[3]) == value[3] &&
	       (fields->words[4] & mask[4]) == value[4];
}

void choke_pattern_narrow(struct choke_pattern *pattern, const struct choke_fields *seed,
			  enum choke_field field);
bool choke_pattern_absorb(struct choke_pattern *pattern, const struct choke_pattern *other);
bool choke_pattern_is_specific(const struct choke_pattern *pattern);
bool choke_fields_compare(const struct choke_fields *ours, const struct choke_fields *theirs,
			  u64 *agree, u64 bit);

#endif
