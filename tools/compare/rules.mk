# SPDX-License-Identifier: GPL-2.0

SIM_HEADERS := $(wildcard selftests/unit/auto/*.h)

SWEEP_SOURCES := $(addprefix tools/compare/,sweep.c fairness.c attacks.c mixes.c)

PROGRAMS += $(BUILD)/compare-sweep

$(BUILD)/selftests/unit/auto_sim_test: $(SIM_HEADERS)

$(BUILD)/compare-sweep: $(SWEEP_SOURCES) tools/compare/sweep.h $(SHIM_SOURCES) $(SHIM_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) $(SHIM_FLAGS) -Iselftests/unit $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) \
		-o $@ $(SWEEP_SOURCES) $(SHIM_SOURCES) -lm

.PHONY: compare

compare: ## Compare mode auto with fq_codel and cake (ONLY=PART for some); write Documentation/results.rst
	@BUILD='$(BUILD)' tools/compare/run $(ONLY)
