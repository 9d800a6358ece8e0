// SPDX-License-Identifier: GPL-2.0
/* What has been released: attribute numbers and units, option names and JSON
 * keys. The numbers are literal on purpose. Add lines here; change none.
 */
#include <assert.h>

#include "../lib/netlink.h"
#include "../plugin/check.h"

static_assert(TC_CHOKE_FAMILY_MAX_LIMIT >= 262144, "limit");
static_assert(TC_CHOKE_FAMILY_MAX_CLASSES >= 8, "classes");
static_assert(TC_CHOKE_FAMILY_MAX_WEIGHT >= 65535, "weight");
static_assert(TC_CHOKE_FAMILY_MAX_TRUSTED >= 128, "trusted");
static_assert(TCA_CHOKE_FAMILY_PAD == 1, "pad");
static_assert(TCA_CHOKE_FAMILY_REPLACE == 2, "replace");
static_assert(TCA_CHOKE_FAMILY_LABEL == 3, "label");
static_assert(TCA_CHOKE_FAMILY_STATS_PAD == 1, "statistics pad");
static_assert(TCA_CHOKE_FAMILY_OFFENDER_PAD == 1, "offender pad");

struct released {
	unsigned int type;
	struct {
		const void *data;
		size_t size;
	} payload;
	const char *words;
	const char *json;
};

#define ARRAY(type, ...) \
	{ .data = (const type[]) { __VA_ARGS__ }, .size = sizeof((type[]) { __VA_ARGS__ }) }
#define BYTES(...)	ARRAY(__u8, __VA_ARGS__)
#define U32(...)	ARRAY(__u32, __VA_ARGS__)
#define U64(value)	ARRAY(__u64, value)

