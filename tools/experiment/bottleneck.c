// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <unistd.h>

#include <linux/pkt_sched.h>

#include "bottleneck.h"

#define FIRST_HANDLE	0x10
#define HASH_RATE	1e15	/* so that a packet takes no time */
#define HASH_RING	65536

/* A mount of sysfs shows the devices of the namespace that it was made in. */
static int open_sysfs(const struct node *node)
{
	int context, root;

	node_enter(node);
	context = must(fsopen("sysfs", FSOPEN_CLOEXEC), "open sysfs");
	must(fsconfig(context, FSCONFIG_CMD_CREATE, NULL, NULL, 0), "set up sysfs");
	root = must(fsmount(context, FSMOUNT_CLOEXEC, 0), "mount sysfs");
	close(context);
	return root;
}

static int open_setting(const struct bottleneck *bottleneck, int device, const char *name, int mode)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "class/net/" DEVICE_NAME "/testnic/%s", device, name);
	return must(openat(bottleneck->sysfs, path, mode | O_CLOEXEC), "open a driver's setting");
}

static void set_driver(const struct bottleneck *bottleneck, int device, const char *name,
		       int64_t value)
{
	int file = open_setting(bottleneck, device, name, O_WRONLY);

	if (dprintf(file, "%lld", (long long)value) < 0)
		err(1, "cannot set the driver's %s", name);
	close(file);
}

static void create_driver(const struct bottleneck *bottleneck)
{
	const struct link *link = bottleneck->link;

	testnic_create(bottleneck->router, LINK_DEVICE, link->queues);
	set_driver(bottleneck, LINK_DEVICE, "ring", link->ring);
	set_driver(bottleneck, LINK_DEVICE, "wake", link->wake);
	set_driver(bottleneck, LINK_DEVICE, "bql", link->bql);
	set_driver(bottleneck, LINK_DEVICE, "completion", link->completion);
	set_driver(bottleneck, LINK_DEVICE, "peer", WIRE_DEVICE);
	device_up(bottleneck->router, LINK_DEVICE);
}

static void create_hasher(const struct bottleneck *bottleneck)
{
	testnic_create(bottleneck->router, HASH_DEVICE, 1);
	set_driver(bottleneck, HASH_DEVICE, "rate", HASH_RATE);
	set_driver(bottleneck, HASH_DEVICE, "ring", HASH_RING);
	set_driver(bottleneck, HASH_DEVICE, "hash", bottleneck->link->hash);
	set_driver(bottleneck, HASH_DEVICE, "peer", LINK_DEVICE);
	device_up(bottleneck->router, HASH_DEVICE);
}

void bottleneck_create(struct bottleneck *bottleneck, const struct link *link,
		       const struct node *router, const struct node *behind)
{
	*bottleneck = (struct bottleneck){
		.link = link,
		.router = router,
		.input = link->hash ? HASH_DEVICE : LINK_DEVICE,
		.sysfs = link->driver || link->hash ? open_sysfs(router) : UNSET,
	};
	veth_create(router, link->driver ? WIRE_DEVICE : LINK_DEVICE, behind, BEHIND_DEVICE, true);
	if (link->driver)
		create_driver(bottleneck);
	if (link->hash)
		create_hasher(bottleneck);
}

static uint32_t parent_of(const struct bottleneck *bottleneck, int instance)
{
	if (bottleneck->under_htb || bottleneck->instances > 1)
		return TC_H_MAKE(ROOT_HANDLE, instance + 1);
	return TC_H_ROOT;
}

/* Only tc knows how to turn any qdisc's arguments into a request. */
static void start_tc(struct bottleneck *bottleneck)
{
	static char *const words[] = { "tc", "-batch", "-", NULL };
	posix_spawn_file_actions_t actions;
	int ends[2];

	must(pipe2(ends, O_CLOEXEC), "make a pipe");
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO);
	node_enter(bottleneck->router);
	errno = posix_spawnp(&bottleneck->tc, words[0], &actions, NULL, words, environ);
	if (errno)
		err(1, "cannot run tc");
	posix_spawn_file_actions_destroy(&actions);
	close(ends[0]);
	bottleneck->commands = fdopen(ends[1], "w");
	if (!bottleneck->commands)
		err(1, "cannot write to tc");
}

