# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Kernels built from Debian's source package, for tools/vm/kernel.

SOURCE_PACKAGE=linux-source-6.12

unpack_source()
{
	say "fetching $SOURCE_PACKAGE"
	unpack_packages package "$SOURCE_PACKAGE"
	xz -T0 -dc "package/usr/src/$SOURCE_PACKAGE.tar.xz" |
		tar -x --strip-components=1 --no-same-owner
	rm -r package
}

# Set $dir to the source tree.
source_tree()
{
	need xz-utils
	need_package_lists "$SOURCE_PACKAGE"
	dir=$CACHE/kernels/source-$(package_field "$SOURCE_PACKAGE" Version | tr '~' -)
	cached "$dir" unpack_source
}

config_fragments()
{
	local dir=$TOP/tools/vm/config

	cat "$dir/base.config"
	[[ $1 == uml ]] || cat "$dir/qemu.config"
	cat "$dir/$1.config"
}

# Kconfig silently drops an option whose dependencies are not met.
check_config()
{
	local lost

	lost=$(grep -v '=n$' wanted.config | grep -vxFf build/.config) || return 0
	die "the kernel's configuration lacks: $lost"
}

# kernel_make SOURCE ARGUMENT...
kernel_make()
{
	env -u MAKEFLAGS make -C "$1" O="$PWD/build" ARCH="$(<arch)" "${@:2}"
}

# configure_kernel NAME SOURCE [MAKE_ARGUMENT]...
configure_kernel()
{
	if [[ $1 == uml ]]; then
		echo um >arch
	else
		echo x86_64 >arch
	fi
	config_fragments "$1" | grep ^CONFIG_ >wanted.config
	kernel_make "${@:2}" -s tinyconfig >/dev/null
	cat wanted.config >>build/.config
	kernel_make "${@:2}" -s olddefconfig &>/dev/null
}

show_progress()
{
	local line files=0

	while read -r line; do
		[[ $line == 'CC '* ]] && ((++files % 100 == 0)) && echo "  $files files compiled"
	done
	return 0
}

build_kernel()
{
	local name=$1 source=$2

	need gcc libc6-dev make bc bison flex libelf-dev kmod
	say "building the $name kernel, once; this takes 10 to 30 CPU-minutes"
	configure_kernel "$name" "$source"
	check_config
	kernel_make "$source" -j"${JOBS:-$(nproc)}" vmlinux modules | show_progress
	kernel_make "$source" -s INSTALL_MOD_PATH="$PWD" modules_install
	cp build/include/config/kernel.release release
	cp build/vmlinux vmlinux
}

# Set $dir to the kernel NAME, built for today's source and configuration.
source_kernel()
{
	local source

	source_tree
	source=$dir
	dir=$CACHE/kernels/$1-${source##*/source-}-$(config_key "$1")
	cached "$dir" build_kernel "$1" "$source"
}

config_key()
{
	config_fragments "$1" | grep ^CONFIG_ | sha256sum | cut -c-8
}
