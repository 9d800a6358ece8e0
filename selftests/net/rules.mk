# SPDX-License-Identifier: GPL-2.0
#
# Every selftests/net/NAME.sh is a test, and every helpers/NAME.c a program that
# tests find on their PATH. lib/ has the shell functions that tests share.

NET_BUILD := $(BUILD)/selftests/net
NET_HELPERS := $(patsubst selftests/net/helpers/%.c,$(NET_BUILD)/%, \
	$(wildcard selftests/net/helpers/*.c))
net_tests = $(patsubst %,selftests/net/%.sh,$(1))

PROGRAMS += $(NET_HELPERS)
# Only the debug kernel can inject faults.
VM_TESTS += $(filter-out $(call net_tests,faults races),$(sort $(wildcard selftests/net/*.sh)))
VM_REALTIME_TESTS += $(call net_tests,races)
DEBUG_TESTS += $(call net_tests,races faults change classes flows gso hosts limits netlink \
	floods flood_reports exemptions parents_contract shaper shared express streams per_host bypass fuzz \
	acks wash)
DEBUG_SOAK_TESTS += $(call net_tests,ecn parents_matrix room)
TEST_PACKAGES += ethtool iperf3 iproute2 jq kmod libmnl-dev linux-perf nftables wireguard-tools

$(NET_HELPERS): $(NET_BUILD)/%: selftests/net/helpers/%.c selftests/lib/frame.c \
		$(wildcard selftests/lib/*.h selftests/net/helpers/*.h include/uapi/linux/*)
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) -D_GNU_SOURCE= -Iselftests/lib -Iinclude/uapi $(CFLAGS) $(WARNINGS) \
		$(LDFLAGS) $(filter %.c,$^) -lmnl -o $@
