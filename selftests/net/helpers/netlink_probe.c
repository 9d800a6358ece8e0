// SPDX-License-Identifier: GPL-2.0
/* netlink_probe: sends good and bad requests to a choke_family qdisc.
 *
 *   netlink_probe DEV SPARE { lengths | ranges | modes | framing | newer | twins }
 *   netlink_probe DEV SPARE random SEED COUNT
 *
 * It changes qdisc 10: of DEV, whose link must be stalled, and creates and
 * deletes the root qdisc of SPARE. Every request is held to the same terms:
 * a refusal has a message and changes nothing; after success the dump shows what
 * was asked for and no packet is unaccounted for; every dump obeys
 * netlink_rules.h. It prints its counts, or the first fault and the request.
 */
#include "netlink_rules.h"

#define HANDLE		0x100000
#define LONGEST_PAYLOAD	((TC_CHOKE_FAMILY_MAX_TRUSTED + 1) * PREFIX_SIZE)

enum verdict { ACCEPT, REFUSE, EITHER };

struct state {
	bool exists;
	struct message dump;
	const struct nlattr *options;
	const struct nlattr *stats;
	struct gnet_stats_queue queue;
};

static struct device standing, spare;

/* The request being built or judged. */
static struct message buffer;
static struct nlmsghdr *request = &buffer.header;
static struct nlattr *options;
static const struct device *place;
static int error;	/* the answer: a positive errno, or 0 */

static unsigned long accepted, refused;
static __u64 random_state;

static void require(bool condition, const char *fault)
{
	if (condition)
		return;
	printf("%s\nanswer: %s, \"%s\"\nrequest:", fault, strerror(error), netlink_extack);
	for (__u32 i = 0; i < request->nlmsg_len; i++)
		printf("%s%02x", i % 4 ? "" : " ", (__u8)buffer.bytes[i]);
	putchar('\n');
	exit(1);
}

static void require_no(const char *fault)
{
	require(!fault, fault);
}

static const struct nlattr *find_stats(const struct nlmsghdr *header, int type)
{
	const struct nlattr *attr = find_in_nest(tc_attr(header, TCA_STATS2), type);

	require(attr, "the dump lacks statistics");
	return attr;
}

static bool is_probed(const struct nlmsghdr *header)
{
	return TC_H_MAJ(((struct tcmsg *)mnl_nlmsg_get_payload(header))->tcm_handle) == HANDLE;
}

static void visit_qdisc(const struct nlmsghdr *header, void *data)
{
	struct state *state = data;

	if (!is_probed(header))
		return;
	require(header->nlmsg_len <= sizeof(state->dump), "the dump is too long");
	header = memcpy(&state->dump, header, header->nlmsg_len);
	state->exists = true;
	state->options = tc_attr(header, TCA_OPTIONS);
	state->stats = find_stats(header, TCA_STATS_APP);
	memcpy(&state->queue, mnl_attr_get_payload(find_stats(header, TCA_STATS_QUEUE)),
	       sizeof(state->queue));
	require(state->options, "the dump lacks options");
	require_no(fault_in_options(state->options));
	require_no(fault_in_stats(state->stats));
}

static void visit_class(const struct nlmsghdr *header, void *data)
{
	if (is_probed(header))
		require_no(fault_in_stats(find_stats(header, TCA_STATS_APP)));
}

static void visit_stray(const struct nlmsghdr *header, void *data)
{
	require_no("expected an acknowledgment");
}

static void read_state(struct state *state, const struct device *where)
{
	state->exists = false;
	dump(where, RTM_GETQDISC, visit_qdisc, state);
}

static bool same_attr(const struct nlattr *a, const struct nlattr *b)
{
	return a && b ? a->nla_len == b->nla_len &&
			!memcmp(a + 1, b + 1, mnl_attr_get_payload_len(a)) : a == b;
}

static bool same_options(const struct nlattr *a, const struct nlattr *b)
{
	for_each_option(type)
		if (!same_attr(find_in_nest(a, type), find_in_nest(b, type)))
			return false;
	return true;
}

