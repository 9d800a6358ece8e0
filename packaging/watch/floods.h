/* SPDX-License-Identifier: GPL-2.0 */
/* Floods as the kernel records them, and the sums of several. */
#ifndef _CHOKE_WATCH_FLOODS_H
#define _CHOKE_WATCH_FLOODS_H

#include "fields.h"

/* A qdisc has eight at a time. Of more than this, the largest are kept. */
#define MAX_SIGNATURES	16

/* The kernel ends a flood after so long without a sign of it. */
#define FLOOD_GAP_US	(5 * USEC_PER_SEC)

/* Rates are offered bytes per second. */
struct signature {
	struct fields fields;
	__u64 rate;
};

struct flood {
	__u64 number;		/* from 1; 0 for no flood */
	__u64 start_us;		/* since 1970; 0 if only the number is known */
	__u64 duration_us;
	__u64 rate;
	__u64 peak_rate;
	__u64 drops;
	bool ongoing;
	size_t signature_count;
	struct signature signatures[MAX_SIGNATURES];	/* the largest first */
};

/* A flood, and the position in its group of the qdisc that recorded it. */
struct record {
	struct flood flood;
	size_t member;
};

struct records {
	struct record *list;
	size_t count;
};

void records_read(struct records *records, const struct qdisc *qdisc, size_t member, __u64 after);
void records_sort(struct records *records);
void flood_update(struct flood *flood, const struct flood *newer);
void flood_append(struct flood *flood, const struct flood *later);
void flood_add(struct flood *flood, const struct flood *beside);
size_t group_floods(const struct group *group, struct flood **floods);

static inline __u64 flood_end_us(const struct flood *flood)
{
	return flood->start_us + flood->duration_us;
}

#endif
