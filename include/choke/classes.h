/* SPDX-License-Identifier: GPL-2.0 */
/* Classes and filters. */
#ifndef _CHOKE_CLASSES_H
#define _CHOKE_CLASSES_H

#include <net/sch_generic.h>

struct choke_classification {
	u32 class;
	int status;	/* NET_XMIT_SUCCESS unless a filter took the packet */
};

extern const struct Qdisc_class_ops choke_family_class_ops;

struct choke_classification choke_classify(struct Qdisc *sch, struct sk_buff *skb,
					   struct sk_buff **to_free);

#endif
