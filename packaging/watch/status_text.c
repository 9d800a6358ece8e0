// SPDX-License-Identifier: GPL-2.0
/* The status for people. */

#include "pcap.h"
#include "status.h"
#include "text.h"

static void print_rate(double bytes_per_second)
{
	static const char *const prefixes[] = { "", "k", "M", "G", "T" };
	double bits = bytes_per_second * 8;
	size_t unit;

	for (unit = 0; bits >= 999.5 && unit + 1 < ARRAY_SIZE(prefixes); unit++)
		bits /= 1000;
	printf("%.3g %sbit/s", bits, prefixes[unit]);
}

static void print_load(const struct status *status)
{
	const struct place *place = &status->place;
	char parent[HANDLE_SIZE];

	printf("%s %s", shell_word(place->device), place_direction(place));
	if (place->parent != TC_H_ROOT)
		printf(" (class %s)", format_handle(place->parent, parent));
	fputs(place->trial ? " (trial): " : ": ", stdout);
	fputs(status->rate ? "rate " : "no rate, ", stdout);
	if (status->rate) {
		print_rate(status->rate);
		fputs(", of which ", stdout);
	}
	print_rate(status->used_rate);
	if (status->rate)
		printf(" (%.0f%%)", 100 * status->used_rate / status->rate);
	printf(" in use; delay %.1f ms", status->delay_us / 1000.0);
	if (status->group.count > 1)
		printf("; shared by %zu queues", status->group.count);
	putchar('\n');
}

static void print_drops(const struct status *status)
{
	enum counter i;

	printf("  drops%s: %.0f a second; in all ", status->place.trial ? " from the copy" : "",
	       status->drops_per_second);
	for (i = 0; i < COUNTERS; i++)
		printf(i == MARKED ? "and %llu %s\n" : "%llu %s, ",
		       (unsigned long long)status->counters[i], counter_names[i]);
}

/* Frees @filter. To an ifb that we cannot trace to its device, all packets go out. */
static void print_capture(const struct place *place, char *filter)
{
	bool in = place->incoming && place->ifindex != place->qdisc_ifindex;

	printf("    tcpdump -ni %s -Q %s '%s'\n", shell_word(place->device), in ? "in" : "out",
	       filter);
	free(filter);
}

static void print_outcome(const struct status *status, const struct flood *flood)
{
	if (status->place.trial)
		printf("would have been held, with %llu packets dropped\n",
		       (unsigned long long)flood->drops);
	else if (status->observe && (flood->ongoing || !flood->drops))
		puts("would have been held, but for 'observe'");
	else
		printf("%llu packets dropped\n", (unsigned long long)flood->drops);
}

static void print_offenders_hint(const struct status *status)
{
	const struct group *group = &status->group;
	const char *device = shell_word(status->place.qdisc_device);
	char handle[HANDLE_SIZE];
	size_t i;

	puts("    To see its addresses, as any local user then can, run this and ask again:");
	if (group->count == 1) {
		printf("    tc qdisc change dev %s %s %s choke_family offenders\n", device,
		       group->qdiscs->id.handle ? "handle" : "parent",
		       format_handle(group->qdiscs->id.handle ?: group->qdiscs->id.parent, handle));
		return;
	}
	fputs("    for class in", stdout);
	for (i = 0; i < group->count; i++)
		printf(" %s", format_handle(group->qdiscs[i].id.parent, handle));
	printf("; do tc qdisc change dev %s parent $class choke_family offenders; done\n", device);
}

static void print_flood(const struct status *status)
{
	const struct flood *flood = status->flood;
	size_t i;

	fputs(flood->signature_count ? "  flood: " : "  flood: yes, ", stdout);
	print_rate(flood->rate);
	printf(" offered by many flows, for %.0f s; ", (double)flood->duration_us / USEC_PER_SEC);
	print_outcome(status, flood);

	for (i = 0; i < flood->signature_count; i++) {
		const struct signature *signature = &flood->signatures[i];

		if (flood->signature_count > 1) {
			fputs("    ", stdout);
			print_rate(signature->rate);
			puts(" of it:");
		}
		print_capture(&status->place,
			      pcap_filter(&signature->fields, NULL, status->place.framing));
	}
}

