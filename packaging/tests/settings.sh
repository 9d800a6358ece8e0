#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# How choke-protect reads settings as editors and people save them.

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../selftests/lib/check.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work"/{etc,protect}
cp "${0%/*}/../choke-protect" "$work"
cp "${0%/*}"/../protect/* "$work/protect"
sed -i "s|^SETTINGS=.*|SETTINGS=$work/etc|" "$work/protect/settings.sh"

WORDS="rate 19mbit mode auto"

# reads TEXT [ENCODING]
reads()
{
	printf %b "$1" >"$work/etc/wan"
	[[ -z ${2-} ]] || printf %b "$1" | iconv -f UTF-8 -t "$2" >"$work/etc/wan"
	same "$("$work/choke-protect" --list wan)" "wan $WORDS"
}

passes_over_backups()
{
	local name

	echo "$WORDS" >"$work/etc/wan"
	echo "$WORDS" >"$work/etc/e0.2"
	for name in wan{\~,.dpkg-old,.dpkg-dist,.ucf-old,.rpmsave,.pacnew,.bak,.save.1,' (copy)'} \
		    '#wan#' .wan.swp; do
		echo "mode none" >"$work/etc/$name"
	done
	same "$("$work/choke-protect" --list)" "e0.2 $WORDS"$'\n'"wan $WORDS"
}

BOM='\xef\xbb\xbf'
check "LF" reads '# my line\nrate 19mbit # up\nmode auto\n'
check "CR LF" reads '# my line\r\nrate 19mbit # up\r\nmode auto\r\n'
check "CR" reads '# my line\rrate 19mbit # up\rmode auto\r'
check "no line end" reads "$WORDS"
check "a byte order mark before a word" reads "$BOM$WORDS\n"
check "a byte order mark before a comment" reads "$BOM# caf\xc3\xa9\n$WORDS\n"
check "UTF-16LE" reads "$BOM# my line\r\n$WORDS\r\n" UTF-16LE
check "UTF-16BE" reads "$BOM# my line\r\n$WORDS\r\n" UTF-16BE
check "UTF-16 whose comment holds the byte of a line end" \
	reads "$BOM# \xc4\x8d\xc4\x8aas \xe4\xb8\x8a x\r\n$WORDS\r\n" UTF-16LE
check "tabs and no-break spaces" reads 'rate\t19mbit\xc2\xa0mode  auto \n'
check "quotes and continued lines" reads 'rate "19mbit" \\\n  mode \047auto\047\n'
check "backup files are passed over" passes_over_backups
finish
