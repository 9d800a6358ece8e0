/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of tc's support for the choke_family qdisc share. */
#ifndef TC_CHOKE_FAMILY_H
#define TC_CHOKE_FAMILY_H

#include <linux/pkt_sched_choke_family.h>

#include "utils.h"
#include "tc_util.h"

/* Bytes per second. In bits, a double holds every rate up to here exactly. */
#define CHOKE_FAMILY_MAX_RATE 0x4000000000000ULL

/* What a number measures, and so its units on the command line. */
enum choke_family_quantity {
	CHOKE_FAMILY_COUNT,
	CHOKE_FAMILY_MASK,
	CHOKE_FAMILY_PACKETS,
	CHOKE_FAMILY_MEAN_PACKETS,	/* thousandths */
	CHOKE_FAMILY_LOAD,		/* thousandths */
	CHOKE_FAMILY_DRAWS,		/* millionths */
	CHOKE_FAMILY_PROBABILITY,	/* billionths */
	CHOKE_FAMILY_SIZE,		/* bytes */
	CHOKE_FAMILY_OVERHEAD,		/* bytes, as 32 signed bits */
	CHOKE_FAMILY_RATE,		/* bytes per second */
	CHOKE_FAMILY_TIME,		/* microseconds */
};

enum choke_family_syntax {
	CHOKE_FAMILY_NUMBER,		/* limit 1000 */
	CHOKE_FAMILY_FLAG,		/* ecn, noecn */
	CHOKE_FAMILY_CHOICE,		/* mode auto */
	CHOKE_FAMILY_WORD,		/* atm, ptm, noatm */
	CHOKE_FAMILY_WEIGHTS,		/* weights 1 2 3 */
	CHOKE_FAMILY_DSCP_MAP,		/* dscp EF:2,CS1:1 */
	CHOKE_FAMILY_PREFIXES,		/* trust 192.0.2.0/24,2001:db8::1 */
};

struct choke_family_option {
	const char *name;
	unsigned int type;		/* TCA_CHOKE_FAMILY_* */
	enum choke_family_syntax syntax;
	enum choke_family_quantity quantity;	/* of a number */
	const char *const *choices;	/* by value, ending in NULL */
	const char *expected;		/* for error messages */
	const char *opposite;		/* a word that turns the option off, */
	__u64 off;			/* and the value that it stands for */
	const char *stronger;		/* a word after a flag, for the value 2 */
};

/* Short for the framing options. */
struct choke_family_link_type {
	const char *name;
	int overhead;
	int mpu;			/* 0 leaves it to the option */
	int atm;			/* as does -1 */
};

/* A word of cake's, and ours for it. */
struct choke_family_synonym {
	const char *name;
	const char *ours[5];
};

/* What a command line has given. */
struct choke_family_values {
	__u64 of[__TCA_CHOKE_FAMILY_MAX];	/* for a list, its length */
	__u32 weights[TC_CHOKE_FAMILY_MAX_CLASSES];
	__u8 dscp[TC_CHOKE_FAMILY_DSCP_CODES];
	struct tc_choke_family_prefix trusted[TC_CHOKE_FAMILY_MAX_TRUSTED];
};

/* Only the plugin has a use for this call: see iproute2/fallback.c. */
#ifndef HAVE_FALLBACK
static inline void fallback_start(bool after_keys) {}
#endif

extern struct qdisc_util choke_family_qdisc_util;

/* choke_family_options.c: in the order of printing, each ending in an empty one */
extern const struct choke_family_option choke_family_options[];
extern const struct choke_family_link_type choke_family_link_types[];

void choke_family_explain(void);

/* choke_family_cake.c: the tables end likewise */
extern const struct choke_family_option choke_family_cake_options[];
extern const struct choke_family_synonym choke_family_synonyms[];

const struct choke_family_synonym *choke_family_find_synonym(const char *word);
bool choke_family_is_for_cake(int argc, const char *const *argv);

/* choke_family_hints.c */
bool choke_family_advise(const char *word);
bool choke_family_takes_value(const char *word);

/* choke_family_parse.c */
int choke_family_parse(int argc, char **argv, struct nlmsghdr *n,
		       const char *dev);

/* choke_family_prefix.c */
#define CHOKE_FAMILY_PREFIX_SIZE	52	/* as text */

bool choke_family_read_prefix(char *text, struct tc_choke_family_prefix *prefix);
void choke_family_format_prefix(const struct tc_choke_family_prefix *prefix, char *text);

/* choke_family_print.c */
void choke_family_print_options(const struct rtattr *nest);
void choke_family_print_stats(const struct rtattr *nest);

/* choke_family_units.c */
bool choke_family_read_number(enum choke_family_quantity quantity,
			      const char *text, __u64 *value);
void choke_family_warn_of_bytes(const char *name, const char *text, __u64 rate);
void choke_family_warn_of_unit(const struct choke_family_option *option,
			       const char *text, __u64 value);
bool choke_family_explain_unit(enum choke_family_quantity quantity,
			       const char *text);
void choke_family_print_number(enum choke_family_quantity quantity,
			       const char *key, __u64 value, bool exact);
int choke_family_dscp_code(const char *name);
const char *choke_family_dscp_name(unsigned int code);

/* choke_family_values.c */
bool choke_family_looks_numeric(const char *word);
int choke_family_parse_value(const struct choke_family_option *option, int argc,
			     const char *const *argv, const char *dev,
			     struct choke_family_values *values);

#endif
