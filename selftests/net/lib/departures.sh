# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# One helpers/departures.c for the whole program. Source link.sh first, and call
# departures_setup from setup().

declare -A left=()

departures_setup()
{
	require_command departures
	must mkfifo "$TMP_DIR"/departures.{in,out}
	command departures <"$TMP_DIR/departures.in" &>"$TMP_DIR/departures.out" &
	defer stop_process $!
	exec {departures_in}>"$TMP_DIR/departures.in" {departures_out}<"$TMP_DIR/departures.out"
}

# departures: what left since the last call goes to left[]. Watches $DEV next.
departures()
{
	local reply pair

	echo "$DEV" >&"$departures_in"
	read -r -u "$departures_out" reply
	[[ $reply == frames=* ]] || die "departures: ${reply:-it is gone}"
	for pair in $reply; do
		# shellcheck disable=SC2034 # for the test programs
		left[${pair%=*}]=${pair#*=}
	done
}
