# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The test driver of tools/testnic. Source base.sh first.
# shellcheck disable=SC2153 # TMP_DIR and TOP_DIR are base.sh's

# Outside the source tree, the module must be installed or loaded already.
load_testnic()
{
	[[ -z ${TOP_DIR:-} ]] || require "tools/testnic/build" "$TOP_DIR/tools/testnic/load"
}

# Sets SYSFS to the directory of this namespace's devices, which /sys does not show.
mount_sysfs()
{
	must mount -n --mkdir -t sysfs none "$TMP_DIR/sys"
	defer umount -n "$TMP_DIR/sys"
	# shellcheck disable=SC2034 # for the test programs
	SYSFS=$TMP_DIR/sys/class/net
}
