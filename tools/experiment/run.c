// SPDX-License-Identifier: GPL-2.0
/* The event loop of a run. */
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <unistd.h>

#include "forge.h"
#include "measure.h"
#include "run.h"
#include "tap.h"
#include "tcp.h"

#define MAX_SLEEP	(20 * MSEC)	/* the taps' rings must not fill */
#define MAX_LAG		(100 * MSEC)
#define MAX_DRAIN	(120 * SEC)
#define BUSY_CPU	90

struct cpu_time {
	double idle, total;
};

static struct cpu_time read_cpu_time(void)
{
	FILE *file = fopen("/proc/uptime", "re");
	struct cpu_time time;

	if (!file || fscanf(file, "%lf %lf", &time.total, &time.idle) != 2)
		errx(1, "cannot read /proc/uptime");
	fclose(file);
	return time;
}

static void switch_group(struct run *run, struct traffic *traffic)
{
	const struct group *group = traffic->group;
	int64_t time = traffic->next_switch;

	traffic->on = !traffic->on && time < group->stop;
	traffic->next_switch = time < group->stop ? group->stop : NEVER;
	if (group->on && time < group->stop) {
		int64_t period = random_pareto(run, traffic->on ? group->on : group->off,
					       group->pareto);

		traffic->next_switch = earlier(group->stop, time + period);
	}
	if (group->kind == GROUP_TCP)
		tcp_switch(run, traffic, time);
	else
		forge_switch(run, traffic, time);
}

/* Does what is due by @now, in order of time. Returns when more will be. */
static int64_t serve_groups(struct run *run, int64_t now)
{
	for (;;) {
		struct traffic *first = NULL;
		int64_t due = NEVER;

		for (int i = 0; i < run->scenario->group_count; i++) {
			struct traffic *traffic = &run->traffic[i];
			int64_t time = earlier(traffic->next_send, traffic->next_switch);

			if (time < due) {
				due = time;
				first = traffic;
			}
		}
		if (due > now)
			return due;

		if (due == first->next_switch) {
			switch_group(run, first);
		} else if (first->group->kind == GROUP_TCP) {
			tcp_send(run, first);
		} else if (now - due > MAX_LAG) {
			/* Catching up would make a burst that nobody asked for. */
			first->next_send = now;
			run->lagged |= run->measuring;
		} else {
			forge_send(run, first);
		}
	}
}

static void sample_queues(struct run *run)
{
	for (int i = 0; i < run->scenario->link_count; i++) {
		const struct bottleneck *link = &run->network.links[i];
		struct queue_state state;

		bottleneck_read(link, &state);
		run->hops[i].samples[run->sample_count] = (struct sample){
			.packets = state.packets,
			.bytes = state.bytes,
			.draws = (double)state.stats[TCA_CHOKE_FAMILY_STATS_DRAWS] /
				 TC_CHOKE_FAMILY_DRAW_ONE / link->instances,
			.fair_rate = 8.0 * state.stats[TCA_CHOKE_FAMILY_STATS_FAIR_RATE] /
				     link->instances,
			.memory = state.stats[TCA_CHOKE_FAMILY_STATS_MEMORY_USED],
			.signatures = state.stats[TCA_CHOKE_FAMILY_STATS_ACTIVE_SIGNATURES],
		};
	}
	run->sample_count++;
}

/* As serve_groups(), for the links. */
static int64_t serve_links(struct run *run, int64_t now)
{
	int64_t due;

	while (run->sample_count * SAMPLE_INTERVAL <= now)
		sample_queues(run);
	due = run->sample_count * SAMPLE_INTERVAL;

	for (int i = 0; i < run->scenario->link_count; i++) {
		const struct link *link = &run->scenario->links[i];
		struct hop *hop = &run->hops[i];

		tap_read(run, i);
		for (; hop->next_step < link->step_count; hop->next_step++) {
			const struct step *step = &link->steps[hop->next_step];

			if (step->at > now) {
				due = earlier(due, step->at);
				break;
			}
			bottleneck_set_rate(&run->network.links[i], step->rate);
		}
	}
	return due;
}

static void run_until(struct run *run, int64_t end)
{
	int64_t tick = run->scenario->tick, now;

	while ((now = run_now(run)) < end) {
		int64_t due = serve_groups(run, now);

		/* The tick is uneven, or it would lock phase with the shaper. */
		due = later(due, now + tick / 2 + random_below(run, tick));
		due = earlier(due, serve_links(run, now));
		due = earlier(due, earlier(end, now + MAX_SLEEP));
		tcp_wait(run, later(due - run_now(run), 0));
	}
}

static void set_measuring(struct run *run, bool measuring)
{
	for (int i = 0; i < run->scenario->link_count; i++)
		bottleneck_read(&run->network.links[i],
				measuring ? &run->hops[i].first : &run->hops[i].last);
	for (int i = 0; i < run->scenario->group_count; i++)
		if (run->traffic[i].group->kind == GROUP_TCP)
			tcp_settle(run, &run->traffic[i]);
	run->measuring = measuring;
}

