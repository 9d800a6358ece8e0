# SPDX-License-Identifier: GPL-2.0

JOBS	?= $(shell nproc)
KERNEL	?= 6.12

HOST_TESTS += $(wildcard tools/dev/tests/*.sh)
SUITES += all host vm debug lint

RUN_TESTS = tools/dev/run-tests --jobs $(JOBS) $(addprefix --only ,$(TESTS)) \
	    $(if $(ALLOW_SKIPS),--allow-skips)
# $(call debug_lists,TESTS): a real-time test stays one on the debug kernel.
debug_lists = --kernel debug --realtime $(filter $(VM_REALTIME_TESTS),$(1)) \
	      --vm $(filter-out $(VM_REALTIME_TESTS),$(1))
# A guest's scan for leaks takes longer than most of the short lists.
DEBUG_SHORT = --guests $(JOBS) --env ONLY_MEMORY_TESTS=1 $(call debug_lists,$(DEBUG_TESTS))
DEBUG_WHOLE = --env ON_DEBUG_KERNEL=1 $(call debug_lists,$(DEBUG_TESTS) $(DEBUG_SOAK_TESTS)) \
	      --host tools/vm/tests/debug.sh
VM_LISTS = --vm $(VM_TESTS) --realtime $(VM_REALTIME_TESTS)

.PHONY: test-programs

test-programs:
	@tools/dev/need $(sort $(TEST_PACKAGES))
	@echo "Building the test programs"
	@$(MAKE) -s $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS)) tools plugin

suite-all: test-programs
	@$(RUN_TESTS) --kernel $(KERNEL) $(VM_LISTS) --host $(HOST_TESTS)

suite-host: test-programs
	@$(RUN_TESTS) --host $(HOST_TESTS)

suite-vm: test-programs
	@$(RUN_TESTS) --kernel $(KERNEL) $(VM_LISTS)

suite-debug: test-programs
	@$(RUN_TESTS) $(if $(TESTS),$(DEBUG_WHOLE),$(DEBUG_SHORT))

suite-lint:
	@JOBS=$(JOBS) tools/dev/lint
