// SPDX-License-Identifier: GPL-2.0
/* TCP flows, both ends. No payload is copied: the sender splices pages of
 * zeros, and the receiver discards them.
 */
#include <arpa/inet.h>
#include <errno.h>
#include <limits.h>
#include <netinet/ip.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include <linux/tcp.h>

#include "tcp.h"

#define OPEN_TRANSFERS	4096	/* then the oldest is given up as unfinished */
#define START_SPREAD	(100 * MSEC)
#define CONNECT_TIMEOUT	(60 * SEC)
#define TIMESTAMPS_SIZE	12

enum role { ROLE_LISTENER, ROLE_SENDER, ROLE_RECEIVER, ROLE_BITS = 2 };

union endpoint {
	struct sockaddr any;
	struct sockaddr_in ipv4;	/* has its family and port where the next has */
	struct sockaddr_in6 ipv6;
};

struct connection {
	int sender, receiver;	/* 0 while closed */
	bool writing;
	int64_t began;
	int64_t unsent, unread;
	uint32_t segments, resent;	/* the kernel's totals when last read */
};

static void watch(struct run *run, int operation, int socket, uint32_t events,
		  const struct traffic *traffic, int flow, enum role role)
{
	struct epoll_event event = {
		.events = events,
		.data.u64 = (uint64_t)traffic->index << 32 | flow << ROLE_BITS | role,
	};

	must(epoll_ctl(run->epoll, operation, socket, &event), "poll a socket");
}

static union endpoint endpoint(struct address address, int port)
{
	union endpoint result = { .ipv6 = { address.family, htons(port) } };

	memcpy(address.family == AF_INET6 ? (void *)&result.ipv6.sin6_addr : &result.ipv4.sin_addr,
	       address.words, address_size(&address));
	return result;
}

/* It closes with a reset, so that nothing lingers into the next run. */
static int bound_socket(const struct node *node, const struct group *group, union endpoint address)
{
	int socket = node_socket(node, address.any.sa_family, SOCK_STREAM);
	const struct linger linger = { .l_onoff = 1 };

	must(setsockopt(socket, SOL_SOCKET, SO_LINGER, &linger, sizeof(linger)), "set SO_LINGER");
	set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1);
	set_option(socket, IPPROTO_TCP, TCP_MAXSEG,
		   group->size - group_headers(group) + TIMESTAMPS_SIZE);
	must(bind(socket, &address.any, sizeof(address)), "bind a TCP socket");
	return socket;
}

static bool set_congestion_control(int socket, const struct group *group)
{
	if (!setsockopt(socket, IPPROTO_TCP, TCP_CONGESTION, group->cc, strlen(group->cc)))
		return true;
	warnx("%s:%d: this kernel has no congestion control \"%s\"", group->place.file,
	      group->place.line, group->cc);
	return false;
}

static void connect_flow(struct run *run, struct traffic *traffic, int flow, int64_t bytes)
{
	const struct group *group = traffic->group;
	int inner = group->vxlan ? INNER_NETWORK + traffic->index : 0;
	union endpoint source = endpoint(source_address(group->ipv6, inner ?: group->sources,
							1 + flow % group->hosts),
					 FIRST_PORT + flow);
	union endpoint sink = endpoint(sink_address(group->ipv6, inner ?: group->sinks,
						    1 + flow % group->dsts), traffic->port);
	int socket = bound_socket(source_node(&run->network, run->scenario, group), group, source);

	set_congestion_control(socket, group);
	if (group->ipv6)
		set_option(socket, IPPROTO_IPV6, IPV6_TCLASS, group->dscp << 2);
	else
		set_option(socket, IPPROTO_IP, IP_TOS, group->dscp << 2);
	set_option(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, traffic->chunk);
	if (group->transfer)
		set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
	/* The kernel paces payload, and our rates count headers. */
	if (group->rate)
		set_option(socket, SOL_SOCKET, SO_MAX_PACING_RATE,
			   fmin(group->rate / 8 * (group->size - group_headers(group)) /
				(group->size + LINK_HEADER), INT_MAX));
	if (connect(socket, &sink.any, sizeof(sink)) && errno != EINPROGRESS)
		err(1, "cannot connect for group \"%s\"", group->name);

	traffic->connections[flow] = (struct connection){
		.sender = socket,
		.began = run_now(run),
		.unsent = bytes,
		.unread = bytes,
	};
}

