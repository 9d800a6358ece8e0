# SPDX-License-Identifier: GPL-2.0

SOAK_PARTS += mutants

soak-mutants: test-programs testnic
	tools/mutants/run
