// SPDX-License-Identifier: GPL-2.0
/* From a choke_family command line to a netlink request.
 *
 * All words are read before anything is sent, so each option goes out once and
 * a request stays under 4 KiB, well inside tc's buffer.
 *
 * Functions that take a word return how many of the words after it they have
 * used, or -1.
 */
#include <string.h>
#include <strings.h>

#include "choke_family.h"

#define VLAN_TAG_SIZE	4
#define TARGETS_IN_RTT	20
#define MAX_TIME	10000000	/* microseconds */

struct request {
	struct choke_family_values values;
	const char *given[__TCA_CHOKE_FAMILY_MAX];	/* by which word */
	bool implied[__TCA_CHOKE_FAMILY_MAX];	/* sent as 0 unless given */
	const char *dev;
	const char *link_type;
	bool raw;		/* OVERHEAD is added to the whole frame */
	bool bandwidth_is_later;	/* than "unlimited" */
	bool is_for_cake;
	bool needs_usage;
};

/* Two words that disagree, such as "atm ptm", are a mistake. But cake lets the later
 * one count, and scripts for it rely on that.
 */
static bool is_mistake(const struct request *request, const char *word, const char *earlier)
{
	if (request->is_for_cake)
		return false;
	fprintf(stderr, "\"%s\" contradicts \"%s\": give one of them\n", word, earlier);
	return true;
}

static void set(struct request *request, unsigned int type, const char *word,
		__u64 value)
{
	request->given[type] = word;
	request->values.of[type] = value;
}

/* Of a repeated option the last counts. */
static int set_once(struct request *request, unsigned int type, const char *word,
		    __u64 value)
{
	const char *earlier = request->given[type];

	if (earlier && strcmp(earlier, word) && request->values.of[type] != value &&
	    is_mistake(request, word, earlier))
		return -1;
	set(request, type, word, value);
	return 0;
}

/* As in cake, these add to the overhead that the command has given so far. */
static int add_overhead(struct request *request, const char *word, int bytes)
{
	__s32 sum = request->values.of[TCA_CHOKE_FAMILY_OVERHEAD];

	if (request->raw && is_mistake(request, word, "raw"))
		return -1;
	/* So large a value is refused in any case. */
	sum = sum > INT32_MAX - bytes ? INT32_MAX : sum + bytes;
	set(request, TCA_CHOKE_FAMILY_OVERHEAD, word, (__u32)sum);
	return 0;
}

/* What a link type leaves open returns to its default, also in a change. */
static int parse_link_type(const struct choke_family_link_type *link,
			   struct request *request)
{
	if (request->link_type && is_mistake(request, link->name, request->link_type))
		return -1;
	request->link_type = link->name;

	if (link->mpu)
		set(request, TCA_CHOKE_FAMILY_MPU, link->name, link->mpu);
	if (link->atm >= 0 && set_once(request, TCA_CHOKE_FAMILY_ATM, link->name, link->atm))
		return -1;
	request->implied[TCA_CHOKE_FAMILY_MPU] = true;
	request->implied[TCA_CHOKE_FAMILY_ATM] = true;
	/* To cake, this one is the whole of the overhead. */
	if (request->is_for_cake && !strcmp(link->name, "conservative"))
		request->values.of[TCA_CHOKE_FAMILY_OVERHEAD] = 0;
	return add_overhead(request, link->name, link->overhead);
}

/* It takes back the framing before it. An overhead may follow, as in cake's output. */
static int parse_raw(const char *word, struct request *request)
{
	const char *overhead = request->given[TCA_CHOKE_FAMILY_OVERHEAD];

	if (request->values.of[TCA_CHOKE_FAMILY_ATM] &&
	    is_mistake(request, word, request->given[TCA_CHOKE_FAMILY_ATM]))
		return -1;
	if (overhead && !request->raw && is_mistake(request, word, overhead))
		return -1;

	request->raw = true;
	set(request, TCA_CHOKE_FAMILY_OVERHEAD, word, 0);
	request->implied[TCA_CHOKE_FAMILY_ATM] = true;
	request->values.of[TCA_CHOKE_FAMILY_ATM] = TC_CHOKE_FAMILY_ATM_NOATM;
	return 0;
}

