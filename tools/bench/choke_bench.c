// SPDX-License-Identifier: GPL-2.0
/* Times the root qdisc of a device by calling it directly. For test kernels.
 *
 * Set the parameters, write "JOB DEVICE" to run, and read result:
 *
 *   mean     ps per arrival, mean queue length, drops per thousand arrivals,
 *            and 1 if the qdisc's module wrote to its own global data
 *   onset    the same for a flood's first arrivals, after a warm-up without it
 *   worst    ns of the slowest enqueue and dequeue, and the longest queue
 *   resize   ns by which a queue of "standing" packets slows a change of limit
 *   forward  ps per packet received on the device and routed onwards
 *   route    the same for each packet that leaves "output", with arrivals "gap"
 *            ns apart; timers count, and idle time does not. Virtual time only.
 *
 * In virtual time a nanosecond is an instruction.
 */

#include <linux/module.h>
#include <linux/pkt_sched_choke_family.h>
#include <linux/rtnetlink.h>
#include <linux/vmalloc.h>
#include <net/pkt_sched.h>

#include "traffic.h"

/* Arrivals between two clock reads; a multiple of 3. */
#define BATCH	192

static struct traffic pattern = { .flows = 64, .hosts = 1, .size = 1500, .priority_classes = 1 };
static u32 arrivals, warm_ms, standing, lead, new_limit, gap;
static char output[IFNAMSIZ], result[96];

module_param_named(flows, pattern.flows, uint, 0600);
module_param_named(forged, pattern.forged, uint, 0600);
MODULE_PARM_DESC(forged, "flows that the flood is spread over; 0 for one");
module_param_named(flooded, pattern.flooded, uint, 0600);
MODULE_PARM_DESC(flooded, "flood's arrivals in three; if any, one in three departs");
module_param_named(hosts, pattern.hosts, uint, 0600);
module_param_named(size, pattern.size, uint, 0600);
module_param_named(classes, pattern.priority_classes, uint, 0600);
module_param_named(ipv6, pattern.ipv6, bool, 0600);
module_param_named(hashed, pattern.hashed, bool, 0600);
module_param(arrivals, uint, 0600);
MODULE_PARM_DESC(arrivals, "arrivals timed, after as many to warm up");
module_param(warm_ms, uint, 0600);
MODULE_PARM_DESC(warm_ms, "warm up for at least this long");
module_param(standing, uint, 0600);
MODULE_PARM_DESC(standing, "no packet departs from a queue this short");
module_param(lead, uint, 0600);
MODULE_PARM_DESC(lead, "packets made ready ahead of use, to leave the cache");
module_param(new_limit, uint, 0600);
module_param(gap, uint, 0600);
module_param_string(output, output, sizeof(output), 0600);
module_param_string(result, result, sizeof(result), 0400);

struct bench {
	struct Qdisc *sch;
	struct traffic traffic;
	struct sk_buff **ready;	/* a ring of whole batches */
	u32 ready_size;
	u32 next;
	struct sk_buff *done;

	u64 batches;
	u64 ns;
	u64 queue_sum;
	u64 worst_enqueue;
	u64 worst_dequeue;
	u32 longest_queue;
};

typedef void batch_fn(struct bench *bench, struct sk_buff **skbs);

static __always_inline void bench_depart(struct Qdisc *sch, struct sk_buff **done)
{
	struct sk_buff *skb = sch->dequeue(sch);

	if (skb)
		__qdisc_drop(skb, done);
}

static void batch_mean(struct bench *bench, struct sk_buff **skbs)
{
	u32 period = bench->traffic.flooded ? 3 : 1, until_departure = period, i;
	struct Qdisc *sch = bench->sch;

	for (i = 0; i < BATCH; i++) {
		sch->enqueue(skbs[i], sch, &bench->done);
		if (--until_departure)
			continue;
		until_departure = period;
		if (sch->q.qlen > standing)
			bench_depart(sch, &bench->done);
	}
}

static void batch_worst(struct bench *bench, struct sk_buff **skbs)
{
	struct Qdisc *sch = bench->sch;
	u64 clock = ktime_get_ns(), start;
	u32 i;

	clock = ktime_get_ns() - clock;
	for (i = 0; i < BATCH; i++) {
		start = ktime_get_ns() + clock;
		sch->enqueue(skbs[i], sch, &bench->done);
		bench->worst_enqueue = max_t(s64, bench->worst_enqueue,
					     ktime_get_ns() - start);
		bench->longest_queue = max(bench->longest_queue, sch->q.qlen);
		if ((pattern.flooded && i % 3) || sch->q.qlen <= standing)
			continue;

		start = ktime_get_ns() + clock;
		bench_depart(sch, &bench->done);
		bench->worst_dequeue = max_t(s64, bench->worst_dequeue,
					     ktime_get_ns() - start);
	}
}

