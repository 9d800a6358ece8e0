// SPDX-License-Identifier: GPL-2.0
/* A gnuplot script for one scenario, with its data inside. */
#include <string.h>

#include "result.h"

#define PANEL_HEIGHT	300

struct bar {
	const char *subject, *metric, *title;
};

/* A cluster for each qdisc; whiskers span the repeats. */
static void plot_bars(FILE *out, const struct result *results, int count, const char *axis,
		      const struct bar *bars, int bar_count)
{
	fputs("$bars << END\n", out);
	for (int row = 0; row < count; row++) {
		fprintf(out, "\"%s\"", results[row].qdisc->label);
		for (int i = 0; i < bar_count; i++) {
			struct summary summary = result_summary(&results[row], bars[i].subject,
								bars[i].metric);

			fprintf(out, " %g %g %g", summary.runs ? summary.mean : 0,
				summary.runs ? summary.min : 0, summary.runs ? summary.max : 0);
		}
		fputc('\n', out);
	}
	fprintf(out, "END\nset ylabel '%s'\nplot [-0.6:%d.6] [0:*]", axis, count - 1);
	for (int i = 0; i < bar_count; i++)
		fprintf(out, "%s $bars using %d:%d:%d:xtic(1) with histograms title '%s'",
			i ? "," : "", 3 * i + 2, 3 * i + 3, 3 * i + 4, bars[i].title);
	fputc('\n', out);
}

static bool is_plotted(const struct vector *vector, const char *metric)
{
	return !vector->run && vector->step && !strcmp(vector->metric, metric) &&
	       strcmp(vector->subject, "probe");
}

static void plot_series(FILE *out, const struct result *result, const char *metric,
			const char *axis)
{
	const char *separator = "";

	for (int i = 0; i < result->vector_count; i++) {
		const struct vector *vector = &result->vectors[i];

		if (!is_plotted(vector, metric))
			continue;
		fprintf(out, "$series%d << END\n", i);
		for (int bin = 0; bin < vector->count; bin++)
			fprintf(out, "%.4g\n", vector->values[bin]);
		fputs("END\n", out);
	}
	fprintf(out, "set title '%s'\nset ylabel '%s'\nplot [0:%g] [0:*]", result->qdisc->label,
		axis, (double)result->scenario->duration / SEC);
	for (int i = 0; i < result->vector_count; i++) {
		const struct vector *vector = &result->vectors[i];

		if (!is_plotted(vector, metric))
			continue;
		fprintf(out, "%s $series%d using ($0 * %g):1 with lines title '%s'", separator, i,
			(double)vector->step / SEC, vector->subject);
		separator = ",";
	}
	fputc('\n', out);
}

void write_plot(FILE *out, const struct result *results, int count)
{
	static const struct bar delays[] = {
		{ "probe", "delay_p50", "median" },
		{ "probe", "delay_p99", "99th percentile" },
	};
	const struct scenario *scenario = results->scenario;
	int rows = 1 + (scenario->bin ? count : 0), bar_count = 0;
	struct bar shares[MAX_GROUPS];

	for (int i = 0; i < scenario->group_count; i++) {
		const struct group *group = &scenario->groups[i];

		if (group->kind != GROUP_PROBE)
			shares[bar_count++] = (struct bar){ group->name, "share", group->name };
	}

	fprintf(out, "set terminal svg size 1100,%d noenhanced background 'white'\n",
		rows * PANEL_HEIGHT + 100);
	fprintf(out, "set output '%s.svg'\nset multiplot layout %d,2 title '%s'\n", scenario->name,
		rows, scenario->name);
	fputs("set style histogram errorbars gap 1\nset style fill solid 0.6\n", out);
	fputs("set grid ytics\nset key above\nset xtics rotate by -25 nomirror\n", out);
	plot_bars(out, results, count, "share of the link, %", shares, bar_count);
	if (scenario->probe.flows)
		plot_bars(out, results, count, "delay, ms", delays, ARRAY_SIZE(delays));
	else
		fputs("set multiplot next\n", out);

	fputs("unset xtics\nset xtics autofreq norotate\nset xlabel 'time, s'\n", out);
	for (int i = 0; i < count && scenario->bin; i++) {
		plot_series(out, &results[i], "share", "share of the link, %");
		plot_series(out, &results[i], "queue", "queue, packets");
	}
	fputs("unset multiplot\n", out);
}
