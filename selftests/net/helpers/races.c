// SPDX-License-Identifier: GPL-2.0
/* races: reconfigures choke_family on one CPU while another floods it.
 *
 *   races [-s SEED] [-r RECONFIGURATIONS] [-p PACKETS] [-t SECONDS] [-u]
 *
 * It runs rounds until it has reached both numbers, and fails if that takes
 * more than SECONDS. -u also unloads the module, which must then autoload.
 * Run it in a network namespace of its own.
 *
 * The first half of a round does what must lose no packet, and ends with an
 * exact audit; only its packets count. The second half also does what discards
 * packets uncounted. Then each must have been freed, and the tree must forward.
 * One of its steps is on a device whose queues share a rate, and come and go.
 * Every third round starts with changes under a flood that has a signature.
 */
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>
#include <linux/ethtool.h>
#include <linux/tc_act/tc_gact.h>
#include <linux/tc_act/tc_mirred.h>
#include <linux/veth.h>

#include "qdiscs.h"

#define LEAF			(0x10 << 16)
#define GENTLE_STEPS		96
#define SIGNATURE_STEPS		12
#define SHARED_QUEUES		4
#define SHARED_STEPS		32
#define ROUNDS_PER_UNLOAD	4
#define SIGNATURE_SECONDS	15	/* at one rate */
#define POLL_US			2000
#define WAIT_SECONDS		120

/* The controller may touch traffic only while the flooder rests. */
static struct {
	struct traffic traffic;
	atomic_bool rest;
	atomic_bool resting;
	atomic_bool spread;	/* evenly over all flows */
	atomic_int device_index;
	atomic_uint max_segments;
	atomic_ulong skbs;
	atomic_ulong segments;
} *flood;

static struct {
	unsigned long seed, reconfigurations, packets, seconds;
	bool unload;
} goal = { .seed = 1, .reconfigurations = 250, .seconds = 1200 };

static struct {
	unsigned long rounds, reconfigurations, under_signature, unloads;
	unsigned long packets, skbs, drops, victims;
} done;

static struct device device;
static struct level leaf = { .device = &device, .handle = LEAF };
static struct qdiscs qdiscs;
static bool split_gso, tbf_splits, real_time_hfsc, filtered, may_shape, lane_was_used;
static bool audited;
static unsigned int signature_rate = 20000;	/* bytes per second */
static pid_t flooder;

static void run_flooder(void)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (;;) {
		unsigned int segments, flow;

		if (flood->rest) {
			flood->resting = true;
			while (flood->rest)
				sleep_us(POLL_US);
			flood->resting = false;
		}
		segments = 1 + random_below(flood->max_segments);
		flood->traffic.device_index = flood->device_index;
		flow = flood->spread ? random_below(FLOWS) : random_below(3) ? 0 : random_below(32);
		traffic_send(&flood->traffic, flow, segments);
		flood->skbs++;
		flood->segments += segments;
	}
}

static void keep_waiting(time_t since, const char *what)
{
	if (waitpid(flooder, NULL, WNOHANG))
		errx(1, "the flooder has died");
	if (time(NULL) - since > WAIT_SECONDS)
		errx(1, "round %lu: gave up waiting for %s", done.rounds, what);
	sleep_us(POLL_US);
}

static void set_resting(bool rest)
{
	flood->rest = rest;
	for (time_t since = time(NULL); flood->resting != rest;)
		keep_waiting(since, "the flooder");
}

static void wait_for_count(const atomic_ulong *count, unsigned long more)
{
	unsigned long wanted = *count + more;

	for (time_t since = time(NULL); *count < wanted;)
		keep_waiting(since, "the flood");
}

static struct settings random_settings(void)
{
	static const __u32 limits[] = { 1, 2, 3, 7, 30, 100, 300, 1000, 20000 };

	if (flood->spread)
		return (struct settings) {
			.mode = TC_CHOKE_FAMILY_MODE_AUTO,
			.limit = 300 << random_below(4),
			.express = random_below(2),
			.needs_flows = true,
			.rate = signature_rate,
		};

