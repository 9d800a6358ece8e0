# SPDX-License-Identifier: GPL-2.0

PROGRAMS += $(BUILD)/selftests/tdc/tc-testing
VM_TESTS += selftests/tdc/run.sh
TEST_PACKAGES += python3 jq

# The guest cannot fetch the kernel's source. The cache may have moved, so the
# link is made anew each time.
.PHONY: $(BUILD)/selftests/tdc/tc-testing
$(BUILD)/selftests/tdc/tc-testing:
	@mkdir -p $(@D)
	source=$$(tools/vm/kernel source) && ln -sfn "$$source/tools/testing/selftests/tc-testing" $@

.PHONY: test-iproute2
test-iproute2: $(BUILD)/iproute2-choke_family.patch $(BUILD)/selftests/tdc/tc-testing ## Patch and build Debian's tc, and run the tdc cases with it
	BUILD=$(BUILD) selftests/tdc/patched-tc.sh $< $(IPROUTE2_SOURCE)

.PHONY: test-openwrt-tc
test-openwrt-tc: $(BUILD)/selftests/tdc/tc-testing ## Try the plugin in a tc that is linked as OpenWrt's, with glibc and musl
	BUILD=$(BUILD) selftests/tdc/openwrt-tc.sh glibc
	BUILD=$(BUILD) selftests/tdc/openwrt-tc.sh musl