static void set_writing(struct run *run, struct traffic *traffic, int flow, bool writing)
{
	struct connection *connection = &traffic->connections[flow];

	if (connection->writing != writing)
		watch(run, writing ? EPOLL_CTL_ADD : EPOLL_CTL_DEL, connection->sender, EPOLLOUT,
		      traffic, flow, ROLE_SENDER);
	connection->writing = writing;
}

/* Sockets are served a chunk at a time: about 100 ms of a fair share. More
 * would exhaust TCP's memory with many flows, and less would cost wake-ups.
 */
static int chunk_size(const struct scenario *scenario, const struct group *group)
{
	double bits = link_capacity(&scenario->links[group->last_link], 0, scenario->duration);
	int flows = 0;

	for (int i = 0; i < scenario->group_count; i++)
		if (scenario->groups[i].kind == GROUP_TCP)
			flows += scenario->groups[i].flows;
	return fmin(fmax(bits / 8 * (100 * MSEC) / scenario->duration / flows, 8 * group->size),
		    ZEROS_SIZE);
}

bool tcp_open(struct run *run, struct traffic *traffic)
{
	const struct group *group = traffic->group;
	struct address any = { .family = group->ipv6 ? AF_INET6 : AF_INET };

	traffic->chunk = chunk_size(run->scenario, group);
	traffic->connection_count = group->transfer ? OPEN_TRANSFERS : group->flows;
	traffic->connections = allocate(traffic->connection_count, sizeof(struct connection));
	traffic->socket = bound_socket(sink_node(&run->network, run->scenario, group), group,
				       endpoint(any, traffic->port));
	/* The receiver needs it too, for DCTCP's way of echoing marks. */
	if (!set_congestion_control(traffic->socket, group))
		return false;
	if (!group->transfer)
		set_option(traffic->socket, SOL_SOCKET, SO_RCVLOWAT, traffic->chunk);
	must(listen(traffic->socket, MAX_FLOWS), "listen");
	watch(run, EPOLL_CTL_ADD, traffic->socket, EPOLLIN, traffic, 0, ROLE_LISTENER);

	for (int flow = 0; flow < group->flows && !group->transfer; flow++)
		connect_flow(run, traffic, flow, INT64_MAX);
	return true;
}

/* Bulk flows connect before there is a flood to lose their SYNs in. */
void tcp_await_connections(struct run *run)
{
	int64_t deadline = run_now(run) + CONNECT_TIMEOUT;

	for (int i = 0; i < run->scenario->group_count; i++) {
		const struct traffic *traffic = &run->traffic[i];

		for (int flow = 0; flow < traffic->connection_count; flow++) {
			const struct connection *connection = &traffic->connections[flow];

			while (connection->sender && !connection->receiver) {
				if (run_now(run) > deadline)
					errx(1, "\"%s\" cannot connect", traffic->group->name);
				tcp_wait(run, SEC);
			}
		}
	}
}

static void count_resent(struct traffic *traffic, struct connection *connection, bool count)
{
	struct tcp_info info;
	socklen_t size = sizeof(info);

	must(getsockopt(connection->sender, IPPROTO_TCP, TCP_INFO, &info, &size), "read TCP_INFO");
	if (count) {
		traffic->segments += info.tcpi_data_segs_out - connection->segments;
		traffic->resent += info.tcpi_total_retrans - connection->resent;
	}
	connection->segments = info.tcpi_data_segs_out;
	connection->resent = info.tcpi_total_retrans;
}

static void disconnect(struct run *run, struct traffic *traffic, struct connection *connection)
{
	int64_t now = run_now(run);

	if (!connection->sender)
		return;
	count_resent(traffic, connection, run->measuring);
	if (traffic->group->transfer && run_measures(run, connection->began)) {
		histogram_add(&traffic->times, now - connection->began);
		traffic->unfinished += connection->unread > 0;
	}
	close(connection->sender);
	if (connection->receiver)
		close(connection->receiver);
	memset(connection, 0, sizeof(*connection));
}

void tcp_switch(struct run *run, struct traffic *traffic, int64_t time)
{
	const struct group *group = traffic->group;

	traffic->next_send = traffic->on ? time : NEVER;
	if (group->transfer) {
		if (traffic->on)
			traffic->next_send += random_exponential(run, group->every);
		return;
	}
	traffic->turn = 0;
	for (int flow = 0; flow < group->flows; flow++)
		set_writing(run, traffic, flow, false);
}

