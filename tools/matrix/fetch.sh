# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the matrix takes from Debian's archive. Each of the public functions
# fills a directory of the cache and sets $dir to it.

# shellcheck source=tools/vm/debian-kernel.sh
. "$TOP/tools/vm/debian-kernel.sh"
# shellcheck source=tools/vm/source-kernel.sh
. "$TOP/tools/vm/source-kernel.sh"

unpack_foreign_headers()
{
	local headers=$1 kernel_arch=$2 kbuild

	kbuild=$(package_depends "$headers" '^linux-kbuild-')
	unpack_headers "$headers"
	# Kbuild's own programs run on this machine.
	use_archive bookworm "$(dpkg --print-architecture)"
	unpack_packages root "$kbuild"
	echo "${headers#linux-headers-}" >release
	echo "$kernel_arch" >arch
}

foreign_headers()
{
	local flavour=$1 kernel_arch=$1 release

	[[ $1 != armhf ]] || flavour=armmp kernel_arch=arm
	use_archive bookworm "$1"
	release=$(newest_release 6.12 "$flavour")
	dir=$CACHE/kernels/$release
	cached "$dir" unpack_foreign_headers "linux-headers-$release" "$kernel_arch"
	unset APT_CONFIG
}

prepare_with_clang()
{
	need bc bison flex libelf-dev
	configure_kernel debug "$1" CC=clang
	kernel_make "$1" -s -j"$JOBS" CC=clang modules_prepare
}

# Debian's headers are configured for gcc, whose options clang refuses.
clang_headers()
{
	local source

	source=$(tools/vm/kernel source)
	dir=$CACHE/kernels/clang-$(clang -dumpversion)-${source##*/source-}-$(config_key debug)
	cached "$dir" prepare_with_clang "$source"
}

prepare_mips()
{
	need bc bison flex
	echo mips >arch
	kernel_make "$1" -s CROSS_COMPILE=mips-linux-gnu- ath79_defconfig
	printf 'CONFIG_%s=y\n' CPU_BIG_ENDIAN MODULES NET_SCHED NET_CLS_ACT IPV6 NETFILTER \
		NF_CONNTRACK | tee wanted.config >>build/.config
	kernel_make "$1" -s CROSS_COMPILE=mips-linux-gnu- olddefconfig &>/dev/null
	check_config
	kernel_make "$1" -s -j"$JOBS" CROSS_COMPILE=mips-linux-gnu- modules_prepare
	cp build/include/config/kernel.release release
}

# Debian has no big-endian MIPS kernel. ath79 is that of many OpenWrt routers.
mips_headers()
{
	local source

	source=$(tools/vm/kernel source)
	dir=$CACHE/kernels/ath79-${source##*/source-}
	cached "$dir" prepare_mips "$source"
}

unpack_armhf_system()
{
	local release=$1

	rm -rf image root
	mkdir -p {image,root}/usr/{bin,lib,sbin}
	ln -s usr/{bin,lib,sbin} image
	ln -s usr/{bin,lib,sbin} root
	unpack_with_dependencies root bash busybox iproute2 kmod
	rm -r root/usr/share root/usr/lib/*/gconv
	unpack_packages image "$(image_package "$release")"
	mv image/boot/vmlinuz-* vmlinuz
	depmod -b image "$release"
	modprobe -C /dev/null -d image -S "$release" -a --show-depends \
		dummy nf_conntrack sch_ets sch_plug | awk '$1 == "insmod" { print $2 }' |
		sed 's|.*/lib/modules/|lib/modules/|' | sort -u >modules
	(cd image && xargs cp --parents -t ../root/usr lib/modules/*/modules.{order,builtin*} \
		<../modules)
	rm -r image modules
}

# armhf_system RELEASE: that kernel, and a root in which a selftest can run.
armhf_system()
{
	need kmod
	use_archive bookworm armhf
	dir=$CACHE/matrix/system-$1
	cached "$dir" unpack_armhf_system "$1"
	unset APT_CONFIG
}

foreign_libmnl()
{
	use_archive bookworm "$1"
	dir=$CACHE/matrix/libmnl0-$1-$(package_field libmnl-dev Version)
	cached "$dir" unpack_packages . libmnl-dev libmnl0
	unset APT_CONFIG
}

unpack_tc()
{
	mkdir -p usr/{lib,sbin}
	ln -sfn usr/lib lib
	ln -sfn usr/sbin sbin
	unpack_with_dependencies . iproute2
	relocate "$PWD" usr/sbin/tc
}

debian_tc()
{
	need patchelf
	use_archive "$1" amd64
	dir=$CACHE/matrix/iproute2-$(package_field iproute2 Version)
	cached "$dir" unpack_tc
	unset APT_CONFIG
}
