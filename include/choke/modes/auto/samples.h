/* SPDX-License-Identifier: GPL-2.0 */
/* A sample of an overload's packets, and the search for what they have in common.
 *
 * Packets are sampled by bytes, so each stands for as much of the load as any
 * other. A set of samples is a word with a bit for each.
 */
#ifndef _CHOKE_MODES_AUTO_SAMPLES_H
#define _CHOKE_MODES_AUTO_SAMPLES_H

#include <choke/flow/fields.h>
#include <choke/kernel.h>

#define CHOKE_SAMPLES		64

/* So many heavy flows are no flood: each has a share of its own. */
#define CHOKE_FEW_FLOWS		4

/* A flow is heavy with over so many samples, or so many more than the fifth heaviest. */
#define CHOKE_HEAVY_SAMPLES	(CHOKE_SAMPLES / 4U)
#define CHOKE_HEAVY_LEAD	3

/* A cluster is grown from each of this many samples, and the narrowest is kept. */
#define CHOKE_CLUSTER_SEEDS	8

struct choke_samples {
	struct choke_fields fields[CHOKE_SAMPLES];
	u32 tags[CHOKE_SAMPLES];
	u64 classes[TC_CHOKE_FAMILY_MAX_CLASSES];	/* the samples of each */
	u64 flows[CHOKE_SAMPLES];	/* for a search: the samples of each one's flow */
	u32 count;	/* the newest overwrite the oldest */
};

struct choke_cluster {
	struct choke_pattern pattern;
	u64 members;
	u32 field_count;
	u32 class;
};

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

static inline void choke_samples_add(struct choke_samples *samples,
				     const struct choke_fields *fields, u32 tag, u32 class)
{
	u32 slot = samples->count++ % CHOKE_SAMPLES, i;

	samples->fields[slot] = *fields;
	samples->tags[slot] = tag;
	for (i = 0; i < ARRAY_SIZE(samples->classes); i++)
		samples->classes[i] &= ~BIT_ULL(slot);
	samples->classes[class] |= BIT_ULL(slot);
}

static inline u32 choke_prefix_len(const struct choke_fields *fields)
{
	return fields->flags & CHOKE_IS_IPV6 ? CHOKE_IPV6_PREFIX : CHOKE_IPV4_PREFIX;
}

/* Also require the value that @seed has in @field. */
static inline void choke_pattern_narrow(struct choke_pattern *pattern,
					const struct choke_fields *seed, enum choke_field field)
{
	struct choke_fields *mask = &pattern->mask;
	u32 prefix = choke_prefix_len(seed), i;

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
		memset(mask->src, 0xff, field == CHOKE_FIELD_SRC ? sizeof(mask->src) : prefix);
		break;
	default:
		memset(mask->dst, 0xff, field == CHOKE_FIELD_DST ? sizeof(mask->dst) : prefix);
	}

	for (i = 0; i < ARRAY_SIZE(mask->words); i++)
		pattern->value.words[i] = seed->words[i] & mask->words[i];
}

/* Keep the whole address, its prefix or nothing: as much as the other has too. */
static inline void choke_widen_address(u8 *value, u8 *mask, const u8 *other_value,
				       const u8 *other_mask, u32 prefix)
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
static inline bool choke_pattern_absorb(struct choke_pattern *pattern,
					const struct choke_pattern *other)
{
	struct choke_fields *value = &pattern->value, *mask = &pattern->mask;
	u32 prefix = choke_prefix_len(value);

	if (value->words[0] != other->value.words[0] || mask->words[0] != other->mask.words[0])
		return false;

	choke_widen_address(value->src, mask->src, other->value.src, other->mask.src, prefix);
	choke_widen_address(value->dst, mask->dst, other->value.dst, other->mask.dst, prefix);
	return true;
}

static inline u64 choke_samples_matching(const struct choke_samples *samples,
					 const struct choke_pattern *pattern)
{
	u64 set = 0;
	u32 i;

	for (i = 0; i < CHOKE_SAMPLES; i++)
		set |= (u64)choke_pattern_matches(pattern, &samples->fields[i]) << i;
	return set;
}

/* The members of @set whose tags agree with @tag in the bits of @mask. */
static inline u64 choke_samples_tagged(const struct choke_samples *samples, u64 set,
				       u32 tag, u32 mask)
{
	u64 tagged = 0;

	for (; set; set &= set - 1)
		if (!((samples->tags[__ffs64(set)] ^ tag) & mask))
			tagged |= BIT_ULL(__ffs64(set));
	return tagged;
}

static inline void choke_samples_group_flows(struct choke_samples *samples)
{
	u64 rest, flow, set;

	for (rest = U64_MAX; rest; rest &= ~flow) {
		flow = choke_samples_tagged(samples, rest, samples->tags[__ffs64(rest)], ~0U);
		for (set = flow; set; set &= set - 1)
			samples->flows[__ffs64(set)] = flow;
	}
}

/* Fill @weights with the samples in @set of its @count heaviest flows, in falling
 * order. Returns those of all the others.
 */