	return (struct settings) {
		/* auto has the most state, and the express lane. */
		.mode = random_below(3) ? random_below(ARRAY_SIZE(mode_names)) :
					  TC_CHOKE_FAMILY_MODE_AUTO,
		.limit = limits[random_below(ARRAY_SIZE(limits))],
		.split_gso = split_gso,
		.may_stay_whole = !audited && random_below(2),
		.eager = random_below(2),
		.express = random_below(4),
		.rate = may_shape && random_below(2) ? 50000 << random_below(4) : 0,
	};
}

static void replace_leaf(void)
{
	struct settings settings = random_settings();

	submit(&device, choke_family_request(&leaf, &settings, true), "replace the leaf");
}

/* Thresholds that were set earlier may not fit the new limit. */
static void change_leaf(void)
{
	struct settings settings = random_settings();
	int status = talk(&device, choke_family_request(&leaf, &settings, false), NULL, NULL);

	if (status == -EINVAL)
		replace_leaf();
	else if (status)
		errx(1, "change the leaf: %s", strerror(-status));
}

static void dump_all(void)
{
	qdiscs_read(&device, &qdiscs);
	dump(&device, RTM_GETTCLASS, NULL, NULL);
	lane_was_used |= qdiscs_find(&qdiscs, LEAF)->stats[TCA_CHOKE_FAMILY_STATS_EXPRESS_PACKETS];
}

static void act_on_all(const struct device *on, __u32 qdisc, const char *kind, int type,
		       size_t size, const void *parameters)
{
	struct nlmsghdr *message = filter_request(on, RTM_NEWTFILTER, CREATE, qdisc);
	struct nlattr *nests[4];

	nests[0] = mnl_attr_nest_start(message, TCA_OPTIONS);
	nests[1] = mnl_attr_nest_start(message, TCA_MATCHALL_ACT);
	nests[2] = mnl_attr_nest_start(message, 1);
	mnl_attr_put_strz(message, TCA_ACT_KIND, kind);
	nests[3] = mnl_attr_nest_start(message, TCA_ACT_OPTIONS);
	mnl_attr_put(message, type, size, parameters);
	for (size_t i = ARRAY_SIZE(nests); i--;)
		mnl_attr_nest_end(message, nests[i]);
	submit(on, message, "add a filter with an action");
}

/* Filters come before the split, so a drop there would count for too little. */
static void toggle_filter(void)
{
	const struct tc_gact drop = { .action = TC_ACT_SHOT };

	if (filtered)
		submit(&device, filter_request(&device, RTM_DELTFILTER, 0, LEAF), "end a filter");
	else if (!split_gso && !random_below(4))
		act_on_all(&device, LEAF, "gact", TCA_GACT_PARMS, sizeof(drop), &drop);
	else
		classify_all(&device, LEAF | (1 + random_below(4)));
	filtered = !filtered;
}

/* A shaper, perhaps another parent under it, and the leaf; or the leaf alone. */
static void build_tree(void)
{
	static const char *const kinds[] = {
		"htb", "hfsc", "tbf", "drr", "qfq", "ets", "prio", "netem",
	};
	unsigned int depth = random_below(8) ? 1 + random_below(2) : 0;

	leaf.parent = TC_H_ROOT;
	tbf_splits = false;
	real_time_hfsc = false;
	may_shape = true;
	for (unsigned int i = 0; i < depth; i++) {
		const struct parent *parent =
			parent_named(kinds[random_below(i ? ARRAY_SIZE(kinds) : 3)]);
		const struct level level = {
			.device = &device,
			.parent = leaf.parent,
			.handle = (i + 1) << 16,
			.rate = 50000 << random_below(4),
			/* The wide burst would split only the longer GSO packets. */
			.variant = parent->add == add_tbf || random_below(2),
		};

		parent->add(&level);
		may_shape &= parent->allows_shaper;
		tbf_splits |= parent->add == add_tbf;
		real_time_hfsc |= parent->add == add_hfsc && level.variant;
		leaf.parent = level.handle | parent->child_minor;
	}
	replace_leaf();
}

