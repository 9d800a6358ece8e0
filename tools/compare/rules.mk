# SPDX-License-Identifier: GPL-2.0

SIM_HEADERS := $(wildcard selftests/unit/auto/*.h)

PROGRAMS += $(BUILD)/compare-sweep $(BUILD)/compare-flood_sweep

$(BUILD)/selftests/unit/auto_sim_test: $(SIM_HEADERS)

$(BUILD)/compare-%: tools/compare/%.c tools/compare/dice.h $(SHIM_SOURCES) $(SHIM_HEADERS) $(SIM_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) $(SHIM_FLAGS) -Iselftests/unit $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) \
		-o $@ $< $(SHIM_SOURCES) -lm

.PHONY: compare

compare: ## Compare mode auto with fq_codel and cake (ONLY=PART for some); write Documentation/comparison.rst
	@BUILD='$(BUILD)' tools/compare/run $(ONLY)
