# SPDX-License-Identifier: GPL-2.0

HOST_TESTS += tools/bench/test.sh

.PHONY: bench

bench: ## Measure the cost per packet beside the in-tree qdiscs (PARTS=... picks some)
	@BUILD='$(BUILD)' tools/bench/run $(PARTS)
