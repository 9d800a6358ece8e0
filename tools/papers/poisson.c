// SPDX-License-Identifier: GPL-2.0
/* Front and Back CHOKe, as shipped, in the Poisson queue of their paper
 * (tables II and III), against its formulas. Prints KTAP or, with --csv, the
 * figures in the columns of choke-experiment.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"
#include "ktap.h"

#define FLOWS		5
#define EVENTS		2000000
#define TOLERANCE	0.01

struct row {
	u32 history;		/* 0 for Front CHOKe */
	double rates[FLOWS];	/* 0 for a flow that is absent */
};

static const struct row rows[] = {
	{ 0, { 0.5, 1 } },
	{ 0, { 1, 2 } },
	{ 0, { 2, 3 } },
	{ 0, { 3, 4 } },
	{ 0, { 3, 5 } },
	{ 0, { 3, 6 } },
	{ 0, { 0.3, 0.6, 0.9 } },
	{ 0, { 0.5, 1, 1.5 } },
	{ 1, { 1, 1, 1, 7 } },
	{ 2, { 1, 1, 1, 7 } },
	{ 3, { 1, 1, 1, 7 } },
	{ 1, { 1, 2, 3, 4 } },
	{ 2, { 1, 2, 3, 4 } },
	{ 3, { 1, 2, 3, 4, 5 } },
	{ 3, { 1, 3, 5, 7, 9 } },
};

static double sum(const double *values)
{
	double total = 0;

	for (int i = 0; i < FLOWS; i++)
		total += values[i];
	return total;
}

/* Equation 5 for any history. Each list of distinct flows that fills the
 * history has the weight of its rates' product times the rates left over.
 * This sums the lists that have @length entries still to choose.
 */
static double back_weight(const double *rates, unsigned int chosen, u32 length)
{
	double weight = 0;

	for (int i = 0; i < FLOWS; i++)
		if (!(chosen & 1 << i))
			weight += rates[i] *
				  (length ? back_weight(rates, chosen | 1 << i, length - 1) : 1);
	return weight;
}

/* Front: the flow's throughput at a service rate of 1. Back: its share. */
static double formula(const struct row *row, int flow)
{
	double rate = row->rates[flow];

	if (!row->history)
		return rate / (1 + 2 * rate);
	return rate * back_weight(row->rates, 1 << flow, row->history - 1) /
	       back_weight(row->rates, 0, row->history);
}

static void configure(struct rig *rig, const struct row *row)
{
	if (row->history)
		rig_configure(rig, RIG_MODE(BACK), RIG(HISTORY, row->history), RIG(MIN_TH, 0),
			      RIG(PROBABILITY, 0), RIG(LIMIT, 100000), RIG_END);
	else
		rig_configure(rig, RIG_MODE(FRONT), RIG(MIN_TH, 0), RIG(PROBABILITY, 0),
			      RIG(LIMIT, 100000), RIG_END);
}

/* Arrivals and chances of service are all Poisson, so each event is one of
 * them with a probability in proportion to its rate. Back CHOKe's formula
 * asks for a server that keeps up.
 */
static void simulate(const struct row *row, double *throughput)
{
	double arrivals = sum(row->rates), service = row->history ? 2 * arrivals : 1;
	double sent[FLOWS] = {}, chances = 0;
	struct rig rig = {};

	configure(&rig, row);
	for (int event = 0; event < EVENTS; event++) {
		double pick = drand48() * (arrivals + service);
		int flow = 0;

		while (flow < FLOWS && pick >= row->rates[flow])
			pick -= row->rates[flow++];
		if (flow < FLOWS) {
			rig_offer(&rig, flow, 0);
			continue;
		}
		chances++;
		if (rig_len(&rig))
			sent[rig_send(&rig).flow]++;
	}
	rig_destroy(&rig);

	for (int i = 0; i < FLOWS; i++)
		throughput[i] = sent[i] / (row->history ? sum(sent) : chances);
}

static void name_row(char *name, const struct row *row)
{
	name += row->history ? sprintf(name, "back%u", row->history) : sprintf(name, "front");
	for (int i = 0; i < FLOWS && row->rates[i]; i++)
		name += sprintf(name, " %g", row->rates[i]);
}

int main(int argc, char **argv)
{
	bool csv = argc > 1 && !strcmp(argv[1], "--csv");

	if (!csv)
		ktap_start();
	srand48(1);

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		const struct row *row = &rows[i];
		double throughput[FLOWS];
		char name[64];
		bool ok = true;

		name_row(name, row);
		simulate(row, throughput);
		for (int flow = 0; flow < FLOWS && row->rates[flow]; flow++) {
			ok &= fabs(throughput[flow] - formula(row, flow)) <= TOLERANCE;
			if (csv)
				printf("poisson,%s,%d,simulated,%f\npoisson,%s,%d,formula,%f\n",
				       name, flow + 1, throughput[flow], name, flow + 1,
				       formula(row, flow));
			else
				printf("# flow %d: %.4f, formula %.4f\n", flow + 1,
				       throughput[flow], formula(row, flow));
		}
		if (!csv)
			ktap_result(ok, name);
	}
	return csv ? 0 : ktap_finish();
}
