# SPDX-License-Identifier: GPL-2.0
#
# Every selftests/net/NAME.sh but lib*.sh is a test, and every NAME.c a helper
# that tests find on their PATH. A NAME.mk beside them may add a test to
# DEBUG_TESTS, or take it out of the ordinary run by adding it to
# VM_REALTIME_TESTS or NET_SPECIAL_TESTS.

NET_BUILD := $(BUILD)/selftests/net
NET_HELPERS := $(patsubst selftests/net/%.c,$(NET_BUILD)/%,$(wildcard selftests/net/*.c))
NET_TESTS := $(filter-out selftests/net/lib%,$(sort $(wildcard selftests/net/*.sh)))
NET_CC = $(CC) $(CPPFLAGS) -D_GNU_SOURCE= -Iinclude/uapi $(CFLAGS) $(WARNINGS) $(LDFLAGS)

include $(filter-out %/rules.mk,$(wildcard selftests/net/*.mk))

PROGRAMS += $(NET_BUILD)/burst $(NET_HELPERS)
VM_TESTS += $(filter-out $(VM_REALTIME_TESTS) $(NET_SPECIAL_TESTS),$(NET_TESTS))
TEST_PACKAGES += iproute2 jq libmnl-dev

$(NET_BUILD)/burst: $(wildcard selftests/net/packets/*)
	@mkdir -p $(@D)
	$(NET_CC) $(filter %.c,$^) -o $@

$(NET_HELPERS): $(NET_BUILD)/%: selftests/net/%.c $(wildcard selftests/net/*.h include/uapi/linux/*)
	@mkdir -p $(@D)
	$(NET_CC) $< -lmnl -o $@
