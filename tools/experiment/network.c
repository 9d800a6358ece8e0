// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "network.h"

/* Devices that are one of several add a link's or a group's number. */
#define ENTRY_DEVICE	10	/* sender to router */
#define EXIT_DEVICE	20	/* router to receiver */
#define RETURN_DEVICE	30	/* from the receiver */
#define TUNNEL_DEVICE	100

static void set_sysctl(const char *name, const char *value)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "/proc/sys/net/%s", name);
	fd = open(path, O_WRONLY | O_CLOEXEC);
	/* A kernel without the setting lacks what it would turn off. */
	if (fd < 0 && errno == ENOENT)
		return;
	if (fd < 0 || write(fd, value, strlen(value)) < 0)
		err(1, "cannot set %s", path);
	close(fd);
}

static void create_node(struct node *node, const struct scenario *scenario)
{
	bool ipv6 = false;

	for (int i = 0; i < scenario->group_count; i++)
		ipv6 |= scenario->groups[i].ipv6;
	node_create(node);
	set_sysctl("ipv6/conf/default/disable_ipv6", ipv6 ? "0" : "1");
	/* With no link-local address, a device has nothing to announce. */
	set_sysctl("ipv6/conf/default/addr_gen_mode", "1");
	set_sysctl("ipv4/conf/all/rp_filter", "0");
	set_sysctl("ipv4/conf/default/rp_filter", "0");
}

static void create_host(struct node *node, const struct scenario *scenario)
{
	create_node(node, scenario);
	set_sysctl("ipv6/ip_nonlocal_bind", "1");
	set_sysctl("ipv4/ip_forward", "0");
	/* A socket's hash crosses veth; a real router would not see it change. */
	set_sysctl("core/txrehash", scenario->rehash ? "1" : "0");
	set_sysctl("core/somaxconn", "65535");
	set_sysctl("ipv4/tcp_no_metrics_save", "1");
	/* No buffer may limit a flow's window. */
	set_sysctl("ipv4/tcp_rmem", "4096 134217728 134217728");
	set_sysctl("ipv4/tcp_wmem", "4096 134217728 134217728");
}

const struct node *node_behind(const struct network *network, const struct scenario *scenario,
			       int link)
{
	if (link == scenario->forward_count)
		return &network->sender;
	if (link == scenario->forward_count - 1)
		return &network->receiver;
	return &network->routers[link + 1];
}

const struct node *source_node(const struct network *network, const struct scenario *scenario,
			       const struct group *group)
{
	return group_is_reverse(scenario, group) ? &network->receiver : &network->sender;
}

const struct node *sink_node(const struct network *network, const struct scenario *scenario,
			     const struct group *group)
{
	return group_is_reverse(scenario, group) ? &network->sender : &network->receiver;
}

/* Groups with the same RTT share a return path. */
static int return_device(const struct network *network, const struct scenario *scenario, int index)
{
	const struct node *next = scenario->forward_count < scenario->link_count ?
				  &network->routers[scenario->forward_count] : &network->sender;
	const struct group *groups = scenario->groups;
	int device = RETURN_DEVICE + index;

	for (int i = 0; i < index; i++)
		if (groups[i].kind == GROUP_TCP && groups[i].rtt == groups[index].rtt)
			return RETURN_DEVICE + i;

	veth_create(&network->receiver, device, next, device, scenario->gso);
	if (groups[index].rtt)
		delay_add(&network->receiver, device, groups[index].rtt);
	return device;
}

static void route_over_links(const struct network *network, struct address to, int first, int last)
{
	for (int link = first; link <= last; link++)
		route_add(&network->routers[link], to, network->links[link].input);
}

/* Gives a TCP group's hosts their addresses, and routes to each other. Inside
 * a tunnel they are those of network @inner.
 */
