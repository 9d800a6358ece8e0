// SPDX-License-Identifier: GPL-2.0
/* The plugin alone: what it makes of arguments and of replies. */
#include <arpa/inet.h>
#include <net/ethernet.h>

#include "../lib/netlink.h"
#include "check.h"

#define TYPE_BACK_ROUNDS 20000
#define RATE_UNITS "kbit, mbit or gbit"

/* A request is printed as if the kernel had echoed it. */
static const struct {
	const char *typed, *printed;
} accepted[] = {
	{ "", "" },
	{ "limit 130000", "limit 130000p " },
	{ "limit 1000p", "limit 1000p " },
	{ "limit 0x100 min 010 max +20", "limit 256p min 8p max 20p " },
	{ "limit 4294967295", "limit 4294967295p " },
	{ "limit 10 limit 20", "limit 20p " },
	{ "min 0", "min 0p " },
	{ "mode CHOKeR key SrcHost", "mode choker key srchost " },
	{ "mode choke ecn max 250 min 83 limit 1000",
	  "limit 1000p min 83p max 250p ecn mode choke " },
	{ "ecn mode auto noecn", "mode auto noecn " },
	{ "nonat nat", "nat " },
	{ "probability 1.0", "probability 1 " },
	{ "probability 0", "probability 0 " },
	{ "probability .02", "probability 0.02 " },
	{ "probability 2e-2", "probability 0.02 " },
	{ "probability 0.123456789", "probability 0.123456789 " },
	{ "probability 1e-9", "probability 0.000000001 " },
	{ "increment 0.000001 decrement 1.5", "increment 0.000001 decrement 1.5 " },
	{ "bandwidth 400gbit", "bandwidth 400Gbit " },
	{ "bandwidth 64kbit", "bandwidth 64Kbit " },
	{ "bandwidth 10000", "bandwidth 10Kbit " },
	{ "bandwidth 100", "bandwidth 96bit " },
	{ "bandwidth 4.1Mbit", "bandwidth 4100Kbit " },
	{ "bandwidth 1MBps", "bandwidth 8Mbit " },
	{ "bandwidth 95Mbps", "bandwidth 760Mbit " },
	{ "bandwidth 1mibit", "bandwidth 1048576bit " },
	{ "bandwidth 9000tbit", "bandwidth 9000Tbit " },
	{ "bandwidth 50%", "bandwidth 500Mbit " },
	{ "avpkt 1.5k", "avpkt 1536b " },
	{ "avpkt 8kbit", "avpkt 1Kb " },
	{ "memory_limit 32m", "memory_limit 32Mb " },
	{ "memory_limit 4294967295", "memory_limit 4294967295b " },
	{ "target 1.001ms interval 0.1s", "target 1001us interval 100ms " },
	{ "target 5000 interval 10secs", "target 5ms interval 10s " },
	{ "weights 1 2 3 limit 5", "limit 5p weights 1 2 3 " },
	{ "weights 1 2 3 weights 4", "weights 4 " },
	{ "weights 1 2 3 4 5 6 7 65535", "weights 1 2 3 4 5 6 7 65535 " },
	{ "dscp ef:3,Af41:2,cs1:1,le:1", "dscp LE:1,CS1:1,AF41:2,EF:3 " },
	{ "dscp 0:1,0x2e:2,63:8", "dscp CS0:1,EF:2,63:8 " },
	{ "dscp EF:1,CS1:2 dscp EF:3", "dscp CS1:2,EF:3 " },
	{ "dscp EF:1 dscp none", "dscp none " },
	{ "seed 0", "seed 0 " },
	{ "rate 1mbit rate 95mbit ingress", "rate 95Mbit ingress " },
	{ "rate 10% egress", "rate 100Mbit egress " },
	{ "unlimited", "unlimited " },
	{ "overhead -64 mpu 256 ptm", "overhead -64 mpu 256 ptm " },
	{ "raw", "raw noatm " },
	{ "raw atm", "raw atm " },
	{ "raw overhead 0", "raw noatm " },
	{ "docsis", "overhead 18 mpu 64 noatm " },
	{ "docsis overhead 22 mpu 0", "overhead 22 mpu 0 noatm " },
	{ "mpu 68 pppoe-ptm ptm", "overhead 30 mpu 68 ptm " },
	{ "atm ethernet", "overhead 38 mpu 84 atm " },
	{ "ether-vlan pppoe-vcmux ether-vlan", "overhead 40 mpu 0 atm " },
	{ "overhead -8 ethernet", "overhead 30 mpu 84 noatm " },
	{ "ether-vlan conservative", "overhead 52 mpu 0 atm " },
	{ "raw overhead -4 ptm", "raw overhead -4 ptm " },
	{ "raw overhead 18 raw", "raw noatm " },
	{ "fwmark 65280", "fwmark 0xff00 " },
	{ "fwmark 0", "fwmark 0 " },
	{ "ack_filter Aggressive nat", "nat ack_filter aggressive " },
	{ "ack_filter aggressive ack_filter", "ack_filter " },
	{ "ack_filter noack_filter", "noack_filter " },
	{ "trust 192.0.2.1/32,2001:DB8::1/128", "trust 192.0.2.1,2001:db8::1 " },
	{ "trust 192.0.2.255/25 trust 2001:db8::1/32", "trust 192.0.2.128/25,2001:db8::/32 " },
	{ "trust 0.0.0.0/0,::/0", "trust 0.0.0.0/0,::/0 " },
	{ "key hosts", "key hosts " },
	{ "key srchost dsthost", "key dsthost per_host off " },
	{ "triple-isolate per_host dst", "key flow per_host dst " },
	{ "rtt 50ms", "target 2500us interval 50ms " },
	{ "rtt 10us", "target 1us interval 10us " },
	{ "metro target 2ms", "target 2ms interval 10ms " },
	{ "interplanetary", "target 10s interval 10s " },
	{ "memlimit 4m", "memory_limit 4Mb " },
	{ "memlimit 4m memlimit 0", "" },
	{ "diffserv3 diffserv4", "diffserv4 " },
	{ "besteffort atm ptm ingress egress", "besteffort ptm egress " },
	{ "flows ether-vlan conservative", "key flow per_host off overhead 48 mpu 0 atm " },
	{ "bandwidth unlimited", "unlimited " },
	{ "bandwidth 1mbit unlimited", "unlimited " },
	{ "unlimited bandwidth 1mbit", "bandwidth 1Mbit " },
	{ "mode auto limit 9 bandwidth 1mbit unlimited", "limit 9p mode auto unlimited " },
	{ "limit 9 bandwidth 1mbit unlimited", "limit 9p bandwidth 1Mbit unlimited " },
	{ "unlimited bandwidth 1mbit min 5", "min 5p bandwidth 1Mbit unlimited " },
	{ "unlimited bandwidth 1mbit mode back", "mode back bandwidth 1Mbit unlimited " },
};

