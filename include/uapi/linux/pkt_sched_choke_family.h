/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* Netlink interface of the choke_family qdisc. Values are only appended. */
#ifndef _UAPI_LINUX_PKT_SCHED_CHOKE_FAMILY_H
#define _UAPI_LINUX_PKT_SCHED_CHOKE_FAMILY_H

#include <linux/types.h>

#define TC_CHOKE_FAMILY_MAX_LIMIT	262144
#define TC_CHOKE_FAMILY_MAX_CLASSES	8
#define TC_CHOKE_FAMILY_MAX_WEIGHT	65535
#define TC_CHOKE_FAMILY_MAX_TRUSTED	128
#define TC_CHOKE_FAMILY_DSCP_CODES	64
#define TC_CHOKE_FAMILY_LABEL_SIZE	32	/* with the NUL */

#define TC_CHOKE_FAMILY_PROBABILITY_ONE	1000000000
#define TC_CHOKE_FAMILY_DRAW_ONE	1000000
#define TC_CHOKE_FAMILY_PACKET_ONE	1000
#define TC_CHOKE_FAMILY_LOAD_ONE	1000

/* The values of RATE and of OVERHEAD that mean "none". */
#define TC_CHOKE_FAMILY_UNLIMITED	(~0ULL)
#define TC_CHOKE_FAMILY_RAW		(-0x7fffffff - 1)

enum tc_choke_family_mode {
	TC_CHOKE_FAMILY_MODE_CHOKE,
	TC_CHOKE_FAMILY_MODE_MULTIDROP,
	TC_CHOKE_FAMILY_MODE_SELFADJUST,
	TC_CHOKE_FAMILY_MODE_FRONT,
	TC_CHOKE_FAMILY_MODE_BACK,
	TC_CHOKE_FAMILY_MODE_CHOKER,
	TC_CHOKE_FAMILY_MODE_CHOKEW,
	TC_CHOKE_FAMILY_MODE_WARD,
	TC_CHOKE_FAMILY_MODE_AUTO,
	__TC_CHOKE_FAMILY_MODE_MAX
};

#define TC_CHOKE_FAMILY_MODE_MAX (__TC_CHOKE_FAMILY_MODE_MAX - 1)

enum tc_choke_family_key {
	TC_CHOKE_FAMILY_KEY_FLOW,
	TC_CHOKE_FAMILY_KEY_SRCHOST,
	TC_CHOKE_FAMILY_KEY_DSTHOST,
	TC_CHOKE_FAMILY_KEY_HOSTS,
	TC_CHOKE_FAMILY_KEY_NONE,
	__TC_CHOKE_FAMILY_KEY_MAX
};

#define TC_CHOKE_FAMILY_KEY_MAX (__TC_CHOKE_FAMILY_KEY_MAX - 1)

enum tc_choke_family_atm {
	TC_CHOKE_FAMILY_ATM_NOATM,
	TC_CHOKE_FAMILY_ATM_ATM,	/* cells of 53 bytes that carry 48 */
	TC_CHOKE_FAMILY_ATM_PTM,	/* 65 bytes for every 64 */
	__TC_CHOKE_FAMILY_ATM_MAX
};

#define TC_CHOKE_FAMILY_ATM_MAX (__TC_CHOKE_FAMILY_ATM_MAX - 1)

enum tc_choke_family_per_host {
	TC_CHOKE_FAMILY_PER_HOST_OFF,
	TC_CHOKE_FAMILY_PER_HOST_SRC,
	TC_CHOKE_FAMILY_PER_HOST_DST,
	TC_CHOKE_FAMILY_PER_HOST_BOTH,
	__TC_CHOKE_FAMILY_PER_HOST_MAX
};

#define TC_CHOKE_FAMILY_PER_HOST_MAX (__TC_CHOKE_FAMILY_PER_HOST_MAX - 1)

enum tc_choke_family_diffserv {
	TC_CHOKE_FAMILY_DIFFSERV_BESTEFFORT,
	TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV3,
	TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV4,
	TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV8,
	TC_CHOKE_FAMILY_DIFFSERV_PRECEDENCE,
	__TC_CHOKE_FAMILY_DIFFSERV_MAX
};

