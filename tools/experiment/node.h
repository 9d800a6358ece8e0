/* SPDX-License-Identifier: GPL-2.0 */
/* Network namespaces, and the rtnetlink requests that furnish them. Using
 * ip and tc would cost a VM more than a short run does.
 */
#ifndef EXPERIMENT_NODE_H
#define EXPERIMENT_NODE_H

#include <stdbool.h>
#include <stdint.h>

#include <linux/pkt_sched_choke_family.h>

#include "address.h"

/* Every device has this address, so none needs ARP. */
#define DEVICE_ADDRESS	"\x02\0\0\0\0\x01"
#define DEVICE_MTU	9000
#define DEVICE_NAME	"dev%d"		/* with its index */
#define ROOT_HANDLE	0x10000U		/* of htb or mq */

struct node {
	int namespace;
	struct mnl_socket *netlink;
};

struct queue_state {
	uint32_t packets, bytes, drops;
	bool choke_family;
	uint64_t stats[TCA_CHOKE_FAMILY_STATS_MAX + 1];
};

void node_create(struct node *node);
void node_destroy(struct node *node);
void node_enter(const struct node *node);
int node_socket(const struct node *node, int domain, int type);

void device_up(const struct node *node, int device);
void veth_create(const struct node *node, int device, const struct node *peer_node, int peer,
		 bool gso);
void testnic_create(const struct node *node, int device, int queues);
void vxlan_create(const struct node *node, int device, int id, struct address local,
		  struct address remote, struct address inner_remote, bool gso);
void route_add(const struct node *node, struct address network, int device);
void route_add_tcp(const struct node *node, struct address network, int device, bool ecn,
		   int initcwnd);
void route_add_local(const struct node *node, struct address network);

void delay_add(const struct node *node, int index, int64_t delay);
void shaper_add(const struct node *node, int index);
void shaper_set_rate(const struct node *node, int index, double rate);
void mq_add(const struct node *node, int index);
void queue_add_up(const struct node *node, int index, uint32_t parent, struct queue_state *state);

#endif