/* Refused in the usual words, which name option and value. */
static const struct {
	const char *option, *value;
} illegal[] = {
	{ "limit", "nan" },
	{ "limit", "-1" },
	{ "limit", "-18446744073709551615" },
	{ "limit", "4294967296" },
	{ "limit", "18446744073709551617" },
	{ "limit", "1.5" },
	{ "limit", "100kb" },
	{ "limit", "p" },
	{ "limit", "ecn" },
	{ "draws", "2p" },
	{ "probability", "nan" },
	{ "probability", "inf" },
	{ "probability", "-0.1" },
	{ "probability", "1.000000001" },
	{ "probability", "1e-10" },
	{ "probability", "1e-999" },
	{ "probability", "0,02" },
	{ "probability", "2%" },
	{ "increment", "4295" },
	{ "decrement", "0.0000001" },
	{ "bandwidth", "nan" },
	{ "bandwidth", "-1mbit" },
	{ "bandwidth", "1e30gbit" },
	{ "bandwidth", "7bit" },
	{ "bandwidth", "10m" },
	{ "bandwidth", "101%" },
	{ "bandwidth", "nan%" },
	{ "memory_limit", "4gb" },
	{ "avpkt", "0.5" },
	{ "target", "5ns" },
	{ "target", "0.005" },
	{ "interval", "4295s" },
	{ "seed", "4294967296" },
	{ "rate", "7bit" },
	{ "rate", "-1mbit" },
	{ "overhead", "1.5" },
	{ "overhead", "--1" },
	{ "overhead", "-2147483648" },
	{ "overhead", "4294967295" },
	{ "mpu", "-1" },
	{ "mode", "8" },
	{ "weights", "1:2:3" },
	{ "weights", "limit" },
	{ "dscp", "EF" },
	{ "dscp", "EF:1," },
	{ "dscp", "EF:0" },
	{ "dscp", "EF:9" },
	{ "dscp", "EF:1:2" },
	{ "fwmark", "0x100000000" },
	{ "fwmark", "1/0xff" },
	{ "memlimit", "4gb" },
	{ "rtt", "-1ms" },
	{ "trust", "192.0.2.0/33" },
	{ "trust", "192.0.2.0/" },
	{ "trust", "192.0.2.0/-1" },
	{ "trust", "192.0.2.0/4294967320" },
	{ "trust", "192.0.2" },
	{ "trust", "2001:db8::/129" },
	{ "trust", "example.org" },
};

