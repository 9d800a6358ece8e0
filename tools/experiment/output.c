// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <limits.h>
#include <sys/stat.h>

#include "output.h"

static FILE *open_file(const struct output *output, const char *name, const char *suffix,
		       const char *start)
{
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s.%s", output->directory, name, suffix);
	file = fopen(path, "we");
	if (!file)
		err(1, "cannot create %s", path);
	fputs(start, file);
	return file;
}

static void finish(FILE *file)
{
	if (ferror(file) | fclose(file))
		err(1, "cannot write the results");
}

void output_open(struct output *output)
{
	if (output->directory) {
		if (mkdir(output->directory, 0777) && errno != EEXIST)
			err(1, "cannot create %s", output->directory);
		output->json = open_file(output, "results", "json", "[");
		output->summary = open_file(output, "summary", "csv", SUMMARY_COLUMNS);
		output->flows = open_file(output, "flows", "csv", FLOWS_COLUMNS);
		output->series = open_file(output, "series", "csv", SERIES_COLUMNS);
	}
	if (output->format == FORMAT_CSV)
		fputs(SUMMARY_COLUMNS, stdout);
	else if (output->format == FORMAT_JSON)
		fputs("[", stdout);
}

static void output_result(struct output *output, const struct result *result)
{
	const char *separator = output->written++ ? ",\n" : "\n";

	if (output->format == FORMAT_CSV) {
		write_summary_csv(stdout, result);
	} else if (output->format == FORMAT_JSON) {
		fputs(separator, stdout);
		write_json(stdout, result);
	}
	if (!output->directory)
		return;
	fputs(separator, output->json);
	write_json(output->json, result);
	write_summary_csv(output->summary, result);
	write_flows_csv(output->flows, result);
	write_series_csv(output->series, result);
}

void output_scenario(struct output *output, const struct result *results, int count)
{
	if (output->format == FORMAT_TABLE) {
		fputs(output->written ? "\n" : "", stdout);
		write_table(stdout, results, count);
	}
	for (int i = 0; i < count; i++)
		output_result(output, &results[i]);
	if (output->directory) {
		FILE *plot = open_file(output, results->scenario->name, "gp", "");

		write_plot(plot, results, count);
		finish(plot);
	}
	if (fflush(NULL))
		err(1, "cannot write the results");
}

void output_close(struct output *output)
{
	if (output->directory) {
		fputs("\n]\n", output->json);
		finish(output->json);
		finish(output->summary);
		finish(output->flows);
		finish(output->series);
	}
	if (output->format == FORMAT_JSON)
		fputs("\n]\n", stdout);
	finish(stdout);
}
