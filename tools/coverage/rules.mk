# SPDX-License-Identifier: GPL-2.0

SOAK_PARTS += coverage

soak-coverage: tools
	tools/coverage/run
