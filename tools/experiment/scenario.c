// SPDX-License-Identifier: GPL-2.0
/* Defaults and checks that need the whole scenario. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "scenario.h"

#define MIN_TCP_PAYLOAD	76	/* the kernel's least TCP_MAXSEG, less timestamps */
#define STAMP_SIZE	16
#define PORTS_PER_HOST	64000
#define DEFAULT_RING	256
#define MAX_CC_NAME	15
#define PROBE_SIZE	64
#define PROBE_SPARSITY	100	/* any denser, and it counts as a heavy flow */
#define PROBE_MIN_GAP	(2 * MSEC)

__printf(3, 0)
static void describe(char *text, struct place place, const char *format, va_list args)
{
	size_t used;

	snprintf(text, ERROR_SIZE / 2, "%s:%d: ", place.file, place.line);
	used = strlen(text);
	vsnprintf(text + used, ERROR_SIZE - used, format, args);
}

bool plan_fail(struct plan *plan, struct place place, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	describe(plan->error, place, format, args);
	va_end(args);
	return false;
}

/* Each is kept once, though -e is read for every scenario, while there is room. */
void plan_warn(struct plan *plan, struct place place, const char *format, ...)
{
	size_t used = strlen(plan->warnings);
	char text[ERROR_SIZE];
	va_list args;

	va_start(args, format);
	describe(text, place, format, args);
	va_end(args);
	if (!strstr(plan->warnings, text) && used + strlen(text) + 1 < sizeof(plan->warnings))
		stpcpy(stpcpy(plan->warnings + used, text), "\n");
}

/* The bits that @link can carry between two times. */
double link_capacity(const struct link *link, int64_t from, int64_t to)
{
	double bits = 0;

	for (int i = 0; i < link->step_count; i++) {
		int64_t begin = later(from, link->steps[i].at);
		int64_t end = earlier(to, i + 1 < link->step_count ? link->steps[i + 1].at : NEVER);

		if (end > begin)
			bits += link->steps[i].rate * (end - begin) / SEC;
	}
	return bits;
}

/* The bytes of a packet that are not payload, from the IP header on. */
int group_headers(const struct group *group)
{
	enum { UDP = 8, VXLAN = 8, FRAGMENT = 8, TCP = 20, TIMESTAMPS = 12, STAMP_OPTION = 20 };
	int ip = group->ipv6 ? 40 : 20;

	if (group->kind == GROUP_TCP)
		return (group->vxlan ? ip + UDP + VXLAN + LINK_HEADER : 0) + ip + TCP + TIMESTAMPS;
	if (type_is_tcp(group->type))
		return ip + TCP + STAMP_OPTION;
	return ip + (group->type == TYPE_FRAGMENTS && group->ipv6 ? FRAGMENT : 0) + UDP;
}

int group_least_size(const struct group *group)
{
	if (type_is_tcp(group->type))
		return group_headers(group);
	return group_headers(group) + (group->kind == GROUP_TCP ? MIN_TCP_PAYLOAD : STAMP_SIZE);
}

static int find_link(const struct scenario *scenario, const char *name)
{
	for (int i = 0; i < scenario->link_count; i++)
		if (!strcmp(scenario->links[i].name, name))
			return i;
	return UNSET;
}

static bool check_not_reserved(struct plan *plan, const struct scenario *scenario,
			       struct place place, const char *name)
{
	static const char *const reserved[] = { "tcp", "udp", "all", "probe" };
	bool kept = !strcmp(name, "floods") && scenario_has_flood(scenario);

	for (size_t i = 0; i < ARRAY_SIZE(reserved); i++)
		kept |= !strcmp(name, reserved[i]);
	return !kept || plan_fail(plan, place, "the name \"%s\" is kept for results", name);
}

static bool complete_link(struct plan *plan, struct scenario *scenario, int index)
{
	struct link *link = &scenario->links[index];

	if (!link->driver &&
	    (link->ring || link->wake || link->bql || link->completion || link->queues))
		return plan_fail(plan, link->place,
				 "ring, wake, bql, completion and queues need \"driver\"");
	link->ring = link->ring ?: DEFAULT_RING;
	link->wake = link->wake ?: later(link->ring / 4, 1);
	link->queues = link->queues ?: 1;
	if (link->wake > link->ring)
		return plan_fail(plan, link->place, "wake is more than the ring of %d",
				 (int)link->ring);
	if (find_link(scenario, link->name) != index)
		return plan_fail(plan, link->place, "there is already a link named \"%s\"",
				 link->name);
	if (link->steps[link->step_count - 1].at >= scenario->duration)
		return plan_fail(plan, link->place, "the rate changes after the duration of %gs",
				 (double)scenario->duration / SEC);
	if (link->reverse && (!index || index != scenario->link_count - 1))
		return plan_fail(plan, link->place,
				 "only the last link can be reverse, and it needs one before it");
	return check_not_reserved(plan, scenario, link->place, link->name);
}

