/* SPDX-License-Identifier: GPL-2.0 */
/* Devices, requests and qdisc dumps, for tests that need too many to start tc. */
#ifndef RIG_NETLINK_H
#define RIG_NETLINK_H

#include <err.h>
#include <errno.h>
#include <net/if.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <libmnl/libmnl.h>
#include <linux/gen_stats.h>
#include <linux/pkt_sched.h>
#include <linux/pkt_sched_choke_family.h>
#include <linux/rtnetlink.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))

#define CREATE			(NLM_F_CREATE | NLM_F_EXCL)
#define REPLACE			(NLM_F_CREATE | NLM_F_REPLACE)
#define MAX_QDISCS		32

struct device {
	struct mnl_socket *netlink;	/* of its namespace */
	int index;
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
	int device_index;
	unsigned int count;
	struct qdisc all[MAX_QDISCS];
};

static inline unsigned long parse_count(const char *text)
{
	unsigned long count;
	char *end;

	errno = 0;
	count = strtoul(text, &end, 10);
	if (*text < '0' || *text > '9' || *end || errno)
		errx(2, "\"%s\" is not a whole number", text);
	return count;
}

static inline struct mnl_socket *netlink_open(void)
{
	struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);

	if (!netlink || mnl_socket_bind(netlink, 0, MNL_SOCKET_AUTOPID))
		err(1, "netlink socket");
	return netlink;
}

/* There is one request at a time. */
static inline struct nlmsghdr *request(int type, int flags)
{
	static __u32 buffer[1024];
	struct nlmsghdr *message;

	memset(buffer, 0, sizeof(buffer));
	message = mnl_nlmsg_put_header(buffer);
	message->nlmsg_type = type;
	message->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	return message;
}

/* Returns 0, or the kernel's refusal as a negative errno. */
static inline int talk(const struct device *device, const struct nlmsghdr *message,
		       mnl_cb_t on_reply, void *data)
{
	static __u32 buffer[8192];
	ssize_t size;
	int status;

	if (mnl_socket_sendto(device->netlink, message, message->nlmsg_len) < 0)
		err(1, "netlink request");
	do {
		size = mnl_socket_recvfrom(device->netlink, buffer, sizeof(buffer));
		if (size < 0)
			err(1, "netlink reply");
		status = mnl_cb_run(buffer, size, 0, 0, on_reply, data);
	} while (status == MNL_CB_OK);

	return status == MNL_CB_ERROR ? -errno : 0;
}

static inline void submit(const struct device *device, const struct nlmsghdr *message,
			  const char *what)
{
	int status = talk(device, message, NULL, NULL);

	if (status)
		errx(1, "%s: %s", what, strerror(-status));
}

static inline struct nlmsghdr *link_request(int type, int flags, int index, bool up)
{
	struct nlmsghdr *message = request(type, flags);
	struct ifinfomsg *link = mnl_nlmsg_put_extra_header(message, sizeof(*link));

	link->ifi_index = index;
	link->ifi_change = IFF_UP;
	link->ifi_flags = up ? IFF_UP : 0;
	return message;
}

static inline void device_set_up(const struct device *device, bool up)
{
	submit(device, link_request(RTM_SETLINK, 0, device->index, up), "set a link's state");
}

static inline void device_delete(const struct device *device)
{
	submit(device, link_request(RTM_DELLINK, 0, device->index, false), "delete a link");
}

static inline struct device dummy_add(struct mnl_socket *netlink, const char *name,
				      __u32 queues)
{
	struct nlmsghdr *message = link_request(RTM_NEWLINK, CREATE, 0, true);
	struct device device = { .netlink = netlink };
	struct nlattr *info;

	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	mnl_attr_put_u32(message, IFLA_NUM_TX_QUEUES, queues);
	info = mnl_attr_nest_start(message, IFLA_LINKINFO);
	mnl_attr_put_strz(message, IFLA_INFO_KIND, "dummy");
	mnl_attr_nest_end(message, info);
	submit(&device, message, "add a dummy device");

	device.index = if_nametoindex(name);
	return device;
}

static inline struct nlmsghdr *tc_request(const struct device *device, int type, int flags,
					  __u32 parent, __u32 handle, const char *kind)
{
	struct nlmsghdr *message = request(type, flags);
	struct tcmsg *tc = mnl_nlmsg_put_extra_header(message, sizeof(*tc));

	tc->tcm_ifindex = device->index;
	tc->tcm_parent = parent;
	tc->tcm_handle = handle;
	if (kind)
		mnl_attr_put_strz(message, TCA_KIND, kind);
	return message;
}

static inline void qdisc_delete(const struct device *device, __u32 parent)
{
	submit(device, tc_request(device, RTM_DELQDISC, 0, parent, 0, NULL), "delete a qdisc");
}

static inline void read_numbers(const struct nlattr *nest, __u64 *numbers, int max_type)
{
	const struct nlattr *attr;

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

static inline void read_qdisc_stats(struct qdisc *qdisc, const struct nlattr *nest)
{
	const struct nlattr *attr;

	mnl_attr_for_each_nested(attr, nest) {
		if (mnl_attr_get_type(attr) == TCA_STATS_QUEUE)
			memcpy(&qdisc->queue, mnl_attr_get_payload(attr), sizeof(qdisc->queue));
		if (mnl_attr_get_type(attr) == TCA_STATS_APP && is_choke_family(qdisc))
			read_numbers(attr, qdisc->stats, TCA_CHOKE_FAMILY_STATS_MAX);
	}
}

static inline int read_qdisc(const struct nlmsghdr *message, void *data)
{
	const struct tcmsg *tc = mnl_nlmsg_get_payload(message);
	struct qdiscs *qdiscs = data;
	const struct nlattr *attr;
	struct qdisc *qdisc;

	if (tc->tcm_ifindex != qdiscs->device_index)
		return MNL_CB_OK;
	if (qdiscs->count == MAX_QDISCS)
		errx(1, "more than %d qdiscs", MAX_QDISCS);

	qdisc = &qdiscs->all[qdiscs->count++];
	*qdisc = (struct qdisc) { .handle = tc->tcm_handle, .parent = tc->tcm_parent };
	mnl_attr_for_each(attr, message, sizeof(*tc)) {
		if (mnl_attr_get_type(attr) == TCA_KIND)
			snprintf(qdisc->kind, sizeof(qdisc->kind), "%s", mnl_attr_get_str(attr));
		if (mnl_attr_get_type(attr) == TCA_OPTIONS && is_choke_family(qdisc))
			read_numbers(attr, qdisc->options, TCA_CHOKE_FAMILY_MAX);
		if (mnl_attr_get_type(attr) == TCA_STATS2)
			read_qdisc_stats(qdisc, attr);
	}
	return MNL_CB_OK;
}

static inline void dump(const struct device *device, int type, mnl_cb_t on_reply, void *data)
{
	struct nlmsghdr *message = tc_request(device, type, NLM_F_DUMP, 0, 0, NULL);
	int status;

	message->nlmsg_flags &= ~NLM_F_ACK;
	status = talk(device, message, on_reply, data);
	if (status)
		errx(1, "list the qdiscs or classes: %s", strerror(-status));
}

static inline void qdiscs_read(const struct device *device, struct qdiscs *qdiscs)
{
	qdiscs->device_index = device->index;
	qdiscs->count = 0;
	dump(device, RTM_GETQDISC, read_qdisc, qdiscs);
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
