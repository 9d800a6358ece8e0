// SPDX-License-Identifier: GPL-2.0
/* Seeded random scenarios for mode auto: simulate them, or write them out for
 * choke-experiment. Each has TCP flows, one light flow, and usually floods.
 */

#include <auto/sim.h>

#include "sweep.h"

/* The light flow's part of a fair share. */
#define LIGHT_PART	0.4
#define LONGEST_FRAME	(9000U + ETHERNET_HEADER)

/* Packets offered in one scenario. The VM is some 1,000 times slower. */
#define SIMULATED_PACKETS	2e6
#define REAL_PACKETS		1e5
#define REAL_SECONDS		90

enum { TCP, LIGHT, FLOOD };

static double packet_rate(const struct sim_scenario *scenario, const struct sim_group *group)
{
	return (group->rate ? group->rate * group->flows : scenario->rate) / 8 / group->len;
}

static double fair_share(const struct sim_scenario *scenario)
{
	return 1 / (scenario->groups[TCP].flows + scenario->groups[FLOOD].flows + LIGHT_PART);
}

static struct sim_scenario draw_scenario(void)
{
	static const u32 tcp_sizes[] = { 576, 1500, 1500, 1500, 9000 };
	struct sim_scenario scenario = { .seed = choke_random(&dice) };
	struct sim_group *groups = scenario.groups;
	int i;

	scenario.rate = round(log_uniform(256, 1e6)) * KBIT;
	scenario.rtt = round(log_uniform(1, 200)) * MS;

	groups[TCP].kind = chance() < 0.25 ? SIM_RENO : SIM_CUBIC;
	groups[TCP].flows = log_uniform(1, 1001);
	groups[TCP].len = tcp_sizes[choke_random_below(&dice, ARRAY_SIZE(tcp_sizes))];
	groups[TCP].ect = chance() < 0.2;

	groups[FLOOD].kind = SIM_PACED;
	groups[FLOOD].flows = chance() < 0.3 ? 0 : log_uniform(1, 11);
	groups[FLOOD].len = log_uniform(64, 9001);
	groups[FLOOD].rate = scenario.rate * log_uniform(1.2, 4) / (groups[FLOOD].flows ?: 1);

	groups[LIGHT].kind = SIM_PACED;
	groups[LIGHT].flows = 1;
	groups[LIGHT].len = log_uniform(64, 1501);
	groups[LIGHT].rate = LIGHT_PART * fair_share(&scenario) * scenario.rate;

	for (i = TCP; i <= FLOOD; i++)
		groups[i].len += ETHERNET_HEADER;
	return scenario;
}

/* Long enough for the path, the controller and every flow's turn. */
static void set_duration(struct sim_scenario *scenario)
{
	double packets = fmax(2000, 30 / fair_share(scenario));
	int i;

	for (i = TCP; i <= FLOOD; i++)
		if (scenario->groups[i].flows)
			scenario->mtu = max(scenario->mtu, scenario->groups[i].len);
	scenario->duration = ceil(fmax(fmax(6, 150 * scenario->rtt),
				       packets * 8 * scenario->mtu / scenario->rate));
	scenario->warmup = scenario->duration / 3;
}

/* Lengthen the most numerous packets until the run is short enough. */
static bool fit(struct sim_scenario *scenario, double most_packets)
{
	struct sim_group *groups = scenario->groups, *group, *busiest;
	double rate;

	for (;;) {
		set_duration(scenario);
		rate = 0;
		busiest = groups;
		for (group = groups; group <= &groups[FLOOD]; group++) {
			rate += packet_rate(scenario, group);
			if (packet_rate(scenario, group) > packet_rate(scenario, busiest))
				busiest = group;
		}
		if (rate * scenario->duration <= most_packets)
			return true;
		if (busiest->len == LONGEST_FRAME)
			return false;
		busiest->len = min(2 * busiest->len, LONGEST_FRAME);
	}
}

static struct sim_scenario next_scenario(double most_packets, double longest)
{
	struct sim_scenario scenario;

	do {
		scenario = draw_scenario();
	} while (!fit(&scenario, most_packets) || scenario.duration > longest);
	return scenario;
}

/* The name carries the parameters through choke-experiment to the report. */
static void print_name(const struct sim_scenario *scenario)
{
	const struct sim_group *tcp = &scenario->groups[TCP], *flood = &scenario->groups[FLOOD];

	printf("%s%s_%.0f_%.0f_%d_%u_%d_%u", tcp->kind == SIM_RENO ? "reno" : "cubic",
	       tcp->ect ? "-ecn" : "", scenario->rate / KBIT, scenario->rtt / MS,
	       tcp->flows, tcp->len - ETHERNET_HEADER,
	       flood->flows, flood->len - ETHERNET_HEADER);
}

static void write_scenario(const struct sim_scenario *scenario)
{
	const struct sim_group *groups = scenario->groups;

	printf("\nscenario ");
	print_name(scenario);
	printf("\nlink %.0fbit; rtt %.0fms; duration %.0fs; warmup %.0fms; probe off\n",
	       scenario->rate, scenario->rtt / MS, scenario->duration, scenario->warmup / MS);
	printf("tcp bulk flows %d size %u cc %s%s\n", groups[TCP].flows,
	       groups[TCP].len - ETHERNET_HEADER,
	       groups[TCP].kind == SIM_RENO ? "reno" : "cubic", groups[TCP].ect ? " ecn" : "");
	printf("udp light rate %.0fbit size %u\n", groups[LIGHT].rate,
	       groups[LIGHT].len - ETHERNET_HEADER);
	if (groups[FLOOD].flows)
		printf("udp flood flows %d rate %.0fbit size %u\n", groups[FLOOD].flows,
		       groups[FLOOD].rate, groups[FLOOD].len - ETHERNET_HEADER);
}

/* One object with the names and units of choke-experiment's JSON. */
static void simulate(const struct sim_scenario *scenario)
{
	struct sim_result result = sim_run(scenario);

	printf("{\"scenario\":\"");
	print_name(scenario);
	printf("\",\"qdisc\":\"auto\",\"metrics\":{\"link\":{\"utilisation\":{\"mean\":%g}},",
	       100 * result.utilisation);
	printf("\"bulk\":{\"jain\":{\"mean\":%g}},\"flood\":{\"share\":{\"mean\":%g}},",
	       result.groups[TCP].jain, 100 * result.groups[FLOOD].share);
	printf("\"light\":{\"loss\":{\"mean\":%g},\"delay_p50\":{\"mean\":%g},",
	       100 * result.groups[LIGHT].loss, result.median / MS);
	printf("\"delay_p99\":{\"mean\":%g}}}}\n", result.p99 / MS);
}

static void next(bool simulated)
{
	struct sim_scenario scenario = simulated ? next_scenario(SIMULATED_PACKETS, INFINITY) :
						   next_scenario(REAL_PACKETS, REAL_SECONDS);

	if (simulated)
		simulate(&scenario);
	else
		write_scenario(&scenario);
}

const struct sweep fairness_sweep = {
	.name = "fairness",
	.heading = "qdisc auto: choke_family mode auto noexpress\nqdisc fq_codel",
	.next = next,
};