/* Starts the next transfer, or the next bulk flow. */
void tcp_send(struct run *run, struct traffic *traffic)
{
	int flow = traffic->turn++ % traffic->connection_count;
	const struct group *group = traffic->group;

	if (group->transfer) {
		int64_t bytes = random_pareto(run, group->transfer, group->pareto);

		disconnect(run, traffic, &traffic->connections[flow]);
		connect_flow(run, traffic, flow, bytes);
		traffic->next_send += random_exponential(run, group->every);
	} else if (flow + 1 < group->flows) {
		int64_t spread = earlier(START_SPREAD, group->on ? group->on / 2 : NEVER);

		traffic->next_send += random_below(run, 2 * spread / group->flows);
	} else {
		traffic->next_send = NEVER;
	}
	set_writing(run, traffic, flow, true);
}

static void on_connection(struct run *run, struct traffic *traffic)
{
	union endpoint peer = {};
	socklen_t size = sizeof(peer);
	int socket = accept4(traffic->socket, &peer.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
	int flow = ntohs(peer.ipv4.sin_port) - FIRST_PORT;

	if (socket < 0 && (errno == EAGAIN || errno == ECONNABORTED))
		return;
	must(socket, "accept a connection");
	/* The sender may have been given up in the meantime. */
	if (!traffic->connections[flow].sender || traffic->connections[flow].receiver) {
		close(socket);
		return;
	}
	traffic->connections[flow].receiver = socket;
	watch(run, EPOLL_CTL_ADD, socket, EPOLLIN | EPOLLET, traffic, flow, ROLE_RECEIVER);
}

/* A flow that TCP gives up on stays silent: that is a result, not a fault. */
static void on_writable(struct run *run, struct traffic *traffic, int flow)
{
	struct connection *connection = &traffic->connections[flow];
	off_t offset = 0;
	ssize_t bytes;

	if (!connection->writing)
		return;
	bytes = sendfile(connection->sender, run->zeros, &offset,
			 earlier(connection->unsent, traffic->chunk));
	if (bytes > 0)
		connection->unsent -= bytes;
	else if (errno == ETIMEDOUT || errno == ECONNRESET || errno == EPIPE)
		connection->unsent = 0;
	else if (errno != EAGAIN)
		err(1, "cannot send for group \"%s\"", traffic->group->name);
	if (!connection->unsent)
		set_writing(run, traffic, flow, false);
}

static void receive(struct run *run, struct traffic *traffic, int flow)
{
	struct connection *connection = &traffic->connections[flow];
	ssize_t bytes;

	if (!connection->receiver)
		return;
	bytes = recv(connection->receiver, NULL, INT_MAX / 2, MSG_TRUNC);
	if (bytes <= 0)
		return;
	if (run->measuring)
		traffic->flows[traffic->group->transfer ? 0 : flow].payload += bytes;
	connection->unread -= bytes;
	if (!connection->unread)
		disconnect(run, traffic, connection);
}

/* Serves the sockets, waiting at most @timeout for one to be ready. */
void tcp_wait(struct run *run, int64_t timeout)
{
	const struct timespec time = { .tv_sec = timeout / SEC, .tv_nsec = timeout % SEC };
	struct epoll_event events[16];
	int count = epoll_pwait2(run->epoll, events, ARRAY_SIZE(events), &time, NULL);

	if (count < 0 && errno != EINTR)
		err(1, "cannot wait for sockets");

	for (int i = 0; i < count; i++) {
		struct traffic *traffic = &run->traffic[events[i].data.u64 >> 32];
		int flow = (uint32_t)events[i].data.u64 >> ROLE_BITS;

		switch (events[i].data.u64 & ((1 << ROLE_BITS) - 1)) {
		case ROLE_LISTENER:
			on_connection(run, traffic);
			break;
		case ROLE_SENDER:
			on_writable(run, traffic, flow);
			break;
		default:
			receive(run, traffic, flow);
		}
	}
}

/* At either end of the measurement, takes in what the sockets still hold. */
void tcp_settle(struct run *run, struct traffic *traffic)
{
	for (int flow = 0; flow < traffic->connection_count; flow++) {
		if (traffic->connections[flow].sender)
			count_resent(traffic, &traffic->connections[flow], run->measuring);
		receive(run, traffic, flow);
	}
}

void tcp_close(struct run *run, struct traffic *traffic)
{
	for (int flow = 0; flow < traffic->connection_count; flow++)
		disconnect(run, traffic, &traffic->connections[flow]);
	close(traffic->socket);
	free(traffic->connections);
}
