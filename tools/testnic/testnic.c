// SPDX-License-Identifier: GPL-2.0
/* A network driver for tests, which pushes back as a real one does.
 *
 *	ip link add nic0 numtxqueues 4 type testnic
 *
 * Each queue has a ring, and the rings take turns on one wire. A packet that
 * has crossed the wire is sent on through the peer device, if there is one,
 * and its slot is free once its completion has been reported.
 *
 * choke-experiment(1) lists the files in /sys/class/net/DEV/testnic.
 */
#include <linux/etherdevice.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/rtnetlink.h>
#include <linux/sched/signal.h>
#include <net/flow_dissector.h>
#include <net/rtnetlink.h>
#include <net/sch_generic.h>

#define TESTNIC_MAX_QUEUES	64
#define TESTNIC_FIXED_HASH	0x5eed5eed

enum testnic_setting {
	TESTNIC_RATE,		/* bit/s; 0 stalls the wire */
	TESTNIC_RING,		/* packets in each ring */
	TESTNIC_WAKE,		/* free slots that wake a stopped queue */
	TESTNIC_BQL,
	TESTNIC_BUSY,		/* stop a queue only when it offers one too many */
	TESTNIC_COMPLETION,	/* nanoseconds for which completions are gathered */
	TESTNIC_PEER,		/* an interface index in the same namespace */
	TESTNIC_HASH,		/* what the peer finds in skb->hash */
	TESTNIC_SETTINGS
};

enum testnic_hash {
	TESTNIC_HASH_KEEP,
	TESTNIC_HASH_NONE,
	TESTNIC_HASH_FIXED,	/* as after IPsec, which keeps the tunnel's */
	TESTNIC_HASH_ADDRESSES,	/* as from a NIC that ignores ports */
};

struct testnic_ring {
	struct sk_buff_head waiting;
	u32 used;			/* waiting, on the wire or not yet completed */
	u32 sent_packets, sent_bytes;	/* the last of those */
};

struct testnic {
	struct net_device *dev;
	spinlock_t lock;		/* protects all that follows */
	u64 settings[TESTNIC_SETTINGS];
	struct hrtimer wire_timer, completion_timer;
	struct sk_buff *on_wire;
	ktime_t wire_free;		/* when that packet will have crossed */
	unsigned int turn;		/* the ring that it came from */
	struct testnic_ring rings[TESTNIC_MAX_QUEUES];
};

struct testnic_attribute {
	struct device_attribute attr;
	enum testnic_setting setting;
	u64 min, max;
};

/* Puts the next packet on the wire at @start, unless the wire is taken. */
static void testnic_start_wire(struct testnic *nic, ktime_t start)
{
	unsigned int queues = nic->dev->num_tx_queues, i;
	u64 rate = nic->settings[TESTNIC_RATE], bits;

	if (nic->on_wire || !rate)
		return;
	for (i = 0; i < queues && !nic->on_wire; i++) {
		nic->turn = (nic->turn + 1) % queues;
		nic->on_wire = __skb_dequeue(&nic->rings[nic->turn].waiting);
	}
	if (!nic->on_wire)
		return;

	/* This length counts the headers of every segment of a GSO packet. */
	bits = (u64)max(qdisc_pkt_len(nic->on_wire), nic->on_wire->len) * BITS_PER_BYTE;
	nic->wire_free = ktime_add_ns(start, div64_u64(bits * NSEC_PER_SEC, rate));
	hrtimer_start(&nic->wire_timer, nic->wire_free, HRTIMER_MODE_ABS_SOFT);
}

static void testnic_complete(struct testnic *nic)
{
	u32 size = nic->settings[TESTNIC_RING];
	u32 wake = min_t(u32, nic->settings[TESTNIC_WAKE], size);
	unsigned int i;

	for (i = 0; i < nic->dev->num_tx_queues; i++) {
		struct netdev_queue *txq = netdev_get_tx_queue(nic->dev, i);
		struct testnic_ring *ring = &nic->rings[i];

		if (nic->settings[TESTNIC_BQL])
			netdev_tx_completed_queue(txq, ring->sent_packets, ring->sent_bytes);
		ring->used -= ring->sent_packets;
		ring->sent_packets = 0;
		ring->sent_bytes = 0;
		if (size - ring->used >= wake)
			netif_tx_wake_queue(txq);
	}
}

