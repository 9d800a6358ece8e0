// SPDX-License-Identifier: GPL-2.0
/* From the kernel's dump of a choke_family qdisc to text or JSON.
 *
 * The module may be newer than this tc, so an attribute of an unknown type or
 * size is passed over and the rest is printed.
 */
#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <string.h>
#include <time.h>

#include "choke_family.h"

/* The attribute after @attr in @nest, or the first after NULL. */
static const struct rtattr *next_in(const struct rtattr *nest,
				    const struct rtattr *attr)
{
	const char *start = (const char *)nest;
	int offset = RTA_LENGTH(0);

	if (attr)
		offset = (const char *)attr - start + RTA_ALIGN(attr->rta_len);
	if (offset >= nest->rta_len)
		return NULL;
	attr = (const void *)(start + offset);
	return RTA_OK(attr, nest->rta_len - offset) ? attr : NULL;
}

static const struct rtattr *find(const struct rtattr *nest, unsigned int type)
{
	const struct rtattr *attr;

	for (attr = next_in(nest, NULL); attr; attr = next_in(nest, attr))
		if ((attr->rta_type & NLA_TYPE_MASK) == type)
			return attr;
	return NULL;
}

static const struct rtattr *find_sized(const struct rtattr *nest,
				       unsigned int type, size_t size)
{
	const struct rtattr *attr = find(nest, type);

	return attr && RTA_PAYLOAD(attr) == size ? attr : NULL;
}

static bool find_number(const struct rtattr *nest, unsigned int type,
			__u64 *value)
{
	const struct rtattr *attr = find(nest, type);

	if (attr && RTA_PAYLOAD(attr) == sizeof(__u32))
		*value = *(__u32 *)RTA_DATA(attr);
	else if (attr && RTA_PAYLOAD(attr) == sizeof(__u64))
		memcpy(value, RTA_DATA(attr), sizeof(*value));
	else
		return false;
	return true;
}

static void print_text(const char *text)
{
	print_string(PRINT_FP, NULL, "%s", text);
}

static void print_choice(const struct choke_family_option *option, __u64 value)
{
	const char *const *choice = option->choices;
	char number[24];
	__u64 i;

	for (i = 0; i < value && *choice; i++)
		choice++;
	snprintf(number, sizeof(number), "%llu", (unsigned long long)value);
	if (option->syntax == CHOKE_FAMILY_CHOICE || !*choice)
		print_string(PRINT_FP, NULL, "%s ", option->name);
	print_string(PRINT_ANY, option->name, "%s", *choice ?: number);
}

static bool print_weights(const struct rtattr *attr)
{
	size_t size = attr ? RTA_PAYLOAD(attr) : 0;
	const __u32 *weights;
	size_t i;

	if (!size || size % sizeof(*weights))
		return false;

	weights = RTA_DATA(attr);
	open_json_array(PRINT_ANY, "weights");
	for (i = 0; i < size / sizeof(*weights); i++)
		print_uint(PRINT_ANY, NULL, " %u", weights[i]);
	close_json_array(PRINT_JSON, NULL);
	return true;
}

static bool print_dscp_map(const struct rtattr *attr)
{
	const char *separator = " ";
	unsigned int code;
	const __u8 *map;

	if (!attr)
		return false;

	map = RTA_DATA(attr);
	open_json_array(PRINT_ANY, "dscp");
	for (code = 0; code < TC_CHOKE_FAMILY_DSCP_CODES; code++) {
		const char *name = choke_family_dscp_name(code);

		if (!map[code])
			continue;
		print_text(separator);
		separator = ",";
		open_json_object(NULL);
		print_text(name ?: "");
		print_uint(name ? PRINT_JSON : PRINT_ANY, "code", "%u", code);
		print_uint(PRINT_ANY, "class", ":%u", map[code]);
		close_json_object();
	}
	if (*separator == ' ')
		print_text(" none");
	close_json_array(PRINT_JSON, NULL);
	return true;
}

static bool print_prefixes(const char *name, const struct rtattr *attr)
{
	size_t size = attr ? RTA_PAYLOAD(attr) : 1, i;
	const struct tc_choke_family_prefix *prefixes;
	char text[CHOKE_FAMILY_PREFIX_SIZE];

	if (size % sizeof(*prefixes))
		return false;

	prefixes = RTA_DATA(attr);
	print_text(size ? "" : "no");
	open_json_array(PRINT_ANY, name);
	for (i = 0; i < size / sizeof(*prefixes); i++) {
		choke_family_format_prefix(&prefixes[i], text);
		print_string(PRINT_ANY, NULL, i ? ",%s" : " %s", text);
	}
	close_json_array(PRINT_JSON, NULL);
	return true;
}

