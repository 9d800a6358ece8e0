# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # variables are shared with choke-protect
#
# What ip says of an interface.

# read_link DEV: sets link to ip's line on it. Fails if there is no such device.
read_link()
{
	link=$(ip -details -oneline link show dev "$1" 2>/dev/null)
}

# Sets dev_link, index and mtu for $dev, or empties them and fails.
read_device()
{
	read_link "$dev" || true
	dev_link=${link%% alias *} index=${link%%:*} mtu=${link#* mtu }
	mtu=${mtu%% *}
	[ -n "$link" ]
}

# count_queues LINK: sets queues to the transmit queues in that line of ip's.
count_queues()
{
	queues=${1#* numtxqueues }
	queues=${queues%% *}
}

require_device()
{
	read_device || die "there is no interface '$dev'"
}

# name_of_index INDEX: prints nothing if there is no such device. ip appends "@"
# and the lower device to some names.
name_of_index()
(
	name=$(ip -oneline link show | sed -n "s/^$1: \([^:]*\):.*/\1/p")
	read_link "$name" && [ "${link%%:*}" = "$1" ] || name=${name%@*}
	printf %s "$name"
)
