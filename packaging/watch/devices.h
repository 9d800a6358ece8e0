/* SPDX-License-Identifier: GPL-2.0 */
/* Whose traffic a qdisc sees, and in which direction. */
#ifndef _CHOKE_WATCH_DEVICES_H
#define _CHOKE_WATCH_DEVICES_H

#include <net/if.h>

#include "qdiscs.h"

/* What may come before the IP header in a capture. */
enum framing {
	FRAMING_PLAIN,
	FRAMING_VLAN,
	FRAMING_PPPOE,
};

struct place {
	char device[IF_NAMESIZE];	/* that the traffic belongs to */
	char qdisc_device[IF_NAMESIZE];	/* the same, or an ifb, or a trial's copy */
	int ifindex;			/* of the first */
	int qdisc_ifindex;
	/* Qdiscs that share a rate go by the handle of the one above them. */
	__u32 handle;
	__u32 parent;
	enum framing framing;
	bool ethernet;
	bool incoming;
	bool trial;
};

/* Devices by name, which need not exist yet. With none, all are meant. */
struct selection {
	char **names;
	int count;
};

void devices_expire(void);
void place_find(const struct qdisc_id *id, struct place *place);
bool place_is_named(const struct place *place, const char *name);
bool place_is_selected(const struct place *place, const struct selection *selection);

static inline const char *place_direction(const struct place *place)
{
	return place->incoming ? "in" : "out";
}

#endif
