# SPDX-License-Identifier: GPL-2.0

DEBUG_TESTS += selftests/net/netlink.sh
SOAK_TARGETS += soak-netlink
NETLINK_ROUNDS ?= 200

.PHONY: soak-netlink
soak-netlink: $(NET_BUILD)/burst $(NET_BUILD)/netlink_probe
	tools/vm/run --kernel debug --timeout 7200 --env NETLINK_ROUNDS=$(NETLINK_ROUNDS) \
		--env NETLINK_SEED=$$(date +%s) selftests/net/netlink.sh random
