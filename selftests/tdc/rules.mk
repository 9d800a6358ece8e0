# SPDX-License-Identifier: GPL-2.0

PROGRAMS += $(BUILD)/selftests/tdc/tc-testing
VM_TESTS += selftests/tdc/run.sh
SUITES += iproute2 openwrt-tc
TEST_PACKAGES += python3 jq

# The guest cannot fetch the kernel's source. The cache may have moved, so the
# link is made anew each time.
.PHONY: $(BUILD)/selftests/tdc/tc-testing
$(BUILD)/selftests/tdc/tc-testing:
	@mkdir -p $(@D)
	source=$$(tools/vm/kernel source) && ln -sfn "$$source/tools/testing/selftests/tc-testing" $@

suite-iproute2: $(BUILD)/iproute2-choke_family.patch $(BUILD)/selftests/tdc/tc-testing
	BUILD=$(BUILD) selftests/tdc/patched-tc.sh $< $(IPROUTE2_SOURCE)

suite-openwrt-tc: $(BUILD)/selftests/tdc/tc-testing
	BUILD=$(BUILD) selftests/tdc/openwrt-tc.sh glibc
	BUILD=$(BUILD) selftests/tdc/openwrt-tc.sh musl
