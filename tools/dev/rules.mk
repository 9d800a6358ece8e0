# SPDX-License-Identifier: GPL-2.0

JOBS	?= $(shell nproc)
KERNEL	?= 6.12

HOST_TESTS += $(wildcard tools/dev/tests/*.sh)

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

.PHONY: test test-host test-vm test-debug test-programs lint

test-programs:
	@tools/dev/need $(sort $(TEST_PACKAGES))
	@echo "Building the test programs"
	@$(MAKE) -s $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS)) tools plugin

test: test-programs ## Run the tests (TESTS='name ...' picks some, KERNEL=... the kernel)
	@$(RUN_TESTS) --kernel $(KERNEL) $(VM_LISTS) --host $(HOST_TESTS)

test-host: test-programs ## Run only the tests that need no VM
	@$(RUN_TESTS) --host $(HOST_TESTS)

test-vm: test-programs ## Run only the tests that need a VM
	@$(RUN_TESTS) --kernel $(KERNEL) $(VM_LISTS)

test-debug: test-programs ## Test memory and locking on a kernel with KASAN, lockdep and kmemleak
	@$(RUN_TESTS) $(if $(TESTS),$(DEBUG_WHOLE),$(DEBUG_SHORT))

lint: ## Run checkpatch, shellcheck, sparse and the compiler's warnings
	@JOBS=$(JOBS) tools/dev/lint