static const struct {
	const char *typed, *message;
} refused[] = {
	{ "dscp AF99:1", "\"AF99\": expected a name such as EF" },
	{ "dscp -1:1", "\"-1\": expected a name such as EF" },
	{ "dscp 64:1", "looks like a TOS byte, whose DSCP is 16\n" },
	{ "dscp 0xb8:1", "looks like a TOS byte, whose DSCP is 46\n" },
	{ "weights 1 -2", "\"weights\" value \"-2\"" },
	{ "weights 1 2 3 4 5 6 7 8 9", "value \"9\": expected up to 8 numbers" },
	{ "key port", "expected flow, srchost, dsthost, hosts or none\n" },
	{ "limit 5 min", "\"min\" needs a value" },
	{ "mode", "\"mode\" needs a value: expected choke, " },
	{ "weights", "\"weights\" needs a value" },
	{ "rate 1mbit unlimited", "\"unlimited\" contradicts \"rate\"" },
	{ "unlimited rate 1mbit", "\"rate\" contradicts \"unlimited\"" },
	{ "ingress egress", "\"egress\" contradicts \"ingress\"" },
	{ "atm ptm", "\"ptm\" contradicts \"atm\"" },
	{ "pppoe-ptm atm", "\"atm\" contradicts \"pppoe-ptm\"" },
	{ "noatm pppoa-llc", "\"pppoa-llc\" contradicts \"noatm\"" },
	{ "docsis ethernet", "\"ethernet\" contradicts \"docsis\"" },
	{ "overhead 18 raw", "\"raw\" contradicts \"overhead\"" },
	{ "raw docsis", "\"docsis\" contradicts \"raw\"" },
	{ "atm raw", "\"raw\" contradicts \"atm\"" },
	{ "key hosts atm ptm", "\"ptm\" contradicts \"atm\"" },
	{ "trust ::1 notrust", "\"notrust\" contradicts \"trust\"" },
	{ "notrust trust ::1", "\"trust\" contradicts \"notrust\"" },
	{ "trust ::1,,::2", "\"trust\" value \"\"" },
	{ "noack_filter aggressive", "What is \"aggressive\"?" },
	{ "bandwidth 1mbit autorate-ingress", "no \"autorate-ingress\": a flood's arrivals" },
	{ "rtt", "\"rtt\" needs a value" },
	{ "noingress", "What is \"noingress\"?" },
	{ "nolimit", "What is \"nolimit\"?\nUsage:" },
	{ "lim 5", "What is \"lim\"?" },
	{ "foo 5 ecn bar", "What is \"foo\"?\nWhat is \"bar\"?\nUsage:" },
	{ "limit 5 help", "Usage: ... choke_family" },
};

