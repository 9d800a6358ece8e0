/* SPDX-License-Identifier: GPL-2.0 */
/* netlink_probe's side of the socket: requests to one qdisc, and its dumps. */
#ifndef NETLINK_CLIENT_H
#define NETLINK_CLIENT_H

#include <err.h>
#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <stdbool.h>
#include <string.h>

#define MESSAGE_SIZE	8192
#define DUMP_SIZE	32768

struct place {
	unsigned int ifindex;
	__u32 parent;
	__u32 handle;
};

struct message {
	union {
		struct nlmsghdr header;
		char bytes[MESSAGE_SIZE];
	};
};

struct answer {
	int error;		/* a positive errno, or 0 */
	char text[256];		/* the extack message */
};

static struct mnl_socket *rtnl;

static void client_open(void)
{
	int on = 1;

	rtnl = mnl_socket_open(NETLINK_ROUTE);
	if (!rtnl || mnl_socket_bind(rtnl, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(rtnl, NETLINK_EXT_ACK, &on, sizeof(on)) ||
	    mnl_socket_setsockopt(rtnl, NETLINK_CAP_ACK, &on, sizeof(on)))
		err(1, "netlink socket");
}

static struct nlmsghdr *start_message(struct message *message, int type,
				      int flags, const struct place *place)
{
	struct nlmsghdr *header;
	struct tcmsg *tc;

	memset(message, 0, sizeof(*message));
	header = mnl_nlmsg_put_header(message);
	header->nlmsg_type = type;
	header->nlmsg_flags = NLM_F_REQUEST | flags;
	tc = mnl_nlmsg_put_extra_header(header, sizeof(*tc));
	tc->tcm_ifindex = place->ifindex;
	tc->tcm_parent = place->parent;
	tc->tcm_handle = place->handle;
	return header;
}

static void send_message(const struct nlmsghdr *header)
{
	if (mnl_socket_sendto(rtnl, header, header->nlmsg_len) < 0)
		err(1, "send");
}

static struct answer ask(struct nlmsghdr *request)
{
	struct answer answer = {};
	const struct nlmsgerr *ack;
	const struct nlattr *attr;
	struct message reply;

	request->nlmsg_flags |= NLM_F_ACK;
	send_message(request);
	if (mnl_socket_recvfrom(rtnl, &reply, sizeof(reply)) < 0)
		err(1, "receive");
	if (reply.header.nlmsg_type != NLMSG_ERROR)
		errx(1, "expected an acknowledgment");

	ack = mnl_nlmsg_get_payload(&reply.header);
	answer.error = -ack->error;
	mnl_attr_for_each(attr, &reply.header, sizeof(*ack))
		if (mnl_attr_get_type(attr) == NLMSGERR_ATTR_MSG)
			snprintf(answer.text, sizeof(answer.text), "%s",
				 mnl_attr_get_str(attr));
	return answer;
}

static const struct nlattr *find_in_message(const struct nlmsghdr *header,
					    int type)
{
	const struct nlattr *attr;

	mnl_attr_for_each(attr, header, sizeof(struct tcmsg))
		if (mnl_attr_get_type(attr) == type)
			return attr;
	return NULL;
}

/* The last of its type, which is the one that counts. */
static const struct nlattr *find_in_nest(const struct nlattr *nest, int type)
{
	const struct nlattr *attr, *found = NULL;

	mnl_attr_for_each_nested(attr, nest)
		if (mnl_attr_get_type(attr) == type)
			found = attr;
	return found;
}

/* Pass each qdisc or class with the place's major number to visit(). */
static void dump(int type, const struct place *place,
		 void (*visit)(const struct nlmsghdr *header, void *data),
		 void *data)
{
	const struct place device = { .ifindex = place->ifindex };
	static __u32 buffer[DUMP_SIZE / sizeof(__u32)];
	const struct nlmsghdr *header;
	struct message request;
	int left;

	send_message(start_message(&request, type, NLM_F_DUMP, &device));
	for (;;) {
		left = mnl_socket_recvfrom(rtnl, buffer, sizeof(buffer));
		if (left < 0)
			err(1, "receive");
		for (header = (void *)buffer; mnl_nlmsg_ok(header, left);
		     header = mnl_nlmsg_next(header, &left)) {
			const struct tcmsg *tc = mnl_nlmsg_get_payload(header);

			if (header->nlmsg_type == NLMSG_DONE)
				return;
			if (header->nlmsg_type == NLMSG_ERROR)
				errx(1, "the kernel refused to list the qdiscs or classes");
			if (tc->tcm_ifindex == (int)place->ifindex &&
			    TC_H_MAJ(tc->tcm_handle) == place->handle)
				visit(header, data);
		}
	}
}

#endif
