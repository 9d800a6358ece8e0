// SPDX-License-Identifier: GPL-2.0
/* The options of choke_family. Defaults, ranges and which mode takes which
 * option are the kernel's to decide; they appear here only in texts.
 */
#include "choke_family.h"

static const char *const modes[__TC_CHOKE_FAMILY_MODE_MAX + 1] = {
	[TC_CHOKE_FAMILY_MODE_CHOKE]		= "choke",
	[TC_CHOKE_FAMILY_MODE_MULTIDROP]	= "multidrop",
	[TC_CHOKE_FAMILY_MODE_SELFADJUST]	= "selfadjust",
	[TC_CHOKE_FAMILY_MODE_FRONT]		= "front",
	[TC_CHOKE_FAMILY_MODE_BACK]		= "back",
	[TC_CHOKE_FAMILY_MODE_CHOKER]		= "choker",
	[TC_CHOKE_FAMILY_MODE_CHOKEW]		= "chokew",
	[TC_CHOKE_FAMILY_MODE_WARD]		= "ward",
	[TC_CHOKE_FAMILY_MODE_AUTO]		= "auto",
};

static const char *const keys[__TC_CHOKE_FAMILY_KEY_MAX + 1] = {
	[TC_CHOKE_FAMILY_KEY_FLOW]	= "flow",
	[TC_CHOKE_FAMILY_KEY_SRCHOST]	= "srchost",
	[TC_CHOKE_FAMILY_KEY_DSTHOST]	= "dsthost",
	[TC_CHOKE_FAMILY_KEY_HOSTS]	= "hosts",
	[TC_CHOKE_FAMILY_KEY_NONE]	= "none",
};

static const char *const encodings[__TC_CHOKE_FAMILY_ATM_MAX + 1] = {
	[TC_CHOKE_FAMILY_ATM_NOATM]	= "noatm",
	[TC_CHOKE_FAMILY_ATM_ATM]	= "atm",
	[TC_CHOKE_FAMILY_ATM_PTM]	= "ptm",
};

static const char *const host_ends[__TC_CHOKE_FAMILY_PER_HOST_MAX + 1] = {
	[TC_CHOKE_FAMILY_PER_HOST_OFF]	= "off",
	[TC_CHOKE_FAMILY_PER_HOST_SRC]	= "src",
	[TC_CHOKE_FAMILY_PER_HOST_DST]	= "dst",
	[TC_CHOKE_FAMILY_PER_HOST_BOTH]	= "both",
};

static const char *const class_sets[__TC_CHOKE_FAMILY_DIFFSERV_MAX + 1] = {
	[TC_CHOKE_FAMILY_DIFFSERV_BESTEFFORT]	= "besteffort",
	[TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV3]	= "diffserv3",
	[TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV4]	= "diffserv4",
	[TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV8]	= "diffserv8",
	[TC_CHOKE_FAMILY_DIFFSERV_PRECEDENCE]	= "precedence",
};

