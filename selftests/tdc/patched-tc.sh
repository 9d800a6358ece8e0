#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: selftests/tdc/patched-tc.sh PATCH [SUITE]
#
# Apply PATCH to the iproute2 source of a Debian SUITE (bookworm), build a tc
# that can load no plugins, and run the tdc cases with it in the VM.
set -euo pipefail

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../../tools/dev/lib.sh"

[[ ${1-} == --help ]] && { usage; exit; }
(($# == 1 || $# == 2)) || die "expected a patch; see --help"
patch=$(realpath -e "$1")
suite=${2:-bookworm}
tree=$BUILD/iproute2-$suite

fetch_source()
{
	local apt

	use_archive "$suite" amd64
	mkdir -p lists/partial
	sed -n '1s/^deb /deb-src /p' "${APT_CONFIG%/*}/sources.list" >sources.list
	apt=(apt-get -qq -o Dir::Etc::SourceList="$PWD/sources.list"
		-o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD")
	say "fetching the source of iproute2 in $suite"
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
cached "$CACHE/iproute2-$suite" fetch_source

rm -rf "$tree"
cp -a "$CACHE/iproute2-$suite/source" "$tree"
patch -d "$tree" -p1 --fuzz=0 <"$patch" >&2

say "building tc"
(cd "$tree" && build_tc) &>"$tree.log" || die "the build failed: $(tail -n 30 "$tree.log")"
! grep 'choke_family.*warning' "$tree.log" || die "the patch adds warnings"

"$TOP/tools/vm/run" --env TC="$tree/tc/tc" --env BUILD="$BUILD" \
	env TC_LIB_DIR=/nonexistent "$TOP/selftests/tdc/run.sh"