static bool print_option(const struct choke_family_option *option,
			 const struct rtattr *nest)
{
	__u64 value;

	if (option->syntax == CHOKE_FAMILY_WEIGHTS)
		return print_weights(find(nest, option->type));
	if (option->syntax == CHOKE_FAMILY_DSCP_MAP)
		return print_dscp_map(find_sized(nest, option->type,
						 TC_CHOKE_FAMILY_DSCP_CODES));
	if (option->syntax == CHOKE_FAMILY_PREFIXES)
		return print_prefixes(option->name, find(nest, option->type));
	if (!find_number(nest, option->type, &value))
		return false;

	if (option->opposite && value == option->off) {
		if (option->syntax == CHOKE_FAMILY_FLAG)
			print_bool(PRINT_JSON, option->name, NULL, false);
		else
			print_bool(PRINT_JSON, option->opposite, NULL, true);
		print_text(option->opposite);
		return true;
	}

	switch (option->syntax) {
	case CHOKE_FAMILY_CHOICE:
	case CHOKE_FAMILY_WORD:
		print_choice(option, value);
		break;
	case CHOKE_FAMILY_FLAG:
		if (option->stronger && value > 1) {
			print_text(option->name);
			print_string(PRINT_ANY, option->name, " %s", option->stronger);
			break;
		}
		print_bool(PRINT_JSON, option->name, NULL, value);
		print_string(PRINT_FP, NULL, value ? "%s" : "no%s",
			     option->name);
		break;
	default:
		choke_family_print_number(option->quantity, option->name, value,
					  true);
	}
	return true;
}

void choke_family_print_options(const struct rtattr *nest)
{
	const struct choke_family_option *option;
	bool ecn_leads;
	__u64 ecn;

	/* The line starts as choke's does: "limit 1000p min 83p max 250p ecn". */
	ecn_leads = !is_json_context() &&
		    find_number(nest, TCA_CHOKE_FAMILY_ECN, &ecn) && ecn;

	for (option = choke_family_options; option->name; option++) {
		if (ecn_leads && option->type == TCA_CHOKE_FAMILY_MODE)
			print_text("ecn ");
		if (ecn_leads && option->type == TCA_CHOKE_FAMILY_ECN)
			continue;
		if (print_option(option, nest))
			print_text(" ");
	}
}

struct statistic {
	const char *key;
	unsigned int type;
	enum choke_family_quantity quantity;
};

static const struct statistic counters[] = {
	{ "matched", TCA_CHOKE_FAMILY_STATS_MATCHED, CHOKE_FAMILY_COUNT },
	{ "victims", TCA_CHOKE_FAMILY_STATS_VICTIMS, CHOKE_FAMILY_COUNT },
	{ "early", TCA_CHOKE_FAMILY_STATS_EARLY, CHOKE_FAMILY_COUNT },
	{ "pdrop", TCA_CHOKE_FAMILY_STATS_PDROP, CHOKE_FAMILY_COUNT },
	{ "other", TCA_CHOKE_FAMILY_STATS_OTHER, CHOKE_FAMILY_COUNT },
	{ "marked", TCA_CHOKE_FAMILY_STATS_MARKED, CHOKE_FAMILY_COUNT },
	{ "express_packets", TCA_CHOKE_FAMILY_STATS_EXPRESS_PACKETS, CHOKE_FAMILY_COUNT },
	{ "acks_filtered", TCA_CHOKE_FAMILY_STATS_ACKS_FILTERED, CHOKE_FAMILY_COUNT },
	{ "floods", TCA_CHOKE_FAMILY_STATS_FLOODS, CHOKE_FAMILY_COUNT },
	{ "weight", TCA_CHOKE_FAMILY_STATS_WEIGHT, CHOKE_FAMILY_COUNT },
	{}
};

static const struct statistic gauges[] = {
	{ "average", TCA_CHOKE_FAMILY_STATS_AVERAGE, CHOKE_FAMILY_MEAN_PACKETS },
	{ "current_draws", TCA_CHOKE_FAMILY_STATS_DRAWS, CHOKE_FAMILY_DRAWS },
	{ "delay", TCA_CHOKE_FAMILY_STATS_DELAY, CHOKE_FAMILY_TIME },
	{ "memory_used", TCA_CHOKE_FAMILY_STATS_MEMORY_USED, CHOKE_FAMILY_SIZE },
	{ "fair_rate", TCA_CHOKE_FAMILY_STATS_FAIR_RATE, CHOKE_FAMILY_RATE },
	{ "active_signatures", TCA_CHOKE_FAMILY_STATS_ACTIVE_SIGNATURES, CHOKE_FAMILY_COUNT },
	{}
};

