# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Checks on the results of choke-experiment. Source base.sh first.

# Of each figure, over the repeats.
declare -A lowest highest

# experiment ARGUMENT...: runs it, and keeps the figures.
experiment()
{
	local qdisc subject metric min max

	require_command choke-experiment
	choke-experiment --quiet --format csv "$@" >"$TMP_DIR/figures" || die "the experiment failed"
	while IFS=, read -r _ qdisc subject metric _ _ min max _; do
		lowest[$qdisc $subject $metric]=$min
		highest[$qdisc $subject $metric]=$max
	done <"$TMP_DIR/figures"
}

# thousandths VARIABLE NUMBER: the shell has only integers.
thousandths()
{
	local _plain

	printf -v _plain %f "$2" || die "'$2' is not a number"
	printf -v "$1" %.0f "${_plain}e3"
}

# figure VARIABLE QDISC SUBJECT METRIC: of a single run, in thousandths.
figure()
{
	local _name=${*:2}

	[[ ${lowest[$_name]:-} ]] || die "there is no figure '$_name'"
	[[ ${lowest[$_name]} == "${highest[$_name]}" ]] || die "'$_name' differs between repeats"
	thousandths "$1" "${lowest[$_name]}"
}

# within QDISC SUBJECT METRIC LEAST GREATEST: in every repeat, since a mean
# could hide one that fails.
within()
{
	local name=${*:1:3} low high least greatest seen

	[[ ${lowest[$name]:-} ]] || die "there is no figure '$name'"
	thousandths low "${lowest[$name]}"
	thousandths high "${highest[$name]}"
	thousandths least "$4"
	thousandths greatest "$5"
	seen=${lowest[$name]}
	((low == high)) || seen+=" to ${highest[$name]}"
	log "$name $seen (from $4 to $5)"
	check "$name is out of range" test $((least <= low && high <= greatest)) = 1
}
