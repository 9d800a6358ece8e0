# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The frame of every test program:
#
#	source "${0%/*}/lib/base.sh"
#	ALL_TESTS="first_test second_test"
#	setup() { ...; }		# optional, runs once
#	first_test() { ...; }
#	run_tests "$@"
#
# Arguments name the tests to run; -l lists them. "name:a:b" in ALL_TESTS calls
# "name a b", and the argument "name" selects all of its forms.
#
# MEMORY_TESTS, if set, names the few that exercise memory and locking. With
# ONLY_MEMORY_TESTS=1, which "make test SUITE=debug" sets, they are the default.
# STOCK_KERNEL_TESTS names those that need the speed or the modules of a
# distribution's kernel. With ON_DEBUG_KERNEL=1, they run only if named.
#
# The program runs in network and mount namespaces of its own, so its devices
# and "ip netns" names vanish with it. Each test runs in a subshell, and passes
# if it made at least one check, none failed, and every command was found.
#
# Starting a process costs a good part of a second in an emulated guest. That
# is why the helpers use shell built-ins, and return results in variables.

# shellcheck source=selftests/lib/ktap.sh
source "${BASH_SOURCE[0]%/*}/../../lib/ktap.sh"

# shellcheck disable=SC2034 # for the test programs
ALL_MODES="choke multidrop selfadjust front back choker chokew ward auto"
# What a mode needs for all packets to leave in the order they came.
# shellcheck disable=SC2034
declare -A IN_ORDER=([auto]=noexpress)

