// SPDX-License-Identifier: GPL-2.0
/* From a choke_family command line to a netlink request.
 *
 * All words are read before anything is sent, so each option goes out once and
 * a request stays under 4 KiB, well inside tc's buffer.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "choke_family.h"

#define VLAN_TAG_SIZE 4

#define RTT_TARGETS	20
#define MAX_TIME	10000000	/* microseconds */

struct request {
	const char *given[__TCA_CHOKE_FAMILY_MAX];	/* by which word */
	bool implied[__TCA_CHOKE_FAMILY_MAX];	/* sent as 0 unless given */
	const char *link_type;
	bool is_cakes;	/* the line has a word that only cake's would */
	bool needs_usage;
	__u64 value[__TCA_CHOKE_FAMILY_MAX];	/* for a list, its length */
	__u32 weights[TC_CHOKE_FAMILY_MAX_CLASSES];
	__u8 dscp[TC_CHOKE_FAMILY_DSCP_CODES];
	struct tc_choke_family_prefix trusted[TC_CHOKE_FAMILY_MAX_TRUSTED];
};

static void say_expected(const struct choke_family_option *option)
{
	const char *const *choice = option->choices;

	if (!choice) {
		fprintf(stderr, "expected %s\n", option->expected);
		return;
	}
	fprintf(stderr, "expected %s", *choice);
	while (*++choice)
		fprintf(stderr, "%s%s", choice[1] ? ", " : " or ", *choice);
	fputc('\n', stderr);
}

static void say_illegal(const char *name, const char *word)
{
	fprintf(stderr, "Illegal \"%s\" value \"%s\": ", name, word);
}

static int refuse(const struct choke_family_option *option, const char *word)
{
	say_illegal(option->name, word);
	if (!choke_family_explain_unit(option->quantity, word))
		say_expected(option);
	return -1;
}

static bool read_percent_rate(const char *word, const char *dev, __u64 *rate)
{
	char *suffix;
	double percent = strtod(word, &suffix);

	/* tc's own check lets NaN pass, and a device's speed of -1. */
	return percent > 0 && percent <= 100 && !strcmp(suffix, "%") &&
	       !get_percent_rate64(rate, word, dev) &&
	       *rate && *rate <= CHOKE_FAMILY_MAX_RATE;
}

static bool read_number(const struct choke_family_option *option,
			const char *word, const char *dev, __u64 *value)
{
	if (option->quantity == CHOKE_FAMILY_RATE && strchr(word, '%'))
		return read_percent_rate(word, dev, value);
	if (!choke_family_read_number(option->quantity, word, value))
		return false;
	choke_family_warn_of_unit(option, word, *value);
	return true;
}

static bool read_choice(const char *const *choices, const char *word,
			__u64 *value)
{
	for (*value = 0; choices[*value]; ++*value)
		if (!strcasecmp(choices[*value], word))
			return true;
	return false;
}

static bool looks_numeric(const char *word)
{
	return *word && strchr("0123456789+-.", *word);
}

static int parse_weights(const struct choke_family_option *option, int argc,
			 const char *const *argv, struct request *request)
{
	int count = 0;
	__u64 weight;

	do {
		if (count == TC_CHOKE_FAMILY_MAX_CLASSES ||
		    !choke_family_read_number(CHOKE_FAMILY_COUNT, argv[count],
					      &weight))
			return refuse(option, argv[count]);
		request->weights[count++] = weight;
	} while (count < argc && looks_numeric(argv[count]));

	request->value[option->type] = count;
	return count;
}

