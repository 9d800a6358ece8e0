#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# From each kind of starting point, each command with which choke-protect
# changes something fails in turn, or is interrupted, and nothing has changed.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"

ALL_TESTS="
	each_step:bare:fail
	each_step:bare:interrupt
	each_step:first_release:fail
	each_step:both_ways:fail
	each_step:both_ways:fail:egress_only
"

bare()
{
	:
}

first_release()
{
	set_up_as_first_release
}

both_ways()
{
	protect $DEV rate 3mbit ingress_rate 4mbit pppoe-vcmux limit 99 per_host lan
}

# The change that $TMP_DIR/left counts down to goes wrong. An interrupt goes to
# the process that $TMP_DIR/pid names, once that change is made.
add_faults()
{
	local command

	for command in tc ip cp mv; do
		defer rm "$TMP_DIR/bin/$command"
		fake $command "case \"$command \$*\" in
			*' dev lo '* | *addrgenmode* | *' show'* | *' help') ;;
			*)	read -r left <$TMP_DIR/left
				echo \$((left - 1)) >$TMP_DIR/left
				[ \$left != 0 ] || [ $1 != fail ] || { echo injected; exit 1; }
				[ \$left != 0 ] || kill \$(cat $TMP_DIR/pid) ;;
			esac
			exec $(command -v $command) \"\$@\""
	done
}

each_step()
{
	local request=(rate 5mbit ingress_rate 9mbit) real=$TMP_DIR/bin before step

	[[ ${3-} != egress_only ]] || request=(rate 5mbit)
	add_device $DEV
	"$1"
	before=$(state)
	echo -1 >"$TMP_DIR/left"
	add_faults "$2"
	for ((step = 0; step < 30; step++)); do
		context="step $step"
		echo $step >"$TMP_DIR/left"
		output=$(echo $BASHPID >"$TMP_DIR/pid"; exec "$PROTECT" $DEV "${request[@]}" 2>&1) &&
			break
		check_match "the answer" "$output" "left as it was"
		check_eq "the state" "$(PATH=${PATH#"$real":} state)" "$before"
	done
	log "$step steps"
	# Success came only when there was no step left to fail.
	expect "step >= 4 && step < 30" "$(<"$TMP_DIR/left") == 0"
	has_qdisc $DEV 'rate 5Mbit'
}

run_tests "$@"
