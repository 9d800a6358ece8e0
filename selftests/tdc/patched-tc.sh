#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: selftests/tdc/patched-tc.sh PATCH [SOURCE]
#
# Apply PATCH to a copy of an iproute2 SOURCE tree (Debian 12's), build a tc
# that can load no plugins and has no libmnl, and run the tdc cases with it in
# the VM.
set -euo pipefail

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../../tools/dev/lib.sh"
# shellcheck source=selftests/tdc/iproute2.sh
. "$TOP/selftests/tdc/iproute2.sh"

[[ ${1-} == --help ]] && { usage; exit; }
(($# == 1 || $# == 2)) || die "expected a patch; see --help"
patch=$(realpath -e "$1")
tree=$BUILD/iproute2

need python3 jq
copy_source "$tree" "${2-}"
patch -d "$tree" -p1 --fuzz=0 <"$patch" >&2
build_tc "$tree" SHARED_LIBS=n
! grep -q HAVE_MNL "$tree/config.mk" || die "this tc was meant to lack libmnl"
! grep 'choke_family.*warning' "$tree.log" || die "the patch adds warnings"

"$TOP/tools/vm/run" --env TC="$tree/tc/tc" --env BUILD="$BUILD" \
	env TC_LIB_DIR=/nonexistent "$TOP/selftests/tdc/run.sh"
