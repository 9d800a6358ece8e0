# SPDX-License-Identifier: GPL-2.0

SOAK_PARTS += mutants

soak-mutants: $(NET_BUILD)/burst
	tools/mutants/run
