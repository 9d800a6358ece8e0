#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# 'make install' and 'make uninstall' with a DESTDIR, which needs no root.

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../selftests/lib/check.sh"

cd "${0%/*}/../.." || exit
unset MAKEFLAGS KDIR KVER PREFIX DKMS TC_LIB_DIR
PATH=$PATH:/usr/sbin:/sbin
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root="$work/a root"

run_make()
{
	make -s DESTDIR="$root" CFLAGS=-O0 "$@"
}

listing()
{
	find "$root" -printf '%P %m\n' | sort
}

files_are_in_place()
{
	local file

	(umask 077 && run_make install)
	for file in include/linux/pkt_sched_choke_family.h sbin/choke-protect bin/choke-model \
		    share/man/{man1/choke-model.1,man8/{tc-choke_family,choke-protect,choke-watch}.8} \
		    share/sch_choke_family/alerts.yml; do
		ls "$root/usr/local/$file"
	done
	ls "$root"/usr/src/sch_choke_family-*/{dkms.conf,Kbuild,sch_choke_family.c}
	diff -r include "$root"/usr/src/sch_choke_family-*/include
	diff -r -x '*.o' -x '.*' src "$root"/usr/src/sch_choke_family-*/src
	grep -F '"/usr/local/sbin/choke-protect"' "$root"/usr/local/lib/systemd/system/*.service
	holds "$("$root/usr/local/bin/choke-watch" --help)" "--exec PROGRAM"
	grep -F '"/usr/local/bin/choke-watch"' "$root/usr/local/lib/systemd/system/choke-watch.service"
	grep -x "WATCH='/usr/local/bin/choke-watch'" "$root"/usr/local/share/*/protect/status.sh
	same "$(find "$root" ! -perm -o=r)" ""
}

tc_loads_the_plugin()
{
	local plugin

	plugin=$(find "$root" -name q_choke_family.so)
	# iproute2 keeps its tables for netem there.
	ls "$(dirname "${plugin#"$root"}")/normal.dist"
	holds "$(TC_LIB_DIR=${plugin%/*} tc qdisc add choke_family help 2>&1)" "mode MODE"
}

refusals_change_nothing()
{
	local before

	before=$(listing)
	refuses "PREFIX must be an absolute path" run_make install PREFIX=local
	refuses "DKMS must be yes, no or auto" run_make install DKMS=1
	refuses "No kernel headers in /nowhere" run_make install KDIR=/nowhere
	refuses "loads no plugins" run_make install TC=/bin/sh
	refuses "belongs to a package or another PREFIX" run_make install PREFIX=/opt/choke
	holds "$(run_make uninstall PREFIX=/opt/choke 2>&1)" "nothing is installed"
	same "$(listing)" "$before"
}

reinstall_drops_old_files()
{
	run_make install TC_PLUGIN_DIR=/usr/lib64/tc
	same "$(find "$root" -name q_choke_family.so)" "$root/usr/lib64/tc/q_choke_family.so"
	same "$(find "$root" -name tc)" "$root/usr/lib64/tc"
}

uninstall_restores()
{
	run_make uninstall
	same "$(listing)" "$original"
}

failed_uninstall_resumes()
{
	local file=$root/usr/local/sbin/choke-protect

	run_make install
	rm "$file"
	mkdir "$file"
	refuses "$file" run_make uninstall
	rmdir "$file"
	uninstall_restores
}

other_prefix()
{
	run_make install PREFIX=/opt/choke/
	ls "$root/opt/choke/sbin/choke-protect"
	grep -F '"/opt/choke/sbin/choke-protect"' "$root"/etc/systemd/system/*.service
	run_make uninstall PREFIX=/opt/choke
	same "$(listing)" "$original"
}

# kernel_is_built_for RELEASE
kernel_is_built_for()
{
	# shellcheck source=/dev/null
	(. ./dkms.conf && [[ $1 =~ $BUILD_EXCLUSIVE_KERNEL ]]) && echo yes || echo no
}

dkms_skips_old_kernels()
{
	local release

	for release in 4.19.0-6.1 5.10.0-28-amd64 5.16.1 6.0.19; do
		same "$release $(kernel_is_built_for "$release")" "$release no"
	done
	for release in 6.1.0-9-amd64 6.10.2 6.20.0 7.0.1 10.0.0; do
		same "$release $(kernel_is_built_for "$release")" "$release yes"
	done
}

versions_agree()
{
	holds "$(head -n 1 debian/changelog)" "($(sed -n 's/^PACKAGE_VERSION=//p' dkms.conf | xargs))"
}

umask 022
mkdir -p "$root"/usr/local/{bin,share/man/man8}
touch "$root/usr/local/bin/other"
original=$(listing)

check "install puts every part in place, readable by all" files_are_in_place
check "the plugin is in tc's directory, and loads" tc_loads_the_plugin
check "a refusal names its cause and changes nothing" refusals_change_nothing
check "a second install removes what it no longer has" reinstall_drops_old_files
check "uninstall leaves exactly what was there before" uninstall_restores
check "an uninstall that failed can be repeated" failed_uninstall_resumes
check "the same under another PREFIX" other_prefix
check "DKMS skips kernels before 6.1" dkms_skips_old_kernels
check "dkms.conf and debian/changelog name one version" versions_agree
finish