static const struct released options[] = {
	{ 4, U32(0), "mode choke", "'mode':'choke'" },
	{ 4, U32(1), "mode multidrop", "'mode':'multidrop'" },
	{ 4, U32(2), "mode selfadjust", "'mode':'selfadjust'" },
	{ 4, U32(3), "mode front", "'mode':'front'" },
	{ 4, U32(4), "mode back", "'mode':'back'" },
	{ 4, U32(5), "mode choker", "'mode':'choker'" },
	{ 4, U32(6), "mode chokew", "'mode':'chokew'" },
	{ 4, U32(7), "mode ward", "'mode':'ward'" },
	{ 4, U32(8), "mode auto", "'mode':'auto'" },
	{ 5, U32(1000), "limit 1000p", "'limit':1000" },
	{ 6, U32(33554432), "memory_limit 32Mb", "'memory_limit':33554432" },
	{ 7, U32(0), "key flow", "'key':'flow'" },
	{ 7, U32(1), "key srchost", "'key':'srchost'" },
	{ 7, U32(2), "key dsthost", "'key':'dsthost'" },
	{ 7, U32(3), "key hosts", "'key':'hosts'" },
	{ 7, U32(4), "key none", "'key':'none'" },
	{ 8, U32(1), "nat", "'nat':true" },
	{ 8, U32(0), "nonat", "'nat':false" },
	{ 9, U32(1), "split_gso", "'split_gso':true" },
	{ 9, U32(0), "nosplit_gso", "'split_gso':false" },
	{ 10, U32(1), "offenders", "'offenders':true" },
	{ 10, U32(0), "nooffenders", "'offenders':false" },
	{ 11, U32(7), "seed 7", "'seed':7" },
	{ 12, U32(1), "ecn", "'ecn':true" },
	{ 12, U32(0), "noecn", "'ecn':false" },
	{ 13, U32(83), "min 83p", "'min':83" },
	{ 14, U32(250), "max 250p", "'max':250" },
	{ 15, U32(123456789), "probability 0.123456789", "'probability':0.123456789" },
	{ 16, U32(138), "burst 138p", "'burst':138" },
	{ 17, U32(1000), "avpkt 1000b", "'avpkt':1000" },
	{ 18, U64(50000000000), "bandwidth 400Gbit", "'bandwidth':50000000000" },
	{ 19, U32(1), "harddrop", "'harddrop':true" },
	{ 19, U32(0), "noharddrop", "'harddrop':false" },
	{ 20, U32(2), "draws 2", "'draws':2" },
	{ 21, U32(4), "regions 4", "'regions':4" },
	{ 22, U32(3), "history 3p", "'history':3" },
	{ 23, U32(250), "low 250p", "'low':250" },
	{ 24, U32(350), "high 350p", "'high':350" },
	{ 25, U32(2000), "increment 0.002", "'increment':0.002" },
	{ 26, U32(1000), "decrement 0.001", "'decrement':0.001" },
	{ 27, U32(256), "max_draws 256", "'max_draws':256" },
	{ 28, U32(1, 2, 3), "weights 1 2 3", "'weights':[1,2,3]" },
	{ 29, BYTES([46] = 2, [63] = 1), "dscp EF:2,63:1",
	  "'dscp':[{'code':46,'class':2},{'code':63,'class':1}]" },
	{ 29, BYTES([63] = 0), "dscp none", "'dscp':[]" },
	{ 30, U32(2), "default_class 2", "'default_class':2" },
	{ 31, U32(5000), "target 5ms", "'target':5000" },
	{ 32, U32(64000), "interval 64ms", "'interval':64000" },
	{ 33, U64(11875000), "rate 95Mbit", "'rate':11875000" },
	{ 33, U64(0xffffffffffffffff), "unlimited", "'unlimited':true" },
	{ 34, U32(18), "overhead 18", "'overhead':18" },
	{ 34, U32(0xfffffffc), "overhead -4", "'overhead':-4" },
	{ 34, U32(0x80000000), "raw", "'raw':true" },
	{ 35, U32(64), "mpu 64", "'mpu':64" },
	{ 36, U32(0), "noatm", "'atm':'noatm'" },
	{ 36, U32(1), "atm", "'atm':'atm'" },
	{ 36, U32(2), "ptm", "'atm':'ptm'" },
	{ 37, U32(0), "egress", "'ingress':false" },
	{ 37, U32(1), "ingress", "'ingress':true" },
	{ 38, U32(0), "noexpress", "'express':false" },
	{ 38, U32(1), "express", "'express':true" },
	{ 39, U32(0), "nosignatures", "'signatures':false" },
	{ 39, U32(1), "signatures", "'signatures':true" },
	{ 40, U32(0), "per_host off", "'per_host':'off'" },
	{ 40, U32(1), "per_host src", "'per_host':'src'" },
	{ 40, U32(2), "per_host dst", "'per_host':'dst'" },
	{ 40, U32(3), "per_host both", "'per_host':'both'" },
	{ 41, U32(1125), "flood_load 1.125", "'flood_load':1.125" },
	{ 43, U32(0), "besteffort", "'diffserv':'besteffort'" },
	{ 43, U32(1), "diffserv3", "'diffserv':'diffserv3'" },
	{ 43, U32(2), "diffserv4", "'diffserv':'diffserv4'" },
	{ 43, U32(3), "diffserv8", "'diffserv':'diffserv8'" },
	{ 43, U32(4), "precedence", "'diffserv':'precedence'" },
	{ 44, U32(0xff00), "fwmark 0xff00", "'fwmark':65280" },
	{ 45, U32(0), "nowash", "'wash':false" },
	{ 45, U32(1), "wash", "'wash':true" },
	{ 46, U32(0), "noack_filter", "'ack_filter':false" },
	{ 46, U32(1), "ack_filter", "'ack_filter':true" },
	{ 46, U32(2), "ack_filter aggressive", "'ack_filter':'aggressive'" },
	{ 47, U32(0), "noobserve", "'observe':false" },
	{ 47, U32(1), "observe", "'observe':true" },
	{ 48, BYTES(4, 24, 192, 0, 2, [18] = 6, 32, 0x20, 1, 0xd, 0xb8, [35] = 0),
	  "trust 192.0.2.0/24,2001:db8::/32", "'trust':['192.0.2.0/24','2001:db8::/32']" },
	{ 48, { "", 0 }, "notrust", "'trust':[]" },
	{ 49, U32(0), "noshared", "'shared':false" },
	{ 49, U32(1), "shared", "'shared':true" },
};

