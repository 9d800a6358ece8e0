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
		case $dir in
		/tmp | /run)
			mkdir /rw/upper.cwd /rw/work.cwd
			mount -t overlay -o "lowerdir=/host$dir,upperdir=/rw/upper.cwd" \
				-o workdir=/rw/work.cwd cwd "/root$dir"
			;;
		/tmp/* | /run/*)
			mkdir -p "/root$dir"
			mount -o bind "/host$dir" "/root$dir"
			;;
		esac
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

# A job may leave qdiscs in the first namespace. Its other namespaces end with
# it, though not at once.
unload_module()
{
	local device tries=30

	[ -d /sys/module/sch_choke_family ] || return 0
	rmmod sch_choke_family 2>/dev/null && return
	echo pfifo_fast >/proc/sys/net/core/default_qdisc
	for device in /sys/class/net/*/; do
		chroot /root /sbin/tc qdisc replace dev "$(basename "$device")" root pfifo_fast || true
	done
	until rmmod sch_choke_family 2>/dev/null; do
		[ $((tries -= 1)) -gt 0 ] || return 1
		sleep 1
	done
}

# Unloading turns whatever the module still holds into a leak. An object is
# reported once it is five seconds old and has not changed between two scans.
scan_for_leaks()
{
	local kmemleak=/sys/kernel/debug/kmemleak

	[ -e $kmemleak ] || return 0
	sleep 1
	unload_module || echo "sch_choke_family cannot be unloaded; references:" \
		"$(cat /sys/module/sch_choke_family/refcnt)" >/job/leaks
	echo scan >$kmemleak
	sleep 5
	echo scan >$kmemleak
	cat $kmemleak >>/job/leaks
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
