# SPDX-License-Identifier: GPL-2.0

SOAK_TARGETS += mutants

.PHONY: mutants

mutants: $(NET_BUILD)/burst ## Break the module in many ways, and see a test fail for each
	tools/mutants/run