static int parse_dscp_code(const char *word)
{
	int code = choke_family_dscp_code(word);
	bool numeric;
	__u64 number;

	if (code >= 0)
		return code;
	numeric = choke_family_read_number(CHOKE_FAMILY_COUNT, word, &number);
	if (numeric && number < TC_CHOKE_FAMILY_DSCP_CODES)
		return number;

	say_illegal("dscp", word);
	fprintf(stderr, "expected a name such as EF or a code from 0 to 63");
	if (numeric)
		fprintf(stderr, "; this looks like a TOS byte");
	if (numeric && number <= UINT8_MAX)
		fprintf(stderr, ", whose DSCP is %u", (__u8)number >> 2);
	fputc('\n', stderr);
	return -1;
}

static int parse_dscp_pair(char *code_word, char *class_word, __u8 *map)
{
	int code = parse_dscp_code(code_word);
	__u64 class;

	if (code < 0)
		return -1;
	if (!choke_family_read_number(CHOKE_FAMILY_COUNT, class_word, &class) ||
	    !class || class > TC_CHOKE_FAMILY_MAX_CLASSES) {
		fprintf(stderr,
			"Illegal \"dscp\" value \"%s:%s\": expected a class from 1 to %d\n",
			code_word, class_word, TC_CHOKE_FAMILY_MAX_CLASSES);
		return -1;
	}
	map[code] = class;
	return 0;
}

/* Several "dscp" in one command add up to one map. */
static int parse_dscp_map(const struct choke_family_option *option,
			  const char *word, __u8 *map)
{
	char *copy, *rest, *pair, *code;
	int error = 0;

	if (!strcasecmp(word, "none")) {
		memset(map, 0, TC_CHOKE_FAMILY_DSCP_CODES);
		return 1;
	}

	copy = strdup(word);
	if (!copy) {
		perror("dscp");
		return -1;
	}
	for (rest = copy; rest && !error;) {
		pair = strsep(&rest, ",");
		code = strsep(&pair, ":");
		error = pair ? parse_dscp_pair(code, pair, map) :
			       refuse(option, word);
	}
	free(copy);
	return error ?: 1;
}

/* Several "trust" in one command add up to one list. */
static int parse_prefixes(const struct choke_family_option *option, const char *word,
			  struct request *request)
{
	__u64 *count = &request->value[option->type];
	char text[CHOKE_FAMILY_PREFIX_SIZE];
	size_t length;

	for (;; word += length + 1) {
		length = strcspn(word, ",");
		snprintf(text, sizeof(text), "%.*s", (int)length, word);
		if (*count == TC_CHOKE_FAMILY_MAX_TRUSTED || length >= sizeof(text) ||
		    !choke_family_read_prefix(text, &request->trusted[*count]))
			return refuse(option, text);
		++*count;
		if (!word[length])
			return 1;
	}
}

/* Returns how many words the value took, or -1. */
static int parse_value(const struct choke_family_option *option, int argc,
		       const char *const *argv, const char *dev, struct request *request)
{
	__u64 *value = &request->value[option->type];
	bool valid;

	if (!argc) {
		fprintf(stderr, "\"%s\" needs a value: ", option->name);
		say_expected(option);
		return -1;
	}

	switch (option->syntax) {
	case CHOKE_FAMILY_WEIGHTS:
		return parse_weights(option, argc, argv, request);
	case CHOKE_FAMILY_DSCP_MAP:
		return parse_dscp_map(option, *argv, request->dscp);
	case CHOKE_FAMILY_PREFIXES:
		return parse_prefixes(option, *argv, request);
	case CHOKE_FAMILY_CHOICE:
		valid = read_choice(option->choices, *argv, value);
		break;
	default:
		valid = read_number(option, *argv, dev, value);
	}
	return valid ? 1 : refuse(option, *argv);
}

/* Is @word one of the option's that stand alone, and for what value? */
static bool is_lone_word(const struct choke_family_option *option,
			 const char *word, __u64 *value)
{
	if (option->syntax == CHOKE_FAMILY_WORD)
		return read_choice(option->choices, word, value) &&
		       !strcmp(word, option->choices[*value]);

	*value = option->off;
	if (option->opposite && !strcmp(word, option->opposite))
		return true;
	if (option->syntax != CHOKE_FAMILY_FLAG)
		return false;

	*value = !strcmp(word, option->name);
	return *value || (!option->opposite && !strncmp(word, "no", 2) &&
			  !strcmp(word + 2, option->name));
}

