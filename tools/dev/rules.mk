# SPDX-License-Identifier: GPL-2.0

JOBS	?= $(shell nproc)
KERNEL	?= 6.12

HOST_TESTS += tools/dev/tests/check-headers.sh tools/dev/tests/run-tests.sh

RUN_TESTS = tools/dev/run-tests --jobs $(JOBS) $(addprefix --only ,$(TESTS)) \
	    $(if $(ALLOW_SKIPS),--allow-skips)
# A real-time test stays one on the debug kernel.
DEBUG_LISTS = --vm $(filter-out $(VM_REALTIME_TESTS),$(DEBUG_TESTS)) \
	      --realtime $(filter $(VM_REALTIME_TESTS),$(DEBUG_TESTS))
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

test-debug: test-programs ## Run the selftests on a kernel with KASAN, lockdep and kmemleak
	@$(RUN_TESTS) --kernel debug $(DEBUG_LISTS) --host tools/vm/tests/debug.sh

lint: ## Run checkpatch, shellcheck, sparse and the compiler's warnings
	@JOBS=$(JOBS) tools/dev/lint