static bool route_group(struct plan *plan, const struct scenario *scenario, struct group *group)
{
	int first = *group->from ? find_link(scenario, group->from) : 0;
	int last = *group->to ? find_link(scenario, group->to) : scenario->forward_count - 1;

	if (first == UNSET || last == UNSET)
		return plan_fail(plan, group->place, "there is no link named \"%s\"",
				 first == UNSET ? group->from : group->to);
	if (scenario->links[first].reverse || scenario->links[last].reverse) {
		if (*group->from && *group->to && first != last)
			return plan_fail(plan, group->place,
					 "links \"%s\" and \"%s\" run in opposite directions",
					 group->from, group->to);
		first = scenario->forward_count;
		last = first;
	}
	if (first > last)
		return plan_fail(plan, group->place, "link \"%s\" comes after link \"%s\"",
				 group->from, group->to);
	group->first_link = first;
	group->last_link = last;
	return true;
}

/* Routes carry these settings, and an address has one route. */
static const char *sharing_fault(const struct group *a, const struct group *b, bool reverse)
{
	bool tcp = a->kind == GROUP_TCP && b->kind == GROUP_TCP;
	bool sinks = a->sinks == b->sinks, sources = a->sources == b->sources;

	if (sinks && a->last_link != b->last_link)
		return "last link";
	if (tcp && sinks &&
	    (a->first_link != b->first_link || a->ecn != b->ecn || a->initcwnd != b->initcwnd))
		return "first link, ecn and initcwnd";
	if (tcp && (reverse ? sinks : sources) && a->rtt != b->rtt)
		return "rtt";
	return NULL;
}

/* Within a direction, the first group to use a name gives it its number. */
static bool address_group(struct plan *plan, const struct scenario *scenario, struct group *group)
{
	bool reverse = group_is_reverse(scenario, group);

	if (!*group->src)
		memcpy(group->src, group->name, NAME_SIZE);
	if (!*group->dst)
		memcpy(group->dst, *scenario->dst ? scenario->dst : group->name, NAME_SIZE);
	group->sources = group - scenario->groups;
	group->sinks = group->sources;

	for (const struct group *other = scenario->groups; other < group; other++) {
		const char *fault;

		if (group_is_reverse(scenario, other) != reverse)
			continue;
		if (!strcmp(other->src, group->src))
			group->sources = other->sources;
		if (!strcmp(other->dst, group->dst))
			group->sinks = other->sinks;
		fault = sharing_fault(group, other, reverse);
		if (fault)
			return plan_fail(plan, group->place,
					 "groups \"%s\" and \"%s\" share an address, so need the same %s",
					 other->name, group->name, fault);
	}
	return true;
}

static const char *shape_fault(const struct group *group)
{
	if (!group->transfer && group->hosts > group->flows)
		return "has more hosts than flows";
	if (!group->transfer && group->dsts > group->flows)
		return "has more dsts than flows";
	if (group->flows > PORTS_PER_HOST * group->hosts)
		return "has more than 64000 flows for each host";
	if (group->sport && group->flows > later(group->hosts, group->dsts))
		return "needs a host for each flow to go with sport";
	if (group->sport && group->vary & VARY_PORT)
		return "cannot have both sport and vary port";
	if (group->dport && group->vary & VARY_DPORT)
		return "cannot have both dport and vary dport";
	if (group->dsts > 1 && group->vary & VARY_DESTINATION)
		return "cannot have both dsts and vary destination";
	if (group->type == TYPE_ICMP && (group->dport || group->vary & VARY_DPORT))
		return "is ICMP, which has no dport";
	if (group->vectors > 1 &&
	    (group->sport || group->dport || group->vary & ~(VARY_SOURCE | VARY_DESTINATION)))
		return "has vectors, which set its ports and sizes";
	if (group->vectors > 1 && group->flows > later(group->hosts, group->dsts))
		return "needs a host for each flow to go with vectors";
	if (group->rotate && group->vectors < 2)
		return "needs vectors to go with rotate";
	if (group->type == TYPE_OPENED && (group->rotate || group->vary & ~VARY_SIZE))
		return "opens each flow once, so only its size can vary";
	if (group->vxlan && (group->hosts > 1 || group->dsts > 1))
		return "is a tunnel, which joins just two hosts";
	return NULL;
}

static const char *group_fault(const struct scenario *scenario, const struct group *group)
{
	if (group->kind != GROUP_TCP && !group->rate)
		return "needs a rate";
	if (strlen(group->cc) > MAX_CC_NAME)
		return "has a cc name of more than 15 characters";
	if (!group->on != !group->off)
		return "needs both on and off";
	if (group->offrate && !group->on)
		return "needs on and off to go with offrate";
	if (!group->transfer != !group->every)
		return "needs both transfer and every";
	if (group->transfer && group->flows > 1)
		return "cannot have both transfer and flows";
	if (group->pareto && !group->on && !group->transfer)
		return "needs on and off, or transfer, to go with pareto";
	if (group->start >= scenario->duration)
		return "starts after the duration is over";
	if (group->stop <= group->start)
		return "must start before it stops";
	return shape_fault(group);
}

