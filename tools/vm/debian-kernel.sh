# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Debian's packaged kernels, unpacked into the cache, for tools/vm/kernel.

# The modules that a guest may want. Dropping the rest keeps depmod quick.
KEPT_MODULES='^kernel/(net/(sched|core|ipv[46]|netfilter|bridge|8021q|9p|xfrm|mpls|packet|unix)/'
KEPT_MODULES+='|net/netlink/|crypto/|fs/(9p|overlayfs|ext4|autofs)/|drivers/virtio/'
KEPT_MODULES+='|drivers/block/(loop|virtio)|drivers/net/(wireguard/|vxlan/|netdevsim/|[^/]*$))'

# Print the package that holds a release's kernel, or nothing.
image_package()
{
	local package

	for package in "linux-image-$1"{,-unsigned}; do
		[[ $(package_field "$package" Version) ]] || continue
		echo "$package"
		break
	done
}

# newest_release SERIES FLAVOUR: print the newest that has headers and a kernel.
# Meta packages will not do. They wait for a kernel to be signed, and meanwhile
# name one whose headers have left the archive.
newest_release()
{
	local release

	for release in $(apt-cache pkgnames linux-headers- | sed 's/^linux-headers-//' |
			 grep -Ex "$1[.+].*[0-9]-$2" | sort -rV); do
		[[ $(package_field "linux-headers-$release" Version) &&
		   $(image_package "$release") ]] || continue
		echo "$release"
		return
	done
	die "Debian's archive has no $2 kernel with headers that matches '$1'"
}

# unpack_headers PACKAGE: leave a usable KDIR in ./build.
unpack_headers()
{
	local parts headers

	mapfile -t parts < <(package_depends "$1" '^linux-(headers|kbuild|base)-[0-9]')
	rm -rf root
	unpack_packages root "$1" "${parts[@]}"
	headers=root/usr/src/$1
	sed -i "s|\([ =]\)/usr/src/|\1$PWD/root/usr/src/|" "$headers/Makefile"
	# With this file, Kbuild would need pahole to add BTF to every module.
	rm -f "$headers/vmlinux"
	ln -sfn "$headers" build
}

# QEMU starts an ELF kernel directly, which spares the guest decompressing it.
extract_vmlinux()
{
	local image=$1 sectors offset length

	sectors=$(od -An -tu1 -j $((0x1f1)) -N1 "$image")
	read -r offset length < <(od -An -tu4 -j $((0x248)) -N8 "$image")
	# The payload's last four bytes are its size, not compressed data.
	dd if="$image" iflag=skip_bytes,count_bytes bs=1M status=none \
		skip=$(((sectors + 1) * 512 + offset)) count=$((length - 4)) >payload
	zstd -dcq payload >vmlinux 2>/dev/null || xz -dc <payload >vmlinux
	rm payload
}

keep_modules()
{
	local from=$1/lib/modules/$2 to=$PWD/lib/modules/$2

	depmod -b "$1" "$2" 2>/dev/null
	rm -rf "$to"
	mkdir -p "$to"
	cp "$from"/modules.{order,builtin,builtin.modinfo} "$to"
	awk -F : -v kept="$KEPT_MODULES" '$1 ~ kept' "$from/modules.dep" | tr -s ': ' '\n' |
		sort -u | (cd "$from" && xargs cp --parents -t "$to")
	find "$to" -name '*.ko.xz' -exec xz -d {} +
	# Checking signatures and BTF is most of what loading a module costs.
	find "$to" -name '*.ko' -exec objcopy -R .BTF {} \;
	depmod -b . "$2"
}

unpack_kernel()
{
	local release=$1 image parts

	say "fetching Linux $release, once"
	need binutils kmod xz-utils zstd
	unpack_headers "linux-headers-$release"
	image=$(image_package "$release")
	mapfile -t parts < <(package_depends "$image" \
			     '^linux-(base|binary|modules)-(unsigned-)?[0-9]')
	rm -rf image
	mkdir -p image/usr/lib
	ln -s usr/lib image/lib
	unpack_packages image "$image" "${parts[@]}"
	extract_vmlinux "$(find image -type f -name 'vmlinuz*' -print -quit)"
	keep_modules image "$release"
	rm -r image
	echo "$release" >release
	echo x86_64 >arch
}

# debian_kernel SERIES FLAVOUR: set $dir to Debian 12's newest such kernel.
debian_kernel()
{
	local release

	need_package_lists "linux-source-$1"
	release=$(newest_release "$1" "$2")
	dir=$CACHE/kernels/$release
	cached "$dir" unpack_kernel "$release"
}

# The headers of a newer Debian need its compiler and its C library.
unpack_newest()
{
	local release=$1 compiler

	unpack_kernel "$release"
	compiler=$(package_depends "linux-headers-$release" '^gcc-')
	unpack_with_dependencies root "${compiler%-for-host}" "linux-kbuild-${release%-amd64}"
	relocate "$PWD/root" root/usr/{bin,libexec} root/usr/lib/linux-kbuild-*
	cat >>build/.kernelvariables <<-EOF
		override CROSS_COMPILE = $PWD/root/usr/bin/x86_64-linux-gnu-
		override PAHOLE = $PWD/root/usr/bin/pahole
	EOF
}

newest_kernel()
{
	local release

	need binutils kmod patchelf xz-utils zstd
	use_archive trixie amd64
	release=$(newest_release '[0-9]+\.[0-9]+' amd64)
	dir=$CACHE/kernels/$release
	cached "$dir" unpack_newest "$release"
}
