/* SPDX-License-Identifier: GPL-2.0 */
/* A signature as the match of a firewall rule. The caller frees the text. */
#ifndef _CHOKE_WATCH_FIREWALL_H
#define _CHOKE_WATCH_FIREWALL_H

#include "fields.h"

char *nftables_match(const struct fields *fields);
char *flowspec_match(const struct fields *fields);

#endif
