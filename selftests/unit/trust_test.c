// SPDX-License-Identifier: GPL-2.0
/* The lookup of trusted sources, against a search bit by bit. */

#include <choke/trust.h>

#include "harness.h"
#include "ktap.h"

static struct choke_random generator;

static bool bit_of(const u8 *address, u32 bit)
{
	return address[bit / 8] & 0x80 >> bit % 8;
}

/* Few bits are set, so that prefixes often nest and addresses lie at their edges. */
static void draw_address(u8 *address, u32 len)
{
	u32 ones = choke_random_below(&generator, 2) ? len :
						       choke_random_below(&generator, len + 1);
	u32 bit;

	memset(address, 0, CHOKE_ADDRESS_LEN);
	for (bit = 0; bit < len; bit++)
		if (bit >= ones || !choke_random_below(&generator, 12))
			address[bit / 8] |= 0x80 >> bit % 8;
}

static bool covers(const struct tc_choke_family_prefix *prefix, u8 version, const u8 *address)
{
	u32 bit;

	for (bit = 0; bit < prefix->len; bit++)
		if (bit_of(prefix->address, bit) != bit_of(address, bit))
			return false;
	return prefix->version == version;
}

static void agrees_with_a_plain_search(void)
{
	struct tc_choke_family_prefix prefixes[TC_CHOKE_FAMILY_MAX_TRUSTED];
	u32 answers[2] = {}, count, tries, i;
	struct netlink_ext_ack extack;
	struct choke_trust *trust;

	choke_random_seed(&generator, rig_seed(1));
	for (count = 1; count <= ARRAY_SIZE(prefixes); count++) {
		for (i = 0; i < count; i++) {
			bool ipv6 = choke_random_below(&generator, 2);
			u32 most = ipv6 ? 128 : 32, least = count % 2 ? 0 : 12;

			prefixes[i].version = ipv6 ? 6 : 4;
			prefixes[i].len = least + choke_random_below(&generator, most - least + 1);
			draw_address(prefixes[i].address, prefixes[i].len);
		}
		expect_equal(choke_trust_new(&trust, prefixes, count * sizeof(*prefixes), &extack),
			     0);

		for (tries = 0; tries < 400; tries++) {
			struct choke_fields fields = { .flags = tries % 2 ? CHOKE_IS_IPV6 : 0 };
			const struct tc_choke_family_prefix *near = &prefixes[tries % count];
			bool trusted = false;

			draw_address(fields.src, fields.flags ? 128 : 32);
			memcpy(fields.src, near->address,
			       min(near->len / 8, fields.flags ? 16 : 4));
			for (i = 0; i < count; i++)
				trusted |= covers(&prefixes[i], fields.flags ? 6 : 4, fields.src);
			expect_equal(choke_trusts(trust, &fields), trusted);
			answers[trusted]++;
		}
		free(trust);
	}
	expect(answers[false] > 1000 && answers[true] > 1000);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(agrees_with_a_plain_search),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
