# SPDX-License-Identifier: GPL-2.0

PROGRAMS	+= $(BUILD)/papers-poisson
HOST_TESTS	+= $(BUILD)/papers-poisson

$(BUILD)/papers-poisson: tools/papers/poisson.c $(SHIM_SOURCES) $(SHIM_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) $(SHIM_FLAGS) -Iselftests/unit $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) \
		-o $@ $< $(SHIM_SOURCES) -lm

.PHONY: papers

papers: ## Run the papers' experiments (ONLY=NAME for some) and write Documentation/papers.rst
	@BUILD='$(BUILD)' tools/papers/run $(ONLY)
