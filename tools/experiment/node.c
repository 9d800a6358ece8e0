// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include "../../selftests/lib/netlink.h"

#include <linux/if_ether.h>
#include <linux/veth.h>

#include "node.h"
#include "util.h"

#define LOOPBACK	1
#define INHERIT_TOS	1
#define VXLAN_PORT	4789
#define SHAPER_LEAF	TC_H_MAKE(ROOT_HANDLE, 1)
#define SCHED_TICK	64	/* nanoseconds in the unit of htb's buffers */

void node_create(struct node *node)
{
	if (unshare(CLONE_NEWNET))
		err(1, "cannot create a namespace (run as root, or use tools/experiment/run)");
	node->namespace = must(open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC),
			       "open the network namespace");
	node->netlink = netlink_open();
	device_up(node, LOOPBACK);
}

void node_destroy(struct node *node)
{
	mnl_socket_close(node->netlink);
	close(node->namespace);
}

void node_enter(const struct node *node)
{
	must(setns(node->namespace, CLONE_NEWNET), "enter a network namespace");
}

int node_socket(const struct node *node, int domain, int type)
{
	node_enter(node);
	return must(socket(domain, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), "open a socket");
}

static struct device device_of(const struct node *node, int index)
{
	return (struct device){ node->netlink, index };
}

static void node_submit(const struct node *node, const struct nlmsghdr *message, const char *action)
{
	submit(&(struct device){ node->netlink }, message, action);
}

void device_up(const struct node *node, int device)
{
	struct ifinfomsg info = {
		.ifi_index = device,
		.ifi_flags = IFF_UP | IFF_NOARP,
		.ifi_change = IFF_UP | IFF_NOARP,
	};

	node_submit(node, netlink_request(NULL, RTM_NEWLINK, 0, &info, sizeof(info)),
		    "bring a device up");
}

static void put_device(struct nlmsghdr *message, int device, int queues, bool gso)
{
	char name[IFNAMSIZ];

	snprintf(name, sizeof(name), DEVICE_NAME, device);
	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	mnl_attr_put_u32(message, IFLA_MTU, DEVICE_MTU);
	mnl_attr_put_u32(message, IFLA_NUM_TX_QUEUES, queues);
	mnl_attr_put_u32(message, IFLA_NUM_RX_QUEUES, 1);
	if (!gso)
		mnl_attr_put_u32(message, IFLA_GSO_MAX_SEGS, 1);
}

void veth_create(const struct node *node, int device, const struct node *peer_node, int peer,
		 bool gso)
{
	struct nlmsghdr *message = link_request(RTM_NEWLINK, CREATE, device, false);
	struct nlattr *link_info, *data, *peer_data;
	struct ifinfomsg *peer_info;

	put_device(message, device, 1, gso);
	mnl_attr_put(message, IFLA_ADDRESS, ETH_ALEN, DEVICE_ADDRESS);
	link_info = mnl_attr_nest_start(message, IFLA_LINKINFO);
	mnl_attr_put_strz(message, IFLA_INFO_KIND, "veth");
	data = mnl_attr_nest_start(message, IFLA_INFO_DATA);
	peer_data = mnl_attr_nest_start(message, VETH_INFO_PEER);
	peer_info = mnl_nlmsg_put_extra_header(message, sizeof(*peer_info));
	peer_info->ifi_index = peer;
	put_device(message, peer, 1, gso);
	mnl_attr_put(message, IFLA_ADDRESS, ETH_ALEN, DEVICE_ADDRESS);
	mnl_attr_put_u32(message, IFLA_NET_NS_FD, peer_node->namespace);
	mnl_attr_nest_end(message, peer_data);
	mnl_attr_nest_end(message, data);
	mnl_attr_nest_end(message, link_info);
	node_submit(node, message, "create a veth pair");

	device_up(node, device);
	device_up(peer_node, peer);
}

