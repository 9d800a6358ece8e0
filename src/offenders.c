// SPDX-License-Identifier: GPL-2.0
/* The flows that lose most, by the space-saving rule (Metwally, Agrawal and
 * El Abbadi, 2005): a newcomer takes the lowest entry and inherits its score,
 * so a flow with over 1 / CHOKE_OFFENDER_SLOTS of the drops cannot be pushed
 * out. Only drops touch the table, so it ages when it is next used.
 */

#include <linux/jiffies.h>

#include <choke/offenders.h>

static void choke_offenders_age(struct choke_offenders *table, u64 now)
{
	u32 halvings, i;

	if (now - table->aged < CHOKE_OFFENDER_HALF_LIFE)
		return;

	halvings = min_t(u64, div_u64(now - table->aged, CHOKE_OFFENDER_HALF_LIFE), 31);
	table->aged = now;
	for (i = 0; i < CHOKE_OFFENDER_SLOTS; i++) {
		table->scores[i] >>= halvings;
		table->entries[i].recent >>= halvings;
		if (now - table->entries[i].last_drop > CHOKE_OFFENDER_EXPIRY) {
			table->tags[i] = 0;
			table->scores[i] = 0;
		}
	}
}

static u32 choke_offenders_slot(const struct choke_offenders *table, u32 tag)
{
	u32 lowest = 0, i;

	for (i = 0; i < CHOKE_OFFENDER_SLOTS; i++) {
		if (table->tags[i] == tag)
			return i;
		if (table->scores[i] < table->scores[lowest])
			lowest = i;
	}
	return lowest;
}

void choke_offenders_add(struct choke_offenders *table, const struct choke_flow_key *key,
			 const struct sk_buff *skb, u32 tag)
{
	u64 now = get_jiffies_64();
	struct choke_offender *entry;
	u32 slot;

	tag = tag ?: choke_flow_tag(key, skb);
	choke_offenders_age(table, now);
	slot = choke_offenders_slot(table, tag);
	entry = &table->entries[slot];

	if (table->tags[slot] != tag) {
		table->tags[slot] = tag;
		choke_dissect(skb, key->kind, key->nat, &entry->flow);
		entry->has_outer = choke_packet_fields(skb, &entry->outer);
		entry->drops = 0;
		entry->recent = 0;
	}
	table->scores[slot]++;
	entry->recent++;
	entry->drops++;
	entry->last_drop = now;
}

/* Copy out the flows with the most recent drops, the worst first. */
u32 choke_offenders_worst(struct choke_offenders *table, struct choke_offender *worst)
{
	u32 count = 0, rank, i;

	choke_offenders_age(table, get_jiffies_64());

	for (i = 0; i < CHOKE_OFFENDER_SLOTS; i++) {
		const struct choke_offender *entry = &table->entries[i];

		if (!table->tags[i])
			continue;

		for (rank = count; rank && worst[rank - 1].recent < entry->recent; rank--)
			if (rank < CHOKE_OFFENDERS_SHOWN)
				worst[rank] = worst[rank - 1];
		if (rank < CHOKE_OFFENDERS_SHOWN)
			worst[rank] = *entry;
		if (count < CHOKE_OFFENDERS_SHOWN)
			count++;
	}
	return count;
}