static const struct released statistics[] = {
	{ 2, U64(5000000000), "matched 5000000000", "'matched':5000000000" },
	{ 3, U64(1), "victims 1", "'victims':1" },
	{ 4, U64(1), "early 1", "'early':1" },
	{ 5, U64(1), "pdrop 1", "'pdrop':1" },
	{ 6, U64(1), "other 1", "'other':1" },
	{ 7, U64(1), "marked 1", "'marked':1" },
	{ 8, U32(1500), "average 1.5p", "'average':1.5" },
	{ 9, U32(2500000), "current_draws 2.5", "'current_draws':2.5" },
	{ 10, U64(5000), "delay 5ms", "'delay':5000" },
	{ 11, U64(2048), "memory_used 2Kb", "'memory_used':2048" },
	{ 12, U64(125000), "fair_rate 1Mbit", "'fair_rate':125000" },
	{ 13, U32(3), "weight 3", "'weight':3" },
	{ 15, U64(7), "express_packets 7", "'express_packets':7" },
	{ 16, U32(2), "active_signatures 2", "'active_signatures':2" },
	{ 18, U64(7), "acks_filtered 7", "'acks_filtered':7" },
	{ 19, U64(3), "floods 3", "'floods':3" },
};

#define OFFENDERS 14
#define OFFENDER(json) "'offenders':[{" json "}]"

static const struct released offender[] = {
	{ 2, U64(9), "drops 9", OFFENDER("'drops':9") },
	{ 3, BYTES(8, 6), "ethertype 0x0806", OFFENDER("'ethertype':2054") },
	{ 4, BYTES(192, 0, 2, 1), "src 192.0.2.1", OFFENDER("'src':'192.0.2.1'") },
	{ 5, BYTES(0x20, 1, 0xd, 0xb8, [15] = 1), "dst 2001:db8::1",
	  OFFENDER("'dst':'2001:db8::1'") },
	{ 6, BYTES(17), "protocol udp", OFFENDER("'protocol':17") },
	{ 7, BYTES(1, 2), "sport 258", OFFENDER("'sport':258") },
	{ 8, BYTES(0, 53), "dport 53", OFFENDER("'dport':53") },
	{ 16, BYTES(2, 0, 0, 0, 0, 0xab), "src_mac 02:00:00:00:00:ab",
	  OFFENDER("'src_mac':'02:00:00:00:00:ab'") },
	{ 17, BYTES(2, 0, 0, 0, 0, 0xab), "dst_mac 02:00:00:00:00:ab",
	  OFFENDER("'dst_mac':'02:00:00:00:00:ab'") },
};

/* It is for choke-watch's filters, and tc does not print it. */
#define OUTER 23
static_assert(TCA_CHOKE_FAMILY_OFFENDER_OUTER == OUTER, "offender outer");

#define SIGNATURES 17
#define SIGNATURE(json) "'signatures':[{" json "}]"

static const struct released signature[] = {
	{ 2, U64(9), "drops 9", SIGNATURE("'drops':9") },
	{ 7, BYTES(0, 123), "sport 123", SIGNATURE("'sport':123") },
	{ 11, U32(468), "length 468", SIGNATURE("'length':468") },
	{ 12, BYTES(0x12), "tcp_flags syn,ack", SIGNATURE("'tcp_flags':18") },
	{ 12, BYTES(0), "tcp_flags none", SIGNATURE("'tcp_flags':0") },
	{ 13, BYTES(0), "fragment", SIGNATURE("'fragment':true") },
	{ 14, U64(125000), "rate 1Mbit", SIGNATURE("'rate':125000") },
	{ 15, U64(2000000), "age 2s", SIGNATURE("'age':2000000") },
};

#define LAST_FLOOD 20
#define PAST_FLOODS 21
#define FLOOD(json) "'past_floods':[{" json "}]"

static_assert(TCA_CHOKE_FAMILY_STATS_MAX == PAST_FLOODS, "list the newest statistic here");

static const struct released flood[] = {
	{ 2, U64(9), "drops 9", FLOOD("'drops':9") },
	{ 18, U64(3), "past_flood number 3", FLOOD("'number':3") },
	{ 19, U64(1700000000000001), "start 2023-11-14T22:13:20Z",
	  FLOOD("'start':1700000000000001") },
	{ 20, U64(2000000), "duration 2s", FLOOD("'duration':2000000") },
	{ 21, U64(125000), "peak_rate 1Mbit", FLOOD("'peak_rate':125000") },
	{ 22, { "", 0 }, "ongoing", FLOOD("'ongoing':true") },
};

/* The tables write JSON's quotes as apostrophes. */
static bool is_json(const char *got, const char *expected)
{
	for (; *expected; expected++, got++)
		if (*got != (*expected == '\'' ? '"' : *expected))
			return false;
	return !*got;
}

static bool is_text(const char *got, const char *format, const char *words)
{
	char expected[64];

	snprintf(expected, sizeof(expected), format, words);
	return !strcmp(got, expected);
}

