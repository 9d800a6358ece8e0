/* SPDX-License-Identifier: GPL-2.0 */
/* Builds the parents, and choke_family qdiscs with random settings. */
#ifndef QDISCS_H
#define QDISCS_H

#include <linux/pkt_cls.h>

#include "traffic.h"

/* A parent with classes has two. skb->priority alone leads to the neighbour. */
#define NEIGHBOUR_MINOR		1
#define MAIN_MINOR		2

#define NSEC_PER_TICK		64
#define ROOMY			100000	/* a limit that no test reaches */

/* tbf splits what exceeds its burst: every GSO packet, or none of 8 segments. */
#define TBF_NARROW_BURST	(2 * MSS)
#define TBF_WIDE_BURST		(12 * MSS)

static const char *const mode_names[] = {
	"choke", "multidrop", "selfadjust", "front", "back", "choker", "chokew", "ward", "auto",
};

struct level {
	const struct device *device;
	__u32 parent;
	__u32 handle;
	__u32 rate;	/* bytes per second */
	/* hfsc: with a real-time curve, so that it peeks. tbf: it splits GSO. */
	bool variant;
};

struct parent {
	const char *kind;
	void (*add)(const struct level *level);
	__u32 child_minor;
	bool shapes;
	bool allows_shaper;
};

struct settings {
	__u32 mode;
	__u32 limit;
	bool split_gso;
	bool may_stay_whole;	/* or else auto too splits every GSO packet */
	bool eager;	/* draws from the first packet on */
	bool express;	/* in mode auto */
	bool needs_flows;	/* any key but none */
	bool shared;	/* or else at random */
	__u32 rate;	/* of the built-in shaper, in bytes per second, or 0 */
};

static inline struct nlmsghdr *new_qdisc(const struct level *level, const char *kind)
{
	return tc_request(level->device, RTM_NEWQDISC, REPLACE, level->parent, level->handle,
			  kind);
}

static inline void add_classes(const struct level *level, int type, size_t size,
			       const void *data)
{
	for (__u32 minor = NEIGHBOUR_MINOR; minor <= MAIN_MINOR; minor++) {
		struct nlmsghdr *message = tc_request(level->device, RTM_NEWTCLASS, CREATE,
						      level->handle, level->handle | minor, NULL);

		put_option(message, type, size, data);
		submit(level->device, message, "add a class");
	}
}

static inline struct nlmsghdr *filter_request(const struct device *device, int type, int flags,
					      __u32 qdisc)
{
	struct nlmsghdr *message = tc_request(device, type, flags, qdisc, 0, "matchall");
	struct tcmsg *tc = mnl_nlmsg_get_payload(message);

	tc->tcm_info = TC_H_MAKE(1 << 16, htons(ETH_P_ALL));
	return message;
}

static inline void classify_all(const struct device *device, __u32 class)
{
	struct nlmsghdr *message = filter_request(device, RTM_NEWTFILTER, CREATE, TC_H_MAJ(class));

	put_option(message, TCA_MATCHALL_CLASSID, sizeof(class), &class);
	submit(device, message, "add a filter");
}

static inline void add_htb(const struct level *level)
{
	const struct tc_htb_glob global = { .version = TC_HTB_PROTOVER, .defcls = MAIN_MINOR };
	const struct tc_ratespec rate = { .linklayer = TC_LINKLAYER_ETHERNET, .rate = level->rate };
	const struct tc_htb_opt class = { .rate = rate, .ceil = rate, .quantum = MSS };
	struct nlmsghdr *message = new_qdisc(level, "htb");

	put_option(message, TCA_HTB_INIT, sizeof(global), &global);
	submit(level->device, message, "add htb");
	add_classes(level, TCA_HTB_PARMS, sizeof(class), &class);
}

static inline void add_hfsc(const struct level *level)
{
	const struct tc_hfsc_qopt global = { .defcls = MAIN_MINOR };
	const struct tc_service_curve curve = { .m2 = level->rate };
	struct nlmsghdr *message = new_qdisc(level, "hfsc");

	mnl_attr_put(message, TCA_OPTIONS, sizeof(global), &global);
	submit(level->device, message, "add hfsc");

	for (__u32 minor = NEIGHBOUR_MINOR; minor <= MAIN_MINOR; minor++) {
		struct nlattr *options;

		message = tc_request(level->device, RTM_NEWTCLASS, CREATE, level->handle,
				     level->handle | minor, NULL);
		options = mnl_attr_nest_start(message, TCA_OPTIONS);
		if (level->variant)
			mnl_attr_put(message, TCA_HFSC_RSC, sizeof(curve), &curve);
		mnl_attr_put(message, TCA_HFSC_FSC, sizeof(curve), &curve);
		mnl_attr_put(message, TCA_HFSC_USC, sizeof(curve), &curve);
		mnl_attr_nest_end(message, options);
		submit(level->device, message, "add an hfsc class");
	}
}

