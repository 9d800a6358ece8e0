// SPDX-License-Identifier: GPL-2.0
/* libFuzzer target: any text is refused with a message, or is safe to run. */
#include <assert.h>
#include <string.h>

#include "../parse.h"

int fuzz_one(const uint8_t *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

static void check_scenario(const struct scenario *scenario)
{
	assert(scenario->warmup >= 0 && scenario->warmup < scenario->duration);
	for (int i = 0; i < scenario->group_count; i++) {
		const struct group *group = &scenario->groups[i];

		assert(group->first_link >= 0 && group->first_link <= group->last_link);
		assert(group->last_link < scenario->link_count);
		assert(link_capacity(&scenario->links[group->last_link], 0, SEC) > 0);
		assert(group->flows > 0 && group->hosts > 0 && group->size <= MAX_PACKET);
		assert(group->size >= group_least_size(group) && group->dsts <= MAX_SINKS);
		assert(group->sources <= i && group->sinks <= i);
		assert(group->kind == GROUP_TCP || group->rate > 0);
	}
	for (int i = 0; i < scenario->qdisc_count; i++)
		assert(!strpbrk(scenario->qdiscs[i].label, "\"\\\n"));
}

int fuzz_one(const uint8_t *data, size_t size)
{
	/* What follows a form feed stands for -e. */
	const char *text = (const char *)data, *feed = memchr(text, '\f', size);
	struct source source = { "fuzz", text, feed ? (size_t)(feed - text) : size };
	struct source extra = { "-e", feed ? feed + 1 : NULL, size - source.length - 1 };
	struct plan plan = {};

	if (!plan_parse(&plan, &source, feed ? &extra : NULL))
		assert(strstr(plan.error, ": "));
	for (int i = 0; i < plan.count; i++)
		check_scenario(&plan.scenarios[i]);
	free(plan.scenarios);
	return 0;
}