#define TC_CHOKE_FAMILY_DIFFSERV_MAX (__TC_CHOKE_FAMILY_DIFFSERV_MAX - 1)

enum tc_choke_family_ack_filter {
	TC_CHOKE_FAMILY_ACK_FILTER_OFF,
	TC_CHOKE_FAMILY_ACK_FILTER_ON,
	TC_CHOKE_FAMILY_ACK_FILTER_AGGRESSIVE,
	__TC_CHOKE_FAMILY_ACK_FILTER_MAX
};

#define TC_CHOKE_FAMILY_ACK_FILTER_MAX (__TC_CHOKE_FAMILY_ACK_FILTER_MAX - 1)

struct tc_choke_family_prefix {
	__u8 version;		/* of IP: 4 or 6 */
	__u8 len;		/* bits */
	__u8 address[16];	/* zero after those bits */
};

/* Options, inside TCA_OPTIONS. A request sets NLA_F_NESTED on that attribute.
 * Of a repeated option the last counts. A dump holds the value in force of
 * every option that the mode uses; SEED, DSCP, TRUST and RAW_OVERHEAD appear only
 * when set. Without a rate, RATE to INGRESS and SHARED appear only where they differ
 * from their defaults. Any DIFFSERV but BESTEFFORT takes the place of WEIGHTS and
 * DEFAULT_CLASS. To AUTO, BANDWIDTH is another name for RATE, with 0 for unlimited.
 *
 * A new or replaced qdisc without MODE is AUTO. It is CHOKE if the request has
 * an option that AUTO lacks, where BANDWIDTH counts only beside LIMIT.
 */
enum {
	TCA_CHOKE_FAMILY_UNSPEC,
	TCA_CHOKE_FAMILY_PAD,
	/* flag, requests only: options not named return to their defaults */
	TCA_CHOKE_FAMILY_REPLACE,
	TCA_CHOKE_FAMILY_LABEL,		/* string, requests only: ignored */
	TCA_CHOKE_FAMILY_MODE,		/* u32, enum tc_choke_family_mode */
	TCA_CHOKE_FAMILY_LIMIT,		/* u32, packets */
	TCA_CHOKE_FAMILY_MEMORY_LIMIT,	/* u32, bytes of skb truesize */
	TCA_CHOKE_FAMILY_KEY,		/* u32, enum tc_choke_family_key */
	TCA_CHOKE_FAMILY_NAT,		/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_SPLIT_GSO,	/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_OFFENDERS,	/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_SEED,		/* u32 */
	TCA_CHOKE_FAMILY_ECN,		/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_MIN_TH,	/* u32, packets */
	TCA_CHOKE_FAMILY_MAX_TH,	/* u32, packets; 0 asks for the default */
	TCA_CHOKE_FAMILY_PROBABILITY,	/* u32, billionths */
	TCA_CHOKE_FAMILY_BURST,		/* u32, packets; 0 asks for the default */
	TCA_CHOKE_FAMILY_AVPKT,		/* u32, bytes */
	TCA_CHOKE_FAMILY_BANDWIDTH,	/* u64, bytes per second */
	TCA_CHOKE_FAMILY_HARDDROP,	/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_DRAWS,		/* u32, candidates per arrival */
	TCA_CHOKE_FAMILY_REGIONS,	/* u32 */
	TCA_CHOKE_FAMILY_HISTORY,	/* u32, packets */
	TCA_CHOKE_FAMILY_LOW,		/* u32, packets */
	TCA_CHOKE_FAMILY_HIGH,		/* u32, packets */
	TCA_CHOKE_FAMILY_INCREMENT,	/* u32, millionths of a draw */
	TCA_CHOKE_FAMILY_DECREMENT,	/* u32, millionths of a draw */
	TCA_CHOKE_FAMILY_MAX_DRAWS,	/* u32, candidates per arrival */
	TCA_CHOKE_FAMILY_WEIGHTS,	/* u32[1..8], one for each class */
	TCA_CHOKE_FAMILY_DSCP,		/* u8[64], each code's class, or 0 */
	TCA_CHOKE_FAMILY_DEFAULT_CLASS,	/* u32, from 1 */
	TCA_CHOKE_FAMILY_TARGET,	/* u32, microseconds */
	TCA_CHOKE_FAMILY_INTERVAL,	/* u32, microseconds */
	TCA_CHOKE_FAMILY_RATE,		/* u64, bytes per second, or UNLIMITED */
	TCA_CHOKE_FAMILY_OVERHEAD,	/* s32, bytes beside the network packet, or RAW */
	TCA_CHOKE_FAMILY_MPU,		/* u32, bytes */
	TCA_CHOKE_FAMILY_ATM,		/* u32, enum tc_choke_family_atm */
	TCA_CHOKE_FAMILY_INGRESS,	/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_EXPRESS,	/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_SIGNATURES,	/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_PER_HOST,	/* u32, enum tc_choke_family_per_host */
	TCA_CHOKE_FAMILY_FLOOD_LOAD,	/* u32, thousandths of the link's rate */
	TCA_CHOKE_FAMILY_RAW_OVERHEAD,	/* s32, bytes beside the whole frame; implies RAW */
	TCA_CHOKE_FAMILY_DIFFSERV,	/* u32, enum tc_choke_family_diffserv */
	TCA_CHOKE_FAMILY_FWMARK,	/* u32, the bits of the mark that name a class */
	TCA_CHOKE_FAMILY_WASH,		/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_ACK_FILTER,	/* u32, enum tc_choke_family_ack_filter */
	TCA_CHOKE_FAMILY_OBSERVE,	/* u32, 0 or 1 */
	TCA_CHOKE_FAMILY_TRUST,		/* struct tc_choke_family_prefix[]; empty for none */
	TCA_CHOKE_FAMILY_SHARED,	/* u32, 0 or 1 */
	__TCA_CHOKE_FAMILY_MAX
};

