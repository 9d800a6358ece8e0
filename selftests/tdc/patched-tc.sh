#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: selftests/tdc/patched-tc.sh PATCH [SOURCE]
#
# Apply PATCH to a copy of an iproute2 SOURCE tree (Debian 12's), build a tc
# that can load no plugins, and run the tdc cases with it in the VM.
set -euo pipefail

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../../tools/dev/lib.sh"

[[ ${1-} == --help ]] && { usage; exit; }
(($# == 1 || $# == 2)) || die "expected a patch; see --help"
patch=$(realpath -e "$1")
source=${2-}
tree=$BUILD/iproute2

fetch_source()
{
	local apt

	use_archive bookworm amd64
	mkdir -p lists/partial
	sed -n '1s/^deb /deb-src /p' "${APT_CONFIG%/*}/sources.list" >sources.list
	apt=(apt-get -qq -o Dir::Etc::SourceList="$PWD/sources.list"
		-o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD")
	say "fetching the source of iproute2"
	"${apt[@]}" --error-on=any update
	"${apt[@]}" --download-only source iproute2
	rm -rf lists ./*.bin source
	dpkg-source --no-check -x iproute2_*.dsc source
}

build_tc()
{
	local make=(env -u MAKEFLAGS make -s -j"${JOBS:-$(nproc)}" SHARED_LIBS=n CCOPTS=-O1)

	LIBBPF_FORCE=off ./configure && "${make[@]}" SUBDIRS="lib tc"
}

need dpkg-dev patch bison flex pkgconf libmnl-dev python3 jq
if [[ ! $source ]]; then
	cached "$CACHE/iproute2-bookworm" fetch_source
	source=$CACHE/iproute2-bookworm/source
fi
[[ -e $source/tc/Makefile ]] || die "$source is not an iproute2 tree"
[[ $(realpath "$source") != "$tree" ]] || die "$tree is where the copy goes; move the source"

rm -rf "$tree"
cp -a "$source/." "$tree"
patch -d "$tree" -p1 --fuzz=0 <"$patch" >&2

say "building tc"
(cd "$tree" && build_tc) &>"$tree.log" || die "the build failed: $(tail -n 30 "$tree.log")"
! grep 'choke_family.*warning' "$tree.log" || die "the patch adds warnings"

"$TOP/tools/vm/run" --env TC="$tree/tc/tc" --env BUILD="$BUILD" \
	env TC_LIB_DIR=/nonexistent "$TOP/selftests/tdc/run.sh"
