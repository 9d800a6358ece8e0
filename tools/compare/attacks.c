// SPDX-License-Identifier: GPL-2.0
/* Seeded random floods of many flows against four TCP flows and a call: simulate
 * them, or write them out for choke-experiment.
 */

#include <auto/sim.h>

#include "sweep.h"

#define MAX_VECTORS	4
#define START		3	/* of the flood, in seconds */

/* Packets offered in one scenario. The VM is some 1,000 times slower. */
#define SIMULATED_PACKETS	6e6
#define REAL_PACKETS		1.5e5

enum { BULK, CALL, FLOOD };

static const struct shape {
	const char *name;
	const char *options;	/* for choke-experiment */
	struct sim_headers headers;
	bool varies_size, ect;
} shapes[] = {
	{ "udp", "", { IPPROTO_UDP, .dport = 9 } },
	{ "reflected", "sport 123", { IPPROTO_UDP, .sport = 123 } },
	{ "sizes", "vary size", { IPPROTO_UDP }, .varies_size = true },
	{ "ect", "ecn", { IPPROTO_UDP, .dport = 9 }, .ect = true },
	{ "prefix", "dsts 254", { IPPROTO_UDP, .targets = 254 } },
	{ "icmp", "type icmp", { IPPROTO_ICMP } },
	{ "fragments", "type fragments", { IPPROTO_UDP, .fragment = true } },
	{ "syn", "type syn", { IPPROTO_TCP, SIM_SYN, .dport = 9 } },
	{ "ack", "type ack", { IPPROTO_TCP, SIM_ACK, .dport = 9 } },
};

struct attack {
	struct sim_scenario scenario;
	const struct shape *shapes[MAX_VECTORS];
	u32 vectors, flows;
	double load, packets;
};

static void add_vector(struct attack *attack, u32 index)
{
	const struct shape *shape = &shapes[choke_random_below(&dice, ARRAY_SIZE(shapes))];
	struct sim_scenario *scenario = &attack->scenario;
	u32 least = (scenario->ipv6 ? 84 : 64) + ETHERNET_HEADER;
	struct sim_group *group = &scenario->groups[FLOOD + index];

	attack->shapes[index] = shape;
	*group = (struct sim_group) {
		.kind = SIM_POISSON,
		.flows = 1,
		.keys = max(attack->flows / attack->vectors, 1U),
		.rate = round(scenario->rate * attack->load / attack->vectors),
		.len = log_uniform(least, 1515),
		.min_len = shape->varies_size ? least : 0,
		.headers = shape->headers,
		.ect = shape->ect,
		.start = START,
	};
	attack->packets += group->rate * (scenario->duration - START) /
			  (4 * (group->len + (group->min_len ?: group->len)));
}

static void draw_attack(struct attack *attack)
{
	struct sim_scenario *scenario = &attack->scenario;
	u32 i;

	*attack = (struct attack) {};
	attack->vectors = 1 + choke_random_below(&dice, MAX_VECTORS);
	attack->flows = log_uniform(2, 100001);
	attack->load = log_uniform(1.5, 20);
	scenario->seed = choke_random(&dice);
	scenario->ipv6 = chance() < 0.5;
	scenario->rate = round(log_uniform(1e3, 1e6)) * KBIT;
	scenario->rtt = 30 * MS;
	scenario->warmup = START;
	scenario->duration = START + 10;
	scenario->groups[BULK] = (struct sim_group)TCP(4, .headers = { IPPROTO_TCP, SIM_ACK });
	scenario->groups[CALL] = (struct sim_group)UDP(1, 64 * KBIT, .len = 214,
						       .headers = { IPPROTO_UDP });

	attack->packets = scenario->rate * scenario->duration / (8 * 1514);
	for (i = 0; i < attack->vectors; i++)
		add_vector(attack, i);
}

/* The name carries the parameters through choke-experiment to the report. */
static void print_name(const struct attack *attack)
{
	u32 i;

	printf("ip%d_%.0f_%u_%.1f_", attack->scenario.ipv6 ? 6 : 4, attack->scenario.rate / KBIT,
	       attack->scenario.groups[FLOOD].keys * attack->vectors, attack->load);
	for (i = 0; i < attack->vectors; i++)
		printf("%s%.4s", i ? "-" : "", attack->shapes[i]->name);
}

static void write_attack(const struct attack *attack)
{
	const struct sim_scenario *scenario = &attack->scenario;
	u32 i;

	printf("\nscenario ");
	print_name(attack);
	printf("\nlink %.0fbit; ip %d; duration %.0fs; seed %u\n", scenario->rate,
	       scenario->ipv6 ? 6 : 4, scenario->duration, (u32)scenario->seed % 1000000);
	for (i = 0; i < attack->vectors; i++) {
		const struct sim_group *group = &scenario->groups[FLOOD + i];

		printf("flood vector%u rate %.0fbit hosts %u size %u start %ds %s\n", i,
		       group->rate, group->keys, group->len - ETHERNET_HEADER, START,
		       attack->shapes[i]->options);
	}
}

/* One object with the names and units of choke-experiment's JSON. */
static void simulate(const struct attack *attack)
{
	struct sim_result result = sim_run(&attack->scenario);
	double floods = 0;
	u32 i;

	for (i = 0; i < attack->vectors; i++)
		floods += result.groups[FLOOD + i].share;

	printf("{\"scenario\":\"");
	print_name(attack);
	printf("\",\"qdisc\":\"auto\",\"metrics\":{\"bulk\":{\"share\":{\"mean\":%g}},",
	       100 * result.groups[BULK].share);
	printf("\"floods\":{\"share\":{\"mean\":%g}},\"call\":{\"loss\":{\"mean\":%g}}",
	       100 * floods, 100 * result.groups[CALL].loss);
	if (result.first_signature)
		printf(",\"link\":{\"first_signature\":{\"mean\":%g}}", result.first_signature);
	puts("}}");
}

static void next_attack(bool simulated)
{
	struct attack attack;

	do {
		draw_attack(&attack);
	} while (attack.packets > (simulated ? SIMULATED_PACKETS : REAL_PACKETS));

	if (simulated)
		simulate(&attack);
	else
		write_attack(&attack);
}

const struct sweep attacks_sweep = {
	.name = "attacks",
	.heading = "rtt 30ms; warmup 3s; dst server; qdisc auto: choke_family mode auto\n"
		   "tcp bulk flows 4; udp call rate 64kbit size 200",
	.next = next_attack,
};