/* It is left down, since some of its settings can change only then. */
void testnic_create(const struct node *node, int device, int queues)
{
	struct nlmsghdr *message = link_request(RTM_NEWLINK, CREATE, device, false);

	put_device(message, device, queues, true);
	mnl_attr_put(message, IFLA_ADDRESS, ETH_ALEN, DEVICE_ADDRESS);
	put_link_kind(message, "testnic");
	node_submit(node, message, "add a testnic (tools/experiment/run loads that driver)");
}

/* VXLAN drops frames that come from its own address, so the two ends differ. */
static void put_tunnel_address(struct nlmsghdr *message, int type, struct address end)
{
	const uint8_t address[ETH_ALEN] = { 2, 1, [ETH_ALEN - 1] =
					    is_sink(end.family == AF_INET6, end.words) };

	mnl_attr_put(message, type, ETH_ALEN, address);
}

/* One end of a tunnel, which leads to the one host @inner_remote. */
void vxlan_create(const struct node *node, int device, int id, struct address local,
		  struct address remote, struct address inner_remote, bool gso)
{
	struct ndmsg neighbour = {
		.ndm_family = inner_remote.family,
		.ndm_ifindex = device,
		.ndm_state = NUD_PERMANENT,
	};
	struct nlmsghdr *message = link_request(RTM_NEWLINK, CREATE, device, false);
	bool ipv6 = local.family == AF_INET6;
	struct nlattr *link_info, *data;

	put_device(message, device, 1, gso);
	put_tunnel_address(message, IFLA_ADDRESS, local);
	link_info = mnl_attr_nest_start(message, IFLA_LINKINFO);
	mnl_attr_put_strz(message, IFLA_INFO_KIND, "vxlan");
	data = mnl_attr_nest_start(message, IFLA_INFO_DATA);
	mnl_attr_put_u32(message, IFLA_VXLAN_ID, id);
	mnl_attr_put(message, ipv6 ? IFLA_VXLAN_LOCAL6 : IFLA_VXLAN_LOCAL, address_size(&local),
		     local.words);
	mnl_attr_put(message, ipv6 ? IFLA_VXLAN_GROUP6 : IFLA_VXLAN_GROUP, address_size(&remote),
		     remote.words);
	mnl_attr_put_u16(message, IFLA_VXLAN_PORT, htons(VXLAN_PORT));
	mnl_attr_put_u8(message, IFLA_VXLAN_LEARNING, 0);
	mnl_attr_put_u8(message, IFLA_VXLAN_TOS, INHERIT_TOS);
	mnl_attr_nest_end(message, data);
	mnl_attr_nest_end(message, link_info);
	node_submit(node, message, "create a VXLAN device (is vxlan there?)");
	device_up(node, device);

	message = netlink_request(NULL, RTM_NEWNEIGH, REPLACE, &neighbour, sizeof(neighbour));
	mnl_attr_put(message, NDA_DST, address_size(&inner_remote), inner_remote.words);
	put_tunnel_address(message, NDA_LLADDR, remote);
	node_submit(node, message, "add a neighbour");
}

/* Groups that share a network each ask for its route. */
static struct nlmsghdr *route_request(struct address network, int device)
{
	struct rtmsg route = {
		.rtm_family = network.family,
		.rtm_dst_len = network.prefix,
		.rtm_table = device == LOOPBACK ? RT_TABLE_LOCAL : RT_TABLE_MAIN,
		.rtm_protocol = RTPROT_STATIC,
		.rtm_scope = device == LOOPBACK ? RT_SCOPE_HOST : RT_SCOPE_LINK,
		.rtm_type = device == LOOPBACK ? RTN_LOCAL : RTN_UNICAST,
	};
	struct nlmsghdr *message;

	message = netlink_request(NULL, RTM_NEWROUTE, REPLACE, &route, sizeof(route));
	mnl_attr_put(message, RTA_DST, address_size(&network), network.words);
	mnl_attr_put_u32(message, RTA_OIF, device);
	return message;
}

void route_add(const struct node *node, struct address network, int device)
{
	node_submit(node, route_request(network, device), "add a route");
}