static void begin(const struct device *where)
{
	const struct tcmsg tc = {
		.tcm_ifindex = where->index,
		.tcm_parent = where == &spare ? TC_H_ROOT : 0,
		.tcm_handle = HANDLE,
	};

	place = where;
	memset(&buffer, 0, sizeof(buffer));
	netlink_request(&buffer, RTM_NEWQDISC, where == &spare ? CREATE : 0, &tc, sizeof(tc));
	mnl_attr_put_strz(request, TCA_KIND, "choke_family");
	options = mnl_attr_nest_start(request, TCA_OPTIONS);
}

static void put_replace(void)
{
	mnl_attr_put(request, OPT(REPLACE), 0, "");
}

static void begin_mode(const struct device *where, __u32 mode)
{
	begin(where);
	put_replace();
	mnl_attr_put_u32(request, OPT(MODE), mode);
}

static void put_elements(int type, __u64 value, size_t size)
{
	size_t width = rules[type].width;
	__u8 payload[LONGEST_PAYLOAD + sizeof(value)];
	const struct tc_choke_family_prefix prefix = { .version = 6, .len = value };
	__u32 word = value;

	for (size_t at = 0; at < size; at += width) {
		if (width == PREFIX_SIZE)
			memcpy(payload + at, &prefix, width);
		else if (width == sizeof(__u8))
			payload[at] = value;
		else
			memcpy(payload + at,
			       width == sizeof(word) ? (void *)&word : &value, width);
	}
	mnl_attr_put(request, type, size, payload);
}

static size_t least_size(int type)
{
	return rules[type].width * (rules[type].fewest ?: 1);
}

static void put_value(int type, __u64 value)
{
	put_elements(type, value, least_size(type));
}

static bool asks_for_default(const struct nlattr *attr)
{
	int type = mnl_attr_get_type(attr);

	if (is_of_shaper(type))
		return element(attr, rules[type].width, 0) == rules[type].none;
	if (type != OPT(MAX_TH) && type != OPT(BURST) &&
	    (!is_shown_only_if_set(type) || type == OPT(SEED)))
		return false;
	for (size_t i = 0; i < mnl_attr_get_payload_len(attr); i++)
		if (element(attr, sizeof(__u8), i))
			return false;
	return true;
}

static bool is_in_force(const struct nlattr *asked, const struct nlattr *dump)
{
	int type = mnl_attr_get_type(asked);

	if (type == OPT(OVERHEAD) && find_in_nest(options, OPT(RAW_OVERHEAD)))
		return true;
	if (type == OPT(BANDWIDTH) && find_in_nest(dump, OPT(TARGET))) {
		__u64 rate = element(asked, sizeof(rate), 0);

		if (!rate || rate == TC_CHOKE_FAMILY_UNLIMITED)
			return !find_in_nest(dump, OPT(RATE));
		type = OPT(RATE);
	}
	return asks_for_default(asked) || same_attr(asked, find_in_nest(dump, type));
}

static void judge_success(const struct state *before, const struct state *after)
{
	require(after->exists, "an accepted request left no qdisc");
	for_each_option(type) {
		const struct nlattr *asked = find_in_nest(options, type);

		require(!asked || is_in_force(asked, after->options),
			"the dump differs from the request");
	}
	require(!before->exists || before->queue.qlen + before->queue.drops ==
				   after->queue.qlen + after->queue.drops,
		"a packet is unaccounted for");
	dump(place, RTM_GETTCLASS, visit_class, NULL);
}

static void judge_refusal(const struct state *before, const struct state *after)
{
	require(error == EINVAL || error == ERANGE ||
		error == EOPNOTSUPP, "an unexpected error");
	require(netlink_extack[0], "a refusal has no message");
	require(before->exists == after->exists, "a refusal made or removed a qdisc");
	require(!before->exists ||
		(same_options(before->options, after->options) &&
		 !memcmp(&before->queue, &after->queue, sizeof(after->queue))),
		"a refusal changed the qdisc");
}

/* Sends the request as it stands, and returns the state that it left. */
static const struct state *ask_raw(enum verdict verdict)
{
	static struct state before, after;

	read_state(&before, place);
	error = -talk(place, request, visit_stray, NULL);
	read_state(&after, place);

	require(verdict != REFUSE || error, "a bad request was accepted");
	require(verdict != ACCEPT || !error, "a good request was refused");
	if (error) {
		judge_refusal(&before, &after);
		refused++;
		return &after;
	}

	judge_success(&before, &after);
	accepted++;
	if (place == &spare)
		qdisc_delete(place, TC_H_ROOT);
	return &after;
}

