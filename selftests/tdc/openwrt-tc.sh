#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: selftests/tdc/openwrt-tc.sh glibc|musl
#
# Build Debian 12's iproute2 so that tc exports only what OpenWrt's does, and
# the plugin, both with that C library. In the VM, check that this tc prints
# what the system's does, as text and as JSON, and run the tdc cases with it.
set -euo pipefail

# shellcheck source=tools/dev/lib.sh
. "${0%/*}/../../tools/dev/lib.sh"
# shellcheck source=selftests/tdc/iproute2.sh
. "$TOP/selftests/tdc/iproute2.sh"

EXPORTS='*_util; show_stats; print_nl; print_tm; parse_rtattr; parse_rtattr_flags; get_u32;
	matches; addattr_l; addattr_nest; addattr_nest_end;'

# musl's compiler sees none of the system's headers, not even the kernel's.
use_musl()
{
	need musl-tools
	mkdir -p "$tree/kernel"
	ln -s /usr/include/{linux,asm-generic,"$(gcc -dumpmachine)/asm"} "$tree/kernel"
	export CC="musl-gcc -idirafter $tree/kernel"
}

build()
{
	copy_source "$tree"
	[[ $libc == glibc ]] || use_musl
	echo "{ $EXPORTS };" >"$tree/tc/exports"
	sed -i 's/-Wl,-export-dynamic/-Wl,--dynamic-list=exports/' "$tree/tc/Makefile"
	build_tc "$tree"
	[[ $(nm -D "$tree/tc/tc") != *json* ]] || die "this tc exports its JSON functions"

	mkdir "$tree/plugin"
	cp -r "$TOP"/{Makefile,include,tc} "$tree/plugin"
	env -u MAKEFLAGS make -s -B -C "$tree/plugin" WERROR=1 plugin
	# The fallback depends on how the C library buffers.
	${CC:-cc} -I"$TOP/tc/iproute2" -o "$tree/fallback_test" "$TOP/tc/iproute2/fallback.c" \
		"$TOP/selftests/plugin/fallback_test.c"
	"$tree/fallback_test"
}

# same_output FILTER ARGUMENT...
same_output()
{
	diff <(tc "${@:2}" | $1) <(TC_LIB_DIR=$tree/plugin/tc "$tree/tc/tc" "${@:2}" | $1) ||
		die "the two differ in: tc ${*:2}"
}

in_guest()
{
	ip link add v0 type veth peer name v1
	TC_LIB_DIR=$tree/plugin/tc "$tree/tc/tc" -batch - <<-EOF
		qdisc add dev v0 root choke_family mode auto weights 1 2 dscp EF:2,63:1 offenders
		qdisc change dev v0 root choke_family trust 192.0.2.0/24,::1 fwmark 0xf0
		qdisc change dev v0 root choke_family ack-filter-aggressive raw overhead -4
		qdisc add dev v1 root choke_family mode choke ecn
	EOF
	ip link set v1 up
	TC_LIB_DIR=$tree/plugin/tc "$tree/tc/tc" qdisc change dev v1 root choke_family bandwidth 10%
	[[ $(tc qdisc show dev v1) == *"bandwidth 1Gbit"* ]] || die "10% of a veth is not 1Gbit"

	same_output cat -s qdisc show
	same_output cat -s -oneline qdisc show
	same_output cat -s -j qdisc show
	same_output "jq ." -s -j -pretty qdisc show
	same_output cat -s class show dev v0
	same_output cat -s -j class show dev v0
	TC=$tree/tc/tc TC_LIB_DIR=$tree/plugin/tc "$TOP/selftests/tdc/run.sh"
}

[[ ${1-} == --help ]] && { usage; exit; }
[[ ${1-} =~ ^(glibc|musl)$ ]] || die "expected glibc or musl; see --help"
libc=$1
tree=$BUILD/iproute2-openwrt-$libc

if [[ ${2-} == --in-guest ]]; then
	in_guest
else
	need python3 jq
	build
	"$TOP/tools/vm/run" --env BUILD="$BUILD" "$0" "$libc" --in-guest
fi
