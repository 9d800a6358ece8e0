# SPDX-License-Identifier: GPL-2.0

# Only the debug kernel can inject faults.
NET_SPECIAL_TESTS += selftests/net/faults.sh
DEBUG_TESTS += selftests/net/faults.sh