static const struct state *ask(enum verdict verdict)
{
	mnl_attr_nest_end(request, options);
	return ask_raw(verdict);
}

static void require_named(const char *word)
{
	require(strstr(netlink_extack, word), "the message does not name the cause");
}

static __u32 first_mode(int type)
{
	return __builtin_ctz(rules[type].modes);
}

/* Each option at each length, with a value that is fine on its own. */
static void probe_lengths(void)
{
	for_each_option(type) {
		const struct rule *rule = &rules[type];
		size_t longest = rule->width * rule->most + sizeof(__u64);

		for (size_t size = 0; size <= longest; size++) {
			size_t count = size / rule->width;
			bool fits = !(size % rule->width) &&
				    count >= rule->fewest && count <= rule->most;

			/* Of a long list, only the ends. */
			if (count > MAX_CLASSES && count + 1 < rule->most)
				continue;

			/* The standing qdisc's parent allows no rate. */
			begin_mode(type == OPT(RATE) ? &spare : &standing, first_mode(type));
			put_elements(type, type == OPT(LOW) || type == OPT(HIGH) ?
					   300 : rule->lowest, size);
			ask(fits ? ACCEPT : REFUSE);
		}
	}
}

/* A value in range may still clash with another option. */
static void probe_value(const struct device *where, int type, __u64 value,
			enum verdict verdict)
{
	begin_mode(where, first_mode(type));
	put_value(type, value);
	ask(verdict);
	if (error)
		require_named(rules[type].name);
	if (error && verdict == EITHER)
		require(!strstr(netlink_extack, "must be from"), "a range is too narrow");
}

static void probe_ranges(void)
{
	for_each_option(type) {
		const struct rule *rule = &rules[type];
		__u64 widest = widest_of(rule);

		for (int add = 0; add < 2; add++) {
			const struct device *where = add ? &spare : &standing;

			if (rule->lowest)
				probe_value(where, type, rule->lowest - 1, REFUSE);
			if (rule->highest < widest) {
				probe_value(where, type, rule->highest + 1, REFUSE);
				probe_value(where, type, widest,
					    allows(rule, widest) ? ACCEPT : REFUSE);
			}
			probe_value(where, type, rule->highest, EITHER);
		}
	}
	for_each_option(type)
		probe_value(&spare, type, rules[type].lowest, EITHER);
}

static void probe_modes(void)
{
	for (__u32 mode = 0; mode <= TC_CHOKE_FAMILY_MODE_MAX; mode++) {
		for_each_option(type) {
			if (rules[type].modes >> mode & 1 ||
			    (type == OPT(BANDWIDTH) && mode == TC_CHOKE_FAMILY_MODE_AUTO))
				continue;
			begin_mode(&standing, mode);
			put_value(type, rules[type].lowest);
			ask(REFUSE);
			require_named(rules[type].name);
			require_named("mode");
		}
		begin_mode(&standing, mode);
		ask(ACCEPT);
	}
}

static void refuse_attr(int type, size_t size, int fill)
{
	char payload[MESSAGE_SIZE / 2];

	memset(payload, fill, size);
	begin(&standing);
	mnl_attr_put_u32(request, OPT(LIMIT), 1);
	mnl_attr_put(request, type, size, payload);
	ask(REFUSE);
}

static void refuse_length(__u16 length)
{
	struct nlattr *attr;

	begin(&standing);
	mnl_attr_put_u32(request, OPT(LIMIT), 1);
	attr = mnl_nlmsg_get_payload_tail(request);
	mnl_attr_put_u32(request, OPT(SEED), 1);
	attr->nla_len = length;
	ask(REFUSE);
}

static void refuse_prefix(struct tc_choke_family_prefix prefix)
{
	begin_mode(&standing, TC_CHOKE_FAMILY_MODE_AUTO);
	mnl_attr_put(request, OPT(TRUST), sizeof(prefix), &prefix);
	ask(REFUSE);
	require_named("trust");
}

