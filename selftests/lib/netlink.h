/* SPDX-License-Identifier: GPL-2.0 */
/* An rtnetlink client, for programs that cannot afford to start ip and tc.
 * Start a request, add attributes with libmnl, and pass it to talk() or submit().
 */
#ifndef _SELFTESTS_NETLINK_H
#define _SELFTESTS_NETLINK_H

#include <err.h>
#include <net/if.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <libmnl/libmnl.h>
#include <linux/gen_stats.h>
#include <linux/pkt_sched.h>
#include <linux/pkt_sched_choke_family.h>
#include <linux/rtnetlink.h>

#define CREATE			(NLM_F_CREATE | NLM_F_EXCL)
#define REPLACE			(NLM_F_CREATE | NLM_F_REPLACE)
#define MAX_QDISCS		32
#define MESSAGE_SIZE		8192

struct device {
	struct mnl_socket *netlink;	/* of its namespace */
	int index;
};

struct message {
	union {
		struct nlmsghdr header;
		char bytes[MESSAGE_SIZE];
	};
};

struct qdisc {
	char kind[IFNAMSIZ];
	__u32 handle;
	__u32 parent;
	struct gnet_stats_queue queue;
	/* choke_family only, by attribute type */
	__u64 options[TCA_CHOKE_FAMILY_MAX + 1];
	__u64 stats[TCA_CHOKE_FAMILY_STATS_MAX + 1];
};

struct qdiscs {
	unsigned int count;
	struct qdisc all[MAX_QDISCS];
};

typedef void reply_fn(const struct nlmsghdr *reply, void *data);

/* What the kernel said about the last request that was not a dump, or "". */
static char netlink_extack[256];

