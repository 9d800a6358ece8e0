// SPDX-License-Identifier: GPL-2.0
/* parents: drives choke_family under chains of parents, and audits each run.
 *
 *   parents [-n CASES] [-s SEED] [-e] [-c pfifo|fq_codel] CHAIN...
 *
 * A chain names parents from the root down, as in hfsc/tbf. It has a case for
 * each mode, limit and kind of traffic; -n runs only so many of them. -c puts
 * another qdisc in our place, to tell whether a failure is the parents' own.
 * -e runs only the cases that the express lane can act in.
 * Run it in a network namespace of its own.
 */
#include <unistd.h>

#include "qdiscs.h"

#define MAX_DEPTH	4
#define MQ_QUEUES	2
#define RATE		250000	/* bytes per second: any guest can exceed it */
#define PACKET_US	(1000000 / (RATE / MSS))
#define ROUNDS		16

enum gso { NO_GSO, GSO_SPLIT, GSO_WHOLE, GSO_KINDS };

static const char *const gso_names[] = { "no GSO", "split_gso", "nosplit_gso" };
static const __u32 limits[] = { 1, 2, 3, 1000 };

#define CASES		(ARRAY_SIZE(mode_names) * ARRAY_SIZE(limits) * GSO_KINDS)
/* Coprime with CASES, so that steps of this size visit every case. */
#define CASE_STRIDE	41

struct chain {
	const char *name;
	const struct parent *parents[MAX_DEPTH];
	unsigned int depth;
};

struct trial {
	const struct device *device;
	struct settings settings;
	enum gso gso;
	bool split;
	__u32 last_handle;
	__u32 leaves[MQ_QUEUES];
	unsigned int leaf_count;
	__u32 neighbours[MQ_QUEUES * (MAX_DEPTH + 1)];
	unsigned int neighbour_count;
	struct qdiscs qdiscs;
};

static struct {
	unsigned long long cases, failures, packets, drops, victims, express, shaped;
} totals;

static struct device plain_device, mq_device;
static struct traffic traffic;
static const char *control;
static bool only_express;

static struct level new_level(struct trial *trial, __u32 parent)
{
	trial->last_handle += 1 << 16;
	return (struct level) {
		.device = trial->device,
		.parent = parent,
		.handle = trial->last_handle,
		.rate = RATE << random_below(2),
		.variant = random_below(2),
	};
}

/* Returns the class that takes the child. */
static __u32 add_parent(struct trial *trial, const struct parent *parent, __u32 under)
{
	struct level level = new_level(trial, under), neighbour;

	parent->add(&level);
	if (!parent->allows_shaper)
		trial->settings.rate = 0;
	if (parent->add == add_tbf && level.variant)
		trial->split = true;
	if (parent->child_minor == MAIN_MINOR) {
		neighbour = new_level(trial, level.handle | NEIGHBOUR_MINOR);
		add_pfifo(&neighbour, ROOMY);
		trial->neighbours[trial->neighbour_count++] = neighbour.parent;
	}
	return level.handle | parent->child_minor;
}

static void add_leaf(struct trial *trial, __u32 under)
{
	struct level level = new_level(trial, under);
	const __u32 *limit = &trial->settings.limit;
	struct nlmsghdr *message;

	trial->leaves[trial->leaf_count++] = level.handle;
	if (!control) {
		message = choke_family_request(&level, &trial->settings, true);
		trial->split |= trial->settings.split_gso;
	} else if (!strcmp(control, "pfifo")) {
		message = new_qdisc(&level, control);
		mnl_attr_put(message, TCA_OPTIONS, sizeof(*limit), limit);
	} else {
		message = new_qdisc(&level, control);
		put_option(message, TCA_FQ_CODEL_LIMIT, sizeof(*limit), limit);
	}
	submit(trial->device, message, "add the leaf");
}