/* Is @word one of the option's that stand alone, and for what value? */
static bool is_lone_word(const struct choke_family_option *option,
			 const char *word, __u64 *value)
{
	if (option->syntax == CHOKE_FAMILY_WORD) {
		for (*value = 0; option->choices[*value]; ++*value)
			if (!strcmp(word, option->choices[*value]))
				return true;
		return false;
	}

	*value = option->off;
	if (option->opposite && !strcmp(word, option->opposite))
		return true;
	if (option->syntax != CHOKE_FAMILY_FLAG)
		return false;

	*value = !strcmp(word, option->name);
	return *value || (!option->opposite && !strncmp(word, "no", 2) &&
			  !strcmp(word + 2, option->name));
}

static int parse_lone_word(const struct choke_family_option *option, const char *word,
			   __u64 value, const char *next, struct request *request)
{
	bool stronger = value && option->stronger && !strcasecmp(next, option->stronger);

	if (option->type == TCA_CHOKE_FAMILY_OVERHEAD)
		return parse_raw(word, request);
	if (option->type == TCA_CHOKE_FAMILY_RATE)
		request->bandwidth_is_later = false;
	if (option->syntax != CHOKE_FAMILY_FLAG || (option->opposite && !option->stronger))
		return set_once(request, option->type, word, value);
	set(request, option->type, word, value + stronger);
	return stronger;
}

static int parse_named(const struct choke_family_option *option, int argc,
		       const char *const *argv, struct request *request)
{
	int taken = choke_family_parse_value(option, argc, argv, request->dev, &request->values);
	const char *earlier = request->given[option->type];

	if (taken < 0)
		return -1;
	if (earlier && option->opposite && !strcmp(earlier, option->opposite) &&
	    option->type != TCA_CHOKE_FAMILY_OVERHEAD &&
	    is_mistake(request, option->name, earlier))
		return -1;
	if (option->type == TCA_CHOKE_FAMILY_BANDWIDTH)
		request->bandwidth_is_later = true;
	request->given[option->type] = option->name;
	return taken;
}

static __u64 clamp_time(__u64 time)
{
	return time < MAX_TIME ? time : MAX_TIME;
}

static int parse_cake_option(const struct choke_family_option *option, int argc,
			     const char *const *argv, struct request *request)
{
	struct choke_family_values read = {};
	__u64 value;

	if (choke_family_parse_value(option, argc, argv, request->dev, &read) < 0)
		return -1;

	value = read.of[option->type];
	if (option->type == TCA_CHOKE_FAMILY_INTERVAL) {
		set(request, TCA_CHOKE_FAMILY_TARGET, option->name,
		    clamp_time(value / TARGETS_IN_RTT) ?: 1);
		value = clamp_time(value);
	}
	/* To cake, 0 is as good as leaving the option out. */
	set(request, option->type, value ? option->name : NULL, value);
	return 1;
}

static int parse_option(const char *word, int argc, const char *const *argv,
			struct request *request)
{
	const struct choke_family_link_type *link;
	const struct choke_family_option *option;
	__u64 value;

	for (option = choke_family_options; option->name; option++) {
		if (is_lone_word(option, word, &value))
			return parse_lone_word(option, word, value, argc ? *argv : "", request);
		if (!strcmp(word, option->name))
			return parse_named(option, argc, argv, request);
	}
	for (option = choke_family_cake_options; option->name; option++)
		if (!strcmp(word, option->name))
			return parse_cake_option(option, argc, argv, request);
	for (link = choke_family_link_types; link->name; link++)
		if (!strcmp(word, link->name))
			return parse_link_type(link, request);
	if (!strcmp(word, "ether-vlan"))
		return add_overhead(request, word, VLAN_TAG_SIZE);

	if (!choke_family_advise(word))
		request->needs_usage = true;
	return -1;
}

static int parse_word(const char *word, int argc, const char *const *argv,
		      struct request *request)
{
	const struct choke_family_synonym *synonym = choke_family_find_synonym(word);
	const char *const *ours;

	/* cake prints "bandwidth unlimited". */
	if (!strcmp(word, "bandwidth") && argc && !strcmp(*argv, "unlimited"))
		return 0;
	if (!synonym)
		return parse_option(word, argc, argv, request);

	/* These are valid, and on a line for cake they contradict nothing. */
	for (ours = synonym->ours; *ours; ours++)
		ours += parse_option(*ours, !!ours[1], ours + 1, request);
	return 0;
}