static inline u32 choke_weigh_flows(const struct choke_samples *samples, u64 set,
				    u32 *weights, u32 count)
{
	u32 rest = 0, i;

	memset(weights, 0, count * sizeof(*weights));
	while (set) {
		u64 flow = set & samples->flows[__ffs64(set)];
		u32 weight = hweight64(flow);

		for (i = 0; i < count; i++)
			if (weight > weights[i])
				swap(weight, weights[i]);
		rest += weight;
		set &= ~flow;
	}
	return rest;
}

/* The samples of the flows that have at @most so many. */
static inline u64 choke_samples_of_light_flows(const struct choke_samples *samples, u32 most)
{
	u64 set = 0;
	u32 i;

	for (i = 0; i < CHOKE_SAMPLES; i++)
		set |= (u64)(hweight64(samples->flows[i]) <= most) << i;
	return set;
}

/* The most samples that a light flow has. Its own bucket holds a heavier one, which
 * must not cast suspicion on those beside it.
 */
static inline u32 choke_samples_light_limit(const struct choke_samples *samples)
{
	u32 weights[CHOKE_FEW_FLOWS + 1];

	choke_weigh_flows(samples, U64_MAX, weights, ARRAY_SIZE(weights));
	return min(weights[CHOKE_FEW_FLOWS] + CHOKE_HEAVY_LEAD, CHOKE_HEAVY_SAMPLES);
}

/* Does an eighth of @set remain without its few heaviest flows? */
static inline bool choke_has_many_flows(const struct choke_samples *samples, u64 set)
{
	u32 weights[CHOKE_FEW_FLOWS];

	return choke_weigh_flows(samples, set, weights, ARRAY_SIZE(weights)) > hweight64(set) / 8;
}

static inline u32 choke_count_flows(const struct choke_samples *samples, u64 set)
{
	u32 flows;

	for (flows = 0; set; flows++)
		set &= ~samples->flows[__ffs64(set)];
	return flows;
}

/* Take on @seed's fields, the commonest first, while @least samples remain. An
 * address must cover nearly all, or a flood would fall apart by its hosts.
 */
static inline void choke_grow_cluster(const struct choke_samples *samples, u64 set,
				      const struct choke_fields *seed, u32 least,
				      struct choke_cluster *cluster)
{
	u64 agree[CHOKE_FIELDS];
	u32 field, best, tries;

	for (field = 0; field < CHOKE_FIELDS; field++) {
		memset(&cluster->pattern, 0, sizeof(cluster->pattern));
		choke_pattern_narrow(&cluster->pattern, seed, field);
		agree[field] = choke_samples_matching(samples, &cluster->pattern);
	}

	*cluster = (struct choke_cluster) { .members = set };
	for (tries = 0; tries < CHOKE_FIELDS; tries++) {
		u32 size = hweight64(cluster->members), kept = 0;
		u64 narrowed;

		for (best = 0, field = 0; field < CHOKE_FIELDS; field++) {
			u32 count = hweight64(cluster->members & agree[field]);

			if (count > kept &&
			    (field < CHOKE_FIELD_SRC_PREFIX || count >= size - size / 4)) {
				kept = count;
				best = field;
			}
		}
		if (kept < least)
			return;

		narrowed = cluster->members & agree[best];
		agree[best] = 0;
		if (kept < size && !choke_has_many_flows(samples, narrowed))
			continue;
		choke_pattern_narrow(&cluster->pattern, seed, best);
		cluster->members = narrowed;
		cluster->field_count++;
	}
}

/* Find, in @set, many flows of one class that hold at least @least samples and have
 * most fields in common. The narrower the pattern, the fewer bystanders it has.
 * It must name a protocol, or a few floods and a few downloads would make many.
 */
static inline bool choke_find_cluster(const struct choke_samples *samples, u64 set,
				      u32 least, struct choke_cluster *best)
{
	u64 seeds = set;
	u32 tries;

	best->field_count = 0;
	if (hweight64(set) < least)
		return false;

	for (tries = 0; seeds && tries < CHOKE_CLUSTER_SEEDS; tries++) {
		u32 seed = __ffs64(seeds), class = 0;
		struct choke_cluster cluster;
		u64 peers;

		seeds &= seeds - 1;
		while (!(samples->classes[class] & BIT_ULL(seed)))
			class++;
		peers = set & samples->classes[class];
		if (!choke_has_many_flows(samples, peers))
			continue;

		choke_grow_cluster(samples, peers, &samples->fields[seed], least, &cluster);
		cluster.class = class;
		if (cluster.field_count > best->field_count && cluster.pattern.mask.protocol)
			*best = cluster;
	}
	return best->field_count;
}

/* The bit of the tag that best splits @set in two. @value gives the larger part. */
static inline u32 choke_samples_split(const struct choke_samples *samples, u64 set, u32 *value)
{
	u32 size = hweight64(set), smallest = size + 1, best = 0, bit;

	for (bit = BIT(1); bit; bit <<= 1) {
		u32 with = hweight64(choke_samples_tagged(samples, set, bit, bit));
		u32 larger = max(with, size - with);

		if (larger < smallest) {
			smallest = larger;
			best = bit;
			*value = larger == with ? bit : 0;
		}
	}
	return best;
}

#endif