/* Two words that disagree, such as "atm ptm", are a mistake. But cake lets the later
 * one count, and scripts for it rely on that.
 */
static bool contradicts(const struct request *request, const char *word, const char *earlier)
{
	if (request->is_cakes)
		return false;
	fprintf(stderr, "\"%s\" contradicts \"%s\": give one of them\n", word, earlier);
	return true;
}

static void set(struct request *request, unsigned int type, const char *word,
		__u64 value)
{
	request->given[type] = word;
	request->value[type] = value;
}

/* Of a repeated option the last counts. */
static int set_once(struct request *request, unsigned int type, const char *word,
		    __u64 value)
{
	const char *earlier = request->given[type];

	if (earlier && strcmp(earlier, word) && request->value[type] != value &&
	    contradicts(request, word, earlier))
		return -1;
	set(request, type, word, value);
	return 0;
}

static const struct choke_family_option *option_of(unsigned int type)
{
	const struct choke_family_option *option = choke_family_options;

	while (option->type != type)
		option++;
	return option;
}

static bool is_raw(const struct request *request)
{
	return request->value[TCA_CHOKE_FAMILY_OVERHEAD] == (__u32)TC_CHOKE_FAMILY_RAW;
}

/* As in cake, these add to the overhead that the command has given so far. */
static int add_overhead(struct request *request, const char *word, int bytes)
{
	unsigned int type = is_raw(request) ? TCA_CHOKE_FAMILY_RAW_OVERHEAD :
					      TCA_CHOKE_FAMILY_OVERHEAD;
	__s32 sum = request->value[type];

	if (is_raw(request) && contradicts(request, word, "raw"))
		return -1;
	/* So large a value is refused in any case. */
	sum = sum > INT32_MAX - bytes ? INT32_MAX : sum + bytes;
	set(request, type, word, (__u32)sum);
	return 0;
}

/* What a link type leaves open returns to its default, also in a change. */
static int parse_link_type(const struct choke_family_link_type *link,
			   struct request *request)
{
	if (request->link_type && contradicts(request, link->name, request->link_type))
		return -1;
	request->link_type = link->name;

	if (link->mpu)
		set(request, TCA_CHOKE_FAMILY_MPU, link->name, link->mpu);
	if (link->atm >= 0 && set_once(request, TCA_CHOKE_FAMILY_ATM, link->name, link->atm))
		return -1;
	request->implied[TCA_CHOKE_FAMILY_MPU] = true;
	request->implied[TCA_CHOKE_FAMILY_ATM] = true;
	/* It is the whole of the overhead, to cake too. */
	if (!strcmp(link->name, "conservative"))
		request->value[is_raw(request) ? TCA_CHOKE_FAMILY_RAW_OVERHEAD :
						 TCA_CHOKE_FAMILY_OVERHEAD] = 0;
	return add_overhead(request, link->name, link->overhead);
}

/* To cake, "raw" takes back the framing before it. */
static int parse_raw(const char *word, struct request *request)
{
	if (request->value[TCA_CHOKE_FAMILY_ATM] &&
	    contradicts(request, word, request->given[TCA_CHOKE_FAMILY_ATM]))
		return -1;
	request->implied[TCA_CHOKE_FAMILY_ATM] = true;
	request->value[TCA_CHOKE_FAMILY_ATM] = 0;
	set(request, TCA_CHOKE_FAMILY_RAW_OVERHEAD, NULL, 0);
	return set_once(request, TCA_CHOKE_FAMILY_OVERHEAD, word, (__u32)TC_CHOKE_FAMILY_RAW);
}

