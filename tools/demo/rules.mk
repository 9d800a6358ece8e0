# SPDX-License-Identifier: GPL-2.0

.PHONY: demo

demo: ## Watch the module protect TCP from a flood, in a VM
	@BUILD='$(BUILD)' tools/demo/run