/* A tc that has given up takes no more, and finish_tc() reports it. */
static void tell_tc(const struct bottleneck *bottleneck, const char *verb, int instance,
		    double rate)
{
	const char *rest = bottleneck->qdisc->arguments, *placeholder;
	uint32_t parent = parent_of(bottleneck, instance);
	FILE *out = bottleneck->commands;

	fprintf(out, "qdisc %s dev " DEVICE_NAME " handle %x: ", verb, LINK_DEVICE,
		FIRST_HANDLE + instance);
	if (parent == TC_H_ROOT)
		fputs("root ", out);
	else
		fprintf(out, "parent %x:%x ", TC_H_MAJ(parent) >> 16, TC_H_MIN(parent));
	while ((placeholder = strstr(rest, RATE_PLACEHOLDER))) {
		fprintf(out, "%.*s%.0fbit", (int)(placeholder - rest), rest, rate);
		rest = placeholder + strlen(RATE_PLACEHOLDER);
	}
	fprintf(out, "%s\n", rest);
	fflush(out);
}

static bool finish_tc(struct bottleneck *bottleneck, const char *action)
{
	const struct qdisc *qdisc = bottleneck->qdisc;
	int status;

	fclose(bottleneck->commands);
	bottleneck->commands = NULL;
	must(waitpid(bottleneck->tc, &status, 0), "wait for tc");
	if (status)
		warnx("%s:%d: tc refused %s\"%s\"", qdisc->place.file, qdisc->place.line, action,
		      qdisc->arguments);
	return !status;
}

bool bottleneck_shape(struct bottleneck *bottleneck, const struct qdisc *compared)
{
	const struct link *link = bottleneck->link;
	const struct qdisc *qdisc = *link->qdisc.arguments ? &link->qdisc : compared;
	bool shapes = strstr(qdisc->arguments, RATE_PLACEHOLDER);

	bottleneck->qdisc = qdisc;
	bottleneck->under_htb = !shapes && !link->driver;
	bottleneck->instances = shapes ? 1 : link->queues;
	if (bottleneck->under_htb)
		shaper_add(bottleneck->router, LINK_DEVICE);
	else if (bottleneck->instances > 1)
		mq_add(bottleneck->router, LINK_DEVICE);
	bottleneck_set_rate(bottleneck, link->steps[0].rate);

	start_tc(bottleneck);
	for (int i = 0; i < bottleneck->instances; i++)
		tell_tc(bottleneck, "add", i, link->steps[0].rate);
	if (!finish_tc(bottleneck, ""))
		return false;
	/* Starting tc in the middle of a run would hold up the senders. */
	if (shapes && link->step_count > 1)
		start_tc(bottleneck);
	return true;
}

void bottleneck_set_rate(const struct bottleneck *bottleneck, double rate)
{
	if (bottleneck->under_htb)
		shaper_set_rate(bottleneck->router, LINK_DEVICE, rate);
	if (bottleneck->link->driver)
		set_driver(bottleneck, LINK_DEVICE, "rate", rate);
	if (bottleneck->commands)
		tell_tc(bottleneck, "change", 0, rate);
}

/* Gives the sums over all instances. */
void bottleneck_read(const struct bottleneck *bottleneck, struct queue_state *state)
{
	memset(state, 0, sizeof(*state));
	for (int i = 0; i < bottleneck->instances; i++)
		queue_add_up(bottleneck->router, LINK_DEVICE, parent_of(bottleneck, i), state);
}

bool bottleneck_is_empty(const struct bottleneck *bottleneck)
{
	struct queue_state state;
	char digit = '0';

	bottleneck_read(bottleneck, &state);
	if (bottleneck->link->driver) {
		int file = open_setting(bottleneck, LINK_DEVICE, "used", O_RDONLY);

		must(read(file, &digit, 1), "read how full the driver is");
		close(file);
	}
	return !state.packets && digit == '0';
}

/* Returns false if a change of rate has failed. */
bool bottleneck_destroy(struct bottleneck *bottleneck)
{
	if (bottleneck->sysfs != UNSET)
		close(bottleneck->sysfs);
	return !bottleneck->commands || finish_tc(bottleneck, "to change ");
}