/* Returns how many words after @word it took, or -1, as do those below. */
static int parse_lone_word(const struct choke_family_option *option, const char *word,
			   __u64 value, const char *next, struct request *request)
{
	if (option->type == TCA_CHOKE_FAMILY_OVERHEAD)
		return parse_raw(word, request);
	if (option->stronger) {
		bool stronger = value && next && !strcasecmp(next, option->stronger);

		set(request, option->type, word, value + stronger);
		return stronger;
	}
	if (option->type == TCA_CHOKE_FAMILY_RATE && request->is_cakes)
		set(request, TCA_CHOKE_FAMILY_BANDWIDTH, NULL, 0);
	if (option->opposite || option->syntax == CHOKE_FAMILY_WORD)
		return set_once(request, option->type, word, value);
	set(request, option->type, word, value);
	return 0;
}

static int parse_named(const struct choke_family_option *option, int argc,
		       const char *const *argv, const char *dev, struct request *request)
{
	const char *earlier = request->given[option->type];
	__u64 old = request->value[option->type];
	int taken = parse_value(option, argc, argv, dev, request);

	if (taken < 0)
		return -1;
	if (option->type == TCA_CHOKE_FAMILY_OVERHEAD && old == option->off) {
		/* As cake prints it: "raw overhead 0". */
		set(request, TCA_CHOKE_FAMILY_RAW_OVERHEAD,
		    request->value[option->type] ? option->name : NULL, request->value[option->type]);
		request->value[option->type] = old;
		return taken;
	}
	if (earlier && option->opposite && !strcmp(earlier, option->opposite) &&
	    contradicts(request, option->name, earlier))
		return -1;
	if (option->type == TCA_CHOKE_FAMILY_BANDWIDTH &&
	    request->value[TCA_CHOKE_FAMILY_RATE] == TC_CHOKE_FAMILY_UNLIMITED)
		set(request, TCA_CHOKE_FAMILY_RATE, NULL, 0);
	request->given[option->type] = option->name;
	return taken;
}

/* cake's name for the interval, which sets the target too. */
static int parse_rtt(int argc, const char *const *argv, struct request *request)
{
	struct choke_family_option option = *option_of(TCA_CHOKE_FAMILY_INTERVAL);
	__u64 rtt, target;

	option.name = "rtt";
	if (parse_value(&option, argc, argv, NULL, request) < 0)
		return -1;
	rtt = request->value[option.type];
	target = rtt / RTT_TARGETS ?: 1;
	set(request, TCA_CHOKE_FAMILY_INTERVAL, option.name, rtt < MAX_TIME ? rtt : MAX_TIME);
	set(request, TCA_CHOKE_FAMILY_TARGET, option.name, target < MAX_TIME ? target : MAX_TIME);
	return 1;
}

static const struct choke_family_synonym *find_synonym(const char *word)
{
	const struct choke_family_synonym *synonym;

	for (synonym = choke_family_synonyms; synonym->name; synonym++)
		if (!strcmp(word, synonym->name))
			return synonym;
	return NULL;
}

static int parse_our_word(const char *word, int argc, const char *const *argv, const char *dev,
			  struct request *request)
{
	const struct choke_family_link_type *link;
	const struct choke_family_option *option;
	__u64 value;

	for (option = choke_family_options; option->name; option++) {
		if (is_lone_word(option, word, &value))
			return parse_lone_word(option, word, value, argc ? *argv : NULL, request);
		if (!strcmp(word, option->name))
			return parse_named(option, argc, argv, dev, request);
	}
	for (link = choke_family_link_types; link->name; link++)
		if (!strcmp(word, link->name))
			return parse_link_type(link, request);
	if (!strcmp(word, "ether-vlan"))
		return add_overhead(request, word, VLAN_TAG_SIZE);
	if (!strcmp(word, "rtt"))
		return parse_rtt(argc, argv, request);

	if (!choke_family_advise(word))
		request->needs_usage = true;
	return -1;
}