/* The socket belongs to the namespace that the caller is in. */
static inline struct mnl_socket *netlink_open(void)
{
	struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	int on = 1;

	if (!netlink || mnl_socket_bind(netlink, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(netlink, NETLINK_EXT_ACK, &on, sizeof(on)) ||
	    mnl_socket_setsockopt(netlink, NETLINK_CAP_ACK, &on, sizeof(on)))
		err(1, "cannot open a netlink socket");
	return netlink;
}

/* Without a buffer of its own, a request lasts until the next one is started. */
static inline struct nlmsghdr *netlink_request(struct message *buffer, int type, int flags,
					       const void *header, size_t size)
{
	static struct message shared;
	struct nlmsghdr *message = mnl_nlmsg_put_header(buffer ?: &shared);

	message->nlmsg_type = type;
	message->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	memcpy(mnl_nlmsg_put_extra_header(message, size), header, size);
	return message;
}

/* In a message with a fixed header of this size. */
static inline const struct nlattr *find_in_message(const struct nlmsghdr *message, size_t size,
						   int type)
{
	const struct nlattr *attr;

	mnl_attr_for_each(attr, message, size)
		if (mnl_attr_get_type(attr) == type)
			return attr;
	return NULL;
}

/* The last of its type, which is the one that counts. The nest may be NULL. */
static inline const struct nlattr *find_in_nest(const struct nlattr *nest, int type)
{
	const struct nlattr *attr, *found = NULL;

	if (nest)
		mnl_attr_for_each_nested(attr, nest)
			if (mnl_attr_get_type(attr) == type)
				found = attr;
	return found;
}

static inline int read_ack(const struct nlmsghdr *reply)
{
	const struct nlmsgerr *ack = mnl_nlmsg_get_payload(reply);
	const struct nlattr *text = find_in_message(reply, sizeof(*ack), NLMSGERR_ATTR_MSG);

	snprintf(netlink_extack, sizeof(netlink_extack), "%s", text ? mnl_attr_get_str(text) : "");
	return ack->error;
}

/* Returns 0, or the kernel's refusal as a negative errno. */
static inline int talk(const struct device *device, const struct nlmsghdr *message,
		       reply_fn *on_reply, void *data)
{
	static __u32 buffer[8192];
	const struct nlmsghdr *reply;
	int left;

	if (mnl_socket_sendto(device->netlink, message, message->nlmsg_len) < 0)
		err(1, "cannot send a netlink request");
	while ((left = mnl_socket_recvfrom(device->netlink, buffer, sizeof(buffer))) >= 0) {
		for (reply = (void *)buffer; mnl_nlmsg_ok(reply, left);
		     reply = mnl_nlmsg_next(reply, &left)) {
			const struct tcmsg *tc = mnl_nlmsg_get_payload(reply);

			if (reply->nlmsg_type == NLMSG_DONE)
				return *(int *)mnl_nlmsg_get_payload(reply);
			if (reply->nlmsg_type == NLMSG_ERROR)
				return read_ack(reply);
			/* A dump of qdiscs covers every device, whichever was named. */
			if (reply->nlmsg_type == RTM_NEWQDISC && tc->tcm_ifindex != device->index)
				continue;
			if (on_reply)
				on_reply(reply, data);
		}
	}
	err(1, "cannot receive a netlink reply");
}

/* A refusal ends the program. */
static inline void query(const struct device *device, const struct nlmsghdr *message,
			 const char *action, reply_fn *on_reply, void *data)
{
	int status = talk(device, message, on_reply, data);

	if (status)
		errx(1, "cannot %s: %s", action,
		     *netlink_extack ? netlink_extack : strerror(-status));
}

static inline void submit(const struct device *device, const struct nlmsghdr *message,
			  const char *action)
{
	query(device, message, action, NULL, NULL);
}

static inline struct nlmsghdr *link_request(int type, int flags, int index, bool up)
{
	const struct ifinfomsg link = {
		.ifi_index = index,
		.ifi_change = IFF_UP,
		.ifi_flags = up ? IFF_UP : 0,
	};

	return netlink_request(NULL, type, flags, &link, sizeof(link));
}

static inline void device_set_up(const struct device *device, bool up)
{
	submit(device, link_request(RTM_SETLINK, 0, device->index, up), "set a link's state");
}

static inline void device_delete(const struct device *device)
{
	submit(device, link_request(RTM_DELLINK, 0, device->index, false), "delete a link");
}

/* For a kind of device that has no data of its own. */
static inline void put_link_kind(struct nlmsghdr *message, const char *kind)
{
	struct nlattr *info = mnl_attr_nest_start(message, IFLA_LINKINFO);

	mnl_attr_put_strz(message, IFLA_INFO_KIND, kind);
	mnl_attr_nest_end(message, info);
}

static inline struct device dummy_add(struct mnl_socket *netlink, const char *name,
				      __u32 queues)
{
	struct nlmsghdr *message = link_request(RTM_NEWLINK, CREATE, 0, true);
	struct device device = { .netlink = netlink };

	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	mnl_attr_put_u32(message, IFLA_NUM_TX_QUEUES, queues);
	put_link_kind(message, "dummy");
	submit(&device, message, "add a dummy device");

	device.index = if_nametoindex(name);
	return device;
}

static inline struct nlmsghdr *tc_request(const struct device *device, int type, int flags,
					  __u32 parent, __u32 handle, const char *kind)
{
	struct tcmsg tc = { .tcm_ifindex = device->index, .tcm_parent = parent,
			    .tcm_handle = handle };
	struct nlmsghdr *message = netlink_request(NULL, type, flags, &tc, sizeof(tc));

	if (kind)
		mnl_attr_put_strz(message, TCA_KIND, kind);
	return message;
}

/* TCA_OPTIONS, with just this in it. */
static inline void put_option(struct nlmsghdr *message, int type, size_t size, const void *data)
{
	struct nlattr *options = mnl_attr_nest_start(message, TCA_OPTIONS);

	mnl_attr_put(message, type, size, data);
	mnl_attr_nest_end(message, options);
}

static inline void qdisc_delete(const struct device *device, __u32 parent)
{
	submit(device, tc_request(device, RTM_DELQDISC, 0, parent, 0, NULL), "delete a qdisc");
}

/* RTM_GETQDISC or RTM_GETTCLASS. A request that is being built is left alone. */
static inline void dump(const struct device *device, int type, reply_fn *on_reply, void *data)
{
	const struct tcmsg tc = { .tcm_ifindex = device->index };
	struct message buffer;

	netlink_request(&buffer, type, NLM_F_DUMP, &tc, sizeof(tc))->nlmsg_flags &= ~NLM_F_ACK;
	query(device, &buffer.header, "list the qdiscs or classes", on_reply, data);
}

static inline const struct nlattr *tc_attr(const struct nlmsghdr *reply, int type)
{
	return find_in_message(reply, sizeof(struct tcmsg), type);
}

static inline void read_numbers(const struct nlattr *nest, __u64 *numbers, int max_type)
{
	const struct nlattr *attr;

	if (!nest)
		return;
	mnl_attr_for_each_nested(attr, nest) {
		int type = mnl_attr_get_type(attr);

		if (type <= max_type && mnl_attr_get_payload_len(attr) == sizeof(__u32))
			numbers[type] = mnl_attr_get_u32(attr);
		if (type <= max_type && mnl_attr_get_payload_len(attr) == sizeof(__u64))
			numbers[type] = mnl_attr_get_u64(attr);
	}
}

static inline bool is_choke_family(const struct qdisc *qdisc)
{
	return !strcmp(qdisc->kind, "choke_family");
}

/* A reply_fn that fills a struct qdisc. */
static inline void read_qdisc(const struct nlmsghdr *reply, void *data)
{
	const struct nlattr *stats = tc_attr(reply, TCA_STATS2);
	const struct nlattr *queue = find_in_nest(stats, TCA_STATS_QUEUE);
	const struct tcmsg *tc = mnl_nlmsg_get_payload(reply);
	struct qdisc *qdisc = data;

	if (!queue)
		errx(1, "a qdisc's dump lacks statistics");
	*qdisc = (struct qdisc) { .handle = tc->tcm_handle, .parent = tc->tcm_parent };
	snprintf(qdisc->kind, sizeof(qdisc->kind), "%s",
		 mnl_attr_get_str(tc_attr(reply, TCA_KIND)));
	memcpy(&qdisc->queue, mnl_attr_get_payload(queue), sizeof(qdisc->queue));
	if (!is_choke_family(qdisc))
		return;
	read_numbers(tc_attr(reply, TCA_OPTIONS), qdisc->options, TCA_CHOKE_FAMILY_MAX);
	read_numbers(find_in_nest(stats, TCA_STATS_APP), qdisc->stats, TCA_CHOKE_FAMILY_STATS_MAX);
}

static inline void append_qdisc(const struct nlmsghdr *reply, void *data)
{
	struct qdiscs *qdiscs = data;

	if (qdiscs->count == MAX_QDISCS)
		errx(1, "more than %d qdiscs", MAX_QDISCS);
	read_qdisc(reply, &qdiscs->all[qdiscs->count++]);
}

static inline void qdiscs_read(const struct device *device, struct qdiscs *qdiscs)
{
	qdiscs->count = 0;
	dump(device, RTM_GETQDISC, append_qdisc, qdiscs);
}

static inline const struct qdisc *qdiscs_find(const struct qdiscs *qdiscs, __u32 handle)
{
	for (unsigned int i = 0; i < qdiscs->count; i++)
		if (qdiscs->all[i].handle == handle)
			return &qdiscs->all[i];
	errx(1, "no qdisc %x:", handle >> 16);
}

static inline void qdiscs_print(const struct qdiscs *qdiscs)
{
	for (const struct qdisc *q = qdiscs->all; q < qdiscs->all + qdiscs->count; q++)
		printf("#   %s %x: parent %x:%x qlen %d backlog %d drops %u\n",
		       q->kind, q->handle >> 16, q->parent >> 16, TC_H_MIN(q->parent),
		       (int)q->queue.qlen, (int)q->queue.backlog, q->queue.drops);
}

#endif