static enum hrtimer_restart testnic_completion_timer(struct hrtimer *timer)
{
	struct testnic *nic = container_of(timer, struct testnic, completion_timer);

	spin_lock(&nic->lock);
	testnic_complete(nic);
	spin_unlock(&nic->lock);
	return HRTIMER_NORESTART;
}

static void testnic_set_hash(struct sk_buff *skb, enum testnic_hash hash)
{
	struct flow_keys keys;

	switch (hash) {
	case TESTNIC_HASH_KEEP:
		break;
	case TESTNIC_HASH_NONE:
		skb_clear_hash(skb);
		break;
	case TESTNIC_HASH_FIXED:
		skb_set_hash(skb, TESTNIC_FIXED_HASH, PKT_HASH_TYPE_L4);
		break;
	case TESTNIC_HASH_ADDRESSES:
		skb_flow_dissect_flow_keys(skb, &keys, FLOW_DISSECTOR_F_STOP_AT_ENCAP);
		keys.ports.ports = 0;
		keys.tags.flow_label = 0;
		skb_set_hash(skb, flow_hash_from_keys(&keys), PKT_HASH_TYPE_L4);
		break;
	}
}

static void testnic_deliver(struct net *net, struct sk_buff *skb, int peer, enum testnic_hash hash)
{
	struct net_device *dev;

	rcu_read_lock();
	dev = dev_get_by_index_rcu(net, peer);
	if (dev) {
		skb->dev = dev;
		skb_set_queue_mapping(skb, 0);
		testnic_set_hash(skb, hash);
		dev_queue_xmit(skb);
	} else {
		consume_skb(skb);
	}
	rcu_read_unlock();
}

static enum hrtimer_restart testnic_wire_timer(struct hrtimer *timer)
{
	struct testnic *nic = container_of(timer, struct testnic, wire_timer);
	ktime_t now = ktime_get();
	struct sk_buff_head sent;
	enum testnic_hash hash;
	struct sk_buff *skb;
	int peer;

	__skb_queue_head_init(&sent);
	spin_lock(&nic->lock);
	/* Each packet starts when the last one ended, so a late timer costs no rate. */
	while (nic->on_wire && !ktime_after(nic->wire_free, now)) {
		nic->rings[nic->turn].sent_packets++;
		nic->rings[nic->turn].sent_bytes += nic->on_wire->len;
		nic->dev->stats.tx_packets++;
		nic->dev->stats.tx_bytes += nic->on_wire->len;
		__skb_queue_tail(&sent, nic->on_wire);
		nic->on_wire = NULL;
		testnic_start_wire(nic, nic->wire_free);
	}
	if (!nic->settings[TESTNIC_COMPLETION])
		testnic_complete(nic);
	else if (!hrtimer_is_queued(&nic->completion_timer))
		hrtimer_start(&nic->completion_timer, nic->settings[TESTNIC_COMPLETION],
			      HRTIMER_MODE_REL_SOFT);
	peer = nic->settings[TESTNIC_PEER];
	hash = nic->settings[TESTNIC_HASH];
	spin_unlock(&nic->lock);

	while ((skb = __skb_dequeue(&sent)))
		testnic_deliver(dev_net(nic->dev), skb, peer, hash);
	return HRTIMER_NORESTART;
}

