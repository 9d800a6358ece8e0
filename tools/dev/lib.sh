# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Shared by the development tools: messages, the cache and Debian's archive.

TOP=$(realpath "${BASH_SOURCE[0]%/*}/../..")
BUILD=$(cd "$TOP" && realpath -m "${BUILD:-build}")
CACHE=${XDG_CACHE_HOME:-~/.cache}/sch_choke_family
PATH=$PATH:/usr/sbin:/sbin

say()
{
	echo "${0##*/}: $*" >&2
}

die()
{
	say "$@"
	exit "${DIE_STATUS:-1}"
}

# Print the comment at the head of the running script.
usage()
{
	sed -n '4,/^[^#]/s/^# \?//p' "$0"
}

need()
{
	"$TOP/tools/dev/need" "$@"
}

# Run a function that stops at its first error, and set $status. Testing the
# function in a condition would switch "set -e" off inside it.
attempt()
{
	set +e
	(set -e; "$@")
	# shellcheck disable=SC2034 # for the caller
	status=$?
	set -e
}

# cached DIRECTORY COMMAND...
#
# Unless an earlier call finished, run COMMAND in DIRECTORY to fill it. Callers
# queue on a lock, and work that was interrupted is taken up again.
cached()
{
	local dir=$1

	shift
	[[ -e $dir/.complete ]] && return
	mkdir -p "$dir"
	(
		set -e
		if ! flock -n 9; then
			say "waiting for another process to prepare ${dir##*/}"
			flock 9
		fi
		[[ -e $dir/.complete ]] && exit
		cd "$dir"
		"$@" >&2
		touch .complete
	) 9>"$dir.lock"
}

# Print a field of the version that apt would install.
package_field()
{
	apt-cache show --no-all-versions "$1" 2>/dev/null | sed -n "s/^$2: //p"
}

# Print the direct dependencies of a package that match a pattern.
package_depends()
{
	package_field "$1" Depends | tr ',|' '\n' | awk -v pattern="$2" '$1 ~ pattern { print $1 }'
}

# unpack_packages DIRECTORY PACKAGE...: download and unpack, installing nothing.
unpack_packages()
{
	local dir=$1 debs deb

	shift
	mkdir -p "$dir"
	debs=$(mktemp -d "$dir/debs.XXXXXX")
	(cd "$debs" && apt-get -qq -o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3 \
		download "$@") || die "cannot download $*; try 'apt-get update'"
	for deb in "$debs"/*.deb; do
		dpkg-deb --fsys-tarfile "$deb" |
			tar -x -C "$dir" --keep-directory-symlink --no-same-owner
	done
	rm -r "$debs"
}

# Make sure that apt knows a package. Where the system's lists do not have it,
# use a private copy of Debian 12's, which needs neither root nor Debian.
need_package_lists()
{
	command -v apt-get >/dev/null || die "apt is needed to fetch $1 from Debian's archive"
	[[ $(package_field "$1" Version) ]] && return
	use_archive bookworm amd64
	[[ $(package_field "$1" Version) ]] || die "Debian's archive has no package $1"
}

# use_archive SUITE ARCH: from here on, apt sees that part of Debian's archive
# and no installed package. The system's apt is left alone.
use_archive()
{
	local suite=$1 arch=$2 dir=$CACHE/apt/$1-$2 mirror=${DEBIAN_MIRROR:-http://deb.debian.org}
	local options="[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]"

	need debian-archive-keyring
	mkdir -p "$dir"/{lists/partial,archives/partial,empty}
	export APT_CONFIG=$dir/apt.conf
	(
		flock 9
		[[ -e $dir/updated && $(find "$dir/updated" -mmin -720) ]] && exit
		: >"$dir/status"
		cat >"$dir/sources.list" <<-EOF
			deb $options $mirror/debian $suite main
			deb $options $mirror/debian $suite-backports main
			deb $options $mirror/debian-security $suite-security main
		EOF
		cat >"$APT_CONFIG" <<-EOF
			Dir::State "$dir";
			Dir::State::status "$dir/status";
			Dir::Cache "$dir";
			Dir::Etc::SourceList "$dir/sources.list";
			Dir::Etc::SourceParts "$dir/empty";
			Dir::Etc::Parts "$dir/empty";
			Dir::Etc::Preferences "$dir/preferences";
			Dir::Etc::PreferencesParts "$dir/empty";
			APT::Architecture "$arch";
			APT::Architectures { "$arch"; };
			APT::Sandbox::User "$(id -un)";
			Acquire::Languages "none";
			$(APT_CONFIG='' apt-config dump | grep -i '^Acquire::.*proxy')
		EOF
		printf '%s\n' 'Package: linux-*' "Pin: release n=$suite-backports" \
			'Pin-Priority: 500' >"$dir/preferences"
		say "reading the package lists of Debian $suite for $arch"
		apt-get -qq --error-on=any update >&2 || die "cannot reach $mirror"
		touch "$dir/updated"
	) 9>"$dir.lock"
}

# unpack_with_dependencies DIRECTORY PACKAGE...: call use_archive first.
unpack_with_dependencies()
{
	local dir=$1 packages

	shift
	mapfile -t packages < <(apt-get -s --no-install-recommends install "$@" |
				awk '$1 == "Inst" { print $2 }')
	((${#packages[@]})) || die "Debian's archive cannot provide $*"
	unpack_packages "$dir" "${packages[@]}"
}

# relocate ROOT PATH...: make the programs under PATH use the libraries unpacked
# in ROOT, so that those of a newer Debian run here without a chroot.
relocate()
{
	local libraries=$1/usr/lib/x86_64-linux-gnu program

	shift
	while read -r program; do
		patchelf --print-interpreter "$program" &>/dev/null || continue
		patchelf --set-interpreter "$libraries/ld-linux-x86-64.so.2" "$program"
		patchelf --force-rpath --set-rpath "$libraries" "$program"
	done < <(find "$@" -type f -perm -u+x)
}

# kbuild KERNEL_DIRECTORY MODULE_DIRECTORY [ARGUMENT]...: build for a test kernel.
kbuild()
{
	env -u MAKEFLAGS -u CFLAGS -u CPPFLAGS -u LDFLAGS make -s -C "$1/build" M="$2" \
		ARCH="$(<"$1/arch")" CONFIG_DEBUG_INFO_BTF_MODULES= "${@:3}" >&2
}

# splice PAGE MARK NAME TEXT: print PAGE with the file TEXT in place of the section that runs
# from the line MARK NAME to the next line that starts with MARK.
splice()
{
	awk -v mark="$2" -v name="$3" -v text="$4" '
		index($0, mark) == 1 {
			if (inside)
				print ""
			inside = $0 == mark name
			if (inside) {
				print $0 "\n"
				while ((getline line < text) > 0)
					print line
			}
		}
		!inside' "$1"
}
