# SPDX-License-Identifier: GPL-2.0

DEBUG_TESTS += selftests/net/parents_contract.sh selftests/net/parents_matrix.sh
