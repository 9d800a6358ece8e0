// SPDX-License-Identifier: GPL-2.0
/* Putting new settings in force on a qdisc that may hold packets. All of its memory
 * is allocated here.
 */

#include <linux/slab.h>
#include <linux/vmalloc.h>

#include <choke/accounting.h>
#include <choke/bypass.h>
#include <choke/change.h>
#include <choke/netlink.h>
#include <choke/shared.h>
#include <choke/tree.h>

/* What a change allocates before it takes the lock, or frees afterwards. */
struct choke_buffers {
	struct choke_slot *slots;
	struct choke_auto_memory *auto_memory;
	struct choke_express *express;
	struct choke_hosts *hosts;
	struct choke_offenders *offenders;
	struct choke_rate_member *member;
};

static void choke_free_buffers(const struct choke_buffers *buffers)
{
	kvfree(buffers->slots);
	kvfree(buffers->auto_memory);
	kvfree(buffers->express);
	kvfree(buffers->hosts);
	kfree(buffers->offenders);
	choke_shared_leave(buffers->member);
}

void choke_free_memory(const struct choke_sched *q)
{
	const struct choke_buffers buffers = {
		.slots = q->queue.ring.slots,
		.auto_memory = q->auto_memory,
		.express = q->express,
		.hosts = q->hosts,
		.offenders = q->offenders,
		.member = q->member,
	};

	choke_free_buffers(&buffers);
	kfree(q->config.trust);
}

/* Any user namespace can ask for these, so they are charged to the caller's
 * memory cgroup, and fail there without waking the OOM killer.
 */
static int choke_alloc_buffers(struct Qdisc *sch, const struct choke_config *config,
			       struct choke_buffers *buffers, struct netlink_ext_ack *extack)
{
	const gfp_t gfp = GFP_KERNEL_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	u32 size = choke_ring_size_for(config->limit);
	const struct choke_sched *q = qdisc_priv(sch);

	if (size != q->queue.ring.mask + 1) {
		buffers->slots = kvmalloc_array(size, sizeof(*buffers->slots), gfp);
		if (!buffers->slots) {
			NL_SET_ERR_MSG_FMT(extack, "no memory for limit %u, which takes %zu bytes",
					   config->limit, size * sizeof(*buffers->slots));
			return -ENOMEM;
		}
	}
	if (config->mode == TC_CHOKE_FAMILY_MODE_AUTO && !q->auto_memory) {
		/* kvmalloc() would round it up to a power of two. */
		buffers->auto_memory = __vmalloc(sizeof(*buffers->auto_memory), gfp | __GFP_ZERO);
		if (!buffers->auto_memory) {
			NL_SET_ERR_MSG(extack, "no memory for the table of mode auto");
			return -ENOMEM;
		}
	}
	if (choke_has_express(config) && !q->express) {
		buffers->express = __vmalloc(sizeof(*buffers->express), gfp | __GFP_ZERO);
		if (!buffers->express) {
			NL_SET_ERR_MSG(extack, "no memory for the table of express");
			return -ENOMEM;
		}
	}
	if (choke_has_hosts(config) && !q->hosts) {
		buffers->hosts = __vmalloc(sizeof(*buffers->hosts), gfp | __GFP_ZERO);
		if (!buffers->hosts) {
			NL_SET_ERR_MSG(extack, "no memory for the table of per_host");
			return -ENOMEM;
		}
	}
	if (config->offenders && !q->offenders) {
		buffers->offenders = kzalloc(sizeof(*buffers->offenders), gfp);
		if (!buffers->offenders) {
			NL_SET_ERR_MSG(extack, "no memory for the table of offenders");
			return -ENOMEM;
		}
	}
	if (choke_shares_rate(config) && !q->member) {
		struct choke_rate_member *member = choke_shared_join(sch, gfp, extack);

		if (IS_ERR(member))
			return PTR_ERR(member);
		buffers->member = member;
	}
	return 0;
}

/* The oldest packets go, as they would have waited longest. */
static void choke_enforce_limit(struct Qdisc *sch)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_backlog before = choke_backlog_of(sch);

	while (sch->q.qlen > sch->limit && choke_queue_len(&q->queue)) {
		struct choke_slot slot = choke_queue_pop(&q->queue);

		choke_count_queued_drop(sch, slot.skb, CHOKE_DROP_OVERLIMIT, slot.tag, slot.class);
		rtnl_kfree_skbs(slot.skb, slot.skb);
	}
	if (sch->q.qlen != before.packets) {
		choke_check_idle(&q->aqm, &q->queue);
		qdisc_tree_reduce_backlog(sch, before.packets - sch->q.qlen,
					  before.bytes - sch->qstats.backlog);
	}
}

