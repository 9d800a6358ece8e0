// SPDX-License-Identifier: GPL-2.0
/* pcap's words know only the ports of TCP, UDP and SCTP, and only straight after the
 * IP header. All else is matched by offset. Its "and" and "or" bind alike, from the left.
 */
#include <stdio.h>
#include <string.h>

#include "pcap.h"
#include "text.h"

#define IPV4_HEADER_LEN	20
#define IPV4_PAYLOAD	"4 * (ip[0] & 15)"
#define IPV6_PAYLOAD	"40"
#define AFTER_EXTENSION	"48 + 8 * ip6[41]"

struct match {
	FILE *out;
	const struct fields *fields;
	const struct fields *inner;
	const char *ip;		/* the word for the header from which offsets count */
};

static __u32 last_word(const struct fields *fields, enum end end)
{
	__be32 word;

	memcpy(&word, fields->address[end] + (fields_are_ipv6(fields) ? 12 : 0), sizeof(word));
	return ntohl(word);
}

/* The ports and the last words of the addresses tell a tunnel's flows apart. */
static void match_inner(const struct match *match, const char *payload)
{
	const struct fields *inner = match->inner;
	int header_len = fields_are_ipv6(inner) ? IPV6_HEADER_LEN : IPV4_HEADER_LEN;
	int address_len = fields_are_ipv6(inner) ? 16 : 4;
	const char *ip = match->ip;
	char start[256];
	enum end end;

	/* GRE grows by a word for each of its checksum, key and sequence number. Of the
	 * types that it carries, only Ethernet's starts with an odd byte.
	 */
	if (match->fields->protocol == IPPROTO_GRE)
		snprintf(start, sizeof(start),
			 "%1$s + 4 * (1 + (%2$s[%1$s] >> 7) + (%2$s[%1$s] >> 5 & 1) + (%2$s[%1$s] >> 4 & 1)) + 14 * (%2$s[%1$s + 2] & 1)",
			 payload, ip);
	else
		snprintf(start, sizeof(start), "%s", payload);

	for (end = SRC; end < ENDS; end++)
		fprintf(match->out, " and %s[%s + %d:4] = 0x%08x", ip, start,
			header_len - 4 - (end == SRC ? address_len : 0), last_word(inner, end));
	if (inner->port[SRC] != ANY)
		fprintf(match->out, " and %s[%s + %d:4] = 0x%04x%04x", ip, start, header_len,
			inner->port[SRC], inner->port[DST]);
}

static bool has_ports(const struct fields *fields)
{
	return fields->port[SRC] != ANY || fields->port[DST] != ANY;
}

/* @payload is the offset of the transport header, and @direct says that pcap finds it too. */
static void match_transport(const struct match *match, const char *payload, bool direct)
{
	const struct fields *fields = match->fields;
	bool named = direct && fields->protocol != IPPROTO_DCCP &&
		     fields->protocol != IPPROTO_UDPLITE;
	enum end end;

	/* Later fragments have other bytes there. */
	if (!fields_are_ipv6(fields) && (match->inner || (has_ports(fields) && !named)))
		fputs(" and ip[6:2] & 0x1fff = 0", match->out);

	for (end = SRC; end < ENDS; end++) {
		if (fields->port[end] != ANY && named)
			fprintf(match->out, " and %s port %d", end_names[end], fields->port[end]);
		else if (fields->port[end] != ANY)
			fprintf(match->out, " and %s[%s%s:2] = %d", match->ip, payload,
				end == DST ? " + 2" : "", fields->port[end]);
	}
	if (fields->tcp_flags != ANY && !fields_are_ipv6(fields))
		fprintf(match->out, " and tcp[13] & %#x = %d", TCP_FLAGS_MASK, fields->tcp_flags);
	else if (fields->tcp_flags != ANY)
		fprintf(match->out, " and ip6[%s + 13] & %#x = %d", payload, TCP_FLAGS_MASK,
			fields->tcp_flags);
	if (match->inner)
		match_inner(match, payload);
}

static void match_addresses(const struct match *match)
{
	const struct fields *fields = match->fields;
	char text[ADDRESS_SIZE];
	enum end end;

	for (end = SRC; end < ENDS; end++)
		if (fields->prefix_len[end])
			fprintf(match->out, " and %s%s %s %s",
				fields_are_ip(fields) ? "" : "ether ", end_names[end],
				fields_have_host(fields, end) ? "host" : "net",
				fields_address(fields, end, text));
}

