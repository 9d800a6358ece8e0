# SPDX-License-Identifier: GPL-2.0

DEBUG_TESTS += $(patsubst %,selftests/net/%.sh,change classes ecn flows gso hosts room)
TEST_PACKAGES += ethtool iperf3 kmod linux-perf nftables wireguard-tools
