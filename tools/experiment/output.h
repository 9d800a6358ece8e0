/* SPDX-License-Identifier: GPL-2.0 */
/* Where results go. Each scenario's are written as soon as it has run. */
#ifndef EXPERIMENT_OUTPUT_H
#define EXPERIMENT_OUTPUT_H

#include "result.h"

enum format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON };

struct output {
	enum format format;
	const char *directory;	/* or NULL */
	FILE *json, *summary, *flows, *series;
	int written;
};

void output_open(struct output *output);
void output_scenario(struct output *output, const struct result *results, int count);
void output_close(struct output *output);

#endif
