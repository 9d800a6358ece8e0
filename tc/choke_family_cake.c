// SPDX-License-Identifier: GPL-2.0
/* The words of tc-cake(8) that differ from ours. Its "bandwidth" is not among them:
 * the kernel reads that as the rate in mode auto.
 */
#include <string.h>

#include "choke_family.h"

const struct choke_family_option choke_family_cake_options[] = {
	{ "rtt", TCA_CHOKE_FAMILY_INTERVAL, CHOKE_FAMILY_NUMBER, CHOKE_FAMILY_TIME,
	  .expected = "a time such as 100ms" },
	{ "memlimit", TCA_CHOKE_FAMILY_MEMORY_LIMIT, CHOKE_FAMILY_NUMBER, CHOKE_FAMILY_SIZE,
	  .expected = "a size from 4kb to just under 4gb" },
	{}
};

const struct choke_family_synonym choke_family_synonyms[] = {
	{ "datacentre", { "rtt", "100us" } },
	{ "lan", { "rtt", "1ms" } },
	{ "metro", { "rtt", "10ms" } },
	{ "regional", { "rtt", "30ms" } },
	{ "internet", { "rtt", "100ms" } },
	{ "oceanic", { "rtt", "300ms" } },
	{ "satellite", { "rtt", "1s" } },
	{ "interplanetary", { "rtt", "1000s" } },
	{ "flowblind", { "key", "none", "per_host", "off" } },
	{ "srchost", { "key", "srchost", "per_host", "off" } },
	{ "dsthost", { "key", "dsthost", "per_host", "off" } },
	{ "hosts", { "key", "hosts", "per_host", "off" } },
	{ "flows", { "key", "flow", "per_host", "off" } },
	{ "dual-srchost", { "key", "flow", "per_host", "src" } },
	{ "dual-dsthost", { "key", "flow", "per_host", "dst" } },
	{ "triple-isolate", { "key", "flow", "per_host", "both" } },
	{ "diffserv", { "diffserv4" } },
	{ "split-gso", { "split_gso" } },
	{ "no-split-gso", { "nosplit_gso" } },
	{ "ack-filter", { "ack_filter" } },
	{ "ack-filter-aggressive", { "ack_filter", "aggressive" } },
	{ "no-ack-filter", { "noack_filter" } },
	{ "via-ethernet", {} },
	{}
};

const struct choke_family_synonym *choke_family_find_synonym(const char *word)
{
	const struct choke_family_synonym *synonym;

	for (synonym = choke_family_synonyms; synonym->name; synonym++)
		if (!strcmp(word, synonym->name))
			return synonym;
	return NULL;
}

static bool is_cakes_word(const char *word)
{
	static const char *const words[] = {
		"bandwidth", "rtt", "memlimit", "fwmark", "wash", "nowash",
		"besteffort", "diffserv3", "diffserv4", "diffserv8", "precedence",
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(words); i++)
		if (!strcmp(word, words[i]))
			return true;
	return choke_family_find_synonym(word);
}

/* Has the line a word of cake's, other than those of the shaper's framing and nat? */
bool choke_family_is_for_cake(int argc, const char *const *argv)
{
	int i;

	for (i = 0; i < argc; i += 1 + choke_family_takes_value(argv[i]))
		if (is_cakes_word(argv[i]))
			return true;
	return false;
}