/* How many words after a refused @word belong to it. */
static int count_values(const char *word, int argc, const char *const *argv)
{
	int count = argc && choke_family_takes_value(word);

	while (count < argc && choke_family_looks_numeric(argv[count]))
		count++;
	return count;
}

/* Goes on after a mistake, so that one try shows them all. */
static int parse_words(int argc, const char *const *argv, struct request *request)
{
	int taken, status = 0;

	for (; argc > 0; argc -= 1 + taken, argv += 1 + taken) {
		taken = parse_word(*argv, argc - 1, argv + 1, request);
		if (taken < 0) {
			taken = count_values(*argv, argc - 1, argv + 1);
			status = -1;
		}
	}
	if (request->needs_usage)
		choke_family_explain();
	return status;
}

/* Given a bandwidth, does the line show that it is RED's and not a rate? */
static bool is_for_red(const struct request *request)
{
	unsigned int type;

	if (request->given[TCA_CHOKE_FAMILY_MODE])
		return request->values.of[TCA_CHOKE_FAMILY_MODE] != TC_CHOKE_FAMILY_MODE_AUTO;
	for (type = TCA_CHOKE_FAMILY_MIN_TH; type <= TCA_CHOKE_FAMILY_HISTORY; type++)
		if (request->given[type] && type != TCA_CHOKE_FAMILY_BANDWIDTH)
			return true;
	return request->given[TCA_CHOKE_FAMILY_LIMIT];
}

/* What depends on the whole line. */
static void finish(struct request *request)
{
	__u64 *values = request->values.of;

	if (request->given[TCA_CHOKE_FAMILY_BANDWIDTH] && !is_for_red(request) &&
	    values[TCA_CHOKE_FAMILY_RATE] == TC_CHOKE_FAMILY_UNLIMITED)
		request->given[request->bandwidth_is_later ? TCA_CHOKE_FAMILY_RATE :
							     TCA_CHOKE_FAMILY_BANDWIDTH] = NULL;

	if (request->raw) {
		if (values[TCA_CHOKE_FAMILY_OVERHEAD])
			set(request, TCA_CHOKE_FAMILY_RAW_OVERHEAD, "overhead",
			    values[TCA_CHOKE_FAMILY_OVERHEAD]);
		values[TCA_CHOKE_FAMILY_OVERHEAD] = (__u32)TC_CHOKE_FAMILY_RAW;
	}
}

static void put_option(struct nlmsghdr *n,
		       const struct choke_family_option *option,
		       const struct choke_family_values *values)
{
	__u64 value = values->of[option->type];
	__u32 narrow = value;

	if (option->syntax == CHOKE_FAMILY_WEIGHTS)
		addattr_l(n, MAX_MSG, option->type, values->weights,
			  value * sizeof(*values->weights));
	else if (option->syntax == CHOKE_FAMILY_DSCP_MAP)
		addattr_l(n, MAX_MSG, option->type, values->dscp,
			  sizeof(values->dscp));
	else if (option->syntax == CHOKE_FAMILY_PREFIXES)
		addattr_l(n, MAX_MSG, option->type, values->trusted,
			  value * sizeof(*values->trusted));
	else if (option->quantity == CHOKE_FAMILY_RATE)
		addattr_l(n, MAX_MSG, option->type, &value, sizeof(value));
	else
		addattr_l(n, MAX_MSG, option->type, &narrow, sizeof(narrow));
}

int choke_family_parse(int argc, char **argv, struct nlmsghdr *n,
		       const char *dev)
{
	const char *const *words = (const char *const *)argv;
	const struct choke_family_option *option;
	struct request request = {
		.dev = dev,
		.is_for_cake = choke_family_is_for_cake(argc, words),
	};
	struct rtattr *nest;

	if (parse_words(argc, words, &request))
		return -1;
	finish(&request);

	nest = addattr_nest(n, MAX_MSG, TCA_OPTIONS | NLA_F_NESTED);
	/* The kernel hands "change" and "replace" to a qdisc alike. */
	if (n->nlmsg_type == RTM_NEWQDISC && (n->nlmsg_flags & NLM_F_REPLACE))
		addattr_l(n, MAX_MSG, TCA_CHOKE_FAMILY_REPLACE, NULL, 0);
	for (option = choke_family_options; option->name; option++)
		if (request.given[option->type] || request.implied[option->type])
			put_option(n, option, &request.values);
	addattr_nest_end(n, nest);
	return 0;
}