#define OPTION(word, attribute, form, ...)				\
	{ .name = word, .type = TCA_CHOKE_FAMILY_##attribute,		\
	  .syntax = CHOKE_FAMILY_##form, __VA_ARGS__ }
#define NUMBER(word, attribute, measure, text)				\
	OPTION(word, attribute, NUMBER,					\
	       .quantity = CHOKE_FAMILY_##measure, .expected = text)
#define FLAG(word, attribute) OPTION(word, attribute, FLAG)

const struct choke_family_option choke_family_options[] = {
	NUMBER("limit", LIMIT, PACKETS, "1 to 262144 packets"),
	NUMBER("min", MIN_TH, PACKETS, "a number of packets under the limit"),
	NUMBER("max", MAX_TH, PACKETS, "a number of packets up to the limit"),
	OPTION("mode", MODE, CHOICE, .choices = modes),
	NUMBER("draws", DRAWS, COUNT, "a whole number from 1 to 256"),
	NUMBER("regions", REGIONS, COUNT, "a whole number from 1 to 128"),
	NUMBER("history", HISTORY, PACKETS, "1 to 64 packets"),
	NUMBER("probability", PROBABILITY, PROBABILITY,
	       "a number from 0 to 1, to 9 decimal places"),
	NUMBER("burst", BURST, PACKETS, "a number of packets"),
	NUMBER("avpkt", AVPKT, SIZE, "a size from 1b to 1mb"),
	NUMBER("bandwidth", BANDWIDTH, RATE,
	       "a rate from 8bit to 9000tbit, or a percentage of the device's speed"),
	NUMBER("low", LOW, PACKETS, "a number of packets under the limit"),
	NUMBER("high", HIGH, PACKETS, "a number of packets up to the limit"),
	NUMBER("increment", INCREMENT, DRAWS, "a number from 0.000001 to 1024"),
	NUMBER("decrement", DECREMENT, DRAWS, "a number from 0.000001 to 1024"),
	NUMBER("max_draws", MAX_DRAWS, COUNT, "a whole number from 1 to 1024"),
	NUMBER("target", TARGET, TIME, "a time from 1us to 10s"),
	NUMBER("interval", INTERVAL, TIME, "a time from 1us to 10s"),
	FLAG("express", EXPRESS),
	OPTION("weights", WEIGHTS, WEIGHTS,
	       .expected = "up to 8 numbers from 1 to 65535, with spaces between"),
	OPTION("dscp", DSCP, DSCP_MAP,
	       .expected = "CODE:CLASS[,CODE:CLASS]... or none"),
	NUMBER("default_class", DEFAULT_CLASS, COUNT, "a class from 1 to 8"),
	FLAG("ecn", ECN),
	FLAG("harddrop", HARDDROP),
	NUMBER("memory_limit", MEMORY_LIMIT, SIZE,
	       "a size from 4kb to just under 4gb"),
	OPTION("key", KEY, CHOICE, .choices = keys),
	FLAG("nat", NAT),
	FLAG("split_gso", SPLIT_GSO),
	FLAG("offenders", OFFENDERS),
	FLAG("signatures", SIGNATURES),
	NUMBER("flood_load", FLOOD_LOAD, LOAD, "a multiple of the link's rate from 0.1 to 100"),
	OPTION("per_host", PER_HOST, CHOICE, .choices = host_ends),
	OPTION("diffserv", DIFFSERV, WORD, .choices = class_sets),
	NUMBER("fwmark", FWMARK, MASK, "a mask of 32 bits, such as 0xff"),
	FLAG("wash", WASH),
	OPTION("ack_filter", ACK_FILTER, FLAG, .opposite = "noack_filter",
	       .stronger = "aggressive"),
	FLAG("observe", OBSERVE),
	OPTION("trust", TRUST, PREFIXES, .opposite = "notrust",
	       .expected = "up to 128 IPv4 or IPv6 prefixes, with commas between"),
	NUMBER("seed", SEED, COUNT, "a whole number from 0 to 4294967295"),
	OPTION("rate", RATE, NUMBER, .quantity = CHOKE_FAMILY_RATE,
	       .expected = "a rate from 1kbit to 1tbit, or a percentage of the device's speed",
	       .opposite = "unlimited", .off = TC_CHOKE_FAMILY_UNLIMITED),
	OPTION("overhead", OVERHEAD, NUMBER, .quantity = CHOKE_FAMILY_OVERHEAD,
	       .expected = "a whole number of bytes from -64 to 256",
	       .opposite = "raw", .off = (__u32)TC_CHOKE_FAMILY_RAW),
	/* Only printed. It is typed as "raw" and then the option above. */
	NUMBER("overhead", RAW_OVERHEAD, OVERHEAD, NULL),
	NUMBER("mpu", MPU, COUNT, "a whole number of bytes from 0 to 256"),
	OPTION("atm", ATM, WORD, .choices = encodings),
	OPTION("ingress", INGRESS, FLAG, .opposite = "egress"),
	FLAG("shared", SHARED),
	{}
};

#define LINK(word, bytes, least, encoding) \
	{ word, bytes, least, TC_CHOKE_FAMILY_ATM_##encoding }

/* The names and their values are those of tc-cake(8). */
const struct choke_family_link_type choke_family_link_types[] = {
	{ "ethernet", 38, 84, -1 },
	LINK("docsis", 18, 64, NOATM),
	LINK("pppoe-ptm", 30, 0, PTM),
	LINK("bridged-ptm", 22, 0, PTM),
	LINK("pppoa-vcmux", 10, 0, ATM),
	LINK("pppoa-llc", 14, 0, ATM),
	LINK("pppoe-vcmux", 32, 0, ATM),
	LINK("pppoe-llcsnap", 40, 0, ATM),
	LINK("bridged-vcmux", 24, 0, ATM),
	LINK("bridged-llcsnap", 32, 0, ATM),
	LINK("ipoa-vcmux", 8, 0, ATM),
	LINK("ipoa-llcsnap", 16, 0, ATM),
	LINK("conservative", 48, 0, ATM),
	{}
};

void choke_family_explain(void)
{
	fputs("Usage: ... choke_family [ mode MODE ] [ OPTION ]...\n"
	      "MODE := { choke | multidrop | selfadjust | front | back |\n"
	      "          choker | chokew | ward | auto }\n"
	      "Every mode:\n"
	      "        [ limit PACKETS ] [ memory_limit BYTES ] [ seed NUMBER ]\n"
	      "        [ key { flow | srchost | dsthost | hosts | none } ] [ nat | nonat ]\n"
	      "        [ split_gso | nosplit_gso ] [ offenders | nooffenders ]\n"
	      "        [ rate RATE | unlimited ] [ egress | ingress ] [ shared | noshared ]\n"
	      "        [ overhead BYTES | raw ] [ mpu BYTES ] [ atm | ptm | noatm ]\n"
	      "        [ LINK ] [ ether-vlan ]... [ wash | nowash ]\n"
	      "choke, multidrop, selfadjust, front, back:\n"
	      "        [ min PACKETS ] [ max PACKETS ] [ probability P ]\n"
	      "        [ burst PACKETS ] [ avpkt BYTES ] [ bandwidth RATE ]\n"
	      "        [ ecn | noecn ] [ harddrop | noharddrop ]\n"
	      "multidrop:\n"
	      "        [ draws NUMBER ]\n"
	      "selfadjust:\n"
	      "        [ regions NUMBER ]\n"
	      "back:\n"
	      "        [ history PACKETS ]\n"
	      "choker, chokew:\n"
	      "        [ min PACKETS ] [ low PACKETS ] [ high PACKETS ]\n"
	      "        [ increment DRAWS ] [ decrement DRAWS ] [ max_draws NUMBER ]\n"
	      "choker, chokew, auto:\n"
	      "        [ weights W1 W2 ... ] [ default_class CLASS ]\n"
	      "        [ dscp { CODE:CLASS[,CODE:CLASS]... | none } ]\n"
	      "auto:\n"
	      "        [ target TIME ] [ interval TIME ] [ ecn | noecn ]\n"
	      "        [ express | noexpress ] [ per_host { src | dst | both | off } ]\n"
	      "        [ signatures | nosignatures ] [ flood_load RATIO ]\n"
	      "        [ observe | noobserve ] [ trust PREFIX[,PREFIX]... | notrust ]\n"
	      "        [ besteffort | diffserv3 | diffserv4 | diffserv8 | precedence ]\n"
	      "        [ fwmark MASK ] [ ack_filter [ aggressive ] | noack_filter ]\n"
	      "        and every word of tc-cake(8) but autorate-ingress\n"
	      "LINK := { ethernet | docsis | pppoe-ptm | bridged-ptm | pppoa-vcmux |\n"
	      "          pppoa-llc | pppoe-vcmux | pppoe-llcsnap | bridged-vcmux |\n"
	      "          bridged-llcsnap | ipoa-vcmux | ipoa-llcsnap | conservative }\n"
	      "In auto, bandwidth is the rate; in other modes it does not shape.\n"
	      "Every option has a default. See tc-choke_family(8).\n",
	      stderr);
}
