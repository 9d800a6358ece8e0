#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Does make say what is wrong with a kernel's headers?

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

kdir=$(mktemp -d)
trap 'rm -r "$kdir"' EXIT

# set_version MAJOR MINOR
set_version()
{
	mkdir -p "$kdir/include/generated/uapi/linux"
	: >"$kdir/include/generated/autoconf.h"
	echo "#define LINUX_VERSION_CODE $(($1 << 16 | $2 << 8))" \
		>"$kdir/include/generated/uapi/linux/version.h"
}

expect "missing headers come with the cure" 2 'apt-get install linux-headers-' \
	make KDIR="$kdir"
: >"$kdir/Makefile"
expect "an unprepared tree is refused" 1 'not prepared' tools/dev/check-headers "$kdir"
set_version 5 10
expect "an old kernel is refused" 1 'needs Linux 6\.1 or later.* 5\.10\.$' \
	tools/dev/check-headers "$kdir"
set_version 6 1
expect "6.1 is accepted" 0 '^$' tools/dev/check-headers "$kdir"
finish
