// SPDX-License-Identifier: GPL-2.0
/* CSV and JSON. The parser lets no quote or backslash into a name or label. */
#include <math.h>
#include <string.h>

#include "result.h"

/* A spreadsheet takes a cell that starts with a sign for a formula, but for an apostrophe. */
static void start_row(FILE *out, const struct result *result)
{
	const char *label = result->qdisc->label, *quote = strchr(label, ',') ? "\"" : "";

	fprintf(out, "%s,%s%s%s%s,", result->scenario->name, quote,
		strchr("=+-@", *label) ? "'" : "", label, quote);
}

/* Enough digits for a count, and no more than a measurement has. */
static void put_value(FILE *out, const char *before, double value)
{
	if (isnan(value))
		fprintf(out, "%snull", before);
	else
		fprintf(out, fabs(value) < 1e5 ? "%s%.6g" : "%s%.0f", before, value);
}

void write_summary_csv(FILE *out, const struct result *result)
{
	for (int i = 0; i < result->figure_count; i++) {
		const struct figure *figure = &result->figures[i];
		struct summary summary = figure_summary(result, figure);

		start_row(out, result);
		fprintf(out, "%s,%s", figure->subject, figure->metric);
		put_value(out, ",", summary.mean);
		put_value(out, ",", summary.sd);
		put_value(out, ",", summary.min);
		put_value(out, ",", summary.max);
		fprintf(out, ",%d\n", summary.runs);
	}
}

void write_flows_csv(FILE *out, const struct result *result)
{
	for (int i = 0; i < result->vector_count; i++) {
		const struct vector *vector = &result->vectors[i];

		for (int flow = 0; flow < vector->count && !vector->step; flow++) {
			start_row(out, result);
			fprintf(out, "%d,%s,%d", vector->run + 1, vector->subject, flow + 1);
			put_value(out, ",", vector->values[flow]);
			fputc('\n', out);
		}
	}
}

void write_series_csv(FILE *out, const struct result *result)
{
	for (int i = 0; i < result->vector_count; i++) {
		const struct vector *vector = &result->vectors[i];

		for (int bin = 0; bin < vector->count && vector->step; bin++) {
			if (isnan(vector->values[bin]))
				continue;
			start_row(out, result);
			fprintf(out, "%d,%s,%s,%.9g", vector->run + 1, vector->subject,
				vector->metric, (double)(bin * vector->step) / SEC);
			put_value(out, ",", vector->values[bin]);
			fputc('\n', out);
		}
	}
}

static void put_values(FILE *out, const double *values, int count)
{
	fputc('[', out);
	for (int i = 0; i < count; i++)
		put_value(out, i ? "," : "", values[i]);
	fputc(']', out);
}

static void put_figure(FILE *out, const struct result *result, const struct figure *figure)
{
	struct summary summary = figure_summary(result, figure);

	fprintf(out, "\n   \"%s\": {", figure->metric);
	put_value(out, "\"mean\": ", summary.mean);
	put_value(out, ", \"sd\": ", summary.sd);
	put_value(out, ", \"min\": ", summary.min);
	put_value(out, ", \"max\": ", summary.max);
	fputs(", \"values\": ", out);
	put_values(out, figure->values, result->runs);
	fputc('}', out);
}

/* A subject's figures need not be neighbours: a later run may add some. */
static void put_metrics(FILE *out, const struct result *result)
{
	const struct figure *figures = result->figures;

	for (int i = 0; i < result->figure_count; i++) {
		int first = 0;

		while (strcmp(figures[first].subject, figures[i].subject))
			first++;
		if (first != i)
			continue;

		fprintf(out, "%s\n  \"%s\": {", i ? "," : "", figures[i].subject);
		for (int j = i; j < result->figure_count; j++) {
			if (strcmp(figures[j].subject, figures[i].subject))
				continue;
			fputs(j > i ? "," : "", out);
			put_figure(out, result, &figures[j]);
		}
		fputc('}', out);
	}
}

static void put_flows(FILE *out, const struct result *result, int run)
{
	const char *separator = "";

	for (int i = 0; i < result->vector_count; i++) {
		const struct vector *vector = &result->vectors[i];

		if (vector->run != run || vector->step)
			continue;
		fprintf(out, "%s\n   \"%s\": ", separator, vector->subject);
		put_values(out, vector->values, vector->count);
		separator = ",";
	}
}

static void put_series(FILE *out, const struct result *result, int run)
{
	const char *subject = NULL;

	for (int i = 0; i < result->vector_count; i++) {
		const struct vector *vector = &result->vectors[i];

		if (vector->run != run || !vector->step)
			continue;
		if (subject && !strcmp(subject, vector->subject))
			fputc(',', out);
		else
			fprintf(out, "%s\n   \"%s\": {", subject ? "}," : "", vector->subject);
		subject = vector->subject;
		fprintf(out, "\n    \"%s\": {\"step\": %.9g, \"values\": ", vector->metric,
			(double)vector->step / SEC);
		put_values(out, vector->values, vector->count);
		fputc('}', out);
	}
	fputs(subject ? "}" : "", out);
}

void write_json(FILE *out, const struct result *result)
{
	fprintf(out, "{\"scenario\": \"%s\", \"qdisc\": \"%s\", \"arguments\": \"%s\",\n",
		result->scenario->name, result->qdisc->label, result->qdisc->arguments);
	fputs(" \"metrics\": {", out);
	put_metrics(out, result);
	fputs("},\n \"runs\": [", out);
	for (int run = 0; run < result->runs; run++) {
		fprintf(out, "%s\n  {\"flows\": {", run ? "," : "");
		put_flows(out, result, run);
		fputs("},\n  \"series\": {", out);
		put_series(out, result, run);
		fputs("}}", out);
	}
	fputs("]}", out);
}
