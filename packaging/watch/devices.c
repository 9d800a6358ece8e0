// SPDX-License-Identifier: GPL-2.0
#include <net/if_arp.h>
#include <stdio.h>
#include <string.h>

#include "devices.h"

/* choke-protect ties each device that it makes to the real one by such an alias,
 * followed by that one's index.
 */
static const struct role {
	const char *alias;
	bool incoming;
	bool trial;
} roles[] = {
	{ "choke-protect, for ifindex ", .incoming = true },
	{ "choke-protect, trial in for ifindex ", .incoming = true, .trial = true },
	{ "choke-protect, trial out for ifindex ", .trial = true },
};

struct device {
	int ifindex;
	int served;	/* the real device, for one with a role */
	int lower;
	const struct role *role;
	char name[IF_NAMESIZE];
	bool ethernet;
	bool is_ifb;
	bool is_vlan;
	enum framing framing;
};

static struct device *devices;
static size_t device_count;
static bool up_to_date;

static bool has_kind(const struct nlattr *link_info, const char *kind)
{
	const struct nlattr *attr = attr_find(link_info, IFLA_INFO_KIND);

	return attr && !strcmp(mnl_attr_get_str(attr), kind);
}

static void read_alias(struct device *device, const char *alias)
{
	const struct role *role;

	for (role = roles; role < roles + ARRAY_SIZE(roles); role++) {
		if (strncmp(alias, role->alias, strlen(role->alias)))
			continue;
		device->role = role;
		device->served = atoi(alias + strlen(role->alias));
	}
}

static int take_device(const struct nlmsghdr *message, void *unused)
{
	const struct ifinfomsg *header = mnl_nlmsg_get_payload(message);
	const struct nlattr *attr;
	bool lower_is_here = true;
	struct device *device;

	devices = grow(devices, device_count, sizeof(*device));
	device = &devices[device_count++];
	*device = (struct device) {
		.ifindex = header->ifi_index,
		.ethernet = header->ifi_type == ARPHRD_ETHER,
	};

	mnl_attr_for_each(attr, message, sizeof(*header)) {
		switch (mnl_attr_get_type(attr)) {
		case IFLA_IFNAME:
			snprintf(device->name, sizeof(device->name), "%s", mnl_attr_get_str(attr));
			break;
		case IFLA_IFALIAS:
			read_alias(device, mnl_attr_get_str(attr));
			break;
		case IFLA_LINK:
			device->lower = mnl_attr_get_u32(attr);
			break;
		case IFLA_LINK_NETNSID:
			lower_is_here = false;
			break;
		case IFLA_LINKINFO:
			device->is_ifb = has_kind(attr, "ifb");
			device->is_vlan = has_kind(attr, "vlan");
			break;
		}
	}
	device->is_vlan &= lower_is_here;
	return MNL_CB_OK;
}

/* A device starts with its index. */
static int compare_devices(const void *a, const void *b)
{
	return *(const int *)a - *(const int *)b;
}

static struct device *find_device(int ifindex)
{
	return bsearch(&ifindex, devices, device_count, sizeof(*devices), compare_devices);
}

static void set_framing(int ifindex, enum framing framing)
{
	struct device *device = find_device(ifindex);

	if (device && device->ethernet)
		device->framing = framing;
}

static void read_pppoe_sessions(void)
{
	FILE *sessions = fopen("/proc/net/pppoe", "re");
	char name[IF_NAMESIZE];

	if (!sessions)
		return;
	/* The columns are the session, its peer and the device, under a heading. */
	while (fscanf(sessions, "%*s %*s %15s", name) == 1)
		set_framing(if_nametoindex(name), FRAMING_PPPOE);
	fclose(sessions);
}

static void read_devices(void)
{
	struct nlmsghdr *request = netlink_request(RTM_GETLINK, sizeof(struct ifinfomsg));
	size_t i;

	device_count = 0;
	mnl_attr_put_u32(request, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	netlink_dump(request, take_device, NULL);
	qsort(devices, device_count, sizeof(*devices), compare_devices);

	for (i = 0; i < device_count; i++)
		if (devices[i].is_vlan)
			set_framing(devices[i].lower, FRAMING_VLAN);
	read_pppoe_sessions();
	up_to_date = true;
}

/* The devices are read again when they are next needed. */
void devices_expire(void)
{
	up_to_date = false;
}

/* Start with an empty @place. One that has been found stays as it is once its
 * device has gone.
 */
void place_find(const struct qdisc_id *id, struct place *place)
{
	struct device gone = { .ifindex = id->ifindex };
	const struct device *own, *real;

	if (!up_to_date)
		read_devices();
	snprintf(gone.name, sizeof(gone.name), "if%d", id->ifindex);
	own = find_device(id->ifindex) ?: &gone;
	real = own->role ? find_device(own->served) : own;
	if (place->ifindex && (own == &gone || !real))
		return;

	real = real ?: own;
	*place = (struct place) {
		.ifindex = real->ifindex,
		.qdisc_ifindex = own->ifindex,
		.handle = id->handle,
		.parent = id->parent,
		.framing = real->framing,
		.ethernet = real->ethernet,
		.incoming = own->role ? own->role->incoming : own->is_ifb,
		.trial = own->role && own->role->trial,
	};
	memcpy(place->device, real->name, IF_NAMESIZE);
	memcpy(place->qdisc_device, own->name, IF_NAMESIZE);
	if (id->shared) {
		place->handle = TC_H_MAJ(id->parent);
		place->parent = TC_H_ROOT;
	}
}

bool place_is_named(const struct place *place, const char *name)
{
	return !strcmp(name, place->device) || !strcmp(name, place->qdisc_device) ||
	       (int)if_nametoindex(name) == place->ifindex;	/* an alternative name */
}

bool place_is_selected(const struct place *place, const struct selection *selection)
{
	int i;

	for (i = 0; i < selection->count; i++)
		if (place_is_named(place, selection->names[i]))
			return true;
	return !selection->count;
}
