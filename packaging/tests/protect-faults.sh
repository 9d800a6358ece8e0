#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2317 # run_tests calls the tests by name
#
# Runs that go wrong. From each kind of starting point, each command with which
# choke-protect changes something fails in turn, or is interrupted, and nothing
# has changed; or the run is killed there, and the next one clears up.

# shellcheck source=packaging/tests/lib.sh
source "${0%/*}/lib.sh"

ALL_TESTS="
	takes_back_a_half_done_request
	takes_back_a_half_filled_mq
	killed_after_making:ifb
	killed_after_making:clsact
	runs_take_turns
"
[[ -z ${PROTECT_LONG-} ]] || ALL_TESTS+="
	unit_gets_its_turn
	each_step:bare:fail
	each_step:bare:TERM
	each_step:first_release:fail
	each_step:both_ways:fail
	each_step:both_ways:fail:egress_only
	each_step:bare:fail:shared
	each_step:both_ways:fail:shared
	each_step:cake:fail:from_cake
	each_step:cake:fail:shared_from_cake
	each_step:cake:TERM:from_cake
	each_step:cake:fail:trial
	each_step:bare:fail:trial
	each_step:on_trial:fail
	killed_at_each_step:bare:finish
	killed_at_each_step:bare:remove
	killed_at_each_step:both_ways:remove
	killed_at_each_step:cake:remove
	killed_at_each_step:cake:finish
	killed_at_each_step:taken_over:remove
	killed_at_each_step:on_trial:remove
"

REQUEST=(rate 5mbit ingress_rate 9mbit)

# wrap COMMAND PATTERN SCRIPT: SCRIPT runs in place of a command whose arguments
# match, and has the real one in $real.
wrap()
{
	defer rm -f "$TMP_DIR/bin/$1"
	fake "$1" "real=$(command -v "$1")
		   case \$* in $2) $3 ;; *) exec \$real \"\$@\" ;; esac"
}

# run ARGUMENT...: a choke-protect whose process $TMP_DIR/pid names.
run()
{
	output=$(echo $BASHPID >"$TMP_DIR/pid"; exec "$PROTECT" "$@" 2>&1)
}

takes_back_a_half_done_request()
{
	local before

	add_device $DEV
	set_up_as_first_release
	before=$(state)
	wrap tc "*'replace dev $DEV '*" "echo no memory; exit 1"
	refused "failed: no memory.*left as it was" $DEV "${REQUEST[@]}"
	check_eq "the state" "$(state)" "$before"
}

# This is the last step of all, and cake is gone from both directions by then.
takes_back_a_half_filled_mq()
{
	local before

	add_device $DEV wire numtxqueues 2
	cake
	before=$(state)
	wrap tc "*'dev $DEV parent cf4:2 '*" "echo no memory; exit 1"
	refused "failed: no memory.*left as it was" --from-cake $DEV shared
	check_eq "the state" "$(state)" "$before"
	receive 3
	has_sent ifb4$DEV 3
}

# Neither can be marked as ours by the command that makes it.
killed_after_making()
{
	local before kill="\$real \"\$@\"; kill -KILL \$(cat $TMP_DIR/pid)"

	add_device $DEV
	before=$(state)
	case $1 in
	ifb)	wrap ip "'link add '*" "$kill" ;;
	clsact)	wrap tc "'qdisc add dev $DEV clsact'" "$kill" ;;
	esac
	run $DEV "${REQUEST[@]}"
	expect "$? == 137"
	protect --off $DEV
	check_eq "the state" "$(state)" "$before"
}

# The second begins while the first is half done, and has time to overtake it.
runs_take_turns()
{
	add_device $DEV
	wrap ip "'link add '*" "\$real \"\$@\" && touch $TMP_DIR/begun && sleep 5"
	"$PROTECT" $DEV ingress_rate 9mbit &>"$TMP_DIR/first" &
	must wait_for 10 test -e "$TMP_DIR/begun"
	protect $DEV rate 5mbit
	check "the first run failed" wait $!
	has_qdisc $DEV 'rate 5Mbit'
	receive 3
	has_sent ifb-$DEV 3
	check_eq "the settings" "$(<$SETTINGS/$DEV)" "rate 5mbit ingress_rate 9mbit mode auto $DEFAULTS"
}

