// SPDX-License-Identifier: GPL-2.0
/* What to say of a word that is no option: people type what they know from
 * cake and fq_codel, and in either letter case.
 */
#include <ctype.h>
#include <string.h>

#include "choke_family.h"

#define NEEDLESS	" and needs none; leave it out"

static const struct {
	const char *word, *advice;
} foreign_words[] = {
	{ "quantum",		NEEDLESS },
	{ "drop_batch",		NEEDLESS },
	{ "ce_threshold",	", and nothing in its place" },
	{ "autorate-ingress",	": a flood's arrivals would pass for the line's rate; "
				"give a rate, and change it as the line does" },
};

/* Whether @word is @prefix and @name, but for letter case, "-" and "_". */
static bool resembles(const char *word, const char *prefix, const char *name)
{
	const char **next;

	for (;; word++, ++*next) {
		word += strspn(word, "-_");
		name += strspn(name, "-_");
		next = *prefix ? &prefix : &name;
		if (tolower((unsigned char)*word) != **next)
			return false;
		if (!*word)
			return true;
	}
}

static bool respell(const char *word, const char *prefix, const char *name)
{
	if (!resembles(word, prefix, name))
		return false;
	fprintf(stderr, "choke_family spells \"%s\" as \"%s%s\"\n", word, prefix,
		name);
	return true;
}

static bool suggest_option(const char *word,
			   const struct choke_family_option *option)
{
	const char *const *choice;

	if (option->syntax != CHOKE_FAMILY_WORD && respell(word, "", option->name))
		return true;
	if (option->opposite)
		return respell(word, "", option->opposite);
	if (option->syntax == CHOKE_FAMILY_FLAG)
		return respell(word, "no", option->name);

	for (choice = option->choices; choice && *choice; choice++) {
		if (!resembles(word, "", *choice))
			continue;
		if (option->syntax == CHOKE_FAMILY_WORD)
			return respell(word, "", *choice);
		fprintf(stderr, "choke_family has no \"%s\"; use \"%s %s\"\n",
			word, option->name, *choice);
		return true;
	}
	return false;
}

/* Would a value follow @word, if it were spelt right? */
bool choke_family_takes_value(const char *word)
{
	const struct choke_family_option *option;

	for (option = choke_family_options; option->name; option++)
		if (resembles(word, "", option->name))
			return option->syntax != CHOKE_FAMILY_FLAG &&
			       option->syntax != CHOKE_FAMILY_WORD;
	for (option = choke_family_cake_options; option->name; option++)
		if (resembles(word, "", option->name))
			return true;
	return false;
}

/* Names a word that is no option. Returns false if only the usage can help. */
bool choke_family_advise(const char *word)
{
	const struct choke_family_synonym *synonym;
	const struct choke_family_link_type *link;
	const struct choke_family_option *option;
	size_t i;

	for (option = choke_family_options; option->name; option++)
		if (suggest_option(word, option))
			return true;
	for (option = choke_family_cake_options; option->name; option++)
		if (respell(word, "", option->name))
			return true;
	for (link = choke_family_link_types; link->name; link++)
		if (respell(word, "", link->name))
			return true;
	for (synonym = choke_family_synonyms; synonym->name; synonym++)
		if (respell(word, "", synonym->name))
			return true;
	if (respell(word, "", "ether-vlan"))
		return true;

	for (i = 0; i < ARRAY_SIZE(foreign_words); i++) {
		if (!resembles(word, "", foreign_words[i].word))
			continue;
		fprintf(stderr, "choke_family has no \"%s\"%s\n", word,
			foreign_words[i].advice);
		return true;
	}

	if (!resembles(word, "", "help"))
		fprintf(stderr, "What is \"%s\"?\n", word);
	return false;
}
