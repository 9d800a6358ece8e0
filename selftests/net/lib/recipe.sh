# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The recipes of the manual's page $PAGE. Each is the indented block that follows
# ".. recipe: NAME".

# recipe_text NAME
recipe_text()
{
	local text marker=".. recipe: $1"$'\n\n::\n'

	text=$(<"$PAGE")
	[[ $text == *"$marker"* ]] || return
	text=${text#*"$marker"}
	text=${text%%$'\n\n'*}
	echo "${text//$'\n    '/$'\n'}"
}

# recipe NAME: runs it in $TMP_DIR, and leaves what it printed in $TMP_DIR/output.
recipe()
{
	local text

	text=$(recipe_text "$1") || die "no recipe $1 in $PAGE"
	(cd "$TMP_DIR" && bash -e -c "$text") &>"$TMP_DIR/output" ||
		die "recipe $1: $(<"$TMP_DIR/output")"
}