/* All that is said, whether the command is then refused or not. */
static const struct {
	const char *typed, *message;
} hints[] = {
	{ "LIMIT 5", "choke_family spells \"LIMIT\" as \"limit\"\n" },
	{ "RATE 5mbit", "choke_family spells \"RATE\" as \"rate\"\n" },
	{ "ATM", "choke_family spells \"ATM\" as \"atm\"\n" },
	{ "PTM", "choke_family spells \"PTM\" as \"ptm\"\n" },
	{ "Unlimited", "choke_family spells \"Unlimited\" as \"unlimited\"\n" },
	{ "pppoe_ptm", "choke_family spells \"pppoe_ptm\" as \"pppoe-ptm\"\n" },
	{ "NoECN", "choke_family spells \"NoECN\" as \"noecn\"\n" },
	{ "auto", "choke_family has no \"auto\"; use \"mode auto\"\n" },
	{ "bandwidth 95Mbps",
	  "Warning: \"bandwidth 95Mbps\" means 760Mbit to tc; for bits write \"95Mbit\"\n" },
	{ "bandwidth 95MBps", "" },
	{ "bandwidth 95mbit", "" },
	{ "rate 9500",
	  "Warning: \"rate 9500\" has no unit, so it means 9500 bits a second; "
	  "add one such as kbit, mbit or gbit\n" },
	{ "target 5",
	  "Warning: \"target 5\" has no unit, so it means 5 microseconds; "
	  "add one such as us, ms or s\n" },
	{ "rate 9500bit target 5us avpkt 1000 limit 5", "" },
	{ "rate 5", "Illegal \"rate\" value \"5\": expected a unit such as kbit, mbit or gbit\n" },
	{ "rate 10M",
	  "Illegal \"rate\" value \"10M\": expected a unit such as " RATE_UNITS
	  ", not \"M\"; for bits write \"10Mbit\"\n" },
	{ "bandwidth 1.5gb/s",
	  "Illegal \"bandwidth\" value \"1.5gb/s\": expected a unit such as " RATE_UNITS
	  ", not \"gb/s\"; for bits write \"1.5gbit\"\n" },
	{ "interval 5m",
	  "Illegal \"interval\" value \"5m\": expected a unit such as us, ms or s, not \"m\"\n" },
	{ "Split-GSO", "choke_family spells \"Split-GSO\" as \"split_gso\"\n" },
	{ "RTT 50ms", "choke_family spells \"RTT\" as \"rtt\"\n" },
	{ "dual_dsthost", "choke_family spells \"dual_dsthost\" as \"dual-dsthost\"\n" },
	{ "DiffServ4", "choke_family spells \"DiffServ4\" as \"diffserv4\"\n" },
	{ "rtt lan", "Illegal \"rtt\" value \"lan\": expected a time such as 100ms\n" },
	{ "rtt 50",
	  "Warning: \"rtt 50\" has no unit, so it means 50 microseconds; "
	  "add one such as us, ms or s\n" },
	{ "quantum 300 nat wash KEY hosts key port ce_threshold 1ms",
	  "choke_family has no \"quantum\" and needs none; leave it out\n"
	  "choke_family spells \"KEY\" as \"key\"\n"
	  "Illegal \"key\" value \"port\": expected flow, srchost, dsthost, hosts or none\n"
	  "choke_family has no \"ce_threshold\", and nothing in its place\n" },
};

static const char *echo(const char *line)
{
	const struct nlattr *request = fake_parse(line, VERB_ADD);

	return request ? fake_print_options(request, false) : fake_errors();
}

static void check_refusal(const char *typed, const char *message)
{
	if (!check(!fake_parse(typed, VERB_ADD) && strstr(fake_errors(), message),
		   "refuses", typed))
		printf("# said '%.200s'\n", fake_errors());
}

static void test_arguments(void)
{
	char typed[64], message[128];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(accepted); i++)
		check_text(echo(accepted[i].typed), accepted[i].printed,
			   "accepts", accepted[i].typed);

	for (i = 0; i < ARRAY_SIZE(illegal); i++) {
		snprintf(typed, sizeof(typed), "%s %s", illegal[i].option,
			 illegal[i].value);
		snprintf(message, sizeof(message),
			 "Illegal \"%s\" value \"%s\": expected ",
			 illegal[i].option, illegal[i].value);
		check_refusal(typed, message);
	}

	for (i = 0; i < ARRAY_SIZE(refused); i++)
		check_refusal(refused[i].typed, refused[i].message);

	for (i = 0; i < ARRAY_SIZE(hints); i++) {
		fake_parse(hints[i].typed, VERB_ADD);
		check_text(fake_errors(), hints[i].message, "hints", hints[i].typed);
	}
}

static bool resets(const char *line, unsigned int verb)
{
	return find_in_nest(fake_parse(line, verb), TCA_CHOKE_FAMILY_REPLACE);
}