static void delete_tree(void)
{
	qdisc_delete(&device, TC_H_ROOT);
	filtered = false;
}

static void renew_tree(void)
{
	delete_tree();
	build_tree();
}

static void renew_leaf(void)
{
	qdisc_delete(&device, leaf.parent);
	filtered = false;
	replace_leaf();
}

static void graft_over_leaf(void)
{
	struct level other = leaf;

	other.handle += 1 << 16;
	add_pfifo(&other, 10);
	filtered = false;
	replace_leaf();
}

/* Whatever its leaf, an hfsc class with a real-time curve that is reset while
 * it holds packets is not served again.
 */
static void bounce_link(void)
{
	device_set_up(&device, false);
	change_leaf();
	device_set_up(&device, true);
	if (real_time_hfsc)
		renew_tree();
}

/* Creates a namespace that lasts as long as far->netlink, and a veth to it. */
static void add_far_end(struct device *far)
{
	int home = open("/proc/self/ns/net", O_RDONLY);
	struct nlmsghdr *message;
	struct nlattr *nests[3];

	if (home < 0 || unshare(CLONE_NEWNET))
		err(1, "create a namespace");
	far->netlink = netlink_open();

	message = link_request(RTM_NEWLINK, CREATE, 0, true);
	mnl_attr_put_strz(message, IFLA_IFNAME, "far0");
	nests[0] = mnl_attr_nest_start(message, IFLA_LINKINFO);
	mnl_attr_put_strz(message, IFLA_INFO_KIND, "veth");
	nests[1] = mnl_attr_nest_start(message, IFLA_INFO_DATA);
	nests[2] = mnl_attr_nest_start(message, VETH_INFO_PEER);
	mnl_nlmsg_put_extra_header(message, sizeof(struct ifinfomsg));
	mnl_attr_put_strz(message, IFLA_IFNAME, "near0");
	mnl_attr_put_u32(message, IFLA_NUM_TX_QUEUES, SHARED_QUEUES);
	mnl_attr_put_u32(message, IFLA_NET_NS_FD, home);
	for (size_t i = ARRAY_SIZE(nests); i--;)
		mnl_attr_nest_end(message, nests[i]);
	submit(far, message, "add a veth pair");
	far->index = if_nametoindex("far0");

	if (setns(home, CLONE_NEWNET) || close(home))
		err(1, "leave the namespace");
}

static void delete_far_end(const struct device *far)
{
	mnl_socket_close(far->netlink);
	for (time_t since = time(NULL); if_nametoindex("near0");)
		keep_waiting(since, "the namespace to go");
	flood->device_index = device.index;
}

/* A sender would keep its namespace alive, so the flood comes from outside and
 * is reflected into the queue.
 */
static void delete_namespace(void)
{
	struct tc_mirred reflect = { .action = TC_ACT_STOLEN, .eaction = TCA_EGRESS_REDIR };
	struct settings settings = random_settings();
	struct device near = device, far;
	struct level level = { &far, TC_H_ROOT, 1 << 16, .rate = 1000 };
	time_t since = time(NULL);

	add_far_end(&far);
	near.index = if_nametoindex("near0");
	device_set_up(&near, true);
	add_htb(&level);
	level = (struct level) { &far, level.handle | MAIN_MINOR, .handle = LEAF };
	submit(&far, choke_family_request(&level, &settings, true), "add the far leaf");
	level = (struct level) { &far, TC_H_INGRESS, .handle = TC_H_MAJ(TC_H_INGRESS) };
	submit(&far, new_qdisc(&level, "ingress"), "add ingress");
	reflect.ifindex = far.index;
	act_on_all(&far, level.handle, "mirred", TCA_MIRRED_PARMS, sizeof(reflect), &reflect);

	flood->device_index = near.index;
	do {
		keep_waiting(since, "a queue in the namespace");
		qdiscs_read(&far, &qdiscs);
	} while (!qdiscs_find(&qdiscs, LEAF)->queue.qlen);

	delete_far_end(&far);
}

