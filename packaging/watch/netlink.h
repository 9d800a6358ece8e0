/* SPDX-License-Identifier: GPL-2.0 */
/* Dumps from rtnetlink, and their attributes. */
#ifndef _CHOKE_WATCH_NETLINK_H
#define _CHOKE_WATCH_NETLINK_H

#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>

#include "util.h"

struct nlmsghdr *netlink_request(__u16 type, size_t header_size);
void netlink_dump(struct nlmsghdr *request, mnl_cb_t take, void *data);

/* These take a NULL @nest or @attr for an absent one. The module may be newer than
 * this program, so an attribute of an unknown size counts as absent too.
 */
const struct nlattr *attr_next(const struct nlattr *nest, const struct nlattr *attr);
const struct nlattr *attr_find(const struct nlattr *nest, __u16 type);
bool attr_copy(const struct nlattr *attr, void *value, size_t size);
__u64 attr_number(const struct nlattr *nest, __u16 type, __u64 absent);

#endif