static void print_stats_line(const struct statistic *statistic,
			     const struct rtattr *nest, bool first_line)
{
	bool started = false;
	__u64 value;

	for (; statistic->key; statistic++) {
		if (!find_number(nest, statistic->type, &value))
			continue;
		if (!started && !first_line)
			print_nl();
		print_text(started ? " " : "  ");
		started = true;
		choke_family_print_number(statistic->quantity, statistic->key,
					  value, false);
	}
}

static void print_address(const char *key, const struct rtattr *flow, unsigned int type,
			  unsigned int len_type)
{
	const struct rtattr *attr = find(flow, type), *len = find_sized(flow, len_type, 1);
	size_t size = attr ? RTA_PAYLOAD(attr) : 0;
	char text[INET6_ADDRSTRLEN + sizeof("/255")];

	if (size != sizeof(struct in_addr) && size != sizeof(struct in6_addr))
		return;
	inet_ntop(size == sizeof(struct in_addr) ? AF_INET : AF_INET6,
		  RTA_DATA(attr), text, sizeof(text));
	if (len)
		sprintf(strchr(text, 0), "/%u", *(__u8 *)RTA_DATA(len));
	print_string(PRINT_FP, NULL, " %s", key);
	print_string(PRINT_ANY, key, " %s", text);
}

static void print_mac(const char *key, const struct rtattr *flow, unsigned int type)
{
	const struct rtattr *attr = find_sized(flow, type, ETH_ALEN);
	char text[3 * ETH_ALEN];
	const __u8 *mac;

	if (!attr)
		return;
	mac = RTA_DATA(attr);
	sprintf(text, "%02x:%02x:%02x:%02x:%02x:%02x", mac[0], mac[1], mac[2], mac[3], mac[4],
		mac[5]);
	print_string(PRINT_FP, NULL, " %s", key);
	print_string(PRINT_ANY, key, " %s", text);
}

static void print_port(const char *key, const struct rtattr *flow,
		       unsigned int type)
{
	const struct rtattr *attr = find_sized(flow, type, sizeof(__be16));

	if (!attr)
		return;
	print_string(PRINT_FP, NULL, " %s", key);
	print_uint(PRINT_ANY, key, " %u", ntohs(*(__be16 *)RTA_DATA(attr)));
}

static void print_protocol(__u8 protocol)
{
	static const char *const names[UINT8_MAX + 1] = {
		[IPPROTO_ICMP] = "icmp", [IPPROTO_TCP] = "tcp",
		[IPPROTO_UDP] = "udp", [IPPROTO_GRE] = "gre",
		[IPPROTO_ESP] = "esp", [IPPROTO_ICMPV6] = "icmpv6",
		[IPPROTO_SCTP] = "sctp",
	};
	const char *name = names[protocol];

	if (name)
		print_string(PRINT_FP, NULL, " protocol %s", name);
	print_uint(name ? PRINT_JSON : PRINT_ANY, "protocol", " protocol %u",
		   protocol);
}

static void print_ethertype(__u16 type)
{
	bool obvious = type == ETH_P_IP || type == ETH_P_IPV6;

	print_uint(obvious ? PRINT_JSON : PRINT_ANY, "ethertype",
		   " ethertype 0x%04x", type);
}

static void print_tcp_flags(__u8 flags)
{
	static const char *const names[] = { "fin", "syn", "rst", "psh", "ack" };
	const char *separator = " ";
	unsigned int bit;

	print_uint(PRINT_JSON, "tcp_flags", NULL, flags);
	print_text(" tcp_flags");
	for (bit = 0; bit < sizeof(names) / sizeof(*names); bit++) {
		if (!(flags >> bit & 1))
			continue;
		print_text(separator);
		print_text(names[bit]);
		separator = ",";
	}
	if (*separator == ' ')
		print_text(" none");
}

static void print_figure(const char *key, const struct rtattr *flow, unsigned int type,
			 enum choke_family_quantity quantity)
{
	__u64 value;

	if (!find_number(flow, type, &value))
		return;
	print_text(" ");
	choke_family_print_number(quantity, key, value, false);
}

/* JSON gets microseconds since 1970, and text the time in UTC. */
static void print_start(const struct rtattr *flood)
{
	char text[64];
	time_t seconds;
	struct tm utc;
	__u64 start;

	if (!find_number(flood, TCA_CHOKE_FAMILY_OFFENDER_START, &start))
		return;
	seconds = start / 1000000;
	if (is_json_context())
		choke_family_print_number(CHOKE_FAMILY_TIME, "start", start, true);
	else if (gmtime_r(&seconds, &utc) && strftime(text, sizeof(text), "%FT%TZ", &utc))
		print_string(PRINT_FP, NULL, " start %s", text);
}