static void test_request(void)
{
	const struct nlattr *request, *attr;
	unsigned int count = 0;

	check(resets("", VERB_REPLACE) && resets("ecn", VERB_REPLACE) &&
	      !resets("ecn", VERB_CHANGE) && !resets("ecn", VERB_ADD),
	      "request", "only replace asks for the defaults");

	request = fake_parse("noecn key hosts history 3 mode back", VERB_ADD);
	check(request->nla_type == (TCA_OPTIONS | NLA_F_NESTED),
	      "request", "the options are marked as a nest");

	mnl_attr_for_each_nested(attr, request)
		count++;
	check(count == 4, "request", "each option is one attribute");
}

static void test_longest_trust(void)
{
	static const char one[] = ",ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255/128";
	char line[(TC_CHOKE_FAMILY_MAX_TRUSTED + 1) * sizeof(one)] = "trust ::1";
	const struct nlattr *request;
	int i;

	for (i = 1; i < TC_CHOKE_FAMILY_MAX_TRUSTED; i++)
		strcat(line, one);
	request = fake_parse(line, VERB_ADD);
	check(request && mnl_attr_get_payload_len(find_in_nest(request, TCA_CHOKE_FAMILY_TRUST)) ==
			 TC_CHOKE_FAMILY_MAX_TRUSTED * sizeof(struct tc_choke_family_prefix),
	      "request", "the most prefixes");
	check(!fake_parse(strcat(line, one), VERB_ADD) && strstr(fake_errors(), "up to 128"),
	      "refuses", "one prefix more");
}

static __u64 next_random(void)
{
	static __u64 state = 1;

	state = state * 6364136223846793005ULL + 1442695040888963407ULL;
	return state >> 11;
}

/* Of any magnitude, and round often enough for the large units to be used. */
static __u64 random_value(__u64 max)
{
	__u64 value = next_random() % (max + 1);

	value >>= next_random() % 32;
	switch (next_random() >> 20 & 3) {
	case 0:
		return value - value % 1000;
	case 1:
		return value - value % 1024;
	default:
		return value;
	}
}

static bool survives_typing(const struct choke_family_option *option)
{
	struct nlmsghdr *reply = reply_start();
	const struct nlattr *sent, *request;
	const char *text;

	sent = mnl_nlmsg_get_payload_tail(reply);
	if (option->quantity == CHOKE_FAMILY_RATE)
		mnl_attr_put_u64(reply, option->type,
				 random_value(CHOKE_FAMILY_MAX_RATE));
	else if (option->quantity == CHOKE_FAMILY_PROBABILITY)
		mnl_attr_put_u32(reply, option->type,
				 random_value(TC_CHOKE_FAMILY_PROBABILITY_ONE));
	else
		mnl_attr_put_u32(reply, option->type, random_value(UINT32_MAX));

	text = fake_print_options(reply_end(reply), false);
	request = fake_parse(text, VERB_ADD);
	if (request && !memcmp(find_in_nest(request, option->type), sent, sent->nla_len))
		return true;
	printf("# '%s' changed\n", text);
	return false;
}

static void test_type_back(void)
{
	const struct choke_family_option *option;
	unsigned int tested = 0;
	int round;

	for (option = choke_family_options; option->name; option++) {
		if (option->syntax != CHOKE_FAMILY_NUMBER ||
		    (tested & 1 << option->quantity))
			continue;
		tested |= 1 << option->quantity;
		for (round = 0; round < TYPE_BACK_ROUNDS; round++)
			if (!survives_typing(option))
				break;
		check(round == TYPE_BACK_ROUNDS, "types back", option->name);
	}
}