/* Returns true if that is a change. */
static bool choke_set_key(struct choke_sched *q, u32 kind, bool nat)
{
	struct choke_flow_key *key = &q->queue.key;

	if (key->kind == kind && key->nat == nat)
		return false;

	choke_flow_key_init(key, kind, nat);
	choke_queue_forget_tags(&q->queue);
	if (q->offenders)
		memset(q->offenders, 0, sizeof(*q->offenders));
	return true;
}

/* Runs under the lock and cannot fail. Leaves in buffers what is to be freed. */
static void choke_apply_config(struct Qdisc *sch, const struct choke_config *config,
			       struct choke_buffers *buffers)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_ring *ring = &q->queue.ring;
	bool new_key;

	q->config = *config;
	q->memory_limit = config->memory_limit;
	q->classes = choke_class_count(config);
	if (buffers->member || !choke_shares_rate(config))
		swap(q->member, buffers->member);
	choke_close_bypass(sch);
	q->slow_drop = config->ingress || config->offenders;
	q->split_gso = config->split_gso;
	q->ring_fills = false;

	WRITE_ONCE(sch->limit, config->limit);
	choke_enforce_limit(sch);

	if (buffers->slots) {
		struct choke_slot *old = ring->slots;

		choke_ring_move(ring, buffers->slots,
				choke_ring_size_for(config->limit));
		buffers->slots = old;
	}
	if (buffers->auto_memory || config->mode != TC_CHOKE_FAMILY_MODE_AUTO)
		swap(q->auto_memory, buffers->auto_memory);
	if (buffers->express || !choke_has_express(config))
		swap(q->express, buffers->express);
	if (buffers->hosts || !choke_has_hosts(config))
		swap(q->hosts, buffers->hosts);
	if (buffers->offenders || !config->offenders)
		swap(q->offenders, buffers->offenders);

	new_key = choke_set_key(q, config->key, config->nat);
	choke_aqm_configure(&q->aqm, config, q->auto_memory);
	if (config->mode == TC_CHOKE_FAMILY_MODE_AUTO)
		choke_auto_link_set_split(&q->aqm.automatic.link, config->split_gso,
					  config->target);
	choke_aqm_set_hosts(&q->aqm, config, q->hosts);
	choke_aqm_set_express(&q->aqm, &q->queue, q->express, new_key);

	/* The timer may be set for the old rate. */
	if (q->shaper.on && sch->q.qlen)
		qdisc_watchdog_schedule_ns(&q->watchdog, ktime_get_ns());
	choke_shaper_configure(&q->shaper, config);
	if (q->member)
		choke_shared_restart(q->member, config);
}

/* A request reaches one member at a time, so the last rate given holds for all. */
static void choke_spread_rate(struct choke_rate_group *group, u64 rate)
{
	struct choke_rate_member *member;

	list_for_each_entry(member, &group->members, node) {
		const struct choke_sched *q = qdisc_priv(member->sch);
		struct choke_config config = q->config;
		struct choke_buffers none = {};

		if (config.rate == rate)
			continue;
		config.rate = rate;
		/* For the defaults that follow the rate. No check depends on it. */
		choke_config_finish(&config, NULL);
		sch_tree_lock(member->sch);
		choke_apply_config(member->sch, &config, &none);
		sch_tree_unlock(member->sch);
	}
}

int choke_family_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct choke_sched *q = qdisc_priv(sch);
	struct choke_trust *old_trust = q->config.trust;
	struct choke_config config = q->config;
	struct choke_buffers buffers = {};
	bool seeded = false;
	int err = 0;

	if (opt)
		err = choke_read_options(&config, &seeded, opt, extack);
	config.mtu = clamp_t(u32, psched_mtu(qdisc_dev(sch)), ETH_MIN_MTU,
			     CHOKE_MAX_MTU);
	err = err ?: choke_config_finish(&config, extack) ?:
	      choke_check_ancestors(sch, &config, extack) ?:
	      choke_alloc_buffers(sch, &config, &buffers, extack);
	if (err)
		goto out;

	sch_tree_lock(sch);
	if (seeded)
		choke_random_seed(&q->queue.random, config.seed);
	else if (!choke_is_named(&config, TCA_CHOKE_FAMILY_SEED))
		choke_random_seed(&q->queue.random, get_random_u64());
	choke_apply_config(sch, &config, &buffers);
	sch_tree_unlock(sch);
	if (q->member)
		choke_spread_rate(q->member->group, config.rate);
out:
	if (config.trust != old_trust)
		kfree(err ? config.trust : old_trust);
	choke_free_buffers(&buffers);
	return err;
}