static netdev_tx_t testnic_xmit(struct sk_buff *skb, struct net_device *dev)
{
	struct netdev_queue *txq = skb_get_tx_queue(dev, skb);
	struct testnic *nic = netdev_priv(dev);
	netdev_tx_t result = NETDEV_TX_OK;
	struct testnic_ring *ring;

	spin_lock(&nic->lock);
	ring = &nic->rings[skb_get_queue_mapping(skb)];
	if (ring->used == nic->settings[TESTNIC_RING]) {
		netif_tx_stop_queue(txq);
		result = NETDEV_TX_BUSY;
	} else {
		if (nic->settings[TESTNIC_BQL])
			netdev_tx_sent_queue(txq, skb->len);
		if (++ring->used == nic->settings[TESTNIC_RING] && !nic->settings[TESTNIC_BUSY])
			netif_tx_stop_queue(txq);
		__skb_queue_tail(&ring->waiting, skb);
		testnic_start_wire(nic, ktime_get());
	}
	spin_unlock(&nic->lock);
	return result;
}

static int testnic_open(struct net_device *dev)
{
	netif_tx_start_all_queues(dev);
	return 0;
}

static int testnic_stop(struct net_device *dev)
{
	struct testnic *nic = netdev_priv(dev);
	unsigned int i;

	/* In this order, since the first can start the second. */
	hrtimer_cancel(&nic->wire_timer);
	hrtimer_cancel(&nic->completion_timer);
	netif_tx_stop_all_queues(dev);

	spin_lock_bh(&nic->lock);
	kfree_skb(nic->on_wire);
	nic->on_wire = NULL;
	for (i = 0; i < dev->num_tx_queues; i++) {
		struct testnic_ring *ring = &nic->rings[i];

		__skb_queue_purge(&ring->waiting);
		ring->used = 0;
		ring->sent_packets = 0;
		ring->sent_bytes = 0;
		netdev_tx_reset_queue(netdev_get_tx_queue(dev, i));
	}
	spin_unlock_bh(&nic->lock);
	return 0;
}

static const struct net_device_ops testnic_netdev_ops = {
	.ndo_open		= testnic_open,
	.ndo_stop		= testnic_stop,
	.ndo_start_xmit		= testnic_xmit,
	.ndo_set_mac_address	= eth_mac_addr,
};

static ssize_t testnic_show(struct device *device, struct device_attribute *attr, char *text)
{
	struct testnic_attribute *attribute = container_of(attr, struct testnic_attribute, attr);
	struct testnic *nic = netdev_priv(to_net_dev(device));
	u64 value;

	spin_lock_bh(&nic->lock);
	value = nic->settings[attribute->setting];
	spin_unlock_bh(&nic->lock);
	return sysfs_emit(text, "%llu\n", value);
}

static int testnic_set(struct testnic *nic, enum testnic_setting setting, u64 value)
{
	/* The rings' counts depend on these two. */
	if ((setting == TESTNIC_RING || setting == TESTNIC_BQL) && netif_running(nic->dev))
		return -EBUSY;
	if (setting == TESTNIC_PEER && value == nic->dev->ifindex)
		return -ELOOP;

	spin_lock_bh(&nic->lock);
	nic->settings[setting] = value;
	testnic_start_wire(nic, ktime_get());
	spin_unlock_bh(&nic->lock);
	return 0;
}

static ssize_t testnic_store(struct device *device, struct device_attribute *attr,
			     const char *text, size_t length)
{
	struct testnic_attribute *attribute = container_of(attr, struct testnic_attribute, attr);
	u64 value;
	int err;

	err = kstrtou64(text, 10, &value);
	if (err)
		return err;
	if (value < attribute->min || value > attribute->max)
		return -ERANGE;
	if (!rtnl_trylock())
		return restart_syscall();
	err = testnic_set(netdev_priv(to_net_dev(device)), attribute->setting, value);
	rtnl_unlock();
	return err ?: length;
}

static ssize_t used_show(struct device *device, struct device_attribute *attr, char *text)
{
	struct testnic *nic = netdev_priv(to_net_dev(device));
	unsigned int used = 0, i;

	spin_lock_bh(&nic->lock);
	for (i = 0; i < nic->dev->num_tx_queues; i++)
		used += nic->rings[i].used;
	spin_unlock_bh(&nic->lock);
	return sysfs_emit(text, "%u\n", used);
}
static DEVICE_ATTR_RO(used);

