# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# The part of the guest's init that follows the snapshot. It assembles a root
# from the host's, runs the job in /job, and leaves the results there.

mount_root()
{
	local dir

	share host / /host ro,cache=loose

	# The overlay gives us mount points, and remembers failed look-ups, which 9p does not.
	mount -t overlay -o lowerdir=/host,upperdir=/rw/upper,workdir=/rw/work root /root

	for dir in /dev /proc /sys; do
		mount -o rbind $dir /root$dir
	done
	mount -t tmpfs tmp /root/tmp
	mount -t tmpfs -o mode=755 run /root/run
	mkdir -p /root/lib/modules

	# What the job needs stays visible even if it lives under /tmp or /run.
	for dir in "$TOP" "$CACHE" "$KERNEL" "$DIRECTORY"; do
		[ -d "/root$dir" ] && continue
		mkdir -p "/root$dir"
		mount -o bind "/host$dir" "/root$dir"
	done
	share build "$BUILD" "/root$BUILD" cache=loose
	mount -o bind "/host$JOB/lib/modules" /root/lib/modules
	mount -o remount,ro /root
}

# Kill what the job left running, so that its output ends.
kill_strays()
{
	local process

	for process in /proc/[0-9]*; do
		case ${process#/proc/} in
		1 | "$stdout_relay" | "$stderr_relay") ;;
		*) kill -KILL "${process#/proc/}" 2>/dev/null || true ;;
		esac
	done
}

# Unloading turns whatever the module still holds into a leak. An object is
# reported once it is five seconds old and has not changed between two scans.
scan_for_leaks()
{
	local kmemleak=/sys/kernel/debug/kmemleak

	[ -e $kmemleak ] || return 0
	sleep 1
	rmmod sch_choke_family 2>/dev/null || true
	echo scan >$kmemleak
	sleep 5
	echo scan >$kmemleak
	cat $kmemleak >/job/leaks
}

run_job()
{
	local status=0

	mkfifo /stdout /stderr
	cat /stdout >>/job/stdout &
	stdout_relay=$!
	cat /stderr >>/job/stderr &
	stderr_relay=$!

	# A real root, unlike a chroot, lets the job create user namespaces.
	# shellcheck disable=SC2016 # for the inner shell
	setsid unshare -m sh -c 'cd /root && mount -o move . / && exec chroot . /bin/bash "$0"' \
		"$JOB/command" </dev/null >/stdout 2>/stderr || status=$?
	kill_strays
	wait
	scan_for_leaks
	sync
	echo $status >/job/status
}

: >/job/started
# shellcheck source=/dev/null
. /job/settings
# Runs that resume one snapshot must not share its date and random numbers.
date -s "@$NOW" >/dev/null
echo "$ENTROPY" >/dev/urandom
mount_root
[ ! -e /sys/kernel/debug/kcsan ] || echo on >/sys/kernel/debug/kcsan
run_job
