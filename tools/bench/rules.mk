# SPDX-License-Identifier: GPL-2.0

.PHONY: bench

bench: ## Measure the cost per packet beside the in-tree qdiscs (PARTS=... picks some)
	@BUILD='$(BUILD)' tools/bench/run $(PARTS)