#define TESTNIC_ATTRIBUTE(name, setting, min, max)					\
	(&((struct testnic_attribute){							\
		__ATTR(name, 0644, testnic_show, testnic_store), setting, min, max	\
	}).attr.attr)

static struct attribute *testnic_attributes[] = {
	TESTNIC_ATTRIBUTE(rate, TESTNIC_RATE, 0, U64_MAX),
	TESTNIC_ATTRIBUTE(ring, TESTNIC_RING, 1, 65536),
	TESTNIC_ATTRIBUTE(wake, TESTNIC_WAKE, 1, 65536),
	TESTNIC_ATTRIBUTE(bql, TESTNIC_BQL, 0, 1),
	TESTNIC_ATTRIBUTE(busy, TESTNIC_BUSY, 0, 1),
	TESTNIC_ATTRIBUTE(completion, TESTNIC_COMPLETION, 0, NSEC_PER_SEC),
	TESTNIC_ATTRIBUTE(peer, TESTNIC_PEER, 0, INT_MAX),
	TESTNIC_ATTRIBUTE(hash, TESTNIC_HASH, 0, TESTNIC_HASH_ADDRESSES),
	&dev_attr_used.attr,
	NULL
};

static const struct attribute_group testnic_group = {
	.name	= KBUILD_MODNAME,
	.attrs	= testnic_attributes,
};

static void testnic_init_timer(struct hrtimer *timer,
			       enum hrtimer_restart (*function)(struct hrtimer *))
{
#ifdef HAVE_HRTIMER_SETUP
	hrtimer_setup(timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
#else
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	timer->function = function;
#endif
}

static void testnic_setup(struct net_device *dev)
{
	struct testnic *nic = netdev_priv(dev);
	unsigned int i;

	ether_setup(dev);
	eth_hw_addr_random(dev);
	dev->netdev_ops = &testnic_netdev_ops;
	dev->sysfs_groups[0] = &testnic_group;
	dev->needs_free_netdev = true;
	dev->flags |= IFF_NOARP;
	dev->max_mtu = ETH_MAX_MTU;
	dev->hw_features = NETIF_F_SG | NETIF_F_HW_CSUM | NETIF_F_GSO_SOFTWARE;
	dev->features = dev->hw_features | NETIF_F_HIGHDMA;

	nic->dev = dev;
	spin_lock_init(&nic->lock);
	testnic_init_timer(&nic->wire_timer, testnic_wire_timer);
	testnic_init_timer(&nic->completion_timer, testnic_completion_timer);
	for (i = 0; i < TESTNIC_MAX_QUEUES; i++)
		__skb_queue_head_init(&nic->rings[i].waiting);
	nic->settings[TESTNIC_RATE] = 1000000000;
	nic->settings[TESTNIC_RING] = 256;
	nic->settings[TESTNIC_WAKE] = 64;
}

static int testnic_validate(struct nlattr *tb[], struct nlattr *data[],
			    struct netlink_ext_ack *extack)
{
	if (tb[IFLA_NUM_TX_QUEUES] && nla_get_u32(tb[IFLA_NUM_TX_QUEUES]) > TESTNIC_MAX_QUEUES) {
		NL_SET_ERR_MSG_MOD(extack, "at most " __stringify(TESTNIC_MAX_QUEUES) " queues");
		return -EINVAL;
	}
	return 0;
}

static struct rtnl_link_ops testnic_link_ops __read_mostly = {
	.kind		= KBUILD_MODNAME,
	.priv_size	= sizeof(struct testnic),
	.setup		= testnic_setup,
	.validate	= testnic_validate,
};

static int __init testnic_init(void)
{
	return rtnl_link_register(&testnic_link_ops);
}

static void __exit testnic_exit(void)
{
	rtnl_link_unregister(&testnic_link_ops);
}

module_init(testnic_init);
module_exit(testnic_exit);
MODULE_ALIAS_RTNL_LINK(KBUILD_MODNAME);
MODULE_DESCRIPTION("Network driver with a rate and rings, for testing qdiscs");
MODULE_LICENSE("GPL");