static void set_defaults(const struct scenario *scenario, struct group *group)
{
	bool bare = type_is_tcp(group->type) && !(group->vary & VARY_SIZE);

	if (group->ipv6 == UNSET)
		group->ipv6 = scenario->ipv6;
	if (group->size == UNSET)
		group->size = bare ? group_least_size(group) : scenario->size;
	if (group->rtt == UNSET)
		group->rtt = scenario->rtt;
	if (group->flows == UNSET)
		group->flows = later(group->hosts, group->dsts);
}

static bool complete_group(struct plan *plan, struct scenario *scenario, struct group *group)
{
	const char *fault;

	set_defaults(scenario, group);
	for (const struct group *other = scenario->groups; other < group; other++)
		if (!strcmp(other->name, group->name))
			return plan_fail(plan, group->place,
					 "there is already a group named \"%s\"", group->name);
	if (find_link(scenario, group->name) != UNSET)
		return plan_fail(plan, group->place, "there is already a link named \"%s\"",
				 group->name);
	if (group->size < group_least_size(group))
		return plan_fail(plan, group->place,
				 "group \"%s\" needs a size of at least %d for its headers",
				 group->name, group_least_size(group));
	fault = group_fault(scenario, group);
	if (fault)
		return plan_fail(plan, group->place, "group \"%s\" %s", group->name, fault);
	return route_group(plan, scenario, group) && address_group(plan, scenario, group);
}

/* Adds a probe that crosses the links from @first to @last. */
static bool add_probe(struct plan *plan, struct scenario *scenario, const char *name, int first,
		      int last)
{
	struct group *probe = &scenario->groups[scenario->group_count++];
	double slowest = INFINITY, gap;

	for (int i = first; i <= last; i++)
		for (int j = 0; j < scenario->links[i].step_count; j++)
			slowest = fmin(slowest, scenario->links[i].steps[j].rate);
	gap = PROBE_SPARSITY * 8.0 * (scenario->size + LINK_HEADER) * SEC / slowest;

	*probe = scenario->probe;
	snprintf(probe->name, NAME_SIZE, "%s", name);
	memcpy(probe->from, scenario->links[first].name, NAME_SIZE);
	probe->size = PROBE_SIZE;
	probe->rate = 8.0 * (PROBE_SIZE + LINK_HEADER) * SEC /
		      (probe->every ?: later(gap, PROBE_MIN_GAP));
	probe->every = 0;
	return complete_group(plan, scenario, probe);
}

static bool add_probes(struct plan *plan, struct scenario *scenario)
{
	int forward = scenario->forward_count;

	return add_probe(plan, scenario, "probe", 0, forward - 1) &&
	       (forward == scenario->link_count ||
		add_probe(plan, scenario, "reverse-probe", forward, forward));
}

static const char *scenario_fault(const struct plan *plan, const struct scenario *scenario)
{
	int64_t flows = 0;

	for (int i = 0; i < plan->count; i++)
		if (!strcmp(plan->scenarios[i].name, scenario->name))
			return "is defined twice";
	for (int i = 0; i < scenario->group_count; i++)
		flows += group_counted_flows(&scenario->groups[i]);

	if (plan->count == MAX_SCENARIOS)
		return "is one more than the 1000 allowed";
	if (!scenario->link_count)
		return "has no link";
	if (!scenario->group_count)
		return "has no tcp or udp group";
	if (!scenario->qdisc_count)
		return "has no qdisc";
	if (flows > MAX_FLOWS)
		return "has more than 10000 flows";
	if (scenario->warmup >= scenario->duration)
		return "needs a warmup shorter than its duration";
	if (scenario->bin > scenario->duration)
		return "has a bin longer than its duration";
	if (scenario->bin && scenario->duration / scenario->bin > MAX_BINS)
		return "has more than 1000000 bins";
	return NULL;
}

bool scenario_complete(struct plan *plan, struct scenario *scenario)
{
	const char *fault;

	if (scenario->warmup == UNSET)
		scenario->warmup = scenario->duration / 6;
	fault = scenario_fault(plan, scenario);
	if (fault)
		return plan_fail(plan, scenario->place, "scenario \"%s\" %s", scenario->name,
				 fault);

	scenario->forward_count = scenario->link_count -
				  scenario->links[scenario->link_count - 1].reverse;
	for (int i = 0; i < scenario->link_count; i++)
		if (!complete_link(plan, scenario, i))
			return false;
	for (int i = 0; i < scenario->group_count; i++) {
		struct group *group = &scenario->groups[i];

		if (!check_not_reserved(plan, scenario, group->place, group->name) ||
		    !complete_group(plan, scenario, group))
			return false;
	}
	for (int i = 0; i < scenario->qdisc_count; i++)
		for (int j = 0; j < i; j++)
			if (!strcmp(scenario->qdiscs[i].label, scenario->qdiscs[j].label))
				return plan_fail(plan, scenario->qdiscs[i].place,
						 "there is already a qdisc labelled \"%s\"",
						 scenario->qdiscs[i].label);
	return !scenario->probe.flows || add_probes(plan, scenario);
}