static void run_traffic(struct run *run)
{
	const struct scenario *scenario = run->scenario;
	struct cpu_time before, after;

	run->wall_epoch = clock_read(CLOCK_REALTIME);
	run->epoch = clock_read(CLOCK_MONOTONIC);
	run_until(run, scenario->warmup);
	set_measuring(run, true);
	before = read_cpu_time();
	run_until(run, scenario->duration);
	after = read_cpu_time();
	set_measuring(run, false);

	run->cpu = 100 * fmax(0, 1 - (after.idle - before.idle) / (after.total - before.total) /
				     sysconf(_SC_NPROCESSORS_ONLN));
	if (run->cpu > BUSY_CPU || run->lagged)
		warnx("%s: warning: the CPU was %.0f%% busy%s, so it may have set the result",
		      scenario->name, run->cpu, run->lagged ? " and UDP fell behind" : "");
}

/* Lets the taps see what was still queued, so that it is not taken for lost. */
static void drain(struct run *run)
{
	int64_t deadline = run_now(run) + MAX_DRAIN;

	for (int link = 0; link < run->scenario->link_count; link++) {
		bool empty;

		do {
			empty = bottleneck_is_empty(&run->network.links[link]);
			usleep(MAX_SLEEP / USEC);
			for (int i = 0; i < run->scenario->link_count; i++)
				tap_read(run, i);
		} while (!empty && run_now(run) < deadline);
	}
}

/* Opens every group even if one fails, so that all can be closed alike. */
static bool open_groups(struct run *run)
{
	bool ok = true;

	for (int i = 0; i < run->scenario->group_count; i++) {
		const struct group *group = &run->scenario->groups[i];
		struct traffic *traffic = &run->traffic[i];

		traffic->group = group;
		traffic->index = i;
		/* Each repeat meets other hash collisions, and no two groups share a port. */
		traffic->port = FIRST_SINK_PORT + random_below(run, 256) * PORT_STRIDE + i;
		traffic->next_switch = group->start;
		traffic->next_send = NEVER;
		traffic->flows = allocate(group_counted_flows(group), sizeof(*traffic->flows));
		traffic->bins = allocate(run->bin_count, sizeof(*traffic->bins));
		if (group->kind == GROUP_TCP)
			ok &= tcp_open(run, traffic);
		else
			forge_open(run, traffic);
	}
	return ok;
}

static void close_groups(struct run *run)
{
	for (int i = 0; i < run->scenario->group_count; i++) {
		if (run->traffic[i].group->kind == GROUP_TCP)
			tcp_close(run, &run->traffic[i]);
		else
			forge_close(&run->traffic[i]);
	}
}

static void create_run(struct run *run)
{
	const struct scenario *scenario = run->scenario;

	run->bin_count = scenario->bin ? scenario->duration / scenario->bin : 0;
	run->traffic = allocate(scenario->group_count, sizeof(*run->traffic));
	run->epoll = must(epoll_create1(EPOLL_CLOEXEC), "create an epoll instance");
	run->zeros = must(memfd_create("zeros", MFD_CLOEXEC), "create a file in memory");
	must(ftruncate(run->zeros, ZEROS_SIZE), "size a file in memory");
	network_create(&run->network, scenario);
	for (int i = 0; i < scenario->link_count; i++) {
		run->hops[i].next_step = 1;
		run->hops[i].samples = allocate(scenario->duration / SAMPLE_INTERVAL + 1,
						sizeof(struct sample));
	}
}

static void destroy_run(struct run *run)
{
	for (int i = 0; i < run->scenario->link_count; i++)
		free(run->hops[i].samples);
	for (int i = 0; i < run->scenario->group_count; i++) {
		free(run->traffic[i].flows);
		free(run->traffic[i].bins);
	}
	close(run->zeros);
	close(run->epoll);
	free(run->traffic);
}

/* Adds one run to @result, or says why it cannot and returns false. */
bool run_once(const struct scenario *scenario, const struct qdisc *qdisc, int repeat,
	      struct result *result)
{
	struct run run = {
		.scenario = scenario,
		/* Spread, since near seeds would start with near numbers. */
		.random = (scenario->seed + repeat) * 0x9e3779b97f4a7c15ULL,
	};
	bool ok;

	create_run(&run);
	ok = open_groups(&run);
	tcp_await_connections(&run);
	ok = ok && network_shape(&run.network, scenario, qdisc);
	if (!ok) {
		close_groups(&run);
		network_destroy(&run.network, scenario);
		destroy_run(&run);
		return false;
	}

	for (int i = 0; i < scenario->link_count; i++)
		tap_open(&run, i);
	run_traffic(&run);
	close_groups(&run);
	drain(&run);
	for (int i = 0; i < scenario->link_count; i++)
		ok &= tap_close(&run, i);
	ok &= network_destroy(&run.network, scenario);
	if (ok)
		run_measure(&run, result);
	destroy_run(&run);
	return ok;
}
