// SPDX-License-Identifier: GPL-2.0
/* The status for scripts. Every key is always there, and keys are only added. */
#include "describe.h"
#include "status.h"

static void print_flood(struct json *json, const char *key, const struct flood *flood,
			const struct place *place)
{
	if (!flood) {
		json_null(json, key);
		return;
	}
	json_open(json, key, '{');
	describe_flood(json, flood, place);
	json_close(json, '}');
}

static void print_heavy_flow(struct json *json, const struct heavy_flow *flow,
			     const struct place *place)
{
	json_open(json, NULL, '{');
	json_number(json, "drops_per_second", flow->drops_per_second + 0.5);
	describe_fields(json, &flow->fields);
	json_take_string(json, "filter", heavy_flow_filter(flow, place));
	json_close(json, '}');
}

static void print_status(struct json *json, const struct status *status)
{
	size_t i;

	json_open(json, NULL, '{');
	describe_place(json, &status->place, status->observe);
	json_number(json, "instances", status->group.count);
	json_number_if(json, "rate", status->rate, status->rate);
	json_number(json, "used_rate", status->used_rate + 0.5);
	json_number(json, "delay", status->delay_us);
	json_bool(json, "queueing", status->queueing);
	json_number(json, "drops_per_second", status->drops_per_second + 0.5);
	for (i = 0; i < COUNTERS; i++)
		json_number(json, counter_names[i], status->counters[i]);

	json_number(json, "floods", status->flood_count);
	print_flood(json, "flood", status->flood, &status->place);
	json_open(json, "past_floods", '[');
	for (i = status->past_count; i--; )
		print_flood(json, NULL, &status->floods[i], &status->place);
	json_close(json, ']');
	json_open(json, "heavy_flows", '[');
	for (i = 0; i < status->heavy_count; i++)
		print_heavy_flow(json, &status->heavy_flows[i], &status->place);
	json_close(json, ']');
	json_close(json, '}');
}

void print_status_json(const struct status *list, size_t count)
{
	struct json json = { .out = stdout };
	size_t i;

	json_open(&json, NULL, '[');
	for (i = 0; i < count; i++)
		print_status(&json, &list[i]);
	json_close(&json, ']');
	putchar('\n');
}
