#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Whatever describes the interface agrees with it: the netlink spec with the
# kernel's schema and the header; help, man page and completion with the plugin.
set -uo pipefail

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../../tools/dev/lib.sh"
# shellcheck source=selftests/lib/check.sh
. "$TOP/selftests/lib/check.sh"

SPEC=$TOP/Documentation/netlink/specs/choke_family.yaml
HEADER=$TOP/include/uapi/linux/pkt_sched_choke_family.h
MANUAL=$TOP/tc/tc-choke_family.8

spec_fits_schema()
{
	local schema

	schema=$("$TOP/tools/vm/kernel" source)/Documentation/netlink/netlink-raw.yaml &&
		/usr/bin/jsonschema -V Draft7Validator -i <(yq . "$SPEC") <(yq . "$schema")
}

# Print "C_NAME value type" for each enum entry and attribute.
spec_names()
{
	# shellcheck disable=SC2016 # jq's variables
	yq -r '(.definitions[] | select(.type == "enum") | ."name-prefix" as $prefix |
		.entries | to_entries[] | [$prefix + .value, .key, "-"]),
	       (."attribute-sets"[] | ."name-prefix" as $prefix |
		.attributes | to_entries[] | [$prefix + .value.name, .key + 1, .value.type]) |
	       .[0] |= (ascii_upcase | gsub("-"; "_")) | map(tostring) | join(" ")' "$SPEC"
}

spec_numbers_match_header()
{
	spec_names | awk '{ print "_Static_assert(" $1 " == " $2 ", \"" $1 "\");" }' |
		${CC:-cc} -fsyntax-only -include linux/rtnetlink.h -include "$HEADER" -x c -
}

spec_is_complete()
{
	diff <(grep -oP '^\t\KTCA?_\w+' "$HEADER" | grep -v _UNSPEC | sort) \
		<(spec_names | grep -oP '^TCA?_CHOKE\w+' | sort)
}

spec_widths_match_header()
{
	diff <(sed -En 's/\* be/* u/; s/^\t(TCA_\w+),\s*\/\* ([us][0-9]+)[, ].*/\1 \2/p' "$HEADER" | sort) \
		<(spec_names | awk '/^TCA_CHOKE/ && $3 ~ /^[us][0-9]/ { print $1, $3 }' | sort)
}

# The words that the plugin takes: options, their negations, modes and keys.
plugin_words()
{
	sed -En 's/^\t(NUMBER|OPTION)\("(\w+)".*/\2/p; s/^\tFLAG\("(\w+)".*/\1\nno\1/p
		 s/.*\.opposite = "(\w+)".*/\1/p; s/^\t(LINK\(|\{ )"([a-z-]+)".*/\2/p
		 s/^\t\[TC_\w+\]\s*= "(\w+)",/\1/p' "$TOP/tc/choke_family_options.c"
}

cakes_words()
{
	sed -En 's/^\t\{ "([a-z-]+)",.*/\1/p' "$TOP/tc/choke_family_cake.c"
}

# mentions TEXT WORD...
mentions()
{
	local text=$1 word missing=0

	shift
	(($#)) || return
	for word; do
		[[ $text =~ (^|[^a-z_])$word([^a-z_]|$) ]] && continue
		echo "missing: $word"
		missing=1
	done
	return "$missing"
}

help_is_complete()
{
	mentions "$(TC_LIB_DIR=$TOP/tc tc qdisc add choke_family help 2>&1)" "${words[@]}"
}

completion_is_complete()
{
	mentions "$(grep -v '^#' "$TOP/tc/completion.bash")" "${words[@]}"
}

manual_is_complete()
{
	local keys

	mapfile -t keys < <(sed -En 's/^\t\{ "(\w+)", TCA_.*/\1/p' "$TOP/tc/choke_family_print.c")
	((${#keys[@]})) || return
	mentions "$(grep -A1 '^\.T[PQ]' "$MANUAL" | sed 's/\\-/-/g')" "${words[@]}" "${keys[@]}" \
		"${cakes[@]}"
}

manual_has_no_warnings()
{
	local warnings

	warnings=$(groff -man -ww -z "$MANUAL" 2>&1) && [[ ! $warnings ]] && return
	echo "$warnings"
	return 1
}

mapfile -t words < <(plugin_words)
mapfile -t cakes < <(cakes_words)

run_checks spec_fits_schema spec_numbers_match_header spec_is_complete spec_widths_match_header \
	help_is_complete completion_is_complete manual_is_complete manual_has_no_warnings
