// SPDX-License-Identifier: GPL-2.0
#include "firewall.h"
#include "text.h"

/* For a table of the family inet. */
char *nftables_match(const struct fields *fields)
{
	bool ipv6 = fields_are_ipv6(fields);
	const char *ip = ipv6 ? "ip6" : "ip";
	char address[ADDRESS_SIZE];
	struct text text;
	enum end end;

	fprintf(text_open(&text), "meta nfproto %s", ipv6 ? "ipv6" : "ipv4");
	for (end = SRC; end < ENDS; end++)
		if (fields->prefix_len[end])
			fprintf(text.out, " %s %caddr %s", ip, *end_names[end],
				fields_address(fields, end, address));
	if (fields->protocol != ANY)
		fprintf(text.out, " meta l4proto %d", fields->protocol);
	for (end = SRC; end < ENDS; end++)
		if (fields->port[end] != ANY)
			fprintf(text.out, " th %cport %d", *end_names[end], fields->port[end]);
	if (fields->length != ANY)
		fprintf(text.out, " %s length %d", ip,
			fields->length - (ipv6 ? IPV6_HEADER_LEN : 0));
	if (fields->tcp_flags != ANY)
		fprintf(text.out, " tcp flags & %#x == %#x", TCP_FLAGS_MASK, fields->tcp_flags);
	if (fields->fragment)
		fputs(ipv6 ? " exthdr frag exists" : " ip frag-off & 0x3fff != 0", text.out);
	return text_close(&text);
}

/* As BIRD writes the flow specifications of RFC 8955 and RFC 8956. */
char *flowspec_match(const struct fields *fields)
{
	bool ipv6 = fields_are_ipv6(fields);
	char address[ADDRESS_SIZE];
	struct text text;
	int end;

	fprintf(text_open(&text), "flow%d {", ipv6 ? 6 : 4);
	for (end = DST; end >= SRC; end--) {
		if (!fields->prefix_len[end])
			continue;
		fprintf(text.out, " %s %s", end_names[end], fields_address(fields, end, address));
		if (fields_have_host(fields, end))
			fprintf(text.out, "/%d", fields->prefix_len[end]);
		fputc(';', text.out);
	}
	if (fields->protocol != ANY)
		fprintf(text.out, " %s %d;", ipv6 ? "next header" : "proto", fields->protocol);
	for (end = DST; end >= SRC; end--)
		if (fields->port[end] != ANY)
			fprintf(text.out, " %cport %d;", *end_names[end], fields->port[end]);
	if (fields->tcp_flags != ANY)
		fprintf(text.out, " tcp flags %#x/%#x;", fields->tcp_flags, TCP_FLAGS_MASK);
	if (fields->length != ANY)
		fprintf(text.out, " length %d;", fields->length);
	if (fields->fragment)
		fputs(" fragment is_fragment || first_fragment;", text.out);
	fputs(" }", text.out);
	return text_close(&text);
}