static void probe_framing(void)
{
	refuse_prefix((struct tc_choke_family_prefix) { 5, 0, {} });
	refuse_prefix((struct tc_choke_family_prefix) { 4, 33, {} });
	refuse_prefix((struct tc_choke_family_prefix) { 4, 24, { 192, 0, 2, 128 } });
	refuse_prefix((struct tc_choke_family_prefix) { 4, 32, { [15] = 1 } });
	refuse_attr(OPT(UNSPEC), 4, 0);
	refuse_attr(TCA_CHOKE_FAMILY_MAX + 1, 4, 0);
	refuse_attr((__u16)NLA_TYPE_MASK, 0, 0);
	refuse_attr(OPT(SEED) | NLA_F_NESTED, 4, 0);
	refuse_attr(OPT(REPLACE), 4, 0);
	refuse_attr(OPT(PAD), 4, 0);
	refuse_attr(OPT(WEIGHTS), MESSAGE_SIZE / 2, 0);
	refuse_length(0);
	refuse_length(MNL_ATTR_HDRLEN - 1);
	refuse_length(MNL_ATTR_HDRLEN + sizeof(__u32) + 1);
	refuse_length(UINT16_MAX);

	begin(&standing);
	options->nla_type &= ~NLA_F_NESTED;
	ask(REFUSE);

	begin(&standing);
	ask(ACCEPT);

	/* Released plugins send this before each option. */
	begin(&standing);
	mnl_attr_put_strz(request, OPT(LABEL), "limit");
	mnl_attr_put_u32(request, OPT(LIMIT), 100);
	ask(ACCEPT);

	begin_mode(&standing, TC_CHOKE_FAMILY_MODE_WARD);
	for (__u32 limit = 100; limit < 600; limit++)
		mnl_attr_put_u32(request, OPT(LIMIT), limit);
	ask(ACCEPT);

	/* As default_qdisc does it. */
	begin(&spare);
	mnl_attr_nest_cancel(request, options);
	options->nla_len = MNL_ATTR_HDRLEN;
	ask_raw(ACCEPT);
}

/* What a plugin would send that knows more than the module. The man page and
 * choke-protect go by the words for an unknown option.
 */
