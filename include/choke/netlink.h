/* SPDX-License-Identifier: GPL-2.0 */
/* Options from and to netlink. */
#ifndef _CHOKE_NETLINK_H
#define _CHOKE_NETLINK_H

#include <net/netlink.h>

#include <choke/options.h>

int choke_read_options(struct choke_config *config, bool *seeded, const struct nlattr *opt,
		       struct netlink_ext_ack *extack);
int choke_put_options(struct sk_buff *skb, const struct choke_config *config);

/* Has this message the first place in @skb? Its length is set only once it is whole. */
static inline bool choke_is_first_message(const struct sk_buff *skb)
{
	return nlmsg_len(nlmsg_hdr(skb)) == sizeof(struct tcmsg);
}

#endif
