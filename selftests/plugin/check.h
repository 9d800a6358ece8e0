/* SPDX-License-Identifier: GPL-2.0 */
/* Checks and hand-made kernel replies, for the tests that use fake_tc. */
#ifndef CHECK_H
#define CHECK_H

#include <string.h>

#include "../lib/ktap.h"
#include "fake_tc.h"

static inline bool check(bool passed, const char *group, const char *name)
{
	char both[512];

	snprintf(both, sizeof(both), "%s: %s", group, name);
	return ktap_result(passed, both);
}

static inline void check_text(const char *got, const char *expected,
			      const char *group, const char *name)
{
	if (!check(!strcmp(got, expected), group, name))
		printf("# expected '%s'\n# got      '%s'\n", expected, got);
}

/* Put attributes into the message, then take them as one nest. */
static inline struct nlmsghdr *reply_start(void)
{
	static __u32 buffer[1024];
	struct nlmsghdr *reply = mnl_nlmsg_put_header(buffer);

	mnl_attr_nest_start(reply, TCA_OPTIONS);
	return reply;
}

static inline const struct nlattr *reply_end(struct nlmsghdr *reply)
{
	struct nlattr *nest = mnl_nlmsg_get_payload(reply);

	mnl_attr_nest_end(reply, nest);
	return nest;
}

#endif
