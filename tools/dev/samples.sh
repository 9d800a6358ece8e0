# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A checker that is broken or switched off passes everything. These show it a
# faulty sample first.

# must_reject MESSAGE COMMAND...
must_reject()
{
	local output

	if output=$("${@:2}" 2>&1) || [[ $output != *"$1"* ]]; then
		echo "$output" >&2
		die "a faulty sample was not rejected with '$1'"
	fi
}

# must_reject_module KERNEL_DIRECTORY CODE MESSAGE [KBUILD_ARGUMENT]...
must_reject_module()
{
	local dir=$BUILD/sample-$BASHPID

	mkdir -p "$dir"
	echo 'obj-m := sample.o' >"$dir/Kbuild"
	printf '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n%s\n' "$2" >"$dir/sample.c"
	must_reject "$3" kbuild "$1" "$dir" "${@:4}"
	rm -r "$dir"
}