static void probe_newer(void)
{
	static const struct {
		const char *message;
		int type;
		__u32 value;
	} requests[] = {
		{ "Unknown attribute type", TCA_CHOKE_FAMILY_MAX + 1, 1 },
		{ "Unknown attribute type", 1000, 1 },
		{ "mode", OPT(MODE), TC_CHOKE_FAMILY_MODE_MAX + 1 },
		{ "key", OPT(KEY), TC_CHOKE_FAMILY_KEY_MAX + 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		begin(&standing);
		mnl_attr_put_u32(request, OPT(LIMIT), 1);
		mnl_attr_put_u32(request, requests[i].type, requests[i].value);
		ask(REFUSE);
		require_named(requests[i].message);
	}
}

/* Two qdiscs made alike differ in their secrets and in what lay in memory
 * before, so neither is in a dump if the dumps are equal.
 */
static void probe_twins(void)
{
	static struct state first;
	const struct state *second;

	for (__u32 mode = 0; mode <= TC_CHOKE_FAMILY_MODE_MAX; mode++) {
		begin_mode(&spare, mode);
		mnl_attr_put_u32(request, OPT(OFFENDERS), 1);
		visit_qdisc(&ask(ACCEPT)->dump.header, &first);
		second = ask(ACCEPT);
		require(same_attr(first.options, second->options) &&
			same_attr(first.stats, second->stats),
			"two equal qdiscs have different dumps");
	}
}

/* splitmix64, so that a seed means the same everywhere */
static __u64 random_bits(void)
{
	__u64 bits = random_state += 0x9e3779b97f4a7c15;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return bits ^ bits >> 31;
}

static __u32 random_below(__u32 bound)
{
	return random_bits() % bound;
}

static int random_option(void)
{
	return OPT(MODE) + random_below(TCA_CHOKE_FAMILY_MAX - OPT(MODE) + 1);
}

/* Any magnitude is as likely as any other, and the ends come up often. */
static void put_random_value(int type)
{
	const struct rule *rule = &rules[type];
	size_t count = rule->fewest + random_below(rule->most - rule->fewest + 1) % 16;
	__u64 span = rule->highest - rule->lowest;
	__u64 value = random_bits() % (span + 1);

	value >>= random_below(64 - __builtin_clzll(span));
	if (!random_below(16))
		value = span;
	put_elements(type, rule->lowest + value, count * rule->width);
}

/* Ends the request, perhaps with a fault. */
static enum verdict spoil(void)
{
	int type = random_option();
	const struct rule *rule = &rules[type];
	size_t size = least_size(type);
	enum verdict verdict = REFUSE;

	switch (random_below(10)) {
	case 0:
		size = random_below(size);
		put_elements(type, rule->lowest, size);
		verdict = size || rule->fewest ? REFUSE : EITHER;
		break;
	case 1:
		put_elements(type, rule->lowest,
			     rule->width * rule->most + 1 + random_below(8));
		break;
	case 2:
		mnl_attr_put_u32(request, TCA_CHOKE_FAMILY_MAX + 1 + random_below(1000), 0);
		break;
	case 3: {
		const struct nlattr *attr = mnl_nlmsg_get_payload_tail(request);

		put_value(type, random_bits());
		verdict = obeys(rule, attr) ? EITHER : REFUSE;
		break;
	}
	default:
		verdict = EITHER;
	}
	mnl_attr_nest_end(request, options);

	size = mnl_attr_get_payload_len(options);
	if (size && !random_below(5)) {
		((__u8 *)(options + 1))[random_below(size)] ^= 1 << random_below(8);
		verdict = EITHER;
	}
	return verdict;
}

/* A dump, sent back, must make the same qdisc. */
static void send_back(const struct state *state)
{
	static struct state original;
	const struct nlattr *attr;

	visit_qdisc(&state->dump.header, &original);
	begin(&spare);
	mnl_attr_for_each_nested(attr, original.options)
		mnl_attr_put(request, attr->nla_type, mnl_attr_get_payload_len(attr),
			     mnl_attr_get_payload(attr));
	require(same_options(original.options, ask(ACCEPT)->options),
		"a dump that was sent back made another qdisc");
}

static void probe_random(unsigned long count)
{
	const struct state *state;

	while (count--) {
		__u32 mode = random_below(TC_CHOKE_FAMILY_MODE_MAX + 1);

		begin(random_below(8) ? &standing : &spare);
		if (!random_below(3))
			put_replace();
		if (random_below(8))
			mnl_attr_put_u32(request, OPT(MODE), mode);
		for (int tries = random_below(10); tries; tries--) {
			int type = random_option();

			if ((rules[type].modes >> mode & 1) || !random_below(32) ||
			    (type == OPT(BANDWIDTH) && mode == TC_CHOKE_FAMILY_MODE_AUTO))
				put_random_value(type);
		}
		state = ask_raw(spoil());
		if (!error && !random_below(8))
			send_back(state);
	}
}

static struct device device_named(const char *name)
{
	struct device device = { netlink_open(), if_nametoindex(name) };

	if (!device.index)
		err(2, "%s", name);
	return device;
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} probes[] = {
		{ "lengths", probe_lengths }, { "ranges", probe_ranges },
		{ "modes", probe_modes }, { "framing", probe_framing },
		{ "newer", probe_newer }, { "twins", probe_twins },
	};

	if (argc < 4)
		errx(2, "usage: DEV SPARE PROBE, or DEV SPARE random SEED COUNT");
	standing = device_named(argv[1]);
	spare = device_named(argv[2]);

	if (argc == 6 && !strcmp(argv[3], "random")) {
		random_state = parse_number(argv[4], ULLONG_MAX);
		probe_random(parse_number(argv[5], ULONG_MAX));
	}
	for (size_t i = 0; i < ARRAY_SIZE(probes); i++)
		if (argc == 4 && !strcmp(argv[3], probes[i].name))
			probes[i].run();
	if (!accepted && !refused)
		errx(2, "'%s' is no probe, or has the wrong arguments", argv[3]);

	printf("accepted %lu refused %lu\n", accepted, refused);
	return 0;
}
