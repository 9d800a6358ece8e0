# SPDX-License-Identifier: GPL-2.0

DEBUG_TESTS += selftests/net/limits.sh