static void print_heavy_flow(const struct status *status, const struct heavy_flow *flow)
{
	char *filter = heavy_flow_filter(flow, &status->place), address[ADDRESS_SIZE];
	enum end end;

	printf("  flood: one flow, which %s %.0f packets a second",
	       status->place.trial ? "would have been held, and lose" : "loses",
	       flow->drops_per_second);
	for (end = SRC; end < ENDS; end++)
		if (heavy_flow_is_translated(flow, end))
			printf("; %s %s, behind NAT", end == SRC ? "from" : "to",
			       fields_address(&flow->fields, end, address));
	putchar('\n');

	if (heavy_flow_is_hidden(flow)) {
		printf("    tcpdump -ni any '%s'\n", filter);
		free(filter);
	} else {
		print_capture(&status->place, filter);
	}
}

static void print_present(const struct status *status)
{
	size_t i;

	if (status->flood) {
		print_flood(status);
	} else if (status->heavy_count) {
		for (i = 0; i < status->heavy_count; i++)
			print_heavy_flow(status, &status->heavy_flows[i]);
	} else if (status->losing) {
		puts(status->offenders ? "  flood: likely, but no flow or signature stands out" :
					 "  flood: likely");
	}
	if (!status->offenders && (status->flood || status->losing))
		print_offenders_hint(status);
	if (status->place.incoming && status->losing && !status->place.trial)
		printf("  what is dropped here has used the line already; %s\n",
		       "only your provider can stop it.");
}

static void print_past(const struct status *status)
{
	char time[TIME_SIZE];
	size_t i;

	if (status->past_count)
		printf("  floods so far: %llu\n", (unsigned long long)status->flood_count);
	for (i = status->past_count; i--; ) {
		const struct flood *flood = &status->floods[i];

		printf("    %.19sZ, for %.0f s: up to ", format_time(flood->start_us, time),
		       (double)flood->duration_us / USEC_PER_SEC);
		print_rate(flood->peak_rate);
		fputs("; ", stdout);
		print_outcome(status, flood);
		if (flood->signature_count) {
			char *filter = pcap_flood_filter(flood, status->place.framing);

			printf("      %s\n", filter);
			free(filter);
		}
	}
}

static void print_status(const struct status *status)
{
	print_load(status);
	print_drops(status);
	print_present(status);
	print_past(status);
	if (status->queueing || status->place.trial || status->place.parent != TC_H_ROOT)
		return;
	printf("  no queue here now. If ping is slow even so, the bottleneck is elsewhere: %s.\n",
	       !status->rate ? "give a rate just under the line's" :
	       status->place.incoming ? "lower ingress_rate" : "lower rate");
}

/* The list has each device's qdiscs together. @name_gaps asks for a line on each direction
 * that has none.
 */
void print_status_text(const struct status *list, size_t count, bool name_gaps)
{
	bool has_out = false, has_in = false;
	size_t i;

	for (i = 0; i < count; i++) {
		const struct place *place = &list[i].place;

		print_status(&list[i]);
		has_in |= place->incoming;
		/* Someone else's ifb has no other direction. */
		has_out |= !place->incoming || place->ifindex == place->qdisc_ifindex;
		if (i + 1 < count && list[i + 1].place.ifindex == place->ifindex)
			continue;

		if (name_gaps && !has_out)
			printf("%s out: not protected\n", shell_word(place->device));
		if (name_gaps && !has_in)
			printf("%s in: not shaped; give an ingress_rate for that\n",
			       shell_word(place->device));
		has_out = false;
		has_in = false;
	}
}