/* A dummy device takes any rate, so a chain that starts with no shaper gets one. */
static void add_branch(struct trial *trial, const struct chain *chain, unsigned int from,
		       __u32 under)
{
	if (from < chain->depth && !chain->parents[from]->shapes)
		under = add_parent(trial, parent_named("htb"), under);
	for (; from < chain->depth; from++)
		under = add_parent(trial, chain->parents[from], under);
	add_leaf(trial, under);
}

static void build_tree(struct trial *trial, const struct chain *chain)
{
	long branch_seed = lrand48();
	__u32 first_queue;

	if (chain->parents[0]->add != add_mq) {
		trial->device = &plain_device;
		add_branch(trial, chain, 0, TC_H_ROOT);
		return;
	}

	/* The branches are alike, so that all of them split GSO or none does. */
	trial->device = &mq_device;
	first_queue = add_parent(trial, chain->parents[0], TC_H_ROOT);
	for (__u32 queue = 0; queue < MQ_QUEUES; queue++) {
		srand48(branch_seed);
		add_branch(trial, chain, 1, first_queue + queue);
	}
}

static void send_to_leaf(const struct trial *trial, unsigned int flow)
{
	bool gso = trial->gso != NO_GSO && random_below(3);

	traffic_set_priority(&traffic, 0);
	traffic_send(&traffic, flow, gso ? 2 + random_below(7) : 1);
}

/* Each has a flow of its own, since classes overtake each other. */
static void send_to_neighbour(const struct trial *trial)
{
	unsigned int which = random_below(trial->neighbour_count);

	traffic_set_priority(&traffic, trial->neighbours[which]);
	traffic_send(&traffic, FLOWS / 2 + which, 1);
	traffic_set_priority(&traffic, 0);
}

/* Parents go wrong where a queue is nearly empty, so after one burst that
 * overfills it, short bursts of few flows keep it there.
 */
static bool offer_load(struct trial *trial)
{
	const struct tally *sent = &traffic.ledger.sent;
	__u32 overfill = trial->settings.limit * 9 / 8 + 16;

	while ((trial->split ? sent->segments : sent->skbs) < overfill)
		send_to_leaf(trial, random_below(3) ? random_below(FLOWS / 2) : 0);
	if (!traffic_drain(&traffic, trial->device, &trial->qdiscs))
		return false;

	for (int round = 0; round < ROUNDS; round++) {
		for (int count = 1 + random_below(5); count; count--)
			send_to_leaf(trial, random_below(5) / 2);
		if (trial->neighbour_count && random_below(2))
			send_to_neighbour(trial);
		sleep_us(random_below((trial->gso == NO_GSO ? 3 : 8) * PACKET_US));
	}
	return traffic_drain(&traffic, trial->device, &trial->qdiscs);
}

static const char *audit_leaf(const struct trial *trial, const struct qdisc *leaf)
{
	if (leaf->options[TCA_CHOKE_FAMILY_MODE] != trial->settings.mode ||
	    leaf->options[TCA_CHOKE_FAMILY_LIMIT] != trial->settings.limit ||
	    leaf->options[TCA_CHOKE_FAMILY_SPLIT_GSO] != trial->settings.split_gso)
		return "the dump shows other settings";
	return audit_counters(leaf);
}

static const char *audit(struct trial *trial)
{
	const struct qdisc *root = qdiscs_find(&trial->qdiscs, 1 << 16);
	unsigned long long drops = 0;
	const char *fault = NULL;

	for (unsigned int i = 0; i < trial->leaf_count; i++) {
		const struct qdisc *leaf = qdiscs_find(&trial->qdiscs, trial->leaves[i]);

		drops += leaf->queue.drops;
		totals.victims += leaf->stats[TCA_CHOKE_FAMILY_STATS_VICTIMS];
		totals.express += leaf->stats[TCA_CHOKE_FAMILY_STATS_EXPRESS_PACKETS];
		if (!control)
			fault = fault ?: audit_leaf(trial, leaf);
	}
	totals.drops += drops;

	/* A parent cannot know how many segments its child dropped. */
	if (!fault && trial->gso == NO_GSO && root->queue.drops != drops)
		return "the root counts other drops than the leaf";
	return fault ?: audit_ledger(&traffic.ledger, trial->split, drops);
}

