# SPDX-License-Identifier: GPL-2.0

HOST_TESTS += tools/vm/tests/run.sh tools/vm/tests/boot.sh tools/vm/tests/release.sh