/* @key is NULL in an array. */
static void print_flow(const char *key, const char *kind, const struct rtattr *flow)
{
	const struct rtattr *attr;

	print_nl();
	print_string(PRINT_FP, NULL, "  %s", kind);
	open_json_object(key);

	print_figure("number", flow, TCA_CHOKE_FAMILY_OFFENDER_NUMBER, CHOKE_FAMILY_COUNT);
	if (find(flow, TCA_CHOKE_FAMILY_OFFENDER_ONGOING))
		print_bool(PRINT_ANY, "ongoing", " ongoing", true);
	print_start(flow);
	print_figure("duration", flow, TCA_CHOKE_FAMILY_OFFENDER_DURATION, CHOKE_FAMILY_TIME);

	attr = find_sized(flow, TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE,
			  sizeof(__be16));
	if (attr)
		print_ethertype(ntohs(*(__be16 *)RTA_DATA(attr)));
	print_mac("src_mac", flow, TCA_CHOKE_FAMILY_OFFENDER_SRC_MAC);
	print_mac("dst_mac", flow, TCA_CHOKE_FAMILY_OFFENDER_DST_MAC);
	print_address("src", flow, TCA_CHOKE_FAMILY_OFFENDER_SRC,
		      TCA_CHOKE_FAMILY_OFFENDER_SRC_LEN);
	print_address("dst", flow, TCA_CHOKE_FAMILY_OFFENDER_DST,
		      TCA_CHOKE_FAMILY_OFFENDER_DST_LEN);
	attr = find_sized(flow, TCA_CHOKE_FAMILY_OFFENDER_PROTOCOL, sizeof(__u8));
	if (attr)
		print_protocol(*(__u8 *)RTA_DATA(attr));
	print_port("sport", flow, TCA_CHOKE_FAMILY_OFFENDER_SPORT);
	print_port("dport", flow, TCA_CHOKE_FAMILY_OFFENDER_DPORT);
	print_figure("length", flow, TCA_CHOKE_FAMILY_OFFENDER_LENGTH, CHOKE_FAMILY_COUNT);
	attr = find_sized(flow, TCA_CHOKE_FAMILY_OFFENDER_TCP_FLAGS, sizeof(__u8));
	if (attr)
		print_tcp_flags(*(__u8 *)RTA_DATA(attr));
	if (find(flow, TCA_CHOKE_FAMILY_OFFENDER_FRAGMENT))
		print_bool(PRINT_ANY, "fragment", " fragment", true);
	print_figure("rate", flow, TCA_CHOKE_FAMILY_OFFENDER_RATE, CHOKE_FAMILY_RATE);
	print_figure("peak_rate", flow, TCA_CHOKE_FAMILY_OFFENDER_PEAK_RATE, CHOKE_FAMILY_RATE);
	print_figure("age", flow, TCA_CHOKE_FAMILY_OFFENDER_AGE, CHOKE_FAMILY_TIME);
	print_figure("drops", flow, TCA_CHOKE_FAMILY_OFFENDER_DROPS, CHOKE_FAMILY_COUNT);
	close_json_object();
}

static void print_flows(const char *key, const char *kind, const struct rtattr *list)
{
	const struct rtattr *flow;

	if (!list)
		return;
	open_json_array(PRINT_JSON, key);
	for (flow = next_in(list, NULL); flow; flow = next_in(list, flow))
		if (flow->rta_type & NLA_TYPE_MASK)	/* ranks start at 1 */
			print_flow(NULL, kind, flow);
	close_json_array(PRINT_JSON, NULL);
}

/* Serves the qdisc and its classes. */
void choke_family_print_stats(const struct rtattr *nest)
{
	const struct rtattr *last_flood = find(nest, TCA_CHOKE_FAMILY_STATS_LAST_FLOOD);

	print_stats_line(counters, nest, true);
	print_stats_line(gauges, nest, false);
	print_flows("offenders", "offender", find(nest, TCA_CHOKE_FAMILY_STATS_OFFENDERS));
	print_flows("signatures", "signature", find(nest, TCA_CHOKE_FAMILY_STATS_SIGNATURES));
	if (last_flood)
		print_flow("last_flood", "last_flood", last_flood);
	print_flows("past_floods", "past_flood", find(nest, TCA_CHOKE_FAMILY_STATS_PAST_FLOODS));
}
