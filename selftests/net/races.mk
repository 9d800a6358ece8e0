# SPDX-License-Identifier: GPL-2.0

VM_REALTIME_TESTS += selftests/net/races.sh
DEBUG_TESTS += selftests/net/races.sh
