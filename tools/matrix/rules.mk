# SPDX-License-Identifier: GPL-2.0

.PHONY: matrix

matrix: ## Test on other kernels, tc versions, CPUs and compilers (PARTS='name ...' picks some)
	@JOBS=$(JOBS) TESTS='$(TESTS)' tools/matrix/run $(PARTS)
