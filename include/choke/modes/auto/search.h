/* SPDX-License-Identifier: GPL-2.0 */
/* Making signatures of the clusters in a sample, or in a series. */
#ifndef _CHOKE_MODES_AUTO_SEARCH_H
#define _CHOKE_MODES_AUTO_SEARCH_H

#include <choke/kernel.h>
#include <choke/modes/auto/floods.h>

#define CHOKE_MAX_VECTORS	4	/* found in one sample */

/* If there is no room, the signature that has least to do makes way. */
static inline struct choke_signature *choke_floods_append(struct choke_floods *floods)
{
	u32 least = 0, i;

	if (floods->count == CHOKE_MAX_SIGNATURES) {
		for (i = 1; i < floods->count; i++)
			if (floods->signatures[i].rate < floods->signatures[least].rate)
				least = i;
		choke_floods_remove(floods, least);
	}
	return &floods->signatures[floods->count++];
}

/* A flood that counts through its addresses shows only a few in each sample.
 * The flows of the samples in @exempt will take no part in the signature's test.
 */
static inline struct choke_signature *choke_floods_add(struct choke_floods *floods,
						       struct choke_cluster *cluster,
						       u64 exempt, u64 now_ns)
{
	u32 size = hweight64(cluster->members), load = floods->load * size / CHOKE_SAMPLES, i;
	u32 flows = choke_count_flows(&floods->samples, cluster->members);
	struct choke_signature *signature;

	/* One that is enforced stays until the wider one is. */
	for (i = floods->count; i--; )
		if (floods->signatures[i].state != CHOKE_SIGNATURE_CLEARED &&
		    floods->signatures[i].class == cluster->class &&
		    choke_pattern_absorb(&cluster->pattern, &floods->signatures[i].pattern) &&
		    floods->signatures[i].state != CHOKE_SIGNATURE_ENFORCED)
			choke_floods_remove(floods, i);

	signature = choke_floods_append(floods);
	*signature = (struct choke_signature) {
		.pattern = cluster->pattern,
		.class = cluster->class,
		.state = CHOKE_SIGNATURE_MEASURED,
		.few_flows = flows <= CHOKE_SAMPLES / 4,
		/* Flows that recur in an eighth of the samples are only dozens. */
		.blocked_score = size - flows >= size / 8 ? CHOKE_SCORE_BLOCKED_FEW :
							    CHOKE_SCORE_BLOCKED,
		.test_windows = CHOKE_TEST_WINDOWS,
		.load = load,
		.busy_load = load / 2,
		.expiry_ns = now_ns + CHOKE_SIGNATURE_MEASURED_NS,
	};
	signature->test_bit = choke_samples_split(&floods->samples, cluster->members,
						  &signature->test_value);
	choke_exempt_samples(&signature->exempt, &floods->samples, exempt);
	return signature;
}

/* The clusters must make up the overload, or a few heavy flows could cast
 * suspicion on the honest ones beside them.
 */
static noinline void choke_floods_search(struct choke_floods *floods, u64 now_ns)
{
	u32 least = max(CHOKE_SAMPLES * CHOKE_FULL_LOAD / 8 / floods->load, CHOKE_SAMPLES / 8U);
	struct choke_cluster clusters[CHOKE_MAX_VECTORS];
	u64 light, rest;
	u32 threshold = choke_floods_threshold(floods), found = 0, load, i;

	choke_samples_group_flows(&floods->samples);
	light = choke_samples_of_light_flows(&floods->samples,
					     choke_samples_light_limit(&floods->samples));
	/* The first windows of new flows can make them look as heavy as these. */
	light &= ~choke_series_lasting_samples(&floods->series, &floods->samples);
	rest = light;
	while (found < CHOKE_MAX_VECTORS &&
	       choke_find_cluster(&floods->samples, rest,
				  max_t(u32, least, hweight64(rest) / 6), &clusters[found]))
		rest &= ~clusters[found++].members;

	load = floods->load * hweight64(light & ~rest) / CHOKE_SAMPLES;
	if (load < threshold * 3 / 4)
		return;

	for (i = 0; i < found; i++)
		choke_floods_add(floods, &clusters[i], ~light, now_ns);
	floods->series.count = 0;
	floods->surplus = 0;
	floods->delay_ns = 0;
	if (load > threshold * 3 / 2)
		choke_floods_start_tests(floods, now_ns);
}

/* The test clears a series by chance, when none of its few flows is blocked. */
static inline bool choke_floods_may_be_series(struct choke_floods *floods,
					      const struct choke_fields *fields, u32 class)
{
	const struct choke_signature *signature = choke_floods_match(floods, fields, class);

	return !signature || choke_signature_is_weakly_cleared(signature);
}

/* The @last signature must match before the @cleared one, which stays in case it is
 * no series. It must not pass one in another state, and take over that one's load.
 * So those move up too, and may take the load of cleared ones, which soon expire.
 */
static inline void choke_floods_put_before(struct choke_floods *floods,
					   struct choke_signature *last,
					   struct choke_signature *cleared)
{
	struct choke_signature *next;

	for (next = cleared + 1; next <= last; next++) {
		if (next->state != CHOKE_SIGNATURE_CLEARED) {
			swap(*cleared, *next);
			cleared = next;
		}
	}
	choke_members_forget_signatures(&floods->members);
}

/* The series must hold most of the windows, or it is only another flood's victims. */
static noinline void choke_floods_search_series(struct choke_floods *floods, u64 now_ns)
{
	struct choke_signature *signature, *first;
	struct choke_cluster cluster;
	u64 light;

	choke_series_to_samples(&floods->series, &floods->samples);
	choke_samples_group_flows(&floods->samples);
	light = choke_samples_of_light_flows(&floods->samples, CHOKE_HEAVY_SAMPLES);
	if (!choke_find_cluster(&floods->samples, light, CHOKE_SAMPLES / 2, &cluster))
		return;

	/* In a series, the flows that were searched end and others follow. */
	signature = choke_floods_add(floods, &cluster, U64_MAX, now_ns);
	signature->serial = true;
	signature->score = CHOKE_SCORE_LIMIT;
	signature->busy_load = CHOKE_FULL_LOAD * 3 / 4;

	first = choke_floods_match(floods, &floods->samples.fields[__ffs64(cluster.members)],
				   cluster.class);
	if (first && choke_signature_is_weakly_cleared(first))
		choke_floods_put_before(floods, signature, first);
}

#endif