static void run_case(const struct chain *chain, unsigned int number)
{
	static struct trial trial;
	const char *fault;

	trial = (struct trial) {
		.gso = number % GSO_KINDS,
		.settings = {
			.mode = number / GSO_KINDS / ARRAY_SIZE(limits),
			.limit = limits[number / GSO_KINDS % ARRAY_SIZE(limits)],
			.split_gso = number % GSO_KINDS == GSO_SPLIT,
			.eager = random_below(3),
			.express = only_express || random_below(2),
			.rate = random_below(2) ? RATE * 3 / 4 : 0,
		},
	};
	build_tree(&trial, chain);
	traffic_restart(&traffic, trial.device);

	if (!offer_load(&trial))
		fault = "the tree does not drain";
	else if (!traffic_is_forwarded(&traffic, trial.device, &trial.qdiscs))
		fault = "the tree no longer forwards";
	else
		fault = audit(&trial);

	totals.cases++;
	totals.shaped += trial.settings.rate && !control;
	totals.packets += traffic.ledger.sent.segments;
	if (fault) {
		totals.failures++;
		printf("# %s, %s limit %u rate %u, %s: %s\n", chain->name,
		       control ?: mode_names[trial.settings.mode], trial.settings.limit,
		       trial.settings.rate, gso_names[trial.gso], fault);
		ledger_print(&traffic.ledger);
		qdiscs_print(&trial.qdiscs);
	}
	qdisc_delete(trial.device, TC_H_ROOT);
}

/* A chain's cases do not depend on which others are run. */
static void run_chain(const char *name, unsigned long cases, unsigned long seed)
{
	struct chain chain = { .name = name };
	char *copy = strdupa(name), *kind;

	while ((kind = strsep(&copy, "/"))) {
		if (chain.depth == MAX_DEPTH)
			errx(1, "%s has more than %d parents", name, MAX_DEPTH);
		chain.parents[chain.depth++] = parent_named(kind);
		seed = seed * 31 + (chain.parents[chain.depth - 1] - parents) + 1;
	}

	for (unsigned long i = 0; i < cases; i++) {
		unsigned int number = (seed + i) * CASE_STRIDE % CASES;

		/* The last mode is auto, and the last limit has room for a queue. */
		if (only_express)
			number = CASES - 1 - number % GSO_KINDS;
		srand48((seed * CASES + i) * 2654435761UL >> 7);
		run_case(&chain, number);
	}
}

int main(int argc, char **argv)
{
	unsigned long cases = CASES, seed = 1;
	struct mnl_socket *netlink;
	int option;

	while ((option = getopt(argc, argv, "n:s:ec:")) != -1) {
		if (option == 'n')
			cases = parse_number(optarg, ULONG_MAX);
		else if (option == 's')
			seed = parse_number(optarg, ULONG_MAX);
		else if (option == 'e')
			only_express = true;
		else if (option == 'c' && (!strcmp(optarg, "pfifo") || !strcmp(optarg, "fq_codel")))
			control = optarg;
		else
			optind = argc;
	}
	if (optind == argc)
		errx(2, "usage: parents [-n CASES] [-s SEED] [-e] [-c pfifo|fq_codel] CHAIN...");

	setlinebuf(stdout);
	netlink = netlink_open();
	plain_device = dummy_add(netlink, "plain0", 1);
	mq_device = dummy_add(netlink, "mq0", MQ_QUEUES);
	traffic_open(&traffic);

	for (; optind < argc; optind++)
		run_chain(argv[optind], cases, seed);

	device_delete(&plain_device);
	device_delete(&mq_device);
	printf("# %llu cases, %llu with a rate, %llu failed; ", totals.cases, totals.shaped,
	       totals.failures);
	printf("%llu packets, %llu drops, %llu victims, %llu express\n",
	       totals.packets, totals.drops, totals.victims, totals.express);
	return totals.failures || !totals.drops || (only_express && !totals.express);
}
