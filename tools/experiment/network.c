// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "network.h"

#define STRING(number)		#number
#define DEVICE_NAME(device)	"veth" STRING(device)

/* Devices that are one of several add a link's or a group's number. */
#define ENTRY_DEVICE	10	/* sender to router */
#define EXIT_DEVICE	20	/* router to receiver */
#define RETURN_DEVICE	30	/* receiver to sender */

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

static void create_node(struct node *node)
{
	node_create(node);
	set_sysctl("ipv6/conf/default/disable_ipv6", "1");
	set_sysctl("ipv4/conf/all/rp_filter", "0");
	set_sysctl("ipv4/conf/default/rp_filter", "0");
}

static void create_host(struct node *node)
{
	create_node(node);
	set_sysctl("ipv4/ip_forward", "0");
	/* A socket's hash crosses veth; a real router would not see it change. */
	set_sysctl("core/txrehash", "0");
	set_sysctl("core/somaxconn", "65535");
	set_sysctl("ipv4/tcp_no_metrics_save", "1");
	/* No buffer may limit a flow's window. */
	set_sysctl("ipv4/tcp_rmem", "4096 134217728 134217728");
	set_sysctl("ipv4/tcp_wmem", "4096 134217728 134217728");
}

/* Groups with the same RTT share a return path. */
static int return_device(struct network *network, const struct scenario *scenario, int index)
{
	const struct group *groups = scenario->groups;
	int device = RETURN_DEVICE + index;

	for (int i = 0; i < index; i++)
		if (groups[i].kind == GROUP_TCP && groups[i].rtt == groups[index].rtt)
			return RETURN_DEVICE + i;

	veth_create(network->receiver, device, &network->sender, device, true);
	if (groups[index].rtt)
		delay_add(network->receiver, device, groups[index].rtt);
	return device;
}

/* UDP needs no more than the routers' routes: it is counted behind its last
 * link, and dropped there.
 */
static void route_group(struct network *network, const struct scenario *scenario, int index)
{
	const struct group *group = &scenario->groups[index];
	uint32_t sources = source_address(index, 0) - 1, sink = sink_address(index);
	int after = group->last_link + 1;

	for (int link = group->first_link; link < after; link++)
		route_add(&network->nodes[link], sink, 32, LINK_DEVICE);
	if (group->kind != GROUP_TCP)
		return;

	route_add_local(&network->sender, sources, 16);
	route_add_tcp(&network->sender, sink, ENTRY_DEVICE + group->first_link, group->ecn,
		      group->initcwnd);
	if (after < scenario->link_count)
		route_add(&network->nodes[after], sink, 32, EXIT_DEVICE + after);
	route_add_local(network->receiver, sink, 32);
	route_add(network->receiver, sources, 16, return_device(network, scenario, index));
}

void network_create(struct network *network, const struct scenario *scenario)
{
	network->receiver = &network->nodes[scenario->link_count];
	create_host(&network->sender);
	create_host(network->receiver);
	for (int i = 0; i < scenario->link_count; i++) {
		create_node(&network->nodes[i]);
		set_sysctl("ipv4/ip_forward", "1");
	}

	for (int i = 0; i < scenario->link_count; i++) {
		struct node *router = &network->nodes[i];

		veth_create(&network->sender, ENTRY_DEVICE + i, router, ENTRY_DEVICE + i,
			    scenario->gso);
		veth_create(router, LINK_DEVICE, router + 1, BEHIND_DEVICE, true);
		if (i)
			veth_create(router, EXIT_DEVICE + i, network->receiver, EXIT_DEVICE + i,
				    true);
	}
	for (int i = 0; i < scenario->group_count; i++)
		route_group(network, scenario, i);
}

/* Only tc knows how to turn any qdisc's arguments into a request. */
static bool add_qdisc(const struct node *router, const struct qdisc *qdisc)
{
	char command[2 * LINE_SIZE], *rest = command, *words[2 * MAX_WORDS];
	int count = 0, status;
	pid_t child;

	snprintf(command, sizeof(command), "tc qdisc add dev %s parent %s handle 10: %s",
		 DEVICE_NAME(LINK_DEVICE), SHAPER_CLASS, qdisc->arguments);
	while (rest)
		words[count++] = strsep(&rest, " ");
	words[count] = NULL;

	node_enter(router);
	errno = posix_spawnp(&child, words[0], NULL, NULL, words, environ);
	if (errno)
		err(1, "cannot run tc");
	must(waitpid(child, &status, 0), "wait for tc");
	if (status)
		warnx("%s:%d: tc refused \"%s\"", qdisc->place.file, qdisc->place.line,
		      qdisc->arguments);
	return !status;
}

bool network_shape(struct network *network, const struct scenario *scenario,
		   const struct qdisc *qdisc)
{
	for (int i = 0; i < scenario->link_count; i++) {
		const struct node *router = &network->nodes[i];

		shaper_add(router, LINK_DEVICE);
		shaper_set_rate(router, LINK_DEVICE, scenario->links[i].steps[0].rate);
		if (!add_qdisc(router, qdisc))
			return false;
	}
	return true;
}

void network_destroy(struct network *network, const struct scenario *scenario)
{
	node_destroy(&network->sender);
	for (int i = 0; i <= scenario->link_count; i++)
		node_destroy(&network->nodes[i]);
}