static inline void add_drr(const struct level *level)
{
	const __u32 quantum = MSS;

	submit(level->device, new_qdisc(level, "drr"), "add drr");
	add_classes(level, TCA_DRR_QUANTUM, sizeof(quantum), &quantum);
	classify_all(level->device, level->handle | MAIN_MINOR);
}

static inline void add_qfq(const struct level *level)
{
	const __u32 longest = 512;

	submit(level->device, new_qdisc(level, "qfq"), "add qfq");
	add_classes(level, TCA_QFQ_LMAX, sizeof(longest), &longest);
	classify_all(level->device, level->handle | MAIN_MINOR);
}

/* Its bands share the link, since strict ones would repeat prio. */
static inline void add_ets(const struct level *level)
{
	struct nlmsghdr *message = new_qdisc(level, "ets");
	const __u8 bands = 2;

	put_option(message, TCA_ETS_NBANDS, sizeof(bands), &bands);
	submit(level->device, message, "add ets");
}

static inline void add_prio(const struct level *level)
{
	struct nlmsghdr *message = new_qdisc(level, "prio");
	struct tc_prio_qopt options = { .bands = 2 };

	memset(options.priomap, MAIN_MINOR - 1, sizeof(options.priomap));
	mnl_attr_put(message, TCA_OPTIONS, sizeof(options), &options);
	submit(level->device, message, "add prio");
}

static inline void add_tbf(const struct level *level)
{
	__u32 burst = level->variant ? TBF_NARROW_BURST : TBF_WIDE_BURST;
	const struct tc_tbf_qopt parameters = {
		.rate = { .linklayer = TC_LINKLAYER_ETHERNET, .rate = level->rate },
		.limit = ROOMY,
	};
	struct nlmsghdr *message = new_qdisc(level, "tbf");
	struct nlattr *options = mnl_attr_nest_start(message, TCA_OPTIONS);

	mnl_attr_put(message, TCA_TBF_PARMS, sizeof(parameters), &parameters);
	mnl_attr_put_u32(message, TCA_TBF_BURST, burst);
	mnl_attr_nest_end(message, options);
	submit(level->device, message, "add tbf");
}

static inline void add_netem(const struct level *level)
{
	const struct tc_netem_qopt options = { .latency = 500000 / NSEC_PER_TICK, .limit = ROOMY };
	struct nlmsghdr *message = new_qdisc(level, "netem");

	mnl_attr_put(message, TCA_OPTIONS, sizeof(options), &options);
	submit(level->device, message, "add netem");
}

static inline void add_mq(const struct level *level)
{
	submit(level->device, new_qdisc(level, "mq"), "add mq");
}

static const struct parent parents[] = {
	{ "htb", add_htb, MAIN_MINOR, true, true },
	{ "hfsc", add_hfsc, MAIN_MINOR, true, false },
	{ "tbf", add_tbf, 1, true, true },
	{ "drr", add_drr, MAIN_MINOR, false, false },
	{ "qfq", add_qfq, MAIN_MINOR, false, false },
	{ "ets", add_ets, MAIN_MINOR, false, false },
	{ "prio", add_prio, MAIN_MINOR, false, true },
	{ "netem", add_netem, 1, false, true },
	{ "mq", add_mq, 1, false, true },
};

static inline const struct parent *parent_named(const char *kind)
{
	for (size_t i = 0; i < ARRAY_SIZE(parents); i++)
		if (!strcmp(parents[i].kind, kind))
			return &parents[i];
	errx(1, "\"%s\" is not a parent that this test knows", kind);
}

static inline void add_pfifo(const struct level *level, __u32 limit)
{
	struct nlmsghdr *message = new_qdisc(level, "pfifo");

	mnl_attr_put(message, TCA_OPTIONS, sizeof(limit), &limit);
	submit(level->device, message, "add pfifo");
}

