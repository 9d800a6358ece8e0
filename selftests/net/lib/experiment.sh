# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Checks on the results of choke-experiment. Source base.sh first.

declare -A figures

# experiment ARGUMENT...: runs it, and keeps the means.
experiment()
{
	local qdisc subject metric mean

	require_command choke-experiment
	choke-experiment --quiet --format csv "$@" >"$TMP_DIR/figures" || die "the experiment failed"
	while IFS=, read -r _ qdisc subject metric mean _; do
		figures[$qdisc $subject $metric]=$mean
	done <"$TMP_DIR/figures"
}

# thousandths VARIABLE NUMBER: the shell has only integers.
thousandths()
{
	printf -v "$1" %.0f "$2e3" || die "'$2' is not a number"
}

# figure VARIABLE QDISC SUBJECT METRIC: in thousandths.
figure()
{
	local _mean=${figures[${*:2}]:-}

	[[ $_mean ]] || die "there is no figure '${*:2}'"
	printf -v _mean %f "$_mean"
	thousandths "$1" "$_mean"
}

# within QDISC SUBJECT METRIC LEAST GREATEST
within()
{
	local value least greatest

	figure value "${@:1:3}"
	thousandths least "$4"
	thousandths greatest "$5"
	log "${*:1:3} ${figures[${*:1:3}]} (from $4 to $5)"
	check "${*:1:3} is out of range" test $((least <= value && value <= greatest)) = 1
}
