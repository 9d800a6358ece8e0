// SPDX-License-Identifier: GPL-2.0
/* The shipped hash under many keys, on the input that suits a linear hash worst. */

#include "harness.h"
#include "ktap.h"

#define KEYS	2000
#define FLOWS	1000

/* At random, 1,000 flows have first cells of their own but for 146 +- 10. */
static void expect_spread(u32 (*tag_of)(struct choke_flow_key *key, u32 number))
{
	static struct choke_auto_table table;
	struct choke_flow_key key = {};
	u32 seed, flow;

	for (seed = 0; seed < KEYS; seed++) {
		bool first[CHOKE_AUTO_CELLS] = {}, second[CHOKE_AUTO_CELLS] = {};
		u32 shared_first = 0, shared_second = 0;

		shim_seed_key(&key, rig_seed(seed));
		for (flow = 0; flow < FLOWS; flow++) {
			u32 tag = tag_of(&key, 10000 + flow);
			u32 one = choke_auto_first_cell(&table, tag) - table.cells;
			u32 other = choke_auto_second_cell(&table, tag) - table.cells;

			shared_first += first[one];
			shared_second += second[other];
			first[one] = true;
			second[other] = true;
		}
		expect(shared_first < 250 && shared_second < 250);
	}
}

static u32 host_tag(struct choke_flow_key *key, u32 number)
{
	const struct sk_buff skb = { .src = number };

	return choke_host_tags(key, &skb).src;
}

static void consecutive_ports_spread_over_the_table(void)
{
	expect_spread(shim_tag);
}

static void consecutive_addresses_spread_too(void)
{
	expect_spread(host_tag);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(consecutive_ports_spread_over_the_table),
		KTAP_TEST(consecutive_addresses_spread_too),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
