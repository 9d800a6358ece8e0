# SPDX-License-Identifier: GPL-2.0

SUITES += matrix

suite-matrix:
	@JOBS=$(JOBS) TESTS='$(TESTS)' tools/matrix/run $(PARTS)