static int bench_make_ready(struct bench *bench)
{
	u32 i;

	for (i = bench->next; i < bench->next + BATCH; i++) {
		bench->ready[i] = traffic_next(&bench->traffic);
		if (!bench->ready[i])
			return -ENOMEM;
	}
	bench->next = (bench->next + BATCH) % bench->ready_size;
	return 0;
}

static int bench_run(struct bench *bench, batch_fn *batch, u32 count)
{
	spinlock_t *lock = qdisc_lock(bench->sch); /* keeps the qdisc's timers out */
	int err = 0;

	bench->batches = 0;
	bench->ns = 0;
	bench->queue_sum = 0;
	for (; !err && bench->batches * BATCH < count; bench->batches++) {
		struct sk_buff **skbs = bench->ready + bench->next;
		u64 start;

		spin_lock_bh(lock);
		local_irq_disable();
		start = ktime_get_ns();
		batch(bench, skbs);
		bench->ns += ktime_get_ns() - start;
		local_irq_enable();
		bench->queue_sum += bench->sch->q.qlen;
		spin_unlock_bh(lock);

		memset(skbs, 0, BATCH * sizeof(*skbs));
		traffic_recycle(&bench->traffic, bench->done);
		bench->done = NULL;
		err = bench_make_ready(bench);
		cond_resched();
	}
	return err;
}

static u32 module_data_sum(const struct module *module)
{
	return module ? jhash(module->mem[MOD_DATA].base, module->mem[MOD_DATA].size, 0) : 0;
}

static int job_mean(struct bench *bench)
{
	u32 drops, data = module_data_sum(bench->sch->ops->owner);
	ktime_t warm = ktime_add_ms(ktime_get(), warm_ms);
	int err;

	do {
		err = bench_run(bench, batch_mean, 2 * standing + arrivals);
	} while (!err && ktime_before(ktime_get(), warm));

	bench->traffic.flooded = pattern.flooded;
	drops = bench->sch->qstats.drops;
	err = err ?: bench_run(bench, batch_mean, arrivals);
	if (err)
		return err;

	drops = bench->sch->qstats.drops - drops;
	snprintf(result, sizeof(result), "%llu %llu %llu %d",
		 div64_u64(bench->ns * 1000, bench->batches * BATCH),
		 div64_u64(bench->queue_sum, bench->batches),
		 div64_u64(drops * 1000ULL, bench->batches * BATCH),
		 data != module_data_sum(bench->sch->ops->owner));
	return 0;
}

static int job_onset(struct bench *bench)
{
	bench->traffic.flooded = 0;
	return job_mean(bench);
}

static int job_worst(struct bench *bench)
{
	int err = bench_run(bench, batch_worst, 2 * standing + arrivals);

	snprintf(result, sizeof(result), "%llu %llu %u", bench->worst_enqueue,
		 bench->worst_dequeue, bench->longest_queue);
	return err;
}

static int change_limit(struct Qdisc *sch, u32 limit)
{
	struct {
		struct nlattr nest, attr;
		u32 limit;
	} request = {
		{ sizeof(request), TCA_OPTIONS | NLA_F_NESTED },
		{ NLA_HDRLEN + sizeof(u32), TCA_CHOKE_FAMILY_LIMIT },
		limit,
	};

	return sch->ops->change(sch, &request.nest, NULL);
}

/* Time the change to new_limit, and undo it. */
static int time_change(struct Qdisc *sch, s64 *ns)
{
	u32 limit = sch->limit;
	u64 start = ktime_get_ns();
	int err = change_limit(sch, new_limit);

	*ns = ktime_get_ns() - start;
	return err ?: change_limit(sch, limit);
}

/* Allocation happens outside the lock, and is the same for an empty queue. */
static int job_resize(struct bench *bench)
{
	s64 empty = 0, full = 0;
	int err;

	if (strcmp(bench->sch->ops->id, "choke_family"))
		return -EOPNOTSUPP;

	err = time_change(bench->sch, &empty) ?:
	      bench_run(bench, batch_mean, 2 * standing) ?:
	      time_change(bench->sch, &full);
	snprintf(result, sizeof(result), "%lld", full - empty);
	return err;
}

/* Plays the receiving driver: the skb's whole life is timed. */
static int bench_receive(struct bench *bench)
{
	struct sk_buff *skb = traffic_next(&bench->traffic);
	struct net_device *dev = bench->traffic.dev;

	if (!skb)
		return -ENOMEM;
	ether_addr_copy(eth_hdr(skb)->h_dest, dev->dev_addr);
	skb->protocol = eth_type_trans(skb, dev);

	local_bh_disable();
	netif_receive_skb(skb);
	local_bh_enable();
	return 0;
}

