/* SPDX-License-Identifier: GPL-2.0 */
/* From a finished run's counts to its figures. */
#ifndef EXPERIMENT_MEASURE_H
#define EXPERIMENT_MEASURE_H

#include "result.h"
#include "traffic.h"

void run_measure(const struct run *run, struct result *result);

#endif
