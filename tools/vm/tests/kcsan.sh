#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Does the data race detector fail a run?

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

expect "a data race fails" 123 'KCSAN: data-race in count_unlocked' \
	tools/vm/run --kernel kcsan --realtime --module tools/vm/tests/faulty \
	modprobe faulty fault=race
finish
