// SPDX-License-Identifier: GPL-2.0
/* Seeded random mixes of honest traffic, written out for choke-experiment. All of it
 * goes to one host, and the senders that do not adapt ask for up to 1.1 times the link.
 */

#include <auto/sim.h>

#include "sweep.h"

#define MAX_INELASTIC	1.1
#define MAX_FLOWS	1000	/* of one kind */
#define MAX_PACKETS	1.5e5	/* offered in one scenario */
#define LAST_START	3	/* s */

static const struct kind {
	const char *name;
	const char *options;	/* for choke-experiment */
	double least, most;	/* bit/s of one flow, or for TCP the number of flows */
	u32 least_size, most_size;
	enum { INELASTIC, ADAPTIVE, ELASTIC } type;
} kinds[] = {
	{ "calls", "sport 3478", 32 * KBIT, 200 * KBIT, 120, 240, INELASTIC },
	{ "games", "spacing poisson", 50 * KBIT, 500 * KBIT, 100, 500, INELASTIC },
	{ "streams", "", 200 * KBIT, 20 * MBIT, 1200, 1400, INELASTIC },
	{ "dns", "sport 53 vary dport,size spacing poisson", 0, 0, 200, 600, INELASTIC },
	{ "video", "adapt 1s", 200 * KBIT, 4 * MBIT, 1000, 1300, ADAPTIVE },
	{ "tunnel", "tunnel vxlan", 1, 40, 1500, 1500, ELASTIC },
	{ "cubic", "cc cubic", 1, 100, 1500, 1500, ELASTIC },
	{ "reno", "cc reno", 1, 100, 1500, 1500, ELASTIC },
	{ "bbr", "cc bbr", 1, 100, 1500, 1500, ELASTIC },
};

struct mix {
	double rate, rtt, warmup, duration, packets;
	struct part {
		u32 flows, size;
		double load, start;
	} parts[ARRAY_SIZE(kinds)];
};

/* Videos begin at their highest rate, which is at most the link's between them. */
static void draw_loads(struct mix *mix)
{
	double inelastic = chance() < 0.5 ? MAX_INELASTIC : MAX_INELASTIC * chance(), sum = 0;
	u32 i;

	for (i = 0; i < ARRAY_SIZE(kinds); i++) {
		mix->parts[i].load = chance() < 0.4 ? 0.1 + 0.9 * chance() : 0;
		if (!kinds[i].most)
			mix->parts[i].load /= 8;
		if (kinds[i].type == INELASTIC)
			sum += mix->parts[i].load;
	}
	for (i = 0; i < ARRAY_SIZE(kinds); i++)
		if (kinds[i].type == INELASTIC && sum)
			mix->parts[i].load *= inelastic / fmax(sum, 0.5);
}

static bool draw_mix(struct mix *mix)
{
	bool together = chance() < 0.5;
	u32 count = 0, i;

	*mix = (struct mix) {};
	mix->rate = round(log_uniform(1e3, 1e5)) * KBIT;
	mix->rtt = round(log_uniform(10, 100)) * MS;
	/* Slow links need longer for as many packets. */
	mix->warmup = LAST_START + ceil(fmax(2, 5 * MBIT / mix->rate));
	mix->duration = mix->warmup + ceil(fmax(10, 40 * MBIT / mix->rate));
	draw_loads(mix);

	for (i = 0; i < ARRAY_SIZE(kinds); i++) {
		const struct kind *kind = &kinds[i];
		struct part *part = &mix->parts[i];
		double drawn = kind->most ? log_uniform(kind->least, kind->most) : INFINITY;

		if (!part->load)
			continue;
		count++;
		part->size = log_uniform(kind->least_size, kind->most_size);
		part->start = together ? 0 : LAST_START * chance();
		part->flows = kind->type == ELASTIC ? drawn :
			      fmin(fmax(part->load * mix->rate / drawn, 1), MAX_FLOWS);
		mix->packets += part->load * mix->rate * mix->duration / 8 / part->size;
	}
	return count >= 2 && mix->packets <= MAX_PACKETS;
}

/* A group's name tells the report its flows and what they ask for, in thousandths of
 * the link. Each DNS answer is a flow, and TCP asks for all.
 */
static void write_part(const struct mix *mix, const struct kind *kind, const struct part *part)
{
	if (kind->type == ELASTIC)
		printf("tcp %s_%u_1000 flows %u", kind->name, part->flows, part->flows);
	else
		printf("udp %s_%u_%.0f flows %u hosts %u rate %.0fbit size %u", kind->name,
		       kind->most ? part->flows : 1000000, 1000 * part->load, part->flows,
		       part->flows, fmax(part->load * mix->rate / part->flows, 100), part->size);
	printf(" %s start %.0fms\n", kind->options, part->start / MS);
}

static void next_mix(bool simulated)
{
	static u32 number;
	struct mix mix;
	u32 i;

	while (!draw_mix(&mix))
		;

	printf("\nscenario mix%u_%.0f_%.0f\n", ++number, mix.rate / KBIT, mix.rtt / MS);
	printf("link %.0fbit; rtt %.0fms; warmup %.0fs; duration %.0fs; ip %d\n", mix.rate,
	       mix.rtt / MS, mix.warmup, mix.duration, chance() < 0.5 ? 4 : 6);
	for (i = 0; i < ARRAY_SIZE(kinds); i++)
		if (mix.parts[i].load)
			write_part(&mix, &kinds[i], &mix.parts[i]);
}

const struct sweep mixes_sweep = {
	.name = "mixes",
	.heading = "dst server; probe off\nqdisc auto: choke_family mode auto\n"
		   "qdisc cake: cake besteffort",
	.next = next_mix,
	.real_only = true,
};