# This systemd runs the unit's commands, which need the lock, and waits for them.
unit_gets_its_turn()
{
	add_device $DEV
	must mkdir -p /run/systemd /run/udev
	must mount -t tmpfs none /run/systemd
	must mount -t tmpfs none /run/udev
	defer umount /run/systemd /run/udev
	must mkdir /run/systemd/system /run/udev/control
	fake systemd-escape "echo unit"
	defer fake systemctl "exit 1"
	fake systemctl "case \$2 in
			list-unit-files) echo unit ;;
			is-enabled)	exit 1 ;;
			start | stop)	timeout 5 $PROTECT --\$2 $DEV && echo \$2 >>$TMP_DIR/done ;;
			*able)		echo \$2 >>$TMP_DIR/done ;;
			esac"
	protect $DEV rate 5mbit
	protect --off $DEV
	check_eq "what systemd did" "$(xargs <"$TMP_DIR/done")" "enable start stop disable"
}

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

cake()
{
	[[ -e /sys/class/net/ifb4$DEV ]] ||
		set_up_cake "cake bandwidth 5mbit ack-filter" "cake bandwidth 9mbit wash"
}

taken_over()
{
	protect --from-cake $DEV
}

on_trial()
{
	protect --trial $DEV rate 3mbit ingress_rate 4mbit
}

# add_faults fail|SIGNAL: the change that $TMP_DIR/left counts down to goes wrong.
# A signal goes to the process that $TMP_DIR/pid names, and that change is still made.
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
				[ \$left != 0 ] || kill -$1 \$(cat $TMP_DIR/pid) ;;
			esac
			exec $(command -v $command) \"\$@\""
	done
}

each_step()
{
	local request=("$DEV" "${REQUEST[@]}") real=$TMP_DIR/bin before step

	case ${3-} in
	egress_only)		request=("$DEV" rate 5mbit ingress_rate unlimited) ;;
	shared)			request+=(shared) ;;
	from_cake)		request=(--from-cake "$DEV") ;;
	shared_from_cake)	request=(--from-cake "$DEV" shared) ;;
	trial)			request=(--trial "${request[@]}") ;;
	esac
	add_device $DEV wire numtxqueues 2
	"$1"
	before=$(state)
	echo -1 >"$TMP_DIR/left"
	add_faults "$2"
	for ((step = 0; step < 50; step++)); do
		context="step $step"
		echo $step >"$TMP_DIR/left"
		run "${request[@]}" && break
		check_match "the answer" "$output" "left as it was"
		check_eq "the state" "$(PATH=${PATH#"$real":} state)" "$before"
	done
	log "$step steps"
	# Success came only when no step was left to fail. A signal at the last comes too late.
	expect "step >= 4 && step < 50"
	check_eq "the steps left" "$(<"$TMP_DIR/left")" "$([[ $2 == fail ]] && echo 0 || echo -1)"
	has_qdisc "$([[ ${3-} != trial ]] || echo tro-)$DEV" 'rate 5Mbit'
}

# killed_at_each_step START finish|remove: from bare or cake a request is killed, and
# otherwise --off. The next run is that request again, or --off.
killed_at_each_step()
{
	local killed=(--off "$DEV") expected step

	[[ $1 != bare ]] || killed=("$DEV" "${REQUEST[@]}")
	[[ $1 != cake ]] || killed=(--from-cake "$DEV")
	add_device $DEV
	[[ $1 != cake && $1 != taken_over ]] || cake
	[[ $2 != finish ]] || protect "${killed[@]}"
	expected=$(state)
	protect --off $DEV
	add_faults KILL
	for ((step = 0; step < 50; step++)); do
		context="step $step"
		echo -1 >"$TMP_DIR/left"
		"$1"
		echo $step >"$TMP_DIR/left"
		run "${killed[@]}" && break
		[[ $2 != finish ]] || protect "${killed[@]}"
		[[ $2 != remove ]] || protect --off $DEV
		check_eq "the state" "$(PATH=${PATH#"$TMP_DIR/bin":} state)" "$expected"
		[[ $2 != finish ]] || protect --off $DEV
	done
	log "$step steps"
	expect "step >= 4 && step < 50" "$(<"$TMP_DIR/left") == 0"
}

run_tests "$@"
