// SPDX-License-Identifier: GPL-2.0
/* Defaults and checks that need the whole scenario. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "scenario.h"

#define MIN_TCP_SIZE	128	/* the kernel's least TCP_MAXSEG, and headers */
#define MAX_CC_NAME	15
#define PROBE_SIZE	64
#define PROBE_SPARSITY	100	/* any denser, and it counts as a heavy flow */
#define PROBE_MIN_GAP	(2 * MSEC)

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

static int find_link(const struct scenario *scenario, const char *name)
{
	for (int i = 0; i < scenario->link_count; i++)
		if (!strcmp(scenario->links[i].name, name))
			return i;
	return UNSET;
}

static bool check_not_reserved(struct plan *plan, struct place place, const char *name)
{
	static const char *const reserved[] = { "tcp", "udp", "all", "probe" };

	for (size_t i = 0; i < ARRAY_SIZE(reserved); i++)
		if (!strcmp(name, reserved[i]))
			return plan_fail(plan, place, "the name \"%s\" is kept for results", name);
	return true;
}

static bool check_link(struct plan *plan, const struct scenario *scenario, int index)
{
	const struct link *link = &scenario->links[index];

	if (find_link(scenario, link->name) != index)
		return plan_fail(plan, link->place, "there is already a link named \"%s\"",
				 link->name);
	if (link->steps[link->step_count - 1].at >= scenario->duration)
		return plan_fail(plan, link->place, "the rate changes after the duration of %gs",
				 (double)scenario->duration / SEC);
	return check_not_reserved(plan, link->place, link->name);
}

static bool route_group(struct plan *plan, const struct scenario *scenario, struct group *group)
{
	group->first_link = *group->from ? find_link(scenario, group->from) : 0;
	group->last_link = *group->to ? find_link(scenario, group->to) : scenario->link_count - 1;
	if (group->first_link == UNSET || group->last_link == UNSET)
		return plan_fail(plan, group->place, "there is no link named \"%s\"",
				 group->first_link == UNSET ? group->from : group->to);
	if (group->first_link > group->last_link)
		return plan_fail(plan, group->place, "link \"%s\" comes after link \"%s\"",
				 group->from, group->to);
	return true;
}

static const char *group_fault(const struct scenario *scenario, const struct group *group)
{
	if (group->kind == GROUP_UDP && !group->rate)
		return "needs a rate";
	if (group->kind == GROUP_TCP && group->size < MIN_TCP_SIZE)
		return "needs a size of at least 128 for TCP";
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
	if (!group->transfer && group->hosts > group->flows)
		return "has more hosts than flows";
	if (group->pareto && !group->on && !group->transfer)
		return "needs on and off, or transfer, to go with pareto";
	if (group->start >= scenario->duration)
		return "starts after the duration is over";
	if (group->stop <= group->start)
		return "must start before it stops";
	return NULL;
}

static bool complete_group(struct plan *plan, struct scenario *scenario, struct group *group)
{
	const char *fault;

	if (group->size == UNSET)
		group->size = scenario->size;
	if (group->rtt == UNSET)
		group->rtt = scenario->rtt;

	for (const struct group *other = scenario->groups; other < group; other++)
		if (!strcmp(other->name, group->name))
			return plan_fail(plan, group->place,
					 "there is already a group named \"%s\"", group->name);
	if (find_link(scenario, group->name) != UNSET)
		return plan_fail(plan, group->place, "there is already a link named \"%s\"",
				 group->name);
	fault = group_fault(scenario, group);
	if (fault)
		return plan_fail(plan, group->place, "group \"%s\" %s", group->name, fault);
	return check_not_reserved(plan, group->place, group->name) &&
	       route_group(plan, scenario, group);
}

static void add_probe(struct scenario *scenario)
{
	struct group *probe = &scenario->groups[scenario->group_count++];
	double slowest = INFINITY, gap;

	for (int i = 0; i < scenario->link_count; i++)
		for (int j = 0; j < scenario->links[i].step_count; j++)
			slowest = fmin(slowest, scenario->links[i].steps[j].rate);
	gap = PROBE_SPARSITY * 8.0 * (scenario->size + LINK_HEADER) * SEC / slowest;

	*probe = scenario->probe;
	snprintf(probe->name, NAME_SIZE, "probe");
	probe->size = PROBE_SIZE;
	probe->last_link = scenario->link_count - 1;
	probe->rate = 8.0 * (PROBE_SIZE + LINK_HEADER) * SEC /
		      (probe->every ?: later(gap, PROBE_MIN_GAP));
}

static const char *scenario_fault(const struct plan *plan, const struct scenario *scenario)
{
	int64_t flows = 0;

	for (int i = 0; i < plan->count; i++)
		if (!strcmp(plan->scenarios[i].name, scenario->name))
			return "is defined twice";
	for (int i = 0; i < scenario->group_count; i++)
		flows += scenario->groups[i].flows;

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

	for (int i = 0; i < scenario->link_count; i++)
		if (!check_link(plan, scenario, i))
			return false;
	for (int i = 0; i < scenario->group_count; i++)
		if (!complete_group(plan, scenario, &scenario->groups[i]))
			return false;
	for (int i = 0; i < scenario->qdisc_count; i++)
		for (int j = 0; j < i; j++)
			if (!strcmp(scenario->qdiscs[i].label, scenario->qdiscs[j].label))
				return plan_fail(plan, scenario->qdiscs[i].place,
						 "there is already a qdisc labelled \"%s\"",
						 scenario->qdiscs[i].label);
	if (scenario->probe.flows)
		add_probe(scenario);
	return true;
}