static bool is_sent(const struct released *option)
{
	const struct nlattr *request = fake_parse(option->words, VERB_CHANGE);
	const struct nlattr *attr;

	if (!request)
		return false;
	attr = mnl_attr_get_payload(request);
	return attr->nla_type == option->type &&
	       mnl_attr_get_payload_len(attr) == option->payload.size &&
	       !memcmp(mnl_attr_get_payload(attr), option->payload.data,
		       option->payload.size);
}

static const struct nlattr *reply_of(const struct released *entry, int list_type)
{
	struct nlmsghdr *reply = reply_start();
	struct nlattr *list = NULL, *flow = NULL;

	if (list_type) {
		list = mnl_attr_nest_start(reply, list_type);
		flow = mnl_attr_nest_start(reply, 1);
	}
	mnl_attr_put(reply, entry->type, entry->payload.size, entry->payload.data);
	if (list_type) {
		mnl_attr_nest_end(reply, flow);
		mnl_attr_nest_end(reply, list);
	}
	return reply_end(reply);
}

static void check_option(const struct released *option)
{
	const struct nlattr *reply = reply_of(option, 0);

	check(is_sent(option) &&
	      is_text(fake_print_options(reply, false), "%s ", option->words) &&
	      is_json(fake_print_options(reply, true), option->json),
	      "option", option->words);
}

static void check_statistic(const struct released *statistic, int list_type)
{
	const struct nlattr *reply = reply_of(statistic, list_type);

	check(strstr(fake_print_stats(reply, false), statistic->words) &&
	      is_json(fake_print_stats(reply, true), statistic->json),
	      list_type ? "field" : "statistic", statistic->words);
}

static bool has_prefixes(void)
{
	static const __u8 network[] = { 192, 0, 2, 0 };
	struct nlmsghdr *reply = reply_start();
	struct nlattr *list = mnl_attr_nest_start(reply, SIGNATURES);
	struct nlattr *flow = mnl_attr_nest_start(reply, 1);

	mnl_attr_put(reply, 4, sizeof(network), network);
	mnl_attr_put(reply, 5, sizeof(network), network);
	mnl_attr_put_u8(reply, 9, 24);
	mnl_attr_put_u8(reply, 10, 16);
	mnl_attr_nest_end(reply, flow);
	mnl_attr_nest_end(reply, list);
	return is_json(fake_print_stats(reply_end(reply), true),
		       SIGNATURE("'src':'192.0.2.0/24','dst':'192.0.2.0/16'"));
}

static bool has_raw_overhead(void)
{
	const struct nlattr *request = fake_parse("raw overhead -4", VERB_CHANGE);
	const struct nlattr *raw = find_in_nest(request, 34), *bytes = find_in_nest(request, 42);

	return raw && mnl_attr_get_u32(raw) == 0x80000000 &&
	       bytes && mnl_attr_get_u32(bytes) == 0xfffffffc &&
	       is_json(fake_print_options(request, true), "'raw':true,'overhead':-4,'atm':'noatm'");
}

static bool has_last_flood(void)
{
	struct nlmsghdr *reply = reply_start();
	struct nlattr *last = mnl_attr_nest_start(reply, LAST_FLOOD);

	mnl_attr_put_u64(reply, 18, 3);
	mnl_attr_nest_end(reply, last);
	return is_json(fake_print_stats(reply_end(reply), true), "'last_flood':{'number':3}");
}

int main(void)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(options); i++)
		check_option(&options[i]);
	for (i = 0; i < ARRAY_SIZE(statistics); i++)
		check_statistic(&statistics[i], 0);
	for (i = 0; i < ARRAY_SIZE(offender); i++)
		check_statistic(&offender[i], OFFENDERS);
	for (i = 0; i < ARRAY_SIZE(signature); i++)
		check_statistic(&signature[i], SIGNATURES);
	for (i = 0; i < ARRAY_SIZE(flood); i++)
		check_statistic(&flood[i], PAST_FLOODS);
	check(has_raw_overhead(), "option", "raw overhead -4");
	check(has_last_flood(), "statistic", "last_flood");
	check(has_prefixes(), "field", "src 192.0.2.0/24 dst 192.0.2.0/16");

	check(options[ARRAY_SIZE(options) - 1].type == TCA_CHOKE_FAMILY_MAX &&
	      OUTER == TCA_CHOKE_FAMILY_OFFENDER_MAX,
	      "header", "its newest attributes are listed here");
	return ktap_finish();
}