TEST_DIR=${BASH_SOURCE[0]%/*}/..
[[ $TEST_DIR == /* ]] || TEST_DIR=$PWD/$TEST_DIR

# Helper programs lie beside the tests when installed, else under build/.
PATH=$TEST_DIR:$PATH:/usr/sbin:/sbin
if [[ -e $TEST_DIR/../../sch_choke_family.c ]]; then
	TOP_DIR=$TEST_DIR/../..
	BUILD_DIR=${BUILD:-build}
	[[ $BUILD_DIR == /* ]] || BUILD_DIR=$TOP_DIR/$BUILD_DIR
	PATH=$BUILD_DIR/selftests/net:$BUILD_DIR:$PATH
	if [[ -e $TOP_DIR/tc/q_choke_family.so ]]; then
		export TC_LIB_DIR=${TC_LIB_DIR:-$TOP_DIR/tc}
	fi
fi
export LC_ALL=C

checks=0
failures=0
deferred=()
# Printed before each failure; a test that loops sets it to the current case.
context=

log()
{
	ktap_log "$@"
}

# fail MESSAGE: the test fails, and goes on.
fail()
{
	log "FAIL: ${context:+$context: }$*"
	failures=$((failures + 1))
	return 1
}

# die MESSAGE: the test fails, and ends.
die()
{
	fail "$@"
	exit $KSFT_FAIL
}

# skip REASON: ends a test that does not apply to this kernel, also in CI.
skip()
{
	((failures)) && exit $KSFT_FAIL
	((BASHPID != $$)) || ktap_skip_all "$@"
	echo "$*" >"$TMP_DIR/skip-reason"
	exit $KSFT_SKIP
}

# missing WHAT: a prerequisite is absent. CI must have them all.
missing()
{
	[[ -n ${CI:-} ]] && die "needs $*"
	skip "needs $*"
}

require_command()
{
	local name

	for name; do
		hash "$name" 2>/dev/null || missing "$name"
	done
}

# require WHAT COMMAND...: the command fails only if WHAT is absent.
require()
{
	"${@:2}" &>"$TMP_DIR/output" || missing "$1: $(<"$TMP_DIR/output")"
}

# require_module NAME...: loaded, loadable or built in.
require_module()
{
	local name

	for name; do
		[[ -d /sys/module/$name ]] || modprobe -q "$name" || missing "module $name"
	done
}

# must COMMAND...: a step without which the test cannot go on.
must()
{
	"$@" || die "$* failed"
}

# check DESCRIPTION COMMAND...
check()
{
	checks=$((checks + 1))
	"${@:2}" || fail "$1"
}

# expect EXPRESSION...: each is shell arithmetic, and must be true. A failure
# shows the values. An unset variable or array element is an error, not 0.
expect()
{
	local _name='[A-Za-z_][A-Za-z_0-9]*(\[[^]]*\])?' _all _rest _term _values _status=0

	for _all; do
		checks=$((checks + 1))
		_rest=$_all
		_values=
		while [[ $_rest =~ $_name ]]; do
			_term=${BASH_REMATCH[0]}
			[[ -n ${!_term:-} ]] || die "$_all: $_term has no value"
			_values+=" $_term=${!_term}"
			_rest=${_rest#*"$_term"}
		done
		((_all)) || fail "expected $_all, but$_values" || _status=1
	done
	return $_status
}

# check_eq WHAT ACTUAL EXPECTED: compares strings.
check_eq()
{
	check "$1 is '$2', expected '$3'" test "$2" = "$3"
}

# check_match WHAT TEXT REGEX
check_match()
{
	checks=$((checks + 1))
	[[ $2 =~ $3 ]] || fail "$1 does not match '$3': $2"
}

# wait_for SECONDS COMMAND...: polls until the command succeeds. Only the
# pauses count as time, so a slow host cannot end it early.
wait_for()
{
	local _pauses=$(($1 * 50))

	until "${@:2}"; do
		((_pauses--)) || return 1
		pause 0.02
	done
}

# pause SECONDS: sleep without a process.
pause()
{
	read -rt "$1" -u "$never_readable" || :
}

# defer COMMAND...: runs, last first, when the test ends. From setup(), when
# the program ends.
defer()
{
	local command

	printf -v command '%q ' "$@"
	deferred=("$command" "${deferred[@]}")
}

run_deferred()
{
	local command

	for command in "${deferred[@]}"; do
		eval "$command"
	done
}

stop_process()
{
	kill "$1" 2>/dev/null
	# A test that fails may leave it stopped.
	kill -CONT "$1" 2>/dev/null
	wait "$1" 2>/dev/null
}

# spawn COMMAND...: runs in the background, as $!, until the test ends.
spawn()
{
	"$@" &
	defer stop_process $!
}

write_to()
{
	echo "$2" >"$1"
}

jq_agrees()
{
	jq --exit-status "$@" >/dev/null
}

# An older qfq logs a WARNING when a child holds a packet back, whatever the
# leaf. Stable kernels differ, so look for its text.
require_quiet_qfq()
{
	local module unpack=cat

	module=$(modinfo -n sch_qfq 2>/dev/null)
	case $module in
	*.xz)	unpack=xzcat ;;
	*.zst)	unpack=zstdcat ;;
	esac
	if [[ -f $module ]] && grep -qa 'non-workconserving leaf' < <($unpack "$module"); then
		skip "this qfq warns of any shaper beneath it"
	fi
}

# Keeps neighbour discovery off the devices made from now on.
disable_ipv6()
{
	local conf=/proc/sys/net/ipv6/conf/default/disable_ipv6

	[[ ! -e $conf ]] || must write_to $conf 1
}

# ns_add NAME...: further namespaces, until the test ends.
ns_add()
{
	local name

	for name; do
		must ip netns add "$name"
		defer ip netns del "$name"
	done
}

run_one()
{
	local words

	deferred=()
	checks=0
	failures=0
	trap run_deferred EXIT
	# A misspelt check must not pass. Bash calls this in a process of its own.
	# shellcheck disable=SC2317
	command_not_found_handle()
	{
		echo "$1: command not found" >&2
		echo "$1" >>"$TMP_DIR/not-found"
		return 127
	}
	: >"$TMP_DIR/not-found"
	IFS=: read -ra words <<<"$1"
	"${words[@]}"
	context=
	[[ ! -s $TMP_DIR/not-found ]] || fail "command not found: $(<"$TMP_DIR/not-found")"
	((checks || failures)) || fail "the test checked nothing"
	exit $((failures ? KSFT_FAIL : 0))
}

needs_stock_kernel()
{
	local name

	for name in ${STOCK_KERNEL_TESTS:-}; do
		[[ $1 == "$name" || $1 == "$name":* ]] && return
	done
	return 1
}

select_tests()
{
	local wanted name before

	# shellcheck disable=SC2086 # a list
	(($#)) || [[ -z ${ONLY_MEMORY_TESTS:-} ]] || set -- ${MEMORY_TESTS:-}
	for wanted in "${@:-}"; do
		before=${#selected[@]}
		for name in $ALL_TESTS; do
			[[ -z $wanted && ${ON_DEBUG_KERNEL:-} ]] && needs_stock_kernel "$name" && continue
			if [[ -z $wanted || $name == "$wanted" || $name == "$wanted":* ]]; then
				selected+=("$name")
			fi
		done
		if ((${#selected[@]} == before)); then
			echo "$0: no test named '$wanted'; -l lists them" >&2
			exit $KSFT_FAIL
		fi
	done
}

# Starts the program again in new namespaces, and furnishes them.
isolate()
{
	if [[ ${CHOKE_TEST_ISOLATED:-} != "$$" ]]; then
		((EUID == 0)) || missing root
		CHOKE_TEST_ISOLATED=$$ exec unshare --net --mount "$BASH" "$0" "$@"
	fi

	ktap_start
	TMP_DIR=/run/netns/.tmp
	[[ -d /run/netns ]] || must mkdir -p /run/netns
	must mount -n -t tmpfs none /run/netns
	must mkdir $TMP_DIR
	must mkfifo $TMP_DIR/{never,tc.in,tc.out,burst.in,burst.out}
	exec {never_readable}<>$TMP_DIR/never
}

run_tests()
{
	local selected=() name status

	if [[ ${1:-} == -l ]]; then
		select_tests
		printf '%s\n' "${selected[@]}"
		exit
	fi
	select_tests "$@"
	isolate "$@"

	trap run_deferred EXIT
	require_command ip tc
	require_module sch_choke_family
	# A packet left in a stalled queue holds its socket, and that the namespace.
	defer ip link set group default down
	if declare -F setup >/dev/null; then
		setup
		((failures)) && exit $KSFT_FAIL
	fi

	for name in "${selected[@]}"; do
		(run_one "$name")
		status=$?
		if ((status == KSFT_SKIP)); then
			ktap_result 0 "$name" "$(<$TMP_DIR/skip-reason)"
		else
			ktap_result $status "$name"
		fi
	done
	ktap_finish
}