/* Only a route can set these for some connections and not others. */
void route_add_tcp(const struct node *node, struct address network, int device, bool ecn,
		   int initcwnd)
{
	struct nlmsghdr *message = route_request(network, device);
	struct nlattr *metrics = mnl_attr_nest_start(message, RTA_METRICS);

	mnl_attr_put_u32(message, RTAX_FEATURES, ecn ? RTAX_FEATURE_ECN : 0);
	mnl_attr_put_u32(message, RTAX_INITCWND, initcwnd);
	mnl_attr_nest_end(message, metrics);
	node_submit(node, message, "add a route");
}

void route_add_local(const struct node *node, struct address network)
{
	route_add(node, network, LOOPBACK);
}

void delay_add(const struct node *node, int index, int64_t delay)
{
	struct device device = device_of(node, index);
	struct nlmsghdr *message = tc_request(&device, RTM_NEWQDISC, CREATE, TC_H_ROOT, 0, "netem");
	struct tc_netem_qopt *netem;
	struct nlattr *options;

	options = mnl_attr_nest_start(message, TCA_OPTIONS);
	netem = mnl_nlmsg_put_extra_header(message, sizeof(*netem));
	netem->limit = INT32_MAX;
	mnl_attr_put_u64(message, TCA_NETEM_LATENCY64, delay);
	mnl_attr_nest_end(message, options);
	node_submit(node, message, "add netem (is sch_netem there?)");
}

void shaper_add(const struct node *node, int index)
{
	struct device device = device_of(node, index);
	struct nlmsghdr *message = tc_request(&device, RTM_NEWQDISC, CREATE, TC_H_ROOT,
					      ROOT_HANDLE, "htb");
	struct tc_htb_glob htb = {
		.version = TC_HTB_PROTOVER,
		.rate2quantum = 10,
		.defcls = TC_H_MIN(SHAPER_LEAF),
	};

	put_option(message, TCA_HTB_INIT, sizeof(htb), &htb);
	node_submit(node, message, "add htb (is sch_htb there?)");
}

/* A millisecond of burst makes up for late timers. */
void shaper_set_rate(const struct node *node, int index, double rate)
{
	struct device device = device_of(node, index);
	struct nlmsghdr *message = tc_request(&device, RTM_NEWTCLASS, NLM_F_CREATE, ROOT_HANDLE,
					      SHAPER_LEAF, NULL);
	uint64_t bytes = rate / 8;
	struct tc_ratespec spec = {
		.linklayer = TC_LINKLAYER_ETHERNET,
		.rate = bytes < UINT32_MAX ? bytes : UINT32_MAX,
	};
	struct tc_htb_opt class = {
		.rate = spec,
		.ceil = spec,
		.buffer = MSEC / SCHED_TICK,
		.cbuffer = MSEC / SCHED_TICK,
		.quantum = UINT16_MAX,
	};
	struct nlattr *options = mnl_attr_nest_start(message, TCA_OPTIONS);

	mnl_attr_put(message, TCA_HTB_PARMS, sizeof(class), &class);
	mnl_attr_put_u64(message, TCA_HTB_RATE64, bytes);
	mnl_attr_put_u64(message, TCA_HTB_CEIL64, bytes);
	mnl_attr_nest_end(message, options);
	node_submit(node, message, "set the link's rate");
}

void mq_add(const struct node *node, int index)
{
	struct device device = device_of(node, index);

	submit(&device, tc_request(&device, RTM_NEWQDISC, CREATE, TC_H_ROOT, ROOT_HANDLE, "mq"),
	       "add mq");
}

/* Adds the counters of the qdisc under @parent to @state. */
void queue_add_up(const struct node *node, int index, uint32_t parent, struct queue_state *state)
{
	struct device device = device_of(node, index);
	struct qdisc qdisc = {};

	query(&device, tc_request(&device, RTM_GETQDISC, NLM_F_ECHO, parent, 0, NULL),
	      "read the qdisc's counters", read_qdisc, &qdisc);
	state->packets += qdisc.queue.qlen;
	state->bytes += qdisc.queue.backlog;
	state->drops += qdisc.queue.drops;
	state->choke_family = is_choke_family(&qdisc);
	for (size_t i = 0; i < ARRAY_SIZE(state->stats); i++)
		state->stats[i] += qdisc.stats[i];
}
