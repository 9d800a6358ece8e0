# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A throwaway Debian 12 machine: an overlay on a cached root. What needs no
# kernel runs in a chroot, at the host's speed; boot_machine is for the rest.
# The caller is root, in a mount namespace of its own.

# No headers or DKMS: installing has to bring those.
BASE_PACKAGES=systemd-sysv,udev,kmod,procps,iproute2,git,make,gcc,libc6-dev,tiny-initramfs
BASE_PACKAGES+=,linux-image-cloud-amd64

# Sets BASE. A new kernel means a new root, as the old one's headers leave the archive.
# The machine will read today's package lists, so the host must too.
choose_base()
{
	local kernel

	apt-get -qq update || die "cannot read the package lists"
	kernel=$(package_field linux-image-cloud-amd64 Version)
	BASE=$CACHE/machines/$(printf '%s\n' "$BASE_PACKAGES" "$kernel" | sha256sum | cut -c-12)
}

bootstrap()
{
	say "making a Debian 12 root, once"
	rm -rf root
	mmdebstrap --quiet --variant=apt --architectures=amd64 --include="$BASE_PACKAGES" \
		--aptopt='APT::Install-Recommends "false"' --aptopt='Acquire::Languages "none"' \
		--dpkgopt=force-unsafe-io bookworm root ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR/debian"}
}

# new_machine DIRECTORY: its root becomes $ROOT.
new_machine()
{
	MACHINE=$1
	ROOT=$MACHINE/root
	mkdir -p "$MACHINE"/{root,upper,work} "$CACHE/machines/archives/partial"
	mount -t overlay -o "lowerdir=$BASE/root,upperdir=$MACHINE/upper,workdir=$MACHINE/work" \
		machine "$ROOT"
	mount -t proc proc "$ROOT/proc"
	mount --bind "$CACHE/machines/archives" "$ROOT/var/cache/apt/archives"
	cp /etc/resolv.conf /etc/hosts "$ROOT/etc"
	# The disk needs no initramfs, and making one for each kernel takes time.
	rm "$ROOT"/etc/kernel/post{inst,rm}.d/tiny-initramfs
}

in_machine()
{
	chroot "$ROOT" env -i PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin HOME=/root \
		LC_ALL=C DEBIAN_FRONTEND=noninteractive ${http_proxy:+"http_proxy=$http_proxy"} "$@"
}

# Prints the releases of the installed kernels, oldest first.
machine_kernels()
{
	find "$ROOT/boot" -name 'vmlinuz-*' -printf '%f\n' | cut -d - -f 2- | sort -V
}

# From here on the machine lives on its disk, and changes to $ROOT are lost.
make_disk()
{
	umount "$ROOT/proc" "$ROOT/var/cache/apt/archives"
	mke2fs -q -t ext4 -O ^has_journal,^metadata_csum -d "$ROOT" "$MACHINE/disk" 4G >/dev/null
}

# boot_machine RELEASE STEP: systemd runs 'guest.sh STEP', whose output this
# prints. The network card is connected to nothing. The guest's clock counts
# instructions, and follows the host's only while the guest is idle.
boot_machine()
{
	timeout -k 10 3600 qemu-system-x86_64 -nodefaults -no-user-config -display none -no-reboot \
		-accel tcg -icount shift=2 -m 1024 -kernel "$ROOT/boot/vmlinuz-$1" \
		-drive "file=$MACHINE/disk,format=raw,if=none,id=disk,cache=unsafe" \
		-device nvme,drive=disk,serial=root \
		-netdev hubport,id=nowhere,hubid=0 -device virtio-net-pci,netdev=nowhere,romfile= \
		-serial "file:$MACHINE/console" -serial "file:$MACHINE/output" \
		-append "root=/dev/nvme0n1 rootwait rw console=ttyS0 panic=-1 oops=panic quiet \
mitigations=off cryptomgr.notests nowatchdog STEP=$2" </dev/null 2>"$MACHINE/qemu" ||
		cat "$MACHINE/qemu"
	tr -d '\r' <"$MACHINE/output"
}
