# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Building tc from iproute2's source. Needs tools/dev/lib.sh.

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

# copy_source TREE [SOURCE]: the default is Debian 12's.
copy_source()
{
	local tree=$1 source=${2-}

	need dpkg-dev patch bison flex pkgconf
	if [[ ! $source ]]; then
		cached "$CACHE/iproute2-bookworm" fetch_source
		source=$CACHE/iproute2-bookworm/source
	fi
	[[ -e $source/tc/Makefile ]] || die "$source is not an iproute2 tree"
	[[ $(realpath "$source") != "$tree" ]] || die "$tree is where the copy goes; move the source"
	rm -rf "$tree"
	mkdir -p "$tree"
	cp -a "$source/." "$tree"
}

# build_tc TREE [MAKE ARGUMENT]...: with no optional library, so without libmnl.
build_tc()
{
	local tree=$1

	say "building tc"
	(
		cd "$tree" &&
			LIBBPF_FORCE=off PKG_CONFIG=false ./configure &&
			env -u MAKEFLAGS make -s -j"${JOBS:-$(nproc)}" CCOPTS=-O1 \
				SUBDIRS="lib tc" "${@:2}"
	) &>"$tree.log" || die "the build failed: $(tail -n 30 "$tree.log")"
}