static int job_forward(struct bench *bench)
{
	u64 start = ktime_get_ns();
	int err = 0;
	u32 i;

	for (i = 0; !err && i < arrivals; i++)
		err = bench_receive(bench);
	snprintf(result, sizeof(result), "%llu",
		 div_u64((ktime_get_ns() - start) * 1000, arrivals));
	return err;
}

static noinline void spin(u64 turns)
{
	while (turns--)
		barrier();
}

static u32 spin_ns_per_turn(void)
{
	const u32 turns = 100000;
	u64 ns;

	local_irq_disable();
	ns = ktime_get_ns();
	spin(turns);
	ns = ktime_get_ns() - ns;
	local_irq_enable();
	return DIV_ROUND_CLOSEST_ULL(ns, turns) ?: 1;
}

/* Waits by spinning for a known time, so that what interrupts it is counted. */
static int bench_receive_paced(struct bench *bench, u64 *busy_ns)
{
	u32 turn_ns = spin_ns_per_turn(), i;
	u64 start = ktime_get_ns(), idle = 0;
	int err = 0;

	for (i = 0; !err && i < arrivals; i++) {
		s64 early = start + (u64)i * gap - ktime_get_ns();
		u64 turns = early > 0 ? div_u64(early, turn_ns) : 0;

		spin(turns);
		idle += turns * turn_ns;
		err = bench_receive(bench);
		cond_resched();
	}
	*busy_ns = ktime_get_ns() - start - idle;
	return err;
}

static int job_route(struct bench *bench)
{
	struct net_device *dev = __dev_get_by_name(&init_net, strim(output));
	struct Qdisc *sch;
	u64 busy_ns, sent;
	int err;

	if (!dev)
		return -ENODEV;

	sch = rtnl_dereference(dev->qdisc);
	err = bench_receive_paced(bench, &busy_ns);
	sent = u64_stats_read(&sch->bstats.packets);
	err = err ?: bench_receive_paced(bench, &busy_ns);
	sent = u64_stats_read(&sch->bstats.packets) - sent;
	snprintf(result, sizeof(result), "%llu %u %llu", div64_u64(busy_ns * 1000, sent ?: 1),
		 READ_ONCE(sch->q.qlen), div_u64(sent * 1000, arrivals));
	return err;
}

static void bench_reset(struct bench *bench)
{
	sch_tree_lock(bench->sch);
	qdisc_reset(bench->sch);
	sch_tree_unlock(bench->sch);
}

static int bench_start(struct bench *bench, struct net_device *dev)
{
	int err;

	bench->sch = rtnl_dereference(dev->qdisc);
	bench_reset(bench);
	bench->traffic = pattern;
	bench->traffic.dev = dev;
	prandom_seed_state(&bench->traffic.random, 1);
	bench->ready_size = roundup(lead + 1, BATCH);
	bench->ready = vcalloc(bench->ready_size, sizeof(*bench->ready));
	bench->traffic.payload = alloc_page(GFP_KERNEL | __GFP_ZERO);
	if (!bench->ready || !bench->traffic.payload)
		return -ENOMEM;

	traffic_scatter(&bench->traffic, bench->ready, lead);
	do {
		err = bench_make_ready(bench);
	} while (!err && bench->next);
	return err;
}

static void bench_stop(struct bench *bench)
{
	u32 i;

	bench_reset(bench);
	for (i = 0; bench->ready && i < bench->ready_size; i++)
		consume_skb(bench->ready[i]);
	vfree(bench->ready);
	kfree_skb_list(bench->traffic.spare);
	if (bench->traffic.payload)
		put_page(bench->traffic.payload);
}

static int run_set(const char *text, const struct kernel_param *parameter)
{
	static const char *const names[] = {
		"mean", "onset", "worst", "resize", "forward", "route",
	};
	static typeof(job_mean) *const jobs[] = {
		job_mean, job_onset, job_worst, job_resize, job_forward, job_route,
	};
	char name[16], device[IFNAMSIZ];
	struct bench bench = {};
	struct net_device *dev;
	int job, err = -ENODEV;

	if (sscanf(text, "%15s %15s", name, device) != 2)
		return -EINVAL;
	job = match_string(names, ARRAY_SIZE(names), name);
	if (job < 0 || !arrivals || !pattern.hosts || !pattern.priority_classes ||
	    pattern.size < TRAFFIC_HEADERS || pattern.size > PAGE_SIZE)
		return -EINVAL;

	rtnl_lock();
	dev = __dev_get_by_name(&init_net, device);
	if (dev && rtnl_dereference(dev->qdisc)->handle) {
		err = bench_start(&bench, dev) ?: jobs[job](&bench);
		bench_stop(&bench);
	}
	rtnl_unlock();
	return err;
}

static const struct kernel_param_ops run_ops = { .set = run_set };
module_param_cb(run, &run_ops, NULL, 0200);

MODULE_DESCRIPTION("Qdisc benchmark");
MODULE_LICENSE("GPL");
