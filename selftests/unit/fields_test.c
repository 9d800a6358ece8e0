// SPDX-License-Identifier: GPL-2.0
/* The parser behind signatures, on well-formed, truncated and random headers.
 * Each packet is a heap object of its exact length, so ASan sees a read past it.
 */

#include <choke/pattern.h>

#include "../../src/fields.c"
#include "harness.h"
#include "ktap.h"

#define ROUNDS	200000

static const u8 ipv4_syn[] = {
	0x46, 0, 0, 44, 0, 0, 0x40, 0, 64, 6, 0, 0, 192, 0, 2, 1, 198, 51, 100, 9, 1, 1, 1, 0,
	0x12, 0x34, 0, 80, [37] = 0xca, [43] = 0,
};

/* Hop-by-hop options of 16 bytes, destination options of 8, then UDP. */
static const u8 ipv6_udp[] = {
	0x60, 0, 0, 0, 0, 32, 0, 64, 0x20, 1, 0xd, 0xb8, [23] = 1, 0x20, 1, 0xd, 0xb8, [39] = 2,
	60, 1, [56] = 17, 0, [64] = 0, 123, 0, 9, [71] = 0,
};

static struct choke_random dice;
static struct choke_fields fields;

/* However little of it is in the linear data, a packet has the same fields. */
static bool parse(const u8 *bytes, u32 len)
{
	u32 paged = choke_random_below(&dice, len + 1);
	u8 *exact = malloc(len), *linear = malloc(len - paged);
	struct sk_buff skb = { .ip = exact, .ip_len = len, .linear = linear, .paged_len = paged };
	struct choke_fields split;
	bool is_ip, split_is_ip;

	memcpy(exact, bytes, len);
	memcpy(linear, bytes, len - paged);
	is_ip = choke_parse_fields(exact, len, &fields);
	split_is_ip = choke_packet_fields(&skb, &split);
	free(exact);
	free(linear);
	expect(split_is_ip == is_ip && !memcmp(&split, &fields, sizeof(split)));
	return is_ip;
}

static void ipv4_with_options(void)
{
	static const struct choke_fields expected = {
		.ports = { 0x12, 0x34, 0, 80 }, .length = { 0, 44 }, .protocol = IPPROTO_TCP,
		.flags = CHOKE_HAS_PORTS | CHOKE_HAS_TCP_FLAGS | CHOKE_TCP_SYN,
		.src = { 192, 0, 2, 1 }, .dst = { 198, 51, 100, 9 },
	};

	expect(parse(ipv4_syn, sizeof(ipv4_syn)));
	expect(!memcmp(&fields, &expected, sizeof(fields)));
}

static void ipv6_with_extensions(void)
{
	static const struct choke_fields expected = {
		.ports = { 0, 123, 0, 9 }, .length = { 0, 72 }, .protocol = IPPROTO_UDP,
		.flags = CHOKE_IS_IPV6 | CHOKE_HAS_PORTS,
		.src = { 0x20, 1, 0xd, 0xb8, [15] = 1 }, .dst = { 0x20, 1, 0xd, 0xb8, [15] = 2 },
	};

	expect(parse(ipv6_udp, sizeof(ipv6_udp)));
	expect(!memcmp(&fields, &expected, sizeof(fields)));
}

static void no_fragment_has_ports(void)
{
	u8 packet[sizeof(ipv6_udp)];

	memcpy(packet, ipv4_syn, sizeof(ipv4_syn));
	packet[6] = 0x20;
	expect(parse(packet, sizeof(ipv4_syn)));
	expect_equal(fields.flags, CHOKE_IS_FRAGMENT);
	packet[6] = 0;
	packet[7] = 1;
	expect(parse(packet, sizeof(ipv4_syn)));
	expect_equal(fields.flags, CHOKE_IS_FRAGMENT);

	memcpy(packet, ipv6_udp, sizeof(ipv6_udp));
	packet[40] = IPPROTO_FRAGMENT;
	expect(parse(packet, sizeof(ipv6_udp)));
	expect_equal(fields.flags, CHOKE_IS_IPV6 | CHOKE_IS_FRAGMENT);
	expect_equal(fields.protocol, IPPROTO_UDP);
}

static void a_field_counts_once_it_is_whole(void)
{
	u32 len;

	for (len = 0; len <= sizeof(ipv4_syn); len++) {
		expect_equal(parse(ipv4_syn, len), len >= 20);
		expect_equal(!!(fields.flags & CHOKE_HAS_PORTS), len >= 28);
		expect_equal(!!(fields.flags & CHOKE_HAS_TCP_FLAGS), len >= 38);
	}
	for (len = 0; len <= sizeof(ipv6_udp); len++) {
		expect_equal(parse(ipv6_udp, len), len >= 40);
		expect_equal(!!(fields.flags & CHOKE_HAS_PORTS), len >= 68);
	}
}

/* Most bytes are ones that the parser branches on. */
static bool parse_random_packet(void)
{
	static const u8 telling[] = { 0, 0, 1, 6, 17, 43, 44, 60, 255 };
	u32 len = choke_random_below(&dice, CHOKE_HEADERS_LEN + 1), i;
	u8 packet[CHOKE_HEADERS_LEN];

	for (i = 0; i < sizeof(packet); i++)
		packet[i] = !choke_random_below(&dice, 8) ? choke_random(&dice) :
			    telling[choke_random_below(&dice, sizeof(telling))];
	packet[0] = 0x40 + choke_random_below(&dice, 0x30);
	return parse(packet, len);
}

static void random_headers_give_consistent_fields(void)
{
	u32 with_ports = 0, i;

	for (i = 0; i < ROUNDS; i++) {
		if (!parse_random_packet())
			continue;
		if (fields.flags & CHOKE_HAS_PORTS) {
			with_ports++;
			expect(choke_protocol_has_ports(fields.protocol));
			expect(!(fields.flags & CHOKE_IS_FRAGMENT));
		} else {
			expect(!memcmp(fields.ports, "\0\0\0", sizeof(fields.ports)));
		}
		if (fields.flags & (CHOKE_HAS_TCP_FLAGS | CHOKE_TCP_FLAGS))
			expect(fields.protocol == IPPROTO_TCP && fields.flags & CHOKE_HAS_PORTS);
	}
	expect(with_ports > ROUNDS / 100);
}

/* A pattern holds its seed, and no packet that differs in a bit that it names. */
static void patterns_match_exactly_what_they_name(void)
{
	u32 i, field;

	for (i = 0; i < ROUNDS / 10; i++) {
		u32 bit = choke_random_below(&dice, 8 * sizeof(fields));
		struct choke_pattern pattern = {};

		if (!parse_random_packet())
			continue;
		for (field = 0; field < CHOKE_FIELDS; field++)
			if (choke_random_below(&dice, 2))
				choke_pattern_narrow(&pattern, &fields, field);
		expect(choke_pattern_matches(&pattern, &fields));
		fields.words[bit / 64] ^= BIT_ULL(bit % 64);
		expect_equal(choke_pattern_matches(&pattern, &fields),
			     !(pattern.mask.words[bit / 64] & BIT_ULL(bit % 64)));
	}
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(ipv4_with_options),
		KTAP_TEST(ipv6_with_extensions),
		KTAP_TEST(no_fragment_has_ports),
		KTAP_TEST(a_field_counts_once_it_is_whole),
		KTAP_TEST(random_headers_give_consistent_fields),
		KTAP_TEST(patterns_match_exactly_what_they_name),
	};

	choke_random_seed(&dice, rig_seed(1));
	return ktap_run(tests, ARRAY_SIZE(tests));
}
