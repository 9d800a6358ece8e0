// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "heavy_flow.h"
#include "pcap.h"

/* Only "key flow" gives a protocol. The other keys make a flow of a host or two. */
static bool is_host(const struct heavy_flow *flow)
{
	return flow->fields.protocol == ANY;
}

static bool is_in_tunnel(const struct heavy_flow *flow)
{
	int protocol = flow->outer.protocol;

	return !is_host(flow) && protocol != flow->fields.protocol &&
	       (protocol == IPPROTO_IPIP || protocol == IPPROTO_IPV6 || protocol == IPPROTO_GRE);
}

bool heavy_flow_is_translated(const struct heavy_flow *flow, enum end end)
{
	return flow->fields.prefix_len[end] && !is_in_tunnel(flow) &&
	       memcmp(flow->fields.address[end], flow->outer.address[end],
		      sizeof(flow->outer.address[end]));
}

/* A host behind NAT looks like every other on the qdisc's device. Its filter is for
 * the device on the inside.
 */
bool heavy_flow_is_hidden(const struct heavy_flow *flow)
{
	return is_host(flow) &&
	       (heavy_flow_is_translated(flow, SRC) || heavy_flow_is_translated(flow, DST));
}

/* The caller frees it. */
char *heavy_flow_filter(const struct heavy_flow *flow, const struct place *place)
{
	if (heavy_flow_is_hidden(flow))
		return pcap_filter(&flow->fields, NULL, FRAMING_PLAIN);
	if (is_host(flow))
		return pcap_filter(&flow->fields, NULL, place->framing);
	return pcap_filter(&flow->outer, is_in_tunnel(flow) ? &flow->fields : NULL, place->framing);
}
