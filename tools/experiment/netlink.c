// SPDX-License-Identifier: GPL-2.0
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <libmnl/libmnl.h>
#include <net/if.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <linux/gen_stats.h>
#include <linux/if_ether.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <linux/veth.h>

#include "netlink.h"
#include "scenario.h"

#define LOOPBACK	1
#define CREATE		(NLM_F_CREATE | NLM_F_EXCL)
#define REPLACE		(NLM_F_CREATE | NLM_F_REPLACE)
#define INHERIT_TOS	1
#define VXLAN_PORT	4789
#define SHAPER_LEAF	TC_H_MAKE(ROOT_HANDLE, 1)
#define SCHED_TICK	64	/* nanoseconds in the unit of htb's buffers */

static union {
	struct nlmsghdr header;
	char bytes[16384];
} buffer;

void node_create(struct node *node)
{
	if (unshare(CLONE_NEWNET))
		err(1, "cannot create a namespace (run as root, or use tools/experiment/run)");
	node->namespace = must(open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC),
			       "open the network namespace");
	node->netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	if (!node->netlink || mnl_socket_bind(node->netlink, 0, MNL_SOCKET_AUTOPID))
		err(1, "cannot open a netlink socket");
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

static struct nlmsghdr *request(int type, int flags, const void *header, size_t size)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(&buffer);

	message->nlmsg_type = type;
	message->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	memcpy(mnl_nlmsg_put_extra_header(message, size), header, size);
	return message;
}

static void exchange(const struct node *node, const char *action, mnl_cb_t on_reply, void *data)
{
	int result;

	must(mnl_socket_sendto(node->netlink, &buffer, buffer.header.nlmsg_len), action);
	do {
		result = must(mnl_socket_recvfrom(node->netlink, &buffer, sizeof(buffer)), action);
		result = must(mnl_cb_run(&buffer, result, 0, 0, on_reply, data), action);
	} while (result == MNL_CB_OK);
}

void device_up(const struct node *node, int device)
{
	struct ifinfomsg info = {
		.ifi_index = device,
		.ifi_flags = IFF_UP | IFF_NOARP,
		.ifi_change = IFF_UP | IFF_NOARP,
	};

	request(RTM_NEWLINK, 0, &info, sizeof(info));
	exchange(node, "bring a device up", NULL, NULL);
}

static void put_device(struct nlmsghdr *message, int device, int queues, bool gso)
{
	char name[IFNAMSIZ];

	snprintf(name, sizeof(name), DEVICE_NAME, device);
	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	mnl_attr_put_u32(message, IFLA_MTU, MAX_PACKET);
	mnl_attr_put_u32(message, IFLA_NUM_TX_QUEUES, queues);
	mnl_attr_put_u32(message, IFLA_NUM_RX_QUEUES, 1);
	if (!gso)
		mnl_attr_put_u32(message, IFLA_GSO_MAX_SEGS, 1);
}

void veth_create(const struct node *node, int device, const struct node *peer_node, int peer,
		 bool gso)
{
	struct ifinfomsg info = { .ifi_index = device }, *peer_info;
	struct nlmsghdr *message = request(RTM_NEWLINK, CREATE, &info, sizeof(info));
	struct nlattr *link_info, *data, *peer_data;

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
	exchange(node, "create a veth pair", NULL, NULL);

	device_up(node, device);
	device_up(peer_node, peer);
}

/* It is left down, since some of its settings can change only then. */
void testnic_create(const struct node *node, int device, int queues)
{
	struct ifinfomsg info = { .ifi_index = device };
	struct nlmsghdr *message = request(RTM_NEWLINK, CREATE, &info, sizeof(info));
	struct nlattr *link_info;

	put_device(message, device, queues, true);
	mnl_attr_put(message, IFLA_ADDRESS, ETH_ALEN, DEVICE_ADDRESS);
	link_info = mnl_attr_nest_start(message, IFLA_LINKINFO);
	mnl_attr_put_strz(message, IFLA_INFO_KIND, "testnic");
	mnl_attr_nest_end(message, link_info);
	exchange(node, "create a test driver's device (tools/experiment/run loads testnic)", NULL,
		 NULL);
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
	struct ifinfomsg info = { .ifi_index = device };
	struct nlmsghdr *message = request(RTM_NEWLINK, CREATE, &info, sizeof(info));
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
	exchange(node, "create a VXLAN device (is vxlan there?)", NULL, NULL);
	device_up(node, device);

	message = request(RTM_NEWNEIGH, REPLACE, &neighbour, sizeof(neighbour));
	mnl_attr_put(message, NDA_DST, address_size(&inner_remote), inner_remote.words);
	put_tunnel_address(message, NDA_LLADDR, remote);
	exchange(node, "add a neighbour", NULL, NULL);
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
	struct nlmsghdr *message = request(RTM_NEWROUTE, REPLACE, &route, sizeof(route));

	mnl_attr_put(message, RTA_DST, address_size(&network), network.words);
	mnl_attr_put_u32(message, RTA_OIF, device);
	return message;
}

