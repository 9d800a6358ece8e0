# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with tools/vm/run
#
# The machines of tools/vm/run: QEMU and User-Mode Linux.
#
# Under emulation a boot takes ten seconds, so QEMU boots each configuration
# once, up to where init asks for a job, and every run resumes that snapshot.

BOOT_ARGUMENTS='panic=-1 oops=panic loglevel=5 rcupdate.rcu_cpu_stall_timeout=300'
# A busy host delays the guest's timers, which is no fault of the guest's.
QEMU_BOOT_ARGUMENTS='console=ttyS0 reboot=t no_timer_check tsc=reliable nowatchdog'
# Hardening only costs time here.
QEMU_BOOT_ARGUMENTS+=' nokaslr norandmaps mitigations=off init_on_alloc=0 hardened_usercopy=off'
QEMU_BOOT_ARGUMENTS+=' cryptomgr.notests'

BOOT_TRIES=3
SKIP_MEMORY='migrate_set_capability x-ignore-shared on'

# Installing busybox-static would displace busybox and rebuild the host's initramfs.
unpack_busybox()
{
	need_package_lists busybox-static
	unpack_packages . busybox-static
	cp -p "$(find . -type f -path '*/bin/busybox')" busybox
}

add_boot_modules()
{
	local module n=10

	while read -r module; do
		cp "$module" "initramfs/modules/$((n++)).ko"
	done < <(modprobe -C /dev/null -d "$kernel" -S "$release" -a --show-depends \
			virtio_pci 9pnet_virtio 9p overlay |
		 sed -n 's/^insmod \(.*\.ko\).*/\1/p' | awk '!seen[$0]++')

	[[ -z $realtime ]] || return 0
	cp -r "$TOP/tools/vm/sync9p" initramfs
	kbuild "$kernel" "$PWD/initramfs/sync9p"
	mv initramfs/sync9p/sync9p.ko "initramfs/modules/$n.ko"
	rm -r initramfs/sync9p
}

write_initramfs()
{
	rm -rf initramfs
	mkdir -p initramfs/{bin,modules}
	cp "$busybox" initramfs/bin
	cp "$TOP/tools/vm/init" initramfs
	[[ $arch == um ]] || add_boot_modules
	(cd initramfs && find . | "$busybox" cpio -o -H newc -R 0:0 2>/dev/null) >initramfs.cpio
	rm -r initramfs
}

# Set $qemu to the part of the command line that a snapshot depends on.
# Without RDRAND the random pool never fills, and every random number is slow.
qemu_hardware()
{
	# Under a sanitizer, working out ACPI's interrupt routes takes minutes and
	# then times out. virtio's message-signalled interrupts need none.
	if [[ $name == debug || $name == kcsan ]] && [[ ${boot_arguments[*]} != *acpi=* ]]; then
		boot_arguments=(acpi=noirq "${boot_arguments[@]}")
	fi
	qemu=(qemu-system-x86_64 -nodefaults -no-user-config -display none -no-reboot
	      -machine "pc,usb=off,smm=off,memory-backend=ram" -m "$memory"
	      -cpu "qemu64,+rdrand" -device vmgenid
	      -kernel "$kernel/vmlinux"
	      -append "$BOOT_ARGUMENTS $QEMU_BOOT_ARGUMENTS ${boot_arguments[*]}")
	if [[ -z $realtime ]]; then
		qemu+=(-accel tcg -icount "shift=0,sleep=off" -rtc clock=vm)
	elif [[ $kvm ]] || "$TOP/tools/vm/has-kvm"; then
		qemu+=(-accel kvm -smp 2)
	else
		qemu+=(-accel "tcg,thread=multi" -smp 2)
	fi
}

