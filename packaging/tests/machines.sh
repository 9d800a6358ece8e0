#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: packaging/tests/machines.sh [clone|package]...
#
# Clone the last commit onto a fresh Debian 12 machine and install it, with
# 'make install' or from 'make deb'. Do so again as an upgrade from the first
# release, if the history holds that. Add a second kernel, boot both under
# systemd, and remove it again. On the host it refreshes apt's lists, and the
# chroot needs root. With KEEP=1, the machines' files stay in the cache.
set -u

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../../tools/dev/lib.sh"
# shellcheck source=selftests/lib/check.sh
. "$TOP/selftests/lib/check.sh"
# shellcheck source=packaging/tests/machine.sh
. "$TOP/packaging/tests/machine.sh"

FIRST_RELEASE=59d969d91b22a093e8c0b1fa9480854d1da4b344
VERSION=$(sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' "$TOP/dkms.conf")

clone()
{
	local unit=etc/systemd/system/guest.service

	git -c safe.directory="$TOP/.git" clone -q --bare "file://$TOP" "$ROOT/srv/origin.git"
	in_machine git clone -q file:///srv/origin.git /srv/clone
	in_machine apt-get -qq update

	mkdir "$ROOT/srv/test"
	cp "$TOP/packaging/tests/guest.sh" "$TOP"/selftests/lib/{check,ktap}.sh \
		"$BUILD/choke-experiment" "$ROOT/srv/test"
	cp "$TOP/packaging/tests/guest.service" "$ROOT/$unit"
	in_machine systemctl -q enable guest.service
	in_machine sh -c 'find /usr/local | sort >/srv/test/usr-local'
}

# has_module RELEASE
has_module()
{
	holds "$(in_machine modinfo -k "$1" -F vermagic sch_choke_family)" "$1"
}

# In a chroot, uname names the host's kernel, so KVER has to name the machine's.
make_install()
{
	in_machine make -C /srv/clone install KVER="$first" "$@"
	has_module "$first"
}

install_without_dkms()
{
	make_install DKMS=no
	[[ ! -e $ROOT/usr/sbin/dkms ]]
}

install_with_dkms()
{
	make_install
	holds "$(in_machine dkms status)" "$first, x86_64: installed"
	same "$(find "$ROOT/lib/modules/$first" -name 'sch_choke_family*' -printf %P)" \
		updates/dkms/sch_choke_family.ko
	holds "$(in_machine modinfo -k "$first" -F signer sch_choke_family)" DKMS
	in_machine dpkg -s linux-headers-cloud-amd64
}

failed_upgrade_is_harmless()
{
	echo '#error broken' >>"$ROOT/srv/clone/include/choke/compat.h"
	refuses "nothing was installed" in_machine make -C /srv/clone install KVER="$first"
	in_machine git -C /srv/clone checkout -q .
	has_module "$first"
}

build_packages()
{
	in_machine make -C /srv/clone deb
	lintian --allow-root --fail-on error "$ROOT"/srv/clone/build/deb/*.changes
}

install_packages()
{
	in_machine sh -c 'apt-get -qq -y install linux-headers-cloud-amd64 /srv/clone/build/deb/*.deb'
	has_module "$first"
}

# Its module, plugin and choke-protect are kept, for the guest to set devices up with.
install_first_release()
{
	local old=/srv/first-release

	in_machine git -C /srv/clone worktree add -q --detach $old $FIRST_RELEASE
	if [[ $way == clone ]]; then
		in_machine make -C /srv/clone uninstall
		in_machine make -C $old install KVER="$first"
	else
		in_machine dpkg --purge sch-choke-family sch-choke-family-dkms
		in_machine make -C $old deb
		in_machine sh -c "apt-get -qq -y install $old/build/deb/*.deb"
	fi
	holds "$(in_machine dkms status)" "sch_choke_family/1.0.0, $first"

	mkdir "$ROOT/srv/test/first-release" "$ROOT/etc/choke-protect"
	cp "$ROOT/lib/modules/$first/updates/dkms/sch_choke_family.ko" \
		"$(find "$ROOT/usr/lib" -name q_choke_family.so)" \
		"$ROOT$old/packaging/choke-protect" "$ROOT/srv/test/first-release"
	echo "rate 95mbit mode auto key srchost" >"$ROOT/etc/choke-protect/old0"
}

upgrade()
{
	if [[ $way == clone ]]; then
		make_install
	else
		install_packages
	fi
	same "$(in_machine dkms status)" "sch_choke_family/$VERSION, $first, x86_64: installed"
	same "$(cd "$ROOT/usr/src" && echo sch_choke_family-*)" "sch_choke_family-$VERSION"
	same "$(in_machine choke-protect --list)" "old0 rate 95mbit mode auto key srchost"
}

add_kernel()
{
	in_machine apt-get -qq -y install linux-{image,headers}-6.12-cloud-amd64
	same "$(machine_kernels | wc -l)" 2
	has_module "$(machine_kernels | tail -n 1)"
}

# boot RELEASE STEP: the guest's results become ours.
boot()
{
	local line ended=1

	while read -r line; do
		case $line in
		"ok "*)		ktap_result 0 "$way, $1: ${line#ok * }" ;;
		"not ok "*)	ktap_result 1 "$way, $1: ${line#not ok * }" ;;
		1..*)		ended=0 ;;
		*)		ktap_log "${line#\# }" ;;
		esac
	done < <(boot_machine "$1" "$2")
	((ended == 0)) || ktap_log "$(tail -n 30 "$MACHINE/console")"
	ktap_result $ended "$way, $1: the guest ran to its end"
}

# step DESCRIPTION COMMAND...: a check on which the later ones depend.
step()
{
	((outcome)) || check "$way: $1" "${@:2}"
}

test_way()
{
	new_machine "$work/$way"
	first=$(machine_kernels)
	outcome=0
	step "the repository clones" clone
	if [[ $way == clone ]]; then
		step "make install DKMS=no installs a module" install_without_dkms
		step "make install replaces it with one from DKMS" install_with_dkms
		step "an upgrade that does not build is harmless" failed_upgrade_is_harmless
	else
		step "make deb builds packages that lintian accepts" build_packages
		step "they install, and DKMS builds the module" install_packages
	fi
	if in_machine git -C /srv/clone cat-file -e $FIRST_RELEASE 2>/dev/null; then
		step "the first release installs in its place" install_first_release
		step "the upgrade replaces that, and keeps the settings" upgrade
	else
		ktap_result 0 "$way: the upgrade" "this clone lacks the history: git fetch --unshallow"
	fi
	step "a second kernel gets the module" add_kernel
	((outcome == 0)) || return

	cp "$(find "$ROOT/usr/lib" -name q_choke_family.so)" "$ROOT/srv/test"
	make_disk || die "cannot make the machine's disk"
	boot "$first" first
	boot "$(machine_kernels | tail -n 1)" second
}

clean_up()
{
	local root

	for root in "$work"/*/root; do
		! mountpoint -q "$root" || umount -R "$root"
	done
	if [[ ${KEEP-} ]]; then
		say "the machines are in $work"
	else
		rm -rf --one-file-system "$work"
	fi
}

(($#)) || set -- clone package
for way; do
	[[ $way == clone || $way == package ]] || { usage; exit 2; }
done
((EUID == 0)) || die "this needs root"
[[ ${CHOKE_TEST_ISOLATED-} == "$$" ]] || CHOKE_TEST_ISOLATED=$$ exec unshare --mount "$0" "$@"

need mmdebstrap e2fsprogs git lintian qemu-system-x86 || exit
choose_base
# Not after '||', which would turn 'set -e' off.
(set -e; cached "$BASE" bootstrap)
[[ -e $BASE/.complete ]] || die "cannot make the machine's root"
work=$(mktemp -d "$CACHE/machines/run.XXXXXX") || exit
trap clean_up EXIT

for way; do
	test_way
done
finish
