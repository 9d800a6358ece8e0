# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2153,SC2154 # variables are shared with tools/matrix/run
#
# Boot Debian's armhf kernel under QEMU, and run boot-test.sh there. The host's
# programs are of no use to that guest, so its whole root is an initramfs.

# fill_root ROOT: add the module, the plugin and the test.
fill_root()
{
	local root=$1 triplet=${TRIPLET[armhf]} compile

	tools/vm/module --install "$root/lib/modules/$release" "$headers" >/dev/null
	depmod -b "$root" "$release"

	mkdir -p "$root"/{dev,proc,run,sys,tmp,tc}
	cp --parents -t "$root" selftests/{,net/}lib/*.sh tools/matrix/boot-test.sh
	cp tools/matrix/boot-init "$root/init"

	compile=("$triplet-gcc-12" -O2 -D_GNU_SOURCE)
	"${compile[@]}" -Iselftests/lib -o "$root/bin/burst" selftests/net/helpers/burst.c \
		selftests/lib/frame.c
	"${compile[@]}" -Iinclude/uapi -Itc/iproute2 -fPIC -shared -o "$root/tc/q_choke_family.so" \
		-Wl,--version-script=tc/q_choke_family.map tc/*.c tc/iproute2/*.c
}

part_boot()
{
	local work=$BUILD/matrix/boot-$1 headers release system

	need "gcc-12-${TRIPLET[$1]}" "libc6-dev-$1-cross" qemu-system-arm cpio
	foreign_headers "$1"
	headers=$dir release=$(<"$dir/release")
	armhf_system "$release"
	system=$dir

	rm -rf "$work"
	mkdir -p "$work"
	cp -a "$system/root" "$work"
	fill_root "$work/root"
	(cd "$work/root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initramfs"

	# Virtual time, as in tools/vm/run. This kernel cannot reach high memory.
	timeout -k 10 1800 qemu-system-arm -nodefaults -no-user-config -display none -no-reboot \
		-machine virt,highmem=off -cpu cortex-a15 -m 512 -icount shift=0,sleep=off \
		-rtc clock=vm -kernel "$system/vmlinuz" -initrd "$work/initramfs" \
		-append "console=ttyAMA0 panic=-1 oops=panic panic_on_warn=1 quiet cryptomgr.notests" \
		-serial "file:$work/console" </dev/null
	tr -d '\r' <"$work/console"
	grep -aq '^the test ended with status 0' "$work/console" || die "the test failed on $1"
}