static void join_hosts(const struct network *network, const struct scenario *scenario,
		       const struct group *group, int inner, int data_device, int ack_device)
{
	struct address sources = source_address(group->ipv6, inner ?: group->sources, 0);
	struct address sinks = sink_address(group->ipv6, inner ?: group->sinks, 0);
	const struct node *source = source_node(network, scenario, group);
	const struct node *sink = sink_node(network, scenario, group);

	route_add_local(source, sources);
	route_add_local(sink, sinks);
	route_add_tcp(source, sinks, data_device, group->ecn, group->initcwnd);
	route_add(sink, sources, ack_device);
}

static void create_tunnel(const struct network *network, const struct scenario *scenario, int index)
{
	const struct group *group = &scenario->groups[index];
	struct address source = source_address(group->ipv6, group->sources, 1);
	struct address sink = sink_address(group->ipv6, group->sinks, 1);
	int device = TUNNEL_DEVICE + index, inner = INNER_NETWORK + index;

	vxlan_create(source_node(network, scenario, group), device, index + 1, source, sink,
		     sink_address(group->ipv6, inner, 1), scenario->gso);
	vxlan_create(sink_node(network, scenario, group), device, index + 1, sink, source,
		     source_address(group->ipv6, inner, 1), scenario->gso);
	join_hosts(network, scenario, group, inner, device, device);
}

/* Forged packets need no more than the routers' routes: they are counted behind
 * their last link, and dropped there.
 */
static void route_group(const struct network *network, const struct scenario *scenario, int index)
{
	const struct group *group = &scenario->groups[index];
	struct address sources = source_address(group->ipv6, group->sources, 0);
	struct address sinks = sink_address(group->ipv6, group->sinks, 0);
	int forward = scenario->forward_count, after = group->last_link + 1, back;

	route_over_links(network, sinks, group->first_link, group->last_link);
	if (group->kind != GROUP_TCP)
		return;

	back = return_device(network, scenario, index);
	if (group_is_reverse(scenario, group)) {
		route_over_links(network, sources, 0, forward - 1);
		join_hosts(network, scenario, group, 0, back, ENTRY_DEVICE);
	} else {
		if (after < forward)
			route_add(&network->routers[after], sinks, EXIT_DEVICE + after);
		route_over_links(network, sources, forward, scenario->link_count - 1);
		join_hosts(network, scenario, group, 0, ENTRY_DEVICE + group->first_link, back);
	}
	if (group->vxlan)
		create_tunnel(network, scenario, index);
}

void network_create(struct network *network, const struct scenario *scenario)
{
	create_host(&network->sender, scenario);
	create_host(&network->receiver, scenario);
	for (int i = 0; i < scenario->link_count; i++) {
		create_node(&network->routers[i], scenario);
		set_sysctl("ipv4/ip_forward", "1");
		set_sysctl("ipv6/conf/all/forwarding", "1");
	}

	for (int i = 0; i < scenario->link_count; i++)
		bottleneck_create(&network->links[i], &scenario->links[i], &network->routers[i],
				  node_behind(network, scenario, i));
	for (int i = 0; i < scenario->forward_count; i++) {
		const struct node *router = &network->routers[i];

		veth_create(&network->sender, ENTRY_DEVICE + i, router, ENTRY_DEVICE + i,
			    scenario->gso);
		if (i)
			veth_create(router, EXIT_DEVICE + i, &network->receiver, EXIT_DEVICE + i,
				    true);
	}
	for (int i = 0; i < scenario->group_count; i++)
		route_group(network, scenario, i);
}

bool network_shape(struct network *network, const struct scenario *scenario,
		   const struct qdisc *qdisc)
{
	for (int i = 0; i < scenario->link_count; i++)
		if (!bottleneck_shape(&network->links[i], qdisc))
			return false;
	return true;
}

/* Returns false if a link did not keep to its rates. */
bool network_destroy(struct network *network, const struct scenario *scenario)
{
	bool ok = true;

	node_destroy(&network->sender);
	node_destroy(&network->receiver);
	for (int i = 0; i < scenario->link_count; i++) {
		ok &= bottleneck_destroy(&network->links[i]);
		node_destroy(&network->routers[i]);
	}
	return ok;
}
