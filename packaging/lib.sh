# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2034 # for the scripts that source this
#
# What install, uninstall and build-deb share.

# shellcheck source=tools/dev/lib.sh
. "${BASH_SOURCE[0]%/*}/../tools/dev/lib.sh"

NAME=sch_choke_family
VERSION=$(sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' "$TOP/dkms.conf")

DESTDIR=${DESTDIR:+$(realpath -m -- "$DESTDIR")}
DESTDIR=${DESTDIR%/}
PREFIX=${PREFIX-/usr/local}
[[ -z $PREFIX || $PREFIX == /* ]] || die "PREFIX must be an absolute path, not '$PREFIX'"
PREFIX=$(realpath -ms "$PREFIX/")
PREFIX=${PREFIX%/}

# Every path that install created, without DESTDIR. A directory's ends in '/'.
MANIFEST=$PREFIX/share/$NAME/manifest

umask 022

# Are we changing this system, and not filling a DESTDIR?
is_live()
{
	[[ -z $DESTDIR ]]
}

# Is the system also the one that is running, and not a chroot?
is_running()
{
	is_live && [[ -d /sys/module && / -ef /proc/1/root ]]
}

require_root()
{
	! is_live || ((EUID == 0)) || die "this needs root, or a DESTDIR: sudo make ${0##*/}"
}

read_manifest()
{
	installed=()
	[[ ! -e $DESTDIR$MANIFEST ]] || mapfile -t installed <"$DESTDIR$MANIFEST"
}

# remove_paths PATH...: entries of the manifest. A directory goes only if empty.
remove_paths()
{
	local path

	while read -r path; do
		case $path in
		'')	;;
		*/)	rmdir "$DESTDIR$path" 2>/dev/null || true ;;
		*)	rm -f "$DESTDIR$path" ;;
		esac
		if [[ $path =~ /modules/([^/]+)/updates/$NAME.ko$ ]]; then
			index_modules "${BASH_REMATCH[1]}"
		fi
	done < <(printf '%s\n' "$@" | LC_ALL=C sort -r)
}

index_modules()
{
	! is_live || [[ ! -d /lib/modules/$1/kernel ]] || depmod "$1"
}

# Take the installed version, whichever it is, out of DKMS.
leave_dkms()
{
	local path

	is_live || return 0
	for path in "${installed[@]}"; do
		[[ $path =~ ^/usr/src/$NAME-([^/]+)/dkms.conf$ ]] || continue
		[[ ! -d /var/lib/dkms/$NAME/${BASH_REMATCH[1]} ]] ||
			dkms remove -m $NAME -v "${BASH_REMATCH[1]}" --all >/dev/null
	done
}

has_systemd()
{
	is_running && [[ -d /run/systemd/system ]]
}

reload_systemd()
{
	! has_systemd || systemctl daemon-reload
}

# Fails if a qdisc, or net.core.default_qdisc, holds the module.
unload_module()
{
	! is_running || [[ ! -d /sys/module/$NAME ]] || rmmod $NAME 2>/dev/null
}