# qemu_files SNAPSHOT_DIRECTORY BUILD_DIRECTORY JOB_DIRECTORY on|off
#
# Set $files. The guest's memory is a file, which the first boot writes to (on)
# and later runs map copy-on-write (off), so that resuming copies nothing.
qemu_files()
{
	local share=local,security_model=none,multidevs=remap

	files=(-initrd "$1/initramfs.cpio"
	       -object "memory-backend-file,id=ram,size=${memory}M,mem-path=${1//,/,,}/ram,share=$4"
	       -virtfs "$share,mount_tag=host,path=/,readonly=on"
	       -virtfs "$share,mount_tag=build,path=${2//,/,,}"
	       -virtfs "$share,mount_tag=job,path=${3//,/,,}")
}

# Talk to QEMU's monitor.
save_when_booted()
{
	until grep -qs 'waiting for a job' console; do
		[[ ! -e stopped ]] || return 0
		sleep 0.05
	done
	printf '%s\n' "$SKIP_MEMORY" 'migrate "exec:cat >state"' 'info migrate' quit
}

# While it boots, the kernel patches code that its other CPU is running. With a
# thread for each CPU, QEMU may then run a stale translation, and the kernel
# panics on a breakpoint that is gone. So the CPUs take turns until the snapshot.
boot_and_save()
{
	local limit=1800

	[[ -z $kvm ]] || limit=$timeout
	rm -f console ram state stopped
	save_when_booted | {
		timeout --foreground "$limit" "${qemu[@]/thread=multi/thread=single}" "${files[@]}" \
			-serial file:console -monitor stdio &>monitor || true
		touch stopped
	}
}

# No code under test has run yet, so a boot in which the kernel faults is repeated.
take_snapshot()
{
	local try fault

	say "booting ${kernel##*/} once, for a snapshot that later runs resume"
	write_initramfs
	qemu_files . . . on
	for ((try = 1; try <= BOOT_TRIES; try++)); do
		boot_and_save
		if ! fault=$(grep -saE -m1 "$KERNEL_REPORT" console); then
			grep -aq 'status: completed' monitor && return
			break
		fi
		say "boot $try of $BOOT_TRIES failed: $fault"
	done
	tail -n 30 console monitor >&2 || true
	die "the kernel did not boot"
}

# Set $machine to the command that starts the guest.
qemu_machine()
{
	local key snapshot

	qemu_hardware
	key=$({ echo "${qemu[*]}"
		stat -Lc '%s %Y' "$(command -v "${qemu[0]}")" "$busybox" "$kernel/vmlinux"
		cat "$TOP"/tools/vm/{init,sync9p/sync9p.c}; } | sha256sum | cut -c-12)
	snapshot=$CACHE/snapshots/${kernel##*/}-$key
	cached "$snapshot" take_snapshot
	touch "$snapshot"
	find "$CACHE/snapshots" -mindepth 1 -maxdepth 1 -type d -mtime +14 -exec rm -rf {} +

	cp "$snapshot/console" "$job/console"
	qemu_files "$snapshot" "$BUILD" "$job" off
	printf '%s\n' "$SKIP_MEMORY" "migrate_incoming \"exec:cat '$snapshot/state'\"" \
		>"$job/monitor.in"
	: >"$job/monitor.out"
	machine=("${qemu[@]}" "${files[@]}" -serial stdio -monitor "pipe:$job/monitor"
		 -incoming defer)
}

uml_machine()
{
	(cd "$job" && write_initramfs)
	# User-Mode Linux signals its whole process group when it ends; timeout(1) gives it its own.
	machine=("$kernel/vmlinux" mem="${memory}M" initrd="$job/initramfs.cpio" uml_dir="$job"
		 con=null "con0=null,fd:1" "$BOOT_ARGUMENTS" "${boot_arguments[@]}"
		 "UML_JOB=\"$job\"")
}

# Input that arrives while QEMU loads the snapshot is lost, so keep knocking.
wake_guest()
{
	while [[ -d $job && ! -e $job/started ]] && echo; do
		sleep 0.05
	done 2>/dev/null
}
