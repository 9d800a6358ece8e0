/* SPDX-License-Identifier: GPL-2.0 */
/* What the runs of one scenario with one qdisc gave, and the ways to show it. */
#ifndef EXPERIMENT_RESULT_H
#define EXPERIMENT_RESULT_H

#include <stdio.h>

#include "scenario.h"

#define SUBJECT_SIZE	(2 * NAME_SIZE)

/* One value for each run; NAN where a run has none. */
struct figure {
	char subject[SUBJECT_SIZE];
	const char *metric;
	double *values;
};

struct summary {
	double mean, sd, min, max;
	int runs;
};

/* A time series of one run or, if @step is 0, a value for each flow. */
struct vector {
	const char *subject, *metric;
	int run, count;
	int64_t step;
	double *values;
};

struct result {
	const struct scenario *scenario;
	const struct qdisc *qdisc;
	int runs, figure_count, vector_count;
	struct figure *figures;
	struct vector *vectors;
};

void result_set(struct result *result, const char *subject, const char *metric, double value);
double *result_add_vector(struct result *result, const char *subject, const char *metric,
			  int64_t step, int count);
struct summary figure_summary(const struct result *result, const struct figure *figure);
struct summary result_summary(const struct result *result, const char *subject,
			      const char *metric);
void result_free(struct result *result);

#define SUMMARY_COLUMNS	"scenario,qdisc,subject,metric,mean,sd,min,max,runs\n"
#define FLOWS_COLUMNS	"scenario,qdisc,run,group,flow,goodput\n"
#define SERIES_COLUMNS	"scenario,qdisc,run,subject,metric,time,value\n"

void write_summary_csv(FILE *out, const struct result *result);
void write_flows_csv(FILE *out, const struct result *result);
void write_series_csv(FILE *out, const struct result *result);
void write_json(FILE *out, const struct result *result);

/* These take all the results of one scenario. */
void write_table(FILE *out, const struct result *results, int count);
void write_plot(FILE *out, const struct result *results, int count);

#endif