#define PUT(message, option, value) \
	mnl_attr_put_u32(message, TCA_CHOKE_FAMILY_##option, value)

static inline void put_classes(struct nlmsghdr *message)
{
	const __u32 weights[] = { 1, 5, 2 };
	const __u8 classes[TC_CHOKE_FAMILY_DSCP_CODES] = { 1, 2, 3 };

	mnl_attr_put(message, TCA_CHOKE_FAMILY_WEIGHTS, sizeof(weights), weights);
	mnl_attr_put(message, TCA_CHOKE_FAMILY_DSCP, sizeof(classes), classes);
}

static inline void put_classes_at_random(struct nlmsghdr *message)
{
	if (random_below(2))
		put_classes(message);
}

/* With split_gso, auto keeps a packet whole if the link seems to send it in a fifth of the
 * target. Its drop then counts once, which no ledger of segments can audit. A fifth of 4 us
 * is no time, and at these rates the least target, three packets, is near the default.
 */
static inline __u32 target_for(const struct settings *settings)
{
	if (!settings->split_gso)
		return 5000;
	return settings->may_stay_whole ? 2000000 : 4;
}

static inline void put_auto_options(struct nlmsghdr *message, const struct settings *settings)
{
	const struct tc_choke_family_prefix trusted = { 4, 28, { 192, 0, 2 } };
	__u32 diffserv = random_below(2) ? random_below(__TC_CHOKE_FAMILY_DIFFSERV_MAX) : 0;

	PUT(message, TARGET, target_for(settings));
	PUT(message, EXPRESS, settings->express);
	PUT(message, PER_HOST, random_below(__TC_CHOKE_FAMILY_PER_HOST_MAX));
	PUT(message, FLOOD_LOAD, 100 + random_below(1200));
	PUT(message, DIFFSERV, diffserv);
	PUT(message, FWMARK, random_below(4) ? 0 : 0xf);
	PUT(message, ACK_FILTER,
	    random_below(2) ? random_below(__TC_CHOKE_FAMILY_ACK_FILTER_MAX) : 0);
	PUT(message, OBSERVE, !random_below(4));
	mnl_attr_put(message, TCA_CHOKE_FAMILY_TRUST, random_below(2) * sizeof(trusted), &trusted);
	if (!diffserv)
		put_classes_at_random(message);
}

static inline __u32 random_key(const struct settings *settings)
{
	if (random_below(4))
		return TC_CHOKE_FAMILY_KEY_FLOW;
	/* With min 0, back admits a flow again only after another, and there would be none. */
	if (settings->needs_flows || settings->mode == TC_CHOKE_FAMILY_MODE_BACK || random_below(2))
		return TC_CHOKE_FAMILY_KEY_SRCHOST;
	return TC_CHOKE_FAMILY_KEY_NONE;
}

static inline void put_mode_options(struct nlmsghdr *message, const struct settings *settings)
{
	switch (settings->mode) {
	case TC_CHOKE_FAMILY_MODE_WARD:
		break;
	case TC_CHOKE_FAMILY_MODE_CHOKER:
	case TC_CHOKE_FAMILY_MODE_CHOKEW:
		if (settings->eager) {
			PUT(message, MIN_TH, 0);
			PUT(message, LOW, 0);
			PUT(message, HIGH, 1);
			PUT(message, INCREMENT, TC_CHOKE_FAMILY_DRAW_ONE);
		}
		put_classes_at_random(message);
		break;
	case TC_CHOKE_FAMILY_MODE_AUTO:
		put_auto_options(message, settings);
		break;
	default:
		PUT(message, ECN, random_below(2));
		if (settings->eager) {
			PUT(message, MIN_TH, 0);
			PUT(message, MAX_TH, settings->limit);
			PUT(message, BURST, 1);
		}
	}
}

/* With replace, options that are not named return to their defaults. */
static inline struct nlmsghdr *choke_family_request(const struct level *level,
						    const struct settings *settings, bool replace)
{
	struct nlmsghdr *message = tc_request(level->device, RTM_NEWQDISC, replace ? REPLACE : 0,
					      level->parent, level->handle, "choke_family");
	struct nlattr *options = mnl_attr_nest_start(message, TCA_OPTIONS);

	if (replace)
		mnl_attr_put(message, TCA_CHOKE_FAMILY_REPLACE, 0, "");
	PUT(message, MODE, settings->mode);
	PUT(message, LIMIT, settings->limit);
	PUT(message, SPLIT_GSO, settings->split_gso);
	PUT(message, KEY, random_key(settings));
	PUT(message, OFFENDERS, !random_below(4));
	PUT(message, SEED, lrand48());
	mnl_attr_put_u64(message, TCA_CHOKE_FAMILY_RATE,
			 settings->rate ?: TC_CHOKE_FAMILY_UNLIMITED);
	PUT(message, INGRESS, random_below(2));
	PUT(message, SHARED, settings->shared || !random_below(4));
	PUT(message, WASH, !random_below(4));
	put_mode_options(message, settings);
	mnl_attr_nest_end(message, options);
	return message;
}

#endif
