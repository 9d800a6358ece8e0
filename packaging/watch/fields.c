// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "fields.h"

const char *const end_names[ENDS] = { "src", "dst" };

static size_t address_size(const struct fields *fields)
{
	if (!fields_are_ip(fields))
		return ETH_ALEN;
	return fields_are_ipv6(fields) ? sizeof(struct in6_addr) : sizeof(struct in_addr);
}

static int read_be16(const struct nlattr *nest, __u16 type)
{
	__be16 value;

	return attr_copy(attr_find(nest, type), &value, sizeof(value)) ? ntohs(value) : ANY;
}

/* Returns false if @nest has none. Each destination's attribute follows the source's. */
bool fields_read(const struct nlattr *nest, struct fields *fields)
{
	__u16 address_type;
	enum end end;

	*fields = (struct fields) {
		.ethertype = read_be16(nest, TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE),
		.protocol = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_PROTOCOL, ANY),
		.length = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_LENGTH, ANY),
		.tcp_flags = attr_number(nest, TCA_CHOKE_FAMILY_OFFENDER_TCP_FLAGS, ANY),
		.fragment = !!attr_find(nest, TCA_CHOKE_FAMILY_OFFENDER_FRAGMENT),
	};
	address_type = fields_are_ip(fields) ? TCA_CHOKE_FAMILY_OFFENDER_SRC :
					       TCA_CHOKE_FAMILY_OFFENDER_SRC_MAC;

	for (end = SRC; end < ENDS; end++) {
		__u16 len_type = TCA_CHOKE_FAMILY_OFFENDER_SRC_LEN + end;
		size_t size = address_size(fields);

		fields->port[end] = read_be16(nest, TCA_CHOKE_FAMILY_OFFENDER_SPORT + end);
		if (attr_copy(attr_find(nest, address_type + end), fields->address[end], size))
			fields->prefix_len[end] = attr_number(nest, len_type, 8 * size);
	}
	return fields->ethertype != ANY;
}

bool fields_equal(const struct fields *a, const struct fields *b)
{
	return !memcmp(a, b, sizeof(*a));
}

bool fields_have_host(const struct fields *fields, enum end end)
{
	return fields->prefix_len[end] == 8 * (int)address_size(fields);
}

/* A prefix has its length after it, and a host has none. */
const char *fields_address(const struct fields *fields, enum end end, char text[ADDRESS_SIZE])
{
	const __u8 *bytes = fields->address[end];

	if (!fields_are_ip(fields)) {
		sprintf(text, "%02x:%02x:%02x:%02x:%02x:%02x", bytes[0], bytes[1], bytes[2],
			bytes[3], bytes[4], bytes[5]);
		return text;
	}
	inet_ntop(fields_are_ipv6(fields) ? AF_INET6 : AF_INET, bytes, text, INET6_ADDRSTRLEN);
	if (!fields_have_host(fields, end))
		sprintf(strchr(text, 0), "/%u", (__u8)fields->prefix_len[end]);
	return text;
}
