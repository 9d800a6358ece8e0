#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Does tools/vm/run pass on what happened in the guest?
# shellcheck disable=SC2016 # the guest's shell expands these

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

run=tools/vm/run
faulty=("$run" --module tools/vm/tests/faulty)
file=${BUILD:-build}/vm/written-$$
scratch=$(mktemp -d /tmp/vm-test.XXXXXX)
trap 'rm -rf "$file" "$file".* "$BUILD"/logs/*/*-written-$$.* "$scratch"' EXIT

# One guest serves the checks that need no particular ending.
guest='
	echo to-stderr >&2
	printf "[%s]" "$@" "$GREETING"; echo
	echo kept >"$0"
	touch /etc/file 2>/dev/null || echo read-only
	rmmod sch_choke_family && tc qdisc add dev lo root choke_family && echo autoloaded
	echo "entropy $(</proc/sys/kernel/random/entropy_avail)"
	timeout 5 find /usr/include/linux -name "*.h" -exec cat {} + >/dev/null && echo punctual
	sleep 86400 &
	exit 7'

first_guest()
{
	$run --env "GREETING=a 'b'" bash -c "$guest" "$file" 'two words' '' '$x' \
		>"$file.out" 2>"$file.err"
}

# start_in DIRECTORY FILE. The guest mounts the cache as it does the clone, and
# a second cache costs no build.
start_in()
{
	local top=$PWD

	cd "$1" && XDG_CACHE_HOME=$scratch "$top/$run" \
		sh -c 'cat "$0" && echo >"$0.new" 2>/dev/null; mktemp' "$2" &&
		[[ ! -e $scratch/file.new ]]
}

# share CODE...: test programs of this shell code, in one guest.
share()
{
	local code programs=()

	for code; do
		programs+=("$file.${#programs[@]}")
		printf '#!/bin/sh\necho 1..1; %s\n' "$code" >"${programs[-1]}"
		chmod +x "${programs[-1]}"
	done
	tools/dev/run-tests --guests 1 --vm "${programs[@]}"
}

expect "the exit status is passed on, and strays do not delay it" 7 '' first_guest
expect "arguments and variables arrive intact" 0 \
	"^\[two words\]\[\]\[.x\]\[a 'b'\]" cat "$file.out"
expect "stderr is kept apart" 0 "^$file.err\$" grep -l to-stderr "$file".{out,err}
expect "build/ is writable" 0 '^kept$' cat "$file"
expect "the rest is not" 0 read-only cat "$file.out"
expect "the module unloads and autoloads" 0 autoloaded cat "$file.out"
expect "the random pool is ready" 0 'entropy 256' cat "$file.out"
expect "virtual time does not leap during file I/O" 0 punctual cat "$file.out"

mkdir "$scratch/sch_choke_family"
ln -s "${XDG_CACHE_HOME:-$HOME/.cache}"/sch_choke_family/{names,busybox,snapshots} \
	"$scratch/sch_choke_family"
echo seen >"$scratch/file"
expect "a working directory above another mount under /tmp is seen" 0 seen \
	start_in "$scratch" file
expect "so is /tmp itself, which stays private" 0 seen start_in /tmp "${scratch#/tmp/}/file"

expect "a hang times out" 124 'timed out' $run --timeout 3 bash -c 'while :; do :; done'
expect "a WARNING fails the run" 123 'WARNING:.*faulty' "${faulty[@]}" modprobe faulty fault=warn
expect "an oops fails the run" 123 'BUG' "${faulty[@]}" modprobe faulty fault=bug
expect "a guest that stops early fails" 125 'stopped before' \
	$run bash -c 'echo b >/proc/sysrq-trigger'
expect "programs that share a guest have their own results" 1 'exit status 3.*3 passed, 1 failed' \
	share 'echo ok; : >/tmp/shared' 'echo ok; exit 3' '[ -e /tmp/shared ] && echo ok'
expect "a fault in a shared guest fails all of them" 1 'BUG: planted.*2 passed, 2 failed' \
	share 'echo ok' 'echo ok; echo "<3>BUG: planted" >/dev/kmsg'
expect "an unknown kernel is refused" 125 "unknown kernel '9.9'" $run --kernel 9.9 true
expect "a bad time-out is refused" 125 "not 'soon'" $run --timeout soon true
expect "a source tree is no kernel" 125 'no kernel that can boot' $run --kernel source true
expect "a bad variable is refused" 125 "not 'A-B=1'" $run --env A-B=1 true
expect "a log that cannot be kept is refused" 125 'cannot write' \
	$run --console "$file.none/log" true
expect "a command is required" 125 'no command' $run --realtime
expect "--prepare takes none" 125 "but got 'true'" $run --prepare true
finish
