/* SPDX-License-Identifier: GPL-2.0 */
/* Filters in the words of pcap-filter(7). */
#ifndef _CHOKE_WATCH_PCAP_H
#define _CHOKE_WATCH_PCAP_H

#include "devices.h"
#include "floods.h"

/* The caller frees these. @inner is NULL, or the flow within the tunnel that @fields name. */
char *pcap_filter(const struct fields *fields, const struct fields *inner, enum framing framing);
char *pcap_flood_filter(const struct flood *flood, enum framing framing);

#endif
