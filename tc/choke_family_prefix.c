// SPDX-License-Identifier: GPL-2.0
/* IP prefixes, to and from text. OpenWrt's tc does not export its own helpers for them. */
#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "choke_family.h"

static unsigned int address_bits(const struct tc_choke_family_prefix *prefix)
{
	return prefix->version == 4 ? 32 : 128;
}

/* An address with more bits than its prefix stands for its network, as in nftables. */
bool choke_family_read_prefix(char *text, struct tc_choke_family_prefix *prefix)
{
	char *slash = text + strcspn(text, "/"), after = *slash;
	unsigned long len;
	bool valid;

	*prefix = (struct tc_choke_family_prefix) { .version = strchr(text, ':') ? 6 : 4 };
	*slash = '\0';
	valid = inet_pton(prefix->version == 4 ? AF_INET : AF_INET6, text, prefix->address) > 0;
	*slash = after;

	if (after && (!slash[1] || slash[1 + strspn(slash + 1, "0123456789")]))
		return false;
	len = after ? strtoul(slash + 1, NULL, 10) : address_bits(prefix);
	if (!valid || len > address_bits(prefix))
		return false;

	for (prefix->len = len; len < address_bits(prefix); len++)
		prefix->address[len / 8] &= ~(0x80 >> len % 8);
	return true;
}

void choke_family_format_prefix(const struct tc_choke_family_prefix *prefix, char *text)
{
	inet_ntop(prefix->version == 4 ? AF_INET : AF_INET6, prefix->address, text,
		  CHOKE_FAMILY_PREFIX_SIZE);
	if (prefix->len != address_bits(prefix))
		sprintf(strchr(text, '\0'), "/%u", prefix->len);
}
