// SPDX-License-Identifier: GPL-2.0
/* The table: a row for each qdisc, and the columns that the scenario calls for. */
#include <string.h>

#include "result.h"

#define CELL_SIZE	64
#define MAX_COLUMNS	(3 * MAX_GROUPS + 8)

struct column {
	const char *subject, *metric, *heading;
	int decimals, width;
};

static int choose_columns(const struct scenario *scenario, struct column *columns)
{
	struct column *next = columns;
	bool flooded = scenario_has_flood(scenario);
	int tcp_flows = 0;

	for (int i = 0; i < scenario->group_count; i++) {
		const struct group *group = &scenario->groups[i];
		const char *name = group->name;

		if (group->kind == GROUP_UDP && flooded) {
			*next++ = (struct column){ name, "loss", "loss %", 1, 0 };
		} else if (group->transfer && flooded) {
			*next++ = (struct column){ name, "completed", "completed", 0, 0 };
			*next++ = (struct column){ name, "unfinished", "unfinished", 0, 0 };
			*next++ = (struct column){ name, "completion_p90", "90% ms", 0, 0 };
		} else if (group->kind == GROUP_UDP ||
			   (group->kind == GROUP_FLOOD && group_is_reverse(scenario, group))) {
			*next++ = (struct column){ name, "share", "share %", 1, 0 };
		} else if (group->transfer) {
			*next++ = (struct column){ name, "completion_p50", "median ms", 0, 0 };
			*next++ = (struct column){ name, "completion_p99", "99% ms", 0, 0 };
		} else if (group->kind == GROUP_TCP) {
			*next++ = (struct column){ name, "goodput", "goodput %", 1, 0 };
			tcp_flows += group_is_reverse(scenario, group) ? 0 : group->flows;
		}
	}
	if (flooded)
		*next++ = (struct column){ "floods", "share", "share %", 1, 0 };
	if (tcp_flows > 1)
		*next++ = (struct column){ "tcp", "jain", "Jain index", 3, 0 };
	for (int i = 0; i < scenario->group_count; i++) {
		const char *name = scenario->groups[i].name;

		if (scenario->groups[i].kind != GROUP_PROBE)
			continue;
		*next++ = (struct column){ name, "delay_p50", "delay ms", 1, 0 };
		*next++ = (struct column){ name, "delay_p99", "99% ms", 1, 0 };
	}
	return next - columns;
}

static int format_cell(char *cell, const struct result *result, const struct column *column)
{
	struct summary summary = result_summary(result, column->subject, column->metric);

	if (!summary.runs)
		return snprintf(cell, CELL_SIZE, "-");
	if (summary.runs == 1)
		return snprintf(cell, CELL_SIZE, "%.*f", column->decimals, summary.mean);
	return snprintf(cell, CELL_SIZE, "%.*f +-%.*f", column->decimals, summary.mean,
			column->decimals, summary.sd);
}

void write_table(FILE *out, const struct result *results, int count)
{
	const struct scenario *scenario = results->scenario;
	struct column columns[MAX_COLUMNS];
	int column_count = choose_columns(scenario, columns);
	int label_width = later(strlen(scenario->name), strlen("qdisc"));
	char cell[CELL_SIZE];

	for (int row = 0; row < count; row++)
		label_width = later(label_width, strlen(results[row].qdisc->label));
	for (int i = 0; i < column_count; i++) {
		struct column *column = &columns[i];

		column->width = later(strlen(column->subject), strlen(column->heading));
		for (int row = 0; row < count; row++)
			column->width = later(column->width,
					      format_cell(cell, &results[row], column));
	}

	fprintf(out, "%-*s", label_width, scenario->name);
	for (int i = 0; i < column_count; i++)
		fprintf(out, "  %*s", columns[i].width, columns[i].subject);
	fprintf(out, "\n%-*s", label_width, "qdisc");
	for (int i = 0; i < column_count; i++)
		fprintf(out, "  %*s", columns[i].width, columns[i].heading);

	for (int row = 0; row < count; row++) {
		fprintf(out, "\n%-*s", label_width, results[row].qdisc->label);
		for (int i = 0; i < column_count; i++) {
			format_cell(cell, &results[row], &columns[i]);
			fprintf(out, "  %*s", columns[i].width, cell);
		}
	}
	fputc('\n', out);
}