static void replace_member(const struct device *on, unsigned int queue)
{
	const struct level level = { on, 1 << 16 | (queue + 1), .handle = LEAF + (queue << 16) };
	struct settings settings = random_settings();

	settings.shared = random_below(8);
	settings.rate = random_below(8) ? 50000 << random_below(4) : 0;
	submit(on, choke_family_request(&level, &settings, true), "replace a member");
}

static void set_queues(const char *name, unsigned int count)
{
	struct ethtool_channels channels = { .cmd = ETHTOOL_GCHANNELS };
	struct ifreq request = { .ifr_data = (void *)&channels };

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	if (ioctl(flood->traffic.sender, SIOCETHTOOL, &request))
		err(1, "read the number of queues");
	channels.cmd = ETHTOOL_SCHANNELS;
	channels.tx_count = count;
	if (ioctl(flood->traffic.sender, SIOCETHTOOL, &request))
		err(1, "set the number of queues");
}

/* From this CPU, so that two members run at once. They are work for ack_filter too. */
static void send_acks(const struct device *into)
{
	static __u32 acknowledged;

	frame_put(&tcp_frame, LAYER_TCP, "flags", 0x10);
	for (int i = 0; i < 24; i++) {
		frame_put(&tcp_frame, LAYER_TCP, "sport", i % 6);
		frame_put(&tcp_frame, LAYER_TCP, "ack", acknowledged += MSS);
		if (frame_send(&tcp_frame, flood->traffic.sender, into->index, 0, 1, 0) &&
		    errno != ENETDOWN)
			err(1, "send an ACK");
	}
}

/* It ends with the device's removal, while the members hold packets. */
static void share_a_rate(void)
{
	struct device near = device, far;
	unsigned int queue;

	add_far_end(&far);
	near.index = if_nametoindex("near0");
	device_set_up(&near, true);
	add_mq(&(struct level) { &near, TC_H_ROOT, .handle = 1 << 16 });
	for (queue = 0; queue < SHARED_QUEUES; queue++)
		replace_member(&near, queue);

	flood->device_index = near.index;
	for (int step = 0; step < SHARED_STEPS; step++) {
		wait_for_count(&flood->skbs, 1 + random_below(40));
		send_acks(&near);
		queue = random_below(SHARED_QUEUES);
		switch (random_below(6)) {
		case 0:
			set_queues("near0", 1 + queue);
			send_acks(&near);
			set_queues("near0", SHARED_QUEUES);
			break;
		case 1:
			qdisc_delete(&near, 1 << 16 | (queue + 1));
			send_acks(&near);
			break;
		case 2:
			qdiscs_read(&near, &qdiscs);
			break;
		}
		replace_member(&near, queue);
	}
	delete_far_end(&far);
}

static void reload_module(void)
{
	time_t since = time(NULL);

	if (!syscall(SYS_delete_module, "sch_choke_family", O_NONBLOCK))
		errx(1, "the module was unloaded while in use");

	delete_tree();
	while (syscall(SYS_delete_module, "sch_choke_family", O_NONBLOCK)) {
		if (errno != EWOULDBLOCK)
			err(1, "unload the module");
		keep_waiting(since, "the module's last user");
	}
	build_tree();
	done.unloads++;
}

static void take_step(void (*step)(void))
{
	wait_for_count(&flood->skbs, 1 + random_below(40));
	step();
	done.reconfigurations += step != dump_all;
}

static void take_gentle_step(void)
{
	static void (*const steps[])(void) = {
		change_leaf, change_leaf, replace_leaf, replace_leaf, toggle_filter, dump_all,
	};

	take_step(steps[random_below(ARRAY_SIZE(steps))]);
}

static void fail_if(const char *fault)
{
	if (!fault)
		return;

	ledger_print(&flood->traffic.ledger);
	qdiscs_print(&qdiscs);
	errx(1, "seed %lu, round %lu: %s", goal.seed, done.rounds, fault);
}