void route_add(const struct node *node, struct address network, int device)
{
	route_request(network, device);
	exchange(node, "add a route", NULL, NULL);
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
	exchange(node, "add a route", NULL, NULL);
}

void route_add_local(const struct node *node, struct address network)
{
	route_add(node, network, LOOPBACK);
}

static struct nlmsghdr *tc_request(int type, int flags, int device, uint32_t parent,
				   uint32_t handle)
{
	struct tcmsg tc = { .tcm_ifindex = device, .tcm_parent = parent, .tcm_handle = handle };

	return request(type, flags, &tc, sizeof(tc));
}

void delay_add(const struct node *node, int device, int64_t delay)
{
	struct nlmsghdr *message = tc_request(RTM_NEWQDISC, CREATE, device, TC_H_ROOT, 0);
	struct tc_netem_qopt *netem;
	struct nlattr *options;

	mnl_attr_put_strz(message, TCA_KIND, "netem");
	options = mnl_attr_nest_start(message, TCA_OPTIONS);
	netem = mnl_nlmsg_put_extra_header(message, sizeof(*netem));
	netem->limit = INT32_MAX;
	mnl_attr_put_u64(message, TCA_NETEM_LATENCY64, delay);
	mnl_attr_nest_end(message, options);
	exchange(node, "add netem (is sch_netem there?)", NULL, NULL);
}

void shaper_add(const struct node *node, int device)
{
	struct nlmsghdr *message = tc_request(RTM_NEWQDISC, CREATE, device, TC_H_ROOT,
					      ROOT_HANDLE);
	struct tc_htb_glob htb = {
		.version = TC_HTB_PROTOVER,
		.rate2quantum = 10,
		.defcls = TC_H_MIN(SHAPER_LEAF),
	};
	struct nlattr *options;

	mnl_attr_put_strz(message, TCA_KIND, "htb");
	options = mnl_attr_nest_start(message, TCA_OPTIONS);
	mnl_attr_put(message, TCA_HTB_INIT, sizeof(htb), &htb);
	mnl_attr_nest_end(message, options);
	exchange(node, "add htb (is sch_htb there?)", NULL, NULL);
}

/* A millisecond of burst makes up for late timers. */
void shaper_set_rate(const struct node *node, int device, double rate)
{
	struct nlmsghdr *message = tc_request(RTM_NEWTCLASS, NLM_F_CREATE, device, ROOT_HANDLE,
					      SHAPER_LEAF);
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
	exchange(node, "set the link's rate", NULL, NULL);
}

void mq_add(const struct node *node, int device)
{
	mnl_attr_put_strz(tc_request(RTM_NEWQDISC, CREATE, device, TC_H_ROOT, ROOT_HANDLE),
			  TCA_KIND, "mq");
	exchange(node, "add mq", NULL, NULL);
}

static int on_family_stat(const struct nlattr *attr, void *data)
{
	struct queue_state *state = data;
	int type = mnl_attr_get_type(attr);

	if (type >= TCA_CHOKE_FAMILY_STATS_OFFENDERS)
		return MNL_CB_OK;
	if (mnl_attr_get_payload_len(attr) == sizeof(uint64_t))
		state->stats[type] += mnl_attr_get_u64(attr);
	else if (mnl_attr_get_payload_len(attr) == sizeof(uint32_t))
		state->stats[type] += mnl_attr_get_u32(attr);
	return MNL_CB_OK;
}

static int on_stat(const struct nlattr *attr, void *data)
{
	struct queue_state *state = data;

	if (mnl_attr_get_type(attr) == TCA_STATS_QUEUE) {
		const struct gnet_stats_queue *queue = mnl_attr_get_payload(attr);

		state->packets += queue->qlen;
		state->bytes += queue->backlog;
		state->drops += queue->drops;
	} else if (mnl_attr_get_type(attr) == TCA_STATS_APP && state->choke_family) {
		mnl_attr_parse_nested(attr, on_family_stat, state);
	}
	return MNL_CB_OK;
}

static int on_qdisc_attr(const struct nlattr *attr, void *data)
{
	struct queue_state *state = data;

	if (mnl_attr_get_type(attr) == TCA_KIND)
		state->choke_family = !strcmp(mnl_attr_get_str(attr), "choke_family");
	else if (mnl_attr_get_type(attr) == TCA_STATS2)
		mnl_attr_parse_nested(attr, on_stat, state);
	return MNL_CB_OK;
}

static int on_qdisc(const struct nlmsghdr *message, void *data)
{
	return mnl_attr_parse(message, sizeof(struct tcmsg), on_qdisc_attr, data);
}

/* Adds the counters of the qdisc under @parent to @state. */
void queue_add_up(const struct node *node, int device, uint32_t parent, struct queue_state *state)
{
	tc_request(RTM_GETQDISC, NLM_F_ECHO, device, parent, 0);
	exchange(node, "read the qdisc's counters", on_qdisc, state);
}