static int parse_word(const char *word, int argc, const char *const *argv, const char *dev,
		      struct request *request)
{
	const struct choke_family_synonym *synonym = find_synonym(word);
	const char *const *ours;
	int taken;

	/* As cake prints it: "bandwidth unlimited". */
	if (!strcmp(word, "bandwidth") && argc && !strcmp(*argv, "unlimited"))
		return 0;
	if (!synonym)
		return parse_our_word(word, argc, argv, dev, request);

	for (ours = synonym->ours; *ours; ours += 1 + taken) {
		if (!ours[1])
			return parse_our_word(*ours, argc, argv, dev, request);
		taken = parse_our_word(*ours, 1, ours + 1, dev, request);
	}
	return 0;
}

static bool has_cakes_word(int argc, const char *const *argv)
{
	bool is_value = false;

	for (; argc > 0; argc--, argv++) {
		if (!is_value && (find_synonym(*argv) || !strcmp(*argv, "bandwidth") ||
				  !strcmp(*argv, "rtt")))
			return true;
		is_value = !is_value && choke_family_takes_value(*argv);
	}
	return false;
}

/* How many words after a refused @word belong to it. */
static int count_values(const char *word, int argc, const char *const *argv)
{
	int count = argc && choke_family_takes_value(word);

	while (count < argc && looks_numeric(argv[count]))
		count++;
	return count;
}

/* Goes on after a mistake, so that one try shows them all. */
static int parse_words(int argc, const char *const *argv, const char *dev,
		       struct request *request)
{
	int taken, status = 0;

	request->is_cakes = has_cakes_word(argc, argv);
	for (; argc > 0; argc -= 1 + taken, argv += 1 + taken) {
		taken = parse_word(*argv, argc - 1, argv + 1, dev, request);
		if (taken < 0) {
			taken = count_values(*argv, argc - 1, argv + 1);
			status = -1;
		}
	}
	if (request->needs_usage)
		choke_family_explain();
	return status;
}

static void put_option(struct nlmsghdr *n,
		       const struct choke_family_option *option,
		       const struct request *request)
{
	__u64 value = request->value[option->type];
	__u32 narrow = value;

	if (option->syntax == CHOKE_FAMILY_WEIGHTS)
		addattr_l(n, MAX_MSG, option->type, request->weights,
			  value * sizeof(*request->weights));
	else if (option->syntax == CHOKE_FAMILY_DSCP_MAP)
		addattr_l(n, MAX_MSG, option->type, request->dscp,
			  sizeof(request->dscp));
	else if (option->syntax == CHOKE_FAMILY_PREFIXES)
		addattr_l(n, MAX_MSG, option->type, request->trusted,
			  value * sizeof(*request->trusted));
	else if (option->quantity == CHOKE_FAMILY_RATE)
		addattr_l(n, MAX_MSG, option->type, &value, sizeof(value));
	else
		addattr_l(n, MAX_MSG, option->type, &narrow, sizeof(narrow));
}

int choke_family_parse(int argc, char **argv, struct nlmsghdr *n,
		       const char *dev)
{
	const struct choke_family_option *option;
	struct request request = {};
	struct rtattr *nest;

	if (parse_words(argc, (const char *const *)argv, dev, &request))
		return -1;

	nest = addattr_nest(n, MAX_MSG, TCA_OPTIONS | NLA_F_NESTED);
	/* The kernel hands "change" and "replace" to a qdisc alike. */
	if (n->nlmsg_type == RTM_NEWQDISC && (n->nlmsg_flags & NLM_F_REPLACE))
		addattr_l(n, MAX_MSG, TCA_CHOKE_FAMILY_REPLACE, NULL, 0);
	for (option = choke_family_options; option->name; option++)
		if (request.given[option->type] || request.implied[option->type])
			put_option(n, option, &request);
	addattr_nest_end(n, nest);
	return 0;
}
