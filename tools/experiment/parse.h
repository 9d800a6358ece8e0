/* SPDX-License-Identifier: GPL-2.0 */
/* Text to scenarios. */
#ifndef EXPERIMENT_PARSE_H
#define EXPERIMENT_PARSE_H

#include "scenario.h"

struct source {
	const char *name;
	const char *text;
	size_t length;
};

/* Adds the scenarios of @source to @plan, each followed by the statements of
 * @extra if that is not NULL. On failure, plan->error says where and why.
 */
bool plan_parse(struct plan *plan, const struct source *source, const struct source *extra);

#endif