/* A long queue would take long to drain at these rates. */
static void stop_and_drain(void)
{
	const struct settings shorter = {
		.mode = TC_CHOKE_FAMILY_MODE_WARD,
		.limit = 10,
		.split_gso = split_gso,
	};

	set_resting(true);
	if (filtered)
		toggle_filter();
	submit(&device, choke_family_request(&leaf, &shorter, true), "shorten the leaf");
	if (!traffic_drain(&flood->traffic, &device, &qdiscs))
		fail_if("the tree does not drain");
	/* The other CPU may have dequeued a last segment, which no socket is charged for, and
	 * not yet shown it to the capture. Closing a packet socket waits for it, by RCU.
	 */
	close(frame_socket());
	traffic_collect(&flood->traffic);
	fail_if(audit_counters(qdiscs_find(&qdiscs, LEAF)));
}

/* Segments cost a guest least, so rounds with split_gso make up the number. */
static unsigned long packets_behind(void)
{
	double progress = (double)(done.reconfigurations + GENTLE_STEPS) / goal.reconfigurations;
	unsigned long due = goal.packets * (progress < 1 ? progress : 1);

	return split_gso && due > done.packets ? due - done.packets : 0;
}

static void audit(void)
{
	const struct ledger *ledger = &flood->traffic.ledger;
	bool split = split_gso || tbf_splits;
	const struct qdisc *qdisc;

	stop_and_drain();
	qdisc = qdiscs_find(&qdiscs, LEAF);
	fail_if(audit_ledger(ledger, split, qdisc->queue.drops));
	done.packets += split ? ledger->sent.segments : ledger->sent.skbs;
	done.skbs += ledger->sent.skbs;
	done.drops += qdisc->queue.drops;
	done.victims += qdisc->stats[TCA_CHOKE_FAMILY_STATS_VICTIMS];
}

static void gentle_half(void)
{
	unsigned long behind = packets_behind();

	traffic_restart(&flood->traffic, &device);
	set_resting(false);
	for (int step = 0; step < GENTLE_STEPS; step++) {
		wait_for_count(&flood->segments, behind / GENTLE_STEPS);
		take_gentle_step();
	}
	audit();
}

static bool has_signature(void)
{
	dump_all();
	return qdiscs_find(&qdiscs, LEAF)->stats[TCA_CHOKE_FAMILY_STATS_ACTIVE_SIGNATURES];
}

/* A slow guest on a busy host may not flood the rate. It then starts again with a
 * new qdisc at half the rate.
 */
static void flood_until_signature(void)
{
	time_t since = time(NULL);

	for (;;) {
		time_t started = time(NULL);

		replace_leaf();
		traffic_restart(&flood->traffic, &device);
		set_resting(false);
		while (time(NULL) - started < SIGNATURE_SECONDS) {
			if (has_signature())
				return;
			keep_waiting(since, "a signature");
		}
		printf("# no signature at %u bytes a second\n", signature_rate);
		stop_and_drain();
		delete_tree();
		signature_rate /= 2;
	}
}

/* The other steps come too fast for a signature to form. */
static void change_under_signature(void)
{
	flood->spread = true;
	leaf.parent = TC_H_ROOT;
	tbf_splits = false;
	flood_until_signature();
	for (int step = 0; step < SIGNATURE_STEPS; step++) {
		done.under_signature += has_signature();
		take_step(random_below(2) ? change_leaf : replace_leaf);
	}
	flood->spread = false;
	audit();
	delete_tree();
}

static void rough_half(void)
{
	void (*steps[])(void) = {
		renew_tree, renew_leaf, graft_over_leaf, bounce_link, delete_namespace,
		share_a_rate,
		goal.unload && done.rounds % ROUNDS_PER_UNLOAD == 1 ? reload_module : renew_leaf,
	};

	set_resting(false);
	for (size_t left = ARRAY_SIZE(steps); left; left--) {
		size_t pick = random_below(left);

		take_gentle_step();
		take_step(steps[pick]);
		steps[pick] = steps[left - 1];
	}
	take_gentle_step();
	stop_and_drain();
	if (!traffic_is_forwarded(&flood->traffic, &device, &qdiscs))
		fail_if("the tree no longer forwards");
}