#define TCA_CHOKE_FAMILY_MAX (__TCA_CHOKE_FAMILY_MAX - 1)

/* Statistics, inside TCA_STATS_APP. MATCHED to OTHER add up to the drops.
 * A class reports the six counters and WEIGHT, a qdisc all but WEIGHT.
 *
 * A list is whole or absent. It is absent if there is no room for it in a
 * notification, or in the first message of a socket that has never read with a
 * large buffer. An empty list is an empty nest.
 */
enum {
	TCA_CHOKE_FAMILY_STATS_UNSPEC,
	TCA_CHOKE_FAMILY_STATS_PAD,
	TCA_CHOKE_FAMILY_STATS_MATCHED,	/* u64, arrivals whose flow matched */
	TCA_CHOKE_FAMILY_STATS_VICTIMS,	/* u64, queued packets dropped by a draw */
	TCA_CHOKE_FAMILY_STATS_EARLY,	/* u64, arrivals dropped by RED */
	TCA_CHOKE_FAMILY_STATS_PDROP,	/* u64, dropped for want of room */
	TCA_CHOKE_FAMILY_STATS_OTHER,	/* u64, every other drop */
	TCA_CHOKE_FAMILY_STATS_MARKED,	/* u64, ECN marks */
	TCA_CHOKE_FAMILY_STATS_AVERAGE,	/* u32, thousandths of a packet */
	TCA_CHOKE_FAMILY_STATS_DRAWS,	/* u32, millionths of a draw per arrival */
	TCA_CHOKE_FAMILY_STATS_DELAY,	/* u64, microseconds */
	TCA_CHOKE_FAMILY_STATS_MEMORY_USED,	/* u64, bytes of skb truesize */
	TCA_CHOKE_FAMILY_STATS_FAIR_RATE,	/* u64, bytes per second; auto only */
	TCA_CHOKE_FAMILY_STATS_WEIGHT,	/* u32 */
	/* nest, only with the option on: one nest for each flow, the worst
	 * first, whose type is its rank from 1
	 */
	TCA_CHOKE_FAMILY_STATS_OFFENDERS,
	TCA_CHOKE_FAMILY_STATS_EXPRESS_PACKETS,	/* u64, only with the option on */
	TCA_CHOKE_FAMILY_STATS_ACTIVE_SIGNATURES,	/* u32, in auto only */
	/* nest, only in auto with OFFENDERS on: one nest for each signature in
	 * force, the oldest first, whose type is its rank from 1
	 */
	TCA_CHOKE_FAMILY_STATS_SIGNATURES,
	TCA_CHOKE_FAMILY_STATS_ACKS_FILTERED,	/* u64, a part of OTHER; with the option on */
	TCA_CHOKE_FAMILY_STATS_FLOODS,	/* u64, how many have begun; in auto only */
	/* nest, in auto once there has been a flood: the newest, ended or not,
	 * without its header fields
	 */
	TCA_CHOKE_FAMILY_STATS_LAST_FLOOD,
	/* nest, only in auto with OFFENDERS on: one nest for each flood that has
	 * ended, the newest first, whose type is its rank from 1
	 */
	TCA_CHOKE_FAMILY_STATS_PAST_FLOODS,
	__TCA_CHOKE_FAMILY_STATS_MAX
};

