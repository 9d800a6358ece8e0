# SPDX-License-Identifier: GPL-2.0

SOAK_TARGETS += coverage

.PHONY: coverage

coverage: tools ## Measure with gcov which of the module's lines the selftests run
	tools/coverage/run
