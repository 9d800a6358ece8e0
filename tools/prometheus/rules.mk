# SPDX-License-Identifier: GPL-2.0

HOST_TESTS += tools/prometheus/test.sh
TEST_PACKAGES += jq