#define TCA_CHOKE_FAMILY_STATS_MAX (__TCA_CHOKE_FAMILY_STATS_MAX - 1)

/* One offender, signature or flood. Fields that the key ignores, that the packet
 * lacks or that a flood does not keep the same are absent. A flood has the header
 * fields of its largest signature.
 */
enum {
	TCA_CHOKE_FAMILY_OFFENDER_UNSPEC,
	TCA_CHOKE_FAMILY_OFFENDER_PAD,
	TCA_CHOKE_FAMILY_OFFENDER_DROPS,	/* u64, since it entered the table */
	TCA_CHOKE_FAMILY_OFFENDER_ETHERTYPE,	/* be16 */
	TCA_CHOKE_FAMILY_OFFENDER_SRC,		/* 4 or 16 bytes */
	TCA_CHOKE_FAMILY_OFFENDER_DST,		/* 4 or 16 bytes */
	TCA_CHOKE_FAMILY_OFFENDER_PROTOCOL,	/* u8, IPPROTO_* */
	TCA_CHOKE_FAMILY_OFFENDER_SPORT,	/* be16 */
	TCA_CHOKE_FAMILY_OFFENDER_DPORT,	/* be16 */
	/* These are for signatures and floods, but AGE is not for floods. */
	TCA_CHOKE_FAMILY_OFFENDER_SRC_LEN,	/* u8, bits, if SRC is a prefix */
	TCA_CHOKE_FAMILY_OFFENDER_DST_LEN,	/* u8, bits, if DST is a prefix */
	TCA_CHOKE_FAMILY_OFFENDER_LENGTH,	/* u32, bytes with the IP header */
	TCA_CHOKE_FAMILY_OFFENDER_TCP_FLAGS,	/* u8, of FIN, SYN, RST and ACK */
	TCA_CHOKE_FAMILY_OFFENDER_FRAGMENT,	/* flag */
	TCA_CHOKE_FAMILY_OFFENDER_RATE,		/* u64, offered bytes per second */
	TCA_CHOKE_FAMILY_OFFENDER_AGE,		/* u64, microseconds */
	/* These two are for offenders that are not IP. */
	TCA_CHOKE_FAMILY_OFFENDER_SRC_MAC,	/* 6 bytes */
	TCA_CHOKE_FAMILY_OFFENDER_DST_MAC,	/* 6 bytes */
	/* The rest are for floods only. */
	TCA_CHOKE_FAMILY_OFFENDER_NUMBER,	/* u64, from 1, as FLOODS counts them */
	TCA_CHOKE_FAMILY_OFFENDER_START,	/* u64, microseconds since 1970 */
	TCA_CHOKE_FAMILY_OFFENDER_DURATION,	/* u64, microseconds, so far */
	TCA_CHOKE_FAMILY_OFFENDER_PEAK_RATE,	/* u64, offered bytes per second */
	TCA_CHOKE_FAMILY_OFFENDER_ONGOING,	/* flag; only then is there a RATE */
	/* nest, for an offender that is IP: ETHERTYPE to DPORT of one of its packets as
	 * a capture shows it, that is outside any tunnel and with NAT not undone
	 */
	TCA_CHOKE_FAMILY_OFFENDER_OUTER,
	__TCA_CHOKE_FAMILY_OFFENDER_MAX
};

#define TCA_CHOKE_FAMILY_OFFENDER_MAX (__TCA_CHOKE_FAMILY_OFFENDER_MAX - 1)

#endif
