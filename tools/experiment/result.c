// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <string.h>

#include "result.h"

static struct figure *find_figure(const struct result *result, const char *subject,
				  const char *metric)
{
	for (int i = 0; i < result->figure_count; i++) {
		struct figure *figure = &result->figures[i];

		if (!strcmp(figure->subject, subject) && !strcmp(figure->metric, metric))
			return figure;
	}
	return NULL;
}

/* Records a value of the current run, unless it is undefined. */
void result_set(struct result *result, const char *subject, const char *metric, double value)
{
	struct figure *figure = find_figure(result, subject, metric);

	if (!isfinite(value))
		return;
	if (!figure) {
		result->figures = resize(result->figures, result->figure_count + 1,
					 sizeof(*figure));
		figure = &result->figures[result->figure_count++];
		snprintf(figure->subject, SUBJECT_SIZE, "%s", subject);
		figure->metric = metric;
		figure->values = allocate(result->scenario->repeats, sizeof(double));
		for (int i = 0; i < result->scenario->repeats; i++)
			figure->values[i] = NAN;
	}
	figure->values[result->runs] = value;
}

/* Returns the values, for the caller to fill. */
double *result_add_vector(struct result *result, const char *subject, const char *metric,
			  int64_t step, int count)
{
	double *values = allocate(count, sizeof(*values));

	result->vectors = resize(result->vectors, result->vector_count + 1, sizeof(struct vector));
	result->vectors[result->vector_count++] = (struct vector){
		.subject = subject,
		.metric = metric,
		.run = result->runs,
		.count = count,
		.step = step,
		.values = values,
	};
	return values;
}

struct summary figure_summary(const struct result *result, const struct figure *figure)
{
	struct summary summary = { .min = INFINITY, .max = -INFINITY };
	double squares = 0;

	for (int i = 0; i < result->runs; i++) {
		double value = figure->values[i], distance = value - summary.mean;

		if (isnan(value))
			continue;
		summary.mean += distance / ++summary.runs;
		squares += distance * (value - summary.mean);
		summary.min = fmin(summary.min, value);
		summary.max = fmax(summary.max, value);
	}
	summary.sd = summary.runs > 1 ? sqrt(squares / (summary.runs - 1)) : 0;
	return summary;
}

struct summary result_summary(const struct result *result, const char *subject,
			      const char *metric)
{
	const struct figure *figure = find_figure(result, subject, metric);

	return figure ? figure_summary(result, figure) : (struct summary){ NAN, NAN, NAN, NAN, 0 };
}

void result_free(struct result *result)
{
	for (int i = 0; i < result->figure_count; i++)
		free(result->figures[i].values);
	for (int i = 0; i < result->vector_count; i++)
		free(result->vectors[i].values);
	free(result->figures);
	free(result->vectors);
}
