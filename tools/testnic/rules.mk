# SPDX-License-Identifier: GPL-2.0

DEBUG_TESTS += selftests/net/driver.sh

.PHONY: testnic testnic-debug

suite-all suite-vm: testnic
suite-debug soak-selftests: testnic-debug

testnic:
	@tools/testnic/build $(KERNEL)

testnic-debug:
	@tools/testnic/build debug