static void run_round(void)
{
	static const unsigned int max_segments[] = { 1, MAX_SEGMENTS, 4 };
	unsigned int kind = done.rounds++ % ARRAY_SIZE(max_segments);

	flood->max_segments = max_segments[kind];
	split_gso = max_segments[kind] == MAX_SEGMENTS;
	if (max_segments[kind] == 1)
		change_under_signature();
	audited = true;
	build_tree();
	gentle_half();
	audited = false;
	rough_half();
	delete_tree();
}

static void parse_arguments(int argc, char **argv)
{
	int option;

	while ((option = getopt(argc, argv, "s:r:p:t:u")) != -1 && option != '?') {
		if (option == 's')
			goal.seed = parse_number(optarg, ULONG_MAX);
		else if (option == 'r')
			goal.reconfigurations = parse_number(optarg, ULONG_MAX);
		else if (option == 'p')
			goal.packets = parse_number(optarg, ULONG_MAX);
		else if (option == 't')
			goal.seconds = parse_number(optarg, ULONG_MAX);
		else
			goal.unload = true;
	}
	if (option == '?' || optind < argc || !goal.reconfigurations)
		errx(2, "usage: races [-s SEED] [-r COUNT] [-p PACKETS] [-t SECONDS] [-u]");
}

/* Left alone, the scheduler may run both on one CPU, where little can race. */
static void part_from_flooder(void)
{
	pid_t processes[] = { flooder, getpid() };
	cpu_set_t allowed, one;
	int cpu = 0;

	if (sched_getaffinity(0, sizeof(allowed), &allowed) || CPU_COUNT(&allowed) < 2)
		errx(1, "two CPUs are needed");

	for (size_t i = 0; i < ARRAY_SIZE(processes); i++) {
		while (!CPU_ISSET(cpu, &allowed))
			cpu++;
		CPU_ZERO(&one);
		CPU_SET(cpu++, &one);
		if (sched_setaffinity(processes[i], sizeof(one), &one))
			err(1, "choose a CPU");
	}
}

static void start_flooder(void)
{
	flood = mmap(NULL, sizeof(*flood), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		     -1, 0);
	if (flood == MAP_FAILED)
		err(1, "shared memory");
	traffic_open(&flood->traffic);
	flood->device_index = device.index;
	flood->rest = true;

	flooder = fork();
	if (flooder < 0)
		err(1, "fork");
	if (!flooder)
		run_flooder();
	part_from_flooder();
	set_resting(true);
}

int main(int argc, char **argv)
{
	time_t start = time(NULL), reported = start;

	parse_arguments(argc, argv);
	setlinebuf(stdout);
	srand48(goal.seed);
	device = dummy_add(netlink_open(), "race0", 1);
	start_flooder();

	for (bool more = true; more;) {
		if ((unsigned long)(time(NULL) - start) > goal.seconds)
			errx(1, "out of time after %lu reconfigurations and %lu packets",
			     done.reconfigurations, done.packets);
		run_round();
		more = done.reconfigurations < goal.reconfigurations || done.packets < goal.packets;
		if (more && time(NULL) - reported < 60)
			continue;

		reported = time(NULL);
		printf("# %ld s, %lu rounds: %lu reconfigurations, ",
		       (long)(reported - start), done.rounds, done.reconfigurations);
		printf("%lu under a signature, %lu unloads; ", done.under_signature, done.unloads);
		printf("%lu packets audited (%lu before splitting), %lu drops, %lu victims\n",
		       done.packets, done.skbs, done.drops, done.victims);
	}
	device_delete(&device);
	if (!done.victims)
		errx(1, "the flood never made the qdisc draw");
	if (!lane_was_used)
		errx(1, "no packet was seen to take the express lane");
	return 0;
}
