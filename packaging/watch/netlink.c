// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>

#include "netlink.h"

/* The kernel fills as much as a socket has once asked for, up to this. With less, the
 * qdisc would leave out its lists.
 */
#define DUMP_SIZE	32768

static __u32 buffer[DUMP_SIZE / sizeof(__u32)];

/* It lasts until netlink_dump(). */
struct nlmsghdr *netlink_request(__u16 type, size_t header_size)
{
	struct nlmsghdr *request = mnl_nlmsg_put_header(buffer);

	request->nlmsg_type = type;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
	mnl_nlmsg_put_extra_header(request, header_size);
	return request;
}

static struct mnl_socket *open_socket(void)
{
	struct mnl_socket *socket = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	static char probe[DUMP_SIZE];
	struct nlmsghdr *nothing = mnl_nlmsg_put_header(probe);

	/* Reading this answer tells the kernel our size before the first dump. */
	nothing->nlmsg_type = NLMSG_NOOP;
	nothing->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK;
	if (!socket || mnl_socket_bind(socket, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_sendto(socket, nothing, nothing->nlmsg_len) < 0 ||
	    mnl_socket_recvfrom(socket, probe, sizeof(probe)) < 0)
		err(EXIT_FAILURE, "cannot open a netlink socket");
	return socket;
}

/* A dump can miss or repeat an entry while others come and go. Callers allow for that,
 * since starting again might never end; mnl_cb_run() would give up.
 */
void netlink_dump(struct nlmsghdr *request, mnl_cb_t take, void *data)
{
	static struct mnl_socket *socket;

	socket = socket ?: open_socket();
	if (mnl_socket_sendto(socket, request, request->nlmsg_len) < 0)
		err(EXIT_FAILURE, "cannot ask the kernel");

	for (;;) {
		int left = mnl_socket_recvfrom(socket, buffer, sizeof(buffer));
		const struct nlmsghdr *message = (void *)buffer;

		if (left < 0)
			err(EXIT_FAILURE, "cannot read the kernel's answer");
		for (; mnl_nlmsg_ok(message, left); message = mnl_nlmsg_next(message, &left)) {
			if (message->nlmsg_type >= NLMSG_MIN_TYPE) {
				take(message, data);
				continue;
			}
			errno = -*(int *)mnl_nlmsg_get_payload(message);
			if (errno)
				err(EXIT_FAILURE, "the kernel refused a dump");
			return;
		}
	}
}

/* The attribute after @attr, or the first after NULL. */
const struct nlattr *attr_next(const struct nlattr *nest, const struct nlattr *attr)
{
	if (!nest)
		return NULL;
	attr = attr ? mnl_attr_next(attr) : mnl_attr_get_payload(nest);
	return mnl_attr_ok(attr, (char *)nest + nest->nla_len - (char *)attr) ? attr : NULL;
}

/* Each poll comes here for every qdisc, so this makes no calls. */
const struct nlattr *attr_find(const struct nlattr *nest, __u16 type)
{
	const struct nlattr *attr;
	int offset;

	for (offset = NLA_HDRLEN; nest && offset + NLA_HDRLEN <= nest->nla_len;
	     offset += NLA_ALIGN(attr->nla_len)) {
		attr = (const void *)nest + offset;
		if (attr->nla_len < NLA_HDRLEN || attr->nla_len > nest->nla_len - offset)
			break;
		if ((attr->nla_type & NLA_TYPE_MASK) == type)
			return attr;
	}
	return NULL;
}

bool attr_copy(const struct nlattr *attr, void *value, size_t size)
{
	if (!attr || mnl_attr_get_payload_len(attr) != size)
		return false;
	memcpy(value, mnl_attr_get_payload(attr), size);
	return true;
}

__u64 attr_number(const struct nlattr *nest, __u16 type, __u64 absent)
{
	const struct nlattr *attr = attr_find(nest, type);

	switch (attr ? mnl_attr_get_payload_len(attr) : 0) {
	case sizeof(__u8):
		return mnl_attr_get_u8(attr);
	case sizeof(__u32):
		return mnl_attr_get_u32(attr);
	case sizeof(__u64):
		return mnl_attr_get_u64(attr);
	default:
		return absent;
	}
}