static void test_newer_module(void)
{
	static const __u32 weights[] = { 1, 2, 3, 4, 5, 6, 7, 8, 9 };
	struct nlmsghdr *reply = reply_start();
	const struct nlattr *nest;
	struct nlattr *list, *flow;

	mnl_attr_put_u32(reply, TCA_CHOKE_FAMILY_MAX + 1, 7);
	mnl_attr_put_u32(reply, TCA_CHOKE_FAMILY_MODE, 77);
	mnl_attr_put_u32(reply, TCA_CHOKE_FAMILY_KEY, TC_CHOKE_FAMILY_KEY_MAX + 1);
	mnl_attr_put_strz(reply, 1000, "future");
	mnl_attr_put(reply, TCA_CHOKE_FAMILY_WEIGHTS, sizeof(weights), weights);
	mnl_attr_put_u8(reply, TCA_CHOKE_FAMILY_DRAWS, 1);
	mnl_attr_put_u32(reply, TCA_CHOKE_FAMILY_LIMIT, 50);
	nest = reply_end(reply);
	check_text(fake_print_options(nest, false),
		   "limit 50p mode 77 weights 1 2 3 4 5 6 7 8 9 key 5 ",
		   "newer module", "options as text");
	check_text(fake_print_options(nest, true),
		   "\"limit\":50,\"mode\":\"77\",\"weights\":[1,2,3,4,5,6,7,8,9],\"key\":\"5\"",
		   "newer module", "options as JSON");

	reply = reply_start();
	mnl_attr_put_u64(reply, TCA_CHOKE_FAMILY_STATS_MAX + 1, 7);
	mnl_attr_put_u64(reply, TCA_CHOKE_FAMILY_STATS_EARLY, 3);
	list = mnl_attr_nest_start(reply, TCA_CHOKE_FAMILY_STATS_OFFENDERS);
	flow = mnl_attr_nest_start(reply, 1);
	mnl_attr_put_u32(reply, TCA_CHOKE_FAMILY_OFFENDER_MAX + 1, 7);
	mnl_attr_put(reply, TCA_CHOKE_FAMILY_OFFENDER_SRC, ETH_ALEN, "abcdef");
	mnl_attr_put_u64(reply, TCA_CHOKE_FAMILY_OFFENDER_DROPS, 9);
	mnl_attr_nest_end(reply, flow);
	mnl_attr_nest_end(reply, list);
	check_text(fake_print_stats(reply_end(reply), false),
		   "  early 3\n  offender drops 9", "newer module", "statistics");
}

static void test_statistics(void)
{
	struct nlmsghdr *reply = reply_start();
	struct nlattr *list, *flow;
	struct in6_addr address;

	mnl_attr_put_u64(reply, TCA_CHOKE_FAMILY_STATS_MATCHED, UINT64_MAX);
	mnl_attr_put_u32(reply, TCA_CHOKE_FAMILY_STATS_AVERAGE, 12050);
	mnl_attr_put_u64(reply, TCA_CHOKE_FAMILY_STATS_DELAY, 5123);
	mnl_attr_put_u64(reply, TCA_CHOKE_FAMILY_STATS_MEMORY_USED, 0);
	mnl_attr_put_u64(reply, TCA_CHOKE_FAMILY_STATS_FAIR_RATE, 1234567);
	list = mnl_attr_nest_start(reply, TCA_CHOKE_FAMILY_STATS_OFFENDERS);
	flow = mnl_attr_nest_start(reply, 1);
	inet_pton(AF_INET6, "2001:db8::1", &address);
	mnl_attr_put_u16(reply, TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE,
			 htons(ETHERTYPE_IPV6));
	mnl_attr_put(reply, TCA_CHOKE_FAMILY_OFFENDER_DST, sizeof(address), &address);
	mnl_attr_put_u8(reply, TCA_CHOKE_FAMILY_OFFENDER_PROTOCOL, IPPROTO_UDP);
	mnl_attr_put_u16(reply, TCA_CHOKE_FAMILY_OFFENDER_DPORT, htons(53));
	mnl_attr_nest_end(reply, flow);
	flow = mnl_attr_nest_start(reply, 2);
	mnl_attr_put_u16(reply, TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE,
			 htons(ETHERTYPE_ARP));
	mnl_attr_nest_end(reply, flow);
	mnl_attr_nest_end(reply, list);
	check_text(fake_print_stats(reply_end(reply), false),
		   "  matched 18446744073709551615\n"
		   "  average 12.05p delay 5.123ms memory_used 0b fair_rate 9.877Mbit\n"
		   "  offender dst 2001:db8::1 protocol udp dport 53\n"
		   "  offender ethertype 0x0806", "statistics", "text");

	reply = reply_start();
	mnl_attr_put_u64(reply, TCA_CHOKE_FAMILY_STATS_FAIR_RATE, UINT64_MAX);
	check(strstr(fake_print_stats(reply_end(reply), false),
		     "fair_rate 18446744073709551615bps"),
	      "statistics", "a rate too large to count in bits");
}

int main(void)
{
	test_arguments();
	test_request();
	test_longest_trust();
	test_type_back();
	test_newer_module();
	test_statistics();
	return ktap_finish();
}