static void match_ipv4(const struct match *match)
{
	const struct fields *fields = match->fields;

	fputs("ip", match->out);
	if (fields->protocol == IPPROTO_TCP)
		fputs(" and tcp", match->out);
	else if (fields->protocol == IPPROTO_UDP)
		fputs(" and udp", match->out);
	else if (fields->protocol != ANY)
		fprintf(match->out, " proto %d", fields->protocol);
	match_addresses(match);
	match_transport(match, IPV4_PAYLOAD, true);
	if (fields->length != ANY)
		fprintf(match->out, " and ip[2:2] = %d", fields->length);
	if (fields->fragment)
		fputs(" and ip[6:2] & 0x3fff != 0", match->out);
}

/* The header at @payload, whose type is in the byte @type. */
static void match_ipv6_payload(const struct match *match, int type, const char *payload)
{
	const struct fields *fields = match->fields;
	bool whole = has_ports(fields) || fields->tcp_flags != ANY || match->inner;

	if (!fields->fragment) {
		fprintf(match->out, "(ip6[%d] = %d", type, fields->protocol);
		match_transport(match, payload, !strcmp(payload, IPV6_PAYLOAD));
		fputs(")", match->out);
	}
	if (fields->fragment || !whole)
		fprintf(match->out, "%s(ip6[%d] = %d and ip6[%s] = %d)",
			fields->fragment ? "" : " or ", type, IPPROTO_FRAGMENT, payload,
			fields->protocol);
}

static void match_extension(FILE *out, int type)
{
	fprintf(out, "(ip6[%d] = %d or ip6[%d] = %d or ip6[%d] = %d)", type, IPPROTO_HOPOPTS, type,
		IPPROTO_ROUTING, type, IPPROTO_DSTOPTS);
}

/* A filter cannot loop, so behind two extension headers any transport matches. */
static void match_ipv6(const struct match *match)
{
	const struct fields *fields = match->fields;

	fputs("ip6", match->out);
	match_addresses(match);
	if (fields->length != ANY)
		fprintf(match->out, " and ip6[4:2] = %d", fields->length - IPV6_HEADER_LEN);
	if (fields->protocol == ANY)
		return;

	fputs(" and (", match->out);
	match_ipv6_payload(match, 6, IPV6_PAYLOAD);
	fputs(" or (", match->out);
	match_extension(match->out, 6);
	fputs(" and (", match->out);
	match_ipv6_payload(match, IPV6_HEADER_LEN, AFTER_EXTENSION);
	fputs(" or ", match->out);
	match_extension(match->out, IPV6_HEADER_LEN);
	fputs(")))", match->out);
}

static void match_fields(FILE *out, const struct fields *fields, const struct fields *inner)
{
	const struct match match = { out, fields, inner, fields_are_ipv6(fields) ? "ip6" : "ip" };

	if (fields_are_ipv6(fields)) {
		match_ipv6(&match);
	} else if (fields_are_ip(fields)) {
		match_ipv4(&match);
	} else {
		fprintf(out, "ether proto 0x%04x", fields->ethertype);
		match_addresses(&match);
	}
}

/* Frees @plain. "vlan" and "pppoes" move the offsets of all that follows them. */
static char *with_framing(char *plain, enum framing framing)
{
	struct text text;

	if (framing == FRAMING_PLAIN)
		return plain;
	fprintf(text_open(&text), "(%1$s) or (%2$s and (%1$s))", plain,
		framing == FRAMING_VLAN ? "vlan" : "pppoes");
	free(plain);
	return text_close(&text);
}

char *pcap_filter(const struct fields *fields, const struct fields *inner, enum framing framing)
{
	struct text text;

	match_fields(text_open(&text), fields, inner);
	return with_framing(text_close(&text), framing);
}

/* For any of its signatures, of which it must have one. */
char *pcap_flood_filter(const struct flood *flood, enum framing framing)
{
	struct text text;
	size_t i;

	if (flood->signature_count == 1)
		return pcap_filter(&flood->signatures->fields, NULL, framing);

	text_open(&text);
	for (i = 0; i < flood->signature_count; i++) {
		fputs(i ? " or (" : "(", text.out);
		match_fields(text.out, &flood->signatures[i].fields, NULL);
		fputs(")", text.out);
	}
	return with_framing(text_close(&text), framing);
}
