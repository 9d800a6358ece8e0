/* SPDX-License-Identifier: GPL-2.0 */
/* One run: a scenario's traffic through one qdisc. */
#ifndef EXPERIMENT_RUN_H
#define EXPERIMENT_RUN_H

#include "result.h"

bool run_once(const struct scenario *scenario, const struct qdisc *qdisc, int repeat,
	      struct result *result);

#endif
