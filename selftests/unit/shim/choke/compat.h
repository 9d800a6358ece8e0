/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for netlink's messages. */
#ifndef _CHOKE_COMPAT_H
#define _CHOKE_COMPAT_H

#include <choke/kernel.h>

#define NL_SET_ERR_MSG_FMT(extack, ...) \
	snprintf((extack)->_msg_buf, NETLINK_MAX_FMTMSG_LEN, __VA_ARGS__)
#define NL_SET_ERR_MSG(extack, text)	NL_SET_ERR_MSG_FMT(extack, "%s", text)

#endif
